//! The arguments of `lore verify`, and the call that each of them selects.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::render::{Renderer, Summary, SystemResult};
use crate::api::{
    BoundedSearch, Document, Engine, Error, Exploration, Inference, Options, Problem, Trace,
    Verification,
};
use crate::cli::args::{Certify, Common};
use crate::cli::batch::{FileReport, Workload};
use crate::cli::bounds::Instance;
use crate::cli::progress::Progress;
use crate::cli::status::{CommandResult, Status};
use crate::cli::{batch, files, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// Systems, directories of them, or - for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Look for the invariants that a proof needs, and for a real violation
    #[arg(long, conflicts_with = "depth")]
    infer: bool,
    /// Look for a real violation within this many steps, instead of an inductive proof
    #[arg(long, value_name = "K")]
    depth: Option<usize>,
    /// Visit every reachable state, instead of an inductive proof; each sort needs a scope
    #[arg(long, conflicts_with_all = ["depth", "infer"])]
    exhaust: bool,
    /// Add the invariant `no_deadlock`, which says that some transition is enabled
    #[arg(long)]
    deadlock: bool,
    /// Check only the invariant with this name
    #[arg(long, value_name = "NAME")]
    invariant: Option<String>,
    #[command(flatten)]
    instance: Instance,
    /// Draw the first trace for Graphviz
    #[arg(long, value_name = "FILE")]
    trace_dot: Option<PathBuf>,
    /// Draw the numbers of the first trace over its steps, as SVG
    #[arg(long, value_name = "FILE")]
    trace_plot: Option<PathBuf>,
    /// Print only what has failed, and the verdict
    #[arg(long)]
    quiet: bool,
    /// The engine; a named one never hands over to another
    #[arg(long, default_value = "auto")]
    engine: Engine,
    #[command(flatten)]
    certify: Certify,
    #[command(flatten)]
    common: Common,
}

/// What the chosen method says of the invariants.
enum Outcome {
    Inferred(Inference),
    Explored(Exploration),
    Searched(BoundedSearch),
    Verified(Verification),
}

pub fn run(arguments: &Arguments) -> CommandResult {
    match Workload::of(&arguments.files)? {
        Workload::Single(file) => {
            Ok(arguments.verify_file(file, None, &mut output::print)?.status())
        }
        Workload::Worker(file) => {
            let mut report = FileReport::default();
            let sink = &mut |text: &str| report.text += text;
            let result = arguments.verify_file(file, Some(file), sink);
            report.results.extend(result.iter().map(|result| result.word().to_owned()));
            report.submit(result.map(SystemResult::status))
        }
        Workload::Batch(_) if arguments.trace_dot.is_some() => {
            Err(Error::Usage("--trace-dot takes one file".into()))
        }
        Workload::Batch(_) if arguments.trace_plot.is_some() => {
            Err(Error::Usage("--trace-plot takes one file".into()))
        }
        Workload::Batch(files) => {
            Ok(batch::run::<Arguments>(&files, NonZeroUsize::MIN, &arguments.common))
        }
    }
}

impl Arguments {
    /// Verifies `file`, and hands the output to `sink`. Each line of JSON names `label`, if given.
    fn verify_file(
        &self,
        file: &Path,
        label: Option<&Path>,
        sink: &mut dyn FnMut(&str),
    ) -> Result<SystemResult, Error> {
        let (options, progress) = self.common.start();
        let options = self.certify.apply(options.engine(self.engine));
        let mut problem = Document::read(file, self.common.input_format, &options)?.problem();
        self.instance.apply(&mut problem, &options)?;
        if self.deadlock {
            problem.forbid_deadlock(&options)?;
        }
        let renderer = Renderer {
            file: label,
            is_quiet: self.quiet,
            ..Renderer::new(self.common.json, &options, sink)
        };
        let summary = self.verify(problem, &options, &progress, renderer)?;
        self.draw(summary.trace.as_ref(), &options)?;
        progress.finish();
        if summary.result.status() == Status::Answered && label.is_none() && !self.common.json {
            progress.note_evidence(summary.support.0, summary.support.1);
        }
        Ok(summary.result)
    }

    /// Writes the pictures that were asked for. With a trace the result is no proof, so a limit here
    /// cannot make the status worse.
    fn draw(&self, trace: Option<&Trace>, options: &Options) -> Result<(), Error> {
        let skip = |path: &PathBuf, cause| {
            output::note(&format!("note: {cause}, so {} is not written", path.display()))
        };
        let Some(trace) = trace else {
            self.trace_dot
                .iter()
                .chain(&self.trace_plot)
                .for_each(|path| skip(path, "there is no trace"));
            return Ok(());
        };
        files::render_to(&self.trace_dot, options, trace, Trace::to_dot)?;
        let Some(path) = &self.trace_plot else { return Ok(()) };
        match output::render_within(options, "the plot", trace, Trace::to_svg) {
            Some(Some(picture)) => files::write(path, &picture)?,
            Some(None) => skip(path, "the state has no numbers"),
            None => {}
        }
        Ok(())
    }

    fn verify(
        &self,
        mut problem: Problem,
        options: &Options,
        progress: &Progress,
        mut renderer: Renderer,
    ) -> Result<Summary, Error> {
        if let Some(label) =
            self.invariant.as_ref().filter(|_| self.infer || self.exhaust || self.depth.is_some())
        {
            problem.keep_invariant(label)?;
        }
        let outcome = match (self.depth, &self.invariant) {
            _ if self.infer => Outcome::Inferred(progress.watching(|| problem.infer(options))?),
            _ if self.exhaust => Outcome::Explored(progress.watching(|| problem.exhaust(options))?),
            (Some(depth), _) => {
                Outcome::Searched(progress.watching(|| problem.find_violation(depth, options))?)
            }
            (None, None) => {
                Outcome::Verified(problem.verify_each(options, |one| renderer.obligation(one))?)
            }
            (None, Some(label)) => {
                let verification =
                    progress.watching(|| problem.verify_invariant(label, options))?;
                verification.obligations.iter().for_each(|one| renderer.obligation(one));
                Outcome::Verified(verification)
            }
        };
        let claims = match self.invariant {
            None => progress.watching(|| problem.reachability(options))?,
            Some(_) => vec![],
        };
        // The verdict is the last line of JSON and of a proof by induction, and otherwise the first.
        let is_verdict_last = self.common.json || matches!(outcome, Outcome::Verified(_));
        let (before, after) = claims.split_at(if is_verdict_last { claims.len() } else { 0 });
        renderer.claims(before);
        let summary = match &outcome {
            Outcome::Inferred(inference) => renderer.inference(inference),
            Outcome::Explored(exploration) => renderer.exploration(exploration),
            Outcome::Searched(search) => renderer.search(search),
            Outcome::Verified(verification) => renderer.summary(verification, &claims),
        };
        renderer.claims(after);
        Ok(Summary { result: summary.result.with(&claims), ..summary })
    }
}
