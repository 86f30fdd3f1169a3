//! One reader or writer per format. Nothing here knows of solvers or engines.

mod evidence;
pub mod formulas;
pub mod read;
#[cfg(test)]
mod round_trips;
pub mod write;

pub use evidence::{model_file, proof_file};
