//! Running solvers through rsmt2, and getting exact values back.

mod choice;
mod guided;
mod jobs;
mod link;
mod models;
mod modes;
mod numbering;
mod parser;
mod process;
pub mod qepcad;
mod selectors;
mod session;
mod tables;
pub mod trust;
mod values;
mod vetting;

pub use guided::Inspector;
pub use link::Outcome;
pub use modes::Mode;
pub use parser::Z3Parser;
pub use process::{Process, version};
pub use selectors::Selectors;
pub use session::SolverSession;
pub use tables::tabulate;
pub use values::Decoder;

pub use super::catalogue::{Solver, SolverError, Solvers, install, install_qepcad};

/// The pinned solvers, installed if need be.
#[cfg(test)]
pub fn installed_for_tests() -> std::sync::Arc<Solvers> {
    install(Solver::Z3, &Default::default()).unwrap();
    Solvers::discover(None).into()
}
