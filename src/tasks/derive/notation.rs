//! The languages in which a constraint is printed, and from which it is read back.

use itertools::Itertools;

use crate::logic::{Domains, Problem, Sort, Term};
use crate::text::read::smtlib::Reader;
use crate::text::read::{self, Source, sexpr};
use crate::text::write::show;
use crate::text::write::smtlib::Writer;

/// A language for terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Notation {
    /// That of `.lore` files
    #[default]
    Lore,
    /// SMT-LIB
    Smtlib,
}

impl Notation {
    /// The text of `formula`, and what that text is read back as. It fails with a reason if the text
    /// is not read as a formula.
    pub(super) fn round_trip(
        self,
        problem: &Problem,
        formula: Term,
    ) -> Result<(String, Term), String> {
        let pool = &problem.pool;
        // A name that the formula does not use must not hide one that it does, or an operator.
        let symbols =
            pool.symbols_in([formula]).into_iter().filter(|s| problem.symbols.contains(s));
        let mut names =
            Problem { symbols: symbols.collect(), assertions: vec![], ..problem.clone() };
        names.abbreviations.definitions.clear();
        let text = match self {
            Notation::Lore => show(pool, formula),
            Notation::Smtlib => {
                Writer::beside(pool, problem, Domains::default()).unshared_term(formula)
            }
        };
        let read = match self {
            Notation::Lore => read::term(&names, &Source::new("the constraint", &text)).ok(),
            Notation::Smtlib => {
                let only = sexpr::parse(&text).exactly_one().ok().and_then(Result::ok);
                only.and_then(|only| Reader::over(&names).term(&only).ok())
            }
        };
        match read.filter(|&read| pool.sort(read) == Sort::BOOL) {
            Some(read) => Ok((text, read)),
            None => Err(format!("`{text:.200}` cannot be read back")),
        }
    }
}
