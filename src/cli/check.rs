//! `lore check`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use super::args::Common;
use super::scopes::Scopes;
use super::{Failure, Outcome, Status, output, progress};
use crate::answer::{Answer, Verdict};
use crate::budget::Budget;
use crate::context::Context;
use crate::local::{self, Instantiation};
use crate::logic::{Problem, Question, Role};
use crate::portfolio::{self, Engine, Settings};
use crate::syntax;
use crate::{esmt, infinite, schema};

#[derive(clap::Args)]
pub struct Arguments {
    /// Problems, or - for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The engine; a named one never hands over to another
    #[arg(long, default_value = "auto")]
    engine: Engine,
    /// Exit with status 1 unless this is the answer
    #[arg(long, value_name = "ANSWER")]
    expect: Option<Verdict>,
    /// Print the model after sat
    #[arg(long)]
    model: bool,
    /// Write the model as SMT-LIB definitions
    #[arg(long, value_name = "FILE")]
    model_out: Option<PathBuf>,
    /// Draw the model for Graphviz
    #[arg(long, value_name = "FILE")]
    model_dot: Option<PathBuf>,
    /// Name the assertions and instances that an unsat rests on
    #[arg(long)]
    core: bool,
    /// Trust that the axioms are local, without proof
    #[arg(long, help_heading = "Local engine")]
    assume_local: bool,
    /// When to add instances
    #[arg(long, default_value = "lazy", help_heading = "Local engine")]
    instantiate: Instantiation,
    /// How to search for a contract
    #[arg(long, default_value = "lazy", help_heading = "ESMT engine")]
    contracts: esmt::Search,
    /// Fix the nodes of a sort: Round=1+2 is one regular and two summary nodes; x2 adds a dimension
    #[arg(long, value_name = "SORT=NODES", value_parser = shaped_sort, value_delimiter = ',', help_heading = "Infinite engine")]
    template: Vec<(String, infinite::Shape)>,
    /// How to fill in a template
    #[arg(
        long,
        value_name = "METHOD",
        default_value = "counterexamples",
        help_heading = "Infinite engine"
    )]
    template_search: infinite::Method,
    /// How to decide a regular schema
    #[arg(long, default_value = "reach", help_heading = "Schema engine")]
    procedure: schema::Procedure,
    #[command(flatten)]
    scopes: Scopes,
    #[command(flatten)]
    common: Common,
}

fn shaped_sort(text: &str) -> Result<(String, infinite::Shape), &'static str> {
    let (name, shape) = text.rsplit_once('=').ok_or("expected SORT=NODES")?;
    Ok((name.to_owned(), shape.parse()?))
}

pub fn run(arguments: &Arguments, whole: &Budget) -> Outcome {
    let check = |file: &PathBuf| {
        arguments.check_file(file, whole).unwrap_or_else(|failure| failure.report())
    };
    Ok(arguments.files.iter().map(check).max().unwrap_or(Status::Answered))
}

impl Arguments {
    fn wants_model(&self) -> bool {
        self.model || self.model_out.is_some() || self.model_dot.is_some()
    }

    fn settings(&self, problem: &mut Problem) -> Result<Settings, Failure> {
        let local = local::Options {
            instantiation: self.instantiate,
            assume_local: self.assume_local,
            wants_model: self.wants_model(),
            wants_core: self.core,
        };
        let finite = self.scopes.apply(problem)?;
        let shape = |(name, shape): &(String, infinite::Shape)| {
            let sort = problem.sorts.iter().find(|&&sort| problem.pool.sort_name(sort) == *name);
            let unknown = || {
                Failure::Usage(format!("--template names `{name}`, which is not a declared sort"))
            };
            sort.map(|&sort| (sort, *shape)).ok_or_else(unknown)
        };
        let infinite = infinite::Options {
            shapes: self.template.iter().map(shape).collect::<Result<_, _>>()?,
            method: self.template_search,
        };
        Ok(Settings {
            engine: self.engine,
            wants_model: local.wants_model,
            local,
            finite,
            infinite,
            procedure: self.procedure,
            contracts: self.contracts,
        })
    }

