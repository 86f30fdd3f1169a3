//! The direct engine: a solver, on the problem as it stands.

use std::sync::Arc;
use std::time::Duration;

use crate::backend::context::{Context, Run, Stop};
use crate::backend::solver::verbatim::{Command, Purpose, Relay};
use crate::backend::solver::{Outcome, Session};
use crate::kernel::{Answer, Checker, Finding, Verdict};
use crate::logic::{Definition, Model, Op, Problem};
use crate::text::write::Query;

const TIME_PER_CHECK: Duration = Duration::from_secs(3);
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

pub fn check(
    problem: &Problem,
    original: Option<&Original>,
    wants_model: bool,
    context: &Context,
) -> Run<Answer> {
    let pool = &problem.pool;
    // Z3 has misjudged arrays that are given by a lambda.
    let has_lambdas = pool
        .subterms(problem.formulas())
        .into_iter()
        .any(|term| pool.op(term) == Op::Comprehension);
    if let Some(original) = original.filter(|_| !has_lambdas) {
        match check_text(original, context) {
            Ok(Some(answer)) if !wants_model || answer.verdict != Verdict::Sat => {
                return Ok(answer);
            }
            Err(Stop::Limit(limit)) => return Err(limit.into()),
            // Our reader takes more spellings than a solver does.
            _ => {}
        }
    }
    let mut session = Session::new(pool, context);
    session.assert_all(problem.formulas());
    Ok(match session.check()? {
        Outcome::Unsat => Answer::unsat(REFUTED),
        Outcome::Unknown => Answer::unknown(GAVE_UP),
        Outcome::Sat if !wants_model && !has_lambdas => Answer::sat(SATISFIED, None),
        Outcome::Sat => match checked_model(problem, &mut session, context)? {
            Some(model) => Answer::sat(
                "a solver's model passed a check against the original assertions",
                Some(model),
            ),
            None if has_lambdas => Answer::unknown("the solver's model could not be checked"),
            None => Answer::sat(SATISFIED, None),
        },
    })
}

fn check_text(original: &Original, context: &Context) -> Run<Option<Answer>> {
    let commands = Command::all_of(&original.script).unwrap_or_default();
    questions(&commands).nth(original.position).map(|question| ask(question, context)).transpose()
}

/// For each check, the commands up to and including it.
pub fn questions(commands: &[Command]) -> impl Iterator<Item = &[Command]> {
    let ends = (0..commands.len()).filter(|&at| commands[at].purpose == Purpose::Check);
    ends.map(|end| &commands[..=end])
}

/// The solver's answer to one of the [`questions`].
pub fn ask(question: &[Command], context: &Context) -> Run<Answer> {
    let Some((check, history)) = question.split_last() else { return Ok(Answer::unknown(GAVE_UP)) };
    Ok(match Relay::open("", history, context)?.send(check, &context.budget)?.as_str() {
        "sat" => Answer::sat(SATISFIED, None),
        "unsat" => Answer::unsat(REFUTED),
        _ => Answer::unknown(GAVE_UP),
    })
}

fn checked_model(
    problem: &Problem,
    session: &mut Session,
    context: &Context,
) -> Run<Option<Model>> {
    let Some((domains, functions)) = session.model()? else { return Ok(None) };
    let mut model = Model::new(&problem.pool, domains);
    for (symbol, function) in functions {
        model.define(symbol, Definition::of(&problem.pool, function));
    }
    model.complete(problem);
    let (finding, _) =
        Checker::new(&model, context).with_time_limit(TIME_PER_CHECK).check_problem(problem)?;
    Ok((finding == Finding::Holds).then_some(model))
}

/// The problem as solver input.
pub fn query(problem: &Problem) -> Query {
    let sections = vec![("the original problem".to_owned(), problem.formulas().collect())];
    Query { sections, ..Query::default() }
}
