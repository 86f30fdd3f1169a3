//! `lore reduce`.

use std::path::PathBuf;

use crate::api::{Dialect, Engine, Reduce};
use crate::cli::args::{Input, given, when};
use crate::cli::bounds::{Bounds, FiniteEncoding};
use crate::cli::status::{CommandResult, Status};
use crate::cli::{files, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// Whose reduction to write
    #[arg(long, default_value = "auto")]
    engine: Engine,
    /// The solver that is to read it
    #[arg(long, default_value = "smtlib")]
    to: Dialect,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Show each step of the reduction on standard error
    #[arg(long)]
    trace: bool,
    /// Refute the problem first, and write only the instances that this needed
    #[arg(long, conflicts_with = "trace")]
    needed: bool,
    /// For a schema: expand it for this value of its parameter
    #[arg(long, value_name = "N")]
    size: Option<u32>,
    /// For a synthesis problem: the depth of the program tree
    #[arg(long, value_name = "D", default_value_t = 2, value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(..=8))]
    depth: usize,
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    encoding: FiniteEncoding,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> CommandResult {
    let (mut problem, options, progress) = arguments.input.open()?;
    arguments.bounds.apply(&mut problem)?;
    let request = Reduce::default().dialect(arguments.to).depth(arguments.depth);
    let request =
        when(given(request, arguments.size, Reduce::size), arguments.trace, Reduce::with_trace);
    let request = when(request, arguments.needed, Reduce::only_needed);
    let reduction =
        problem.reduce(&request, &arguments.encoding.apply(options).engine(arguments.engine))?;
    reduction.trace.as_deref().inspect(|trace| output::note(trace));
    files::write(&arguments.output, &reduction.to_string())?;
    progress.finish();
    Ok(Status::Answered)
}
