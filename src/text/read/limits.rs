//! The limits on input. Each lies far above real use; docs/reference/command-line.md lists them.

use std::time::Instant;

use super::diagnostic::{Diagnostic, Span};

pub const EXPONENT: usize = 100;
pub const FILE_BYTES: u64 = 256 << 20;
pub const INCLUDES: usize = 1000;
/// The sorts that one use of a datatype with parameters may bring.
pub const MEMBERS: usize = 1000;
pub const NESTING: usize = 100_000;
pub const NUMERAL_DIGITS: usize = 10_000;
pub const SCOPE: usize = 10_000;
/// Abbreviations can double a sort in each line, and a solver gets it written out.
pub const SORT_PARTS: usize = 2 * NESTING + 1;
pub const TERMS: usize = 5_000_000;

/// What one level of nesting may take of the stack in a generated parser, even unoptimised.
const STACK_PER_LEVEL: usize = 8 << 10;

/// How far definitions may be expanded. Each can double the size of the one before.
#[derive(Clone, Copy, Debug, Default)]
pub struct Expansion {
    /// A session's limit on memory.
    pub megabytes: Option<u64>,
    /// The end of the time that a session gives its present command.
    pub deadline: Option<Instant>,
}

impl Expansion {
    /// The limit that is passed with `terms` in the pool, in words that can follow "expanding f".
    pub fn exceeded(self, terms: usize) -> Option<String> {
        // A term takes about a hundred bytes, and the last expansion may have doubled their number.
        const TERMS_PER_MEGABYTE: u64 = 2500;
        match self.megabytes {
            _ if terms > TERMS => Some(format!("gives more than {TERMS} terms")),
            Some(most) if terms as u64 > most.saturating_mul(TERMS_PER_MEGABYTE) => {
                Some(format!("gives too many terms for the memory limit of {most} MB"))
            }
            _ => {
                (self.deadline? < Instant::now()).then(|| "takes longer than the time limit".into())
            }
        }
    }
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("the input is nested more than {NESTING} levels deep"))
        .hint("name the inner parts with definitions")
}

/// Runs a recursive parser with enough stack for input that is `depth` levels deep.
pub fn with_stack_for<R>(depth: usize, parse: impl FnOnce() -> R) -> R {
    let needed = (depth + 32) * STACK_PER_LEVEL;
    stacker::maybe_grow(needed, 2 * needed, parse)
}

/// How deep a grammar will recurse on `text`, in which `comment` starts a comment, and names may
/// stand between `quotes`.
pub fn depth(
    text: &str,
    comment: &str,
    quotes: &str,
    openers: &[&str],
    closers: &[&str],
) -> Result<usize, Diagnostic> {
    let (mut current, mut deepest, mut rest) = (0usize, 0, text);
    while let Some(first) = rest.chars().next() {
        let through = |end: &str| rest[1..].find(end).map_or(rest.len(), |at| at + 1 + end.len());
        let word =
            || rest.find(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).unwrap_or(rest.len());
        let length = match first {
            _ if rest.starts_with(comment) => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => through("*/"),
            _ if quotes.contains(first) => quoted(rest, first),
            _ => word().max(first.len_utf8()),
        };
        let token = &rest[..length];
        current = (current + usize::from(openers.contains(&token)))
            .saturating_sub(closers.contains(&token).into());
        deepest = deepest.max(current);
        if deepest > NESTING {
            return Err(too_deep(Span::at(text.len() - rest.len())));
        }
        rest = &rest[length..];
    }
    Ok(deepest)
}

/// The length of the quotation that `text` starts with. Between backticks, nothing is escaped.
fn quoted(text: &str, quote: char) -> usize {
    let mut is_escaped = true;
    let is_end = |letter: char| {
        let is_end = letter == quote && !is_escaped;
        is_escaped = letter == '\\' && quote != '`' && !is_escaped;
        is_end
    };
    text.find(is_end).map_or(text.len(), |end| end + 1)
}
