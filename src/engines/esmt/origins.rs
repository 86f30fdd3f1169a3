//! How the conjuncts of a sentence follow from the assertions, which is where its proof starts.

use crate::engines::shared::{Derivation, Introductions, Premises, conjuncts};
use crate::logic::{Map, Pool, Term};

/// The conjuncts of a matrix, and the steps behind the symbols that were made up for it.
#[derive(Clone, Default)]
pub struct Origins {
    /// For each conjunct, what implies it for all values of its universals.
    pub premises: Map<Term, Premises>,
    pub introductions: Introductions,
}

impl Origins {
    /// Adds the conjuncts of `matrix`, which follows from `premise` for all values of its universals.
    pub fn add(&mut self, pool: &Pool, matrix: Term, premise: Derivation) {
        let premises: Premises = [premise].into();
        for conjunct in conjuncts(pool, matrix) {
            self.premises.entry(conjunct).or_insert_with(|| premises.clone());
        }
    }
}
