//! Breadth-first search of the states of one instance.
//!
//! The store keeps the states in the order in which they were found, so it is also the queue. A batch
//! of states is expanded on all cores, which only read the store. Their new successors are then added
//! in order. So the result does not depend on the number of cores.

use std::ops::{ControlFlow, Range};

use itertools::Itertools;

use super::layout::Value;
use super::path::{Frame, Path};
use super::program::Program;
use super::stepper::{Move, Omission, Stepper};
use super::store::{Packer, StateList, Store};
use super::symmetry::{Permutation, Symmetry};
use crate::backend::{Context, Limit, parallel};

/// The states that one thread expands at a time.
const CHUNK: usize = 256;

/// The most bytes of a store. Its positions have 32 bits, and a batch may add as much again.
const LARGEST_STORE: usize = 2 << 30;

/// What a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Thoroughness {
    /// It looks for a violation beside other searches. So it takes little memory, returns often, and
    /// tries only so many successors of a state.
    Hunting,
    /// It is to visit every state.
    Exhaustive,
}

/// Where a search stands.
pub enum Progress<'p> {
    Unfinished,
    /// No shorter run of this instance was found to break a goal.
    Violation(Path<'p>),
    /// No state is left. All were seen, unless the search has an [omission](BreadthFirst::omission).
    Finished,
    /// The states have filled the memory that the search may take.
    Full,
}

/// A search that can be resumed.
pub struct BreadthFirst<'p> {
    program: &'p Program<'p>,
    context: &'p Context,
    thoroughness: Thoroughness,
    packer: Packer,
    symmetry: Symmetry,
    store: Store,
    /// The positions of the states at `depth` that are still to be expanded. There are none before the
    /// initial states have been computed.
    level: Option<Range<usize>>,
    /// No violation was found in the runs with fewer transitions.
    pub depth: usize,
    /// For each transition, whether it was enabled in some state.
    pub was_enabled: Vec<bool>,
    pub omission: Option<Omission>,
}

/// What came of expanding some states.
#[derive(Default)]
struct Expansion {
    /// The successors that the store lacks, and for each the position of its parent.
    successors: StateList,
    parents: Vec<Option<usize>>,
    enabled_rules: Vec<bool>,
    /// The position of the first state in which a goal can fail.
    violating: Option<usize>,
    omission: Option<Omission>,
    is_cut_short: bool,
}

impl Thoroughness {
    fn most_branches(self) -> usize {
        if self == Thoroughness::Hunting { 5000 } else { usize::MAX }
    }

    /// The number of chunks in a batch.
    fn chunks(self) -> usize {
        if self == Thoroughness::Hunting { 1 } else { 64 }
    }

    /// The bytes that the store may take. Its tables grow by doubling, and need room for that.
    fn room(self, context: &Context) -> usize {
        let share = if self == Thoroughness::Hunting { 32 } else { 1 };
        let allowed =
            context.budget.megabytes().map(|limit| (limit as usize).saturating_mul(1 << 20) / 3);
        allowed.unwrap_or(usize::MAX).min(LARGEST_STORE) / share
    }
}

impl<'p> BreadthFirst<'p> {
    pub fn new(program: &'p Program, thoroughness: Thoroughness, context: &'p Context) -> Self {
        let layout = &program.layout;
        BreadthFirst {
            program,
            context,
            thoroughness,
            packer: Packer::new(&layout.domains[..layout.lasting]),
            symmetry: Symmetry::of(layout),
            store: Store::default(),
            level: None,
            depth: 0,
            was_enabled: vec![false; program.rules.len() - 1],
            omission: None,
        }
    }

    /// The number of states that have been found.
    pub fn states(&self) -> usize {
        self.store.states.len()
    }

    /// The bytes that those states take, with the table that finds them.
    pub fn bytes(&self) -> usize {
        self.store.size()
    }

