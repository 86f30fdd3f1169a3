//! The files in which models and proofs are stored, and from which they are checked again.

pub mod model_file;
pub mod proof_file;
mod solver_model;
