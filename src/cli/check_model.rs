//! `lore check-model`.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::args::Input;
use super::{Outcome, Status, output, progress};
use crate::backend::budget::Budget;
use crate::kernel::{Checker, Finding};
use crate::logic::Model;
use crate::text::read::Source;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The model file, as --model-out writes it
    #[arg(help_heading = None)]
    model: PathBuf,
}

pub fn run(Arguments { input, model }: &Arguments, whole: &Budget) -> Outcome {
    let start = Instant::now();
    let (problem, context) = input.open(whole)?;
    let model = Model::read(&problem, &Source::load(model)?)?;
    let checked = model.clone();
    let (finding, label) =
        context.detached(move |context| Checker::new(&checked, context).check_problem(&problem))?;
    let (status, verdict, detail) = match finding {
        Finding::Holds => (Status::Answered, "valid", "every assertion holds".to_owned()),
        Finding::Undecided => {
            (Status::Unknown, "unknown", format!("the solver could not decide `{label}`"))
        }
        Finding::Fails(point) if point.is_empty() => {
            (Status::Refuted, "invalid", format!("`{label}` fails"))
        }
        Finding::Fails(point) => {
            (Status::Refuted, "invalid", format!("`{label}` fails at {}", model.show_point(&point)))
        }
    };
    if input.common.json {
        output::print_json(&json!({ "answer": verdict, "reason": detail }));
    } else {
        output::print(&format!("{verdict}\n{detail}\n"));
    }
    progress::statistics(&input.common, &context, start);
    Ok(status)
}
