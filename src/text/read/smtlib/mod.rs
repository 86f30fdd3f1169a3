//! The reader of SMT-LIB 2.6, with the additions and the leniencies of Z3 that real scripts rely on.
//!
//! A [`Script`] runs the commands, and its [`Reader`] turns their S-expressions into sorts and terms.

mod attributes;
mod datatypes;
pub(super) mod dialects;
mod literals;
mod names;
mod objectives;
mod operators;
pub mod options;
mod questions;
mod reader;
mod rules;
mod script;
mod sorts;
mod stack;
mod terms;

pub use objectives::{Aim, Objective};
pub use reader::{Reader, Superset};
pub use script::Effect;
pub use stack::{Mark, Script};

use super::diagnostic::Read;
use super::sexpr;
use super::source::{InputError, Source};
use crate::logic::Problem;
use dialects::fortress;
use questions::Visitor;

/// The first `most` questions of a script. All of it is read, so that any error in it is found.
pub(super) fn read(source: &Source, most: usize) -> Read<Vec<Problem>> {
    let mut remarks = vec![];
    let commands = sexpr::parse(&source.text).inspect(|command| {
        remarks.extend(command.iter().filter_map(|command| fortress::ignored(source, command)));
    });
    let mut problems = questions::questions(source, &mut Script::guiding(), commands, most)?;
    problems[0].remarks = remarks;
    Ok(problems)
}

/// Shows `visit` each question of a script in turn, as it is read.
pub fn for_each_question(source: &Source, visit: Visitor) -> Result<(), InputError> {
    let commands = sexpr::parse(&source.text);
    questions::for_each_question(source, &mut Script::guiding(), commands, visit)
        .map_err(|diagnostic| source.locate(diagnostic))
}
