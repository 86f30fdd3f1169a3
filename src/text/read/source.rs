//! Input text: the one place that turns bytes into characters, and offsets into lines.

use std::io::Read;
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
        let fail = |cause: String| InputError::plain(format!("cannot read {name}: {cause}"));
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

/// Input that cannot be read. It displays with the file, the place, the source line and a hint.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{report}")]
pub struct InputError {
    report: String,
}

impl InputError {
    /// An error about a file as a whole.
    pub(crate) fn plain(message: impl Into<String>) -> InputError {
        InputError { report: message.into() }
    }
}

impl Source {
    pub fn locate(&self, diagnostic: Diagnostic) -> InputError {
        const CONTEXT: usize = 60;
        let Diagnostic { span, message, hint, .. } = diagnostic;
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
        InputError { report }
    }
}
