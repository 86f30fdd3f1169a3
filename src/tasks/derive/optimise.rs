//! The exact optimum of a term over the safe region.

use std::sync::Arc;

use itertools::Itertools;

use super::constraint::Derivation;
use crate::backend::context::Context;
use crate::backend::solver::{Outcome, Session};
use crate::logic::{Op, Pool, Term};
use crate::tasks::failure::Failure;

/// Which end of the safe values is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The greatest.
    Maximize,
    /// The least.
    Minimize,
}

/// The best value of a term over the safe region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimum<T> {
    /// Some safe values give it.
    Attained(T),
    /// Safe values come arbitrarily close to it.
    Approached(T),
    /// There is no best value.
    Unbounded,
}

/// The safe region must not be empty.
pub fn optimise(
    pool: &Arc<Pool>,
    derivation: &Derivation,
    objective: Term,
    direction: Direction,
    context: &Context,
) -> Result<Optimum<Term>, Failure> {
    let region = pool.and([derivation.assumptions, derivation.constraint]);
    let symbols = pool.symbols_in([region, objective]);
    let undecided = || no_optimum("the solver gave up; fix more parameters with --set");
    if symbols.iter().any(|&symbol| !pool.symbol(symbol).parameters.is_empty()) {
        return Err(no_optimum("a parameter is a function"));
    }
    let parameters = symbols.iter().map(|&symbol| pool.apply(symbol, &[])).collect_vec();
    let better = |a: Term, b: Term| {
        if direction == Direction::Maximize { pool.lt(b, a) } else { pool.lt(a, b) }
    };
    let somewhere =
        |condition: Term| pool.exists_constants(&parameters, pool.and([region, condition]));
    let sort = pool.sort(objective);
    let (optimum, worse) = (pool.fresh_constant("optimum", sort), pool.variable("worse", sort));
    let mut session = Session::new(pool, context);
    session.assert_all([
        pool.not(somewhere(better(objective, optimum))),
        pool.quantify(
            Op::Forall,
            &[worse],
            pool.implies(better(optimum, worse), somewhere(better(objective, worse))),
        ),
    ]);
    match session.check()? {
        Outcome::Unsat => Ok(Optimum::Unbounded),
        Outcome::Unknown => Err(undecided()),
        Outcome::Sat => {
            let value = session.values(&[optimum])?[0].ok_or_else(undecided)?;
            match Session::new(pool, context)
                .assuming(pool.and([region, pool.eq(objective, value)]), Session::check)?
            {
                Outcome::Sat => Ok(Optimum::Attained(value)),
                Outcome::Unsat => Ok(Optimum::Approached(value)),
                Outcome::Unknown => Err(undecided()),
            }
        }
    }
}

fn no_optimum(why: &str) -> Failure {
    Failure::Undecided(format!("the optimum could not be found: {why}"))
}
