//! The arguments that bound a problem or a system, and those of the finite engine.

use std::ops::RangeInclusive;

use super::args::{given, when};
use super::lists;
use crate::api::{ClosureMethod, Error, IntMode, Options, Problem, Size};

// The arguments that change what a problem means.
#[derive(clap::Args)]
#[command(next_help_heading = "Finite engine")]
pub struct Bounds {
    /// Give N elements to each declared sort that has no scope
    #[arg(long, value_name = "N")]
    scope: Option<usize>,
    /// Give one sort N elements, or with SORT<=N at most that many
    #[arg(short = 'S', value_name = "SORT=N", value_parser = sized_sort)]
    sizes: Vec<(String, Size)>,
    /// What happens to an integer that leaves its range [default: opfi]
    #[arg(long, value_name = "MODE")]
    ints: Option<IntMode>,
    /// Make the integers finite
    #[arg(long, value_name = "LO..HI", allow_hyphen_values = true, value_parser = range)]
    int_range: Option<RangeInclusive<i64>>,
}

// The arguments that change only how the finite engine encodes a problem.
#[derive(clap::Args)]
#[command(next_help_heading = "Finite engine")]
pub struct FiniteEncoding {
    /// How to encode transitive closure [default: by polarity]
    #[arg(long, value_name = "METHOD")]
    closure: Option<ClosureMethod>,
    /// Do not break symmetries; for comparison
    #[arg(long)]
    keep_symmetries: bool,
}

// The arguments that pick one instance of a system, or some.
#[derive(clap::Args)]
pub struct Instance {
    /// Give each declared sort without a scope at most this many elements
    #[arg(long, value_name = "N")]
    scope: Option<usize>,
    /// Give one sort N elements, or with SORT<=N at most that many
    #[arg(short = 'S', value_name = "SORT=N", value_parser = sized_sort)]
    sizes: Vec<(String, Size)>,
    /// Give a constant a value
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',')]
    set: Vec<String>,
}

fn sized_sort(text: &str) -> Result<(String, Size), &'static str> {
    let (name, size) = text.rsplit_once('=').ok_or("expected SORT=N")?;
    let size = size.parse().map_err(|_| "expected a size")?;
    Ok(match name.strip_suffix('<') {
        Some(name) => (name.to_owned(), Size::AtMost(size)),
        None => (name.to_owned(), Size::Exactly(size)),
    })
}

fn range(text: &str) -> Result<RangeInclusive<i64>, &'static str> {
    let range =
        text.split_once("..").and_then(|(low, high)| Some(low.parse().ok()?..=high.parse().ok()?));
    range.filter(|range| !range.is_empty()).ok_or("expected LO..HI with LO <= HI, such as -8..7")
}

impl Bounds {
    /// Sets the bounds. A size from `-S` overrides one in the file, and that overrides `--scope`.
    pub fn apply(&self, problem: &mut Problem) -> Result<(), Error> {
        self.scope.map_or(Ok(()), |size| problem.set_missing_scopes(Size::Exactly(size)))?;
        self.sizes.iter().try_for_each(|(name, size)| problem.set_scope(name, *size))?;
        self.int_range.clone().map_or(Ok(()), |range| problem.set_integers(range))?;
        self.ints.map_or(Ok(()), |mode| problem.set_overflow(mode))
    }
}

impl Instance {
    pub fn apply(&self, problem: &mut Problem, options: &Options) -> Result<(), Error> {
        self.scope.map_or(Ok(()), |size| problem.set_missing_scopes(Size::AtMost(size)))?;
        self.sizes.iter().try_for_each(|(name, size)| problem.set_scope(name, *size))?;
        let settings = lists::settings(&self.set, problem)?;
        settings.iter().try_for_each(|(name, value)| problem.set_constant(name, value, options))
    }
}

impl FiniteEncoding {
    pub fn apply(&self, options: Options) -> Options {
        when(
            given(options, self.closure, Options::closure_method),
            self.keep_symmetries,
            Options::keep_symmetries,
        )
    }
}
