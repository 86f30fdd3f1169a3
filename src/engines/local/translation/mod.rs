//! Translations that replace a built-in notion by declared symbols and axioms.
//!
//! There is one for Z3's [`special`] relations, one for [`sets`] that are written as arrays, and one
//! for arrays as the [`arguments`] of functions. Evidence is carried back to the original problem.

mod arguments;
mod set_models;
mod sets;
mod special;
mod translated;

pub use arguments::translate as by_instances;
pub use translated::Translation;

use crate::logic::Problem;

/// A translation that keeps all axioms, and so can be explained and reduced in the problem's place.
pub fn by_axioms(problem: &Problem) -> Option<Translation> {
    special::translate(problem).or_else(|| sets::translate(problem))
}
