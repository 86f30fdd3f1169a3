//! Exit statuses.

use serde::{Deserialize, Serialize};

use crate::api::Error;

/// How a command ended. When there are several results, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Status {
    #[default]
    Answered,
    /// There is no answer, or a limit was reached.
    Unknown,
    /// The answer is not the one that was hoped for, as when an invariant is violated.
    Refuted,
    BadInput,
    /// A solver is missing or has failed, or the system has run out of something.
    SolverFailed,
}

/// The status with which a command ended, or the error that is still to be reported.
pub type CommandResult = Result<Status, Error>;

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Status::Answered => 0,
            Status::Refuted => 1,
            Status::BadInput => 2,
            Status::Unknown => 3,
            Status::SolverFailed => 4,
        }
    }

    pub fn of(error: &Error) -> Status {
        match error {
            Error::Input(_) | Error::Located(_) | Error::Usage(_) => Status::BadInput,
            Error::Stopped(_) | Error::Undecided(_) => Status::Unknown,
            Error::Solver(_) | Error::SolverFailed(_) => Status::SolverFailed,
        }
    }
}
