//! Concrete states of a machine: running formulas on them, and finding reachable ones.
//!
//! Values are floating point numbers, for speed. A rounding error can only spoil a guess.

mod code;
mod evaluator;
mod repair;
mod simulator;
mod state;

pub use code::Code;
pub use evaluator::Evaluator;
pub use simulator::Simulator;
pub use state::{FALSE, INTEGERS, Layout, Signature, State, TRUE, Value};
