//! `lore check`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::api::{
    Answer, ContractSearch, Document, Engine, Error, Format, Instantiation, Model, Options,
    Problem, Proof, SchemaProcedure, Template, TemplateSearch, Verdict, one_line,
};
use crate::cli::args::{Certify, Common, when};
use crate::cli::batch::{FileReport, Workload};
use crate::cli::bounds::{Bounds, FiniteEncoding};
use crate::cli::progress::Progress;
use crate::cli::status::{CommandResult, Status};
use crate::cli::{batch, certificates, files, output};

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
    /// Print the proof after unsat: which axioms were used at which terms
    #[arg(long)]
    proof: bool,
    /// Write the proof as a file for check-proof
    #[arg(long, value_name = "FILE")]
    proof_out: Option<PathBuf>,
    /// Write each lemma of the proof as an SMT-LIB problem, with cvc5's Alethe proof of it
    #[arg(long, value_name = "DIRECTORY")]
    certificates: Option<PathBuf>,
    #[command(flatten)]
    certify: Certify,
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
    contracts: ContractSearch,
    /// Fix the nodes of a sort: Round=1+2 is one regular and two summary nodes; x2 adds a dimension; r makes them dense
    #[arg(long, value_name = "SORT=NODES", value_parser = shaped_sort, value_delimiter = ',', help_heading = "Infinite engine")]
    template: Vec<(String, Template)>,
    /// How to fill in a template
    #[arg(
        long,
        value_name = "METHOD",
        default_value = "counterexamples",
        help_heading = "Infinite engine"
    )]
    template_search: TemplateSearch,
    /// How to decide a regular schema
    #[arg(long, default_value = "reach", help_heading = "Schema engine")]
    procedure: SchemaProcedure,
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    encoding: FiniteEncoding,
    #[command(flatten)]
    common: Common,
}

fn shaped_sort(text: &str) -> Result<(String, Template), &'static str> {
    let (name, shape) = text.rsplit_once('=').ok_or("expected SORT=NODES")?;
    Ok((name.to_owned(), shape.parse()?))
}

#[derive(Serialize)]
struct AnswerJson<'a> {
    file: &'a str,
    answer: String,
    engine: String,
    reason: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    evidence: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replay: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    meaning: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    szs: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    core: Option<CoreJson>,
}

#[derive(Serialize)]
struct CoreJson {
    assertions: Vec<String>,
    instances: Vec<InstanceJson>,
}

#[derive(Serialize)]
struct InstanceJson {
    axiom: String,
    formula: String,
}

pub fn run(arguments: &Arguments) -> CommandResult {
    let output_files =
        [&arguments.model_out, &arguments.model_dot, &arguments.proof_out, &arguments.certificates];
    match Workload::of(&arguments.files)? {
        Workload::Single(file) => {
            let (options, progress) = arguments.common.start();
            let mut show = |_, text: String| output::print(&text);
            let outcome =
                progress.watching(|| arguments.check_file(file, options, &progress, &mut show));
            if let (Err(error), true) = (&outcome, arguments.common.json) {
                output::print(&batch::error_line(file, &error.to_string()));
            }
            outcome
        }
        Workload::Worker(file) => {
            let ((options, progress), mut report) =
                (arguments.common.start(), FileReport::default());
            let outcome = arguments.check_file(file, options, &progress, &mut |verdict, text| {
                report.results.push(verdict.to_string());
                report.text += &text;
            });
            report.submit(outcome)
        }
        Workload::Batch(_) if output_files.into_iter().any(Option::is_some) => Err(Error::Usage(
            "--model-out, --model-dot, --proof-out and --certificates take one problem file".into(),
        )),
        Workload::Batch(files) => {
            Ok(batch::run::<Arguments>(&files, arguments.jobs, &arguments.common))
        }
    }
}

/// A method of [`Options`] that a flag switches on.
type Setter = fn(Options) -> Options;

/// Receives each verdict with the text to print for it, as soon as it is known.
type Sink<'s> = &'s mut dyn FnMut(Verdict, String);

