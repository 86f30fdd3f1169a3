//! The failure of a generated parser, as all grammars report it.

use itertools::Itertools;
use pest::error::{Error, ErrorVariant};

use super::diagnostic::{Diagnostic, Span};
use super::limits;

/// Where a grammar gave up, and what it would have taken there.
pub struct SyntaxError<'t> {
    pub place: Span,
    /// The word or the character at that place. It is empty at the end of the text.
    pub token: &'t str,
    pub expected: Vec<&'static str>,
}

impl<'t> SyntaxError<'t> {
    /// Hands the failure to `word`. `describe` says what people call a rule.
    pub fn explain<R>(
        text: &'t str,
        error: Error<R>,
        describe: impl Fn(R) -> Option<&'static str>,
        word: impl FnOnce(Self) -> Diagnostic,
    ) -> Diagnostic {
        let place = Span::of_failure(text, &error.location);
        let ErrorVariant::ParsingError { positives, .. } = error.variant else {
            return limits::too_deep(place);
        };
        let expected = positives.into_iter().filter_map(describe).unique().collect();
        word(SyntaxError { place, token: &text[place.start..place.end], expected })
    }

    pub fn expects(&self, what: &str) -> bool {
        self.expected.contains(&what)
    }

    /// Leaves out what goes without saying where a term or an operator may follow.
    pub fn shortened(mut self) -> Self {
        if self.expects("a term") {
            self.expected.retain(|&what| what != "a name" && what != "`(`");
        }
        if self.expects("an operator") {
            self.expected.retain(|&what| what != "`(`");
        }
        self
    }

    pub fn with_hint(&self, hint: &str) -> Diagnostic {
        let found = match self.token {
            "" => "the end of the file".into(),
            token => format!("`{token}`"),
        };
        let message = format!("expected {}, found {found}", self.expected.join(" or "));
        Diagnostic::new(self.place, message).hint(hint)
    }
}
