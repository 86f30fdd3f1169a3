//! Formulas that are answers: written in the notation of an input format, and read back.
//!
//! What the kernel checks is the formula that was read, and so the very text that the user sees.

use itertools::Itertools;

use super::read::smtlib::Reader;
use super::read::{self, Format, Source, sexpr};
use super::write::smtlib::Writer;
use super::write::{loc, show, show_in, tptp};
use crate::logic::{Domains, Language, Problem, Sort, Term};

/// The text of a formula, and what that text is read as.
#[derive(Clone, Debug)]
pub struct Written {
    pub text: String,
    pub formula: Term,
    /// The format in whose notation the text is.
    pub format: Format,
}

/// Writes `formula` as it could stand in a file of this `format`, beside the declarations of
/// `problem`. It fails with a reason if the text is not read as a formula.
pub fn round_trip(format: Format, problem: &Problem, formula: Term) -> Result<Written, String> {
    let pool = &problem.pool;
    // A name that the formula does not use must not hide one that it does, or an operator.
    let symbols = pool.symbols_in([formula]).into_iter().filter(|s| problem.symbols.contains(s));
    let mut names = Problem { symbols: symbols.collect(), assertions: vec![], ..problem.clone() };
    names.abbreviations.definitions.clear();

    let text = match format {
        Format::Lore | Format::Stab => Some(show(pool, formula)),
        Format::Pyv | Format::PyvNew | Format::PyvOld => {
            Some(show_in(Language::Pyv, pool, formula))
        }
        Format::Loc => loc::formula(pool, formula),
        Format::Tptp => tptp::formula(pool, formula),
        Format::SmtLib | Format::Smttc | Format::Sygus => {
            Some(Writer::beside(pool, problem, Domains::default()).unshared_term(formula))
        }
    };
    let text = text.ok_or("the format has no notation for the formula")?;
    let read = match format {
        Format::SmtLib | Format::Smttc | Format::Sygus => {
            let only = sexpr::parse(&text).exactly_one().ok().and_then(Result::ok);
            only.and_then(|only| Reader::over(&names).term(&only).ok())
        }
        _ => read::infix_formula(format, &names, &Source::new("a formula", &text)),
    };
    match read.filter(|&read| pool.sort(read) == Sort::BOOL) {
        Some(formula) => Ok(Written { text, formula, format }),
        None => Err(format!("`{text:.200}` cannot be read back")),
    }
}

/// Like [`round_trip`], but the `.lore` language stands in for a format that cannot say `formula`.
pub fn round_trip_or_lore(
    format: Format,
    problem: &Problem,
    formula: Term,
) -> Result<Written, String> {
    round_trip(format, problem, formula).or_else(|why| match format {
        Format::SmtLib | Format::Lore => Err(why),
        _ => round_trip(Format::Lore, problem, formula),
    })
}