impl Arguments {
    fn wants_model(&self) -> bool {
        self.model || self.model_out.is_some() || self.model_dot.is_some()
    }

    fn wants_proof(&self) -> bool {
        self.proof || self.proof_out.is_some() || self.certificates.is_some()
    }

    fn options(&self, options: Options) -> Options {
        let options = (self.certify.apply(self.encoding.apply(options)).engine(self.engine))
            .instantiation(self.instantiate)
            .contract_search(self.contracts)
            .template_search(self.template_search)
            .schema_procedure(self.procedure);
        let flags: [(bool, Setter); 5] = [
            (self.wants_model(), Options::with_model),
            (self.wants_proof(), Options::with_proof),
            (self.model_out.is_some() || self.wants_proof(), Options::patient),
            (self.core, Options::with_core),
            (self.assume_local, Options::assume_local),
        ];
        let options =
            flags.into_iter().fold(options, |options, (is_set, set)| when(options, is_set, set));
        self.template.iter().fold(options, |options, (sort, nodes)| options.template(sort, *nodes))
    }

    /// Answers every question in `file`.
    fn check_file(
        &self,
        file: &Path,
        options: Options,
        progress: &Progress,
        sink: Sink,
    ) -> CommandResult {
        let format = self.common.input_format.or_else(|| Format::of_path(file));
        // Z3 is likely to be asked about such a file, so it starts while the file is read.
        let is_for_z3 = format == Some(Format::SmtLib) && self.engine == Engine::Auto;
        let options = when(self.options(options), is_for_z3, Options::warmed_up);
        let document = match Document::read(file, self.common.input_format, &options) {
            Err(Error::Stopped(limit)) => {
                let answer = Answer::unread(limit, self.engine);
                let name = file.display().to_string();
                return self.deliver((&name, format), &Problem::default(), &answer, &options, sink);
            }
            document => document?,
        };
        let (name, format) = (document.name().to_owned(), Some(document.format()));
        let (mut status, mut last_proof) = (Status::Answered, None);
        let deliver = |problem: &Problem, answer: &Answer| {
            if problem.is_empty() && !problem.has_block() {
                output::note(&format!("warning: {name} declares and asserts nothing"));
            }
            status = status.max(self.deliver((&name, format), problem, answer, &options, sink)?);
            if self.certificates.is_some() && answer.proof().is_some() {
                last_proof = answer.proof().cloned();
            }
            Ok(())
        };
        document.check_each(&options, |problem| self.bounds.apply(problem), deliver)?;
        // cvc5 may take long, which is to cost no question its answer.
        if let Some((directory, proof)) = self.certificates.as_ref().zip(last_proof) {
            certificates::write(directory, &proof, &options)?;
        }
        progress.finish();
        Ok(status)
    }

    /// Shows one answer, and writes the files that were asked for.
    fn deliver(
        &self,
        (name, format): (&str, Option<Format>),
        problem: &Problem,
        answer: &Answer,
        options: &Options,
        sink: Sink,
    ) -> CommandResult {
        let meaning = meaning(problem, answer);
        let szs = (format == Some(Format::Tptp)).then(|| answer.szs().to_string());
        let print_model = if self.common.json { Model::to_smtlib } else { Model::to_string };
        let model = answer.model().filter(|_| self.model);
        let model =
            model.map(|model| output::render_within(options, "the model", model, print_model));
        let proof = answer.proof().filter(|_| self.proof);
        let proof = proof
            .map(|proof| output::render_within(options, "the proof", proof, Proof::to_readable));
        let is_cut_short = model == Some(None) || proof == Some(None);
        let printing = if is_cut_short { Status::Unknown } else { Status::Answered };
        let shown = Shown { answer, meaning, szs, model: model.flatten(), proof: proof.flatten() };
        let text = if self.common.json { shown.into_json(name) } else { shown.into_text() };
        sink(answer.verdict(), text);
        if self.core && answer.verdict() == Verdict::Unsat && answer.core().is_none() {
            output::note("warning: this answer has no core; that takes a proof that was replayed");
        }
        let writing = self.write_files(answer, options)?;
        Ok(match (self.expect, answer.verdict()) {
            (Some(expected), found) if expected != found => {
                output::note(&format!("{name}: expected {expected}, but the answer is {found}"));
                Status::Refuted
            }
            (_, Verdict::Unknown) => Status::Unknown,
            _ => printing.max(writing),
        })
    }

