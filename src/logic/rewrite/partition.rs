//! Equivalence classes of the places in a formula, or of any other items, by union-find.
//!
//! The formula `f(a) = g(b)` passes `a` to `f` and `b` to `g`, and compares the two results. So it
//! joins the result of `a` with the argument of `f`, that of `b` with the argument of `g`, and the
//! results of `f` and `g`. No value ever moves from one of these three classes to another.

use std::hash::Hash;

use petgraph::unionfind::UnionFind;

use crate::logic::terms::{Map, Set, Sort, Symbol, Term};

/// Somewhere that a value can stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// The argument of a symbol at this position.
    Argument(Symbol, usize),
    Result(Symbol),
    Term(Term),
    /// All places of this sort whose values an analysis does not follow.
    Elsewhere(Sort),
}

/// Classes of items. An item that has never been joined is a class by itself.
pub struct Partition<T> {
    items: Set<T>,
    links: UnionFind<usize>,
}

impl<T> Default for Partition<T> {
    fn default() -> Self {
        Partition { items: Set::default(), links: UnionFind::new_empty() }
    }
}

impl<T: Copy + Eq + Hash> Partition<T> {
    pub fn join(&mut self, one: T, other: T) {
        let [one, other] = [one, other].map(|item| match self.items.insert_full(item) {
            (_, true) => self.links.new_set(),
            (index, false) => index,
        });
        self.links.union(one, other);
    }

    /// The item that represents the class of `item`, until the next join.
    pub fn class(&self, item: T) -> T {
        self.items.get_index_of(&item).map_or(item, |index| self.items[self.links.find(index)])
    }
}

/// The smallest groups of `formulas` such that two which share one of their `links` are together.
pub fn components(formulas: &[Term], links: impl Fn(Term) -> Vec<Term>) -> Vec<Vec<Term>> {
    let (mut partition, mut groups) = (Partition::default(), Map::<Term, Vec<Term>>::default());
    for &formula in formulas {
        links(formula).into_iter().for_each(|link| partition.join(formula, link));
    }
    for &formula in formulas {
        groups.entry(partition.class(formula)).or_default().push(formula);
    }
    groups.into_values().collect()
}
