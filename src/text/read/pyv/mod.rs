//! The reader of mypyvy's `.pyv` files.

mod dialect;
mod items;
mod parse;
mod scenarios;
mod terms;

use super::diagnostic::Read;
use super::format::Format;
use super::scope::Scope;
use super::source::Source;
use super::syntax;
use crate::logic::{Problem, Term};
use dialect::PyvDialect;
use parse::Rule;
use terms::{Primes, States};

pub(super) fn read(source: &Source, format: Format) -> Read<Problem> {
    let items = syntax::parse(Rule::file, &source.text)?;
    items::read(source, &items, PyvDialect::of(&items, format)?)
}

/// Reads a formula about one state.
pub(super) fn read_formula(scope: &mut Scope, source: &Source) -> Read<Term> {
    scope.sorts.extend(terms::built_in_sorts());
    let term = syntax::parse(Rule::lone_term, &source.text)?.swap_remove(0);
    Ok(terms::formula(scope, &Primes::default(), States::One, None, term)?.1)
}
