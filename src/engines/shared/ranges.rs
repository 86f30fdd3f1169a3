//! The range to which some formulas confine an integer variable.
//!
//! The guards `0 <= i`, `i < j` and `j <= 9` confine `i` to `0..=8`. Its upper bound is `j - 1`, which
//! is greatest where `j` takes its own upper bound.

use std::ops::RangeInclusive;

use num_traits::ToPrimitive;

use crate::logic::{Bound, Map, Polynomial, Pool, Side, Sort, Term};

/// A bound is followed through at most this many other variables, which also ends cycles.
const LONGEST_CHAIN: usize = 3;

/// A range outside of which `x` violates one of `guards`, whatever the other variables are.
pub fn integer_range(pool: &Pool, guards: &[Term], x: Term) -> Option<RangeInclusive<i64>> {
    let end = |side| tightest_bound(pool, guards, (x, LONGEST_CHAIN), side, &mut Map::default());
    Some(end(Side::Lower)?..=end(Side::Upper)?)
}

/// The tightest number that bounds `x` on `side`, through at most `chain` other variables.
fn tightest_bound(
    pool: &Pool,
    guards: &[Term],
    (x, chain): (Term, usize),
    side: Side,
    known: &mut Map<(Term, usize), Option<i64>>,
) -> Option<i64> {
    if let Some(&end) = known.get(&(x, chain)) {
        return end;
    }
    let is_relevant = |guard: &&Term| {
        pool.sort(x) == Sort::INT
            && pool.depends_on(**guard, x)
            && pool.head(pool.unsigned(**guard).0).is_none()
    };
    let bounds = guards.iter().filter(is_relevant).filter_map(|&guard| Bound::of(pool, guard, x));
    let value = |bound: Bound| {
        let term = match *pool.free_variables(bound.term) {
            // Only a bound that rises with the other variable is at its extreme where that is.
            [other]
                if Polynomial::of(pool, pool.sub(bound.term, other)).as_constant().is_some() =>
            {
                let extreme =
                    tightest_bound(pool, guards, (other, chain.checked_sub(1)?), side, known)?;
                pool.assign(bound.term, &[other], &[pool.int(extreme)])
            }
            _ => bound.term,
        };
        Polynomial::of(pool, term).as_constant()?.to_i64()
    };
    let ends =
        bounds.filter(|bound| bound.side == side || bound.side == Side::Exactly).filter_map(value);
    let end = if side == Side::Lower { ends.max() } else { ends.min() };
    known.insert((x, chain), end);
    end
}
