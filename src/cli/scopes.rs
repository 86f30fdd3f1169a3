//! The arguments of the finite engine.

use super::Failure;
use crate::engines::finite::{self, ClosureMethod};
use crate::logic::{IntMode, IntRange, Problem, Size, Sort};
use crate::text::read::LARGEST_SCOPE;

// The arguments that change what a problem means.
#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Finite engine")]
pub struct Bounds {
    /// Give N elements to each declared sort that has no scope
    #[arg(long, value_name = "N", value_parser = count)]
    scope: Option<usize>,
    /// Give one sort N elements, or with SORT<=N at most that many
    #[arg(short = 'S', value_name = "SORT=N", value_parser = sized_sort)]
    sizes: Vec<(String, Size)>,
    /// What happens to an integer that leaves its range [default: opfi]
    #[arg(long, value_name = "MODE")]
    ints: Option<IntMode>,
    /// Make the integers finite
    #[arg(long, value_name = "LO..HI", allow_hyphen_values = true)]
    int_range: Option<IntRange>,
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Finite engine")]
pub struct Scopes {
    #[command(flatten)]
    bounds: Bounds,
    /// How to encode transitive closure [default: by polarity]
    #[arg(long, value_name = "METHOD")]
    closure: Option<ClosureMethod>,
    /// Do not break symmetries; for comparison
    #[arg(long)]
    keep_symmetries: bool,
}

fn count(text: &str) -> Result<usize, String> {
    let count = text.parse().ok().filter(|count| (1..=LARGEST_SCOPE).contains(count));
    count.ok_or_else(|| format!("expected a size from 1 to {LARGEST_SCOPE}"))
}

fn sized_sort(text: &str) -> Result<(String, Size), String> {
    let (name, size) = text.rsplit_once('=').ok_or("expected SORT=N")?;
    Ok(match name.strip_suffix('<') {
        Some(name) => (name.to_owned(), Size::AtMost(count(size)?)),
        None => (name.to_owned(), Size::Exactly(count(size)?)),
    })
}

impl Bounds {
    /// Adds the scopes to the problem. `-S` beats the file, which beats `--scope`.
    pub fn apply(&self, problem: &mut Problem) -> Result<(), Failure> {
        for (&sort, size) in problem.sorts.iter().zip(self.scope.iter().cycle()) {
            problem.scopes.entry(sort).or_insert(Size::Exactly(*size));
        }
        for (name, size) in &self.sizes {
            let sort = problem
                .sorts
                .iter()
                .chain([&Sort::INT])
                .find(|&&sort| problem.pool.sort_name(sort) == *name);
            let sort = sort.ok_or_else(|| {
                Failure::Usage(format!("-S names `{name}`, which is not a declared sort"))
            })?;
            problem.scopes.insert(*sort, *size);
        }
        if self.ints.is_some()
            && self.int_range.is_none()
            && !problem.scopes.contains_key(&Sort::INT)
        {
            return Err(Failure::Usage("--ints needs a range; give --int-range=LO..HI".into()));
        }
        problem.int_range = self.int_range;
        problem.int_mode = self.ints.unwrap_or_default();
        Ok(())
    }
}

impl Scopes {
    pub fn apply(&self, problem: &mut Problem) -> Result<finite::Options, Failure> {
        self.bounds.apply(problem)?;
        Ok(finite::Options {
            closure: self.closure,
            keeps_symmetries: self.keep_symmetries,
            wants_proof: false,
        })
    }
}
