//! `lore verify`.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::args::Input;
use super::{Failure, Outcome, Status, output, progress};
use crate::backend::budget::Budget;
use crate::backend::context::Context;
use crate::backend::parallel;
use crate::backend::solver::SolverError;
use crate::engines::portfolio::{self, Engine, Settings};
use crate::kernel::{Answer, Verdict};
use crate::logic::{Problem, System};
use crate::tasks::verify::{self, Bounded, Obligation, Trace};
use crate::text::write::{counted, show_name};

const TIME_PER_PREMISE: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub struct Arguments {
    /// Look for a real violation within this many steps, instead of an inductive proof
    #[arg(long, value_name = "K")]
    depth: Option<usize>,
    /// The engine; a named one never hands over to another
    #[arg(long, default_value = "auto")]
    engine: Engine,
    #[command(flatten)]
    input: Input,
}

struct Verifier<'a> {
    arguments: &'a Arguments,
    background: &'a Problem,
    system: &'a System,
    context: &'a Context,
}

pub fn run(arguments: &Arguments, whole: &Budget) -> Outcome {
    let start = Instant::now();
    let (background, context) = arguments.input.open(whole)?;
    let missing = || {
        Failure::Usage("the file has no `system` block; `lore check` decides plain problems".into())
    };
    let system = background.system.as_ref().ok_or_else(missing)?;
    let verifier = Verifier { arguments, background: &background, system, context: &context };
    let status = match arguments.depth {
        Some(depth) => verifier.bounded(depth)?,
        None => verifier.inductive()?,
    };
    progress::statistics(&arguments.input.common, &context, start);
    Ok(status)
}

impl Verifier<'_> {
    fn check(
        &self,
        problem: &Problem,
        wants_model: bool,
        context: &Context,
    ) -> Result<Answer, SolverError> {
        let settings =
            Settings { engine: self.arguments.engine, wants_model, ..Settings::default() };
        Ok(portfolio::check(&problem.fork(), &settings, context)?.0)
    }

    fn emit(&self, text: &str, json: Value) {
        if self.arguments.input.common.json {
            output::print_json(&json)
        } else {
            output::print(text)
        }
    }

    fn warn_of_vacuity(&self) {
        let is_void = |(problem, _): &(Problem, String)| {
            let answer = self.check(problem, false, &self.context.share(Some(TIME_PER_PREMISE)));
            answer.is_ok_and(|answer| answer.verdict == Verdict::Unsat)
        };
        parallel::in_order(
            &verify::premises(self.background, self.system),
            parallel::cores(),
            is_void,
            |(_, meaning), is_void| {
                if is_void {
                    output::note(&format!("warning: {meaning}"));
                }
            },
        );
    }

    fn inductive(&self) -> Outcome {
        let obligations = verify::obligations(self.background, self.system);
        let (mut verdicts, mut failure) = (vec![], None);
        let work = |obligation: &Obligation| self.check(&obligation.problem, true, self.context);
        parallel::in_order(
            &obligations,
            parallel::cores(),
            work,
            |obligation, answer| match answer {
                Ok(answer) => {
                    self.report(obligation, &answer);
                    verdicts.push(answer.verdict);
                }
                Err(error) => failure = Some(error),
            },
        );
        failure.map_or(Ok(()), Err)?;
        self.warn_of_vacuity();
        let proved = verdicts.iter().filter(|&&verdict| verdict == Verdict::Unsat).count();
        let (status, summary) = match verdicts.contains(&Verdict::Sat) {
            true => (Status::Refuted, "not inductive"),
            false if proved < verdicts.len() => (Status::Unknown, "unknown"),
            false => (Status::Answered, "safe"),
        };
        let text = format!("{summary}: {proved} of {} obligations hold\n", verdicts.len());
        self.emit(
            &text,
            json!({ "result": summary, "proved": proved, "obligations": verdicts.len() }),
        );
        Ok(status)
    }

    fn report(&self, obligation: &Obligation, answer: &Answer) {
        let Obligation { transition, invariant, problem, states } = obligation;
        let (claim, titles) = match transition {
            None => (format!("init establishes {invariant}"), &["initially"][..]),
            Some(name) => {
                (format!("{} preserves {invariant}", show_name(name)), &["before", "after"][..])
            }
        };
        let (result, detail) = match (answer.verdict, transition) {
            (Verdict::Unsat, _) => {
                ("proved", answer.bound.iter().map(|bound| format!(" for {bound}")).collect())
            }
            (Verdict::Unknown, _) => ("unknown", format!(" ({})", answer.reason)),
            (Verdict::Sat, None) => ("counterexample", " (an initial state)".into()),
            (Verdict::Sat, Some(_)) => {
                ("counterexample", " to induction (the state before may be unreachable)".into())
            }
        };
        let titles = titles.iter().map(|&title| title.to_owned()).collect();
        let trace = answer
            .model
            .as_ref()
            .map(|model| Trace::new(model, problem, self.system, states, titles));
        let json = json!({ "transition": transition, "invariant": invariant, "result": result, "reason": answer.reason, "trace": trace.as_ref().map(to_json) });
        self.emit(&format!("{claim}: {result}{detail}\n{}", indented(trace.as_ref())), json);
    }

    fn bounded(&self, most_steps: usize) -> Outcome {
        let check = |problem: &Problem| self.check(problem, true, self.context);
        match progress::watching(self.context, || {
            verify::search(self.background, self.system, most_steps, check)
        })? {
            Bounded::Safe => {
                self.warn_of_vacuity();
                let scopes =
                    if self.background.scopes.is_empty() { "" } else { ", within the scopes" };
                self.emit(
                    &format!("safe up to depth {most_steps}{scopes}\n"),
                    json!({ "result": "safe", "depth": most_steps }),
                );
                Ok(Status::Answered)
            }
            Bounded::Unknown { depth, reason } => {
                self.emit(
                    &format!("unknown at depth {depth}: {reason}\n"),
                    json!({ "result": "unknown", "depth": depth, "reason": reason }),
                );
                Ok(Status::Unknown)
            }
            Bounded::Violated { depth, invariant, trace } => {
                let text = format!(
                    "{invariant} is violated after {}\n{}",
                    counted(depth, "step"),
                    indented(trace.as_ref())
                );
                self.emit(&text, json!({ "result": "violated", "depth": depth, "invariant": invariant, "trace": trace.as_ref().map(to_json) }));
                Ok(Status::Refuted)
            }
        }
    }
}

fn indented(trace: Option<&Trace>) -> String {
    let Some(trace) = trace else { return String::new() };
    format!(
        "\n{}\n",
        trace
            .to_text()
            .lines()
            .map(|line| format!("  {line}").trim_end().to_owned() + "\n")
            .collect::<String>()
    )
}

fn to_json(trace: &Trace) -> Value {
    let (constants, rows) = (trace.constants.iter().cloned(), trace.rows.iter().cloned());
    json!({ "constants": constants.collect::<Value>(), "states": trace.titles, "values": rows.collect::<Value>() })
}
