//! The exact optimum of a term over the safe region.

use std::sync::Arc;

use itertools::Itertools;

use super::eliminate::quantified;
use super::{Derivation, DeriveError};
use crate::context::Context;
use crate::logic::{Op, Pool, Sort, Term};
use crate::solver::{Outcome, Session};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Maximize,
    Minimize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimum {
    Attained(Term),
    /// Safe values come arbitrarily close to it.
    Approached(Term),
    Unbounded,
}

/// The safe region must not be empty.
pub fn optimise(
    pool: &Arc<Pool>,
    derivation: &Derivation,
    objective: Term,
    direction: Direction,
    context: &Context,
) -> Result<Optimum, DeriveError> {
    let region = pool.and([derivation.assumptions, derivation.constraint]);
    let symbols = pool.symbols_in([region, objective]);
    let undecided = || {
        DeriveError::NotEliminated(
            "the solver could not decide the optimum; fix more parameters with --set".into(),
        )
    };
    if symbols.iter().any(|&symbol| !pool.symbol(symbol).parameters.is_empty()) {
        return Err(DeriveError::NotEliminated(
            "an optimum over a function parameter is not supported".into(),
        ));
    }
    let parameters = symbols.iter().map(|&symbol| pool.apply(symbol, &[])).collect_vec();
    let better = |a: Term, b: Term| {
        if direction == Direction::Maximize { pool.lt(b, a) } else { pool.lt(a, b) }
    };
    let somewhere = |condition: Term| quantified(pool, pool.and([region, condition]), &parameters);
    let sort = pool.sort(objective);
    let (optimum, worse) = (pool.fresh_constant("optimum", sort), pool.variable("worse", sort));
    let is_attained = pool.fresh_constant("attained", Sort::BOOL);
    let mut session = Session::new(pool, context);
    session.assert_all([
        pool.not(somewhere(better(objective, optimum))),
        pool.quantify(
            Op::Forall,
            &[worse],
            pool.implies(better(optimum, worse), somewhere(better(objective, worse))),
        ),
        pool.eq(is_attained, somewhere(pool.eq(objective, optimum))),
    ]);
    match session.check()? {
        Outcome::Unsat => Ok(Optimum::Unbounded),
        Outcome::Unknown => Err(undecided()),
        Outcome::Sat => match session.values(&[optimum, is_attained])?[..] {
            [Some(value), Some(Term::TRUE)] => Ok(Optimum::Attained(value)),
            [Some(value), Some(Term::FALSE)] => Ok(Optimum::Approached(value)),
            _ => Err(undecided()),
        },
    }
}
