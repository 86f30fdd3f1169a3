//! How the conjuncts of a sentence follow from the assertions, which is where its proof starts.

use crate::engines::shared::{Derivation, Fact, Introductions, Premises, conjuncts};
use crate::logic::{Map, Pool, Premise, Problem, Skolemiser, Term};

/// The conjuncts of a matrix, and the steps behind the symbols that were made up for it.
#[derive(Clone, Default)]
pub struct Origins {
    /// For each conjunct, what implies it for all values of its universals.
    pub premises: Map<Term, Premises>,
    pub introductions: Introductions,
}

impl Origins {
    /// The assertion with this `index`, in NNF and without its outer existential quantifiers.
    pub fn skolemise(&self, problem: &Problem, index: usize, skolemiser: &mut Skolemiser) -> Fact {
        let pool = &*problem.pool;
        let normal = pool.quantifier_nnf(problem.assertions[index].formula);
        let formula = skolemiser.outermost(normal);
        let given = Derivation::given(Premise::Assertion(index));
        if skolemiser.removed.is_empty() {
            return Fact { formula, derivation: given };
        }
        // No solver reads an arrow sort, so each lemma is one that the kernel can see through.
        let normal = [Derivation::lemma(normal, [given])].into();
        let premises = self.introductions.beside(pool, &normal, skolemiser);
        Fact { formula, derivation: Derivation::lemma(formula, premises) }
    }

    /// Adds the conjuncts of `matrix`, which follows from `premise` for all values of its universals.
    pub fn add(&mut self, pool: &Pool, matrix: Term, premise: Derivation) {
        let premises: Premises = [premise].into();
        for conjunct in conjuncts(pool, matrix) {
            self.premises.entry(conjunct).or_insert_with(|| premises.clone());
        }
    }
}
