//! Several engines on one problem. The first justified answer wins, and the others are killed.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use super::{Engine, Settings, run_alone};
use crate::backend::budget::Limit;
use crate::backend::context::{Context, Notice};
use crate::backend::parallel;
use crate::backend::solver::SolverError;
use crate::kernel::{Answer, Demands, EvidenceKind, Verdict};
use crate::logic::{Problem, Sort};

/// How long an engine works before the next one joins, unless it gives up earlier.
const HEAD_START: Duration = Duration::from_millis(200);
/// How long an answer that lacks the wanted model or proof waits for one that has it.
const WAIT_FOR_EVIDENCE: Duration = Duration::from_secs(5);

type Attempt = Result<Answer, SolverError>;

/// The others mostly answer early or never, and the infinite engine needs longer. So where it
/// applies they first get a brief turn, and start again when the machine has room.
const BRIEF_TURN: Duration = Duration::from_secs(2);
/// After this long, an engine no longer waits for room.
const PATIENCE: Duration = Duration::from_secs(8);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    Whole,
    Brief,
    Later,
}

fn entrants(problem: &Problem) -> VecDeque<(Engine, Turn)> {
    use Engine::{Direct, Finite, Infinite, Local};
    use Turn::{Brief, Later, Whole};
    let pool = &problem.pool;
    if problem.sorts.is_empty() || !problem.formulas().any(|formula| pool.has_quantifier(formula)) {
        return [(Local, Whole), (Direct, Whole)].into();
    }
    let is_plain = |term| pool.sort(term) == Sort::BOOL || pool.is_declared(pool.sort(term));
    if !pool.subterms(problem.formulas()).into_iter().all(is_plain) {
        return [
            (Local, Whole),
            (Direct, Whole),
            (Finite, Brief),
            (Infinite, Whole),
            (Finite, Later),
        ]
        .into();
    }
    let first = [(Local, Brief), (Direct, Brief), (Finite, Brief), (Infinite, Whole)];
    first.into_iter().chain([Direct, Local, Finite].map(|engine| (engine, Later))).collect()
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
    let mut bare: Option<(Instant, Answer, Engine)> = None;
    let winner = loop {
        // The infinite engine and its two solvers keep more than one core busy.
        let reserved = usize::from(!attempts.contains_key(&Engine::Infinite));
        let has_room =
            || running + reserved < parallel::cores().get() || start.elapsed() > PATIENCE;
        let is_over = context.budget.check().is_err();
        let may_start =
            |&(_, turn): &(Engine, Turn)| !is_over && (turn != Turn::Later || has_room());
        if let Some((engine, turn)) = waiting.front().copied().filter(may_start) {
            waiting.pop_front();
            let limit = (turn == Turn::Brief).then_some(BRIEF_TURN);
            // The local engine is never stopped on a problem that it decides.
            let context = context.share(limit.filter(|_| engine != Engine::Local));
            let problem = if engine == Engine::Local { problem.clone() } else { untouched.fork() };
            let (sender, mut settings) = (sender.clone(), settings.clone());
            settings.local.time_in_doubt = limit;
            let work = move || run_alone(engine, problem, settings, &context);
            std::thread::spawn(move || {
                sender.send((engine, catch_unwind(AssertUnwindSafe(work)))).ok()
            });
            running += 1;
        }
        if running == 0 || bare.as_ref().is_some_and(|found| found.0.elapsed() > WAIT_FOR_EVIDENCE)
        {
            break bare.map(|(_, answer, engine)| (answer, engine));
        }
        let Ok((engine, attempt)) = receiver.recv_timeout(HEAD_START) else { continue };
        running -= 1;
        match attempt.unwrap_or_else(|panic| resume_unwind(panic)) {
            Ok(answer) if is_conclusive(&answer) => {
                if let Some((_, earlier, _)) = &bare
                    && earlier.verdict() != answer.verdict()
                {
                    // Only what has not passed the kernel can be wrong.
                    if !answer.evidence().is_some_and(EvidenceKind::is_certified) {
                        break Some((Answer::unknown("two engines contradict each other"), engine));
                    }
                    blame(earlier, &context);
                }
                if !lacks_evidence(&answer, settings.demands) {
                    break Some((answer, engine));
                }
                bare.get_or_insert((Instant::now(), answer, engine));
            }
            attempt => drop(attempts.insert(engine, attempt)),
        }
    };
    context.budget.cancel();
    winner.map_or_else(|| why_not(attempts), Ok)
}

fn is_conclusive(answer: &Answer) -> bool {
    answer.verdict() == Verdict::Sat
        || answer.verdict() == Verdict::Unsat && answer.bound().is_none()
}

fn lacks_evidence(answer: &Answer, demands: Demands) -> bool {
    match answer.verdict() {
        Verdict::Sat => demands.model && answer.model().is_none(),
        _ => demands.proof && answer.proof().is_none(),
    }
}

/// Reports an answer that a checked one contradicts.
fn blame(answer: &Answer, context: &Context) {
    context.monitor.notify(match answer.evidence() {
        Some(EvidenceKind::Claim) => Notice::FalseClaim("each level".into()),
        _ => Notice::Fault {
            culprit: "the portfolio".into(),
            cause: format!("a checked answer contradicts that {}", answer.reason),
        },
    });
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
