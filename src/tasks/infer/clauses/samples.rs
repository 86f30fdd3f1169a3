//! The states that every candidate must satisfy. A clause is tested on 64 of them at a time, with
//! one bit of a word for each.
//!
//! ```text
//! states in which p(x) is false, at x = 0    0110
//! states in which q(x) is false, at x = 0    0011
//! states that refute `p(x) or q(x)` there    0010
//! ```

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::atoms::Atoms;
use super::clause::{Clause, Literal};
use crate::tasks::infer::states::{Evaluator, FALSE, State, TRUE, Value};

/// Why a state is a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// A run from an initial state reaches it.
    Reached,
    /// It follows a state that no clause of the current grammar excludes. It may be unreachable, so
    /// it is forgotten when the grammar changes.
    Assumed,
}

/// The samples of one location.
#[derive(Default)]
pub struct Samples {
    batches: Vec<Batch>,
    /// The hashes of the samples, which keep duplicates out.
    seen: FxHashSet<u64>,
    /// The batch that refuted the last clause. The next one is often much like it.
    last_refuting: usize,
}

/// Up to 64 states in which each sort has the same size, so that they share their assignments.
struct Batch {
    standing: Standing,
    states: Vec<State>,
    /// The table of each test that has been evaluated, by its number.
    tables: FxHashMap<usize, Table>,
}

/// For each assignment to the variables of a test, the states in which it is false and true.
#[derive(Default)]
struct Table {
    /// How many states of the batch the masks cover.
    states: usize,
    masks: Vec<[u64; 2]>,
}

/// A sample in which a clause fails, with the values of its variables.
pub struct Refutation<'s> {
    pub state: &'s State,
    pub values: Vec<Value>,
}

impl Samples {
    /// Adds `state` unless it is known, and tells whether it was new.
    pub fn add(&mut self, state: State, standing: Standing) -> bool {
        let values = state.cells.iter().chain(&state.layout.ranges[0]);
        let key = (sizes(&state), values.map(|value| value.to_bits()).collect_vec());
        if !self.seen.insert(FxBuildHasher.hash_one((key, standing == Standing::Reached))) {
            return false;
        }
        let has_room = |batch: &&mut Batch| {
            batch.standing == standing
                && batch.states.len() < 64
                && sizes(&batch.states[0]) == sizes(&state)
        };
        let tables = FxHashMap::default();
        match self.batches.iter_mut().rfind(has_room) {
            Some(batch) => batch.states.push(state),
            None => self.batches.push(Batch { standing, states: vec![state], tables }),
        }
        true
    }

    pub fn states(&self) -> impl Iterator<Item = &State> {
        self.batches.iter().flat_map(|batch| &batch.states)
    }

    pub fn forget_assumed(&mut self) {
        self.batches.retain(|batch| batch.standing == Standing::Reached);
        self.seen.clear();
    }

    /// Finds a sample in which `clause` is false. An atom whose value is not known refutes nothing.
    pub fn refute(&mut self, clause: &Clause, atoms: &Atoms) -> Option<Refutation<'_>> {
        let count = self.batches.len();
        let (position, (state, assignment)) = (0..count)
            .map(|offset| (self.last_refuting + offset) % count)
            .find_map(|position| Some((position, self.batches[position].refute(clause, atoms)?)))?;
        self.last_refuting = position;
        let state = &self.batches[position].states[state];
        let values =
            clause.sorts.iter().zip(assignment).map(|(&sort, at)| state.layout.ranges[sort][at]);
        Some(Refutation { state, values: values.collect() })
    }
}

fn sizes(state: &State) -> Vec<usize> {
    state.layout.ranges.iter().map(Vec::len).collect()
}

