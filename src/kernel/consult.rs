//! A solver on the original problem. The kernel asks it itself, so nothing stands in between.

use std::sync::Arc;

use super::answer::{Answer, EvidenceKind, Grounds, Verdict};
use crate::backend::budget::Budget;
use crate::backend::context::{Context, Run, Stop};
use crate::backend::solver::trust::Vocabulary;
use crate::backend::solver::verbatim::{self, Command, Relay};
use crate::backend::solver::{Outcome, Session, trust};
use crate::logic::{Features, HornClause, Model, Problem, Proof, Role};

const REFUTED: &str = "a solver refuted the original problem";
const SATISFIED: &str = "a solver found a model of the original problem";
const GAVE_UP: &str = "the solver gave up";

/// One question of an SMT-LIB script. The text keeps the patterns and the logic, which guide a
/// solver and are not part of a [`Problem`].
#[derive(Clone, Debug)]
pub struct Original {
    pub script: Arc<str>,
    /// How many `check-sat` commands come before it.
    pub position: usize,
}

/// `check` returns the model if it passes.
pub(super) fn consult(
    problem: &Problem,
    original: Option<&Original>,
    wants_model: bool,
    check: impl FnOnce(&Model) -> Run<Option<Model>>,
    context: &Context,
) -> Run<Answer> {
    if problem.is_finite() || problem.is_second_order() {
        return Ok(Answer::unknown("a solver takes no scopes, closures or quantified functions"));
    }
    let features = Features::of(&problem.pool, problem.formulas());
    let is_recursive =
        problem.assertions.iter().any(|fact| matches!(fact.role, Role::Recursion(_)));
    let sat_counts = trust::sat_counts(features) && !is_recursive;

    let mut fallback = None;
    if let Some(original) = original.filter(|_| !features.lambdas) {
        match consult_text(original, context) {
            Ok(answer) if answer.verdict() == Verdict::Unsat => return Ok(refuted(problem)),
            Ok(answer) if answer.verdict() == Verdict::Sat && wants_model => {
                fallback = Some(answer)
            }
            Ok(answer) if answer.verdict() == Verdict::Sat || answer.reason == GAVE_UP => {
                return Ok(answer);
            }
            Err(Stop::Limit(limit)) => return Err(limit.into()),
            // The text gave no answer that counts, or has a spelling that only our reader takes.
            _ => {}
        }
    }

    let mut session = Session::new(&problem.pool, context);
    session.assert_all(problem.formulas());
    let outcome = match session.check() {
        Err(Stop::Limit(_)) if fallback.is_some() => Outcome::Unknown,
        outcome => outcome?,
    };
    match outcome {
        Outcome::Unsat if fallback.is_some() => {
            return Err(session.distrust("it contradicts itself"));
        }
        Outcome::Unsat => return Ok(refuted(problem)),
        Outcome::Unknown => return Ok(fallback.unwrap_or_else(|| Answer::unknown(GAVE_UP))),
        Outcome::Sat if sat_counts && !wants_model => return Ok(satisfied()),
        Outcome::Sat => {}
    }
    Ok(match session.total_model(problem)?.as_ref().map(check).transpose()?.flatten() {
        Some(model) => Answer::new(
            Grounds::Model(Box::new(model)),
            "a solver's model passed a check against the original assertions",
        ),
        None if sat_counts => satisfied(),
        None => Answer::unknown("a solver's sat needs a checked model here, and none passed"),
    })
}

/// Spacer's refutation of a problem that consists of Horn clauses.
pub(super) fn refute_horn_clauses(problem: &Problem, context: &Context) -> Run<Answer> {
    if problem.is_finite() || HornClause::all_of(problem).is_none() {
        return Ok(Answer::unknown("the assertions are not Horn clauses"));
    }
    let mut session = Session::new(&problem.pool, context);
    session.assert_all(problem.formulas());
    Ok(match session.check_horn_clauses(trust::Tactic::Horn)? {
        Outcome::Unsat => refuted(problem),
        _ => Answer::unknown("Spacer found no refutation"),
    })
}

fn satisfied() -> Answer {
    Answer::new(Grounds::Unchecked(Verdict::Sat, EvidenceKind::Solver), SATISFIED)
}

/// A refutation of the assertions as they stand is a proof of one step.
pub(super) fn refuted(problem: &Problem) -> Answer {
    Answer::new(Grounds::Proof(Proof::in_one_step(problem)), REFUTED)
}

/// The answer to a script that only a solver reads.
pub fn consult_unread(original: &Original, context: &Context) -> Run<Answer> {
    Ok(relay(original, context)?.0)
}

/// The answer to the text, unless that may mean something else than the problem does.
fn consult_text(original: &Original, context: &Context) -> Run<Answer> {
    let (answer, vocabulary) = relay(original, context)?;
    Ok(if vocabulary.is_ambiguous {
        Answer::unknown("the solver reads it differently")
    } else {
        answer
    })
}

fn relay(original: &Original, context: &Context) -> Run<(Answer, Vocabulary)> {
    let commands = Command::all_of(&original.script).unwrap_or_default();
    let Some((check, history)) = verbatim::questions(&commands).nth(original.position) else {
        return Ok((Answer::unknown("the script does not ask"), Vocabulary::default()));
    };
    let mut relay = Relay::open("", history, context)?;
    Ok((consult_relay(&mut relay, check, &context.budget)?, relay.vocabulary().clone()))
}

/// The answer to `check` of a solver that has been given a script as it was written.
pub fn consult_relay(relay: &mut Relay, check: &Command, budget: &Budget) -> Run<Answer> {
    let reply = relay.send(check, budget)?;
    Ok(match (reply.as_str(), &relay.vocabulary().unlisted) {
        _ if relay.vocabulary().is_beyond_horn() => {
            Answer::unknown("a solver's answer to Horn clauses over a declared sort does not count")
        }
        ("unsat", _) => Answer::new(Grounds::ScriptRefuted, REFUTED),
        ("sat", None) => satisfied(),
        ("sat", Some(name)) => {
            Answer::unknown(format!("a solver's sat does not count with `{name}`"))
        }
        _ => Answer::unknown(GAVE_UP),
    })
}
