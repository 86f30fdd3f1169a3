//! Solver processes, and the budgets that all work runs under. Nothing here knows of engines.

pub mod budget;
pub mod context;
pub mod parallel;
pub mod shrink;
pub mod solver;
