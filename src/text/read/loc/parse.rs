//! The parser of `.loc` files, the wording of its syntax errors, and ways to walk its tree.

use itertools::Itertools;

use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::limits::Nesting;
use crate::text::read::syntax::{Syntax, SyntaxError, parts, span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/loc.pest"]
pub struct Grammar;

pub type Pair<'t> = pest::iterators::Pair<'t, Rule>;

impl Syntax for Rule {
    type Parser = Grammar;
    const NESTING: Nesting =
        Nesting { openers: &["(", "[", "{"], closers: &[")", "]", "}"], comment: "%", quotes: "" };
    const PUNCTUATION: &[Rule] = {
        use Rule::*;
        &[close, close_set, close_square, comma, defines, dot, end, open_set, EOI]
    };

    fn describe(self) -> Option<&'static str> {
        Some(match self {
            Rule::defines => "`:=`",
            Rule::comma => "`,`",
            Rule::dot => "`.`",
            Rule::end => "`;`",
            Rule::close => "`)`",
            Rule::close_square => "`]`",
            Rule::open_set => "`{`",
            Rule::close_set => "`}`",
            Rule::declaration => "a declaration",
            Rule::name => "a name",
            Rule::count | Rule::limit => "a number",
            Rule::below => "`<` or `<=`",
            Rule::sort => "a sort",
            Rule::arrow | Rule::relation | Rule::sign | Rule::times | Rule::operator => {
                "an operator"
            }
            Rule::EOI
            | Rule::signature_word
            | Rule::statements_word
            | Rule::stable_word
            | Rule::interval_word => "a section",
            _ => "a term",
        })
    }

    fn hint(error: &SyntaxError) -> &'static str {
        match error.token.starts_with(|c: char| c.is_ascii_digit()) {
            true => "a numeral has a leading underscore, as in _1",
            false => "a section is written Clauses := (FORALL x, y). x <= y --> f(x) <= f(y);",
        }
    }
}

/// Skips the rules that only wrap a single part.
pub fn unwrapped(mut pair: Pair) -> Pair {
    use Rule::{atom, clause, factor, formula, product, read, side, single, sum};
    let wrappers = [clause, formula, side, single, atom, sum, product, factor, read];
    while wrappers.contains(&pair.as_rule()) {
        match parts(&pair).into_iter().exactly_one() {
            Ok(only) if only.as_rule() != Rule::arrow => pair = only,
            _ => break,
        }
    }
    pair
}

/// The value of an updated function, which is written `write(write(function, i, v), j, w)(argument)`.
pub struct Writes<'t> {
    pub function: Pair<'t>,
    /// The indices and values, from the outermost write inwards.
    pub updates: Vec<(Pair<'t>, Pair<'t>)>,
    pub argument: Pair<'t>,
}

impl<'t> Writes<'t> {
    pub fn of(read: Pair<'t>) -> Read<Writes<'t>> {
        let sides = parts(&read);
        let (mut written, mut updates) = (sides[0].clone(), vec![]);
        loop {
            match (written.as_rule(), &parts(&written)[..]) {
                (Rule::application, [name]) => {
                    let (function, argument) = (name.clone(), sides[1].clone());
                    return Ok(Writes { function, updates, argument });
                }
                (Rule::application, [name, inner, index, value]) if name.as_str() == "write" => {
                    updates.push((index.clone(), value.clone()));
                    written = unwrapped(inner.clone());
                }
                _ => {
                    let error = Diagnostic::new(span(&written), "expected a function or a `write`");
                    return Err(error.hint("write it as write(f, index, value)(argument)"));
                }
            }
        }
    }
}
