//! Problems that become chains once some built-in notion gives way to declared symbols and axioms.
//!
//! That is so for Z3's [`special`] relations, for [`sets`] as arrays, and for arrays as the
//! [`arguments`] of functions. Evidence for the translation is carried back to the problem.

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
