//! One reader per input format, each from text to a sort-checked [`Problem`].
//!
//! A reader parses its text with a grammar in `grammars/`, through [`syntax`] or [`sexpr`]. It then
//! resolves names and checks sorts through a [`Scope`]. It stops at the first error, which is a
//! [`Diagnostic`] until the [`Source`] adds the file, the line and an excerpt.

mod application;
mod conjectures;
mod departures;
mod diagnostic;
mod encoding;
mod format;
mod infix;
mod limits;
mod loc;
mod lore;
mod pyv;
mod scope;
pub mod sexpr;
pub mod smtlib;
mod source;
mod stab;
mod syntax;
mod tptp;

use std::path::Path;

pub use diagnostic::{Diagnostic, Read, Span};
pub use encoding::Decoder;
pub use format::Format;
pub use limits::Expansion;
pub use limits::SCOPE as LARGEST_SCOPE;
pub use scope::{Binding, Scope};

pub use source::{InputError, LocatedError, Source};

use crate::logic::{Language, Problem, Sort, System, Term};

impl Format {
    /// The format that the extension of `path` selects, in any letter case.
    pub fn of_path(path: &Path) -> Option<Format> {
        Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "lore" => Format::Lore,
            "smt2" | "smt" | "smtlib" => Format::SmtLib,
            "smttc" | "smt+" => Format::Smttc,
            "stab" => Format::Stab,
            "loc" => Format::Loc,
            "sl" | "sy" | "sygus" => Format::Sygus,
            "pyv" => Format::Pyv,
            "pyv-new" => Format::PyvNew,
            "pyv-old" => Format::PyvOld,
            "tptp" | "p" | "ax" => Format::Tptp,
            _ => return None,
        })
    }

    /// Guesses the format of input that has no file name, by how it starts.
    pub(crate) fn of_text(text: &str) -> Format {
        match text.trim_start().starts_with(['(', ';']) {
            true if text.contains("(synth-") => Format::Sygus,
            true => Format::SmtLib,
            false if tptp::is_likely(text) => Format::Tptp,
            false if loc::is_likely(text) => Format::Loc,
            false => Format::Lore,
        }
    }
}

/// All questions of a source.
#[cfg(test)]
pub fn problems(source: &Source, format: Format) -> Result<Vec<Problem>, InputError> {
    first_problems(source, format, usize::MAX)
}

/// The questions that a source asks: one per `check-sat`, and never none. Of an SMT-LIB script
/// there are only the first `most`.
pub fn first_problems(
    source: &Source,
    format: Format,
    most: usize,
) -> Result<Vec<Problem>, InputError> {
    let locate = |diagnostic| source.locate(diagnostic);
    let only = match format {
        Format::SmtLib => return smtlib::read(source, most).map_err(locate),
        Format::Smttc => return smtlib::dialects::fortress::read(source).map_err(locate),
        Format::Lore => lore::read(source),
        Format::Loc => loc::read(source),
        Format::Pyv | Format::PyvNew | Format::PyvOld => pyv::read(source, format),
        Format::Stab => stab::read(source),
        Format::Tptp => Ok(tptp::read(source)?),
        Format::Sygus => smtlib::dialects::sygus::read(source),
    };
    Ok(vec![only.map_err(locate)?])
}

/// Reads a term in the `.lore` language over the symbols of `problem`.
pub fn term(problem: &Problem, source: &Source) -> Result<Term, InputError> {
    let mut scope = Scope::new(problem.pool.clone());
    scope.import(problem, str::to_owned);
    lore::read_term(&mut scope, source).map_err(|diagnostic| source.locate(diagnostic))
}

/// Reads one formula over the symbols of `problem`, in the notation of a format other than SMT-LIB.
pub fn infix_formula(format: Format, problem: &Problem, source: &Source) -> Option<Term> {
    let mut scope = Scope::new(problem.pool.clone());
    scope.import(problem, str::to_owned);
    match format {
        Format::Tptp => tptp::read_formula(problem, source),
        Format::Loc => loc::read_ground_formula(scope, source),
        Format::Pyv | Format::PyvNew | Format::PyvOld => pyv::read_formula(&mut scope, source),
        _ => lore::read_term(&mut scope, source),
    }
    .ok()
}

/// Reads a formula as if it followed the word `invariant` at the end of `system`.
pub fn invariant(
    background: &Problem,
    system: &System,
    source: &Source,
) -> Result<Term, InputError> {
    let symbols = background.symbols.iter().copied().chain(system.state.iter().map(|pair| pair.0));
    let mut scope = Scope::new(background.pool.clone());
    scope.import(&Problem { symbols: symbols.collect(), ..background.clone() }, str::to_owned);
    let definitions = system.definitions.iter();
    scope.globals.extend(definitions.map(|(name, term)| (name.clone(), Binding::Value(*term))));
    let formula = match system.language {
        Language::Lore => lore::read_term(&mut scope, source)
            .and_then(|term| scope.expect((term, Span::default()), Sort::BOOL)),
        Language::Pyv => pyv::read_formula(&mut scope, source),
    };
    formula.map_err(|diagnostic| source.locate(diagnostic))
}
