//! The classes whose axioms speak of a function at one point.

pub mod bounds;
pub mod choice;
pub mod definitions;
