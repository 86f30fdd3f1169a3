//! The arguments that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::progress::Progress;
use super::shutdown;
use crate::api::{Control, Document, Error, Format, Options, Problem, Solver};

/// This variable is set for a process that works on one file of a batch. Its value is the number of
/// such processes that run side by side.
pub const WORKERS: &str = "LORE_BATCH_WORKERS";

// These structs have plain comments, since clap would show a doc comment as the command's help.
#[derive(Args, Clone)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Read this format, whatever the file's extension
    #[arg(long, value_name = "FORMAT")]
    pub input_format: Option<Format>,
    /// Use this solver for every query
    #[arg(long)]
    pub solver: Option<Solver>,
    /// Give up on a file after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Give up once lore and its solvers hold this much memory
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u64).range(1..))]
    pub memory: Option<u64>,
    /// Give up after this many instances
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_INSTANCES)]
    pub max_instances: usize,
    /// Print results as JSON, one object to a line
    #[arg(long)]
    pub json: bool,
    /// Print counts and times to standard error
    #[arg(long)]
    pub stats: bool,
}

/// The command or flag that the library's messages are to name for `control`.
pub fn name_of(control: Control) -> &'static str {
    match control {
        Control::Check => "`lore check`",
        Control::Verify => "`lore verify`",
        Control::Infer => "--infer",
        Control::Synthesise => "`lore synth`",
        Control::Explain => "`lore explain`",
        Control::Session => "`lore smt`",
        Control::Install | Control::InstallQepcad => "`lore solvers install`",
        Control::Format => "--input-format",
        Control::Engine => "--engine",
        Control::Dialect => "--to",
        Control::SchemaSize => "--size N",
        Control::Scope => "--scope N",
        Control::IntRange => "--int-range=LO..HI",
        Control::Template => "--template",
        Control::Parameters => "--params",
        Control::FixedValue => "--set",
        Control::Parts => "--parts",
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive number of seconds")
}

/// Applies `change` to `value` if there is a `setting`. It chains builder methods for options.
pub fn given<T, S>(value: T, setting: Option<S>, change: impl FnOnce(T, S) -> T) -> T {
    match setting {
        Some(setting) => change(value, setting),
        None => value,
    }
}

/// Applies `change` to `value` if a flag is set.
pub fn when<T>(value: T, is_set: bool, change: impl FnOnce(T) -> T) -> T {
    if is_set { change(value) } else { value }
}

impl Common {
    /// The options for these arguments. Each call that takes them gets the whole time limit.
    pub fn options(&self) -> Options {
        let options =
            Options::default().max_instances(self.max_instances).cancelled_by(&shutdown::ALL_RUNS);
        let options =
            given(given(options, self.solver, Options::solver), self.timeout, Options::timeout);
        let workers = std::env::var(WORKERS).ok().and_then(|count| count.parse().ok());
        given(given(options, self.memory, Options::memory), workers, Options::one_of)
    }

    /// Starts the clock for one file. All calls that take these options share the time limit.
    pub fn start(&self) -> (Options, Progress) {
        let progress = when(Progress::start(), self.stats, Progress::with_statistics);
        (self.options().on_event(progress.listener()).since(progress.start), progress)
    }
}

#[derive(Args)]
pub struct Input {
    /// The problem, or - for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub common: Common,
}

impl Input {
    /// Starts the clock, and reads the first question of the file.
    pub fn open(&self) -> Result<(Problem, Options, Progress), Error> {
        let (options, progress) = self.common.start();
        Ok((
            Document::read(&self.file, self.common.input_format, &options)?.problem(),
            options,
            progress,
        ))
    }
}

/// How much evidence an answer needs.
#[derive(clap::Args)]
pub struct Certify {
    /// Answer only with a checked model or a proof; with =strict, only with a ground proof that two solvers confirm
    #[arg(long, value_name = "LEVEL", num_args = 0..=1, require_equals = true, default_missing_value = "basic")]
    certify: Option<Level>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Level {
    Basic,
    Strict,
}

impl Certify {
    pub fn apply(&self, options: Options) -> Options {
        match self.certify {
            None => options,
            Some(Level::Basic) => options.certified(),
            Some(Level::Strict) => options.strictly_certified(),
        }
    }
}
