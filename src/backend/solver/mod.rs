//! Finding solvers, running them through rsmt2, and getting exact values back.

mod discovery;
mod install;
mod link;
mod models;
mod process;
pub mod qepcad;
mod session;
mod tables;
pub mod trust;
mod values;
pub mod verbatim;

pub use discovery::{Solver, Solvers};
pub use install::install;
pub use process::version;
pub use session::{Outcome, Session};

/// A solver is missing, or did not behave.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// No solver that can take the query was found. The text names what is needed.
    #[error(
        "{0} was not found; `lore solvers install` sets up Z3 and Yices, and others are taken from PATH"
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
        let detail =
            crate::text::write::one_line(detail.as_ref().trim()).chars().take(300).collect();
        SolverError::Failed { solver: self, detail }
    }
}

/// The pinned solvers, installed if need be.
#[cfg(test)]
pub fn installed_for_tests() -> std::sync::Arc<Solvers> {
    install(Solver::Z3).unwrap();
    Solvers::discover(None).into()
}
