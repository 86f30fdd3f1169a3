//! Finds the files that a problem includes.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::text::read::diagnostic::{Diagnostic, Span};
use crate::text::read::limits;
use crate::text::read::source::{InputError, Source};

/// The files that are being read.
#[derive(Default)]
pub struct Includes {
    /// The chain of includes that leads here, from the problem on. Text that is not in a file has
    /// no path.
    open: Vec<Option<PathBuf>>,
    /// How many includes have been followed in all.
    loaded: usize,
}

impl Includes {
    pub fn enter(&mut self, source: &Source) {
        self.open.push(source.path.as_ref().and_then(|path| path.canonicalize().ok()));
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    /// The file that `source` calls `name` at `place`.
    pub fn load(&mut self, source: &Source, name: &str, place: Span) -> Result<Source, InputError> {
        let fail = |message: String, hint: String| {
            Err(source.locate(Diagnostic::new(place, message).hint(hint)))
        };
        let folders = self.folders(source);
        let Some(path) = folders.iter().map(|folder| folder.join(name)).find(|path| path.is_file())
        else {
            let folders = folders.iter().map(|folder| folder.display()).join(", ");
            return fail(
                format!("cannot find `{name}`"),
                format!("it was looked for in {folders}; set TPTP to the library's folder"),
            );
        };
        let identity = path.canonicalize().ok();
        if let Some(start) = self.open.iter().position(|open| open.is_some() && *open == identity) {
            let circle = self.open[start..].iter().chain([&identity]).flatten();
            return fail(
                format!("`{name}` includes itself"),
                format!("the circle is {}", circle.map(|path| path.display()).join(", ")),
            );
        }
        self.loaded += 1;
        if self.loaded > limits::INCLUDES {
            let message = format!("more than {} files are included", limits::INCLUDES);
            return fail(message, "include each file once".into());
        }
        Source::load(&path)
    }

    /// The folders to search, in order: that of `source`; the one that `TPTP` names; the root of
    /// the library, if the problem is its `Problems/ABC/problem.p`; and, for an include inside
    /// another, that of the problem.
    fn folders(&self, source: &Source) -> Vec<PathBuf> {
        let beside = source.path.as_deref().and_then(Path::parent);
        let beside = beside.filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let named = std::env::var_os("TPTP").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        let around = self.open.iter().flatten().filter_map(|file| file.ancestors().nth(3)).take(1);
        let problem = self.open.iter().flatten().filter_map(|file| file.parent()).take(1);
        let for_nested = problem.filter(|_| self.open.len() > 1);
        let others = around.chain(for_nested).map(Path::to_owned);
        [beside.to_owned()].into_iter().chain(named).chain(others).unique().collect()
    }
}
