//! The theories beyond Booleans and numbers: their operators, their literals, and what they leave open.

mod bits;
mod features;
mod literals;
mod operators;
mod partial;

pub use features::Features;
pub use literals::{FloatBits, LAST_CHARACTER, ROUNDING_MODES};
pub use operators::Misfit;
