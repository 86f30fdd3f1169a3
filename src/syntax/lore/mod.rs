//! The reader of the `.lore` language.

mod ast;
mod inference;
mod items;
mod parse;
mod terms;

use super::{Diagnostic, Source};
use crate::logic::Problem;

pub(super) fn read(source: &Source) -> Result<Problem, Diagnostic> {
    items::read(source, parse::file(&source.text)?)
}
