//! Many files: finding them, a progress bar, and a summary.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use itertools::Itertools;
use serde::Serialize;

use super::output;
use super::status::{Outcome, Status};
use crate::api::{Document, Error, counted, in_order};

/// All that one file gave.
pub struct Report {
    text: String,
    /// The word for each of its answers.
    results: Vec<String>,
    outcome: Outcome,
}

#[derive(Serialize)]
struct ErrorJson<'a> {
    file: String,
    error: &'a str,
}

impl Report {
    pub fn new(
        file: &Path,
        is_json: bool,
        text: String,
        results: Vec<String>,
        outcome: Outcome,
    ) -> Report {
        let text = match &outcome {
            _ if !is_json => format!("== {}\n{text}", file.display()),
            Ok(_) => text,
            Err(error) => text + &error_line(file, error),
        };
        Report { text, results, outcome }
    }
}

/// In JSON, a file that fails has its line too.
pub fn error_line(file: &Path, error: &Error) -> String {
    let message = error.to_string();
    let error = message.lines().next().unwrap_or_default();
    output::json_line(&ErrorJson { file: file.display().to_string(), error })
}

/// The files themselves and, for a directory, those of a known format below it, by name.
pub fn files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let mut files = vec![];
    for path in paths {
        let before = files.len();
        match path.is_dir() {
            true => files.extend(Document::find(path)),
            false => files.push(path.clone()),
        }
        if files.len() == before {
            return Err(Error::Usage(format!(
                "{} holds no file of a known format",
                path.display()
            )));
        }
    }
    Ok(files)
}

/// Prints the reports in the order of `files`, and then how often each result came up.
pub fn run(
    files: &[PathBuf],
    jobs: NonZeroUsize,
    check: impl Fn(&Path) -> Report + Sync,
) -> Status {
    let bar = ProgressBar::new(files.len() as u64);
    let (mut status, mut tally) = (Status::Answered, BTreeMap::<String, usize>::new());
    let work = |file: &PathBuf| {
        let report = check(file);
        bar.inc(1);
        report
    };
    in_order(files, jobs, work, |_, report| {
        let failure = report.outcome.is_err().then(|| "failed".to_owned());
        for result in report.results.into_iter().chain(failure) {
            *tally.entry(result).or_default() += 1;
        }
        bar.suspend(|| {
            output::print(&report.text);
            status = status.max(output::conclude(report.outcome));
        });
    });
    bar.finish_and_clear();
    let counts = tally.iter().map(|(result, count)| format!("{count} {result}")).join(", ");
    output::note(&format!("{}: {counts}", counted(files.len(), "file")));
    status
}
