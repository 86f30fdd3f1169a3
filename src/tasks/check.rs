//! Deciding a problem, and checking a model or a proof of it.

use super::error::{Error, refuse};
use super::{horn, patterns};
use crate::backend::{Context, Quality, Run, SolverError};

use crate::engines::portfolio::{self, Direct, Engine, Settings};
use crate::kernel::{self, Answer, Rejection, Ruling, Verdict};
use crate::logic::{self, Problem, Role};
use crate::text::read::{self, Format, Source};
use crate::text::write::Control;
use crate::text::{model_file, proof_file};

/// One question that an input asks.
#[derive(Clone, Debug, Default)]
pub struct Question {
    /// What messages call the input.
    pub name: String,
    pub problem: Problem,
}

impl Question {
    /// The questions of `source`: one per `check-sat`, and never none. Of an SMT-LIB script there
    /// are only the first `most`.
    pub fn first_of(source: &Source, format: Format, most: usize) -> Result<Vec<Question>, Error> {
        let question = |problem| Question { name: source.name.clone(), problem };
        Ok(read::first_problems(source, format, most)?.into_iter().map(question).collect())
    }
}

/// The answer, and the engine that gave it.
pub fn decide(
    Question { name, problem }: &Question,
    settings: Settings,
    context: &Context,
) -> Result<(Answer, Engine), Error> {
    let has_goal = problem.assertions.iter().any(|assertion| assertion.role == Role::Goal);
    if problem.system.is_some() && !has_goal {
        return refuse(format!("{name} holds a system and no goal; use {}", Control::Verify));
    }
    if !problem.targets.is_empty() {
        return refuse(format!(
            "{name} holds functions to synthesise; use {}",
            Control::Synthesise
        ));
    }
    let direct = if problem.guidance.is_some() { Direct::Guided } else { Direct::Plain };
    let (own, settings) = (problem.fork(), Settings { direct, ..settings });
    let solve = |context: &Context| solve(&own, &settings, context);
    let (answer, engine) = match patterns::limiting_options(problem) {
        Some(options) => patterns::decide(problem, options, &settings, solve, context)?,
        None => solve(context)?,
    };
    Ok((portfolio::grounded(problem, answer, settings.demands, context)?, engine))
}

/// The answer of the chosen engine or, by default, of all that suit `problem`.
pub fn solve(
    problem: &Problem,
    settings: &Settings,
    context: &Context,
) -> Result<(Answer, Engine), SolverError> {
    let (answer, engine) = match settings.engine {
        Engine::Horn => horn::check(problem, settings, context),
        Engine::Auto if !settings.is_specific() && horn::is_suited(problem) => {
            horn::check(problem, settings, context)
        }
        _ => portfolio::check(problem, settings, context),
    }?;
    let is_unreachable =
        problem.question == logic::Question::Reach && answer.verdict() == Verdict::Sat;
    if is_unreachable && problem.pool.may_use_unspecified(problem.formulas()) {
        return Ok((
            Answer::from_run(horn::whatever_is_unspecified(problem, answer, context))?,
            engine,
        ));
    }
    Ok((answer, engine))
}

/// The verdict in the sense in which `problem` was asked.
pub fn as_asked(problem: &Problem, answer: &Answer) -> Verdict {
    match (problem.question, answer.verdict()) {
        (logic::Question::Reach, Verdict::Sat) => Verdict::Unsat,
        (logic::Question::Reach, Verdict::Unsat) => Verdict::Sat,
        (_, verdict) => verdict,
    }
}

pub fn model(problem: &Problem, file: &Source, context: &Context) -> Result<Ruling, Error> {
    let model = model_file::read(problem, file)?;
    Ok(rule(context, |context| kernel::check_model(problem, &model, context))?)
}

pub fn proof(problem: &Problem, file: &Source, context: &Context) -> Result<Ruling, Error> {
    let proof = proof_file::read(problem, file)?;
    Ok(rule(context, |context| kernel::check_proof(problem, &proof, context))?)
}

fn rule<T>(
    context: &Context,
    check: impl Fn(&Context) -> Run<Result<T, Rejection>>,
) -> Run<Ruling> {
    let checked = context.persist(check, |checked| match checked {
        Ok(Err(Rejection::Undecided(_))) => Quality::Nothing,
        _ => Quality::Final,
    });
    Ok(checked?.map_or_else(Ruling::from, |_| Ruling::Valid))
}
