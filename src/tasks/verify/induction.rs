//! Proves the invariants of a system by induction, one obligation at a time.

use super::obligations::{Obligation, obligations};
use super::trace::Trace;
use super::verifier::Verifier;
use crate::backend::parallel;
use crate::backend::solver::SolverError;
use crate::kernel::Answer;

/// An obligation with its answer, which is `unsat` if it holds.
#[derive(Clone, Debug)]
pub struct Settled {
    /// `None` for the initial condition.
    pub transition: Option<String>,
    pub invariant: String,
    pub answer: Answer,
    pub trace: Option<Trace>,
}

/// Decides the obligations in parallel, and hands each to `deliver` in their order.
pub fn prove(verifier: &Verifier, mut deliver: impl FnMut(Settled)) -> Result<(), SolverError> {
    let settle = |Obligation { transition, invariant, problem, states }: &Obligation| {
        let answer = verifier.check(problem)?;
        let titles = if transition.is_some() { &["before", "after"][..] } else { &["initially"] };
        let titles = titles.iter().map(|&title| title.to_owned()).collect();
        let trace =
            answer.model().map(|model| Trace::new(model, problem, verifier.system, states, titles));
        Ok(Settled { transition: transition.clone(), invariant: invariant.clone(), answer, trace })
    };
    let mut outcome = Ok(());
    let obligations = obligations(verifier.background, verifier.system);
    parallel::in_order(&obligations, parallel::cores(), settle, |_, settled| match settled {
        Ok(settled) => deliver(settled),
        Err(error) => outcome = Err(error),
    });
    outcome.inspect(|()| verifier.warn_of_vacuity())
}
