//! The entry of each task, as a method of `Problem`, with the type of its result.

mod certificates;
mod check;
mod derive;
mod explain;
mod explore;
mod infer;
mod interpolate;
mod reduce;
mod synth;
mod trace;
mod validate;
mod verify;

pub use derive::Constraint;
pub use explain::{Chain, Condition, Explanation, Fragment, Level, Locality};
pub use explore::Exploration;
pub use infer::{Inference, Invariant, Strengthening};
pub use interpolate::{Interpolant, Interpolation};
pub use reduce::{Converse, Reduction};
pub use synth::{Program, Synthesis};
pub use trace::Trace;
pub use validate::{Reachability, Simulation};
pub use verify::{BoundedSearch, Obligation, Safety, Verification};
