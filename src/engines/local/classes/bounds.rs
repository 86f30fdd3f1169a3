//! Guarded bounds: `guard(x) -> s(x) <= f(x) <= t(x)`, strict or not, and mixed with definitions.
//!
//! They are local only if the bounds leave room in the function's own sort, which the paper omits.
//! The completion takes the tightest bound that applies or, if bounds are strict, a midpoint.

use itertools::Itertools;

use super::class::Class;
use super::group::{Group, OrUnlike, Refusal};
use super::pointwise::{Case, Pointwise};
use crate::logic::{Bound, Op, Pool, Side, Sort, Term, simplify};

pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let pool = group.pool;
    let axioms = Pointwise::read(group)?;
    let sort = pool.sort(axioms.point);
    sort.is_numeric().or_unlike()?;
    let bounds = axioms.bounds(pool)?;
    let [exact, lower, upper] =
        [Side::Exactly, Side::Lower, Side::Upper].map(|side| tightest(pool, &bounds, side));
    let is_strict =
        |side: Side| bounds.iter().any(|(_, bound)| bound.side == side && bound.is_strict);
    let inside = |bound: Term, side: Side, step: i64| match is_strict(side) {
        true => pool.add(bound, pool.whole(step, sort)),
        false => bound,
    };
    let mut cases = exact;
    for &(applies, low) in &lower {
        let limits = upper
            .iter()
            .filter(|(also, _)| is_strict(Side::Lower) && !pool.exclude_each_other(applies, *also));
        let midpoint =
            |high: Term| pool.fold(Op::Div, &[pool.add(low, high), pool.whole(2, Sort::REAL)]);
        cases.extend(limits.map(|&(also, high)| (pool.and([applies, also]), midpoint(high))));
        cases.push((applies, inside(low, Side::Lower, 1)));
    }
    let is_new = |(applies, _): &(Term, Term)| lower.iter().all(|(covered, _)| covered != applies);
    cases.extend(
        upper
            .into_iter()
            .filter(is_new)
            .map(|(applies, high)| (applies, inside(high, Side::Upper, -1))),
    );
    let rule = simplify(pool, pool.cases(&cases, pool.whole(0, sort)));
    Ok(axioms.class("guarded bounds", rule, axioms.consistency(pool, &bounds)))
}

/// The bounds on one side as cases, of which the first that applies is the tightest.
fn tightest(pool: &Pool, bounds: &[(&Case, Bound)], side: Side) -> Vec<(Term, Term)> {
    let bounds = bounds
        .iter()
        .filter(|(_, bound)| bound.side == side)
        .map(|(case, bound)| (case.guard, bound.term))
        .collect_vec();
    let case = |(position, &(guard, term)): (usize, &(Term, Term))| {
        let rivals = bounds[position + 1..]
            .iter()
            .filter(|(other, _)| side != Side::Exactly && !pool.exclude_each_other(guard, *other));
        let beats = rivals.map(|&(other, rival)| {
            pool.implies(
                other,
                if side == Side::Lower { pool.le(rival, term) } else { pool.le(term, rival) },
            )
        });
        (pool.and([guard].into_iter().chain(beats)), term)
    };
    bounds.iter().enumerate().map(case).collect()
}
