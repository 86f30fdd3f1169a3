//! The replay of a proof from the assertions of a problem.

mod equivalence;
mod proof;
mod restatement;
mod rules;
mod steps;
mod strict;

pub use proof::{
    Replayed, Ruling, SolverLemma, check_form, check_proof, check_stored_proof, facts_of, is_ground,
};
pub use strict::check_strictly;
