//! Several entrants on one problem. The first justified answer wins, and the others are killed.

use std::collections::BTreeMap;
use std::time::Instant;

use super::arbiter::Arbiter;
use super::lanes::{Lane, Lanes, Slot};
use super::run::run_alone;
use super::schedule::{Entrant, Schedule};
use super::settings::{Direct, Engine, Settings};
use crate::backend::race::racing;
use crate::backend::{Context, Event, Limit, Slice, SolverError};
use crate::kernel::{Answer, Verdict};
use crate::logic::Problem;

type Attempt = Result<Answer, SolverError>;

const LOCAL: Entrant = Entrant::Of(Engine::Local);

pub fn race(
    problem: &Problem,
    settings: &Settings,
    context: &Context,
) -> Result<(Answer, Engine), SolverError> {
    // Each entrant has a pool of its own, so that its result does not depend on the others' timing.
    let untouched = problem.fork();
    let copy = |entrant| if entrant == LOCAL { problem.clone() } else { untouched.fork() };
    race_on(problem, copy, settings, context)
}

/// Like [`race`], but all entrants share the pool of `problem`. So the evidence can be joined with
/// other evidence over that pool.
pub fn on_one_pool(problem: &Problem, settings: &Settings, context: &Context) -> Attempt {
    let direct = if settings.direct == Direct::Plain { Direct::Plain } else { Direct::Guided };
    let settings = Settings { direct, ..settings.clone() };
    Ok(race_on(problem, |_| problem.clone(), &settings, context)?.0)
}

fn race_on(
    problem: &Problem,
    copy: impl Fn(Entrant) -> Problem,
    settings: &Settings,
    context: &Context,
) -> Result<(Answer, Engine), SolverError> {
    let wait = context.budget.time_for(Slice::Wait);
    let is_wanted = |entrant: Entrant| match entrant {
        Entrant::Of(Engine::Direct) => settings.direct != Direct::Elsewhere,
        Entrant::Of(_) => true,
        Entrant::Solver(mode) => context.solvers.offers(mode.solver()),
    };
    let mut lanes =
        Lanes::new(&Schedule::of(problem), is_wanted, &context.budget, context.cores.0.get());
    let start = Instant::now();
    let (mut attempts, mut arbiter) = (BTreeMap::new(), Arbiter::new(settings.demands, context));

    // The lanes repeat a turn that runs out, so the context is marked as optional, and no caller
    // repeats the whole race for that.
    let winner = racing(&context.optional().divided_among(2), |race| {
        loop {
            // The local engine gives the best evidence, so it has a head start. The exception is an
            // SMT-LIB script, which was written for a solver.
            let is_open = start.elapsed() >= wait || attempts.contains_key(&LOCAL);
            let solvers_run = is_open || settings.direct == Direct::Guided;
            while context.budget.check().is_ok()
                && let Some(slot) = (solvers_run.then(|| lanes.next_in(Lane::Solvers)).flatten())
                    .or_else(|| lanes.next_in(Lane::Engines))
                    .or_else(|| is_open.then(|| lanes.next_beside())?)
            {
                let own = copy(slot.entrant);
                race.start(move |context| (slot, take_turn(slot, own, settings, context)));
            }

            if race.running == 0 || arbiter.patience().is_zero() {
                break arbiter.into_held();
            }
            let Some((slot, attempt)) = race.next_within(wait) else {
                continue;
            };
            lanes.end(slot, attempt.as_ref().is_ok_and(|answer| answer.limit == Some(Limit::Time)));
            match attempt {
                Ok(answer) if Arbiter::is_conclusive(&answer) => {
                    if let winner @ Some(_) = arbiter.offer(answer, slot.entrant) {
                        break winner;
                    }
                }
                attempt => drop(attempts.insert(slot.entrant, attempt)),
            }
        }
    });
    winner.map_or_else(|| why_not(attempts, context), Ok)
}

fn take_turn(
    Slot { entrant, time, .. }: Slot,
    problem: Problem,
    settings: &Settings,
    context: &Context,
) -> Attempt {
    let (start, mut settings) = (Instant::now(), settings.clone());
    // The local engine is never stopped on a problem that it decides.
    settings.local.time_without_locality = time;
    let share = context.share(time.filter(|_| entrant != LOCAL));
    let mut attempt = run_alone(entrant, problem, settings, on_one_pool, &share);
    for answer in attempt.iter_mut().filter(|answer| answer.verdict() == Verdict::Unknown) {
        answer.limit = answer.limit.or(share.budget.check().err());
    }
    context.monitor.tell(Event::Turn { entrant: entrant.to_string(), time: start.elapsed() });
    attempt
}

/// The answer when no entrant has a conclusive one. It has the reason of the local engine, followed
/// by those of the other main entrants that add to it.
fn why_not(
    mut attempts: BTreeMap<Entrant, Attempt>,
    context: &Context,
) -> Result<(Answer, Engine), SolverError> {
    let local = attempts.remove(&LOCAL).transpose()?;
    let mut answer = local
        .unwrap_or_else(|| Answer::stopped(context.budget.check().err().unwrap_or(Limit::Time)));
    answer.limit = context.budget.check().err().or(answer.limit);
    for (engine, attempt) in attempts.into_iter().filter(|(entrant, _)| entrant.is_main()) {
        let reason = match attempt {
            Ok(other) if other.is_irrelevant => continue,
            Ok(other) => other.reason,
            Err(error) => error.to_string(),
        };
        if !answer.reason.contains(&reason) {
            answer.reason += &format!("; {engine}: {reason}");
        }
    }
    if let Err(limit) = context.budget.check()
        && !answer.reason.contains(&limit.to_string())
    {
        answer.reason += &format!("; {limit}");
    }
    Ok((answer, Engine::Local))
}
