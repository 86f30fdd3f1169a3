//! Answers quantified problems on which SMT solvers give up.
//!
//! Read or build a [`Problem`], check it, and read the [`Model`]. Z3 must be installed, by
//! `lore solvers install` or on `PATH`.
//!
//! ```no_run
#![doc = include_str!("../examples/library.rs")]
//! ```

mod api;
mod backend;
mod cli;
mod engines;
mod kernel;
mod logic;
mod tasks;
mod text;

pub use api::{Answer, Error, Model, Options, Problem};
pub use engines::portfolio::Engine;
pub use kernel::{EvidenceKind, Verdict};
pub use text::read::Format;

#[doc(hidden)]
pub use cli::run as run_command_line;
