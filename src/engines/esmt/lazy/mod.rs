//! The search that learns its clauses and its contracts from conflicts.

mod candidate;
mod conjunct;
mod lesson;
mod path;
mod promises;
mod proposer;
mod search;
mod violation;

pub use search::Learner;
