//! `lore reduce`.

use std::path::PathBuf;
use std::time::Instant;

use super::args::{Input, in_time};
use super::scopes::Scopes;
use super::{Failure, Outcome, Status, output, progress};
use crate::backend::budget::Budget;
use crate::backend::context::Context;
use crate::engines::portfolio::Engine;
use crate::engines::schema::Schema;
use crate::engines::{esmt, finite, local};
use crate::logic::Problem;
use crate::tasks::synth;
use crate::text::write::{Dialect, Query, dimacs, stab};

#[derive(clap::Args, Clone)]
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
    /// For a schema: expand it for this value of its parameter
    #[arg(long, value_name = "N")]
    size: Option<u32>,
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
    Dimacs,
}

pub fn run(arguments: &Arguments, whole: &Budget) -> Outcome {
    let start = Instant::now();
    let (mut problem, context) = arguments.input.open(whole)?;
    let options = arguments.scopes.apply(&mut problem)?;
    let own = arguments.clone();
    let text = in_time(&context, move |context| {
        match Schema::of(&problem).filter(|_| matches!(own.engine, Engine::Auto | Engine::Schema)) {
            Some(schema) => own.schema(&problem, schema, context),
            None => own.write(&problem, &own.query(&problem, &options, context)?),
        }
    })?;
    output::write_file(&arguments.output, &text)?;
    progress::statistics(&arguments.input.common, &context, start);
    Ok(Status::Answered)
}

impl Arguments {
    fn query(
        &self,
        problem: &Problem,
        options: &finite::Options,
        context: &Context,
    ) -> Result<Query, Failure> {
        let is_finite = problem.is_finite();
        let refuse = |why: &str| Err(Failure::Usage(why.into()));
        match self.engine {
            _ if !problem.targets.is_empty() => Ok(synth::encoding(problem, self.depth)),
            engine if engine == Engine::Finite || engine == Engine::Auto && is_finite => {
                finite::reduce(problem, options, context)
                    .map_err(|why| Failure::Undecided(why.to_string()))
            }
            _ if is_finite => refuse("scopes and closures need --engine finite"),
            Engine::Auto if problem.is_second_order() => self.esmt(problem, context),
            Engine::Esmt => self.esmt(problem, context),
            Engine::Direct if !problem.is_second_order() => {
                let sections =
                    vec![("the original problem".to_owned(), problem.formulas().collect())];
                Ok(Query { sections, ..Query::default() })
            }
            Engine::Infinite => {
                refuse("the infinite engine searches, and has no reduction to write")
            }
            Engine::Schema => refuse("the problem is not a propositional schema"),
            _ => self.local(problem, context),
        }
    }

    fn write(&self, problem: &Problem, query: &Query) -> Result<String, Failure> {
        let dialect = match self.to {
            Target::Smtlib => Dialect::SmtLib,
            Target::Z3 => Dialect::Z3,
            Target::Yices => Dialect::Yices,
            Target::Cvc5 => Dialect::Cvc5,
            Target::Mathsat => Dialect::MathSat,
            Target::Yices1 => Dialect::Yices1,
            Target::Redlog => Dialect::Redlog,
            Target::Dimacs => {
                return Err(Failure::Usage("DIMACS is for a schema, with --size N".into()));
            }
        };
        query.write(&problem.pool, dialect).map_err(|lack| Failure::Usage(lack.to_string()))
    }

    fn schema(
        &self,
        problem: &Problem,
        schema: Schema,
        context: &Context,
    ) -> Result<String, Failure> {
        let pool = &problem.pool;
        let Some(size) = self.size else {
            if self.to != Target::Smtlib {
                return Err(Failure::Usage(
                    "a solver needs one size of the schema; give --size N".into(),
                ));
            }
            let outside =
                |why| Failure::Undecided(format!("the schema is not bound-linear: {why}"));
            let cases = pool.disjuncts(schema.to_regular(&context.budget)?.map_err(outside)?);
            let cases: Vec<String> =
                cases.into_iter().map(|case| stab::write(pool, case)).collect();
            return Ok(if cases.is_empty() { "false".into() } else { cases.join("\n\\/ ") } + "\n");
        };
        let formula = schema.at_size(size.into(), &context.budget)?;
        match self.to {
            Target::Dimacs => Ok(dimacs::write(pool, formula, |atom| stab::write(pool, atom))),
            _ => self.write(
                problem,
                &Query {
                    sections: vec![(format!("size {size}"), vec![formula])],
                    ..Query::default()
                },
            ),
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
        let reduction = local::reduce(problem, &[], &context.budget)?;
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
