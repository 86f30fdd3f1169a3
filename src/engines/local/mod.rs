//! The local engine: hierarchical reasoning in chains of local theory extensions.
//!
//! After Sofronie-Stokkermans, Ihlemann and Jacobs, "Local theory extensions, hierarchical reasoning
//! and applications to verification". The paper is given the chain and adds all instances; here the
//! chain is inferred, and instances come lazily.
//!
//! [`theory`] splits a problem into ground facts and axioms, and [`chain`] sorts the axioms into
//! levels by their [`classes`]. [`eager`] and [`reduce`] follow the paper. [`refine`] and [`search`]
//! add only the instances that a candidate model violates, and [`decide`] turns the outcome into
//! evidence: a model from [`lift`], with [`conditions`] for its locality, or a [`refutation`].
//! [`lemmas`] and [`cycles`] spare the solver long chains; the latter takes its bounds from
//! [`differences`], which uses [`propagation`].

mod axiom;
mod axiomatisation;
mod candidate;
mod chain;
mod classes;
mod closed_forms;
mod conditions;
mod cycles;
mod decide;
mod differences;
mod eager;
mod explain;
mod floor;
mod ground;
mod lemmas;
mod lift;
mod options;
mod order;
mod propagation;
mod reading;
mod reduce;
mod refine;
mod refutation;
mod search;
mod theory;

pub use conditions::Status;
pub use explain::{Explanation, LevelReport, explain};
pub use options::{Instantiation, Options};
pub use reduce::{Reduction, reduce};

use crate::backend::context::{Context, Run, Stop};
use crate::kernel::{Evidence, Report};
use crate::logic::Problem;
use decide::{Decider, Effort};
use floor::Floor;
use reading::Reading;

pub fn check(problem: &Problem, options: Options, context: &Context) -> Run<Report> {
    if problem.is_second_order() {
        return Ok(Report::nothing("the problem quantifies over functions or relations"));
    }
    let Reading { theory, ordered, .. } = Reading::of(problem, context)?;
    // The laws of an order refute at once what its axioms might bury in new terms.
    let floor = Floor::new(problem, ordered.unwrap_or_else(|| theory.clone()), context);
    let mut decider = Decider::new(problem, theory, options, Effort::Full, context);
    decider.floor = Some(floor);
    match (decider.run(), decider.doubt) {
        (Err(Stop::Limit(limit)), Some(doubt)) => {
            Ok(Report::new(Evidence::Stopped(limit), format!("{limit}; {doubt}")))
        }
        (answer, _) => answer,
    }
}
