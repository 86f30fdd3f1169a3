//! A run that breaks an invariant.

use super::trace::{Column, Trace};
use super::unrolling::{StepChoice, Unrolling};
use super::verifier::Verifier;
use crate::backend::{Run, Warning};
use crate::kernel::{Answer, Execution, Rejection, Verdict, check_run};
use crate::logic::{Model, Problem, Term};

/// A run that ends in a violation. It has been replayed, if the answer has a model.
#[derive(Clone, Debug)]
pub struct Violation {
    pub steps: usize,
    /// The position of the invariant that fails.
    pub invariant: usize,
    /// The unrolling, whose models are the runs that end in this violation.
    pub problem: Problem,
    /// The answer to that problem, which is `sat`.
    pub answer: Answer,
    pub trace: Option<Box<Trace>>,
    pub length: Length,
}

/// What is known of the runs that are shorter than a violation, from the least knowledge to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Length {
    Unknown,
    /// None of them breaks an invariant with these sizes of sorts and numbers.
    ShortestInItsInstance,
    /// None of them breaks an invariant.
    Shortest,
}

impl Violation {
    pub(super) fn known_to_be(self, length: Length) -> Violation {
        Violation { length: self.length.max(length), ..self }
    }

    /// Turns `answer`, which is about the runs that break `invariant`, into a violation. If it is
    /// not `sat`, or its model fails the replay, the inner error is the answer to report in its
    /// place.
    pub fn of(run: &Unrolling, answer: Answer, invariant: usize) -> Run<Result<Violation, Answer>> {
        let Verifier { background, system, context, .. } = *run.verifier;
        if answer.verdict() != Verdict::Sat {
            return Ok(Err(answer));
        }
        let mut trace = None;
        if let Some(model) = answer.model() {
            let taken = |step: &StepChoice| {
                let is_taken = |option: &&(usize, Term)| model.evaluate(option.1) == Term::TRUE;
                Some(step.transitions.iter().find(is_taken)?.0)
            };
            let steps = run.steps.iter().filter_map(|step| Some((taken(step)?, &step.inputs)));
            let execution =
                Execution { states: &run.states, steps: steps.collect(), violated: invariant };
            match check_run(background, system, &execution, model, context)? {
                None => trace = Some(trace_of(run.verifier, model, &execution)),
                Some(Rejection::Undecided(why)) => {
                    let reason = format!("a trace could not be replayed: {why}");
                    return Ok(Err(Answer::unknown(reason)));
                }
                Some(Rejection::Fails(cause)) => {
                    let answer = Answer::unknown(format!("a trace failed its replay: {cause}"));
                    context.monitor.warn(Warning::Fault { culprit: "the unrolling".into(), cause });
                    return Ok(Err(answer));
                }
            }
        }
        let (steps, problem) = (run.steps.len(), run.violating(invariant));
        let length = if steps == 0 { Length::Shortest } else { Length::Unknown };
        Ok(Ok(Violation { steps, invariant, problem, answer, trace, length }))
    }
}

fn trace_of(verifier: &Verifier, model: &Model, execution: &Execution) -> Box<Trace> {
    let (system, states) = (verifier.system, execution.states);
    let mut columns = vec![Column {
        title: "start".into(),
        state: states[0].clone(),
        inputs: vec![],
        axioms: vec![],
    }];
    for (time, &(index, copies)) in (1..).zip(&execution.steps) {
        let transition = &system.transitions[index];
        let inputs = transition.inputs.iter().map(|input| (*input, copies[input])).collect();
        let title = format!("{time}: {}", transition.name);
        columns.push(Column {
            title,
            state: states[time].clone(),
            inputs,
            axioms: transition.axioms.clone(),
        });
    }
    Trace::new(verifier, model, &columns, &system.invariants[execution.violated])
}
