//! Errors in input: what is wrong, where, and what to do about it.

use annotate_snippets::{Level, Renderer, Snippet};
use pest::error::InputLocation;

use super::Source;

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn at(start: usize) -> Span {
        Span { start, end: start }
    }

    /// The word or the character at which a grammar gave up.
    pub fn of_failure(text: &str, location: &InputLocation) -> Span {
        let (&InputLocation::Pos(start) | &InputLocation::Span((start, _))) = location;
        let rest = &text[start..];
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        Span { start, end: start + word.max(rest.chars().next().map_or(0, char::len_utf8)) }
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

impl From<pest::Span<'_>> for Span {
    fn from(span: pest::Span) -> Span {
        Span { start: span.start(), end: span.end() }
    }
}

/// An error that does not know its file yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    pub hint: Option<String>,
    /// The input may be valid, but uses a theory that no reduction handles.
    pub is_unsupported: bool,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span, message: message.into(), hint: None, is_unsupported: false }
    }

    pub fn unsupported(span: Span, what: &str) -> Diagnostic {
        let diagnostic = Diagnostic::new(span, format!("{what} are not supported"))
            .hint("lore reduces Booleans, integers, reals, declared sorts, datatypes and arrays");
        Diagnostic { is_unsupported: true, ..diagnostic }
    }

    pub fn hint(self, hint: impl Into<String>) -> Diagnostic {
        Diagnostic { hint: Some(hint.into()), ..self }
    }

    /// Suggests the known name that is closest to `unknown`, or else gives `fallback`.
    pub fn suggest<'a>(
        self,
        unknown: &str,
        known: impl Iterator<Item = &'a str>,
        fallback: &str,
    ) -> Diagnostic {
        let similar_length =
            known.filter(|name| name.len().abs_diff(unknown.len()) <= 2 && name.len() < 80);
        let closest = similar_length.map(|name| (strsim::osa_distance(name, unknown), name)).min();
        match closest.filter(|(distance, _)| 3 * distance <= unknown.len()) {
            Some((_, name)) => self.hint(format!("did you mean `{name}`?")),
            None => self.hint(fallback),
        }
    }
}

/// Input that cannot be read. It displays with the file, the place, the source line and a hint.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{report}")]
pub struct InputError {
    report: String,

    pub(crate) is_unsupported: bool,
}

impl InputError {
    /// An error about a file as a whole.
    pub(crate) fn plain(message: impl Into<String>) -> InputError {
        InputError { report: message.into(), is_unsupported: false }
    }
}

impl Source {
    pub fn locate(&self, diagnostic: Diagnostic) -> InputError {
        const CONTEXT: usize = 60;
        let Diagnostic { span, message, hint, is_unsupported } = diagnostic;
        let start = span.start.min(self.text.len());
        let (line, column) = self.line_and_column(start);
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let shown: String = self.text[..start]
            .chars()
            .rev()
            .take((column - 1).min(CONTEXT))
            .map(printable)
            .collect();
        let mut shown: String = shown.chars().rev().collect();
        let mark = shown.len();
        let rest = self.text[start..].chars().take_while(|&c| c != '\n' && c != '\r').take(CONTEXT);
        let mut mark_end = mark;
        let mut offset = start;
        for c in rest.chain([' ']) {
            shown.push(printable(c));
            if offset < span.end || offset == start {
                mark_end = shown.len();
            }
            offset += c.len_utf8();
        }
        let message: String = message.chars().map(printable).take(400).collect();
        let summary = format!("{}:{line}:{column}: {message}", self.name);
        let snippet =
            Snippet::source(&shown).line_start(line).annotation(Level::Error.span(mark..mark_end));
        let footer = hint.iter().map(|hint| Level::Help.title(hint));
        let rendered = Level::Error.title(&summary).snippet(snippet).footers(footer);
        let report = Renderer::plain().render(rendered).to_string();
        let report = report.strip_prefix("error: ").unwrap_or(&report).to_owned();
        InputError { report, is_unsupported }
    }
}
