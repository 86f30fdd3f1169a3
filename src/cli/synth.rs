//! `lore synth`.

use std::time::Instant;

use serde_json::json;

use super::args::Input;
use super::{Failure, Outcome, Status, output, progress};
use crate::backend::budget::Budget;
use crate::logic::{Features, Question};
use crate::tasks::synth::{self, Synthesis};

#[derive(clap::Args)]
pub struct Arguments {
    /// The greatest depth of a program tree to try
    #[arg(long, value_name = "D", default_value_t = 6)]
    depth: usize,
    #[command(flatten)]
    input: Input,
}

pub fn run(&Arguments { depth, ref input }: &Arguments, whole: &Budget) -> Outcome {
    let start = Instant::now();
    let (problem, context) = input.open(whole)?;
    if problem.targets.is_empty() {
        return Err(Failure::Usage(
            "the file has no function to synthesise; declare one with `synth` or `synth-fun`"
                .into(),
        ));
    }
    if problem.question != Question::Prove {
        return Err(Failure::Usage("the file has no specification; state it with `prove`".into()));
    }
    if problem.finite_integers().is_some()
        || Features::of(&problem.pool, problem.formulas()).higher_order
    {
        return Err(Failure::Usage(
            "`synth` takes no finite integers, closures or quantified functions".into(),
        ));
    }
    let synthesis = progress::watching(&context, || {
        context.detached(move |context| synth::synthesise(&problem, depth, context))
    })?;
    let (status, text, json) = match synthesis {
        Synthesis::Solved(definitions) => {
            let lines: String =
                definitions.iter().map(|definition| format!("  {definition}\n")).collect();
            (
                Status::Answered,
                format!("(\n{lines})\n"),
                json!({ "result": "solved", "definitions": definitions, "evidence": "proof" }),
            )
        }
        Synthesis::Infeasible(why) => (
            Status::Answered,
            "infeasible\n".into(),
            json!({ "result": "infeasible", "reason": why.to_string(), "evidence": why.evidence().to_string() }),
        ),
        Synthesis::Open { depth, reason } => {
            let searched =
                depth.map_or(String::new(), |depth| format!("no program up to depth {depth}; "));
            (
                Status::Unknown,
                format!("fail\n; {searched}{reason}\n"),
                json!({ "result": "unknown", "depth": depth, "reason": reason }),
            )
        }
    };
    if input.common.json {
        output::print_json(&json)
    } else {
        output::print(&text)
    }
    progress::statistics(&input.common, &context, start);
    Ok(status)
}
