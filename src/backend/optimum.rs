//! The best value of a term among the models of a formula, by a solver's word.
//!
//! One quantified query asks for a least upper bound, and a second one whether a model reaches it.
//!
//! ```text
//! region x <= 3, objective x    3 is attained
//! region x < 3,  objective x    3 is only approached, if x is real
//! region x > 3,  objective x    there is no bound
//! ```

use std::sync::Arc;

use itertools::Itertools;

use super::context::{Context, Run};
use super::solver::{Outcome, SolverSession};
use crate::logic::{Op, Optimum, Pool, Term};

/// The least upper bound of `objective` where `region` holds, in the order that `exceeds` states.
///
/// The symbols of both must be constants, and the region must not be empty.
pub fn supremum(
    pool: &Arc<Pool>,
    region: Term,
    objective: Term,
    exceeds: impl Fn(Term, Term) -> Term,
    context: &Context,
) -> Run<Option<Optimum<Term>>> {
    let symbols = pool.symbols_in([region, objective]);
    let constants = symbols.iter().map(|&symbol| pool.apply(symbol, &[])).collect_vec();
    let somewhere =
        |condition: Term| pool.exists_constants(&constants, pool.and([region, condition]));
    let sort = pool.sort(objective);
    let (optimum, worse) = (pool.fresh_constant("optimum", sort), pool.variable("worse", sort));
    let is_least = pool.implies(exceeds(optimum, worse), somewhere(exceeds(objective, worse)));

    let mut session = SolverSession::new(pool, context);
    session.assert(pool.not(somewhere(exceeds(objective, optimum))));
    session.assert(pool.quantify(Op::Forall, &[worse], is_least));
    let value = match session.check()? {
        Outcome::Unsat => return Ok(Some(Optimum::Unbounded)),
        Outcome::Unknown => None,
        Outcome::Sat => session.values(&[optimum])?[0],
    };
    let Some(value) = value else { return Ok(None) };
    let reached = pool.and([region, pool.eq(objective, value)]);
    Ok(match SolverSession::new(pool, context).assuming(reached, SolverSession::check)? {
        Outcome::Sat => Some(Optimum::Attained(value)),
        Outcome::Unsat => Some(Optimum::Approached(value)),
        Outcome::Unknown => None,
    })
}
