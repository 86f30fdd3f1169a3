//! Many files: finding them, a progress bar, and a summary.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use itertools::Itertools;

use super::{Failure, Status, output};
use crate::backend::parallel;
use crate::kernel::Verdict;
use crate::text::read::Format;
use crate::text::write::counted;

/// All that one file gave.
pub struct Report {
    pub text: String,
    pub verdicts: Vec<Verdict>,
    pub outcome: super::Outcome,
}

/// The files themselves and, for a directory, those of a known format below it, by name.
pub fn files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let mut files = vec![];
    for path in paths {
        let before = files.len();
        match path.is_dir() {
            true => walk(path, &mut files),
            false => files.push(path.clone()),
        }
        if files.len() == before {
            return Err(Failure::Usage(format!(
                "{} holds no file of a known format",
                path.display()
            )));
        }
    }
    Ok(files)
}

fn walk(directory: &Path, files: &mut Vec<PathBuf>) {
    let Ok(entries) = directory.read_dir() else {
        // Loading it reports the cause.
        return files.push(directory.to_owned());
    };
    for path in entries.flatten().map(|entry| entry.path()).sorted() {
        if path.is_dir() && !path.is_symlink() {
            walk(&path, files);
        } else if path.is_file() && Format::of_path(&path).is_some() {
            files.push(path);
        }
    }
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
    parallel::in_order(files, jobs, work, |_, report| {
        let failure = report.outcome.is_err().then(|| "failed".to_owned());
        for result in report.verdicts.iter().map(Verdict::to_string).chain(failure) {
            *tally.entry(result).or_default() += 1;
        }
        bar.suspend(|| {
            output::print(&report.text);
            status = status.max(report.outcome.unwrap_or_else(|failure| failure.report()));
        });
    });
    bar.finish_and_clear();
    let counts = tally.iter().map(|(result, count)| format!("{count} {result}")).join(", ");
    output::note(&format!("{}: {counts}", counted(files.len(), "file")));
    status
}
