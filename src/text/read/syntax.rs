//! Runs a generated parser, and turns its failure into a message. All grammars share this.
//!
//! A grammar has a rule for each keyword and each sign, so a failure lists the rules that could
//! have come next. In `const n Int` those are `open`, `comma` and `colon`, and the message is
//! "expected `(` or `,` or `:`, found `Int`".

use std::iter::Peekable;

use itertools::Itertools;
use pest::error::ErrorVariant;
use pest::iterators::Pair;
use pest::{Parser, RuleType};

use super::diagnostic::{Diagnostic, Read, Span};
use super::limits::{self, Nesting};

/// What [`parse`] has to know about a grammar. The enum of the grammar's rules implements it.
pub trait Syntax: RuleType + 'static {
    type Parser: Parser<Self>;
    const NESTING: Nesting;
    /// The rules that mean nothing once the text is parsed, `EOI` among them.
    const PUNCTUATION: &[Self];

    /// What a message calls this rule where it was expected. `None` leaves it out.
    fn describe(self) -> Option<&'static str>;

    /// The advice that goes with `error`.
    fn hint(error: &SyntaxError) -> &'static str;
}

/// The operands and the operators of a term, before precedences have made a tree of them.
pub type Tokens<'t, R> = Peekable<std::vec::IntoIter<Pair<'t, R>>>;

/// Where a parser gave up, and what it would have taken there.
pub struct SyntaxError<'t> {
    /// All the text before that place.
    pub before: &'t str,
    /// The word or the character at that place. It is empty at the end of the text.
    pub token: &'t str,
    expected: Vec<&'static str>,
}

impl SyntaxError<'_> {
    /// Whether a rule with this [description](Syntax::describe) could have come next.
    pub fn expects(&self, what: &str) -> bool {
        self.expected.contains(&what)
    }
}

/// Parses all of `text` by the rule `start`, and returns its parts without the punctuation.
pub fn parse<R: Syntax>(start: R, text: &str) -> Read<Vec<Pair<'_, R>>> {
    R::NESTING.check(text)?;
    let error = match limits::with_enough_stack(|| R::Parser::parse(start, text)) {
        Ok(nodes) => return Ok(nodes.filter(is_meaningful).collect()),
        Err(error) => error,
    };
    let place = Span::of_failure(text, &error.location);
    let ErrorVariant::ParsingError { positives, .. } = error.variant else {
        return Err(limits::too_deep(place));
    };
    let mut expected = positives.into_iter().filter_map(R::describe).unique().collect_vec();
    // Where a term or an operator may follow, these go without saying.
    if expected.contains(&"a term") {
        expected.retain(|&what| what != "a name" && what != "`(`");
    }
    if expected.contains(&"an operator") {
        expected.retain(|&what| what != "`(`");
    }
    let (before, token) = (&text[..place.start], &text[place.start..place.end]);
    let found = if token.is_empty() { "the end of the file".into() } else { format!("`{token}`") };
    let message = format!("expected {}, found {found}", expected.join(" or "));
    Err(Diagnostic::new(place, message).hint(R::hint(&SyntaxError { before, token, expected })))
}

/// The children of a node, without the punctuation.
pub fn parts<'t, R: Syntax>(node: &Pair<'t, R>) -> Vec<Pair<'t, R>> {
    node.clone().into_inner().filter(is_meaningful).collect()
}

/// The nodes with this rule at any depth below `node`, in the order of the text.
pub fn descendants<'t, R: RuleType>(
    node: &Pair<'t, R>,
    rule: R,
) -> impl Iterator<Item = Pair<'t, R>> + use<'t, R> {
    node.clone().into_inner().flatten().filter(move |part| part.as_rule() == rule)
}

pub fn tokens<'t, R: Syntax>(node: &Pair<'t, R>) -> Tokens<'t, R> {
    parts(node).into_iter().peekable()
}

pub fn span<R: RuleType>(node: &Pair<R>) -> Span {
    node.as_span().into()
}

fn is_meaningful<R: Syntax>(node: &Pair<R>) -> bool {
    !R::PUNCTUATION.contains(&node.as_rule())
}