    fn write_files(&self, answer: &Answer, options: &Options) -> CommandResult {
        match (answer.verdict(), answer.model(), answer.proof()) {
            (_, Some(model), _) => {
                let file = files::render_to(&self.model_out, options, model, Model::to_smtlib)?;
                return Ok(file.max(files::render_to(
                    &self.model_dot,
                    options,
                    model,
                    Model::to_dot,
                )?));
            }
            (_, _, Some(proof)) => {
                return files::render_to(&self.proof_out, options, proof, Proof::to_string);
            }
            (Verdict::Sat, ..) if self.wants_model() => {
                output::note("warning: no total model with exact values could be built and checked")
            }
            (Verdict::Unsat, ..) if self.wants_proof() => {
                output::note("warning: no proof could be written and replayed")
            }
            _ => {}
        }
        Ok(Status::Answered)
    }
}

/// An answer, and what is printed with it.
struct Shown<'a> {
    answer: &'a Answer,
    meaning: Option<&'a str>,
    /// The verdict in the words of TPTP, for a file in that format.
    szs: Option<String>,
    model: Option<String>,
    proof: Option<String>,
}

impl Shown<'_> {
    fn into_text(self) -> String {
        let Shown { answer, meaning, szs, model, proof } = self;
        let mut out = format!("{}\n", answer.verdict());
        out.extend(meaning.map(|meaning| format!("{meaning}\n")));
        out.extend(answer.bound().map(|bound| format!("bound: {bound}\n")));
        let evidence =
            answer.evidence().map_or(String::new(), |kind| format!(" (evidence: {kind})"));
        out += &format!("{}: {}{evidence}\n", answer.engine(), one_line(answer.reason()));
        out.extend(szs.map(|status| format!("% SZS status {status}\n")));
        out.extend(model.or(proof).map(|evidence| format!("\n{evidence}")));
        if let Some(core) = answer.core() {
            out += &format!("\nuses {}\n", core.assertions.join(", "));
            out.extend(
                core.instances.iter().map(|(axiom, instance)| format!("  {axiom}: {instance}\n")),
            );
        }
        out
    }

    fn into_json(self, file: &str) -> String {
        let Shown { answer, meaning, szs, model, proof } = self;
        let core = answer.core().map(|core| {
            let instances = core.instances.into_iter();
            let instances = instances
                .map(|(axiom, formula)| InstanceJson { axiom, formula: formula.to_string() });
            CoreJson { assertions: core.assertions, instances: instances.collect() }
        });
        output::json_line(&AnswerJson {
            file,
            answer: answer.verdict().to_string(),
            engine: answer.engine().to_string(),
            reason: answer.reason(),
            evidence: answer.evidence().map(|kind| kind.to_string()),
            replay: answer.replay().map(|replay| replay.to_string()),
            bound: answer.bound(),
            meaning,
            szs,
            model,
            proof,
            core,
        })
    }
}

/// What the verdict means for a conjecture or a query.
fn meaning(problem: &Problem, answer: &Answer) -> Option<&'static str> {
    match answer.verdict() {
        Verdict::Sat if problem.is_query() => Some("the query is reachable"),
        Verdict::Unsat if problem.is_query() => Some("the query is unreachable"),
        _ if !problem.is_conjecture() => None,
        Verdict::Unsat if answer.bound().is_some() => Some("no counterexample within the bound"),
        Verdict::Unsat => Some("proved"),
        Verdict::Sat => Some("counterexample"),
        Verdict::Unknown => None,
    }
}
