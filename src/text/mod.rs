//! One reader or writer per format. Nothing here knows of solvers or engines.

pub mod read;
pub mod write;
