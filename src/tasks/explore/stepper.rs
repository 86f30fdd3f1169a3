//! The successors of a state.
//!
//! Inputs, rigid symbols and the parts of the state that `init` leaves free all start without a
//! value. A cell gets one when a rule first needs it, and the search then branches on that cell:
//!
//! ```text
//! rule       assume at(t) = waiting and 0 <= k < 2
//! evaluate   needs t               branch on its elements
//! t = 0      is false              this branch ends, and k is never chosen
//! t = 1      needs k               its interval is 0..1, which gives two successors
//! ```
//!
//! A number without both bounds gets only a few values. The search then records that it has left
//! something out, and can no longer show that a system is safe.

use std::fmt;
use std::ops::ControlFlow;

use fastrand::Rng;
use itertools::Itertools;

use super::evaluator::{Evaluator, Gap};
use super::interval::Interval;
use super::layout::{Domain, FALSE, UNCHOSEN, UNIT, UNTRACKED, Value, is_in_range};
use super::program::{NextValue, Program, Rule, Update};
use crate::backend::Budget;
use crate::logic::recurse;

/// The most values of an integer that has both bounds.
const MOST_VALUES: u64 = 1 << 16;

/// Why a search has not looked at every run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Omission {
    /// Only some values were tried for the symbol of this name.
    Values(String),
    Quantifier,
    Untracked,
    /// A state has more successors than the search was to try.
    Successors,
}

impl fmt::Display for Omission {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Omission::Values(name) => write!(f, "`{name}` has too many values to try them all"),
            Omission::Quantifier => f.write_str("a quantifier over the integers lacks a bound"),
            Omission::Untracked => write!(
                f,
                "a run needs an index far from zero, a division by zero, a huge number, or a real that is no multiple of 1/{UNIT}",
            ),
            Omission::Successors => f.write_str("a state has too many successors"),
        }
    }
}

/// One way to take a rule.
pub struct Move<'s> {
    /// The state before and the inputs, with the values that were chosen for this move.
    pub cells: &'s [Value],
    writes: &'s [(usize, Value)],
    lasting: usize,
}

/// Takes the rules of a program from one state.
pub struct Stepper<'p> {
    evaluator: Evaluator<'p>,
    /// The cells that the current move changes, with their next values.
    writes: Vec<(usize, Value)>,
    /// With a generator, the values of a cell are tried in a random order.
    pub rng: Option<Rng>,
    /// The most branches that are tried for one rule in one state.
    pub most_branches: usize,
    branches: usize,
    omission: Option<Omission>,
    /// How often a guard or a goal had no value, since it needed one that is not tracked.
    pub untracked: usize,
}

impl Move<'_> {
    pub fn is_idle(&self) -> bool {
        self.writes.is_empty()
    }

    /// Puts the state after this move into `state`.
    pub fn apply(&self, state: &mut Vec<Value>) {
        state.clear();
        state.extend_from_slice(&self.cells[..self.lasting]);
        self.writes.iter().for_each(|&(address, value)| state[address] = value);
    }
}

impl<'p> Stepper<'p> {
    /// A stepper in the state of which nothing is known. The initial rule is taken from there.
    pub fn new(program: &'p Program, most_branches: usize, budget: &'p Budget) -> Self {
        let evaluator = Evaluator::new(&program.layout, budget);
        Stepper {
            evaluator,
            writes: vec![],
            rng: None,
            most_branches,
            branches: 0,
            omission: None,
            untracked: 0,
        }
    }

    /// The cells of the state, and after them those of the inputs.
    pub fn cells(&mut self) -> &mut [Value] {
        &mut self.evaluator.cells
    }

    pub fn enter(&mut self, state: &[Value]) {
        self.cells()[..state.len()].copy_from_slice(state);
    }

    /// The first reason why some move may have been missed.
    pub fn omission(&self) -> Option<Omission> {
        self.omission.clone().or(self.evaluator.has_guessed.then_some(Omission::Quantifier))
    }

    /// Shows each way to take `rule` to `visit`, until that breaks off.
    pub fn moves<T>(
        &mut self,
        rule: &Rule,
        mut visit: impl FnMut(Move) -> ControlFlow<T>,
    ) -> Option<T> {
        self.branches = 0;
        self.search(rule, &mut visit).break_value()
    }

    /// The first of the goals that can fail in this state, with the cells that make it fail.
    pub fn failure(&mut self, program: &Program) -> Option<(usize, Vec<Value>)> {
        program.failures.iter().enumerate().find_map(|(goal, rule)| {
            self.moves(rule, |found| ControlFlow::Break((goal, found.cells.to_vec())))
        })
    }

