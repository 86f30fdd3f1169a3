//! S-expressions, for SMT-LIB input and for the replies of solvers.
//!
//! Text is read in two steps. A [`Scanner`] finds where the next expression ends, and then the
//! grammar parses just that much. So a session can answer `(check-sat)` in `(check-sat) (get-mo`
//! while the rest has yet to arrive.

use std::fmt;

use itertools::Itertools;
use pest::Parser;
use pest::error::{Error, ErrorVariant};
use pest::iterators::Pair;

use super::diagnostic::{Diagnostic, Read, Span};
use super::limits;
use crate::logic::recurse;

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/smtlib.pest"]
struct Grammar;

/// An S-expression, and its place in the source.
#[derive(Debug)]
pub struct SExpr<'t> {
    pub kind: Kind<'t>,
    pub span: Span,
}

/// An atom or a list. Atoms borrow from the source.
#[derive(Debug)]
pub enum Kind<'t> {
    /// A numeral, a decimal or a simple symbol.
    Word(&'t str),
    /// A symbol between bars, without them.
    Quoted(&'t str),
    Keyword(&'t str),
    /// A string without its outer quotes. Inner ones are still doubled.
    Text(&'t str),
    List(Vec<SExpr<'t>>),
}

impl Drop for SExpr<'_> {
    fn drop(&mut self) {
        if let Kind::List(items) = &mut self.kind {
            recurse(|| items.clear());
        }
    }
}

impl<'t> SExpr<'t> {
    pub fn word(&self) -> Option<&'t str> {
        match self.kind {
            Kind::Word(word) => Some(word),
            _ => None,
        }
    }

    /// The name that this is, with or without bars.
    pub fn symbol(&self) -> Read<&'t str> {
        const HINT: &str = "a name with unusual characters goes between bars: |a b|";
        match self.kind {
            Kind::Word(name) if !name.starts_with(|c: char| c.is_ascii_digit()) => Ok(name),
            Kind::Quoted(name) => Ok(name),
            _ => Err(self.expected("a name", HINT)),
        }
    }

    pub fn list(&self) -> Read<&[SExpr<'t>]> {
        match &self.kind {
            Kind::List(items) => Ok(items),
            _ => Err(self.expected("a list in parentheses", "an empty list is written ()")),
        }
    }

    /// The first word of a list, and the items after it.
    pub fn form(&self) -> Option<(&'t str, &[SExpr<'t>])> {
        let Kind::List(items) = &self.kind else { return None };
        let (head, rest) = items.split_first()?;
        Some((head.word()?, rest))
    }

    pub fn expected(&self, what: &str, hint: &str) -> Diagnostic {
        Diagnostic::new(self.span, format!("expected {what}")).hint(hint)
    }
}

/// The expression on one line, without its comments.
impl fmt::Display for SExpr<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.kind {
            Kind::Word(word) | Kind::Keyword(word) => f.write_str(word),
            Kind::Quoted(name) => write!(f, "|{name}|"),
            Kind::Text(text) => write!(f, "\"{text}\""),
            Kind::List(items) => recurse(|| write!(f, "({})", items.iter().format(" "))),
        }
    }
}

/// How far the first expression of a text reaches.
pub enum Extent {
    /// It is complete at the offset `end`, and its lists are nested `depth` levels deep.
    Whole { end: usize, depth: usize },
    /// The text holds only blanks and comments.
    Nothing,
    /// The parenthesis, bar or quote at this offset is still open at the end of the text.
    Open(usize),
}

pub fn extent(text: &str) -> Extent {
    Scanner::default().extent(text)
}

/// Finds the [`Extent`] of a text that arrives in pieces, and looks at each piece once.
#[derive(Default)]
pub struct Scanner {
    /// How many bytes have been looked at. It never lies inside a comment, a string or a quoted
    /// name.
    offset: usize,
    /// How many parentheses are open there.
    open: usize,
    /// The most that have been open at once.
    depth: usize,
    /// The offset of the first of them.
    first: Option<usize>,
}

