//! Candidate invariants as clauses, and the search for one that separates a state from the samples.

mod atoms;
mod clause;
mod disjuncts;
mod hitting;
mod samples;
mod separator;

pub use atoms::Atoms;
pub use clause::Clause;
pub use samples::{Samples, Standing};
pub use separator::{Cti, Grammar, Separator};
