//! The classes whose axioms compare the values of a function at two points.

pub mod blocks;
pub mod bounded_monotone;
pub mod closure_operators;
pub mod cones;
pub mod coordinates;
pub mod galois;
pub mod inclusions;
pub mod metric;
pub mod monotone;
pub mod piecewise;
pub mod slopes;
