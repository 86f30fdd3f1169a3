//! The state of one pass over a candidate, which all searches for violated instances share.

use std::rc::Rc;

use super::structure::FiniteStructure;
use crate::backend::{Budget, Limit};
use crate::engines::local::axiom::Axiom;
use crate::engines::local::candidate::RelevantPart;
use crate::engines::local::order::Poset;
use crate::engines::local::theory::{AddedInstance, Theory};
use crate::logic::{Environment, Term};

/// Looking at the budget costs more than a step of a join, so it is done only this often.
const STEPS_PER_CHECK: usize = 256;

/// One sweep over the axioms, against one candidate.
pub struct Sweep<'a, 'c, 'p> {
    pub relevant: RelevantPart<'c>,
    pub theory: &'a mut Theory<'p>,
    pub budget: &'a Budget,
    /// How many instances one rule may add. The search for that rule stops when it has that many.
    pub quota: usize,
    /// How many new instances and wanted terms the sweep has added.
    pub added: usize,
    /// Some rule has reached the quota.
    pub hit_quota: bool,
    /// The rules of upper levels that wait for the closure of the orders.
    pub(super) deferred: Vec<Rc<Axiom>>,
    ticks: usize,
}

/// Variables with their values in the candidate, and with ground terms that have those values.
#[derive(Default)]
pub struct Binding {
    pub values: Environment,
    pub terms: Vec<(Term, Term)>,
}

impl Binding {
    pub fn push(&mut self, variable: Term, value: Term, term: Term) {
        self.values.push((variable, value));
        self.terms.push((variable, term));
    }

    pub fn truncate(&mut self, length: usize) {
        self.values.truncate(length);
        self.terms.truncate(length);
    }
}

/// What a sweep learnt about a level, besides its instances.
pub enum LevelResult {
    /// There is nothing to remember.
    Checked,
    /// The values of the index set.
    Indexed(Vec<Term>),
    /// The level's axioms hold in this finite structure.
    Modelled(FiniteStructure),
    /// The laws of all ordered sorts hold among these elements.
    Ordered(Vec<Poset>),
    /// The level has no model over these elements, although the solver has all the instances that
    /// show it. So the candidate satisfies those by means of further elements.
    TooFew(Vec<Term>),
}

impl<'a, 'c, 'p> Sweep<'a, 'c, 'p> {
    pub fn new(
        relevant: RelevantPart<'c>,
        theory: &'a mut Theory<'p>,
        budget: &'a Budget,
        quota: usize,
    ) -> Self {
        let (added, hit_quota, deferred, ticks) = Default::default();
        Sweep { relevant, theory, budget, quota, added, hit_quota, deferred, ticks }
    }

    /// Counts one step of a search, and fails if the budget has ended.
    pub fn tick(&mut self) -> Result<(), Limit> {
        self.ticks += 1;
        if self.ticks.is_multiple_of(STEPS_PER_CHECK) {
            self.budget.admit(self.theory.instance_count())?;
        }
        Ok(())
    }

    /// Adds an instance, and tells whether it is new.
    pub fn add(&mut self, rule: &Axiom, binding: &[(Term, Term)]) -> bool {
        let is_new = self.theory.instantiate(rule, binding).is_new;
        self.added += usize::from(is_new);
        is_new
    }

    /// Whether some literal of the rule is true under the partial `binding`. The points that make it
    /// true become relevant.
    pub fn holds(&mut self, rule: &Axiom, binding: &mut Binding) -> bool {
        let is_true = |literal: &&Term| {
            self.relevant.value(**literal, &mut binding.values) == Some(Term::TRUE)
        };
        let reason = rule.clause.literals.iter().find(is_true);
        reason.inspect(|&&literal| self.relevant.justify(literal, &mut binding.values)).is_some()
    }

    /// Adds an instance that the candidate is not known to satisfy.
    pub fn require(&mut self, rule: &Axiom, binding: &Binding) {
        let AddedInstance { facts, is_new } = self.theory.instantiate(rule, &binding.terms);
        self.added += usize::from(is_new);
        if !is_new {
            // The solver has satisfied it in a way that evaluation cannot follow.
            let facts = self.theory.facts[facts].iter().map(|fact| fact.formula);
            for term in facts.chain(binding.terms.iter().map(|entry| entry.1)) {
                self.relevant.justify(term, &mut vec![]);
            }
        }
    }
}
