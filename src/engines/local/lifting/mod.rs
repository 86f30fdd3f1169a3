//! From a model of the instances to a total model of the axioms.

pub mod closed_forms;
mod lift;

pub use lift::{Lifted, lift};
