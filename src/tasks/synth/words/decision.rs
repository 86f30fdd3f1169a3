//! Joins programs that are each right at some points, by tests that tell those points apart.

use fixedbitset::FixedBitSet;

use crate::logic::Map;

/// For each set of points, the first entry of a bank that is right there, or true there.
pub type Sets = Map<FixedBitSet, usize>;

/// A program with conditionals at its top, over the entries of a bank.
pub enum Decision {
    Leaf(usize),
    Test(usize, Box<[Decision; 2]>),
}

/// A decision that is right at all `points`. Each test is the one that leaves the fewest points
/// to which the best program on their side does not apply.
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
