//! The commands, and the arguments that several of them share.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use super::{
    Failure, check, check_file, derive, explain, output, reduce, smt, solvers, synth, verify,
};
use crate::backend::budget::Budget;
use crate::backend::context::{Context, Monitor};
use crate::backend::solver::{Solver, Solvers};
use crate::logic::Problem;
use crate::text::read::{self, Format, Source};

/// Answers quantified problems on which SMT solvers give up
#[derive(Parser)]
#[command(name = "lore", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Decide problems: sat, unsat, or unknown with the reason
    Check(check::Arguments),
    /// Write the problem in the base theory, as input for a solver
    Reduce(reduce::Arguments),
    /// Show the chain of extensions, and why each level is local or not
    Explain(explain::Arguments),
    /// Check a model file against a problem
    CheckModel(check_file::ModelArguments),
    /// Check a proof file against a problem
    CheckProof(check_file::ProofArguments),
    /// Prove the invariants of a system, or find a run that violates them
    Verify(verify::Arguments),
    /// Derive the constraint on the parameters that makes a system or a conjecture safe
    Derive(derive::Arguments),
    /// Synthesise functions that meet a specification
    Synth(synth::Arguments),
    /// Be an SMT-LIB solver on standard input and output
    Smt(smt::Arguments),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// List the solvers that were found, or install them
    Solvers(solvers::Arguments),
}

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
    /// Give up after this many instances
    #[arg(long, value_name = "N", default_value_t = Budget::DEFAULT_INSTANCES)]
    pub max_instances: usize,
    /// Print results as JSON, one object to a line
    #[arg(long)]
    pub json: bool,
    /// Print counts and times to standard error
    #[arg(long)]
    pub stats: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive number of seconds")
}

impl Common {
    /// A context whose clock starts now.
    pub fn context(&self, whole: &Budget) -> Context {
        let budget = whole.allot(self.timeout, self.max_instances);
        Context {
            solvers: Arc::new(Solvers::discover(self.solver)),
            budget,
            monitor: Arc::new(Monitor::with_listener(|notice| {
                output::note(&format!("warning: {notice}"))
            })),
        }
    }

    pub fn load(&self, path: &Path) -> Result<(Source, Format), Failure> {
        let source = Source::load(path)?;
        let format = self
            .input_format
            .or_else(|| Format::of_path(path))
            .or_else(|| (path == "-").then(|| Format::of_text(&source.text)));
        let unclear = || {
            Failure::Usage(format!(
                "the name {} does not tell its format; give --input-format",
                source.name
            ))
        };
        let format = format.ok_or_else(unclear)?;
        Ok((source, format))
    }
}

#[derive(Args, Clone)]
pub struct Input {
    /// The problem, or - for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub common: Common,
}

impl Input {
    /// Starts the clock and reads the problem.
    pub fn open(&self, whole: &Budget) -> Result<(Problem, Context), Failure> {
        let context = self.common.context(whole);
        let (common, file) = (self.common.clone(), self.file.clone());
        let problem = in_time(&context, move |_| {
            let (source, format) = common.load(&file)?;
            Ok(read::problems(&source, format)?.swap_remove(0))
        })?;
        Ok((problem, context))
    }
}

/// Runs `work`, and gives it up at the time limit even if it does not look at the clock.
pub fn in_time<T: Send + 'static>(
    context: &Context,
    work: impl FnOnce(&Context) -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    context.detached(move |context| Ok(work(context)))?
}
