//! Explicit-state search in finite instances of a system, without a solver.
//!
//! `program` compiles a machine for one instance, and `stepper` computes the successors of a state.
//! On these rest the breadth-first search in `breadth` and the random walks in `walks`. Either gives
//! a `path` to a violation, which the kernel then replays against the system as it was written.
//!
//! Inference has a simulator of its own. That one works with rounded numbers and with the partial
//! states that solvers return, which is good enough for a guess. This search is exact, so that it
//! can also tell when it has seen every state.

mod breadth;
mod evaluator;
mod expression;
mod interval;
mod layout;
mod path;
mod program;
mod stepper;
mod store;
mod symmetry;
mod walks;

pub use breadth::{BreadthFirst, Progress, Thoroughness};
pub use path::Path;
pub use program::Program;
pub use stepper::Omission;
pub use walks::Walker;
