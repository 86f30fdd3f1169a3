//! The command line: it parses arguments, calls the library, and renders what comes back.

mod args;
mod batch;
mod bounds;
mod certificates;
mod commands;
mod exhaustion;
mod files;
mod lists;
mod output;
mod progress;
mod shutdown;
mod status;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::api::Control;
use commands::{
    check, check_file, derive, explain, interpolate, reduce, smt, solvers, synth, verify, z3,
};
use status::Status;

/// Answers quantified problems on which SMT solvers give up
#[derive(Parser)]
#[command(name = "lore", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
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
    /// Make random runs of a system, and count how often each transition is taken
    Simulate(verify::simulate::Arguments),
    /// Derive the constraint on the parameters that makes a system or a conjecture safe
    Derive(derive::Arguments),
    /// Find interpolants between labelled statements that contradict each other
    Interpolate(interpolate::Arguments),
    /// Synthesise functions that meet a specification
    Synth(synth::Arguments),
    /// Be an SMT-LIB solver on standard input and output
    Smt(smt::Arguments),
    /// Make a link named `z3`, through which lore stands in for Z3
    Link(z3::LinkArguments),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// List the solvers that were found, or install them
    Solvers(solvers::Arguments),
}

fn completions(shell: clap_complete::Shell) -> Status {
    let mut script = vec![];
    clap_complete::generate(shell, &mut Arguments::command(), "lore", &mut script);
    output::print(&String::from_utf8_lossy(&script));
    Status::Answered
}

/// Runs the `lore` command with the arguments of the process.
pub fn run() -> ExitCode {
    exhaustion::prepare();
    Control::set_naming(args::name_of);
    let mut words = std::env::args_os();
    if words.next().is_some_and(|program| z3::is_z3_name(&program)) {
        shutdown::prepare();
        let status = z3::run(words);
        shutdown::finish();
        return ExitCode::from(status);
    }
    let arguments = Arguments::parse();
    shutdown::prepare();
    let outcome = match &arguments.command {
        Command::Check(check) => check::run(check),
        Command::Reduce(reduce) => reduce::run(reduce),
        Command::Explain(explain) => explain::run(explain),
        Command::CheckModel(model) => check_file::model(model),
        Command::CheckProof(proof) => check_file::proof(proof),
        Command::Verify(verify) => verify::run(verify),
        Command::Simulate(simulate) => verify::simulate::run(simulate),
        Command::Derive(derive) => derive::run(derive),
        Command::Interpolate(interpolate) => interpolate::run(interpolate),
        Command::Synth(synth) => synth::run(synth),
        Command::Smt(smt) => smt::run(smt),
        Command::Link(link) => z3::link(link),
        Command::Completions { shell } => Ok(completions(*shell)),
        Command::Solvers(solvers) => solvers::run(solvers),
    };
    let status = output::conclude(outcome);
    shutdown::finish();
    ExitCode::from(status.code())
}
