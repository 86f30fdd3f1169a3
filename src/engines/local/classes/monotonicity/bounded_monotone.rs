//! Monotone functions with bounds that are monotone in the same way.
//!
//! The completion clamps the staircase between the bounds, which keeps it monotone.
//!
//! ```text
//! axioms:  f is monotone, and x <= f(x)
//! table:   f(0) = 2, f(5) = 6
//! rule:    the greater of x and the staircase, which is 2 below 5 and 6 from there on
//! ```

use itertools::Itertools;

use super::monotone::Monotone;
use crate::engines::local::classes::class::{Class, Condition};
use crate::engines::local::classes::completions::staircase::Staircase;
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::shapes::pointwise::{GuardedCase, Pointwise};
use crate::engines::local::order::Order;
use crate::logic::{Bound, Extremum, Pool, Side, Term};

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let (single, several) = group.split_by_points();
    (!single.axioms.is_empty()).or_unlike()?;
    let Monotone { staircase, mut rules, mut conditions, instances } = Monotone::read(&several)?;
    let axioms = Pointwise::over(&single, staircase.high.clone())?;
    let order = &staircase.order;
    let mut bounds = axioms.bounds(order)?;
    for (_, bound) in bounds.iter_mut().filter(|_| *order == Order::Truth) {
        bound.side = match bound.term {
            Term::TRUE => Side::Lower,
            Term::FALSE => Side::Upper,
            _ => bound.side,
        };
    }
    bounds.iter().all(|(_, bound)| bound.side != Side::Exactly).or_unlike()?;
    let are_weak = bounds.iter().all(|(_, bound)| !bound.is_strict);
    are_weak.or_near_miss("a bound on a monotone function must not be strict")?;
    (!order.is_tree()).or_near_miss("a tree lacks the joins that bounds need")?;
    conditions.extend(axioms.consistency(order, &bounds)?);
    conditions.extend(bounds.iter().filter_map(|&(case, bound)| {
        Condition::that(pool, "the bound is monotone too", rises(pool, &staircase, case, bound))
    }));
    rules.extend(axioms.cases.iter().map(|case| case.rule.clone()));
    let clamps = bounds.iter().map(|(case, bound)| (case.guard, *bound)).collect_vec();
    let class = Class::new("monotone with bounds", rules, move |partial| {
        let (pool, rule) = (partial.pool, staircase.through(partial)?);
        let rule = clamps.iter().fold(rule, |value, &(guard, bound)| {
            let side = if bound.side == Side::Lower { Extremum::Join } else { Extremum::Meet };
            pool.ite(guard, staircase.order.extremum(pool, side, value, bound.term), value)
        });
        partial.with_rule(&staircase.high, rule)
    });
    Ok(Class { conditions, instances, ..class })
}

/// The formula that a bound is monotone. A lower bound that applies at a point must apply at each
/// higher point, and be no less there. For an upper bound it is the other way round.
fn rises(pool: &Pool, staircase: &Staircase, case: &GuardedCase, bound: Bound) -> Term {
    let Staircase { order, low, high, relation, .. } = staircase;
    let below = |term: Term| pool.assign(term, high, low);
    let guards = [below(case.guard), case.guard];
    let [given, needed] = if bound.side == Side::Lower { guards } else { [guards[1], guards[0]] };
    let step = order.le(pool, below(bound.term), bound.term);
    pool.implies(pool.and([*relation, given]), pool.and([needed, step]))
}
