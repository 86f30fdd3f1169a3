//! Proves the invariants of a system by induction, one obligation at a time.

use itertools::Itertools;

use super::obligations::{Obligation, obligations};
use super::trace::{Column, Trace};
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

/// Decides the obligations of the invariants that pass `is_wanted`, with all invariants assumed.
/// They are decided in parallel, and handed to `deliver` in their order.
pub fn prove(
    verifier: &Verifier,
    is_wanted: impl Fn(&str) -> bool,
    mut deliver: impl FnMut(Settled),
) -> Result<(), SolverError> {
    let mut obligations = obligations(verifier.background, verifier.system);
    obligations.retain(|obligation| is_wanted(&obligation.invariant.label));
    let refute_together = |group: &&[Obligation]| {
        let mut live = verifier.live_solver(&verifier.background.pool);
        group.iter().map(|obligation| live.refute(&obligation.problem)).collect_vec()
    };
    let by_transition = obligations.chunk_by(|a, b| a.transition == b.transition).collect_vec();
    let mut screened = vec![];
    parallel::in_order(&by_transition, parallel::cores(), refute_together, |group, answers| {
        screened.extend(group.iter().zip(answers))
    });

    let settle = |(obligation, known): &(&Obligation, Option<Answer>)| {
        let Obligation { transition, invariant, problem, .. } = obligation;
        let answer = known.clone().map_or_else(|| verifier.check(problem), Ok)?;
        let trace = answer
            .model()
            .map(|model| Trace::new(verifier, model, &columns(obligation), invariant));
        let (transition, invariant) = (transition.clone(), invariant.label.clone());
        Ok(Settled { transition, invariant, answer, trace })
    };
    let mut outcome = Ok(());
    parallel::in_order(&screened, parallel::cores(), settle, |_, settled| match settled {
        Ok(settled) => deliver(settled),
        Err(error) => outcome = Err(error),
    });
    outcome
}

fn columns(obligation: &Obligation) -> Vec<Column> {
    let column = |title: &str, state: &Vec<_>| Column {
        title: title.to_owned(),
        state: state.clone(),
        inputs: vec![],
    };
    match &obligation.states[..] {
        [before, after] => {
            let inputs = obligation.inputs.iter().map(|&input| (input, input)).collect();
            vec![column("before", before), Column { inputs, ..column("after", after) }]
        }
        states => states.iter().map(|state| column("initially", state)).collect(),
    }
}
