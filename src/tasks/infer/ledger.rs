//! The lemmas so far, and which of them each proof rests on.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clauses::Clause;
use crate::logic::{Set, Term};
use crate::tasks::machine::Machine;

/// A formula that may hold whenever control is at a location.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub location: usize,
    pub formula: Term,
    /// A goal has none.
    pub clause: Option<Clause>,
    pub is_live: bool,
}

/// That a step establishes a lemma, in one instance. All three are given by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Duty {
    pub instance: usize,
    pub step: usize,
    pub lemma: usize,
}

/// Lemmas are never removed, so that their positions last. The goals come first.
#[derive(Clone)]
pub struct Ledger<'m> {
    machine: &'m Machine,
    pub lemmas: Vec<Lemma>,
    pub instances: usize,
    /// The live lemmas from which each duty that is done follows.
    pub proofs: FxHashMap<Duty, Vec<usize>>,
}

impl<'m> Ledger<'m> {
    pub fn new(machine: &'m Machine) -> Self {
        let goals = machine.locations.iter().enumerate().flat_map(|(location, place)| {
            let lemma = move |&formula| Lemma { location, formula, clause: None, is_live: true };
            place.goals.iter().map(lemma)
        });
        Ledger { machine, lemmas: goals.collect(), instances: 0, proofs: FxHashMap::default() }
    }

    pub fn duties(&self, lemma: usize) -> impl Iterator<Item = Duty> {
        let steps = self.machine.steps.iter();
        let steps = steps.positions(move |step| step.to == self.lemmas[lemma].location);
        let pairs = steps.cartesian_product(0..self.instances);
        pairs.map(move |(step, instance)| Duty { instance, step, lemma })
    }

    /// The goals and all that their proofs rest on, the nearest first.
    pub fn needed(&self) -> Set<usize> {
        let mut needed: Set<usize> =
            self.lemmas.iter().positions(|lemma| lemma.clause.is_none()).collect();
        let mut next = 0;
        while let Some(&lemma) = needed.get_index(next) {
            needed.extend(self.duties(lemma).filter_map(|duty| self.proofs.get(&duty)).flatten());
            next += 1;
        }
        needed
    }

    /// A duty of a needed lemma that is not done, in the smallest instance that has one.
    pub fn open_duty(&self) -> Option<Duty> {
        let duties = self.needed().into_iter().flat_map(|lemma| self.duties(lemma));
        duties.filter(|duty| !self.proofs.contains_key(duty)).min_by_key(|duty| duty.instance)
    }

    /// The live lemmas that may be assumed before the step of `duty`.
    pub fn hypotheses(&self, duty: Duty) -> Vec<(usize, Term)> {
        let from = self.machine.steps[duty.step].from;
        let lemmas = self.lemmas.iter().enumerate();
        let lemmas = lemmas.filter(|(_, lemma)| lemma.is_live && Some(lemma.location) == from);
        lemmas.map(|(position, lemma)| (position, lemma.formula)).collect()
    }

    pub fn drop_lemma(&mut self, lemma: usize) {
        self.lemmas[lemma].is_live = false;
        self.proofs.retain(|duty, reasons| duty.lemma != lemma && !reasons.contains(&lemma));
    }

    /// The live lemmas whose proofs are complete, and rest only on each other.
    pub fn settled(&self) -> Set<usize> {
        let mut settled: Set<usize> = self.lemmas.iter().positions(|lemma| lemma.is_live).collect();
        loop {
            let is_done = |duty| {
                let reasons = self.proofs.get(&duty);
                reasons.is_some_and(|reasons| reasons.iter().all(|lemma| settled.contains(lemma)))
            };
            let kept: Set<usize> =
                settled.iter().copied().filter(|&lemma| self.duties(lemma).all(is_done)).collect();
            if kept.len() == settled.len() {
                return kept;
            }
            settled = kept;
        }
    }
}
