//! The error for a solver that is missing or has failed.

use super::kind::Solver;
use crate::backend::resources::address_space_limit;
use crate::text::write::{Control, one_line};

/// A solver is missing, or did not behave.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// No solver that can take the query was found. The text names what is needed.
    #[error(
        "{0} was not found; {install} sets up Z3, Yices and cvc5, and others are taken from PATH",
 install = Control::Install
    )]
    Missing(String),
    /// The solver failed to start, reported an error, stopped, or gave a reply that made no sense.
    #[error("{solver} failed: {detail}")]
    Failed {
        /// The solver that failed.
        solver: Solver,
        /// What happened.
        detail: String,
    },
}

impl Solver {
    /// The error for a failure of this solver. One that runs out of address space often dies
    /// without a word, so such a limit is always mentioned.
    pub(crate) fn failed(self, detail: impl AsRef<str>) -> SolverError {
        let mut detail: String = one_line(detail.as_ref().trim()).chars().take(300).collect();
        detail.extend(address_space_limit().map(|limit| format!("; {limit}")));
        SolverError::Failed { solver: self, detail }
    }
}
