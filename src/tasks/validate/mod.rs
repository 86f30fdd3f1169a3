//! Tests of whether a system does what its author meant. One that can do nothing is safe too.

mod simulation;

pub use simulation::{Simulation, simulate};
