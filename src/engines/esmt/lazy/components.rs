//! Splits a set of formulas into those that have nothing to do with each other.

use petgraph::unionfind::UnionFind;

use crate::logic::{Map, Term};

/// The smallest groups of `formulas` such that two which share one of their `links` are together.
pub fn components(formulas: &[Term], links: impl Fn(Term) -> Vec<Term>) -> Vec<Vec<Term>> {
    let (mut classes, mut first_users) = (UnionFind::new(formulas.len()), Map::default());
    for (index, &formula) in formulas.iter().enumerate() {
        for link in links(formula) {
            classes.union(index, *first_users.entry(link).or_insert(index));
        }
    }
    let mut groups: Map<usize, Vec<Term>> = Map::default();
    for (index, &formula) in formulas.iter().enumerate() {
        groups.entry(classes.find_mut(index)).or_default().push(formula);
    }
    groups.into_values().collect()
}
