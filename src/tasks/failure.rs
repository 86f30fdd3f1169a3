//! Why a task has no result.

use crate::backend::budget::Limit;
use crate::backend::context::{Context, Stop};
use crate::backend::solver::SolverError;
use crate::text::read::InputError;

/// Why a task has no result, not even `unknown`.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Input(#[from] InputError),
    /// The request does not fit the problem.
    #[error("{0}")]
    Usage(String),
    /// The methods at hand do not reach a result.
    #[error("{0}")]
    Undecided(String),
    #[error(transparent)]
    Stop(#[from] Stop),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Failure {
        Failure::Stop(limit.into())
    }
}

impl From<SolverError> for Failure {
    fn from(error: SolverError) -> Failure {
        Failure::Stop(error.into())
    }
}

pub fn refuse<T>(why: impl Into<String>) -> Result<T, Failure> {
    Err(Failure::Usage(why.into()))
}

/// Runs `work`, and gives it up at the time limit even if it does not look at the clock.
pub fn in_time<T: Send + 'static>(
    context: &Context,
    work: impl FnOnce(&Context) -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    context.detached(move |context| Ok(work(context)))?
}
