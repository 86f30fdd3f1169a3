//! Readers for the shapes of axiom that several classes share.

mod corners;
pub mod pairs;
pub mod pointwise;
pub mod two_points;
