//! One module for each command: its arguments, and how its result is shown.

pub mod check;
pub mod check_file;
pub mod derive;
pub mod explain;
pub mod interpolate;
pub mod reduce;
pub mod smt;
pub mod solvers;
pub mod synth;
pub mod verify;
pub mod z3;
