//! The lazy search, which learns the clauses and the contracts of a sentence from conflicts.

mod abstraction;
mod candidate;
mod conjunct;
mod implicant;
mod learning;
mod proxies;
mod search;
mod violation;

pub use search::LazySearch;
