//! The exact optimum of a term over the safe region.

use std::sync::Arc;

use super::projection::Obstacle;
use super::region::{Region, Space};
use super::statement::StatedConstraint;
use crate::backend::optimum::supremum;
use crate::backend::{Context, Run, SolverSession};
use crate::logic::{Features, Optimum, Origin, Pool, Term};
use crate::tasks::error::Error;
use crate::text::write::Control;

/// Which end of the safe values is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The greatest.
    Maximize,
    /// The least.
    Minimize,
}

/// The best value of `objective` where the assumptions and the constraint hold. There must be such
/// a place.
pub fn optimise(
    pool: &Arc<Pool>,
    stated: &StatedConstraint,
    objective: Term,
    direction: Direction,
    context: &Context,
) -> Result<Optimum<Term>, Error> {
    let region = pool.and([stated.assumptions, stated.checked]);
    let symbols = pool.symbols_in([region, objective]);
    let undecided = || {
        no_optimum(&format!("the solver gave up; fix more parameters with {}", Control::FixedValue))
    };
    if symbols.iter().any(|&symbol| !pool.symbol(symbol).parameters.is_empty()) {
        return Err(no_optimum("a parameter is a function"));
    }
    let gaps = pool.subterms([objective]).into_iter().map(|term| pool.is_unspecified(term));
    let is_defined = pool.implies(region, pool.not(pool.or(gaps)));
    if !SolverSession::new(pool, context).for_polynomials().proves(is_defined)? {
        return Err(no_optimum("the objective may divide by zero"));
    }
    let (region, objective) = match Features::of(pool, [region, objective]).nonlinear {
        true => range(pool, region, objective, context)?,
        false => (region, objective),
    };
    let better = |a: Term, b: Term| {
        if direction == Direction::Maximize { pool.lt(b, a) } else { pool.lt(a, b) }
    };
    supremum(pool, region, objective, better, context)?.ok_or_else(undecided)
}

/// Restates a nonlinear optimisation as one over a single constant, the value of the objective, and
/// returns the new region and objective. If the projection onto that constant is not shown to be
/// exact, they stay as they are.
fn range(pool: &Arc<Pool>, region: Term, objective: Term, context: &Context) -> Run<(Term, Term)> {
    let symbol = pool.declare("objective", vec![], pool.sort(objective), Origin::Fresh);
    let (value, space) = (pool.apply(symbol, &[]), Space::free(symbol));
    let formula = pool.and([region, pool.eq(value, objective)]);
    let values = match space.project(pool, formula, Term::FALSE, context) {
        Ok(Region { formula, shortfall: None }) => formula,
        Err(Obstacle::Stop(stop)) => return Err(stop),
        _ => return Ok((region, objective)),
    };
    let mut session = SolverSession::new(pool, context).for_polynomials();
    let is_all = session.proves(pool.implies(formula, values))?;
    Ok(if is_all { (values, value) } else { (region, objective) })
}

fn no_optimum(why: &str) -> Error {
    Error::Undecided(format!("the optimum could not be found: {why}"))
}
