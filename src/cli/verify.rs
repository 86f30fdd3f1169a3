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
use crate::kernel::{Answer, Demands, EvidenceKind, Verdict};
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
    /// Count only what rests on a checked model or a replayed proof
    #[arg(long)]
    certify: bool,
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
        let demands =
            Demands { model: wants_model, certify: self.arguments.certify, ..Demands::default() };
        let settings = Settings { engine: self.arguments.engine, demands, ..Settings::default() };
        Ok(portfolio::check(&problem.fork(), &settings, context)?.0)
    }

    /// Prints one result. The JSON also says what it rests on, and what it is limited to.
    fn emit(
        &self,
        text: &str,
        mut json: Value,
        evidence: Option<EvidenceKind>,
        bound: Option<&str>,
    ) {
        if let Some(evidence) = evidence {
            json["evidence"] = evidence.to_string().into();
        }
        if let Some(bound) = bound {
            json["bound"] = bound.into();
        }
        if self.arguments.input.common.json {
            output::print_json(&json)
        } else {
            output::print(text)
        }
    }

    fn warn_of_vacuity(&self) {
        let is_void = |(problem, _): &(Problem, String)| {
            let answer = self.check(problem, false, &self.context.share(Some(TIME_PER_PREMISE)));
            answer.is_ok_and(|answer| answer.verdict() == Verdict::Unsat)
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
        let (mut verdicts, mut answers, mut failure) = (vec![], vec![], None);
        let work = |obligation: &Obligation| self.check(&obligation.problem, true, self.context);
        parallel::in_order(
            &obligations,
            parallel::cores(),
            work,
            |obligation, answer| match answer {
                Ok(answer) => {
                    self.report(obligation, &answer);
                    verdicts.push(answer.verdict());
                    answers.push(answer);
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
        // One counterexample is enough, while safety is as good as its weakest obligation.
        let resting = |verdict| {
            answers
                .iter()
                .filter(move |answer| answer.verdict() == verdict)
                .filter_map(Answer::evidence)
        };
        let evidence = resting(Verdict::Sat)
            .min()
            .or(resting(Verdict::Unsat).max().filter(|_| status == Status::Answered));
        let text = format!("{summary}: {proved} of {} obligations hold\n", verdicts.len());
        self.emit(
            &text,
            json!({ "result": summary, "proved": proved, "obligations": verdicts.len() }),
            evidence,
            answers.iter().find_map(Answer::bound),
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
        let (result, detail) = match (answer.verdict(), transition) {
            (Verdict::Unsat, _) => {
                ("proved", answer.bound().iter().map(|bound| format!(" for {bound}")).collect())
            }
            (Verdict::Unknown, _) => ("unknown", format!(" ({})", answer.reason)),
            (Verdict::Sat, None) => ("counterexample", " (an initial state)".into()),
            (Verdict::Sat, Some(_)) => {
                ("counterexample", " to induction (the state before may be unreachable)".into())
            }
        };
        let titles = titles.iter().map(|&title| title.to_owned()).collect();
        let trace =
            answer.model().map(|model| Trace::new(model, problem, self.system, states, titles));
        let json = json!({ "transition": transition, "invariant": invariant, "result": result, "reason": answer.reason, "trace": trace.as_ref().map(to_json) });
        self.emit(
            &format!("{claim}: {result}{detail}\n{}", indented(trace.as_ref())),
            json,
            answer.evidence(),
            answer.bound(),
        );
    }

    fn bounded(&self, most_steps: usize) -> Outcome {
        let mut bound = self.background.bound();
        let check = |problem: &Problem| {
            let answer = self.check(problem, true, self.context)?;
            bound = bound.take().or(answer.bound().map(str::to_owned));
            Ok(answer)
        };
        let result = progress::watching(self.context, || {
            verify::search(self.background, self.system, most_steps, self.context, check)
        })?;
        let bound = bound.as_deref();
        match result {
            Bounded::Safe(evidence) => {
                self.warn_of_vacuity();
                let scopes = if bound.is_none() { "" } else { ", within the scopes" };
                self.emit(
                    &format!("safe up to depth {most_steps}{scopes}\n"),
                    json!({ "result": "safe", "depth": most_steps }),
                    Some(evidence),
                    bound,
                );
                Ok(Status::Answered)
            }
            Bounded::Unknown { depth, reason } => {
                self.emit(
                    &format!("unknown at depth {depth}: {reason}\n"),
                    json!({ "result": "unknown", "depth": depth, "reason": reason }),
                    None,
                    bound,
                );
                Ok(Status::Unknown)
            }
            Bounded::Violated { depth, invariant, trace, evidence } => {
                let text = format!(
                    "{invariant} is violated after {}\n{}",
                    counted(depth, "step"),
                    indented(trace.as_ref())
                );
                self.emit(&text, json!({ "result": "violated", "depth": depth, "invariant": invariant, "trace": trace.as_ref().map(to_json) }), Some(evidence), bound);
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
