//! The atoms that invariants are built from: those of the signature, those of the machine's own
//! text, and equations that are fitted to samples.

mod affine;
mod generator;
mod mining;
mod preimages;
mod sort_graph;
mod units;

pub use generator::{AtomGenerator, Richness};
pub use mining::MinedAtoms;
pub use sort_graph::{SortGraph, Witnesses};
