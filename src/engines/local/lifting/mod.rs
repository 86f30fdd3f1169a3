//! From a model of the instances to a total model of the axioms.

mod closed_forms;
mod lift;

pub use closed_forms::Form;
pub use lift::{Lifted, lift};
