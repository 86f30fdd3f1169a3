//! Chooses and runs engines.
//!
//! An entrant is an engine, or a solver in one of its modes. [`schedule`] says which entrants get a
//! turn on a problem, and [`lanes`] which turn is due. [`race`] runs the turns, each through
//! [`run`], and [`arbiter`] picks the answer. [`table`] lists the engines.

mod arbiter;
mod grounding;
mod lanes;
mod parts;
mod race;
mod relevance;
mod run;
#[cfg(test)]
mod sabotage;
mod schedule;
mod settings;
mod table;

pub use arbiter::Arbiter;
pub use grounding::grounded;
use run::run_alone;
pub use run::search_for_answer;
pub use schedule::Entrant;
pub use settings::{Direct, Engine, Settings};

use crate::backend::{Context, SolverError};

use crate::kernel::{Answer, Verdict};
use crate::logic::Problem;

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
        Engine::Auto if settings.needs_local() => Engine::Local,
        Engine::Auto if !settings.infinite.shapes.is_empty() => Engine::Infinite,
        engine => engine,
    };
    let context = &context.for_new_question();
    let (mut answer, engine) = match engine {
        Engine::Auto => race::race(problem, settings, context)?,
        _ => {
            let (entrant, decide) = (Entrant::Of(engine), race::on_one_pool);
            (run_alone(entrant, problem.clone(), settings.clone(), decide, context)?, engine)
        }
    };
    if answer.verdict() == Verdict::Unknown {
        context.objections.add_to(&mut answer.reason);
    }
    Ok((answer.about(problem), engine))
}
