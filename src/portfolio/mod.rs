//! Chooses and runs engines.

use std::fmt;

use crate::answer::Answer;
use crate::context::Context;
use crate::local;
use crate::logic::Problem;
use crate::solver::SolverError;

/// A method of deciding problems.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// Whichever engine answers first.
    #[default]
    Auto,
    /// Reduction of local theory extensions.
    Local,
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
}

/// The answer, and the engine that gave it.
pub fn check(
    problem: &Problem,
    settings: &Settings,
    context: &Context,
) -> Result<(Answer, Engine), SolverError> {
    let (problem, options) =
        (problem.clone(), local::Options { wants_model: settings.wants_model, ..settings.local });
    let run = context.detached(move |context| local::check(&problem, options, context));
    Ok((Answer::from_run(run)?, Engine::Local))
}
