//! `lore check-model` and `lore check-proof`.

use std::path::PathBuf;

use serde::Serialize;

use crate::api::{Error, EvidenceKind, Options, Problem, Replay, Ruling};
use crate::cli::args::{Certify, Input};
use crate::cli::bounds::Bounds;
use crate::cli::output;
use crate::cli::status::{CommandResult, Status};

#[derive(clap::Args)]
pub struct ModelArguments {
    #[command(flatten)]
    input: Input,
    /// The model, as --model-out writes it or as Z3 or cvc5 prints it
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
    certify: Certify,
    #[command(flatten)]
    bounds: Bounds,
}

#[derive(Serialize)]
struct RulingJson<'a> {
    answer: &'a str,
    reason: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    replay: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<String>,
}

pub fn model(ModelArguments { input, model, bounds }: &ModelArguments) -> CommandResult {
    run(input, bounds, "every assertion holds", |problem, options| {
        Ok((problem.check_model_file(model, options)?, None))
    })
}

pub fn proof(ProofArguments { input, proof, certify, bounds }: &ProofArguments) -> CommandResult {
    run(input, bounds, "every step holds", |problem, options| {
        problem.replay_proof_file(proof, &certify.apply(options.clone()))
    })
}

/// Reads the problem, and prints the ruling of `check`. A valid file gets `success` as its reason.
fn run(
    input: &Input,
    bounds: &Bounds,
    success: &str,
    check: impl FnOnce(&Problem, &Options) -> Result<(Ruling, Option<Replay>), Error>,
) -> CommandResult {
    let (mut problem, options, progress) = input.open()?;
    bounds.apply(&mut problem)?;
    let ((ruling, replay), bound) = (check(&problem, &options)?, problem.bound());
    let (status, answer, reason) = match &ruling {
        Ruling::Valid => (Status::Answered, "valid", success),
        Ruling::Undecided(why) => (Status::Unknown, "unknown", why.as_str()),
        Ruling::Invalid(flaw) => (Status::Refuted, "invalid", flaw.as_str()),
    };
    if input.common.json {
        let replay = replay.map(|replay| replay.to_string());
        output::print_json(&RulingJson { answer, reason, replay, bound });
    } else {
        let bound = bound.map_or(String::new(), |bound| format!("bound: {bound}\n"));
        output::print(&format!("{answer}\n{reason}\n{bound}"));
        progress.note_evidence(replay.and(Some(EvidenceKind::Proof)), replay);
    }
    progress.finish();
    Ok(status)
}
