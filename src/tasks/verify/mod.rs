//! Verification of transition systems: by induction, or by a search for a short violation.

mod approach;
mod bounded;
mod exhaustion;
mod induction;
mod obligations;
mod replay;
mod small;
mod trace;
mod unrolling;
mod verifier;
mod violation;

pub use approach::reaches_violations;
pub use bounded::{Bounded, search};
pub use exhaustion::{End, Exhaustion, exhaust};
pub use induction::{Settled, prove};
pub use obligations::{all_obligations, in_some_state};
pub use replay::confirm;
pub use trace::Trace;
pub use unrolling::{Unrolling, induction_over};
pub use verifier::{Verifier, bound_of};
pub use violation::{Length, Violation};
