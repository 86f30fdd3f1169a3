//! The check of a model, or of a run of a system, against the problem as it was read.

mod members;
mod model;
mod run;
mod termination;

pub use model::{Checker, Rejection, Truth, check_model, check_solvers_model};
pub use run::{Execution, check_run};
pub use termination::endless_function;
