//! One reader or writer per format. Nothing here knows of solvers or engines.

pub mod model_file;
pub mod proof_file;
pub mod read;
pub mod write;
