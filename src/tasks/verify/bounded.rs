//! Bounded model checking, by two searches that race.
//!
//! The search in [small instances](small) finds most violations first. The exact search decides the
//! runs of each length over all instances, and only it can show that there is no violation, or no
//! shorter one.
//!
//! ```text
//! small   finds a violation of 5 steps
//! exact   is told to stop after depth 4, and finds none
//! result  that violation, marked as a shortest one
//! ```

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use itertools::Itertools;

use super::induction::prove;
use super::small::{self, Outcome};
use super::unrolling::Unrolling;
use super::verifier::Verifier;
use super::violation::{Length, Violation};
use crate::backend::race::racing;
use crate::backend::{Context, Run, Slice, Stop};

use crate::kernel::{Answer, Replay, Verdict};

/// At this depth the exact search looks for invariants that every transition preserves. Shorter runs
/// cost about as much as that test does.
const INDUCTION_DEPTH: usize = 3;

/// How a search for a violation ended.
#[derive(Clone, Debug)]
pub enum Bounded {
    /// There is no violation up to this depth. The answer is the one with the weakest evidence.
    Safe(usize, Answer),
    Violated(Box<Violation>),
    /// There is no violation below this depth, and the answer says why the search ended there. The
    /// text says how much deeper it has got in small instances.
    Open(usize, Answer, Option<String>),
}

/// What one of the two searches found.
enum Finished {
    Small(Run<Outcome>),
    Exact(Run<Bounded>),
}

/// Looks for a violation within `most_steps` steps. The exact search starts after `head_start`, or
/// as soon as the small one has ended.
pub fn search(verifier: &Verifier, most_steps: usize, head_start: Duration) -> Run<Bounded> {
    let (for_small, for_exact) = (AtomicUsize::new(most_steps), AtomicUsize::new(most_steps));
    if !verifier.may_use_any_engine() {
        return exact(verifier, &for_exact);
    }
    let time = |slice| verifier.context.budget.time_for(slice);
    racing(&verifier.context.divided_among(2), |race| {
        race.start(|context| Finished::Small(small::search(&verifier.under(context), &for_small)));
        race.start_after(head_start, |context| {
            Finished::Exact(exact(&verifier.under(context), &for_exact))
        });
        let (mut small, mut whole, mut patience) = (None, None, Duration::MAX);
        let mut ruled_out = None;
        while let Some(result) = race.next_within(patience) {
            match result {
                Finished::Small(Err(stop @ Stop::Solver(_))) | Finished::Exact(Err(stop)) => {
                    return Err(stop);
                }
                Finished::Small(Ok(Outcome::Violated(violation)))
                    if violation.length == Length::Shortest =>
                {
                    return Ok(Bounded::Violated(violation));
                }
                Finished::Small(Ok(Outcome::Violated(violation))) => {
                    for_exact.store(violation.steps - 1, Ordering::Relaxed);
                    (small, patience) = (Some(violation), time(Slice::Long));
                }
                Finished::Small(Ok(Outcome::NotFound(instances))) => ruled_out = instances,
                Finished::Small(Err(_)) => {}
                Finished::Exact(Ok(bounded)) => {
                    match &bounded {
                        Bounded::Safe(..) => patience = Duration::ZERO,
                        Bounded::Open(..) => {}
                        Bounded::Violated(violation) => {
                            for_small.store(violation.steps, Ordering::Relaxed);
                            patience = time(Slice::Short);
                        }
                    }
                    whole = Some(bounded);
                }
            }
            race.hurry();
        }
        Ok(match joined(small, whole) {
            Bounded::Open(depth, answer, _) => Bounded::Open(depth, answer, ruled_out),
            settled => settled,
        })
    })
}

/// Combines the results of the two searches. Of two violations of the same length the small one is
/// preferred, since it is easier to read.
fn joined(small: Option<Box<Violation>>, whole: Option<Bounded>) -> Bounded {
    let Some(small) = small else {
        return whole.unwrap_or_else(|| Bounded::Open(0, Answer::unknown("no search ended"), None));
    };
    let cleared = match whole {
        Some(Bounded::Violated(shorter)) if shorter.steps < small.steps => {
            return Bounded::Violated(shorter);
        }
        Some(Bounded::Violated(violation)) => violation.steps,
        Some(Bounded::Safe(depth, _)) => depth + 1,
        Some(Bounded::Open(depth, ..)) => depth,
        None => 0,
    };
    let length = if cleared >= small.steps { Length::Shortest } else { Length::Unknown };
    Bounded::Violated(Box::new(small.known_to_be(length)))
}

