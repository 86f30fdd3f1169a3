//! Exit statuses.

use serde::{Deserialize, Serialize};

use crate::api::Error;

/// How a command ended. When there are several results, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Status {
    #[default]
    Answered,
    Unknown,
    Refuted,
    BadInput,
    SolverFailed,
}

pub type Outcome = Result<Status, Error>;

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
