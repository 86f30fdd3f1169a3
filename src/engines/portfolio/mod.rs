//! Chooses and runs engines.

mod race;
#[cfg(test)]
mod sabotage;

use std::fmt;

use crate::backend::context::{Context, Run};
use crate::backend::solver::SolverError;
use crate::engines::{esmt, finite, infinite, local, schema};
use crate::kernel::{Answer, Demands, Judge, Original, Report};
use crate::logic::Problem;

/// A method of deciding problems.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// Whichever engine answers first.
    #[default]
    Auto,
    /// Reduction of local theory extensions.
    Local,
    /// Second-order sentences, by contracts between theories.
    Esmt,
    /// Finite models, with transitive closure and finite integers.
    Finite,
    /// Infinite models with a finite description.
    Infinite,
    /// Propositional schemata, for every size.
    Schema,
    /// A solver on the original problem.
    Direct,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub engine: Engine,
    pub demands: Demands,
    pub local: local::Options,
    pub finite: finite::Options,
    pub infinite: infinite::Options,
    pub procedure: schema::Procedure,
    pub contracts: esmt::Search,
    /// The text of the problem, if it is SMT-LIB.
    pub original: Option<Original>,
}

/// The answer, and the engine that gave it.
pub fn check(
    problem: &Problem,
    settings: &Settings,
    context: &Context,
) -> Result<(Answer, Engine), SolverError> {
    let engine = match settings.engine {
        Engine::Auto if problem.is_second_order() => Engine::Esmt,
        Engine::Auto if problem.is_finite() => Engine::Finite,
        Engine::Auto if problem.schema_parameter.is_some() => Engine::Schema,
        Engine::Auto if needs_local(&settings.local) => Engine::Local,
        Engine::Auto if !settings.infinite.shapes.is_empty() => Engine::Infinite,
        Engine::Auto => return race::race(problem, settings, context),
        named => named,
    };
    Ok((run_alone(engine, problem.clone(), settings.clone(), context)?, engine))
}

fn needs_local(options: &local::Options) -> bool {
    options.assume_local
        || options.wants_core
        || options.instantiation == local::Instantiation::Eager
}

fn run_alone(
    engine: Engine,
    problem: Problem,
    settings: Settings,
    context: &Context,
) -> Result<Answer, SolverError> {
    Answer::from_run(context.detached(move |context| run(engine, &problem, &settings, context)))
}

/// Lets `engine` search, and the kernel judge.
fn run(engine: Engine, problem: &Problem, settings: &Settings, context: &Context) -> Run<Answer> {
    let judge = Judge::new(problem, settings.demands, context);
    match engine {
        Engine::Direct => judge.consult(settings.original.as_ref()),
        _ => judge.judge(&engine.to_string(), search(engine, problem, settings, context)?),
    }
}

fn search(
    engine: Engine,
    problem: &Problem,
    settings: &Settings,
    context: &Context,
) -> Run<Report> {
    let Demands { proof, certify, .. } = settings.demands;
    match engine {
        Engine::Finite => {
            let options =
                finite::Options { wants_proof: proof || certify, ..settings.finite.clone() };
            finite::check(problem, &options, context)
        }
        _ if problem.is_finite() => {
            Ok(Report::nothing("scopes, closures and finite integers need the finite engine"))
        }
        Engine::Infinite => infinite::check(problem, &settings.infinite, context),
        Engine::Schema => schema::check(problem, settings.procedure, context),
        Engine::Esmt => esmt::check(problem, settings.contracts, context),
        _ => {
            local::check(problem, local::Options { wants_proof: proof, ..settings.local }, context)
        }
    }
}
