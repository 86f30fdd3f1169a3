//! The lemmas so far, and which of them each proof rests on.
//!
//! Recording the unsat core of each proof lets the learner work only on lemmas that the goals need,
//! and repeat only those proofs that used a lemma which it drops.
//!
//! ```text
//! the step preserves goal G   given G, A
//! the step preserves A        given A
//! B                           is in no core, so its obligations are never checked
//! ```
//!
//! If A is dropped, the obligation of G is open again.

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::clauses::Clause;
use crate::backend::{Budget, Limit};
use crate::logic::{Set, Term};
use crate::tasks::machine::{Machine, Sizes};

/// A formula that may hold whenever control is at a location.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub location: usize,
    pub formula: Term,
    /// The clause that the formula stands for. A goal has none.
    pub clause: Option<Clause>,
    /// Whether the lemma has not been dropped.
    pub is_live: bool,
    /// The steps that lead to the location, except for the loops that change none of its symbols.
    steps: Vec<usize>,
}

/// The claim that a lemma holds after a step, in one instance. All three are given by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Obligation {
    pub instance: usize,
    pub step: usize,
    pub lemma: usize,
}

/// The goals and then all lemmas that were ever made, with their proofs. A lemma that is dropped
/// stays in the list, so that positions remain valid.
#[derive(Clone)]
pub struct LemmaStore<'m> {
    machine: &'m Machine,
    pub lemmas: Vec<Lemma>,
    /// The finite instances in which the lemmas must be inductive.
    pub instances: Vec<Sizes>,
    /// For each obligation that is proved, the live lemmas that its proof assumes.
    pub proofs: FxHashMap<Obligation, Vec<usize>>,
}

impl<'m> LemmaStore<'m> {
    pub fn new(machine: &'m Machine, budget: &Budget) -> Result<Self, Limit> {
        let mut store =
            LemmaStore { machine, lemmas: vec![], instances: vec![], proofs: Default::default() };
        for (location, place) in machine.locations.iter().enumerate() {
            for &goal in &place.goals {
                budget.check()?;
                store.add(location, goal, None);
            }
        }
        Ok(store)
    }

    pub fn add(&mut self, location: usize, formula: Term, clause: Option<Clause>) {
        let symbols = self.machine.pool.symbols_in([formula]);
        let steps = self.machine.steps.iter().positions(|step| {
            let is_changed = |symbol| step.updates.contains_key(symbol);
            step.to == location && (step.from != Some(location) || symbols.iter().any(is_changed))
        });
        let steps = steps.collect();
        self.lemmas.push(Lemma { location, formula, clause, is_live: true, steps });
    }

    pub fn obligations(&self, lemma: usize) -> impl Iterator<Item = Obligation> {
        let pairs = iproduct!(&self.lemmas[lemma].steps, 0..self.instances.len());
        pairs.map(move |(&step, instance)| Obligation { instance, step, lemma })
    }

    /// The goals and all lemmas that their proofs rest on, in breadth-first order.
    pub fn needed(&self) -> Set<usize> {
        let mut needed: Set<usize> =
            self.lemmas.iter().positions(|lemma| lemma.clause.is_none()).collect();
        let mut next = 0;
        while let Some(&lemma) = needed.get_index(next) {
            let proofs = self.obligations(lemma).filter_map(|one| self.proofs.get(&one));
            needed.extend(proofs.flatten());
            next += 1;
        }
        needed
    }

    /// An unproved obligation of a needed lemma, in the earliest instance that has one.
    pub fn open_obligation(&self) -> Option<Obligation> {
        let all = self.needed().into_iter().flat_map(|lemma| self.obligations(lemma));
        all.filter(|one| !self.proofs.contains_key(one)).min_by_key(|open| open.instance)
    }

    /// The live lemmas that may be assumed before the step of `obligation`.
    pub fn hypotheses(&self, obligation: Obligation) -> Vec<(usize, Term)> {
        let from = self.machine.steps[obligation.step].from;
        let lemmas = self.lemmas.iter().enumerate();
        let lemmas = lemmas.filter(|(_, lemma)| lemma.is_live && Some(lemma.location) == from);
        lemmas.map(|(position, lemma)| (position, lemma.formula)).collect()
    }

    pub fn drop_lemma(&mut self, lemma: usize) {
        self.lemmas[lemma].is_live = false;
        self.proofs.retain(|proved, reasons| proved.lemma != lemma && !reasons.contains(&lemma));
    }

    /// The live lemmas whose proofs are complete, and rest only on each other.
    pub fn settled(&self) -> Set<usize> {
        let mut settled: Set<usize> = self.lemmas.iter().positions(|lemma| lemma.is_live).collect();
        loop {
            let is_done = |obligation| {
                let reasons = self.proofs.get(&obligation);
                reasons.is_some_and(|reasons| reasons.iter().all(|lemma| settled.contains(lemma)))
            };
            let mut kept = settled.clone();
            kept.retain(|&lemma| self.obligations(lemma).all(is_done));
            if kept.len() == settled.len() {
                return kept;
            }
            settled = kept;
        }
    }
}
