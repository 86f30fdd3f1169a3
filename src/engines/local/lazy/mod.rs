//! Lazy instantiation: solve the ground part, and add only the instances that its model violates.

pub mod conditions;
mod cycles;
mod differences;
pub mod floor;
mod ground;
pub mod lemmas;
mod propagation;
pub mod refine;
pub mod search;
