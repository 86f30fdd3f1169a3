//! Proves the invariants of a system by induction, one obligation at a time.

use std::slice::from_ref;

use itertools::{Itertools, iproduct};

use super::obligations::{Case, cases};
use super::trace::{Column, Trace};
use super::verifier::{Verifier, bound_of};
use crate::backend::{Context, Run, parallel};
use crate::kernel::{Answer, Verdict};
use crate::logic::Assertion;

/// If a limit is reached with more obligations than this not yet started, they are not reported one
/// by one. That alone would take the run well past the limit.
const MOST_UNTOUCHED: usize = 20_000;

/// An obligation with its answer, which is `unsat` if it holds.
#[derive(Clone, Debug)]
pub struct Settled {
    /// `None` for the initial condition.
    pub transition: Option<String>,
    pub invariant: String,
    pub answer: Answer,
    /// The scopes and the fixed values that the answer is limited to.
    pub bound: Option<String>,
    pub trace: Option<Box<Trace>>,
}

/// Decides the obligations of the invariants that pass `is_wanted`, with all invariants assumed.
/// They are decided in parallel, and handed to `deliver` in their order.
pub fn prove(
    verifier: &Verifier,
    is_wanted: impl Fn(&str) -> bool,
    mut deliver: impl FnMut(Settled),
) -> Run<()> {
    let Verifier { background, system, context, .. } = *verifier;
    let wanted = system.invariants.iter().filter(|invariant| is_wanted(&invariant.label));
    let wanted = wanted.cloned().collect_vec();
    let transitions = cases(system).collect_vec();
    // The terms are made on one thread, so that their order in the pool does not depend on timing.
    let case_of = |&transition| Case::of(background, system, transition, &wanted, &context.budget);
    let cases = transitions.iter().map(case_of).map_while(Result::ok).collect_vec();

    let mut screened = vec![];
    let screen = |case: &Case, _: &Context| refute_quickly(verifier, case);
    context.in_order(&cases, screen, |_, answers| screened.push(answers));
    let part = context.divided_among(screened.iter().flatten().filter(|one| one.is_none()).count());
    let touched =
        screened.iter().rposition(|answers| !answers.is_empty()).map_or(0, |last| last + 1);

    let settle = |&(position, index): &(usize, usize)| {
        let quick = screened.get(position).and_then(|answers| answers.get(index)?.clone());
        let answer = match (quick, context.budget.check()) {
            (Some(answer), _) => answer,
            (None, Err(limit)) => Answer::stopped(limit),
            (None, Ok(())) => verifier.under(&part).check(&cases[position].obligation(index))?,
        };
        let trace = |model| Trace::new(verifier, model, &columns(&cases[position]), &wanted[index]);
        let trace = answer.model().map(trace);
        let transition = transitions[position].map(|transition| transition.name.clone());
        let (invariant, bound) = (wanted[index].label.clone(), bound_of(background, &answer));
        Run::Ok(Settled { transition, invariant, answer, bound, trace })
    };
    let (mut outcome, mut has_counterexample) = (Ok(()), false);
    let mut report = |settled: Run<Settled>| match settled {
        Ok(settled) => {
            has_counterexample |= settled.answer.verdict() == Verdict::Sat;
            deliver(settled);
        }
        Err(error) => outcome = Err(error),
    };
    let obligations = iproduct!(0..touched, 0..wanted.len()).collect_vec();
    if verifier.settings.demands.wants_ground_proof() {
        // All are decided first, so that the search for one ground proof costs no other answer.
        let mut decided = vec![];
        parallel::in_order(&obligations, context.cores.0, settle, |&at, one| {
            decided.push((at, one))
        });
        let ground = |((position, index), settled): &((usize, usize), Run<Settled>),
                      part: &Context| {
            let (settled, problem) = (settled.clone()?, cases[*position].obligation(*index));
            let answer = verifier.under(part).grounded(&problem, settled.answer)?;
            Ok(Settled { bound: bound_of(background, &answer), answer, ..settled })
        };
        context.in_order(&decided, ground, |_, settled| report(settled));
    } else {
        parallel::in_order(&obligations, context.cores.0, settle, |_, settled| report(settled));
    }
    outcome?;
    if (transitions.len() - touched) * wanted.len() > MOST_UNTOUCHED && !has_counterexample {
        context.budget.check()?;
    }
    let mut untouched = iproduct!(touched..transitions.len(), 0..wanted.len());
    untouched.try_for_each(|obligation| settle(&obligation).map(&mut deliver))
}

/// For each obligation of `case`, its refutation, if one solver finds that without the engines.
/// The list ends early if the budget does.
fn refute_quickly(verifier: &Verifier, case: &Case) -> Vec<Option<Answer>> {
    let (mut live, mut problem) = (None, case.setting.clone());
    let refute = |goal: &Assertion| {
        verifier.context.budget.check().ok()?;
        problem.assertions.truncate(case.setting.assertions.len());
        problem.assertions.push(goal.clone());
        let start =
            || verifier.live_solver(&case.setting.pool, case.transition.map_or(&[], from_ref));
        Some(live.get_or_insert_with(start).refute(&problem))
    };
    case.goals.iter().map_while(refute).collect()
}

fn columns(case: &Case) -> Vec<Column> {
    let column = |title: &str, state: &Vec<_>| Column {
        title: title.to_owned(),
        state: state.clone(),
        inputs: vec![],
        axioms: vec![],
    };
    match (case.transition, &case.states[..]) {
        (Some(transition), [before, after]) => {
            let inputs = transition.inputs.iter().map(|&input| (input, input)).collect();
            vec![
                column("before", before),
                Column { inputs, axioms: transition.axioms.clone(), ..column("after", after) },
            ]
        }
        (_, states) => states.iter().map(|state| column("initially", state)).collect(),
    }
}
