//! How a solver can let us down.

use super::kind::Solver;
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
        /// Which solver.
        solver: Solver,
        /// What happened.
        detail: String,
    },
}

impl Solver {
    pub(crate) fn failed(self, detail: impl AsRef<str>) -> SolverError {
        let detail = one_line(detail.as_ref().trim()).chars().take(300).collect();
        SolverError::Failed { solver: self, detail }
    }
}
