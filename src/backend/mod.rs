//! Solver processes, and the budgets that all work runs under. Nothing here knows of engines.

pub mod budget;
pub mod catalogue;
pub mod children;
pub mod context;
pub mod launch;
pub mod monitor;
pub mod objections;
pub mod optimum;
pub mod parallel;
pub mod race;
pub mod resources;
pub mod shrink;
pub mod slice;
pub mod solver;
pub mod subprocess;
