//! Several engines on one problem. The first justified answer wins, and the others are killed.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use super::{Engine, Settings, run_alone};
use crate::answer::{Answer, Verdict};
use crate::budget::Limit;
use crate::context::Context;
use crate::logic::Problem;
use crate::parallel;
use crate::solver::SolverError;

/// How long an engine works before the next one joins, unless it gives up earlier.
const HEAD_START: Duration = Duration::from_millis(200);
/// How long a `sat` that lacks the wanted model waits for one that has it.
const WAIT_FOR_MODEL: Duration = Duration::from_secs(5);

type Attempt = Result<Answer, SolverError>;

/// Most finite models are small, so their search first gets this long, and resumes on a free core.
const FIRST_FINITE_TURN: Duration = Duration::from_secs(1);
/// After this long, an engine no longer waits for a free core.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    Whole,
    Brief,
    OnFreeCore,
}

fn entrants(problem: &Problem) -> VecDeque<(Engine, Turn)> {
    let mut engines = VecDeque::from([(Engine::Local, Turn::Whole), (Engine::Direct, Turn::Whole)]);
    let has_axioms = problem.formulas().any(|formula| problem.pool.has_quantifier(formula));
    if has_axioms && !problem.sorts.is_empty() {
        engines.extend([
            (Engine::Finite, Turn::Brief),
            (Engine::Infinite, Turn::Whole),
            (Engine::Finite, Turn::OnFreeCore),
        ]);
    }
    engines
}

pub fn race(
    problem: &Problem,
    settings: &Settings,
    context: &Context,
) -> Result<(Answer, Engine), SolverError> {
    let (start, context) = (Instant::now(), context.share(None));
    // Each engine has a pool of its own, so that its result does not depend on the others' timing.
    let untouched = problem.fork();
    let (sender, receiver) = channel();
    let (mut waiting, mut running) = (entrants(problem), 0);
    let mut attempts: BTreeMap<Engine, Attempt> = BTreeMap::new();
    let mut bare_sat: Option<(Instant, Answer, Engine)> = None;
    let winner = loop {
        let has_room = || running < parallel::cores().get() || start.elapsed() > PATIENCE;
        let is_over = context.budget.check().is_err();
        let may_start =
            |&(_, turn): &(Engine, Turn)| !is_over && (turn != Turn::OnFreeCore || has_room());
        if let Some((engine, turn)) = waiting.front().copied().filter(may_start) {
            waiting.pop_front();
            let context = context.share((turn == Turn::Brief).then_some(FIRST_FINITE_TURN));
            let problem = if engine == Engine::Local { problem.clone() } else { untouched.fork() };
            let (sender, settings) = (sender.clone(), settings.clone());
            let work = move || run_alone(engine, problem, settings, &context);
            std::thread::spawn(move || {
                sender.send((engine, catch_unwind(AssertUnwindSafe(work)))).ok()
            });
            running += 1;
        }
        if running == 0 || bare_sat.as_ref().is_some_and(|found| found.0.elapsed() > WAIT_FOR_MODEL)
        {
            break bare_sat.map(|(_, answer, engine)| (answer, engine));
        }
        let Ok((engine, attempt)) = receiver.recv_timeout(HEAD_START) else { continue };
        running -= 1;
        match attempt.unwrap_or_else(|panic| resume_unwind(panic)) {
            Ok(answer)
                if answer.verdict == Verdict::Sat
                    && settings.wants_model
                    && answer.model.is_none() =>
            {
                bare_sat.get_or_insert((Instant::now(), answer, engine));
            }
            Ok(answer) if answer.verdict == Verdict::Unsat && bare_sat.is_some() => {
                break Some((Answer::unknown("its refutation contradicts another engine"), engine));
            }
            Ok(answer) if is_conclusive(&answer) => break Some((answer, engine)),
            attempt => drop(attempts.insert(engine, attempt)),
        }
    };
    context.budget.cancel();
    winner.map_or_else(|| why_not(attempts), Ok)
}

fn is_conclusive(answer: &Answer) -> bool {
    answer.verdict == Verdict::Sat || answer.verdict == Verdict::Unsat && answer.bound.is_none()
}

/// The reason of the local engine, followed by those of the others that add to it.
fn why_not(mut attempts: BTreeMap<Engine, Attempt>) -> Result<(Answer, Engine), SolverError> {
    let local = attempts.remove(&Engine::Local).transpose()?;
    let mut reasons = local.map_or_else(|| Limit::Time.to_string(), |answer| answer.reason);
    for (engine, attempt) in attempts {
        let reason = attempt.map_or_else(|error| error.to_string(), |answer| answer.reason);
        if !reasons.contains(&reason) {
            reasons += &format!("; {engine}: {reason}");
        }
    }
    Ok((Answer::unknown(reasons), Engine::Local))
}