    fn search<T>(
        &mut self,
        rule: &Rule,
        visit: &mut impl FnMut(Move) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let outcome = match self.evaluator.value(&rule.guard) {
            Ok(FALSE) => return ControlFlow::Continue(()),
            Ok(_) => self.compute_writes(rule),
            Err(gap) => Err(gap),
        };
        match outcome {
            Ok(()) => {
                let Evaluator { cells, layout, .. } = &self.evaluator;
                visit(Move { cells, writes: &self.writes, lasting: layout.lasting })
            }
            Err(Gap::Choice(address)) => {
                let count = self.evaluator.layout.domains[address as usize].count().unwrap_or(0);
                let first = self.rng.as_mut().map_or(0, |rng| rng.usize(..count));
                let values = (first..count).chain(0..first).map(|value| value as Value);
                self.branch(address as usize, values, rule, visit)
            }
            Err(gap @ Gap::Number(address)) => {
                let interval = self.evaluator.interval(&rule.guard, true, gap);
                let mut values = self.numbers(address as usize, interval);
                self.rng.iter_mut().for_each(|rng| rng.shuffle(&mut values));
                self.branch(address as usize, values.into_iter(), rule, visit)
            }
            Err(Gap::Variable | Gap::Untracked) => {
                self.omission.get_or_insert(Omission::Untracked);
                self.untracked += 1;
                ControlFlow::Continue(())
            }
        }
    }

    fn branch<T>(
        &mut self,
        address: usize,
        mut values: impl Iterator<Item = Value>,
        rule: &Rule,
        visit: &mut impl FnMut(Move) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let try_value = |value: Value| {
            self.branches += 1;
            if self.branches > self.most_branches || self.evaluator.is_out_of_time() {
                self.omission.get_or_insert(Omission::Successors);
                return ControlFlow::Continue(());
            }
            self.evaluator.cells[address] = value;
            self.search(rule, visit)
        };
        let flow = recurse(|| values.try_for_each(try_value));
        self.evaluator.cells[address] = UNCHOSEN;
        flow
    }

    /// The values to try for the numeric cell at `address`: all of `interval` if that is possible,
    /// and otherwise some near its ends, or near zero.
    fn numbers(&mut self, address: usize, interval: Interval) -> Vec<Value> {
        let layout = self.evaluator.layout;
        let (is_real, width) = (layout.domains[address] == Domain::Reals, layout.instance.width);
        let (low, high) = interval.bounds();
        if let (Some(low), Some(high)) = (low, high)
            && (high <= low || !is_real && high.abs_diff(low) < MOST_VALUES)
        {
            return (low..=high).collect();
        }
        self.omission.get_or_insert_with(|| {
            let owner = layout.blocks.iter().find(|(_, block)| block.cells.contains(&address));
            let name = owner.map(|(&symbol, _)| layout.machine.pool.symbol(symbol).name.clone());
            Omission::Values(name.unwrap_or_default())
        });
        let distances = match is_real {
            true => vec![0, UNIT, width * UNIT],
            false => (0..=width).collect(),
        };
        let from = |end: Value, sign: Value| distances.iter().map(move |far| end + sign * far);
        let mut values = match (low, high) {
            (None, None) => from(0, 1).chain(from(0, -1).take(2)).collect_vec(),
            _ => low
                .iter()
                .flat_map(|&end| from(end, 1))
                .chain(high.iter().flat_map(|&end| from(end, -1)))
                .collect(),
        };
        if let (Some(low), Some(high)) = (low, high)
            && high.abs_diff(low) <= UNIT.unsigned_abs()
        {
            values.push(low.midpoint(high));
        }
        values
            .retain(|&value| is_in_range(value) && (interval.low..=interval.high).contains(&value));
        values.into_iter().unique().collect()
    }

    fn compute_writes(&mut self, rule: &Rule) -> Result<(), Gap> {
        self.writes.clear();
        for update in &rule.updates {
            let outcome = self.write(update, 0);
            self.evaluator.bound.clear();
            outcome?;
        }
        let cells = &self.evaluator.cells;
        for (input, target) in &rule.copies {
            let pairs = (*target..).zip(cells[input.clone()].iter().copied());
            self.writes.extend(pairs.filter(|&(address, value)| cells[address] != value));
        }
        Ok(())
    }

    /// Adds the writes of `update` whose first arguments are the values of the bound variables. Those
    /// lead to `position` in the block.
    fn write(&mut self, update: &Update, position: usize) -> Result<(), Gap> {
        let depth = self.evaluator.bound.len();
        let Some(&axis) = update.block.axes.get(depth) else {
            let address = update.block.cells.start + position;
            let value = match self.next_value(&update.value) {
                Err(Gap::Untracked) => Some(UNTRACKED),
                other => other?,
            };
            let change = value.filter(|&value| value != self.evaluator.cells[address]);
            self.writes.extend(change.map(|value| (address, value)));
            return Ok(());
        };
        let write_at = |stepper: &mut Self, at: Value| {
            // A cell beyond the window is never read, so it need not be written.
            let Some(offset) = axis.position(at) else { return Ok(()) };
            stepper.evaluator.bound.push(at);
            stepper.write(update, position * axis.count + offset)?;
            stepper.evaluator.bound.pop();
            Ok(())
        };
        let Some(points) = &update.points[depth] else {
            return axis.values().try_for_each(|at| write_at(self, at));
        };
        points.iter().try_for_each(|point| {
            let at = self.evaluator.value(point)?;
            write_at(self, at)
        })
    }

    fn next_value(&mut self, value: &NextValue) -> Result<Option<Value>, Gap> {
        match value {
            NextValue::Kept => Ok(None),
            NextValue::Computed(term) => self.evaluator.value(term).map(Some),
            NextValue::If(condition, branches) => {
                let is_false = self.evaluator.value(condition)? == FALSE;
                self.next_value(&branches[usize::from(is_false)])
            }
        }
    }
}
