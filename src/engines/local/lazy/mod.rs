//! Lazy instantiation: solve the ground part, and add only the instances that its model violates.

pub mod conditions;
mod cycles;
pub mod floor;
mod ground;
pub mod lemmas;
pub mod refine;
pub mod search;
