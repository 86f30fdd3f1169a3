//! `lore reduce`.

use std::path::PathBuf;
use std::time::Instant;

use super::args::Input;
use super::scopes::Scopes;
use super::{Failure, Outcome, Status, output, progress};
use crate::budget::Budget;
use crate::context::Context;
use crate::emit::{Dialect, Query};
use crate::logic::Problem;
use crate::portfolio::Engine;
use crate::{esmt, finite, local, synth};

#[derive(clap::Args)]
pub struct Arguments {
    /// Whose reduction to write
    #[arg(long, default_value = "auto")]
    engine: Engine,
    /// The solver that is to read it
    #[arg(long, default_value = "smtlib")]
    to: Target,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Show each step of the reduction on standard error
    #[arg(long)]
    trace: bool,
    /// For a synthesis problem: the depth of the program tree
    #[arg(long, value_name = "D", default_value_t = 2, value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(..=8))]
    depth: usize,
    #[command(flatten)]
    scopes: Scopes,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Target {
    Smtlib,
    Z3,
    Yices,
    Cvc5,
    Mathsat,
    Yices1,
    Redlog,
}

pub fn run(arguments: &Arguments, whole: &Budget) -> Outcome {
    let start = Instant::now();
    let (mut problem, context) = arguments.input.open(whole)?;
    let options = arguments.scopes.apply(&mut problem)?;
    let is_finite = problem.is_finite() || options.int_range.is_some();
    let finite = || {
        finite::reduce(&problem, &options, &context)
            .map_err(|why| Failure::Undecided(why.to_string()))
    };
    let query = match arguments.engine {
        _ if !problem.targets.is_empty() => synth::encoding(&problem, arguments.depth),
        Engine::Finite => finite()?,
        Engine::Auto if is_finite => finite()?,
        _ if is_finite => {
            return Err(Failure::Usage("scopes and closures need --engine finite".into()));
        }
        Engine::Auto if problem.is_second_order() => arguments.esmt(&problem, &context)?,
        Engine::Auto | Engine::Local => arguments.local(&problem, &context)?,
        Engine::Infinite => {
            return Err(Failure::Usage(
                "the infinite engine searches, and has no reduction to write".into(),
            ));
        }
        Engine::Esmt => arguments.esmt(&problem, &context)?,
    };
    let text = query
        .write(&problem.pool, arguments.dialect())
        .map_err(|lack| Failure::Usage(lack.to_string()))?;
    output::write_file(&arguments.output, &text)?;
    progress::statistics(&arguments.input.common, &context, start);
    Ok(Status::Answered)
}

impl Arguments {
    fn dialect(&self) -> Dialect {
        match self.to {
            Target::Smtlib => Dialect::SmtLib,
            Target::Z3 => Dialect::Z3,
            Target::Yices => Dialect::Yices,
            Target::Cvc5 => Dialect::Cvc5,
            Target::Mathsat => Dialect::MathSat,
            Target::Yices1 => Dialect::Yices1,
            Target::Redlog => Dialect::Redlog,
        }
    }

    fn esmt(&self, problem: &Problem, context: &Context) -> Result<Query, Failure> {
        let query = esmt::reduce(problem)
            .map_err(|why| Failure::Undecided(format!("the sentence is not in ESMT: {why}")))?;
        if self.trace {
            output::note(&esmt::trace(problem, context)?);
        }
        Ok(query)
    }

    fn local(&self, problem: &Problem, context: &Context) -> Result<Query, Failure> {
        if problem.is_second_order() {
            return Err(Failure::Usage(
                "the local reduction takes no quantified functions or relations".into(),
            ));
        }
        let copy = problem.clone();
        let reduction =
            context.detached(move |context| Ok(local::reduce(&copy, &[], &context.budget)?))?;
        if self.trace {
            output::note(&reduction.trace(&problem.pool));
        }
        for step in &reduction.steps {
            let counts = [
                ("|K|", step.clauses),
                ("|K[G]|", step.instances.len()),
                ("|N0|", step.congruence.len()),
            ];
            counts.into_iter().for_each(|(what, count)| {
                context.monitor.count(&format!("{what} of {}", step.title), count)
            });
        }
        Ok(reduction.query)
    }
}
