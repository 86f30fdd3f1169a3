//! Whole inputs, with all that they ask.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use walkdir::WalkDir;

use super::answer::Answer;
use super::options::Options;
use super::problem::Problem;
use crate::backend::Warning;
use crate::tasks::check::Question;
use crate::tasks::error::{Error, refuse};
use crate::tasks::interpolate::Interpolate;
use crate::tasks::series::LiveSolver;
use crate::text::read::smtlib::for_each_question;
use crate::text::read::{Format, Source};
use crate::text::write::Control;

/// A script with this many questions is read again when they are needed, since they would take
/// quadratic room. It is also long enough for a live solver to pay.
const MANY_QUESTIONS: usize = 16;

/// An input of any kind: a script with its questions, a system, or a synthesis problem.
#[derive(Clone, Debug)]
pub struct Document {
    /// All questions, or the first of a long script.
    questions: Vec<Question>,
    format: Format,
    long_script: Option<Arc<Source>>,
    /// What the first `get-interpolants` of a script asks for.
    interpolation: Option<Interpolate>,
}

impl Document {
    fn of(source: Source, format: Format) -> Result<Document, Error> {
        let questions = Question::first_of(&source, format, MANY_QUESTIONS)?;
        let is_long = format == Format::SmtLib && questions.len() == MANY_QUESTIONS;
        let interpolation =
            (format == Format::SmtLib).then(|| Interpolate::of_script(&source.text)).flatten();
        Ok(Document {
            questions,
            format,
            interpolation,
            long_script: is_long.then(|| Arc::new(source)),
        })
    }

    /// Reads text.
    pub fn parse(text: &str, format: Format) -> Result<Document, Error> {
        Document::of(Source::new("<text>", text), format).map_err(Error::plain)
    }

    /// Reads a file, or standard input for `-`, within the limits of `options`.
    ///
    /// Without a `format`, the extension selects it; that of standard input is guessed.
    pub fn read(
        path: impl AsRef<Path>,
        format: Option<Format>,
        options: &Options,
    ) -> Result<Document, Error> {
        let path = path.as_ref().to_owned();
        options.run_in_time(move |context| {
            let source = Source::load(&path)?;
            let guess = || (path.as_os_str() == "-").then(|| Format::of_text(&source.text));
            match format.or_else(|| Format::of_path(&path)).or_else(guess) {
                Some(format) => {
                    let document = Document::of(source, format)?;
                    let remarks = document.questions[0].problem.remarks.iter().cloned();
                    remarks.for_each(|remark| context.monitor.warn(Warning::Input(remark)));
                    Ok(document)
                }
                None => refuse(format!(
                    "the name {} does not tell its format; give {}",
                    source.name,
                    Control::Format
                )),
            }
        })
    }

    /// The files of a known format below `directory` by name, and the folders that cannot be read.
    pub fn find(directory: impl AsRef<Path>) -> Vec<PathBuf> {
        let is_input = |path: &PathBuf| path.is_file() && Format::of_path(path).is_some();
        let entries = WalkDir::new(directory).sort_by_file_name().into_iter();
        let found = entries.filter_map(|entry| match entry {
            Ok(entry) => Some(entry.into_path()).filter(is_input),
            Err(error) => error.path().map(Path::to_owned),
        });
        found.collect()
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.questions[0].name
    }

    /// The format that it was read in.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The parts that the first `get-interpolants` of a script names, if it has one.
    pub(crate) fn interpolation(&self) -> Option<Interpolate> {
        self.interpolation.clone()
    }

    /// Its first problem, which is the only one unless it is a script.
    pub fn problem(mut self) -> Problem {
        Problem(self.questions.swap_remove(0))
    }

    /// One problem for each `check-sat`, and never none.
    pub fn problems(self) -> Vec<Problem> {
        // The script has been read once, so it has no error.
        let all = self
            .long_script
            .and_then(|script| Question::first_of(&script, self.format, usize::MAX).ok());
        all.unwrap_or(self.questions).into_iter().map(Problem).collect()
    }

    /// Decides each problem after `bound` has set its scopes, and hands its answer to `deliver`.
    pub(crate) fn check_each(
        self,
        options: &Options,
        bound: impl Fn(&mut Problem) -> Result<(), Error>,
        mut deliver: impl FnMut(&Problem, &Answer) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(script) = &self.long_script else {
            return self.problems().into_iter().try_for_each(|mut problem| {
                bound(&mut problem)?;
                deliver(&problem, &problem.check(options)?)
            });
        };
        options.run(|context| {
            let mut solver = LiveSolver::over(&self.questions[0].problem, context);
            let mut check = |problem: &mut Problem, boundaries: &[usize]| {
                bound(problem)?;
                let settings = options.settings(problem.inner())?;
                let (answer, engine) = solver.decide(&problem.0, boundaries, settings, context)?;
                deliver(problem, &Answer::new(answer, engine, problem.inner()))
            };
            let (mut outcome, mut lent) = (Ok(()), Problem(self.questions[0].clone()));
            for_each_question(script, &mut |problem, boundaries| {
                std::mem::swap(problem, &mut lent.0.problem);
                outcome = check(&mut lent, boundaries);
                std::mem::swap(problem, &mut lent.0.problem);
                // A scope may be that of a sort which is popped before the next question.
                problem.scopes.clear();
                if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            outcome
        })
    }
}
