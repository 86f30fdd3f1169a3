//! A run that breaks an invariant.

use super::trace::Trace;
use super::unrolling::Unrolling;
use crate::backend::context::Run;
use crate::kernel::{Answer, Verdict};
use crate::logic::Problem;

/// A run that ends in a violation. It has been replayed, if the answer has a model.
#[derive(Clone, Debug)]
pub struct Violation {
    pub steps: usize,
    /// The position of the invariant that fails.
    pub invariant: usize,
    /// Its models are such runs.
    pub problem: Problem,
    /// It is `sat`.
    pub answer: Answer,
    pub trace: Option<Box<Trace>>,
    /// Whether all shorter runs were ruled out.
    pub is_shortest: bool,
}

impl Violation {
    /// What `answer` shows of the runs that break `invariant`; or else the answer that is left.
    pub(super) fn of(
        run: &Unrolling,
        answer: Answer,
        invariant: usize,
    ) -> Run<Result<Violation, Answer>> {
        let trace = match answer.model().map(|model| run.replay(model, invariant)).transpose()? {
            _ if answer.verdict() != Verdict::Sat => return Ok(Err(answer)),
            Some(Err(reason)) => return Ok(Err(Answer::unknown(reason))),
            replayed => replayed.and_then(Result::ok),
        };
        let (steps, problem) = (run.steps.len(), run.violating(invariant));
        Ok(Ok(Violation { steps, invariant, problem, answer, trace, is_shortest: steps == 0 }))
    }
}
