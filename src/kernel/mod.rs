//! The kernel: the only code that turns evidence into a verdict.
//!
//! An engine returns a [`Report`], and a [`Judge`] checks it against the problem as it was read.
//! For example, given `forall i. f(i) > i` and `f(3) = 4`, an engine may report the model `f(i) = i
//! + 1`. The kernel puts that definition into both assertions. It evaluates the second to `true`,
//! and has a solver show that `i + 1 > i` has no counterexample. Only then does it make the
//! [`Answer`] `sat`.
//!
//! A check passes, fails or stays unfinished. A failed one is never an answer, and an unfinished
//! one is an answer only for the engines that implement a complete [`Procedure`]. So a bug in any
//! other engine can cost an answer, but cannot make a wrong one. docs/trust.md lists all that is
//! trusted.

mod answer;
mod core;
mod elimination;
mod evidence;
mod fingerprint;
mod grounding;
mod interpolation;
mod judge;
mod models;
mod oracle;
mod procedure;
mod proofs;
mod solver;

pub use answer::{Answer, EvidenceKind, Replay, Verdict};
pub use core::Core;
pub use elimination::check_elimination;
pub use evidence::{Certification, Demands, Evidence, Report, Warrant};
pub use interpolation::PartTree;
pub use judge::Judge;
pub use models::{
    Checker, Execution, Rejection, Truth, check_model, check_run, check_solvers_model,
    endless_function,
};
pub use procedure::{Author, Procedure};
pub use proofs::{
    Ruling, SolverLemma, check_form, check_proof, check_stored_proof, check_strictly, facts_of,
    is_ground,
};
pub use solver::{DirectQuery, DirectSolver, QuickRefutation, Refuter};
