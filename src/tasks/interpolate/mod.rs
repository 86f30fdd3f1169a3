//! Craig interpolants modulo local axioms, by the hierarchical method of Sofronie-Stokkermans,
//! "Interpolation in local theory extensions".
//!
//! [`request`] turns labels into a tree of parts, and [`tree`] reduces that to pairs of [`sides`].
//! For each pair, [`attempts`] runs the method, which is in [`separation`]. That reduces each side by
//! itself, and finds with a [`colouring`] the instances that would mix the two. It splits those at
//! [`separators`], and leaves the rest to the [`base`] theory.
//!
//! All of this is only a search. The kernel checks the text that is printed.

mod attempts;
mod base;
mod colouring;
mod request;
mod separation;
mod separators;
mod sides;
mod tree;
mod wording;

pub use attempts::ground_interpolant;
pub use request::{Interpolate, interpolate};
pub use sides::Sides;
pub use tree::{Interpolated, interpolants};
