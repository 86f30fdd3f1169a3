//! What a user can ask for. Each task turns its question into problems, and their answers into a
//! typed result. None of them knows the terminal.

mod abduce;
pub mod certificates;
pub mod check;
pub mod constants;
pub mod derive;
mod eliminate;
pub mod error;
pub mod explain;
mod explore;
mod horn;
pub mod infer;
pub mod interpolate;
mod machine;
mod patterns;
pub mod reduce;
pub mod series;
pub mod session;
pub mod synth;
pub mod validate;
pub mod verify;
