//! Random walks, which reach states that lie too deep for a breadth-first search.
//!
//! Each walk has weights of its own for the transitions (swarm testing, Groce and others, 2012). With
//! equal weights, a run that needs many steps of one kind would hardly ever come up.

use std::ops::ControlFlow;

use fastrand::Rng;
use itertools::Itertools;

use super::layout::UNCHOSEN;
use super::path::{Frame, Path};
use super::program::Program;
use super::stepper::{Move, Stepper};
use crate::backend::Budget;

/// The weight of each transition in a walk is drawn from this list.
const WEIGHTS: [f64; 6] = [0.05, 1.0, 1.0, 1.0, 3.0, 9.0];

/// The most branches in the search for an initial state. A fresh start is better than a long search
/// below a first choice that was bad.
const INITIAL_BRANCHES: usize = 5000;

/// The most branches in the search for one way to take a transition.
const STEP_BRANCHES: usize = 1000;

/// Walks through one instance. The same seed gives the same walks.
pub struct Walker<'p> {
    program: &'p Program<'p>,
    budget: &'p Budget,
    rng: Rng,
    /// The number of walks that have avoided a step or a state, since it has a value that is not tracked.
    pub incomplete: usize,
}

impl<'p> Walker<'p> {
    pub fn new(program: &'p Program, seed: u64, budget: &'p Budget) -> Self {
        Walker { program, budget, rng: Rng::with_seed(seed), incomplete: 0 }
    }

    /// A run of up to `length` transitions, if an initial state is found. It ends early at a
    /// violation, or where no transition is found that changes the state.
    pub fn walk(&mut self, length: usize) -> Option<Path<'p>> {
        let Walker { program, budget, ref mut rng, .. } = *self;
        let mut stepper = Stepper::new(program, INITIAL_BRANCHES, budget);
        stepper.rng = Some(rng.fork());
        let weights =
            program.rules.iter().map(|_| WEIGHTS[rng.usize(..WEIGHTS.len())]).collect_vec();
        let (mut state, mut frames) = (vec![UNCHOSEN; program.layout.lasting], vec![]);
        let mut order = vec![(0.0, 0)];
        while frames.len() <= length && budget.check().is_ok() {
            let try_rule = |&(_, rule): &(f64, usize)| {
                stepper.moves(&program.rules[rule], |taken: Move| {
                    if taken.is_idle() && rule > 0 {
                        return ControlFlow::Continue(());
                    }
                    taken.apply(&mut state);
                    ControlFlow::Break(Frame { rule, cells: taken.cells.to_vec() })
                })
            };
            let Some(frame) = order.iter().find_map(try_rule) else { break };
            frames.push(frame);
            stepper.most_branches = STEP_BRANCHES;
            stepper.enter(&state);
            let untracked = stepper.untracked;
            if let Some((goal, last)) = stepper.failure(program) {
                return Some(Path::new(program, frames, last, Some(goal)));
            }
            if stepper.untracked > untracked {
                // The goals may fail in this state, so the walk ends before it.
                state = frames.pop()?.cells;
                break;
            }
            // The transitions are tried in the order of exponential delays, whose rates are the weights.
            order.clear();
            order.extend((1..weights.len()).map(|rule| (-rng.f64().ln() / weights[rule], rule)));
            order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        }
        self.incomplete += usize::from(stepper.untracked > 0);
        (!frames.is_empty()).then(|| Path::new(program, frames, state, None))
    }
}
