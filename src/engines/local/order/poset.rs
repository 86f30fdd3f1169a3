//! The elements that a candidate model has of one ordered sort.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::ordered_sort::OrderedSort;
use crate::logic::{Extremum, Set, Term};

/// A finite preorder, in which each meet and join that the goal relies on is the right one.
#[derive(Clone)]
pub struct Poset {
    pub ordered: Rc<OrderedSort>,
    pub elements: Set<Term>,
    /// For each element, the positions of those at or above it.
    pub above: Vec<FixedBitSet>,
    /// The same for those at or below it.
    pub below: Vec<FixedBitSet>,
    /// In a distributive lattice, enough prime filters that for each pair `x <= y` that fails, one of
    /// them has `x` and lacks `y`.
    pub primes: Vec<FixedBitSet>,
}

impl Poset {
    /// `pairs` must be reflexive and transitive.
    pub fn new(
        ordered: &Rc<OrderedSort>,
        elements: Set<Term>,
        pairs: impl Iterator<Item = [Term; 2]>,
    ) -> Poset {
        let mut above = vec![FixedBitSet::with_capacity(elements.len()); elements.len()];
        let mut below = above.clone();
        for pair in pairs {
            if let [Some(low), Some(high)] = pair.map(|element| elements.get_index_of(&element)) {
                above[low].insert(high);
                below[high].insert(low);
            }
        }
        Poset { ordered: ordered.clone(), elements, above, below, primes: vec![] }
    }

    /// For a meet, the elements above each one. For a join, those below it.
    pub fn beyond(&self, side: Extremum) -> &[FixedBitSet] {
        side.oriented(&self.above, &self.below)[0]
    }

    /// The first element that lies below all others for a meet, or above them for a join.
    pub fn extreme(&self, side: Extremum) -> Option<usize> {
        self.beyond(side).iter().position(FixedBitSet::is_full)
    }

    pub fn are_equivalent(&self, first: usize, second: usize) -> bool {
        self.above[first].contains(second) && self.above[second].contains(first)
    }

    /// The elements that are beyond `element`, and not equivalent to it.
    pub fn strictly_beyond(&self, side: Extremum, element: usize) -> FixedBitSet {
        let mut beyond = self.beyond(side)[element].clone();
        beyond.difference_with(&self.beyond(side.dual())[element]);
        beyond
    }

    /// The elements that lie just above `element`, with none between.
    pub fn covers(&self, element: usize) -> Vec<usize> {
        let higher = self.strictly_beyond(Extremum::Meet, element);
        let is_next = |&next: &usize| {
            self.below[next].intersection(&higher).all(|other| self.are_equivalent(other, next))
        };
        higher.ones().filter(is_next).collect_vec()
    }
}
