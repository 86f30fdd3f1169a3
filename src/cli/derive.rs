//! `lore derive`.

use std::path::PathBuf;
use std::time::Instant;

use itertools::Itertools;
use serde_json::json;

use super::args::Input;
use super::{Failure, Outcome, Status, output, progress};
use crate::backend::budget::Budget;
use crate::backend::context::Context;
use crate::logic::{Map, Problem, Sort, Symbol, Term, simplify};
use crate::tasks::derive::{self, Derivation, DeriveError, Direction, Notation, Optimum};
use crate::tasks::verify;
use crate::text::read::{self, Source};

#[derive(clap::Args)]
pub struct Arguments {
    /// The parameters; by default those that the file declares with `param`
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    params: Vec<String>,
    /// Fix a parameter
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',')]
    set: Vec<String>,
    /// How to write the constraint
    #[arg(long, default_value = "lore")]
    format: Notation,
    /// Find the greatest safe value of this term
    #[arg(long, value_name = "TERM", allow_hyphen_values = true, conflicts_with = "minimize")]
    maximize: Option<String>,
    /// Find the least safe value of this term
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    minimize: Option<String>,
    /// Draw the safe region of the two parameters that are not fixed
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl From<DeriveError> for Failure {
    fn from(error: DeriveError) -> Failure {
        match error {
            DeriveError::Stop(stop) => stop.into(),
            DeriveError::Contradictory => Failure::Usage(error.to_string()),
            _ => Failure::Undecided(error.to_string()),
        }
    }
}

pub fn run(arguments: &Arguments, whole: &Budget) -> Outcome {
    let start = Instant::now();
    let (problem, context) = arguments.input.open(whole)?;
    if problem.is_finite() || problem.is_second_order() {
        return Err(Failure::Usage(
            "`derive` takes no scopes, closures or quantified functions".into(),
        ));
    }
    let pool = &problem.pool;
    let values: Map<Symbol, Term> =
        arguments.set.iter().map(|setting| assignment(&problem, setting)).try_collect()?;
    let fix = |term: Term| pool.inline(term, |symbol| values.get(&symbol).copied());
    let mut parameters = arguments.parameters(&problem)?;
    parameters.retain(|symbol| !values.contains_key(symbol));
    let objective = arguments.objective(&problem, &parameters, fix)?;
    let axes = arguments.plot.as_ref().map(|_| axes(&problem, &parameters)).transpose()?;
    let mut problems = match &problem.system {
        Some(system) => verify::obligations(&problem, system)
            .into_iter()
            .map(|obligation| obligation.problem)
            .collect(),
        None => vec![problem.clone()],
    };
    problems
        .iter_mut()
        .flat_map(|problem| &mut problem.assertions)
        .for_each(|assertion| assertion.formula = fix(assertion.formula));

    let notation = arguments.format;
    let work =
        move |context: &Context| Ok(derive::derive(&problems, &parameters, notation, context));
    let derivation = progress::watching(&context, || context.detached(work))??;
    let is_empty = derivation.constraint == Term::FALSE;
    if is_empty && let Some(shortfall) = &derivation.shortfall {
        return Err(Failure::Undecided(format!(
            "no safe parameters were found, but there may be some: {shortfall}"
        )));
    }
    let optimum = objective.filter(|_| !is_empty).map(|(direction, term, text)| {
        derive::optimise(pool, &derivation, term, direction, &context)
            .map(|optimum| (direction, text, optimum))
    });
    arguments.print(&problem, &derivation, optimum.transpose()?);
    if let Some((path, axes)) = arguments.plot.as_ref().zip(axes) {
        output::write_file(path, &derive::plot(pool, &derivation, axes))?;
    }
    progress::statistics(&arguments.input.common, &context, start);
    if is_empty {
        output::note(
            "the safe region is empty: no values of the parameters rule out a counterexample",
        );
    }
    Ok(if is_empty { Status::Refuted } else { Status::Answered })
}

fn symbol_named(problem: &Problem, name: &str) -> Result<Symbol, Failure> {
    let name_of = |symbol: &Symbol| &problem.pool.symbol(*symbol).name;
    let unknown = || {
        Failure::Usage(format!(
            "unknown parameter `{name}`; the file declares {}",
            problem.symbols.iter().map(name_of).take(20).join(", ")
        ))
    };
    problem
        .symbols
        .iter()
        .copied()
        .find(|symbol| name_of(symbol) == name.trim())
        .ok_or_else(unknown)
}

