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
    pub(super) fn write(self, problem: &Problem, term: Term) -> String {
        match self {
            Notation::Lore => show(&problem.pool, term),
            Notation::Smtlib => {
                Writer::beside(&problem.pool, problem, Domains::default()).unshared_term(term)
            }
        }
    }

    /// The formula that `text` is, or why it is none.
    pub(super) fn read(self, problem: &Problem, text: &str) -> Result<Term, String> {
        let formula = match self {
            Notation::Lore => read::term(problem, &Source::new("the constraint", text)).ok(),
            Notation::Smtlib => {
                let only = sexpr::parse(text).exactly_one().ok().and_then(Result::ok);
                only.and_then(|only| Reader::over(problem).term(&only).ok())
            }
        };
        let formula = formula.filter(|&formula| problem.pool.sort(formula) == Sort::BOOL);
        formula.ok_or_else(|| format!("`{text:.200}` cannot be read back"))
    }
}
