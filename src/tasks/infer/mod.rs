//! Inference of inductive invariants. It is only a search: the kernel judges what it finds.

mod clauses;
mod horn;
mod learner;
mod ledger;
mod levels;
mod probe;
mod states;
mod system;
mod teacher;
mod vocabulary;
mod wording;

pub use horn::solve_clauses;
pub use system::{Inferred, Strengthening, infer, strengthened};
