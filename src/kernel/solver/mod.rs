//! A solver's answer about the original problem, which the kernel asks for itself.

mod consult;
mod live;

pub use consult::{DirectSolver, refute_horn_clauses};
pub use live::{DirectQuery, QuickRefutation, Refuter};