    fn check_file(&self, file: &Path, whole: &Budget) -> Outcome {
        let (start, context) = (Instant::now(), self.common.context(whole));
        let (source, format) = self.common.load(file)?;
        let mut status = Status::Answered;
        for mut problem in syntax::read(&source, format)? {
            let settings = self.settings(&mut problem)?;
            status = status.max(self.check_problem(&source.name, &problem, &settings, &context)?);
        }
        progress::statistics(&self.common, &context, start);
        Ok(status)
    }

    fn check_problem(
        &self,
        name: &str,
        problem: &Problem,
        settings: &Settings,
        context: &Context,
    ) -> Outcome {
        if problem.system.is_some()
            && problem.assertions.iter().all(|assertion| assertion.role != Role::Goal)
        {
            return Err(Failure::Usage(format!(
                "{name} holds a system and no goal; use `lore verify`"
            )));
        }
        if !problem.targets.is_empty() {
            return Err(Failure::Usage(format!(
                "{name} holds functions to synthesise; use `lore synth`"
            )));
        }
        let (answer, engine) =
            progress::watching(context, || portfolio::check(problem, settings, context))?;
        match self.common.json {
            true => output::print_json(&self.to_json(name, problem, &answer, engine)),
            false => output::print(&self.to_text(problem, &answer, engine)),
        }
        self.write_model(problem, &answer)?;
        Ok(match (self.expect, answer.verdict) {
            (Some(expected), found) if expected != found => {
                output::note(&format!("{name}: expected {expected}, but the answer is {found}"));
                Status::Refuted
            }
            (_, Verdict::Unknown) => Status::Unknown,
            _ => Status::Answered,
        })
    }

    fn write_model(&self, problem: &Problem, answer: &Answer) -> Result<(), Failure> {
        let Some(model) = &answer.model else {
            if answer.verdict == Verdict::Sat && self.wants_model() {
                output::note(
                    "warning: no total model with exact values could be built and checked",
                );
            }
            return Ok(());
        };
        self.model_out
            .iter()
            .try_for_each(|path| output::write_file(path, &model.to_smtlib(problem)))?;
        self.model_dot.iter().try_for_each(|path| output::write_file(path, &model.to_dot(problem)))
    }

    fn to_text(&self, problem: &Problem, answer: &Answer, engine: Engine) -> String {
        let mut out = format!("{}\n", answer.verdict);
        out.extend(meaning(problem, answer).map(|meaning| format!("{meaning}\n")));
        out.extend(answer.bound.iter().map(|bound| format!("bound: {bound}\n")));
        out += &format!("{engine}: {}\n", crate::emit::one_line(&answer.reason));
        if let Some(model) = answer.model.as_ref().filter(|_| self.model) {
            out += &format!("\n{}", model.to_text(problem));
        }
        if let Some(core) = &answer.core {
            out += &format!("\nuses {}\n", core.assertions.join(", "));
            out.extend(
                core.instances.iter().map(|(axiom, instance)| format!("  {axiom}: {instance}\n")),
            );
        }
        out
    }

    fn to_json(&self, name: &str, problem: &Problem, answer: &Answer, engine: Engine) -> Value {
        let mut value = json!({
            "file": name,
            "answer": answer.verdict.to_string(),
            "engine": engine.to_string(),
            "reason": answer.reason,
        });
        if let Some(bound) = &answer.bound {
            value["bound"] = bound.as_str().into();
        }
        if let Some(meaning) = meaning(problem, answer) {
            value["meaning"] = meaning.into();
        }
        if let Some(model) = answer.model.as_ref().filter(|_| self.model) {
            value["model"] = model.to_smtlib(problem).into();
        }
        if let Some(core) = &answer.core {
            let instances = core
                .instances
                .iter()
                .map(|(axiom, formula)| json!({ "axiom": axiom, "formula": formula }));
            value["core"] =
                json!({ "assertions": core.assertions, "instances": instances.collect::<Value>() });
        }
        value
    }
}

/// What the verdict means for a conjecture.
fn meaning(problem: &Problem, answer: &Answer) -> Option<&'static str> {
    match (problem.question, answer.verdict) {
        (Question::Prove, Verdict::Unsat) if answer.bound.is_some() => {
            Some("no counterexample within the bound")
        }
        (Question::Prove, Verdict::Unsat) => Some("proved"),
        (Question::Prove, Verdict::Sat) => Some("counterexample"),
        _ => None,
    }
}
