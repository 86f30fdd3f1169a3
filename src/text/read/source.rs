//! Input text with its name, and errors that show a place in it.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{Level, Renderer, Snippet};

use super::diagnostic::Diagnostic;
use super::encoding::Decoder;
use super::limits;

/// Decoded input, with the name by which errors call it.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// The file that it was loaded from.
    pub path: Option<PathBuf>,
    /// The offset of each line. A line ends with LF, CRLF or CR.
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
        let bytes = match path.metadata() {
            _ if is_stdin => read_within_limit(io::stdin()),
            Ok(file) if file.len() > limits::FILE_BYTES => Err(too_large()),
            _ => File::open(path).and_then(read_within_limit),
        };
        let text = bytes.and_then(|bytes| Decoder::new(&bytes[..]).read_to_end());
        let text =
            text.map_err(|cause| InputError::Unreadable(format!("cannot read {name}: {cause}")))?;
        Ok(Source { path: (!is_stdin).then(|| path.to_owned()), ..Source::new(name, text) })
    }

    /// The number of the line that holds the byte at `offset`, counted from 1.
    pub fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let line = self.line(offset);
        (line, self.text[self.line_starts[line - 1]..offset].chars().count() + 1)
    }
}

/// All bytes of `input`, unless there are more than a file may have.
fn read_within_limit(input: impl Read) -> io::Result<Vec<u8>> {
    let (mut input, mut bytes) = (input.take(limits::FILE_BYTES + 1), vec![]);
    let result = input.read_to_end(&mut bytes);
    if result.as_ref().is_err_and(|error| error.kind() == ErrorKind::OutOfMemory) {
        // More memory would not help an input that is too large, so the rest is counted.
        io::copy(&mut input, &mut io::sink())?;
    }
    if input.limit() == 0 { Err(too_large()) } else { result.map(|_| bytes) }
}

fn too_large() -> io::Error {
    io::Error::other(format!("it is larger than {} MiB", limits::FILE_BYTES >> 20))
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
