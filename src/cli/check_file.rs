//! `lore check-model` and `lore check-proof`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::json;

use super::args::{Input, in_time};
use super::scopes::Bounds;
use super::{Failure, Outcome, Status, output, progress};
use crate::backend::budget::Budget;
use crate::backend::context::Context;
use crate::kernel::{Finding, Ruling, check_model, check_proof};
use crate::logic::{Model, Problem};
use crate::text::proof_file;
use crate::text::read::Source;

#[derive(clap::Args)]
pub struct ModelArguments {
    #[command(flatten)]
    input: Input,
    /// The model file, as --model-out writes it
    #[arg(help_heading = None)]
    model: PathBuf,
    #[command(flatten)]
    bounds: Bounds,
}

#[derive(clap::Args)]
pub struct ProofArguments {
    #[command(flatten)]
    input: Input,
    /// The proof file, as --proof-out writes it
    #[arg(help_heading = None)]
    proof: PathBuf,
    #[command(flatten)]
    bounds: Bounds,
}

pub fn model(ModelArguments { input, model, bounds }: &ModelArguments, whole: &Budget) -> Outcome {
    run(input, bounds, model, "every assertion holds", whole, |problem, source, context| {
        Ok(match check_model(problem, &Model::read(problem, source)?, context)? {
            Ok(_) => Ruling::Valid,
            Err(Finding::Fails(flaw)) => Ruling::Invalid(flaw),
            Err(Finding::Undecided(why)) => Ruling::Undecided(why),
        })
    })
}

pub fn proof(ProofArguments { input, proof, bounds }: &ProofArguments, whole: &Budget) -> Outcome {
    run(input, bounds, proof, "every step holds", whole, |problem, source, context| {
        Ok(check_proof(problem, &proof_file::read(problem, source)?, context)?)
    })
}

type Check = fn(&Problem, &Source, &Context) -> Result<Ruling, Failure>;

fn run(
    input: &Input,
    bounds: &Bounds,
    file: &Path,
    success: &str,
    whole: &Budget,
    check: Check,
) -> Outcome {
    let start = Instant::now();
    let (mut problem, context) = input.open(whole)?;
    bounds.apply(&mut problem)?;
    let (file, bound) = (file.to_owned(), problem.bound());
    let ruling =
        match in_time(&context, move |context| check(&problem, &Source::load(&file)?, context)) {
            Err(Failure::Limit(limit)) => Ruling::Undecided(limit.to_string()),
            ruling => ruling?,
        };
    let (status, verdict, detail) = match &ruling {
        Ruling::Valid => (Status::Answered, "valid", success),
        Ruling::Undecided(why) => (Status::Unknown, "unknown", why.as_str()),
        Ruling::Invalid(flaw) => (Status::Refuted, "invalid", flaw.as_str()),
    };
    if input.common.json {
        let mut json = json!({ "answer": verdict, "reason": detail });
        if let Some(bound) = bound {
            json["bound"] = bound.into();
        }
        output::print_json(&json);
    } else {
        let bound = bound.map_or(String::new(), |bound| format!("bound: {bound}\n"));
        output::print(&format!("{verdict}\n{detail}\n{bound}"));
    }
    progress::statistics(&input.common, &context, start);
    Ok(status)
}
