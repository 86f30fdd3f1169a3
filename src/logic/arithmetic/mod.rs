//! The normal form of arithmetic, and what can be read from it.

mod bound;
mod polynomial;
mod simplify;
mod univariate;

pub use bound::{Bound, Side};
pub use polynomial::{Comparison, Polynomial, Relation};
pub use simplify::{Simplifier, simplify};
