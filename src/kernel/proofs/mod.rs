//! The replay of a proof from the assertions of a problem.

mod proof;
mod rules;
mod steps;

pub use proof::{Replayed, Ruling, check_proof};
