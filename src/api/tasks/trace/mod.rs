//! Runs of a system, as values, as text and as pictures.

mod graph;
mod plot;
mod text;
mod values;

pub use values::Trace;
