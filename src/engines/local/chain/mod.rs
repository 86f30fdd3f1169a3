//! The chain of extensions: the axioms of a theory, sorted into levels.
//!
//! [`level`] defines a chain and its levels, and [`inference`] finds one. [`components`] keeps
//! track of which axioms are connected while levels are removed.

mod components;
mod inference;
mod level;

pub use level::{Chain, Level, Locality};
