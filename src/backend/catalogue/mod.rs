//! The solvers that can be driven: their names, where they are found, and how they are installed.

mod discovery;
mod error;
mod install;
mod kind;
mod scratch;

pub use discovery::{STARTED_AS_SOLVER, Solvers};
pub use error::SolverError;
pub use install::{install, install_qepcad};
pub use kind::Solver;
