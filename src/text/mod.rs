//! One reader or writer per format. Nothing here knows of solvers or engines.

pub mod model_file;
mod precedence;
pub mod proof_file;
pub mod read;
#[cfg(test)]
mod round_trips;
pub mod write;
