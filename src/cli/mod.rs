//! The command line: arguments, output, progress and exit statuses.

mod args;
mod batch;
mod check;
mod check_file;
mod derive;
mod explain;
mod output;
mod progress;
mod reduce;
mod scopes;
mod smt;
mod solvers;
mod synth;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::backend::budget::{Budget, Limit};
use crate::backend::context::Stop;
use crate::backend::solver::SolverError;
use crate::text::read::InputError;
use args::{Arguments, Command};

/// The exit statuses. When there are several results, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Answered,
    Unknown,
    Refuted,
    BadInput,
    SolverFailed,
}

impl Status {
    fn code(self) -> u8 {
        match self {
            Status::Answered => 0,
            Status::Refuted => 1,
            Status::BadInput => 2,
            Status::Unknown => 3,
            Status::SolverFailed => 4,
        }
    }
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Undecided(String),
    #[error(transparent)]
    Limit(#[from] Limit),
    #[error(transparent)]
    Solver(#[from] SolverError),
    #[error(transparent)]
    Install(#[from] crate::backend::solver::InstallError),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        match stop {
            Stop::Limit(limit) => limit.into(),
            Stop::Solver(error) => error.into(),
        }
    }
}

impl Failure {
    fn status(&self) -> Status {
        match self {
            Failure::Input(_) | Failure::Usage(_) => Status::BadInput,
            Failure::Limit(_) | Failure::Undecided(_) => Status::Unknown,
            Failure::Solver(_) | Failure::Install(_) => Status::SolverFailed,
        }
    }

    fn report(&self) -> Status {
        output::note(&format!("error: {self}"));
        self.status()
    }
}

type Outcome = Result<Status, Failure>;

fn completions(shell: clap_complete::Shell) -> Status {
    let mut script = vec![];
    clap_complete::generate(shell, &mut Arguments::command(), "lore", &mut script);
    output::print(&String::from_utf8_lossy(&script));
    Status::Answered
}

/// Runs the `lore` command with the arguments of the process.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let whole: &Budget = output::guard_process();
    let outcome = match &arguments.command {
        Command::Check(check) => check::run(check, whole),
        Command::Reduce(reduce) => reduce::run(reduce, whole),
        Command::Explain(explain) => explain::run(explain, whole),
        Command::CheckModel(model) => check_file::model(model, whole),
        Command::CheckProof(proof) => check_file::proof(proof, whole),
        Command::Verify(verify) => verify::run(verify, whole),
        Command::Derive(derive) => derive::run(derive, whole),
        Command::Synth(synth) => synth::run(synth, whole),
        Command::Smt(smt) => smt::run(smt, whole),
        Command::Completions { shell } => Ok(completions(*shell)),
        Command::Solvers(solvers) => solvers::run(solvers, whole),
    };
    let status = outcome.unwrap_or_else(|failure| failure.report());
    output::finish();
    ExitCode::from(status.code())
}
