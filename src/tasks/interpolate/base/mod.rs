//! Interpolation in the base theory, by models and projection.
//!
//! [`cubes`] covers one side by conjunctions that the other refutes. It takes each from a
//! [`valuation`], and removes its local constants by [`projection`], which leaves the numbers to
//! [`linear`].

mod cubes;
mod linear;
mod projection;
mod valuation;

pub use cubes::{BasePair, minimal};
pub use linear::bound_on;
pub use projection::project;
pub use valuation::Valuation;
