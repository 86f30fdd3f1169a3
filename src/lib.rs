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
mod derive;
mod direct;
mod esmt;
mod finite;
mod infinite;
mod kernel;
mod local;
mod logic;
mod portfolio;
mod schema;
mod synth;
mod text;
mod verify;

pub use api::{Answer, Error, Model, Options, Problem};
pub use kernel::Verdict;
pub use portfolio::Engine;
pub use text::read::Format;

#[doc(hidden)]
pub use cli::run as run_command_line;
