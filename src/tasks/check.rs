//! Deciding a problem, and checking a model or a proof of it.

use std::sync::Arc;

use super::failure::{Failure, refuse};
use super::horn;
use crate::backend::context::Context;
use crate::backend::solver::SolverError;
use crate::backend::solver::verbatim::{self, Command};
use crate::engines::portfolio::{self, Engine, Settings};
use crate::kernel::{self, Answer, Finding, Original, Ruling, Verdict};
use crate::logic::{self, Problem};
use crate::text::read::{self, Format, InputError, Source};
use crate::text::{model_file, proof_file};

/// One question that an input asks.
#[derive(Clone, Debug, Default)]
pub struct Question {
    /// What messages call the input.
    pub name: String,
    pub problem: Problem,
    /// Its text, while that is SMT-LIB and says the same.
    pub original: Option<Original>,
    /// Why the problem is empty: only a solver reads its theory.
    pub unread: Option<InputError>,
}

impl Question {
    /// The questions of `source`: one per `check-sat`, and never none.
    pub fn all_of(source: &Source, format: Format) -> Result<Vec<Question>, Failure> {
        let script: Option<Arc<str>> =
            (format == Format::SmtLib).then(|| source.text.as_str().into());
        let question = |position: usize, problem: Problem, unread: Option<InputError>| {
            let text = script.clone().filter(|_| problem.question != logic::Question::Reach);
            let original = text.map(|script| Original { script, position });
            Question { name: source.name.clone(), problem, original, unread }
        };
        match read::problems(source, format) {
            Ok(problems) => {
                Ok((0..).zip(problems).map(|(at, problem)| question(at, problem, None)).collect())
            }
            Err(error) if error.is_unsupported && script.is_some() => {
                let commands =
                    Command::all_of(&source.text).map_err(|error| source.locate(error))?;
                match verbatim::questions(&commands).count() {
                    0 => Err(error.into()),
                    count => Ok((0..count)
                        .map(|at| question(at, Problem::default(), Some(error.clone())))
                        .collect()),
                }
            }
            Err(error) => Err(error.into()),
        }
    }

    /// The problem, for a task that needs to see its terms.
    pub fn read(&self) -> Result<&Problem, Failure> {
        self.unread.clone().map_or(Ok(&self.problem), |error| Err(error.into()))
    }
}

/// The answer, and the engine that gave it.
pub fn decide(
    question: &Question,
    settings: Settings,
    context: &Context,
) -> Result<(Answer, Engine), Failure> {
    let Question { name, problem, original, unread } = question;
    if let Some(why) = problem.command_needed() {
        return refuse(format!("{name} {why}"));
    }
    let (Some(_), Some(original), Engine::Auto | Engine::Direct) =
        (unread, original, settings.engine)
    else {
        let settings = Settings { original: original.clone(), ..settings };
        return Ok(solve(&question.read()?.fork(), &settings, context)?);
    };
    if problem.is_finite() {
        return refuse(format!("{name} uses a theory that the finite engine lacks"));
    }
    match Answer::from_run(kernel::consult_unread(original, context)) {
        Ok(answer) if settings.demands.certify => Ok((answer.certified(), Engine::Direct)),
        Ok(answer) => Ok((answer, Engine::Direct)),
        Err(SolverError::Failed { detail, .. }) if detail.starts_with("(error") => {
            refuse(format!("the solver cannot read {name}: {detail}"))
        }
        Err(error) => Err(error.into()),
    }
}

/// The answer of the chosen engine or, by default, of all that suit `problem`.
pub fn solve(
    problem: &Problem,
    settings: &Settings,
    context: &Context,
) -> Result<(Answer, Engine), SolverError> {
    match settings.engine {
        Engine::Horn => horn::check(problem, settings, context),
        Engine::Auto if !settings.is_specific() && horn::is_suited(problem) => {
            horn::check(problem, settings, context)
        }
        _ => portfolio::check(problem, settings, context),
    }
}

/// The verdict in the sense in which `problem` was asked.
pub fn as_asked(problem: &Problem, answer: &Answer) -> Verdict {
    match (problem.question, answer.verdict()) {
        (logic::Question::Reach, Verdict::Sat) => Verdict::Unsat,
        (logic::Question::Reach, Verdict::Unsat) => Verdict::Sat,
        (_, verdict) => verdict,
    }
}

pub fn model(problem: &Problem, file: &Source, context: &Context) -> Result<Ruling, Failure> {
    Ok(match kernel::check_model(problem, &model_file::read(problem, file)?, context)? {
        Ok(_) => Ruling::Valid,
        Err(Finding::Fails(flaw)) => Ruling::Invalid(flaw),
        Err(Finding::Undecided(why)) => Ruling::Undecided(why),
    })
}

pub fn proof(problem: &Problem, file: &Source, context: &Context) -> Result<Ruling, Failure> {
    Ok(kernel::check_proof(problem, &proof_file::read(problem, file)?, context)?)
}
