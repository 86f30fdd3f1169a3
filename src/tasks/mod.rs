//! Questions that take several problems to answer.

pub mod derive;
pub mod synth;
pub mod verify;
