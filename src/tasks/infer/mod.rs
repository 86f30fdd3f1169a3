//! Inference of inductive invariants. It is only a search: the kernel judges what it finds.

mod clauses;
mod horn;
mod learner;
mod lemmas;
mod levels;
mod sampler;
mod states;
mod step_solver;
mod system;
mod vocabulary;
mod wording;

pub use horn::solve_clauses;
pub use system::{Inferred, Strengthening, infer, strengthened};
