//! Finds the instances that a candidate model violates, without listing all instances.

mod elements;
mod facts;
mod matching;
mod neighbours;
mod plan;

pub use elements::Structure;

use super::candidate::Focus;
use super::classes::{Class, Instances};
use super::theory::{Axiom, Theory};
use crate::backend::budget::{Budget, Limit};
use crate::logic::{Environment, Symbol, Term};

/// One sweep over the axioms, against one candidate.
pub struct Sweep<'a, 'c, 'p> {
    pub focus: Focus<'c>,
    pub theory: &'a mut Theory<'p>,
    pub budget: &'a Budget,
    /// How many instances one rule may add. A prolific rule then sits out the rest of the sweep.
    pub quota: usize,
    pub added: usize,
    pub was_benched: bool,
    ticks: usize,
}

/// Variables with their values in the candidate, and with ground terms that have those values.
#[derive(Default)]
struct Binding {
    values: Environment,
    terms: Vec<(Term, Term)>,
}

impl Binding {
    fn push(&mut self, variable: Term, value: Term, term: Term) {
        self.values.push((variable, value));
        self.terms.push((variable, term));
    }

    fn truncate(&mut self, length: usize) {
        self.values.truncate(length);
        self.terms.truncate(length);
    }
}

/// What a sweep learnt about a level, besides its instances.
pub enum Verdict {
    Checked,
    /// The values of the index set.
    Indexed(Vec<Term>),
    /// The level's axioms hold in this finite structure.
    Modelled(Structure),
    /// There is no such structure over these elements, though all instances that show it are in.
    TooFew(Vec<Term>),
}

impl<'a, 'c, 'p> Sweep<'a, 'c, 'p> {
    pub fn new(
        focus: Focus<'c>,
        theory: &'a mut Theory<'p>,
        budget: &'a Budget,
        quota: usize,
    ) -> Self {
        Sweep { focus, theory, budget, quota, added: 0, was_benched: false, ticks: 0 }
    }

    /// Adds violated instances of `class`. `depth` is how far beyond the goal its elements reach.
    pub fn level(
        &mut self,
        symbols: &[Symbol],
        class: &Class,
        depth: usize,
    ) -> Result<Verdict, Limit> {
        match &class.instances {
            Instances::Matching => {
                class.rules.iter().try_for_each(|rule| self.match_own_terms(rule, symbols))?
            }
            Instances::Neighbours(neighbours) => {
                self.compare_neighbours(&class.rules, symbols, neighbours)?
            }
            Instances::Indices(bounds) => {
                return self
                    .range_over_indices(&class.rules, symbols, bounds)
                    .map(Verdict::Indexed);
            }
            Instances::Elements { nulls, .. } => return self.saturate(&class.rules, nulls, depth),
        }
        Ok(Verdict::Checked)
    }

    fn tick(&mut self) -> Result<(), Limit> {
        self.ticks += 1;
        if self.ticks.is_multiple_of(256) {
            self.budget.admit(self.theory.instance_count())
        } else {
            Ok(())
        }
    }

    /// Whether the clause is true already under this part of a binding. If so, that is relied on.
    fn holds(&mut self, rule: &Axiom, binding: &mut Binding) -> bool {
        let is_true =
            |literal: &&Term| self.focus.value(**literal, &mut binding.values) == Some(Term::TRUE);
        let reason = rule.clause.literals.iter().find(is_true);
        reason.inspect(|&&literal| self.focus.justify(literal, &mut binding.values)).is_some()
    }

    /// Adds an instance that the candidate is not known to satisfy.
    fn require(&mut self, rule: &Axiom, binding: &Binding) {
        let (facts, is_new) = self.theory.instantiate(rule, &binding.terms);
        self.added += usize::from(is_new);
        if !is_new {
            // The solver has satisfied it in a way that evaluation cannot follow.
            let facts = self.theory.facts[facts].iter().map(|fact| fact.formula);
            for term in facts.chain(binding.terms.iter().map(|entry| entry.1)) {
                self.focus.justify(term, &mut vec![]);
            }
        }
    }
}
