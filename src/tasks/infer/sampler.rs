//! Collects the states that every invariant must admit, by random walks through the machine.

use fastrand::Rng;

use super::clauses::{Samples, Standing};
use super::states::{Code, Evaluator, FALSE, Signature, Simulator, State};
use crate::backend::{Budget, Limit};

/// Sampling ends when walks without a new state have outweighed the others by this many, since a
/// small state space is then probably exhausted. A walk with a new state offsets two of them.
const IDLE_WALKS: usize = 100;
/// The number of walks from a state that a solver has found. Its successors refute further lemmas,
/// each of which would otherwise cost a query.
const WALKS_PER_SAMPLE: usize = 3;
/// The most steps of a walk, used in rotation. Long walks reach deep states, and short ones keep
/// the early states from being crowded out.
const LENGTHS: [usize; 4] = [8, 24, 48, 120];

/// The samples of all locations, and the simulator that adds to them.
pub struct Sampler<'m> {
    signature: &'m Signature<'m>,
    pub simulator: Simulator<'m>,
    /// The samples of each location.
    pub samples: Vec<Samples>,
    /// The goals of each location.
    goals: Vec<Vec<Code>>,
    /// How many samples the walks from initial states have added.
    reached: usize,
    /// How many were last asked for. The same request is not served twice.
    wanted: usize,
    /// Whether the machine has numbers. The states of one run then have much in common by chance,
    /// so only some are kept, and more runs are made.
    is_thinned: bool,
    rng: Rng,
}

impl<'m> Sampler<'m> {
    pub fn new(signature: &'m Signature, budget: &'m Budget) -> Self {
        let locations = signature.machine.locations.iter();
        let goals = locations.clone().map(|location| Code::of_all(signature, &location.goals));
        let is_number = |&symbol: &_| signature.pool.symbol(symbol).result.is_numeric();
        Sampler {
            signature,
            simulator: Simulator::new(signature, budget),
            samples: locations.map(|_| Samples::default()).collect(),
            goals: goals.collect(),
            reached: 0,
            wanted: 0,
            is_thinned: signature.symbols.iter().any(is_number),
            rng: Rng::with_seed(0),
        }
    }

    /// Walks from initial states until there are `wanted` samples, or hardly any new ones come.
    pub fn explore(&mut self, wanted: usize) -> Result<(), Limit> {
        if std::mem::replace(&mut self.wanted, wanted) == wanted {
            return Ok(());
        }
        let mut idle = 0;
        for length in LENGTHS.into_iter().cycle() {
            self.simulator.budget.check()?;
            if self.reached >= wanted || idle > IDLE_WALKS {
                break;
            }
            let before = self.reached;
            if let Some(state) = self.simulator.random_instance() {
                self.walk(None, state, length, Standing::Reached);
            }
            idle = if self.reached == before { idle + 1 } else { idle.saturating_sub(2) };
        }
        Ok(())
    }

    /// Takes `state` and some of its successors as samples. Tells whether all satisfy the goals.
    pub fn admit(&mut self, location: usize, state: State, standing: Standing) -> bool {
        if breaks(&self.goals[location], &state) {
            return false;
        }
        self.samples[location].add(state.lasting(self.signature), standing);
        (0..WALKS_PER_SAMPLE)
            .all(|_| self.walk(Some(location), state.clone(), LENGTHS[0], standing))
    }

    /// Adds the states of one walk to the samples. Tells whether they satisfy the goals.
    fn walk(
        &mut self,
        from: Option<usize>,
        state: State,
        length: usize,
        standing: Standing,
    ) -> bool {
        let (mut time, mut is_safe) = (0, true);
        self.simulator.walk(from, state, length, |location, state| {
            time += 1;
            if self.is_thinned && from.is_none() && self.rng.usize(..2 + time / 4) > 0 {
                return true;
            }
            is_safe = !breaks(&self.goals[location], state);
            let is_new =
                is_safe && self.samples[location].add(state.lasting(self.signature), standing);
            self.reached += usize::from(is_new && from.is_none());
            is_safe
        });
        is_safe
    }
}

fn breaks(goals: &[Code], state: &State) -> bool {
    goals.iter().any(|goal| Evaluator { state, bound: &mut vec![] }.value(goal) == FALSE)
}
