//! Answers quantified problems on which SMT solvers give up, and says what each answer rests on.
//!
//! | Task | Entry | Result |
//! | --- | --- | --- |
//! | decide a problem | [`Problem::check`] | [`Answer`] |
//! | check a model or a proof | [`Problem::check_model`], [`Problem::check_proof`] | [`Ruling`] |
//! | write the reduction for a solver | [`Problem::reduce`] | [`Reduction`] |
//! | tell why it is decidable, or not | [`Problem::explain`] | [`Explanation`] |
//! | verify a system | [`Problem::verify`], [`Problem::find_violation`] | [`Verification`], [`BoundedSearch`] |
//! | infer the invariants that it needs | [`Problem::infer`] | [`Inference`] |
//! | visit all its states, or test it | [`Problem::exhaust`], [`Problem::simulate`], [`Problem::reachability`] | [`Exploration`], [`Simulation`], [`Reachability`] |
//! | derive a constraint on parameters | [`Problem::derive`] | [`Constraint`] |
//! | synthesise functions | [`Problem::synthesise`] | [`Synthesis`] |
//! | ask one question after another | [`Session`] | [`Answer`], [`Reply`] |
//!
//! A [`Problem`] is parsed, taken from a [`Document`], or [built from terms](Problem::declare).
//! [`Options`] limit a run, cancel it and follow its progress. The library never prints, exits or
//! handles a signal, and no solver outlives the call or the session that started it. A call
//! that reaches a limit or is cancelled may leave a thread running for a short while.
//!
//! Z3 must be installed: by [`Solver::install`], by `lore solvers install`, or on `PATH`. The
//! default feature `cli` builds the `lore` command; without it, no crate for terminals is needed.
//!
//! ```
#![doc = include_str!("../examples/library.rs")]
//! ```

// Some of what the library knows is shown only by the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod backend;
#[cfg(feature = "cli")]
mod cli;
mod engines;
mod kernel;
mod logic;
mod tasks;
mod text;

pub use crate::api::*;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use crate::cli::run as run_command_line;
