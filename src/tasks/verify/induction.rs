//! Proves the invariants of a system by induction, one obligation at a time.

use std::slice::from_ref;

use itertools::{Itertools, iproduct};

use super::obligations::{Case, cases};
use super::trace::{Column, Trace};
use super::verifier::Verifier;
use crate::backend::budget::Limit;
use crate::backend::context::Context;
use crate::backend::parallel;
use crate::backend::solver::SolverError;
use crate::kernel::Answer;
use crate::logic::{Assertion, Transition};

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
    let Verifier { background, system, context, .. } = *verifier;
    let wanted = system.invariants.iter().filter(|invariant| is_wanted(&invariant.label));
    let wanted = wanted.cloned().collect_vec();
    // The terms are made on one thread, so that their order in the pool does not depend on timing.
    let case_of = |transition| Case::of(background, system, transition, &wanted, &context.budget);
    let cases = cases(system).map(|transition| (transition, case_of(transition))).collect_vec();

    let mut screened = vec![];
    let screen =
        |(transition, case): &(Option<&Transition>, Result<Case, Limit>), _: &Context| match case {
            Ok(case) => refute_quickly(verifier, *transition, case),
            Err(_) => vec![None; wanted.len()],
        };
    context.in_order(&cases, screen, |_, answers| screened.push(answers));
    let open = screened.iter().flatten().filter(|answer| answer.is_none()).count();
    let part = context.divided_among(open);

    let settle = |&(position, index): &(usize, usize)| {
        let (transition, case) = &cases[position];
        let answer = match (&screened[position][index], case, context.budget.check()) {
            (Some(answer), ..) => answer.clone(),
            (_, &Err(limit), _) | (_, _, Err(limit)) => Answer::stopped(limit),
            (None, Ok(case), Ok(())) => verifier.under(&part).check(&case.obligation(index))?,
        };
        let trace = answer.model().zip(case.as_ref().ok()).map(|(model, case)| {
            Trace::new(verifier, model, &columns(*transition, case), &wanted[index])
        });
        let transition = transition.map(|transition| transition.name.clone());
        Ok(Settled { transition, invariant: wanted[index].label.clone(), answer, trace })
    };
    let obligations = iproduct!(0..cases.len(), 0..wanted.len()).collect_vec();
    let mut outcome = Ok(());
    parallel::in_order(&obligations, context.cores.0, settle, |_, settled| match settled {
        Ok(settled) => deliver(settled),
        Err(error) => outcome = Err(error),
    });
    outcome
}

/// For each obligation of `case`, its refutation, if one solver finds that without the engines.
fn refute_quickly(
    verifier: &Verifier,
    transition: Option<&Transition>,
    case: &Case,
) -> Vec<Option<Answer>> {
    let mut live = verifier.live_solver(&case.setting.pool, transition.map_or(&[], from_ref));
    let mut problem = case.setting.clone();
    let refute = |goal: &Assertion| {
        verifier.context.budget.check().ok()?;
        problem.assertions.truncate(case.setting.assertions.len());
        problem.assertions.push(goal.clone());
        live.refute(&problem)
    };
    case.goals.iter().map(refute).collect()
}

fn columns(transition: Option<&Transition>, case: &Case) -> Vec<Column> {
    let column = |title: &str, state: &Vec<_>| Column {
        title: title.to_owned(),
        state: state.clone(),
        inputs: vec![],
    };
    match (transition, &case.states[..]) {
        (Some(transition), [before, after]) => {
            let inputs = transition.inputs.iter().map(|&input| (input, input)).collect();
            vec![column("before", before), Column { inputs, ..column("after", after) }]
        }
        (_, states) => states.iter().map(|state| column("initially", state)).collect(),
    }
}
