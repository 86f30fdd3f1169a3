//! Solves Horn clauses by inferring invariants of their machine. The lemmas of a location define
//! its predicate.

use super::learner::{Conjecture, Learner};
use super::states::Signature;
use crate::backend::{Context, Run};
use crate::kernel::{Report, Warrant};
use crate::logic::{Definition, HornClause, Model, Problem, Symbol, Term};
use crate::tasks::machine::{HornMachine, NoMachine};

/// A guess at a model of `clauses`, which are those of `problem`.
pub fn solve_clauses(problem: &Problem, clauses: &[HornClause], context: &Context) -> Run<Report> {
    let horn = match HornMachine::of(problem, clauses, &context.budget) {
        Ok(horn) => horn,
        Err(NoMachine::Stopped(limit)) => return Err(limit.into()),
        Err(obstacle) => {
            return Ok(Report::nothing(format!("no invariants are inferred with {obstacle}")));
        }
    };
    let signature = Signature::of(&horn.machine);
    let Some(conjectures) = Learner::new(&signature, context)?.prove()? else {
        return Ok(Report::nothing("no invariant of the forms that are tried solves the clauses"));
    };
    let mut model = Model::new(&problem.pool, Default::default());
    for predicate in problem.all_symbols() {
        model.define(predicate, definition(&horn, predicate, &conjectures));
    }
    Ok(Report::model(model, Warrant::Guess, "invariants were inferred"))
}

/// Defines `predicate` as the conjunction of the lemmas and goals of its location. A predicate that
/// no clause can derive is false.
fn definition(horn: &HornMachine, predicate: Symbol, conjectures: &[Conjecture]) -> Definition {
    let (machine, pool) = (&horn.machine, &horn.machine.pool);
    let nowhere = Definition::tabled(pool, predicate, Default::default());
    let Some((location, _, slots)) = horn.predicates.get_full(&predicate) else {
        return nowhere;
    };
    let lemmas = conjectures.iter().filter(|conjecture| conjecture.location == location);
    let lemmas = lemmas.map(|conjecture| conjecture.formula);
    let holds: Term = pool.and(lemmas.chain(machine.locations[location].goals.iter().copied()));
    let parameter =
        |symbol| Some(nowhere.parameters[slots.iter().position(|&slot| slot == symbol)?]);
    Definition { rule: pool.inline(pool.with_arrays(holds, &machine.arrays), parameter), ..nowhere }
}
