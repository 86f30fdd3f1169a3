//! Chooses and runs engines.

mod race;

use std::fmt;

use crate::backend::context::{Context, Run};
use crate::backend::solver::SolverError;
use crate::engines::{direct, esmt, finite, infinite, local, schema};
use crate::kernel::Answer;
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
    pub wants_model: bool,
    pub local: local::Options,
    pub finite: finite::Options,
    pub infinite: infinite::Options,
    pub procedure: schema::Procedure,
    pub contracts: esmt::Search,
    /// The text of the problem, if it is SMT-LIB.
    pub original: Option<direct::Original>,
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

fn run(engine: Engine, problem: &Problem, settings: &Settings, context: &Context) -> Run<Answer> {
    match engine {
        Engine::Finite => finite::check(problem, &settings.finite, context),
        _ if problem.is_finite() => {
            Ok(Answer::unknown("scopes, closures and finite integers need the finite engine"))
        }
        Engine::Auto | Engine::Local => local::check(
            problem,
            local::Options { wants_model: settings.wants_model, ..settings.local },
            context,
        ),
        Engine::Direct if problem.is_second_order() => {
            Ok(Answer::unknown("the problem quantifies over functions or relations"))
        }
        Engine::Direct => {
            direct::check(problem, settings.original.as_ref(), settings.wants_model, context)
        }
        Engine::Infinite => infinite::check(problem, &settings.infinite, context),
        Engine::Schema => schema::check(problem, settings.procedure, context),
        Engine::Esmt => esmt::check(problem, settings.contracts, context),
    }
}