/// Decides the runs of each length in turn, up to a length that another thread may lower.
fn exact(verifier: &Verifier, most_steps: &AtomicUsize) -> Run<Bounded> {
    let system = verifier.system;
    let transitions = (0..system.transitions.len()).collect_vec();
    let mut run = Unrolling::new(verifier);
    let pool = run.problem.pool.clone();
    let mut live = verifier.live_solver(&pool, &system.transitions);
    let mut weakest = Answer::unknown("the system has no invariant");
    let mut open = (0..system.invariants.len()).collect_vec();
    loop {
        let depth = run.steps.len();
        verifier.context.monitor.report(format!("looking at all runs of length {depth}"));
        if depth == INDUCTION_DEPTH && most_steps.load(Ordering::Relaxed) < usize::MAX {
            for (invariant, answers) in preserved(verifier)? {
                open.retain(|&other| other != invariant);
                weakest = answers.into_iter().fold(weakest, weaker);
            }
            if open.is_empty() {
                return Ok(Bounded::Safe(most_steps.load(Ordering::Relaxed), weakest));
            }
        }
        for &invariant in &open {
            let problem = run.violating(invariant);
            let mut answer = live.refute(&problem).map_or_else(|| verifier.check(&problem), Ok)?;
            // Once one proof has stayed quantified, the result is no better for the others.
            if weakest.replay() <= Some(Replay::Ground) || verifier.settings.demands.is_strict() {
                answer = verifier.grounded(&problem, answer)?;
            }
            if answer.verdict() == Verdict::Unsat {
                weakest = weaker(weakest, answer);
                continue;
            }
            return Ok(match Violation::of(&run, answer, invariant) {
                Ok(Ok(found)) => Bounded::Violated(Box::new(found.known_to_be(Length::Shortest))),
                Ok(Err(answer)) => Bounded::Open(depth, answer, None),
                Err(stop) => Bounded::Open(depth, Answer::from_run(Err(stop))?, None),
            });
        }
        if system.invariants.is_empty() {
            return Ok(Bounded::Open(most_steps.load(Ordering::Relaxed), weakest, None));
        }
        if depth >= most_steps.load(Ordering::Relaxed) {
            return Ok(Bounded::Safe(depth, weakest));
        }
        if let Err(limit) = run.add_step(&transitions) {
            return Ok(Bounded::Open(depth + 1, Answer::stopped(limit), None));
        }
    }
}

/// The one of two refutations that rests on less.
fn weaker(first: Answer, second: Answer) -> Answer {
    std::cmp::max_by_key(first, second, |answer| {
        (answer.bound().is_some(), answer.evidence(), answer.replay())
    })
}

/// The position of each invariant that all transitions are quickly shown to preserve, with those
/// proofs. Such a one is never the first to fail in a run, so longer runs need no query for it.
fn preserved(verifier: &Verifier) -> Run<Vec<(usize, Vec<Answer>)>> {
    let Verifier { system, context, .. } = *verifier;
    let (background, mut answers) = (&verifier.background.fork(), vec![]);
    let induct = |context: &Context| {
        prove(
            &Verifier { background, ..verifier.under(context) },
            |_| true,
            |settled| answers.push(settled.answer),
        )
    };
    if let Err(failure @ Stop::Solver(_)) = context.optional().attempt(Slice::Long, induct) {
        return Err(failure);
    }
    // The obligations come case by case, each with all invariants in their order.
    let count = system.invariants.len();
    let own = |invariant: usize| {
        (invariant, answers.iter().skip(invariant).step_by(count).cloned().collect_vec())
    };
    let holds = |(_, own): &(usize, Vec<Answer>)| {
        own.len() == system.transitions.len() + 1
            && own.iter().all(|answer| answer.verdict() == Verdict::Unsat)
    };
    Ok((0..count).map(own).filter(holds).collect())
}
