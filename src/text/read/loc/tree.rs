//! The parse tree of a `.loc` file, and ways to walk it.

use itertools::Itertools;

use crate::text::read::diagnostic::Span;

pub mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/loc.pest"]
    pub struct Grammar;
}

pub use grammar::Rule;

pub type Pair<'t> = pest::iterators::Pair<'t, Rule>;

pub fn span(pair: &Pair) -> Span {
    pair.as_span().into()
}

/// The parts of `pair`, without the punctuation.
pub fn children(pair: Pair) -> Vec<Pair> {
    use Rule::{close, close_set, close_square, comma, defines, dot, end, open_set};
    let punctuation = [close, close_set, close_square, comma, defines, dot, end, open_set];
    pair.into_inner().filter(|part| !punctuation.contains(&part.as_rule())).collect()
}

/// Skips the rules that only wrap a single part.
pub fn unwrapped(mut pair: Pair) -> Pair {
    use Rule::{atom, clause, factor, formula, product, side, single, sum};
    while [clause, formula, side, single, atom, sum, product, factor].contains(&pair.as_rule()) {
        match children(pair.clone()).into_iter().exactly_one() {
            Ok(only) if only.as_rule() != Rule::arrow => pair = only,
            _ => break,
        }
    }
    pair
}

/// `write(write(function, ..), ..)(argument)`.
pub struct Writes<'t> {
    pub function: Pair<'t>,
    /// The indices and values, from the outermost write inwards.
    pub updates: Vec<(Pair<'t>, Pair<'t>)>,
    pub argument: Pair<'t>,
}

impl<'t> Writes<'t> {
    pub fn of(read: Pair<'t>) -> Writes<'t> {
        let parts = children(read);
        let (mut function, mut updates) = (parts[0].clone(), vec![]);
        while function.as_rule() == Rule::write {
            let write = children(function);
            updates.push((write[1].clone(), write[2].clone()));
            function = write[0].clone();
        }
        Writes { function, updates, argument: parts[1].clone() }
    }
}
