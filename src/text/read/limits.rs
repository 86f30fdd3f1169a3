//! The limits on input. Each lies far above real use; docs/reference/command-line.md lists them.

use std::time::Instant;

use pest::error::{Error, ErrorVariant};

use super::diagnostic::{Diagnostic, Read, Span};

/// The highest power that a `.lore` file may write.
pub const EXPONENT: usize = 100;
pub const FILE_BYTES: u64 = 256 << 20;
/// How many times a TPTP problem may include a file, in all.
pub const INCLUDES: usize = 1000;
/// How many sorts one use of a datatype with parameters may create.
pub const MEMBERS: usize = 1000;
pub const NESTING: usize = 100_000;
pub const NUMERAL_DIGITS: usize = 10_000;
/// The most elements that a scope may give to a declared sort.
pub const SCOPE: usize = 10_000;
/// Abbreviations can double a sort in each line, and a solver gets it written out.
pub const SORT_PARTS: usize = 2 * NESTING + 1;
/// How many terms there may be once definitions are expanded.
pub const TERMS: usize = 5_000_000;

/// The stacks that a generated parser gets in turn, in MiB. The last holds [`NESTING`] levels of any
/// grammar, and still leaves room in an address space of 2 GB.
const STACKS: [usize; 4] = [16, 64, 256, 1024];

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
        // A term takes up to 200 bytes, and the rest is left for the tables of one expansion.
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

pub fn too_many_digits(span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("this numeral has more than {NUMERAL_DIGITS} digits"))
        .hint("write it as a product of shorter ones")
}

/// The value of `digits`, which may be `most` at the highest.
pub fn count(digits: &str, span: Span, most: usize) -> Read<usize> {
    digits.parse().ok().filter(|&count| count <= most).ok_or_else(|| {
        Diagnostic::new(span, format!("this number is above {most}")).hint("use a smaller one")
    })
}

/// Runs a generated parser, again on a larger stack whenever it reports that it ran out.
///
/// That is the only custom error that a parser reports, so one that remains means [`too_deep`].
pub fn with_enough_stack<T, R>(parse: impl Fn() -> Result<T, Error<R>>) -> Result<T, Error<R>> {
    STACKS.into_iter().fold(parse(), |result, size| match result {
        Err(Error { variant: ErrorVariant::CustomError { .. }, .. }) => {
            stacker::grow(size << 20, &parse)
        }
        result => result,
    })
}

/// The tokens by which a language nests, and the places where they do not count.
pub struct Nesting {
    pub openers: &'static [&'static str],
    pub closers: &'static [&'static str],
    /// What starts a comment that ends with its line.
    pub comment: &'static str,
    /// The characters that may enclose a name.
    pub quotes: &'static str,
}

impl Nesting {
    /// Refuses text that is nested too deeply, before a parser recurses into it.
    pub fn check(&self, text: &str) -> Read<()> {
        let (mut depth, mut rest) = (0usize, text);
        while let Some(first) = rest.chars().next() {
            let is_delimiter = |c: char| !c.is_alphanumeric() && !"_'".contains(c);
            let length = match first {
                _ if rest.starts_with(self.comment) => rest.find(['\n', '\r']),
                '/' if rest.starts_with("/*") => rest[2..].find("*/").map(|inside| inside + 4),
                _ if self.quotes.contains(first) => quoted(rest, first),
                _ => rest.find(is_delimiter).map(|word| word.max(first.len_utf8())),
            };
            let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
            depth += usize::from(self.openers.contains(&token));
            depth = depth.saturating_sub(self.closers.contains(&token).into());
            if depth > NESTING {
                return Err(too_deep(Span::at(text.len() - rest.len())));
            }
            rest = after;
        }
        Ok(())
    }
}

/// The length of the quotation that `text` starts with. Between backticks, nothing is escaped.
fn quoted(text: &str, quote: char) -> Option<usize> {
    let mut is_escaped = true;
    let is_end = |letter: char| {
        let is_end = letter == quote && !is_escaped;
        is_escaped = letter == '\\' && quote != '`' && !is_escaped;
        is_end
    };
    text.find(is_end).map(|end| end + 1)
}
