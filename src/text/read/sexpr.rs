//! S-expressions, for SMT-LIB input and for the replies of solvers.

use pest::Parser;
use pest::iterators::Pair;

use super::diagnostic::{Diagnostic, Span};
use super::limits;
use crate::logic::recurse;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/smtlib.pest"]
    pub struct Grammar;
}
use grammar::{Grammar, Rule};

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

    pub fn symbol(&self) -> Result<&'t str, Diagnostic> {
        match self.kind {
            Kind::Word(name) if !name.starts_with(|c: char| c.is_ascii_digit()) => Ok(name),
            Kind::Quoted(name) => Ok(name),
            _ => {
                Err(self
                    .expected("a name", "a name with unusual characters goes between bars: |a b|"))
            }
        }
    }

    pub fn list(&self) -> Result<&[SExpr<'t>], Diagnostic> {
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

/// How far the first expression of a text reaches, found without recursion.
pub enum Extent {
    /// It is complete, and nested this deep.
    Whole { end: usize, depth: usize },
    /// The text holds only blanks and comments.
    Nothing,
    /// The parenthesis, bar or quote at this offset is still open at the end of the text.
    Open(usize),
}

pub fn extent(text: &str) -> Extent {
    let (mut open, mut depth, mut first) = (0usize, 0, None);
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        match character {
            ';' => drop(characters.find(|(_, c)| matches!(c, '\n' | '\r'))),
            '"' | '|' if characters.find(|(_, c)| *c == character).is_none() => {
                return Extent::Open(at);
            }
            '(' => {
                first.get_or_insert(at);
                open += 1;
                depth = depth.max(open);
            }
            ')' if open > 1 => open -= 1,
            ')' => return Extent::Whole { end: at + 1, depth },
            _ if open > 0 || character.is_whitespace() || character == '\u{FEFF}' => {}
            _ => {
                let rest = characters.offset();
                let length = text[rest..].find(['\n', '(']).unwrap_or(text.len() - rest);
                return Extent::Whole { end: rest + length, depth };
            }
        }
    }
    first.map_or(Extent::Nothing, Extent::Open)
}

/// The expressions of `text`, parsed on demand. It ends after the first error.
pub fn parse(text: &str) -> impl Iterator<Item = Result<SExpr<'_>, Diagnostic>> {
    let mut offset = Some(0);
    std::iter::from_fn(move || {
        let next = parse_at(text, offset?).transpose()?;
        offset = next.as_ref().ok().map(|expression| expression.span.end);
        Some(next)
    })
}

fn parse_at(text: &str, offset: usize) -> Result<Option<SExpr<'_>>, Diagnostic> {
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
    if depth > limits::NESTING {
        return Err(limits::too_deep(Span::at(offset + rest.find('(').unwrap_or(0))));
    }
    match limits::with_stack_for(depth, || Grammar::parse(Rule::next, &rest[..end])) {
        Ok(mut pairs) => {
            Ok(pairs.find(|pair| pair.as_rule() != Rule::EOI).map(|pair| tree(pair, offset)))
        }
        Err(error) => {
            let at = Span::of_failure(rest, &error.location).start;
            let found = rest[at..].chars().next().unwrap_or(')');
            let error = Diagnostic::new(
                Span::at(offset + at),
                format!("unexpected `{}`", found.escape_debug()),
            );
            Err(error.hint(if found == ')' {
                "it closes nothing; remove it"
            } else {
                "remove this character"
            }))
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
        Rule::keyword => Kind::Keyword(text),
        _ => Kind::Word(text),
    };
    SExpr { kind, span }
}
