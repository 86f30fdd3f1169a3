//! Whole queries, in the dialects of the solvers that `lore reduce` writes for.

pub mod dialect;
pub mod dimacs;
pub mod guarantee;
pub mod query;
mod redlog;
mod yices1;
