//! Problems whose variables range over enumerations, or over integers between two numerals.
//!
//! A [`RangeExpander`] makes all instances, and a solver gets them at once.
//! `forall i. 0 <= i <= 1 -> f(i) > i` becomes `f(0) > 0` and `f(1) > 1`. The solver's values for
//! `f(0)` and `f(1)` are then the table of `f` in the model.

use itertools::Itertools;

use super::shared::{Facts, RangeExpander, Unexpanded, cut};
use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::kernel::{Evidence, Report, Warrant};
use crate::logic::{Features, Map, Model, Problem};
use crate::text::write::counted;

/// A variable with more values than this counts as unbounded, and is left to the other engines.
const MOST_VALUES: usize = 10_000;

pub fn check(problem: &Problem, context: &Context) -> Run<Report> {
    let pool = &problem.pool;
    let features = Features::of(pool, problem.formulas());
    if features.declared_sorts || features.higher_order {
        return Ok(Report::nothing("the problem has declared sorts or quantified functions"));
    }
    let Facts { all, introductions, witnesses } = Facts::of(problem, context)?;
    let empty = Model::new(pool, Default::default());
    let mut expander = RangeExpander::new(&empty, MOST_VALUES, &context.budget);
    let mut instances = vec![];
    for fact in &all {
        match expander.instances(fact) {
            Ok(facts) => instances.extend(facts),
            Err(Unexpanded::Limit(limit)) => return Err(limit.into()),
            Err(Unexpanded::Unbounded) => return Ok(Report::nothing("a variable has no bounds")),
        }
    }
    context.monitor.count("instances", instances.len());

    let formulas = instances.iter().map(|fact| fact.formula).collect_vec();
    let (mut session, all) =
        (SolverSession::new(pool, context), counted(formulas.len(), "instance"));
    session.assert_all(formulas.iter().copied());
    Ok(match session.check()? {
        Outcome::Unknown => Report::nothing(format!("the solver could not decide {all}")),
        Outcome::Unsat => {
            let used = cut(problem, &formulas, context).into_iter();
            let premises = used.map(|index| instances[index].derivation.clone()).collect_vec();
            let proof = introductions.prove(problem, &premises, &Map::default());
            Report::new(Evidence::Proof(proof), format!("a solver refuted {all}"))
        }
        Outcome::Sat => match session.tabled_model(problem)? {
            Some(mut model) => {
                model.witnesses = witnesses;
                Report::model(model, Warrant::Guess, format!("{all} hold together"))
            }
            None => Report::nothing("the solver's values are not exact"),
        },
    })
}
