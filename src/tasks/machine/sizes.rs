//! The sizes of the declared sorts in one instance of a machine.

use super::system::Machine;
use crate::logic::{Map, Pool, Size, Sort, Term};

/// How many elements each declared sort has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sizes(pub Map<Sort, usize>);

impl Sizes {
    /// The size that `wish` gives for each sort, adjusted to the scope of the sort if it has one.
    pub fn of(machine: &Machine, mut wish: impl FnMut(Sort) -> usize) -> Sizes {
        let size = |&sort: &Sort| match machine.scopes.get(&sort) {
            Some(&Size::Exactly(size)) => (sort, size),
            Some(&Size::AtMost(most)) => (sort, wish(sort).min(most)),
            None => (sort, wish(sort)),
        };
        Sizes(machine.sorts.iter().map(size).collect())
    }

    /// All values of `sort`, unless it is numeric.
    pub fn values(&self, pool: &Pool, sort: Sort) -> Option<Vec<Term>> {
        match self.0.get(&sort) {
            Some(&size) => Some((0..size).map(|index| pool.element(sort, index)).collect()),
            None => pool.enumerate(sort),
        }
    }
}
