//! Refutes axioms that are in no class, by instances over the ground terms.
//!
//! Each round first adds the instances that need no new term, as far as they contradict the
//! candidate. Then it adds those that any known term triggers, whose terms the next round knows. An
//! axiom that exceeds its quota of those is skipped for some rounds, each time for twice as many,
//! so that the other axioms make progress.
//!
//! ```text
//! axiom:    p(x) -> p(f(x))
//! goal:     p(a) and not p(f(f(f(a))))
//! rounds:   the instances at a, f(a) and f(f(a)) are added as their terms become known
//! ```
//!
//! The new terms would slow down the search for a model. So this search has a solver of its own,
//! and the two take turns.

use std::rc::Rc;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::refine::{Aim, Refiner, Round};
use crate::backend::{Context, Run};
use crate::engines::local::axiom::Axiom;
use crate::engines::local::chain::Locality;
use crate::engines::local::eager::EagerScope;
use crate::engines::local::theory::Theory;
use crate::engines::shared::Derivation;
use crate::logic::{Clause, Map, Problem, Sort};

/// However slow the machine, the search is not given up before one of these counts is reached.
const LEAST_ROUNDS: usize = 12;
const LEAST_INSTANCES: usize = 500;

/// The search for a refutation.
pub struct Refuter<'p> {
    pub refiner: Refiner<'p>,
    round: usize,
    /// For each axiom that has exceeded its quota: the round in which it comes back, and for how many
    /// rounds it was last skipped.
    waiting: Map<Clause, (usize, usize)>,
    /// The time that the turns have taken.
    pub spent: Duration,
}

/// How a turn ended.
pub enum Turn {
    /// As in [`Round::Refuted`].
    Refuted(Option<Vec<Derivation>>),
    Open,
    /// No axiom has a further instance.
    Exhausted,
}

impl<'p> Refuter<'p> {
    pub fn new(problem: &'p Problem, theory: Theory<'p>, context: &Context) -> Self {
        let mut refiner = Refiner::new(problem, theory, context);
        refiner.aim = Aim::Refutation;
        Refuter { refiner, round: 0, waiting: Map::default(), spent: Duration::ZERO }
    }

    pub fn has_had_least_effort(&self) -> bool {
        self.round >= LEAST_ROUNDS || self.refiner.theory.instance_count() >= LEAST_INSTANCES
    }

    /// Goes on for about `time`.
    pub fn turn(&mut self, time: Duration) -> Run<Turn> {
        let start = Instant::now();
        self.refiner.pause_at = Some(start + time);
        let turn = self.search();
        self.spent += start.elapsed();
        turn
    }

    /// The first round in which `axiom` may be instantiated again.
    fn comes_back(&self, axiom: &Axiom) -> usize {
        self.waiting.get(&axiom.clause).map_or(0, |wait| wait.0)
    }

    fn search(&mut self) -> Run<Turn> {
        let pool = &self.refiner.problem.pool;
        if self.spent.is_zero() {
            self.refiner.add_cheap_instances(EagerScope::AT_FIRST)?;
        }
        loop {
            let stable = match self.refiner.stabilise()? {
                Round::Refuted(lemmas) => return Ok(Turn::Refuted(lemmas)),
                Round::Paused => return Ok(Turn::Open),
                Round::GaveUp(_) => return Ok(Turn::Exhausted),
                Round::Stable(stable) => stable,
            };
            let mut axioms = vec![];
            for level in &stable.chain.levels {
                match &level.locality {
                    Locality::Recognised(_) => {}
                    // A rule that applies only predicates brings no new term, so the sweep covers it.
                    Locality::Unrecognised { search: Some(search), .. } => {
                        axioms.extend(search.rules.iter().filter(|rule| {
                            let terms = rule.clause.open_applications(pool);
                            terms.iter().any(|&term| pool.sort(term) != Sort::BOOL)
                        }))
                    }
                    Locality::Unrecognised { .. } => axioms.extend(&level.axioms),
                }
            }
            let rounds = axioms.iter().map(|axiom| self.comes_back(axiom)).sorted().dedup();
            let mut has_added = false;
            // A skipped axiom comes back early if no other axiom has anything to add.
            for round in rounds.collect_vec() {
                if has_added && round > self.round {
                    break;
                }
                self.round = self.round.max(round);
                let is_due = |axiom: &&Rc<Axiom>| self.comes_back(axiom) == round;
                let due = axioms.iter().copied().filter(is_due).cloned().collect_vec();
                let found = self.refiner.add_triggered_instances(&due, &stable.candidate)?;
                has_added |= found.has_added;
                for axiom in found.over_quota {
                    let (comes_back, wait) = self.waiting.entry(axiom.clause.clone()).or_default();
                    *wait = (*wait * 2).max(1);
                    *comes_back = self.round + 1 + *wait;
                }
            }
            self.round += 1;
            if !has_added {
                return Ok(Turn::Exhausted);
            }
        }
    }
}
