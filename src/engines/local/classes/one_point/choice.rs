//! Guarded choices: any constraints on `f(x)` alone, such as `f(x) = 0 or f(x) = g(x)`.
//!
//! The completion takes the first of a few candidate values that fits, and the side condition says
//! that one always does.
//!
//! ```text
//! axioms:      f(x) = 0 or f(x) = g(x),  f(x) >= g(x)
//! completion:  f(x) = 0 if that fits, which is where 0 >= g(x), and else g(x)
//! ```

use itertools::Itertools;

use crate::engines::local::classes::class::{Class, Condition};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::shapes::pointwise::{GuardedCase, Pointwise};
use crate::logic::{Bound, Op, Pool, Set, Sort, Term, simplify};

/// The side condition and the completion repeat all constraints for each candidate value.
const MOST_CANDIDATES: usize = 48;

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let axioms = Pointwise::read(group)?;
    let demand = |case: &GuardedCase| pool.implies(case.guard, pool.or(case.effects.clone()));
    let constraint = pool.and(axioms.cases.iter().map(demand));
    let candidates = candidates(pool, &axioms);
    (1..=MOST_CANDIDATES).contains(&candidates.len()).or_unlike()?;
    let fits =
        |value: Term| (simplify(pool, pool.replace(constraint, [(axioms.point, value)])), value);
    let cases = candidates.into_iter().map(fits).collect_vec();
    let formula = pool.forall(&axioms.parameters, pool.or(cases.iter().map(|case| case.0)));
    let condition =
        Condition { purpose: "some value fits at every point", formula, consequence_of: None };
    let rule = pool.cases(&cases, pool.default_value(pool.sort(axioms.point)));
    Ok(axioms.class("guarded choices", rule, vec![condition]))
}

/// The terms that the point is compared with, and for numbers those next to and between them.
fn candidates(pool: &Pool, axioms: &Pointwise) -> Set<Term> {
    let sort = pool.sort(axioms.point);
    if let Some(values) = pool.enumerate(sort) {
        return values.into_iter().collect();
    }
    let effects = axioms.cases.iter().flat_map(|case| &case.effects);
    let marks =
        effects.filter_map(|&effect| Bound::of(pool, pool.unsigned(effect).0, axioms.point));
    let marks = marks.map(|bound| bound.term).unique().collect_vec();
    let mut candidates = marks.clone();
    if sort.is_numeric() {
        let steps = marks.iter().cartesian_product([1, -1]);
        candidates.extend(steps.map(|(&mark, step)| pool.add(mark, pool.whole(step, sort))));
    }
    if sort == Sort::REAL {
        let midpoint = |(&a, &b)| pool.fold(Op::Div, &[pool.add(a, b), pool.whole(2, sort)]);
        candidates.extend(marks.iter().tuple_combinations().map(midpoint));
    }
    candidates.into_iter().map(|candidate| simplify(pool, candidate)).collect()
}
