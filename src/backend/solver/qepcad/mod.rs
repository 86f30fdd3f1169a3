//! Quantifier elimination over the nonlinear reals, by QEPCAD's cylindrical algebraic decomposition.

mod notation;
mod program;

pub use program::{QepcadError, eliminate, path, version};