impl Scanner {
    /// Unless the last call found a whole expression, `text` must start with the text of that call.
    pub fn extent(&mut self, text: &str) -> Extent {
        while let Some(character) = text[self.offset..].chars().next() {
            let (at, next) = (self.offset, self.offset + character.len_utf8());
            let through = |ends: &[char]| text[next..].find(ends).map(|length| next + length + 1);
            self.offset = match character {
                ';' => match through(&['\n', '\r']) {
                    Some(end) => end,
                    None => break,
                },
                '"' | '|' => match through(&[character]) {
                    // Outside a list, an atom takes what follows it on its line, up to the next list.
                    Some(end) if self.open == 0 => {
                        let rest = text[end..].find(['\n', '(']);
                        return self.whole(rest.map_or(text.len(), |rest| end + rest));
                    }
                    Some(end) => end,
                    None => return Extent::Open(at),
                },
                '(' => {
                    self.first.get_or_insert(at);
                    self.open += 1;
                    self.depth = self.depth.max(self.open);
                    next
                }
                ')' if self.open > 1 => {
                    self.open -= 1;
                    next
                }
                ')' => return self.whole(next),
                _ if self.open > 0 || character.is_whitespace() || character == '\u{FEFF}' => next,
                _ => return self.whole(through(&['\n', '(']).map_or(text.len(), |end| end - 1)),
            };
        }
        self.first.map_or(Extent::Nothing, Extent::Open)
    }

    fn whole(&mut self, end: usize) -> Extent {
        Extent::Whole { end, depth: std::mem::take(self).depth }
    }
}

/// The expressions of `text`, parsed on demand. It ends after the first error.
pub fn parse(text: &str) -> impl Iterator<Item = Read<SExpr<'_>>> {
    let mut offset = Some(0);
    std::iter::from_fn(move || {
        let next = parse_at(text, offset?).transpose()?;
        offset = next.as_ref().ok().map(|expression| expression.span.end);
        Some(next)
    })
}

/// The next expression from `offset` on, or `None` if only blanks and comments are left.
fn parse_at(text: &str, offset: usize) -> Read<Option<SExpr<'_>>> {
    let rest = &text[offset..];
    let (end, depth) = match extent(rest) {
        Extent::Nothing => return Ok(None),
        Extent::Whole { end, depth } => (end, depth),
        Extent::Open(at) => {
            let opener = &rest[at..=at];
            let closer = if opener == "(" { ")" } else { opener };
            let error =
                Diagnostic::new(Span::at(offset + at), format!("this `{opener}` is never closed"));
            return Err(error.hint(format!("add the missing `{closer}`")));
        }
    };
    let too_deep = || limits::too_deep(Span::at(offset + rest.find('(').unwrap_or(0)));
    if depth > limits::NESTING {
        return Err(too_deep());
    }
    match limits::with_enough_stack(|| Grammar::parse(Rule::next, &rest[..end])) {
        Ok(mut pairs) => {
            Ok(pairs.find(|pair| pair.as_rule() != Rule::EOI).map(|pair| tree(pair, offset)))
        }
        Err(Error { variant: ErrorVariant::CustomError { .. }, .. }) => Err(too_deep()),
        Err(error) => {
            let at = Span::of_failure(rest, &error.location).start;
            let found = rest[at..].chars().next().unwrap_or(')');
            let message = format!("unexpected `{}`", found.escape_debug());
            let hint =
                if found == ')' { "it closes nothing; remove it" } else { "remove this character" };
            Err(Diagnostic::new(Span::at(offset + at), message).hint(hint))
        }
    }
}

fn tree(pair: Pair<'_, Rule>, offset: usize) -> SExpr<'_> {
    let span = Span { start: offset + pair.as_span().start(), end: offset + pair.as_span().end() };
    let text = pair.as_str();
    let kind = match pair.as_rule() {
        Rule::list => {
            Kind::List(recurse(|| pair.into_inner().map(|item| tree(item, offset)).collect()))
        }
        Rule::string => Kind::Text(&text[1..text.len() - 1]),
        Rule::quoted => Kind::Quoted(&text[1..text.len() - 1]),
        _ if text.starts_with(':') => Kind::Keyword(text),
        _ => Kind::Word(text),
    };
    SExpr { kind, span }
}
