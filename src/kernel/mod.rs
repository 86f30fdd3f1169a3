//! Answers, and the check of models.

mod answer;
mod model;

pub use answer::{Answer, Core, Verdict};
pub use model::{Checker, Finding};
