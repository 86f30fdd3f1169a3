//! Deciding a problem, and checking a model or a proof of it.

use super::error::{Error, refuse};
use super::{horn, patterns};
use crate::backend::Warning;
use crate::backend::{Context, Quality, Run, Slice, SolverError};

use crate::engines::portfolio::{self, Direct, Engine, Settings};
use crate::engines::replayable;
use crate::kernel::{self, Answer, Certification, Demands, Rejection, Replay, Ruling, Verdict};
use crate::logic::{self, Problem, Proof, Role};
use crate::text::model_file::ModelFormat;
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
    if problem.system.is_some() {
        context.monitor.warn(Warning::IgnoredSystem);
    }
    if !problem.targets.is_empty() {
        return refuse(format!(
            "{name} holds functions to synthesise; use {}",
            Control::Synthesise
        ));
    }
    let direct = if problem.guidance.is_some() { Direct::Guided } else { Direct::Plain };
    let demands = Demands { cheap_model: true, ..with_options_of(problem, settings.demands) };
    let (own, settings) = (problem.fork(), Settings { direct, demands, ..settings });
    let solve = |context: &Context| solve(&own, &settings, context);
    let (answer, engine) = match patterns::limiting_options(problem) {
        Some(options) => patterns::decide(problem, options, &settings, solve, context)?,
        None => solve(context)?,
    };
    Ok((portfolio::grounded(problem, answer, settings.demands, context)?, engine))
}

/// `demands`, raised to what the script of `problem` asks for by the option `:certify`.
pub fn with_options_of(problem: &Problem, demands: Demands) -> Demands {
    let option = problem.guidance.as_ref().and_then(|guidance| guidance.options.get("certify"));
    Demands {
        certification: demands.certification.max(Certification::of_option(option)),
        ..demands
    }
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

/// The ruling on a file and, for a valid proof, how far it was replayed.
pub type Checked = (Ruling, Option<Replay>);

pub fn model(problem: &Problem, file: &Source, context: &Context) -> Result<Checked, Error> {
    let (model, format) = model_file::read(problem, file)?;
    let check = |context: &Context| match format {
        ModelFormat::File => kernel::check_model(problem, &model, context),
        ModelFormat::SolverReply => kernel::check_solvers_model(problem, &model, context),
    };
    Ok(rule(context, check, |_| None)?)
}

pub fn proof(
    problem: &Problem,
    file: &Source,
    demands: Demands,
    context: &Context,
) -> Result<Checked, Error> {
    let proof = proof_file::read(problem, file)?;
    let check = |context: &Context| {
        let suggest = |alone: &Problem| {
            Some(replayable(
                alone,
                Proof::in_one_step(&alone.pool, 0..1),
                Demands::default(),
                context,
            ))
        };
        kernel::check_stored_proof(problem, &proof, &suggest, context)
    };
    if !demands.is_strict() {
        return Ok(rule(context, check, |replayed| Some(replayed.replay))?);
    }
    let strictly = |context: &Context| kernel::check_strictly(problem, &proof, context);
    let ruling = rule(context, strictly, |_| Some(Replay::Ground))?;
    // A false lemma is not ground either, and that it is false says more.
    if let (Ruling::Undecided(_), _) = ruling
        && let Some(Err(flaw @ Rejection::Fails(_))) = context.attempt(Slice::Long, check)?
    {
        return Ok((flaw.into(), None));
    }
    Ok(ruling)
}

fn rule<T>(
    context: &Context,
    check: impl Fn(&Context) -> Run<Result<T, Rejection>>,
    replay: fn(T) -> Option<Replay>,
) -> Run<Checked> {
    let checked = context.persist(check, |checked| match checked {
        Ok(Err(Rejection::Undecided(_))) => Quality::Nothing,
        _ => Quality::Final,
    });
    Ok(match checked? {
        Ok(passed) => (Ruling::Valid, replay(passed)),
        Err(rejection) => (rejection.into(), None),
    })
}
