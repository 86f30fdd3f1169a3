//! Universally quantified clauses: the form in which different spellings of an axiom coincide.

use itertools::Itertools;

use crate::logic::arithmetic::{Comparison, simplify};
use crate::logic::terms::{Pool, Term};

/// A disjunction that holds for all values of its variables.
///
/// Its literals are simplified. A ground, existential or very large subformula counts as one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    pub variables: Vec<Term>,
    pub literals: Vec<Term>,
}

impl Clause {
    /// The clause over the free variables of `literals`, unless it is trivially true.
    pub fn new(pool: &Pool, literals: impl IntoIterator<Item = Term>) -> Option<Clause> {
        let body = pool.or(literals.into_iter().map(|literal| simplify(pool, literal)));
        if Clause::is_tautology(pool, body) {
            return None;
        }
        Some(Clause {
            variables: pool.free_variables(body).to_vec(),
            literals: pool.disjuncts(body),
        })
    }

    /// Whether a simplified disjunction is `true`, or has two comparisons of which one always
    /// holds. Only its first literals are paired up, since that takes quadratic time.
    pub fn is_tautology(pool: &Pool, body: Term) -> bool {
        let literals = pool.disjuncts(body);
        let premises =
            literals.iter().take(16).filter_map(|&literal| Comparison::of(pool, literal));
        let premises = premises.map(Comparison::negated).collect_vec();
        body == Term::TRUE || premises.iter().tuple_combinations().any(|(a, b)| a.excludes(b))
    }

    pub fn body(&self, pool: &Pool) -> Term {
        pool.or(self.literals.iter().copied())
    }

    pub fn formula(&self, pool: &Pool) -> Term {
        pool.forall(&self.variables, self.body(pool))
    }

    /// The applications of function symbols that have a variable below them.
    pub fn open_applications(&self, pool: &Pool) -> Vec<Term> {
        let mut terms = pool.open_subterms(self.literals.iter().copied());
        terms.retain(|&term| pool.head(term).is_some());
        terms
    }
}