fn assignment(problem: &Problem, setting: &str) -> Result<(Symbol, Term), Failure> {
    let malformed = |why: &str| Failure::Usage(format!("cannot use `--set {setting}`: {why}"));
    let (name, value) = setting.split_once('=').ok_or_else(|| malformed("write name=value"))?;
    let (pool, symbol) = (&problem.pool, symbol_named(problem, name)?);
    let info = pool.symbol(symbol);
    let value = simplify(
        pool,
        pool.coerce(read::term(problem, &Source::new("--set", value))?, info.result),
    );
    match info.parameters.is_empty() && pool.is_value(value) && pool.sort(value) == info.result {
        true => Ok((symbol, value)),
        false => Err(malformed(&format!(
            "it needs a constant and a value of sort {}",
            pool.sort_name(info.result)
        ))),
    }
}

fn axes(problem: &Problem, parameters: &[Symbol]) -> Result<[Term; 2], Failure> {
    let pool = &problem.pool;
    let is_number = |&symbol: &Symbol| {
        pool.symbol(symbol).parameters.is_empty() && pool.symbol(symbol).result.is_numeric()
    };
    match *parameters {
        [x, y] if parameters.iter().all(is_number) => {
            Ok([x, y].map(|symbol| pool.apply(symbol, &[])))
        }
        _ => Err(Failure::Usage(
            "a plot needs exactly two numeric parameters; fix the others with --set".into(),
        )),
    }
}

impl Arguments {
    fn parameters(&self, problem: &Problem) -> Result<Vec<Symbol>, Failure> {
        match (&self.params[..], &problem.parameters[..]) {
            ([], []) => Err(Failure::Usage(
                "there are no parameters; declare some with `param`, or give --params".into(),
            )),
            ([], declared) => Ok(declared.to_vec()),
            (names, _) => names.iter().map(|name| symbol_named(problem, name)).collect(),
        }
    }

    fn objective(
        &self,
        problem: &Problem,
        parameters: &[Symbol],
        fix: impl Fn(Term) -> Term,
    ) -> Result<Option<(Direction, Term, &str)>, Failure> {
        let (direction, text) = match (&self.maximize, &self.minimize) {
            (Some(text), _) => (Direction::Maximize, text),
            (_, Some(text)) => (Direction::Minimize, text),
            _ => return Ok(None),
        };
        let (pool, term) =
            (&problem.pool, fix(read::term(problem, &Source::new("the objective", text))?));
        match Sort::is_numeric(pool.sort(term))
            && pool.symbols_in([term]).iter().all(|symbol| parameters.contains(symbol))
        {
            true => Ok(Some((direction, term, text))),
            false => Err(Failure::Usage(format!(
                "`{text}` is not a number that depends on the parameters alone"
            ))),
        }
    }

    fn print(
        &self,
        problem: &Problem,
        derivation: &Derivation,
        optimum: Option<(Direction, &str, Optimum)>,
    ) {
        let write = |term: Term| self.format.write(problem, term);
        let constraint = &derivation.text;
        let mut json = json!({
            "constraint": constraint,
            "weakest": derivation.shortfall.is_none(),
            "shortfall": derivation.shortfall.map(|why| why.to_string()),
            "evidence": derivation.evidence.to_string(),
        });
        let mut remarks = vec![
            derivation
                .shortfall
                .as_ref()
                .map_or("weakest".into(), |why| format!("sufficient; {why}")),
        ];
        if let Some((direction, text, optimum)) = optimum {
            let name = if direction == Direction::Maximize { "maximum" } else { "minimum" };
            let (value, is_attained) = match optimum {
                Optimum::Attained(value) => (Some(write(value)), true),
                Optimum::Approached(value) => (Some(write(value)), false),
                Optimum::Unbounded => (None, false),
            };
            json[name] = json!({ "value": value, "attained": is_attained });
            remarks.push(match value {
                Some(value) => format!(
                    "{name} of {text}: {value}, {}",
                    if is_attained { "attained" } else { "not attained" }
                ),
                None => format!("{name} of {text}: none, it is unbounded"),
            });
        }
        let marker = if self.format == Notation::Lore { "//" } else { ";" };
        let remarks: String = remarks
            .iter()
            .map(|remark| format!("{marker} {}\n", crate::text::write::one_line(remark)))
            .collect();
        if self.input.common.json {
            output::print_json(&json)
        } else {
            output::print(&format!("{constraint}\n{remarks}"))
        }
    }
}
