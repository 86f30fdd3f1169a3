//! Inference of inductive invariants. It is only a search: the kernel judges what it finds.

mod clauses;
mod learner;
mod ledger;
mod levels;
mod probe;
mod states;
mod system;
mod teacher;
mod vocabulary;
mod wording;

pub use learner::{Conjecture, Learner};
pub use states::Signature;
pub use system::{Inferred, Strengthening, infer};
