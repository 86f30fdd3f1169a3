//! `lore verify`.

use serde::Serialize;

use super::args::{Input, when};
use super::output;
use super::status::{Outcome, Status};
use crate::api::{
    BoundedSearch, Engine, EvidenceKind, Obligation, Options, Safety, Term, Trace, Verification,
    counted, show_name,
};

#[derive(clap::Args)]
pub struct Arguments {
    /// Look for a real violation within this many steps, instead of an inductive proof
    #[arg(long, value_name = "K")]
    depth: Option<usize>,
    /// The engine; a named one never hands over to another
    #[arg(long, default_value = "auto")]
    engine: Engine,
    /// Count only what rests on a checked model or a replayed proof
    #[arg(long)]
    certify: bool,
    #[command(flatten)]
    input: Input,
}

/// One line of JSON: a result, what it rests on, and what it is limited to.
#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    result: ResultJson<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    evidence: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum ResultJson<'a> {
    Obligation {
        transition: Option<&'a str>,
        invariant: &'a str,
        result: &'a str,
        reason: &'a str,
        trace: Option<TraceJson<'a>>,
    },
    Summary {
        result: &'a str,
        proved: usize,
        obligations: usize,
    },
    Safe {
        result: &'a str,
        depth: usize,
    },
    Unknown {
        result: &'a str,
        depth: usize,
        reason: &'a str,
    },
    Violated {
        result: &'a str,
        depth: usize,
        invariant: &'a str,
        trace: Option<TraceJson<'a>>,
    },
}

#[derive(Serialize)]
struct TraceJson<'a> {
    #[serde(serialize_with = "as_object")]
    constants: Vec<(String, String)>,
    states: &'a [String],
    #[serde(serialize_with = "as_object")]
    values: Vec<(String, Vec<String>)>,
}

fn as_object<S: serde::Serializer, T: Serialize>(
    pairs: &[(String, T)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (problem, options, progress) = arguments.input.open()?;
    let options = when(options.engine(arguments.engine), arguments.certify, Options::certified);
    let safety = match arguments.depth {
        Some(depth) => {
            let search = progress.watching(|| problem.find_violation(depth, &options))?;
            arguments.print_search(&search);
            search.safety
        }
        None => {
            let verification = problem
                .verify_each(&options, |obligation| arguments.print_obligation(obligation))?;
            arguments.print_summary(&verification);
            verification.safety()
        }
    };
    progress.finish();
    Ok(match safety {
        Safety::Holds => Status::Answered,
        Safety::Fails => Status::Refuted,
        Safety::Unknown => Status::Unknown,
    })
}

impl Arguments {
    fn print(
        &self,
        text: &str,
        result: ResultJson,
        evidence: Option<EvidenceKind>,
        bound: Option<&str>,
    ) {
        match self.input.common.json {
            true => output::print_json(&Line {
                result,
                evidence: evidence.map(|kind| kind.to_string()),
                bound,
            }),
            false => output::print(text),
        }
    }

    fn print_obligation(&self, obligation: &Obligation) {
        let Obligation { invariant, reason, evidence, trace, .. } = obligation;
        let (transition, bound) = (obligation.transition.as_deref(), obligation.bound.as_deref());
        let claim = match transition {
            None => format!("init establishes {invariant}"),
            Some(name) => format!("{} preserves {invariant}", show_name(name)),
        };
        let (result, detail) = match (obligation.safety, transition) {
            (Safety::Holds, _) => {
                ("proved", bound.map_or(String::new(), |bound| format!(" for {bound}")))
            }
            (Safety::Unknown, _) => ("unknown", format!(" ({reason})")),
            (Safety::Fails, None) => ("counterexample", " (an initial state)".into()),
            (Safety::Fails, Some(_)) => {
                ("counterexample", " to induction (the state before may be unreachable)".into())
            }
        };
        let text = format!("{claim}: {result}{detail}\n{}", indented(trace.as_ref()));
        let trace = trace.as_ref().map(trace_json);
        self.print(
            &text,
            ResultJson::Obligation { transition, invariant, result, reason, trace },
            *evidence,
            bound,
        );
    }

    fn print_summary(&self, verification: &Verification) {
        let result = match verification.safety() {
            Safety::Holds => "safe",
            Safety::Fails => "not inductive",
            Safety::Unknown => "unknown",
        };
        let (proved, obligations) =
            (verification.with(Safety::Holds).count(), verification.obligations.len());
        let text = format!("{result}: {proved} of {obligations} obligations hold\n");
        self.print(
            &text,
            ResultJson::Summary { result, proved, obligations },
            verification.evidence(),
            verification.bound(),
        );
    }

    fn print_search(&self, search: &BoundedSearch) {
        let BoundedSearch { depth, ref reason, ref trace, ref bound, .. } = *search;
        let (text, result) = match (search.safety, &search.invariant) {
            (Safety::Holds, _) => {
                let scopes = if bound.is_some() { ", within the scopes" } else { "" };
                (
                    format!("safe up to depth {depth}{scopes}\n"),
                    ResultJson::Safe { result: "safe", depth },
                )
            }
            (_, Some(invariant)) => (
                format!(
                    "{invariant} is violated after {}\n{}",
                    counted(depth, "step"),
                    indented(trace.as_ref())
                ),
                ResultJson::Violated {
                    result: "violated",
                    depth,
                    invariant,
                    trace: trace.as_ref().map(trace_json),
                },
            ),
            _ => (
                format!("unknown at depth {depth}: {reason}\n"),
                ResultJson::Unknown { result: "unknown", depth, reason },
            ),
        };
        self.print(&text, result, search.evidence, bound.as_deref());
    }
}

fn indented(trace: Option<&Trace>) -> String {
    let Some(trace) = trace else { return String::new() };
    let text = trace.to_string();
    let lines = text.lines().map(|line| format!("  {line}").trim_end().to_owned() + "\n");
    format!("\n{}\n", lines.collect::<String>())
}

fn trace_json(trace: &Trace) -> TraceJson<'_> {
    let constant = |(name, value): (Term, Term)| {
        (name.symbol().unwrap_or_default().to_owned(), value.to_string())
    };
    let row = |(point, values): (Term, Vec<Term>)| {
        (point.to_string(), values.iter().map(Term::to_string).collect())
    };
    TraceJson {
        constants: trace.constants().into_iter().map(constant).collect(),
        states: trace.titles(),
        values: trace.rows().into_iter().map(row).collect(),
    }
}
