//! `lore check`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use serde_json::{Value, json};

use super::args::{Common, in_time};
use super::scopes::Scopes;
use super::{Failure, Outcome, Status, batch, output, progress};
use crate::backend::budget::Budget;
use crate::backend::context::Context;
use crate::backend::solver::SolverError;
use crate::backend::solver::verbatim::{self, Command, Relay};
use crate::engines::local::{self, Instantiation};
use crate::engines::portfolio::{self, Engine, Settings};
use crate::engines::{esmt, infinite, schema};
use crate::kernel::{Answer, Demands, Original, Verdict, consult_relay};
use crate::logic::{Problem, Question};
use crate::text::proof_file;
use crate::text::read::{self, Format, Source};

#[derive(clap::Args)]
pub struct Arguments {
    /// Problems, directories of them, or - for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The engine; a named one never hands over to another
    #[arg(long, default_value = "auto")]
    engine: Engine,
    /// Check this many files at a time
    #[arg(long, short, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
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
    /// Write the proof after unsat
    #[arg(long, value_name = "FILE")]
    proof_out: Option<PathBuf>,
    /// Answer only with a checked model or a replayed proof
    #[arg(long)]
    certify: bool,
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
    let files = batch::files(&arguments.files)?;
    if let [file] = &files[..]
        && files == arguments.files
    {
        let context = arguments.common.context(whole);
        let mut show = |_, text: String| output::print(&text);
        let outcome =
            progress::watching(&context, || arguments.check_file(file, &context, &mut show));
        return outcome
            .inspect_err(|failure| output::print(&arguments.failure_line(file, failure)));
    }
    if arguments.model_out.is_some()
        || arguments.model_dot.is_some()
        || arguments.proof_out.is_some()
    {
        return Err(Failure::Usage(
            "--model-out, --model-dot and --proof-out take one problem file".into(),
        ));
    }
    Ok(batch::run(&files, arguments.jobs, |file| arguments.report(file, whole)))
}

/// Takes each verdict with its text, as soon as it is known.
type Sink<'s> = &'s mut dyn FnMut(Verdict, String);

impl Arguments {
    fn wants_model(&self) -> bool {
        self.model || self.model_out.is_some() || self.model_dot.is_some()
    }

