//! `lore explain`.

use serde::Serialize;

use crate::api::{Chain, ConditionStatus, Explanation, Fragment, Level, Locality, SchemaClass};
use crate::cli::args::Input;
use crate::cli::output;
use crate::cli::status::{CommandResult, Status};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
}

#[derive(Serialize)]
#[serde(untagged)]
enum ExplanationJson<'a> {
    Chain {
        local: bool,
        levels: Vec<LevelJson<'a>>,
        conflict: Option<&'a str>,
        ordered_self_cycle: Option<String>,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        near_misses: &'a [String],
    },
    Schema {
        engine: &'a str,
        class: &'a str,
        cause: Option<&'a str>,
    },
    Elsewhere {
        engine: String,
    },
}

#[derive(Serialize)]
struct LevelJson<'a> {
    symbols: &'a str,
    axioms: &'a str,
    class: Option<&'a str>,
    why_not: Option<&'a str>,
    claimed: bool,
    conditions: Vec<ConditionJson<'a>>,
}

#[derive(Serialize)]
struct ConditionJson<'a> {
    purpose: &'a str,
    formula: String,
    outcome: String,
}

pub fn run(Arguments { input }: &Arguments) -> CommandResult {
    let (problem, options, progress) = input.open()?;
    if problem.has_block() {
        output::note("note: this is about the axioms outside the `system` or `synth` block");
    }
    let explanation = problem.explain(&options)?;
    let (text, json) = match &explanation {
        Explanation::Schema(class) => {
            let (class, cause) = match class {
                SchemaClass::Regular => ("regular", None),
                SchemaClass::BoundLinear(why) => {
                    ("bound-linear, but not regular", Some(why.as_str()))
                }
                SchemaClass::Neither(why) => ("not bound-linear", Some(why.as_str())),
            };
            let text = format!(
                "the schema is {class}{}\n",
                cause.map_or(String::new(), |why| format!(": {why}"))
            );
            (text, ExplanationJson::Schema { engine: "schema", class, cause })
        }
        Explanation::Elsewhere(engine) => {
            let text = format!("there is no chain: this is a problem for the {engine} engine\n");
            (text, ExplanationJson::Elsewhere { engine: engine.to_string() })
        }
        Explanation::Chain(chain) => {
            let json = ExplanationJson::Chain {
                local: chain.is_local,
                levels: chain.levels.iter().map(level_json).collect(),
                conflict: chain.conflict.as_deref(),
                ordered_self_cycle: chain.fragment.as_ref().map(describe),
                near_misses: &chain.near_misses,
            };
            (to_text(chain), json)
        }
    };
    output::print(&if input.common.json { output::json_line(&json) } else { text });
    progress.finish();
    Ok(Status::Answered)
}

fn describe(fragment: &Fragment) -> String {
    match fragment {
        Fragment::Outside(why) => format!("no; {why}"),
        Fragment::Inside { sort, regular_nodes, summary_nodes } => {
            let summary = summary_nodes.as_deref().unwrap_or("astronomically many");
            format!("yes; {sort} needs at most {regular_nodes} regular and {summary} summary nodes")
        }
    }
}

fn to_text(chain: &Chain) -> String {
    let mut out = String::new();
    for (number, level) in (1..).zip(&chain.levels) {
        out += &format!("level {number}: {}\n  axioms: {}\n", level.title, level.axioms);
        out += &match &level.locality {
            Locality::Class(class) => format!("  class: {class}\n"),
            Locality::Claimed(why) => {
                format!("  class: local by the file's claim; otherwise {why}\n")
            }
            Locality::Unknown(why) => format!("  class: none; {why}\n"),
        };
        for condition in &level.conditions {
            let outcome = match condition.status {
                ConditionStatus::Proved => "proved",
                ConditionStatus::Added => "not proved, so it joins the lower axioms",
                ConditionStatus::Open => "not proved",
            };
            out += &format!(
                "  side condition, {}: {outcome}\n    {}\n",
                condition.purpose, condition.formula
            );
        }
    }
    out.extend(chain.conflict.iter().map(|conflict| format!("together: {conflict}\n")));
    out.extend(chain.near_misses.iter().map(|lack| format!("near miss: {lack}\n")));
    out += &match chain.undecidable.as_ref().filter(|_| chain.is_local) {
        Some(why) => format!("every level is local, but the reduction {why}\n"),
        None => conclusion(chain).to_owned(),
    };
    out.extend(
        chain
            .fragment
            .iter()
            .map(|fragment| format!("Ordered Self Cycle fragment: {}\n", describe(fragment))),
    );
    out
}

/// The closing sentence, which says what a `sat` for this problem would rest on.
fn conclusion(chain: &Chain) -> &'static str {
    let is_unproved = |level: &Level| {
        matches!(level.locality, Locality::Unknown(_))
            || level.conditions.iter().any(|condition| condition.status == ConditionStatus::Open)
    };
    if chain.is_local {
        "every level is local, so the reduction decides the problem\n"
    } else if chain.conflict.is_some() || chain.levels.iter().any(is_unproved) {
        "a sat needs a checked model\n"
    } else if chain.levels.iter().any(|level| matches!(level.locality, Locality::Claimed(_))) {
        "a sat rests on the file's claim\n"
    } else {
        "further axioms arise during the search, so a sat may need a checked model\n"
    }
}

fn level_json(level: &Level) -> LevelJson<'_> {
    let (class, why_not) = match &level.locality {
        Locality::Class(class) => (Some(class.as_str()), None),
        Locality::Claimed(why) | Locality::Unknown(why) => (None, Some(why.as_str())),
    };
    let conditions = level.conditions.iter().map(|condition| ConditionJson {
        purpose: &condition.purpose,
        formula: condition.formula.to_string(),
        outcome: format!("{:?}", condition.status).to_lowercase(),
    });
    let claimed = matches!(level.locality, Locality::Claimed(_));
    LevelJson {
        symbols: &level.title,
        axioms: &level.axioms,
        class,
        why_not,
        claimed,
        conditions: conditions.collect(),
    }
}
