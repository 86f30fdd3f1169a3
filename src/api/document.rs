//! Whole inputs, with all that they ask.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::options::Options;
use super::problem::Problem;
use crate::backend::monitor::Warning;
use crate::tasks::check::Question;
use crate::tasks::error::{Error, refuse};
use crate::text::read::{Format, Source};
use crate::text::write::Control;

/// An input of any kind: a script with its questions, a system, or a synthesis problem.

#[derive(Clone, Debug)]
pub struct Document(Vec<Question>, Format);

impl Document {
    /// Reads text.
    pub fn parse(text: &str, format: Format) -> Result<Document, Error> {
        Question::all_of(&Source::new("<text>", text), format)
            .map(|questions| Document(questions, format))
            .map_err(Error::plain)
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
                    let questions = Question::all_of(&source, format)?;
                    let remarks = questions[0].problem.remarks.iter().cloned();
                    remarks.for_each(|remark| context.monitor.warn(Warning::Input(remark)));
                    Ok(Document(questions, format))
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
        &self.0[0].name
    }

    /// The format that it was read in.
    pub fn format(&self) -> Format {
        self.1
    }

    /// Its first problem, which is the only one unless it is a script.
    pub fn problem(mut self) -> Problem {
        Problem(self.0.swap_remove(0))
    }

    /// One problem for each `check-sat`, and never none.
    pub fn problems(self) -> Vec<Problem> {
        self.0.into_iter().map(Problem).collect()
    }
}
