//! Checks a run of a transition system against the system as it was written.
//!
//! The kernel builds the formulas of the run by itself: the initial condition in the first state,
//! each chosen transition between two neighbouring states, and the negated invariant in the last.
//! The run is genuine if the given model satisfies them all.

use super::model::{Rejection, check_model};
use crate::backend::{Context, Run};
use crate::logic::{Assertion, Map, Model, Problem, Role, Symbol, System};

/// Says which symbols of a model are the states of a run, and which transitions lead from each to
/// the next.
pub struct Execution<'a> {
    /// For each state, one symbol per state symbol of the system.
    pub states: &'a [Vec<Symbol>],
    /// For each step, the index of its transition, and the symbols for the inputs of that.
    pub steps: Vec<(usize, &'a Map<Symbol, Symbol>)>,
    /// The index of the invariant that fails in the last state.
    pub violated: usize,
}

/// `None` if `model` is a run from an initial state to a violation, and otherwise why it is
/// rejected.
pub fn check_run(
    background: &Problem,
    system: &System,
    execution: &Execution,
    model: &Model,
    context: &Context,
) -> Run<Option<Rejection>> {
    let Execution { states, steps, violated } = execution;
    if states.len() != steps.len() + 1
        || states.iter().any(|state| state.len() != system.state.len())
    {
        return Ok(Some(Rejection::Fails("the states do not fit the steps".into())));
    }
    let pool = &model.pool;
    let mut problem = Problem { pool: pool.clone(), ..background.clone() };
    problem.assertions.retain(|assertion| assertion.role != Role::Goal);
    problem.symbols.extend(states.iter().flatten());
    let current =
        |time: usize| system.state.iter().map(|pair| pair.0).zip(states[time].iter().copied());

    for fact in &system.initial {
        problem.assert(
            pool.rename_symbols(fact.formula, &current(0).collect()),
            &fact.label,
            Role::Fact,
        );
    }
    for (time, &(index, inputs)) in steps.iter().enumerate() {
        let transition = &system.transitions[index];
        let next = system.state.iter().map(|pair| pair.1).zip(states[time + 1].iter().copied());
        let inputs =
            transition.inputs.iter().filter_map(|input| Some((*input, *inputs.get(input)?)));
        let names = current(time).chain(next).chain(inputs).collect();
        for Assertion { formula, role, .. } in system.step(&problem, transition) {
            let label = format!("{} in step {}", transition.name, time + 1);
            problem.assert(pool.rename_symbols(formula, &names), label, role);
        }
    }
    let invariant = &system.invariants[*violated];
    let holds = pool.rename_symbols(invariant.formula, &current(steps.len()).collect());
    problem.assert(pool.not(holds), format!("not {}", invariant.label), Role::Goal);
    Ok(check_model(&problem, model, context)?.err())
}
