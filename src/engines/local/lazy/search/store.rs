//! A store of ground atoms with indices for joins, whose latest additions can be taken back.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::matrix::{AtomState, BitMatrix};
use crate::logic::{Symbol, Term};

/// The position of a fact in the order of derivation.
pub type AtomId = usize;

/// Why an atom is among the facts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AtomOrigin {
    /// The goal needs the atom to be false.
    Denied,
    /// The goal needs it, or the solver chose it.
    Given,
    /// It is a conclusion of this rule.
    Rule(usize),
    /// It is the conclusion of this lemma, which the saturation was told.
    Lemma(usize),
}

struct StoredAtom {
    predicate: Symbol,
    args: Range<usize>,
    reason: AtomOrigin,
    /// The values of the rule's variables.
    binding: Range<usize>,
}

/// A predicate with the value of one argument, or with none for all of its facts.
type IndexKey = (Symbol, Option<(usize, Term)>);

/// Atoms over values, indexed for joins. They can be taken back to a [`StoreMark`].
#[derive(Default)]
pub struct AtomStore {
    facts: Vec<StoredAtom>,
    values: Vec<Term>,
    lookup: HashTable<AtomId>,
    index: FxHashMap<IndexKey, Vec<AtomId>>,
    /// The facts that joins see, in the order in which they became visible.
    published: Vec<AtomId>,
    pub matrix: BitMatrix,
}

/// A point in the history of [`AtomStore`].
#[derive(Clone, Copy)]
pub struct StoreMark {
    facts: usize,
    published: usize,
}

fn hash(predicate: Symbol, args: &[Term]) -> u64 {
    FxBuildHasher.hash_one((predicate, args))
}

fn keys(predicate: Symbol, args: &[Term]) -> impl Iterator<Item = IndexKey> {
    let arguments = args.iter().copied().enumerate().map(Some).chain([None]);
    arguments.map(move |argument| (predicate, argument))
}

impl AtomStore {
    pub fn len(&self) -> usize {
        self.facts.len()
    }

    pub fn atom(&self, id: AtomId) -> (Symbol, &[Term]) {
        (self.facts[id].predicate, &self.values[self.facts[id].args.clone()])
    }

    pub fn reason(&self, id: AtomId) -> AtomOrigin {
        self.facts[id].reason
    }

    pub fn binding(&self, id: AtomId) -> &[Term] {
        &self.values[self.facts[id].binding.clone()]
    }

    pub fn find(&self, predicate: Symbol, args: &[Term]) -> Option<AtomId> {
        self.lookup.find(hash(predicate, args), |&id| self.atom(id) == (predicate, args)).copied()
    }

    pub fn is_true(&self, predicate: Symbol, args: &[Term]) -> bool {
        self.find(predicate, args).is_some_and(|id| self.reason(id) != AtomOrigin::Denied)
    }

    /// Adds an atom that is not in the store yet.
    pub fn add(
        &mut self,
        predicate: Symbol,
        args: &[Term],
        reason: AtomOrigin,
        binding: &[Term],
    ) -> AtomId {
        let (id, start) = (self.facts.len(), self.values.len());
        self.values.extend(args.iter().chain(binding));
        let middle = start + args.len();
        let end = self.values.len();
        self.facts.push(StoredAtom {
            predicate,
            args: start..middle,
            reason,
            binding: middle..end,
        });
        let rehash = |&id: &AtomId| {
            hash(self.facts[id].predicate, &self.values[self.facts[id].args.clone()])
        };
        self.lookup.insert_unique(hash(predicate, args), id, rehash);
        self.matrix.set(AtomState::True, predicate, args, reason != AtomOrigin::Denied);
        id
    }

    /// Makes an atom visible to joins.
    pub fn publish(&mut self, id: AtomId) {
        for key in keys(self.facts[id].predicate, &self.values[self.facts[id].args.clone()]) {
            self.index.entry(key).or_default().push(id);
        }
        self.published.push(id);
        self.mark_as(id, AtomState::Published, true);
    }

    fn mark_as(&mut self, id: AtomId, layer: AtomState, is_in: bool) {
        let StoredAtom { predicate, args, .. } = &self.facts[id];
        self.matrix.set(layer, *predicate, &self.values[args.clone()], is_in);
    }

    /// Published facts of `predicate`, among them all that have the `known` arguments.
    pub fn candidates(
        &self,
        predicate: Symbol,
        known: impl Iterator<Item = (usize, Term)>,
    ) -> &[AtomId] {
        let list = |argument| self.index.get(&(predicate, argument)).map_or(&[][..], Vec::as_slice);
        let shortest = known.map(|argument| list(Some(argument))).min_by_key(|list| list.len());
        shortest.unwrap_or_else(|| list(None))
    }

    pub fn mark(&self) -> StoreMark {
        StoreMark { facts: self.facts.len(), published: self.published.len() }
    }

    pub fn undo(&mut self, mark: StoreMark) {
        for id in self.published.split_off(mark.published) {
            self.mark_as(id, AtomState::Published, false);
            for key in keys(self.facts[id].predicate, &self.values[self.facts[id].args.clone()]) {
                self.index.get_mut(&key).and_then(Vec::pop);
            }
        }
        for id in (mark.facts..self.facts.len()).rev() {
            self.mark_as(id, AtomState::True, false);
            let (predicate, args) = self.atom(id);
            if let Ok(entry) = self.lookup.find_entry(hash(predicate, args), |&known| known == id) {
                entry.remove();
            }
            self.values.truncate(self.facts[id].args.start);
        }
        self.facts.truncate(mark.facts);
    }
}
