//! `lore simulate`: random runs of a system.

use super::render::Renderer;
use crate::cli::args::Input;
use crate::cli::bounds::Instance;
use crate::cli::output;
use crate::cli::status::CommandResult;

#[derive(clap::Args)]
pub struct Arguments {
    /// Another seed gives other runs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most steps of a run
    #[arg(long, value_name = "N", default_value_t = 20)]
    steps: usize,
    #[command(flatten)]
    instance: Instance,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> CommandResult {
    let (mut problem, options, progress) = arguments.input.open()?;
    arguments.instance.apply(&mut problem, &options)?;
    let simulation =
        progress.watching(|| problem.simulate(arguments.seed, arguments.steps, &options))?;
    let (is_json, sink) = (arguments.input.common.json, &mut output::print);
    let status = Renderer::new(is_json, &options, sink).simulation(&simulation);
    progress.finish();
    Ok(status)
}
