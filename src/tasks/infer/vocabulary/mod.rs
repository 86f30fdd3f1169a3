//! The atoms that invariants are built from: those of the signature, those of the machine's own
//! text, and equations that are fitted to samples.

mod affine;
mod harvest;
mod preimages;
mod seeds;
mod strata;
mod units;

pub use harvest::Harvest;
pub use seeds::{Richness, Sower};
pub use strata::{Strata, Witnesses};
