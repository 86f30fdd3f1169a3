//! A translated problem, and the way back to the original for its proofs and models.

use itertools::Itertools;

use crate::engines::local::order::{Carrier, Orders};
use crate::logic::rewrite::Resorter;
use crate::logic::{Map, Model, Premise, Problem, Proof, Role, Rule, Sort, Step, Symbol, Term};

/// Turns a model of the translation into one that may satisfy the original.
pub type ModelExtension = Box<dyn Fn(Model) -> Option<Model>>;

/// A problem over other sorts and symbols. It has a model if the original has one.
pub struct Translation {
    /// Its first assertions stand for those of the original, in their order.
    pub inner: Problem,
    /// For each further assertion, those of the original that imply it.
    sources: Vec<Vec<usize>>,
    /// What the new sorts and symbols are in the original.
    pub(super) sorts: Map<Sort, Sort>,
    pub(super) meanings: Map<Symbol, Term>,
    /// Whether the new sorts are known to fit into the old ones, if they are lattices of sets.
    pub(super) has_room: bool,
    /// Ways to turn a model of the translation into one that may satisfy the original.
    pub extensions: Vec<ModelExtension>,
}

impl Translation {
    /// The translation with these formulas for the assertions, and so far nothing else.
    pub(super) fn new(problem: &Problem, formulas: Vec<Term>) -> Translation {
        let mut inner = Problem { guidance: None, system: None, ..problem.clone() };
        inner.assertions.iter_mut().map(|fact| &mut fact.formula).set_from(formulas);
        let (sources, sorts, meanings) = Default::default();
        Translation { inner, sources, sorts, meanings, has_room: true, extensions: vec![] }
    }

    pub(super) fn assert(&mut self, formula: Term, label: &str, sources: Vec<usize>) {
        self.inner.assert(formula, label, Role::Fact);
        self.sources.push(sources);
    }

    /// Why the translation, with these ordered sorts, may have a model where the original has none.
    pub fn shortfall(&self, orders: &Orders) -> Option<&'static str> {
        let is_of_sets = |&sort: &Sort| {
            let ordered = orders.iter().find(|ordered| ordered.sort == sort);
            ordered.is_some_and(|one| {
                matches!(one.carrier(), Carrier::Principal(_) | Carrier::Primes(_))
            })
        };
        (!self.has_room || !self.sorts.keys().all(is_of_sets))
            .then_some("the lattice does not know all that holds of these sets")
    }

    /// `proof`, which refutes the translation, as one that refutes `problem`.
    pub fn carry_back(&self, problem: &Problem, mut proof: Proof) -> Proof {
        let mut back = Resorter::new(&problem.pool, self.sorts.clone(), self.meanings.clone());
        for step in &mut proof.steps {
            match &mut step.rule {
                Rule::Instance { terms, .. } => {
                    terms.iter_mut().for_each(|term| *term = back.term(*term))
                }
                Rule::Witness { symbols, formula } => {
                    symbols.iter_mut().for_each(|symbol| *symbol = back.symbol(*symbol));
                    *formula = back.term(*formula);
                }
                Rule::Induction { formula, measure } => {
                    (*formula, *measure) = (back.term(*formula), back.term(*measure))
                }
                Rule::Lemma { formula, .. } => *formula = back.term(*formula),
            }
        }
        let premises = proof.steps.iter().flat_map(|step| step.rule.premises());
        let used = premises.filter_map(|premise| match premise {
            Premise::Assertion(index) => Some(*index),
            _ => None,
        });
        let lemma = |index: usize| {
            let formula = back.term(self.inner.assertions[index].formula);
            let sources = match problem.assertions.get(index) {
                Some(own) if own.formula == formula => return None,
                Some(_) => vec![index],
                None => self.sources[index - problem.assertions.len()].clone(),
            };
            let premises = sources.into_iter().map(Premise::Assertion).collect();
            let rule = Rule::Lemma { formula, premises };
            Some((index, Step { name: format!("t{}", index + 1), rule }))
        };
        let lemmas = used.sorted().dedup().filter_map(lemma).collect();
        proof.through(lemmas)
    }
}