    fn settings(&self, problem: &mut Problem) -> Result<Settings, Failure> {
        let local = local::Options {
            instantiation: self.instantiate,
            assume_local: self.assume_local,
            wants_proof: false,
            wants_core: self.core,
            time_in_doubt: None,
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
            demands: Demands {
                model: self.wants_model(),
                proof: self.proof_out.is_some(),
                is_patient: self.model_out.is_some() || self.proof_out.is_some(),
                certify: self.certify,
            },
            local,
            finite,
            infinite,
            procedure: self.procedure,
            contracts: self.contracts,
            original: None,
        })
    }

    fn report(&self, file: &Path, whole: &Budget) -> batch::Report {
        let mut text =
            if self.common.json { String::new() } else { format!("== {}\n", file.display()) };
        let mut verdicts = vec![];
        let outcome = self.check_file(file, &self.common.context(whole), &mut |verdict, result| {
            verdicts.push(verdict);
            text += &result;
        });
        text.extend(outcome.as_ref().err().map(|failure| self.failure_line(file, failure)));
        batch::Report { text, verdicts, outcome }
    }

    /// In JSON, a file that fails has its line too.
    fn failure_line(&self, file: &Path, failure: &Failure) -> String {
        let error = match failure {
            _ if !self.common.json => return String::new(),
            Failure::Input(error) => error.summary.clone(),
            other => other.to_string(),
        };
        format!("{}\n", json!({ "file": file.display().to_string(), "error": error }))
    }

    fn check_file(&self, file: &Path, context: &Context, sink: Sink) -> Outcome {
        let start = Instant::now();
        let (common, path) = (self.common.clone(), file.to_owned());
        let loaded = in_time(context, move |_| {
            let (source, format) = common.load(&path)?;
            Ok((read::problems(&source, format), source, format))
        });
        let (problems, source, format) = match loaded {
            Err(Failure::Limit(limit)) => {
                let answer = Answer::unknown(format!("{limit} while the file was read"));
                return self.deliver(
                    &file.display().to_string(),
                    &Problem::default(),
                    answer,
                    self.engine,
                    sink,
                );
            }
            loaded => loaded?,
        };
        let may_pass_on =
            format == Format::SmtLib && matches!(self.engine, Engine::Auto | Engine::Direct);
        let problems = match problems {
            Err(error) if error.is_unsupported && may_pass_on => {
                return self.pass_on(&source, context, sink);
            }
            problems => problems?,
        };
        let script: Option<Arc<str>> = may_pass_on.then(|| source.text.as_str().into());
        let mut status = Status::Answered;
        for (position, mut problem) in problems.into_iter().enumerate() {
            if let Some(why) = problem.command_needed() {
                return Err(Failure::Usage(format!("{} {why}", source.name)));
            }
            if problem.assertions.is_empty() && problem.symbols.is_empty() {
                output::note(&format!("warning: {} declares and asserts nothing", source.name));
            }
            let original = script.clone().map(|script| Original { script, position });
            let settings = Settings { original, ..self.settings(&mut problem)? };
            let (answer, engine) = portfolio::check(&problem, &settings, context)?;
            status = status.max(self.deliver(&source.name, &problem, answer, engine, sink)?);
        }
        progress::statistics(&self.common, context, start);
        Ok(status)
    }

    /// Hands a script in a theory that no engine reads to a solver.
    fn pass_on(&self, source: &Source, context: &Context, sink: Sink) -> Outcome {
        let mut unread = Problem::default();
        self.settings(&mut unread)?;
        if unread.is_finite() {
            return Err(Failure::Usage(format!(
                "{} uses a theory that the finite engine lacks",
                source.name
            )));
        }
        let commands = Command::all_of(&source.text).map_err(|error| source.locate(error))?;
        let mut status = None;
        for (check, history) in verbatim::questions(&commands) {
            let answer = Relay::open("", history, context)
                .and_then(|mut relay| consult_relay(&mut relay, check, &context.budget));
            let answer = Answer::from_run(answer).map_err(|error| match error {
                SolverError::Failed { detail, .. } if detail.starts_with("(error") => {
                    Failure::Usage(format!("the solver cannot read {}: {detail}", source.name))
                }
                error => error.into(),
            })?;
            let answer = if self.certify { answer.certified() } else { answer };
            status = status.max(Some(self.deliver(
                &source.name,
                &unread,
                answer,
                Engine::Direct,
                sink,
            )?));
        }
        status.ok_or_else(|| Failure::Usage(format!("{} has no (check-sat)", source.name)))
    }

    fn deliver(
        &self,
        name: &str,
        problem: &Problem,
        answer: Answer,
        engine: Engine,
        sink: Sink,
    ) -> Outcome {
        let text = match self.common.json {
            true => format!("{}\n", self.to_json(name, problem, &answer, engine)),
            false => self.to_text(problem, &answer, engine),
        };
        sink(answer.verdict(), text);
        self.write_model(problem, &answer)?;
        self.write_proof(problem, &answer)?;
        Ok(match (self.expect, answer.verdict()) {
            (Some(expected), found) if expected != found => {
                output::note(&format!("{name}: expected {expected}, but the answer is {found}"));
                Status::Refuted
            }
            (_, Verdict::Unknown) => Status::Unknown,
            _ => Status::Answered,
        })
    }

    fn write_model(&self, problem: &Problem, answer: &Answer) -> Result<(), Failure> {
        let Some(model) = answer.model() else {
            if answer.verdict() == Verdict::Sat && self.wants_model() {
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

    fn write_proof(&self, problem: &Problem, answer: &Answer) -> Result<(), Failure> {
        match (&self.proof_out, answer.proof()) {
            (Some(path), Some(proof)) => {
                return output::write_file(path, &proof_file::write(problem, proof));
            }
            (Some(_), None) if answer.verdict() == Verdict::Unsat => {
                output::note("warning: no proof could be written and replayed")
            }
            _ => {}
        }
        Ok(())
    }

    fn to_text(&self, problem: &Problem, answer: &Answer, engine: Engine) -> String {
        let mut out = format!("{}\n", answer.verdict());
        out.extend(meaning(problem, answer).map(|meaning| format!("{meaning}\n")));
        out.extend(answer.bound().iter().map(|bound| format!("bound: {bound}\n")));
        let evidence =
            answer.evidence().map_or(String::new(), |kind| format!(" (evidence: {kind})"));
        out += &format!("{engine}: {}{evidence}\n", crate::text::write::one_line(&answer.reason));
        if let Some(model) = answer.model().filter(|_| self.model) {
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
            "answer": answer.verdict().to_string(),
            "engine": engine.to_string(),
            "reason": answer.reason,
        });
        if let Some(evidence) = answer.evidence() {
            value["evidence"] = evidence.to_string().into();
        }
        if let Some(bound) = answer.bound() {
            value["bound"] = bound.into();
        }
        if let Some(meaning) = meaning(problem, answer) {
            value["meaning"] = meaning.into();
        }
        if let Some(model) = answer.model().filter(|_| self.model) {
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
    match (problem.question, answer.verdict()) {
        (Question::Prove, Verdict::Unsat) if answer.bound().is_some() => {
            Some("no counterexample within the bound")
        }
        (Question::Prove, Verdict::Unsat) => Some("proved"),
        (Question::Prove, Verdict::Sat) => Some("counterexample"),
        _ => None,
    }
}
