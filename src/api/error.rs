//! The one error of the library.

use crate::backend::budget::Limit;
use crate::backend::context::Stop;

use crate::tasks::failure::Failure;

/// Why there is no result, not even `unknown`.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is malformed. The first line of the text names the place and the cause.
    #[error("{0}")]
    Input(String),
    /// A solver is missing, or did not behave.
    #[error("{0}")]
    Solver(String),
    /// The request does not fit the problem, or a term is foreign or of the wrong sort.
    #[error("{0}")]
    Usage(String),
    /// The task has no place for `unknown` in its result, and its methods do not reach one.
    #[error("{0}")]
    Undecided(String),
    /// The same, because of a limit.
    #[error(transparent)]
    Stopped(Limit),
}

impl Error {
    pub(super) fn of(failure: impl Into<Failure>) -> Error {
        match failure.into() {
            Failure::Input(error) => Error::Input(error.to_string()),
            Failure::Usage(why) => Error::Usage(why),
            Failure::Undecided(why) => Error::Undecided(why),
            Failure::Stop(Stop::Limit(limit)) => Error::Stopped(limit),
            Failure::Stop(Stop::Solver(error)) => Error::Solver(error.to_string()),
        }
    }
}
