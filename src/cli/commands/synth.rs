//! `lore synth`.

use serde::Serialize;

use crate::api::{Engine, EvidenceKind, Program, Synthesis};
use crate::cli::args::Input;
use crate::cli::output;
use crate::cli::status::{CommandResult, Status};

#[derive(clap::Args)]
pub struct Arguments {
    /// The greatest depth of a program tree to try
    #[arg(long, value_name = "D", default_value_t = 6)]
    depth: usize,
    /// How to search
    #[arg(long, default_value = "auto")]
    engine: SynthesisEngine,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SynthesisEngine {
    /// Whichever method answers first
    Auto,
    /// The ESMT engine, on the sentence that says that a tree of each depth is right
    Esmt,
}

#[derive(Serialize)]
struct SynthesisLine {
    #[serde(flatten)]
    result: SynthesisJson,
    #[serde(skip_serializing_if = "Option::is_none")]
    replay: Option<String>,
}

#[derive(Serialize)]
#[serde(tag = "result", rename_all = "lowercase")]
enum SynthesisJson {
    Solved { definitions: Vec<String>, evidence: String, method: String },
    Infeasible { reason: String, evidence: String },
    Unknown { depth: Option<usize>, reason: String },
}

pub fn run(Arguments { depth, engine, input }: &Arguments) -> CommandResult {
    let (problem, options, progress) = input.open()?;
    let options = options.engine(match engine {
        SynthesisEngine::Auto => Engine::Auto,
        SynthesisEngine::Esmt => Engine::Esmt,
    });
    let synthesis = progress.watching(|| problem.synthesise(*depth, &options))?;
    let (evidence, replay) = (synthesis.evidence(), synthesis.replay());
    let (status, text, result) = match synthesis {
        Synthesis::Solved(programs) => {
            let lines: String = programs.iter().map(|program| format!("  {program}\n")).collect();
            let definitions = programs.iter().map(Program::to_string).collect();
            let (evidence, method) =
                (EvidenceKind::Proof.to_string(), programs[0].method.to_string());
            if !input.common.json {
                output::note(&format!("method: {method}"));
            }
            let json = SynthesisJson::Solved { definitions, evidence, method };
            (Status::Answered, format!("(\n{lines})\n"), json)
        }
        Synthesis::Infeasible(why) => {
            let json = SynthesisJson::Infeasible {
                reason: why.to_string(),
                evidence: why.evidence().to_string(),
            };
            (Status::Answered, "infeasible\n".into(), json)
        }
        Synthesis::Open { depth, reason } => {
            let searched =
                depth.map_or(String::new(), |depth| format!("no program up to depth {depth}; "));
            (
                Status::Unknown,
                format!("fail\n; {searched}{reason}\n"),
                SynthesisJson::Unknown { depth, reason },
            )
        }
    };
    if input.common.json {
        output::print_json(&SynthesisLine {
            result,
            replay: replay.map(|replay| replay.to_string()),
        });
    } else {
        output::print(&text);
        progress.note_evidence(evidence, replay);
    }
    progress.finish();
    Ok(status)
}
