//! Errors in input: what is wrong, where, and what to do about it.

use pest::error::InputLocation;

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// The empty span at `start`.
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

    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

impl From<pest::Span<'_>> for Span {
    fn from(span: pest::Span) -> Span {
        Span { start: span.start(), end: span.end() }
    }
}

/// An error as a reader reports it, with only a span for its place. `Source::locate` adds the name of
/// the file and the line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    pub hint: Option<String>,
    /// Whether another solver may accept the input, because it uses a theory that is not read here or
    /// because Z3 is more lenient.
    pub is_unsupported: bool,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span, message: message.into(), hint: None, is_unsupported: false }
    }

    /// The error for a feature that is not read. `what` names it in the plural.
    pub fn unsupported(span: Span, what: &str) -> Diagnostic {
        let diagnostic = Diagnostic::new(span, format!("{what} are not supported"))
            .hint("the manual says what is read of each format, under docs/reference");
        Diagnostic { is_unsupported: true, ..diagnostic }
    }

    pub fn lenient_if(self, z3_may_take_it: bool) -> Diagnostic {
        Diagnostic { is_unsupported: z3_may_take_it, ..self }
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

/// What every reader returns.
pub type Read<T> = Result<T, Diagnostic>;
