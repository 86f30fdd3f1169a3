//! The invariant that some transition is enabled.
//!
//! ```text
//! transition   take(t: Thread) { assume not taken and waits(t)  taken := true }
//! enabled      exists t. not taken and waits(t)
//! ```

use itertools::Itertools;

use crate::backend::Budget;
use crate::logic::{Assertion, Problem, Role, System, Term, Transition};
use crate::tasks::error::{Error, refuse};
use crate::tasks::machine::Draft;

/// The invariant that fails exactly in the states that have no successor.
pub fn no_deadlock(
    background: &Problem,
    system: &System,
    budget: &Budget,
) -> Result<Assertion, Error> {
    if background.finite_integers().is_some() {
        return refuse("deadlocks are not checked in a system with finite integers");
    }
    let enabled = system.transitions.iter().map(|one| is_enabled(background, system, one, budget));
    let formula = background.pool.or(enabled.collect::<Result<Vec<_>, _>>()?);
    Ok(Assertion { formula, label: "no_deadlock".into(), role: Role::Fact })
}

fn is_enabled(
    background: &Problem,
    system: &System,
    transition: &Transition,
    budget: &Budget,
) -> Result<Term, Error> {
    let pool = &background.pool;
    let changed = system.state.iter().filter(|(_, next)| transition.mentioned.contains(next));
    let (assignments, conditions): (Vec<&Assertion>, Vec<_>) =
        transition.axioms.iter().partition(|axiom| axiom.role == Role::Assignment);
    // An assignment can always be carried out. It matters only if a condition reads its result.
    let read = pool.symbols_in(conditions.iter().map(|condition| condition.formula));
    let is_read = |assignment: &&Assertion| {
        let written = pool.symbols_in([assignment.formula]);
        changed.clone().any(|(_, next)| written.contains(next) && read.contains(next))
    };
    let formulas =
        assignments.into_iter().filter(is_read).chain(conditions).map(|axiom| axiom.formula);
    let draft =
        Draft::new(pool, changed.clone().copied().collect(), transition.inputs.clone(), formulas);
    let step = draft.step(Some(0), 0, budget).map_err(Error::Stopped)?;
    let guard = pool.and(step.constraints);
    let chosen = pool.symbols_in([guard]).into_iter().filter(|symbol| step.inputs.contains(symbol));
    let constant = |symbol| match pool.symbol(symbol) {
        info if info.parameters.is_empty() => Ok(pool.apply(symbol, &[])),
        info => refuse(format!(
            "cannot state when `{}` is enabled, since it chooses the function `{}` under a condition",
            transition.name, info.name
        )),
    };
    let constants: Vec<Term> = chosen.map(constant).try_collect()?;
    Ok(pool.exists_constants(&constants, guard))
}
