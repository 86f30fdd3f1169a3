//! Work on several files: finding them, a progress bar, and a summary.
//!
//! Each file gets a process of its own, a *worker*. Within one process nothing can tell whose memory
//! is whose, and a file that was given up may leave a thread behind. A worker is this program with
//! the same command and options and one file. It prints a [`FileReport`] as JSON.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use clap::parser::ValueSource;
use indicatif::ProgressBar;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::args::{Common, WORKERS};
use super::status::{CommandResult, Status};
use super::{output, shutdown};
use crate::api::{Document, Error, counted, in_order};

/// What this process is to do with the paths on its command line.
pub enum Workload<'a> {
    /// It works on this file, and prints the results as they come.
    Single(&'a Path),
    /// It works on this file, and [submits](FileReport::submit) a report.
    Worker(&'a Path),
    /// It [starts](run) a worker for each of these files.
    Batch(Vec<PathBuf>),
}

impl Workload<'_> {
    /// A directory stands for the files of a known format below it, in the order of their names.
    pub fn of(paths: &[PathBuf]) -> Result<Workload<'_>, Error> {
        let files_of = |path: &PathBuf| {
            let files = if path.is_dir() { Document::find(path) } else { vec![path.clone()] };
            let none =
                || Error::Usage(format!("{} holds no file of a known format", path.display()));
            Some(files).filter(|files| !files.is_empty()).ok_or_else(none)
        };
        Ok(match paths {
            [file] if std::env::var_os(WORKERS).is_some() => Workload::Worker(file),
            [file] if !file.is_dir() => Workload::Single(file),
            _ => Workload::Batch(paths.iter().map(files_of).flatten_ok().try_collect()?),
        })
    }
}

/// All that the work on one file gave.
#[derive(Default, Serialize, Deserialize)]
pub struct FileReport {
    /// What is to be printed for the file.
    pub text: String,
    /// The word for each of its answers, such as `unsat`.
    pub results: Vec<String>,
    status: Status,
    error: Option<String>,
}

impl FileReport {
    /// Hands the report to the process that started this worker.
    pub fn submit(self, outcome: CommandResult) -> CommandResult {
        output::print_json(&self.ending_in(outcome));
        Ok(Status::Answered)
    }

    fn ending_in(self, outcome: CommandResult) -> FileReport {
        match outcome {
            Ok(status) => FileReport { status, ..self },
            Err(error) => {
                FileReport { status: Status::of(&error), error: Some(error.to_string()), ..self }
            }
        }
    }
}

/// The line of JSON for a file that failed.
pub fn error_line(file: &Path, message: &str) -> String {
    let (file, error) = (file.display().to_string(), message.lines().next().unwrap_or_default());
    output::json_line(&serde_json::json!({ "file": file, "error": error }))
}

/// Prints the reports in the order of `files`, and then how often each result came up. `A` is the
/// type of the arguments of the running command.
pub fn run<A: clap::Args>(files: &[PathBuf], jobs: NonZeroUsize, common: &Common) -> Status {
    let (arguments, bar) = (arguments_without_files::<A>(), ProgressBar::new(files.len() as u64));
    let (mut status, mut tally) = (Status::Answered, BTreeMap::<String, usize>::new());
    let work = |file: &PathBuf| {
        let report =
            run_worker(&arguments, file, jobs.get().min(files.len())).unwrap_or_else(|cause| {
                let message = format!("the process for {} failed: {cause}", file.display());
                FileReport::default().ending_in(Err(Error::Solver(message)))
            });
        bar.inc(1);
        report
    };
    in_order(files, jobs, work, |file, report| {
        let failure = report.error.is_some().then(|| "failed".to_owned());
        for result in report.results.into_iter().chain(failure) {
            *tally.entry(result).or_default() += 1;
        }
        status = status.max(report.status);
        let text = match &report.error {
            _ if !common.json => format!("== {}\n{}", file.display(), report.text),
            Some(error) => report.text + &error_line(file, error),
            None => report.text,
        };
        bar.suspend(|| {
            output::print(&text);
            report.error.inspect(|error| output::note(&format!("error: {error}")));
        });
    });
    bar.finish_and_clear();
    let counts = tally.iter().map(|(result, count)| format!("{count} {result}")).join(", ");
    output::note(&format!("{}: {counts}", counted(files.len(), "file")));
    status
}

fn run_worker(arguments: &[OsString], file: &Path, workers: usize) -> io::Result<FileReport> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(arguments).arg("--").arg(file);
    command.env(WORKERS, workers.to_string()).env_remove(shutdown::PARENT);
    let output = shutdown::ALL_RUNS.run(command.stdout(Stdio::piped()))?;
    serde_json::from_slice(&output.stdout).map_err(|_| io::Error::other(output.status.to_string()))
}

/// The name of the running command, and the options that it was given.
fn arguments_without_files<A: clap::Args>() -> Vec<OsString> {
    let words = || std::env::args_os().skip(1);
    let mut command = A::augment_args(clap::Command::new("lore"));
    let matches = command.try_get_matches_from_mut(words()).unwrap_or_else(|error| error.exit());
    let mut arguments = words().take(1).collect_vec();
    for option in command.get_arguments().filter(|option| matches.ids().contains(option.get_id())) {
        let id = option.get_id().as_str();
        let flag = match (option.get_long(), option.get_short()) {
            _ if matches.value_source(id) != Some(ValueSource::CommandLine) => continue,
            (Some(name), _) => format!("--{name}"),
            (None, Some(letter)) => format!("-{letter}"),
            (None, None) => continue,
        };
        if option.get_action().takes_values() {
            let with = |value| OsString::from_iter([flag.as_ref(), "=".as_ref(), value]);
            arguments.extend(matches.get_raw(id).into_iter().flatten().map(with));
        } else {
            arguments.push(flag.into());
        }
    }
    arguments
}
