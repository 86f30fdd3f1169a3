//! Systems and Horn clauses in the one form that the searches for bugs and for invariants work on.
//!
//! Nothing here is trusted. What a search finds is judged against the input as it was written.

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
