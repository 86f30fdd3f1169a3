//! A run in which every choice has been made, so that it can be replayed, shortened and shown.
//!
//! A search chooses the value of a cell when it first reads it, which may be many steps after the one
//! that left it free. Going backwards along the run carries each such value to where it came from.

use std::ops::ControlFlow;

use super::layout::{UNCHOSEN, UNTRACKED, Value};
use super::program::Program;
use super::stepper::{Move, Stepper};
use crate::backend::Budget;
use crate::tasks::machine::{FailingRun, RunStep};

/// The most branches for one rule of a replay. It branches only if a run has changed its course.
const REPLAY_BRANCHES: usize = 1000;

/// One step of a run.
#[derive(Clone)]
pub struct Frame {
    pub rule: usize,
    /// The state before the step, and then the inputs.
    pub cells: Vec<Value>,
}

/// A run from an initial state, in one instance.
#[derive(Clone)]
pub struct Path<'p> {
    program: &'p Program<'p>,
    /// The steps, the initial one first.
    frames: Vec<Frame>,
    last: Vec<Value>,
    /// The position of the goal that fails in the last state, if one does.
    pub goal: Option<usize>,
}

impl<'p> Path<'p> {
    /// The run that takes `frames` and ends in the state `last`. Cells that were never read get zero.
    pub(super) fn new(
        program: &'p Program,
        mut frames: Vec<Frame>,
        mut last: Vec<Value>,
        goal: Option<usize>,
    ) -> Self {
        let fill = |cells: &mut [Value], later: &[Value]| {
            for (address, cell) in
                cells.iter_mut().enumerate().filter(|(_, cell)| **cell == UNCHOSEN)
            {
                *cell = later.get(address).copied().filter(|&value| value > UNTRACKED).unwrap_or(0);
            }
        };
        last.truncate(program.layout.lasting);
        fill(&mut last, &[]);
        let mut later = &last[..];
        for Frame { rule, cells } in frames.iter_mut().rev() {
            for (input, target) in &program.rules[*rule].copies {
                fill(&mut cells[input.clone()], &later[*target..]);
            }
            fill(cells, later);
            later = &cells[..program.layout.lasting];
        }
        Path { program, frames, last, goal }
    }

    /// The number of transitions.
    pub fn length(&self) -> usize {
        self.frames.len().saturating_sub(1)
    }

    /// The position of the transition of each step.
    pub fn transitions(&self) -> impl Iterator<Item = usize> {
        self.frames[1..].iter().map(|frame| frame.rule - 1)
    }

    /// A run to a violation from which no step and no pair of steps can be left out, as far as
    /// `budget` lets that be tried. Random walks take many steps that do not matter.
    pub fn shortened(mut self, budget: &Budget) -> Self {
        loop {
            let count = self.frames.len();
            let sizes = std::iter::successors(Some(count / 2), |size| Some(size / 2));
            let stretches = sizes.take_while(|&size| size > 0).flat_map(|size| {
                (1..count).step_by(size).map(move |start| Vec::from_iter(start..start + size))
            });
            let pairs = (1..count)
                .flat_map(|first| (first + 1..count).map(move |other| vec![first, other]));
            let mut omissions = stretches.chain(pairs).take_while(|_| budget.check().is_ok());
            match omissions.find_map(|omitted| self.without(&omitted, budget)) {
                Some(shorter) => self = shorter,
                None => return self,
            }
        }
    }

    /// The run that makes the same choices but for the steps at `omitted`, if it ends in a violation.
    /// Steps that are no longer enabled are left out too.
    fn without(&self, omitted: &[usize], budget: &Budget) -> Option<Self> {
        let (program, lasting) = (self.program, self.program.layout.lasting);
        let mut stepper = Stepper::new(program, REPLAY_BRANCHES, budget);
        let (mut state, mut frames) = (self.frames[0].cells[..lasting].to_vec(), vec![]);
        for (position, Frame { rule, cells }) in self.frames.iter().enumerate() {
            stepper.enter(cells);
            stepper.enter(&state);
            let take = |taken: Move| {
                taken.apply(&mut state);
                ControlFlow::Break(Frame { rule: *rule, cells: taken.cells.to_vec() })
            };
            if omitted.contains(&position) {
                continue;
            }
            frames.extend(stepper.moves(&program.rules[*rule], take));
            frames.first().filter(|first| first.rule == 0)?;
            stepper.enter(&state);
            if let Some((goal, last)) = stepper.failure(program) {
                let path = Path::new(program, frames, last, Some(goal));
                return (path.length() < self.length()).then_some(path);
            }
        }
        None
    }

    /// The run as tables of terms. If no goal fails, it names the first.
    pub fn tabulated(&self) -> FailingRun {
        let (layout, machine) = (&self.program.layout, self.program.layout.machine);
        let states = self.frames[1..].iter().map(|frame| &frame.cells).chain([&self.last]);
        let step = |(frame, after): (&Frame, &Vec<Value>)| {
            let mut tables = layout.tables(&machine.state, after);
            tables.extend(layout.tables(&machine.steps[frame.rule].inputs, &frame.cells));
            RunStep { step: frame.rule, tables }
        };
        FailingRun {
            instance: layout.instance.clone(),
            goal: self.goal.unwrap_or(0),
            rigid: layout.tables(&machine.rigid, &self.last),
            steps: self.frames.iter().zip(states).map(step).collect(),
        }
    }
}
