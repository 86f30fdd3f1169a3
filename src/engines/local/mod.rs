//! The local engine: hierarchical reasoning in chains of local theory extensions.
//!
//! [`theory`] splits a problem into ground facts and axioms, and [`chain`] sorts the axioms into
//! levels by their [`classes`]. [`eager`] and [`reduce`] follow the paper. [`refine`] and [`search`]
//! add only the instances that a candidate model violates, and [`decide`] turns the outcome into
//! evidence: a model from [`lift`], with [`conditions`] for its locality, or a [`refutation`].

mod arrays;
mod candidate;
mod chain;
mod classes;
mod closed_forms;
mod conditions;
mod decide;
mod eager;
mod explain;
mod ground;
mod lemmas;
mod lift;
mod reduce;
mod refine;
mod refutation;
mod search;
mod theory;

pub use conditions::Status;
pub use explain::{Explanation, LevelReport, explain};
pub use reduce::{Reduction, reduce};

use std::time::Duration;

use crate::backend::context::{Context, Run, Stop};
use crate::kernel::{Evidence, Report};
use crate::logic::Problem;
use decide::{Decider, Effort};

/// When the local engine adds instances.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Instantiation {
    /// Add the instances that a candidate model violates
    #[default]
    Lazy,
    /// Add all instances at the start
    Eager,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub instantiation: Instantiation,
    pub assume_local: bool,
    /// The proof will be kept, so it is worth cutting.
    pub wants_proof: bool,
    pub wants_core: bool,
    /// How long to go on with axioms that are not known to be local.
    pub time_in_doubt: Option<Duration>,
}

pub fn check(problem: &Problem, options: Options, context: &Context) -> Run<Report> {
    if problem.is_second_order() {
        return Ok(Report::nothing("the problem quantifies over functions or relations"));
    }
    let mut decider = Decider::new(problem, options, Effort::Full, context);
    match (decider.run(), decider.doubt) {
        (Err(Stop::Limit(limit)), Some(doubt)) => {
            Ok(Report::new(Evidence::Stopped(limit), format!("{limit}; {doubt}")))
        }
        (answer, _) => answer,
    }
}
