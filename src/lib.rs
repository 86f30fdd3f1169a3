//! Answers quantified problems on which SMT solvers give up.

mod answer;
mod budget;
mod cli;
mod context;
mod derive;
mod emit;
mod esmt;
mod finite;
mod infinite;
mod local;
mod logic;
mod model;
mod parallel;
mod portfolio;
mod schema;
mod shrink;
mod solver;
mod syntax;
mod synth;
mod verify;

#[doc(hidden)]
pub use cli::run as run_command_line;