impl Batch {
    /// The position of a state in which `clause` fails, and of the values of its variables.
    fn refute(&mut self, clause: &Clause, atoms: &Atoms) -> Option<(usize, Vec<usize>)> {
        let inner = clause.cube.iter().flat_map(|cube| &cube.literals);
        for literal in clause.literals.iter().chain(inner) {
            self.fill(literal.atom.test, atoms);
        }
        let ranges = &self.states[0].layout.ranges;
        let sorts = clause.sorts.iter().chain(clause.cube.as_ref().map(|cube| &cube.sort));
        let sizes = sorts.map(|&sort| ranges[sort].len()).collect_vec();
        let column = |literal| Column { literal, masks: &self.tables[&literal.atom.test].masks };
        let mut stages = vec![vec![]; clause.sorts.len() + 1];
        for literal in &clause.literals {
            let stage = literal.atom.arguments.iter().max().map_or(0, |last| last + 1);
            stages[stage].push(column(literal));
        }
        let cube = clause.cube.as_ref().map(|cube| cube.literals.iter().map(column).collect());
        let mut scan = Scan { stages, cube, assignment: vec![0; sizes.len()], sizes };
        let failing = scan.descend(0, u64::MAX >> (64 - self.states.len()));
        (failing != 0).then(|| (failing.trailing_zeros() as usize, scan.assignment))
    }

    /// Brings the table of `test` up to date.
    fn fill(&mut self, test: usize, atoms: &Atoms) {
        let (table, test) = (self.tables.entry(test).or_default(), atoms.test(test));
        let mut bound = vec![0.0; test.sorts.len()];
        for (bit, state) in self.states.iter().enumerate().skip(table.states) {
            let ranges = &state.layout.ranges;
            table.masks.resize(test.sorts.iter().map(|&sort| ranges[sort].len()).product(), [0; 2]);
            for (mut rest, masks) in table.masks.iter_mut().enumerate() {
                for (at, &sort) in bound.iter_mut().zip(&test.sorts).rev() {
                    *at = ranges[sort][rest % ranges[sort].len()];
                    rest /= ranges[sort].len();
                }
                let value = Evaluator { state, bound: &mut bound }.value(&test.code);
                masks[0] |= u64::from(value == FALSE) << bit;
                masks[1] |= u64::from(value == TRUE) << bit;
            }
        }
        table.states = self.states.len();
    }
}

/// A literal with its table.
#[derive(Clone, Copy)]
struct Column<'b> {
    literal: &'b Literal,
    masks: &'b [[u64; 2]],
}

/// A search through the assignments for one that falsifies a clause.
struct Scan<'b> {
    /// Entry `n` has the literals that can be evaluated once the first `n` variables have values,
    /// and no sooner.
    stages: Vec<Vec<Column<'b>>>,
    cube: Option<Vec<Column<'b>>>,
    sizes: Vec<usize>,
    assignment: Vec<usize>,
}

impl Scan<'_> {
    /// Tries all values for the variables from `stage` on. `suspects` has the states in which all
    /// earlier literals are false. The result has those in which the whole clause is false, under
    /// the first assignment for which there are any.
    fn descend(&mut self, stage: usize, suspects: u64) -> u64 {
        let falsify = |suspects: u64, column: &Column| suspects & self.where_false(column);
        let mut suspects = self.stages[stage].iter().fold(suspects, falsify);
        let is_last = stage + 1 == self.stages.len();
        if suspects == 0 || is_last && self.cube.is_none() {
            return suspects;
        }
        for value in 0..self.sizes[stage] {
            self.assignment[stage] = value;
            if is_last {
                let columns = self.cube.iter().flatten();
                suspects &= columns.fold(0, |any, column| any | self.where_false(column));
            } else if let failing @ 1.. = self.descend(stage + 1, suspects) {
                return failing;
            }
        }
        if is_last { suspects } else { 0 }
    }

    fn where_false(&self, Column { literal, masks }: &Column) -> u64 {
        let arguments = literal.atom.arguments.iter();
        let entry = arguments.fold(0, |entry, &x| entry * self.sizes[x] + self.assignment[x]);
        masks[entry][usize::from(!literal.is_positive)]
    }
}
