//! The one error of the library.

use crate::backend::{Limit, SolverError, Stop};
use crate::text::read::{InputError, LocatedError};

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
    /// The task has no place for `unknown` in its result, and it reached a limit.
    #[error(transparent)]
    Stopped(Limit),
    /// With [detailed errors](crate::Options::with_detailed_errors), this replaces each
    /// [`Error::Input`] that has a place in a text.
    #[error(transparent)]
    Located(Box<LocatedError>),
    /// With [detailed errors](crate::Options::with_detailed_errors), this replaces each
    /// [`Error::Solver`] that is about an SMT solver.
    #[error(transparent)]
    SolverFailed(#[from] SolverError),
}

impl Error {
    /// Converts `error` for a caller that has not asked for details, and so expects text.
    pub(crate) fn plain(error: impl Into<Error>) -> Error {
        match error.into() {
            Error::Located(error) => Error::Input(error.to_string()),
            Error::SolverFailed(error) => Error::Solver(error.to_string()),
            other => other,
        }
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Error {
        match error {
            InputError::Unreadable(message) => Error::Input(message),
            InputError::Located(error) => Error::Located(error),
        }
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Error {
        Error::Stopped(limit)
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        match stop {
            Stop::Limit(limit) => limit.into(),
            Stop::Solver(error) => error.into(),
        }
    }
}

/// Fails because the request does not fit the problem.
pub fn refuse<T>(why: impl Into<String>) -> Result<T, Error> {
    Err(Error::Usage(why.into()))
}
