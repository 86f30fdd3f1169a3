//! What several engines use to take a problem apart, and to turn a refutation into a proof.

mod derivation;
mod elaborate;
mod expansion;
mod facts;
mod macros;
mod normaliser;
mod ranges;
mod recurrences;

pub use derivation::{Derivation, Introductions, Premises, cut};
pub use elaborate::{Effort, elaborate, replayable};
pub use expansion::{RangeExpander, Unexpanded};
pub use facts::{Fact, Facts, conjuncts};
pub use macros::Macros;
pub use normaliser::Normaliser;
pub use recurrences::Recurrences;
