//! Solver processes, and the budgets that all work runs under. Nothing here knows of engines.

pub mod budget;
pub mod catalogue;
pub mod children;
pub mod context;
pub mod launch;
pub mod monitor;
pub mod objections;
pub mod optimum;
pub mod parallel;
pub mod race;
pub mod resources;
pub mod shrink;
pub mod slice;
pub mod solver;
pub mod subprocess;

pub use budget::{Budget, Limit};
pub use context::{Context, GRACE, Quality, Run, Stop};
pub use monitor::{Event, Listener, Monitor, Warning};
pub use slice::{GROWTH, Slice, USUAL_TIME_LIMIT};
pub use solver::{
    Inspector, Mode, Outcome, Selectors, Solver, SolverError, SolverSession, Solvers, Z3Parser,
};
