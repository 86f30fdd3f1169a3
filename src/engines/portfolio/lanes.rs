//! Keeps to a schedule: which turn is due, given those that are running and those that have ended.
//!
//! A lane is a queue of turns, of which one runs at a time. A turn that runs out of time is queued
//! again with three times as long, behind all first turns.
//!
//! ```text
//! schedule   direct for 1 s, induction for 1 s
//! turns      direct 1 s, induction 1 s, direct 3 s, induction 3 s, direct 9 s, ...
//! ```

use std::collections::VecDeque;
use std::time::Duration;

use super::schedule::{Entrant, Schedule};
use crate::backend::{Budget, GROWTH};

/// One of the two queues of a [`Schedule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    Solvers,
    Engines,
}

/// One run of an entrant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub entrant: Entrant,
    pub time: Option<Duration>,
    lane: Lane,
    /// How many turns the entrant has had before.
    round: u32,
}

impl Slot {
    /// Repeated turns are taken in the order of this value, so that as many as possible fit into
    /// the time. A side strategy that has failed twice seldom succeeds, and waits longer.
    fn rank(&self) -> Option<Duration> {
        let factor = if self.round < 2 || self.entrant.is_main() { 1 } else { GROWTH };
        self.time.filter(|_| self.round > 0).map(|time| time.saturating_mul(factor))
    }
}

/// The turns that are to come, and the lanes that are busy.
pub struct Lanes {
    /// The first turns in the order of the schedule, and then the repeated ones.
    waiting: VecDeque<Slot>,
    busy: Vec<Lane>,
    cores: usize,
}

impl Lanes {
    pub fn new(
        schedule: &Schedule,
        is_wanted: impl Fn(Entrant) -> bool,
        budget: &Budget,
        cores: usize,
    ) -> Lanes {
        let lanes = [(Lane::Solvers, schedule.solvers), (Lane::Engines, schedule.engines)];
        let slots = lanes.into_iter().flat_map(|(lane, turns)| {
            turns.iter().map(move |&(entrant, slice)| {
                let time = slice.map(|slice| budget.time_for(slice));
                Slot { entrant, time, lane, round: 0 }
            })
        });
        Lanes {
            waiting: slots.filter(|slot| is_wanted(slot.entrant)).collect(),
            busy: vec![],
            cores,
        }
    }

    /// The next turn of `lane`, unless that is busy. Once its own first turns are used up, it takes
    /// whichever turn has the first place in the queue.
    pub fn next_in(&mut self, lane: Lane) -> Option<Slot> {
        (!self.busy.contains(&lane)).then(|| self.take(lane))?
    }

    /// A further turn, if a core is free for it.
    pub fn next_beside(&mut self) -> Option<Slot> {
        let load = |lane: &Lane| self.busy.iter().filter(|busy| *busy == lane).count();
        let lane = [Lane::Solvers, Lane::Engines].into_iter().min_by_key(load)?;
        (self.busy.len() < self.cores).then(|| self.take(lane))?
    }

    fn take(&mut self, lane: Lane) -> Option<Slot> {
        let own = self.waiting.iter().position(|slot| slot.round == 0 && slot.lane == lane);
        let slot = self.waiting.remove(own.unwrap_or(0))?;
        self.busy.push(lane);
        // If nobody else waits for a turn, there is no reason to end this one.
        let is_last = self.waiting.is_empty();
        Some(Slot { lane, time: slot.time.filter(|_| !is_last), ..slot })
    }

    /// Frees the lane of `slot`. If the turn has run out of time, a longer one is queued.
    pub fn end(&mut self, slot: Slot, is_cut_short: bool) {
        if let Some(position) = self.busy.iter().position(|&lane| lane == slot.lane) {
            self.busy.swap_remove(position);
        }
        if let Some(time) = slot.time.filter(|_| is_cut_short) {
            let time = Some(time.saturating_mul(GROWTH));
            let again = Slot { time, round: slot.round + 1, ..slot };
            let position = self.waiting.iter().position(|other| other.rank() > again.rank());
            self.waiting.insert(position.unwrap_or(self.waiting.len()), again);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::settings::Engine::*;
    use super::*;
    use crate::backend::slice::Slice::Glance;
    use Entrant::Of;

    const SCHEDULE: Schedule = Schedule {
        solvers: &[(Of(Direct), Some(Glance)), (Of(Induction), Some(Glance))],
        engines: &[(Of(Local), Some(Glance)), (Of(Infinite), None)],
    };

    #[test]
    fn on_one_core_nobody_starves_behind_an_endless_turn() {
        let mut lanes = Lanes::new(&SCHEDULE, |_| true, &Budget::default(), 1);
        let local = lanes.next_in(Lane::Engines).unwrap();
        lanes.end(local, true);
        assert_eq!(lanes.next_in(Lane::Engines).unwrap().entrant, Of(Infinite));
        assert_eq!((lanes.next_in(Lane::Engines), lanes.next_beside()), (None, None));

        let turn = |_| {
            let slot = lanes.next_in(Lane::Solvers).unwrap();
            lanes.end(slot, true);
            (
                slot.entrant.engine(),
                slot.time.unwrap().as_millis() / local.time.unwrap().as_millis(),
            )
        };
        let expected = [
            (Direct, 1),
            (Induction, 1),
            (Local, 3),
            (Direct, 3),
            (Induction, 3),
            (Local, 9),
            (Direct, 9),
            (Induction, 9),
            (Local, 27),
        ];
        assert_eq!([(); 9].map(turn), expected);
    }

    #[test]
    fn free_cores_take_the_turns_that_wait() {
        let mut lanes =
            Lanes::new(&SCHEDULE, |entrant| entrant != Of(Direct), &Budget::default(), 8);
        let started = std::iter::from_fn(|| lanes.next_beside()).map(|slot| slot.entrant.engine());
        assert_eq!(Vec::from_iter(started), [Induction, Local, Infinite]);
    }
}
