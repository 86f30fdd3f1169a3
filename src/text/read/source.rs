//! Input text: the one place that turns bytes into characters, and offsets into lines.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::diagnostic::Diagnostic;
use super::limits;
use annotate_snippets::{Level, Renderer, Snippet};

/// Decoded input, with the name by which errors call it.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// The file that it was loaded from.
    pub path: Option<PathBuf>,
    line_starts: Vec<usize>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let text = text.into();
        let is_break =
            |&(at, mark): &(usize, &str)| mark == "\n" || !text[at..].starts_with("\r\n");
        let breaks = text.match_indices(['\n', '\r']).filter(is_break).map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Source { name: name.into(), text, path: None, line_starts }
    }

    /// Reads a file, or standard input for `-`.
    pub fn load(path: &Path) -> Result<Source, InputError> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let fail = |cause: String| InputError::Unreadable(format!("cannot read {name}: {cause}"));
        let reader: Box<dyn Read> = match is_stdin {
            true => Box::new(std::io::stdin()),
            false => Box::new(std::fs::File::open(path).map_err(|error| fail(error.to_string()))?),
        };
        let mut bytes = vec![];
        reader
            .take(limits::FILE_BYTES + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| fail(error.to_string()))?;
        if bytes.len() as u64 > limits::FILE_BYTES {
            return Err(fail(format!("it is larger than {} MiB", limits::FILE_BYTES >> 20)));
        }
        let text = decode(&bytes).map_err(|cause| fail(cause.to_owned()))?;
        Ok(Source { path: (!is_stdin).then(|| path.to_owned()), ..Source::new(name, text) })
    }

    pub fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let line = self.line(offset);
        (line, self.text[self.line_starts[line - 1]..offset].chars().count() + 1)
    }
}

/// Reads UTF-16, or else UTF-8.
fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks::<2>();
        let text = String::from_utf16(&pairs.iter().map(|&pair| unit(pair)).collect::<Vec<_>>());
        text.ok()
            .filter(|_| odd.is_empty())
            .ok_or("it starts like UTF-16 but is not; save it as UTF-8")
    };
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err("it is UTF-32; save it as UTF-8"),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => Ok(utf8_or_latin1(rest)),
    }
}

/// Reads UTF-8. A byte that is not part of a character counts as Latin-1, as in older comments.
pub fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text
}

/// Why an input was not accepted.
#[derive(Clone, Debug, thiserror::Error)]
pub enum InputError {
    /// The file as a whole cannot be opened or decoded.
    #[error("{0}")]
    Unreadable(String),
    #[error(transparent)]
    Located(Box<LocatedError>),
}

/// An error at one place of an input. It displays with that place, its line and the hint.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{report}")]
#[non_exhaustive]
pub struct LocatedError {
    report: String,
    /// The path of the file, or a name such as `<text>`.
    pub source_name: String,
    /// The bytes that are at fault, in the text as it is after decoding to UTF-8.
    pub span: Range<usize>,
    /// The line on which they start, counted from 1.
    pub line: usize,
    /// The character of that line at which they start, counted from 1.
    pub column: usize,
    /// What is wrong.
    pub cause: String,
    /// What may be done about it.
    pub hint: Option<String>,
}

fn printable(character: char) -> char {
    if character.is_control() { ' ' } else { character }
}

impl Source {
    /// Turns a reader's diagnostic into an error that names this source and shows the place.
    pub fn locate(&self, diagnostic: Diagnostic) -> InputError {
        let Diagnostic { span, message, hint, .. } = diagnostic;
        let start = span.start.min(self.text.len());
        let span = start..span.end.clamp(start, self.text.len());
        let (line, column) = self.line_and_column(start);
        let cause: String = message.chars().map(printable).take(400).collect();
        let summary = format!("{}:{line}:{column}: {cause}", self.name);
        let (excerpt, marked) = self.excerpt(&span);
        let snippet =
            Snippet::source(&excerpt).line_start(line).annotation(Level::Error.span(marked));
        let footer = hint.iter().map(|hint| Level::Help.title(hint));
        let rendered = Level::Error.title(&summary).snippet(snippet).footers(footer);
        // The excerpt is short already, and the renderer's own trimming fails on multibyte characters.
        let report = Renderer::plain().term_width(1000).render(rendered).to_string();
        let report = report.strip_prefix("error: ").unwrap_or(&report).to_owned();
        let source_name = self.name.clone();
        let error = LocatedError { report, source_name, span, line, column, cause, hint };
        InputError::Located(Box::new(error))
    }

    /// The part of a line around the start of `span`, and the bytes of that part to underline.
    /// A space is added, so that the end of the line can be underlined too.
    fn excerpt(&self, span: &Range<usize>) -> (String, Range<usize>) {
        const CHARACTERS_EACH_SIDE: usize = 60;
        let is_in_line = |character: &char| !matches!(character, '\n' | '\r');
        let (before, after) = self.text.split_at(span.start);
        let before = before.chars().rev().take_while(is_in_line).take(CHARACTERS_EACH_SIDE);
        let mut excerpt: String = Vec::from_iter(before).into_iter().rev().map(printable).collect();
        let (mut marked, mut offset) = (excerpt.len()..excerpt.len(), span.start);
        let after = after.chars().take_while(is_in_line).take(CHARACTERS_EACH_SIDE);
        for character in after.chain([' ']) {
            excerpt.push(printable(character));
            if span.contains(&offset) || offset == span.start {
                marked.end = excerpt.len();
            }
            offset += character.len_utf8();
        }
        (excerpt, marked)
    }
}
