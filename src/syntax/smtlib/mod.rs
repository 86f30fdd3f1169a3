//! The reader of SMT-LIB 2.6, as people write it.

mod operators;
mod script;
pub(super) mod sygus;
mod terms;

pub use script::{Effect, Script};
pub use terms::Reader;

use super::{Diagnostic, Source, sexpr};
use crate::logic::Problem;

pub(super) fn read(source: &Source) -> Result<Vec<Problem>, Diagnostic> {
    let mut script = Script::default();
    let mut problems = vec![];
    for command in sexpr::parse(&source.text) {
        let command = command?;
        match script.execute(&command, source.line(command.span.start))? {
            Effect::Check(problem) => problems.push(*problem),
            Effect::Exit => break,
            Effect::Done | Effect::Query => {}
        }
    }
    if problems.is_empty() {
        problems.push(script.problem().clone());
    }
    Ok(problems)
}
