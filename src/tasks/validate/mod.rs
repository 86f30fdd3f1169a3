//! Tests of whether a system does what its author meant. One that can do nothing is safe too.

mod deadlock;
mod reachability;
mod simulation;

pub use deadlock::no_deadlock;
pub use reachability::{Finding, Reach, check_claims};
pub use simulation::{Simulation, simulate};
