//! Learns a decision tree that joins programs which are each right at some points.
//!
//! ```text
//! x is right at    {1, 2}
//! 0 is right at    {3}
//! x > 0 holds at   {1, 2}
//! result           ite(x > 0, x, 0)
//! ```

use fixedbitset::FixedBitSet;

use crate::logic::Map;

/// For each set of points, the first entry of a bank that is right there, or true there.
pub type Sets = Map<FixedBitSet, usize>;

/// A program with conditionals at its top, over the entries of a bank.
pub enum Decision {
    Leaf(usize),
    Test(usize, Box<[Decision; 2]>),
}

/// A decision tree that is right at all `points`. It greedily picks the test for which the best
/// single program on each side is wrong at the fewest points.
pub fn decide(points: &FixedBitSet, programs: &Sets, tests: &Sets) -> Option<Decision> {
    if let Some((_, &entry)) = programs.iter().find(|(right, _)| points.is_subset(right)) {
        return Some(Decision::Leaf(entry));
    }
    let cover = cover(points, programs)?;
    let sides = |holds: &FixedBitSet| [points & holds, points.difference(holds).collect()];
    let missed = |side: &FixedBitSet| cover.iter().map(|right| side.difference_count(right)).min();
    let splits = tests.iter().map(|(holds, &entry)| (sides(holds), entry));
    let splits = splits.filter(|(sides, _)| !sides.iter().any(FixedBitSet::is_clear));
    let ([yes, no], entry) =
        splits.min_by_key(|(sides, _)| sides.iter().filter_map(missed).sum::<usize>())?;
    let branches = [decide(&yes, programs, tests)?, decide(&no, programs, tests)?];
    Some(Decision::Test(entry, Box::new(branches)))
}

/// A few of `programs` that together are right at all `points`.
fn cover<'p>(points: &FixedBitSet, programs: &'p Sets) -> Option<Vec<&'p FixedBitSet>> {
    let (mut left, mut cover) = (points.clone(), vec![]);
    while !left.is_clear() {
        let best = programs.keys().min_by_key(|right| left.difference_count(right));
        let best = best.filter(|best| !best.is_disjoint(&left))?;
        left.difference_with(best);
        cover.push(best);
    }
    Some(cover)
}
