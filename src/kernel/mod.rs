//! The kernel: the only code that turns evidence into a verdict.
//!
//! An engine returns a [`Report`], and a [`Judge`] checks it against the problem as it was read.
//! A check passes, fails or stays unfinished. A failed one is never an answer, and an unfinished
//! one is an answer only for the engines that implement a complete [`Procedure`]. So a bug in any
//! other engine can cost an answer, but cannot make a wrong one. docs/trust.md lists all that is
//! trusted.

mod answer;
mod consult;
mod core;
mod elimination;
mod evidence;
mod fingerprint;
mod judge;
mod live;
mod members;
mod model;
mod oracle;
mod procedure;
mod proof;
mod rules;
mod run;
mod termination;

pub use answer::{Answer, EvidenceKind, Replay, Verdict};
pub use consult::Consultant;
pub use core::Core;
pub use elimination::check_elimination;
pub use evidence::{Demands, Evidence, Report, Warrant};
pub use judge::Judge;
pub use live::{Attempt, Inquiry, Refuter};
pub use model::{Checker, Finding, Truth, check_model};
pub use procedure::{Author, Procedure};
pub use proof::{Ruling, check_proof};
pub use run::{Execution, check_run};
pub use termination::endless_function;
