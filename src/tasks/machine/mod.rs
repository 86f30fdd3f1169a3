//! Systems and Horn clauses in the one form that the searches for bugs and for invariants work on.
//!
//! The kernel trusts nothing here. What a search finds is judged against the input as it was written. The one
//! exception is a visit to all states that finds no violation, whose result says so.

mod clauses;
mod fragment;
mod ground;
mod runs;
mod sizes;
mod step;
mod system;

pub use clauses::HornMachine;
pub use fragment::NoMachine;
pub use ground::{Grounder, Integers, is_at};
pub use runs::{FailingRun, Instance, RunStep, Runs};
pub use sizes::Sizes;
pub use step::{Draft, Step, fresh_copy, parameters_and_body};
pub use system::Machine;
