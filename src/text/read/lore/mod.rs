//! The reader of the `.lore` language.

mod assignments;
mod items;
mod orders;
mod parse;
mod sorts;
mod synth;
mod system;
mod terms;

use super::diagnostic::Read;
use super::scope::Scope;
use super::source::Source;
use super::syntax;
use crate::logic::{Problem, Term};

pub(super) fn read(source: &Source) -> Read<Problem> {
    items::read(source, syntax::parse(parse::Rule::file, &source.text)?)
}

pub(super) fn read_term(scope: &mut Scope, source: &Source) -> Read<Term> {
    let term = syntax::parse(parse::Rule::lone_term, &source.text)?.swap_remove(0);
    Ok(terms::term(scope, term)?.0)
}
