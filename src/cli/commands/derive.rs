//! `lore derive`.

use std::path::PathBuf;

use serde::Serialize;

use crate::api::{Constraint, Derive, Direction, Error, Notation, Optimum, Problem, one_line};
use crate::cli::args::{Certify, Input, given, when};
use crate::cli::status::{CommandResult, Status};
use crate::cli::{files, lists, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// The parameters; by default those that the file declares with `param`
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    params: Vec<String>,
    /// Fix a parameter
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',')]
    set: Vec<String>,
    /// Ask that the invariants hold, not that they are inductive, and infer what the proof needs
    #[arg(long)]
    infer: bool,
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
    certify: Certify,
    #[command(flatten)]
    input: Input,
}

#[derive(Serialize)]
struct ConstraintJson {
    constraint: String,
    weakest: bool,
    shortfall: Option<String>,
    evidence: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    replay: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    maximum: Option<OptimumJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    minimum: Option<OptimumJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    invariants: Option<Vec<String>>,
}

#[derive(Default, Serialize)]
struct OptimumJson {
    value: Option<String>,
    attained: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    radical: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    approximation: Option<f64>,
}

pub fn run(arguments: &Arguments) -> CommandResult {
    let (problem, options, progress) = arguments.input.open()?;
    let (request, options) = (arguments.request(&problem)?, arguments.certify.apply(options));
    let constraint = progress.watching(|| problem.derive(&request, &options))?;
    match arguments.input.common.json {
        true => output::print_json(&arguments.to_json(&constraint)),
        false => {
            output::print(&arguments.to_text(&constraint));
            progress.note_evidence(Some(constraint.evidence), constraint.replay);
        }
    }
    if let Some((path, picture)) = arguments.plot.as_ref().zip(constraint.plot) {
        files::write(path, &picture)?;
    }
    progress.finish();
    if constraint.formula.as_bool() == Some(false) {
        output::note(
            "the safe region is empty: no values of the parameters rule out a counterexample",
        );
        return Ok(Status::Refuted);
    }
    Ok(Status::Answered)
}

impl Arguments {
    fn objective(&self) -> Option<(Direction, &str)> {
        let greatest = self.maximize.as_deref().map(|term| (Direction::Maximize, term));
        greatest.or(self.minimize.as_deref().map(|term| (Direction::Minimize, term)))
    }

    fn request(&self, problem: &Problem) -> Result<Derive, Error> {
        let mut request = Derive::default();
        for name in lists::names(&self.params, problem) {
            request = request.parameter(&name);
        }
        for (name, value) in lists::settings(&self.set, problem)? {
            request = request.fix(&name, &value);
        }
        let request = given(request, self.objective(), |request, (direction, term)| {
            request.optimise(direction, term)
        });
        let request = when(request, self.infer, Derive::with_inference);
        Ok(when(request.notation(self.format), self.plot.is_some(), Derive::with_plot))
    }

    fn optimum(&self, constraint: &Constraint) -> Option<OptimumJson> {
        let (value, attained) = match constraint.optimum.as_ref()? {
            Optimum::Attained(value) => (value, true),
            Optimum::Approached(value) => (value, false),
            Optimum::Unbounded => return Some(OptimumJson::default()),
        };
        let text =
            if self.format == Notation::Lore { value.to_string() } else { value.to_smtlib() };
        let approximation = value.as_irrational();
        Some(OptimumJson {
            value: Some(text),
            attained,
            radical: value.to_radical(),
            approximation,
        })
    }

    fn to_json(&self, constraint: &Constraint) -> ConstraintJson {
        ConstraintJson {
            constraint: constraint.to_string(),
            weakest: constraint.shortfall.is_none(),
            shortfall: constraint.shortfall.map(|why| why.to_string()),
            evidence: constraint.evidence.to_string(),
            replay: constraint.replay.map(|replay| replay.to_string()),
            maximum: self.maximize.as_ref().and(self.optimum(constraint)),
            minimum: self.minimize.as_ref().and(self.optimum(constraint)),
            invariants: self
                .infer
                .then(|| constraint.invariants.iter().map(|one| one.to_string()).collect()),
        }
    }

    fn to_text(&self, constraint: &Constraint) -> String {
        let mut remarks =
            vec![constraint.shortfall.map_or("weakest".into(), |why| format!("sufficient; {why}"))];
        if let Some(((direction, term), optimum)) = self.objective().zip(self.optimum(constraint)) {
            let name = if direction == Direction::Maximize { "maximum" } else { "minimum" };
            let about =
                optimum.approximation.map_or(String::new(), |x| format!(" (about {})", decimal(x)));
            remarks.push(match optimum.radical.or(optimum.value) {
                Some(value) if optimum.attained => {
                    format!("{name} of {term}: {value}{about}, attained")
                }
                Some(value) => format!("{name} of {term}: {value}{about}, not attained"),
                None => format!("{name} of {term}: none, it is unbounded"),
            });
        }
        // SMT-LIB output stays one term, so there the invariants are comments too.
        let (marker, indent) = if self.format == Notation::Lore { ("//", "") } else { (";", "; ") };
        let remarks = remarks.iter().map(|remark| format!("{marker} {}\n", one_line(remark)));
        let invariants =
            constraint.invariants.iter().map(|one| format!("{indent}invariant {one}\n"));
        format!("{constraint}\n{}", remarks.chain(invariants).collect::<String>())
    }
}

/// The number with six significant digits.
fn decimal(number: f64) -> String {
    let places = (5.0 - number.abs().log10().floor()).clamp(0.0, 100.0);
    format!("{number:.*}", places as usize)
}
