//! Proves the invariants of a system by induction, one obligation at a time.

use itertools::Itertools;

use super::obligations::{Obligation, obligations};
use super::trace::Trace;
use super::verifier::Verifier;
use crate::backend::solver::SolverError;
use crate::backend::{limits, parallel};
use crate::kernel::{Answer, Attempt, Refuter};
use crate::logic::Features;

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
    let obligations = obligations(verifier.background, verifier.system);
    let by_transition = obligations.chunk_by(|a, b| a.transition == b.transition).collect_vec();
    let mut screened = vec![];
    parallel::in_order(
        &by_transition,
        parallel::cores(),
        |group| refute_together(verifier, group),
        |group, answers| screened.extend(group.iter().zip(answers)),
    );

    let settle = |(obligation, known): &(&Obligation, Option<Answer>)| {
        let Obligation { transition, invariant, problem, states } = obligation;
        let answer = known.clone().map_or_else(|| verifier.check(problem), Ok)?;
        let titles = if transition.is_some() { &["before", "after"][..] } else { &["initially"] };
        let titles = titles.iter().map(|&title| title.to_owned()).collect();
        let trace =
            answer.model().map(|model| Trace::new(model, problem, verifier.system, states, titles));
        Ok(Settled { transition: transition.clone(), invariant: invariant.clone(), answer, trace })
    };
    let mut outcome = Ok(());
    parallel::in_order(&screened, parallel::cores(), settle, |_, settled| match settled {
        Ok(settled) => deliver(settled),
        Err(error) => outcome = Err(error),
    });
    outcome.inspect(|()| verifier.warn_of_vacuity())
}

/// The answers that one solver finds quickly for the obligations of one transition.
///
/// Most obligations hold, and cost less than the start of an engine.
fn refute_together(verifier: &Verifier, group: &[Obligation]) -> Vec<Option<Answer>> {
    let (pool, context) = (&verifier.background.pool, verifier.context);
    let features = Features::of(pool, group[0].problem.formulas());
    let slice = match features.integers || features.reals {
        true => limits::LIVE_ARITHMETIC,
        false => limits::LIVE_RELATIONS,
    };
    let mut refuter = verifier
        .may_use_any_engine()
        .then(|| Refuter::new(pool, context.budget.time_for(slice), context));
    let attempt = |obligation: &Obligation| match refuter.as_mut()?.refute(&obligation.problem) {
        Ok(Attempt::Refuted(answer)) => Some(answer),
        Ok(Attempt::Doubted) => None,
        // The engines meet a limit or a failing solver again, and report it.
        Ok(Attempt::Undecided) | Err(_) => {
            refuter = None;
            None
        }
    };
    group.iter().map(attempt).collect()
}
