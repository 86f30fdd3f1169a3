//! The kernel: the only code that turns evidence into a verdict.
//!
//! An engine returns a [`Report`], and a [`Judge`] checks it against the problem as it was read.
//! The fields of an [`Answer`] are private to this layer, so a bug in an engine costs an answer but
//! never makes a wrong one. docs/trust.md lists all that is trusted.

mod answer;
mod consult;
mod elimination;
mod evidence;
mod judge;
mod live;
mod members;
mod model;
mod oracle;
mod proof;
mod rules;
mod run;
mod termination;

pub use answer::{Answer, Core, EvidenceKind, Verdict};
pub use consult::Consultant;
pub use elimination::check_elimination;
pub use evidence::{Demands, Evidence, Report, Warrant};
pub use judge::Judge;
pub use live::{Attempt, Inquiry, Refuter};
pub use model::{Checker, Finding, Truth, check_model};
pub use proof::{Ruling, check_proof};
pub use run::{Execution, check_run};
pub use termination::endless_function;
