//! The reader of SMT-LIB 2.6, as people write it.

mod fortress;
mod operators;
mod rules;
mod script;
pub(super) mod sygus;
mod terms;

pub use script::{Effect, Script};
pub use terms::Reader;

use super::diagnostic::{Diagnostic, Span};
use super::format::Format;
use super::sexpr;
use super::source::Source;
use crate::logic::Problem;

pub(super) fn read(source: &Source, format: Format) -> Result<Vec<Problem>, Diagnostic> {
    let mut script = Script::default();
    script.reader.is_fortress = format == Format::Smttc;
    let (mut problems, mut notes) = (vec![], vec![]);
    for command in sexpr::parse(&source.text) {
        let command = command?;
        match script.execute(&command, source.line(command.span.start))? {
            Effect::Check(problem) => {
                problems.push(Problem { scopes: script.reader.scopes(&notes)?, ..*problem })
            }
            Effect::Exit => break,
            // A scope may come before its sort, so it is read with the next question.
            Effect::Query if format == Format::Smttc => notes.push(command),
            Effect::Done | Effect::Query => {}
        }
    }
    if problems.is_empty() && !script.rules.rules.is_empty() {
        let error = Diagnostic::new(Span::at(source.text.len()), "these rules have no query");
        return Err(error.hint("add (query relation)"));
    }
    if problems.is_empty() {
        problems.push(Problem { scopes: script.reader.scopes(&notes)?, ..script.problem });
    }
    Ok(problems)
}
