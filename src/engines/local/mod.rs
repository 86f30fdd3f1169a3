//! The local engine: hierarchical reasoning in chains of local theory extensions.
//!
//! An *extension* adds functions to a theory, with universal axioms about them. It is *local* if the
//! instances at the ground terms of the goal are enough to decide the goal. A *chain* is a stack of
//! extensions on a base theory, and each of them is a *level*.
//!
//! ```text
//! level 2:  gross(i) = 1.2*price(i)
//! level 1:  i <= j -> price(i) <= price(j)
//! goal:     gross(3) > gross(5)
//! ```
//!
//! Level 2 is instantiated at 3 and 5. That brings `price(3)` and `price(5)`, at which level 1 is
//! instantiated. A solver then refutes the goal with those instances.
//!
//! The method is that of Sofronie-Stokkermans, Ihlemann and Jacobs, "Local theory extensions,
//! hierarchical reasoning and applications to verification", which the comments in this folder call
//! "the paper". The paper is given the chain and adds all instances. Here the chain is inferred, and
//! an instance is added when a model of the earlier ones, a [`candidate`], violates it.
//!
//! [`theory`] splits a problem, or its [`translation`], into ground facts and axioms.
//! [`axiomatisation`] finds the sorts that have an [`order`], and [`chain`] sorts the axioms into
//! levels by their [`classes`]. [`eager`] and [`reduce`] follow the paper, while [`lazy`] adds
//! instances on demand. [`decide`] turns the outcome into evidence, which is a model from
//! [`lifting`] or a proof from [`refutation`].

mod axiom;
mod axiomatisation;
mod candidate;
mod chain;
mod classes;
mod decide;
mod declarations;
mod eager;
mod explain;
mod lazy;
mod lifting;
mod options;
mod order;
mod reduce;
mod refutation;
mod theory;
mod theory_choice;
mod translation;

pub use explain::{Explanation, LevelReport, explain};
pub use lazy::conditions::Status;
pub use options::{Instantiation, Options};
pub use reduce::{Reduction, all_instances, needed_instances, reduce, reduce_around};

use crate::backend::{Context, Run, Slice, Stop};
use crate::kernel::{Checker, Evidence, Rejection, Report, Warrant};
use crate::logic::Problem;
use decide::Decider;
use theory_choice::TheoryChoice;
use translation::Translation;

/// Decides `problem`, through a translation if one applies and gives an answer.
pub fn check(problem: &Problem, options: Options, context: &Context) -> Run<Report> {
    if problem.is_second_order() {
        return Ok(Report::nothing("the problem quantifies over functions or relations"));
    }
    let translation = match translation::by_axioms(problem) {
        None if !options.assume_local => translation::by_instances(problem, context)?,
        translation => translation,
    };
    if let Some(translation) = translation
        && let Some(report) = through(problem, &translation, options, context)?
    {
        return Ok(report);
    }
    decide(problem, TheoryChoice::of(problem, context)?, options, context)
}

/// Decides the translation, and carries the evidence back to `problem`. The result is `None` if the
/// translation has a level in no class, or yields neither a proof nor a model that can be used.
fn through(
    problem: &Problem,
    translation: &Translation,
    options: Options,
    context: &Context,
) -> Run<Option<Report>> {
    let choice = TheoryChoice::of(&translation.inner, context)?;
    if !choice.is_recognised(context)? {
        return Ok(None);
    }
    let Report { evidence, reason } = decide(&translation.inner, choice, options, context)?;
    let inner = match evidence {
        Evidence::Proof(proof) => {
            let proof = translation.carry_back(problem, proof);
            return Ok(Some(Report::new(Evidence::Proof(proof), reason)));
        }
        Evidence::Model(inner, _) => *inner,
        _ => return Ok(None),
    };
    let limit = Some(context.budget.time_for(Slice::Long));
    for mut model in translation.extensions.iter().filter_map(|extend| extend(inner.clone())) {
        model.complete(problem);
        let finding = Checker::new(&model, limit, context).check_problem(problem)?;
        if !matches!(finding, Some(Rejection::Fails(_))) {
            return Ok(Some(Report::model(model, Warrant::Guess, reason)));
        }
    }
    Ok(None)
}

fn decide<'p>(
    problem: &'p Problem,
    choice: TheoryChoice<'p>,
    options: Options,
    context: &Context,
) -> Run<Report> {
    let mut decider = Decider::of(problem, choice, options, context);
    match (decider.run(), decider.why_not_local) {
        (Err(Stop::Limit(limit)), Some(why_not_local)) => {
            Ok(Report::new(Evidence::Stopped(limit), format!("{limit}; {why_not_local}")))
        }
        (answer, _) => answer,
    }
}