    /// Expands the next batch of states.
    pub fn advance(&mut self) -> Result<Progress<'p>, Limit> {
        let expansions = match self.level.clone() {
            None => vec![self.expand([None].into_iter())],
            Some(level) => self.expand_batch(level),
        };
        self.context.budget.check()?;
        for expansion in expansions {
            if let Some(position) = expansion.violating {
                let path = self.path_to(position);
                self.context.budget.check()?;
                return Ok(path.map_or(Progress::Full, Progress::Violation));
            }
            for (position, &parent) in expansion.parents.iter().enumerate() {
                self.store.insert(expansion.successors.get(position), parent);
            }
            let pairs = self.was_enabled.iter_mut().zip(&expansion.enabled_rules[1..]);
            pairs.for_each(|(was_enabled, is_enabled)| *was_enabled |= is_enabled);
            self.omission = self.omission.take().or(expansion.omission);
            if expansion.is_cut_short || self.bytes() > self.thoroughness.room(self.context) {
                return Ok(Progress::Full);
            }
        }
        let rest = self.level.as_ref().map_or(0..0, |level| self.batch(level).end..level.end);
        if !rest.is_empty() {
            self.level = Some(rest);
        } else if rest.end < self.states() {
            self.depth += usize::from(self.level.is_some());
            self.level = Some(rest.end..self.states());
        } else {
            return Ok(Progress::Finished);
        }
        Ok(Progress::Unfinished)
    }

    fn batch(&self, level: &Range<usize>) -> Range<usize> {
        level.start..level.end.min(level.start + CHUNK * self.thoroughness.chunks())
    }

    fn expand_batch(&self, level: Range<usize>) -> Vec<Expansion> {
        let batch = self.batch(&level);
        let expand = |&start: &usize| self.expand((start..batch.end.min(start + CHUNK)).map(Some));
        let starts = batch.clone().step_by(CHUNK).collect_vec();
        if starts.len() == 1 {
            return starts.iter().map(expand).collect();
        }
        let mut expansions = vec![];
        parallel::in_order(&starts, self.context.cores.0, expand, |_, one| expansions.push(one));
        expansions
    }

    /// A stepper in the state at `position`, and the rules to take from there. Without a position,
    /// that is the initial rule.
    fn enter(&self, stepper: &mut Stepper, position: Option<usize>) -> Range<usize> {
        let Some(position) = position else { return 0..1 };
        self.packer.unpack(self.store.states.get(position), stepper.cells());
        1..self.program.rules.len()
    }

    fn stepper(&self) -> Stepper<'p> {
        Stepper::new(self.program, self.thoroughness.most_branches(), &self.context.budget)
    }

    /// Packs the normal form of the state after `taken` into `bytes`, and returns the permutation
    /// that has made it. `state` is only a buffer.
    fn pack(
        &self,
        taken: &Move,
        state: &mut Vec<Value>,
        bytes: &mut Vec<u8>,
    ) -> Option<Permutation> {
        taken.apply(state);
        let permutation = self.symmetry.normalising(state);
        match &permutation {
            Some(permutation) => {
                self.packer.pack(&self.symmetry.permuted(state, permutation), bytes)
            }
            None => self.packer.pack(state, bytes),
        }
        permutation
    }

    fn expand(&self, positions: impl Iterator<Item = Option<usize>>) -> Expansion {
        let (rules, mut stepper) = (&self.program.rules, self.stepper());
        let mut expansion =
            Expansion { enabled_rules: vec![false; rules.len()], ..Default::default() };
        let (mut state, mut bytes) = (vec![], vec![]);
        let room = self.thoroughness.room(self.context) / self.thoroughness.chunks();
        for position in positions.take_while(|_| self.context.budget.check().is_ok()) {
            let options = self.enter(&mut stepper, position);
            if position.is_some() && stepper.failure(self.program).is_some() {
                return Expansion { violating: position, ..expansion };
            }
            for rule in options {
                let add = |taken: Move| {
                    expansion.enabled_rules[rule] = true;
                    if taken.is_idle() && position.is_some() {
                        return ControlFlow::Continue(());
                    }
                    self.pack(&taken, &mut state, &mut bytes);
                    if !self.store.contains(&bytes) {
                        expansion.successors.push(&bytes);
                        expansion.parents.push(position);
                    }
                    match expansion.successors.size() + size_of_val(&expansion.parents[..]) > room {
                        true => ControlFlow::Break(()),
                        false => ControlFlow::Continue(()),
                    }
                };
                if stepper.moves(&rules[rule], add).is_some() {
                    return Expansion { is_cut_short: true, ..expansion };
                }
            }
        }
        Expansion { omission: stepper.omission(), ..expansion }
    }

    /// The run to the violation in the state at `last`. The store has only the states, so each step
    /// is found again, and is renamed by the permutations of all later ones. This fails only if the
    /// budget ends.
    fn path_to(&self, last: usize) -> Option<Path<'p>> {
        let (ancestry, mut stepper) = (self.store.ancestry(last), self.stepper());
        let (mut state, mut bytes, mut steps) = (vec![], vec![], vec![]);
        for (parent, &child) in
            [None].into_iter().chain(ancestry.iter().copied().map(Some)).zip(&ancestry)
        {
            let step = self.enter(&mut stepper, parent).find_map(|rule| {
                stepper.moves(&self.program.rules[rule], |taken| {
                    let permutation = self.pack(&taken, &mut state, &mut bytes);
                    match bytes == self.store.states.get(child) {
                        true => ControlFlow::Break((
                            Frame { rule, cells: taken.cells.to_vec() },
                            permutation,
                        )),
                        false => ControlFlow::Continue(()),
                    }
                })
            });
            steps.push(step?);
        }
        self.enter(&mut stepper, Some(last));
        let (goal, cells) = stepper.failure(self.program)?;
        let mut renaming = self.symmetry.identity();
        for (frame, permutation) in steps.iter_mut().rev() {
            if let Some(permutation) = permutation {
                renaming = self.symmetry.composed(permutation, &renaming);
            }
            frame.cells = self.symmetry.permuted(&frame.cells, &renaming);
        }
        let frames = steps.into_iter().map(|step| step.0).collect();
        Some(Path::new(self.program, frames, cells, Some(goal)))
    }
}
