//! Property tests of the passes over terms, against an evaluator that shares no code with them.

mod properties;
pub mod sample;
