//! Results on standard output, and notes on standard error.

use std::io::{ErrorKind, IsTerminal, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde::Serialize;
use signal_hook::consts::SIGPIPE;

use super::shutdown;
use super::status::{Outcome, Status};
use crate::api::{Error, EvidenceKind, Replay};

/// Writes to standard output. If nobody reads it any more, the process ends quietly.
pub fn print(text: &str) {
    shutdown::block_if_begun();
    let mut stdout = std::io::stdout().lock();
    if let Err(error) = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        shutdown::finish();
        if error.kind() == ErrorKind::BrokenPipe {
            std::process::exit(128 + SIGPIPE);
        }
        note(&format!("error: cannot write the output: {error}"));
        std::process::exit(Status::BadInput.code().into());
    }
}

/// Prints `text` in place of all that was still to come, and ends the process.
pub fn abort_with(text: &str) -> ! {
    shutdown::begin();
    let mut stdout = std::io::stdout().lock();
    let _ = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
    std::process::exit(0)
}

/// One line of JSON.
pub fn json_line(value: &impl Serialize) -> String {
    // Only a map with keys that are no strings could fail.
    serde_json::to_string(value).unwrap_or_default() + "\n"
}

pub fn print_json(value: &impl Serialize) {
    print(&json_line(value));
}

/// The status of `outcome`. An error is reported.
pub fn conclude(outcome: Outcome) -> Status {
    outcome.unwrap_or_else(|error| {
        note(&format!("error: {error}"));
        Status::of(&error)
    })
}

/// Writes a line to standard error.
pub fn note(text: &str) {
    shutdown::block_if_begun();
    let _ = writeln!(std::io::stderr(), "{}", text.trim_end());
}

/// Tells what a result rests on, where its own text has no place for that. A script may take any
/// line on standard error for a warning, so it gets this one only if it `wants_statistics`.
pub fn note_evidence(
    evidence: Option<EvidenceKind>,
    replay: Option<Replay>,
    wants_statistics: bool,
) {
    if !wants_statistics && !std::io::stderr().is_terminal() {
        return;
    }
    match (evidence, replay) {
        (Some(kind), Some(replay)) => note(&format!("evidence: {kind}; {}", replay.in_words())),
        (Some(kind), None) => note(&format!("evidence: {kind}")),
        (None, _) => {}
    }
}

/// Writes a whole file or nothing; `-` is standard output.
pub fn write_file(path: &Path, text: &str) -> Result<(), Error> {
    if path == "-" {
        print(text);
        return Ok(());
    }
    replace(path, text).map_err(|error| Error::Usage(unwritable(path, &error)))
}

/// The error's own text would name a temporary file.
pub fn unwritable(path: &Path, error: &std::io::Error) -> String {
    let cause = match error.kind() {
        ErrorKind::NotFound => "its folder does not exist".to_owned(),
        kind => kind.to_string(),
    };
    format!("cannot write {}: {cause}", path.display())
}

fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        return std::fs::write(path, text);
    }
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let permissions = existing.map_or(PermissionsExt::from_mode(0o666), |file| file.permissions());
    shutdown::with_temporary_files(|| {
        let mut file = tempfile::Builder::new()
            .permissions(permissions)
            .tempfile_in(target.parent().unwrap_or(&target))?;
        file.write_all(text.as_bytes())?;
        file.persist(&target).map(drop).map_err(|failure| failure.error)
    })
}
