//! Lazy instantiation: solve the ground part, and add only the instances that its model violates.

pub mod conditions;
mod cycles;
mod ground;
pub mod lemmas;
pub mod refine;
pub mod refuter;
pub mod search;
