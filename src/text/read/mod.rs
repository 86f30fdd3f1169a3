//! One reader per input format, each from text to a sort-checked [`Problem`].

mod application;
mod diagnostic;
mod format;
mod infix;
mod limits;
mod loc;
mod lore;
mod scope;
pub mod sexpr;
pub mod smtlib;
mod source;
mod stab;
mod syntax_error;

use std::path::Path;

pub use diagnostic::{Diagnostic, Span};
pub use format::Format;
pub use limits::SCOPE as LARGEST_SCOPE;
pub use scope::{Binding, Scope};

pub use source::{InputError, Source};

use crate::logic::{Problem, Term};

impl Format {
    /// The format that the extension of `path` selects, in any letter case.
    pub fn of_path(path: &Path) -> Option<Format> {
        clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok()
    }

    /// A guess for input that has no name: SMT-LIB starts with a parenthesis or its comment sign.
    pub(crate) fn of_text(text: &str) -> Format {
        match text.trim_start().starts_with(['(', ';']) {
            true if text.contains("(synth-") => Format::Sygus,
            true => Format::SmtLib,
            false if loc::is_likely(text) => Format::Loc,
            false => Format::Lore,
        }
    }
}

/// The questions that a source asks: one per `check-sat`, and never none.
pub fn problems(source: &Source, format: Format) -> Result<Vec<Problem>, InputError> {
    let problems = match format {
        Format::Lore => lore::read(source).map(|problem| vec![problem]),
        Format::SmtLib | Format::Smttc => smtlib::read(source, format),
        Format::Loc => loc::read(source).map(|problem| vec![problem]),
        Format::Stab => stab::read(source).map(|problem| vec![problem]),
        Format::Sygus => smtlib::sygus::read(source).map(|problem| vec![problem]),
    };
    problems.map_err(|diagnostic| source.locate(diagnostic))
}

/// Reads a term in the `.lore` language over the symbols of `problem`.
pub fn term(problem: &Problem, source: &Source) -> Result<Term, InputError> {
    lore::read_term(problem, source).map_err(|diagnostic| source.locate(diagnostic))
}
