//! Inference of inductive invariants. This is only a search: the kernel judges what it finds.
//!
//! The loop is in `learner`. It gets reachable states from `sampler`, counterexamples to induction
//! from `step_solver`, atoms from `vocabulary`, and new lemmas from `clauses`. The entry points are
//! in `system` for transition systems, and in `horn` for Horn clauses.

mod clauses;
mod horn;
mod images;
mod instances;
mod lead;
mod learner;
mod lemmas;
mod levels;
mod proof;
mod sampler;
mod states;
mod step_solver;
mod system;
mod vocabulary;
mod wording;

pub use horn::solve_clauses;
pub use images::invariants_of_steps;
pub use instances::infer_or_exhaust;
pub use proof::{Strengthening, strengthened};
pub use system::{Inferred, infer};
