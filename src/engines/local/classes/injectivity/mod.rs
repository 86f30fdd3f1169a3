//! The classes of functions that can be undone.

mod filling;
pub mod injective;
pub mod permutations;
pub mod selectors;
