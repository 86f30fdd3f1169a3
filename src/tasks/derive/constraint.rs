//! Derives the constraint on the parameters under which some problems have no model.
//!
//! It is the negation of the region where one has. A parameter may be a function: the constants in
//! its arguments then stay, and become universally quantified. The constraint is printed and read
//! back, and the kernel must then find each problem unsatisfiable under it.
//!
//! ```text
//! problem      0 <= x and x <= a and not x < b      with the parameters a and b
//! region       0 <= a and b <= a
//! constraint   a < 0 or a < b
//! ```

use itertools::Itertools;

use super::notation::Notation;
use super::region::{Region, Shortfall, Space, check_under, constrained};
use super::statement::{ConstraintWriter, StatedConstraint, unconfirmed};
use crate::backend::{Context, Run, Slice, Warning};
use crate::engines::portfolio::grounded;
use crate::kernel::{Answer, Demands, EvidenceKind, Replay, Verdict};
use crate::logic::rewrite::Arrays;
use crate::logic::{Problem, Role, Symbol, System, Term};
use crate::tasks::error::Error;
use crate::tasks::infer::Strengthening;
use crate::tasks::verify::{self, Verifier};

/// A constraint under which the kernel has found no counterexample.
#[derive(Clone, Debug)]
pub struct DerivedConstraint {
    pub stated: StatedConstraint,
    /// The weakest evidence that it suffices.
    pub evidence: EvidenceKind,
    /// If that is a proof, how far the least replayed one was replayed.
    pub replay: Option<Replay>,

    /// Why the constraint is not known to be the weakest.
    pub shortfall: Option<Shortfall>,
    /// The invariants that were inferred under it.
    pub strengthening: Strengthening,
}

impl DerivedConstraint {
    /// A constraint that suffices by these refutations, and rests on what the weakest of them does.
    pub fn new<'a>(
        stated: StatedConstraint,
        refutations: impl Iterator<Item = &'a Answer>,
        shortfall: Option<Shortfall>,
    ) -> Self {
        let (evidence, replay) = Answer::weakest_grounds(refutations);
        DerivedConstraint { stated, evidence, replay, shortfall, strengthening: Default::default() }
    }
}

/// The constraint under which the invariants of `system` are inductive.
pub fn for_system(
    background: &Problem,
    system: &System,
    parameters: &[Symbol],
    notation: Notation,
    demands: Demands,
    context: &Context,
) -> Result<DerivedConstraint, Error> {
    let problems = verify::all_obligations(background, system, &context.budget)?;
    let derived = derive(&problems, parameters, notation, demands, context)?;
    if derived.stated.checked != Term::FALSE {
        let background = &constrained(background, derived.stated.checked);
        Verifier { background, system, context, settings: Default::default() }.warn_of_vacuity();
    }
    Ok(derived)
}

/// The constraint that makes all of `problems` unsatisfiable. They share one pool and their
/// assumptions.
pub fn derive(
    problems: &[Problem],
    parameters: &[Symbol],
    notation: Notation,
    demands: Demands,
    context: &Context,
) -> Result<DerivedConstraint, Error> {
    // As a function, an array that is a parameter stays one symbol through the reduction.
    let (pool, mut flat) = (&problems[0].pool, vec![]);
    let mut arrays = Arrays::all(pool);
    let parameters = parameters.iter().map(|&symbol| arrays.function(symbol)).collect_vec();
    for problem in problems {
        context.budget.check()?;
        problem.all_symbols().into_iter().for_each(|symbol| _ = arrays.function(symbol));
        let symbols = problem.symbols.iter().map(|&symbol| arrays.function(symbol)).collect();
        let converted = problem.map_formulas(|formula| arrays.as_lambdas(formula));
        flat.push(Problem { symbols, parameters: parameters.clone(), ..converted });
    }
    let space = Space::of(&flat, &parameters);
    let writer =
        ConstraintWriter { problem: &problems[0], space, notation, arrays: arrays.functions() };
    writer.expect_values(context)?;

    let mut region = Region::EMPTY;
    for (done, problem) in flat.iter().enumerate() {
        context.monitor.report(format!("eliminating from problem {} of {}", done + 1, flat.len()));
        region = writer.space.extend(region, problem, context)?;
    }
    let stated = writer.excluding(region.formula, context)?;

    let mut answers = vec![];
    let check =
        |problem: &Problem, context: &Context| confirm(problem, stated.checked, demands, context);
    context.in_order(problems, check, |_, answer| answers.push(answer));
    let answers: Vec<Answer> = answers.into_iter().try_collect()?;
    let mut shortfall = writer.shortfall(region, stated.checked, context)?;
    if shortfall.is_none() && excludes_in_vain(problems, &stated, context)? {
        let cause = format!("no values outside `{}` have a counterexample", stated.text);
        context.monitor.warn(Warning::Fault { culprit: "the derivation".into(), cause });
        shortfall = Some(Shortfall::Reduction);
    }
    Ok(DerivedConstraint::new(stated, answers.iter(), shortfall))
}

/// A formula without quantifiers that the kernel has shown to be the negation of `sentence`, if one is
/// found. The sentence has only the constants of `bare`, which asserts nothing.
pub fn complement_of(
    bare: &Problem,
    sentence: Term,
    context: &Context,
) -> Result<Option<Term>, Error> {
    let (pool, mut problem) = (&bare.pool, bare.clone());
    problem.assert(sentence, "the quantified formula", Role::Goal);
    let space = Space { parameters: bare.symbols.clone(), assumptions: Default::default() };
    let region = space.project(pool, pool.skolemise_outermost(sentence), Term::FALSE, context)?;
    let (notation, arrays) = (Notation::Smtlib, Default::default());
    let writer = ConstraintWriter { problem: &problem, space, notation, arrays };
    let outside = writer.excluding(region.formula, context)?.checked;
    let is_exact = writer.shortfall(region, outside, context)?.is_none()
        && check_under(&problem, outside, Demands::default(), context)?.verdict() == Verdict::Unsat;
    Ok(is_exact.then_some(outside))
}

/// The answer that `problem` is unsatisfiable under `constraint`.
fn confirm(
    problem: &Problem,
    constraint: Term,
    demands: Demands,
    context: &Context,
) -> Result<Answer, Error> {
    let answer = check_under(problem, constraint, demands, context)?;
    let answer = grounded(&constrained(problem, constraint), answer, demands, context)?;
    context.budget.check()?;
    match answer.verdict() {
        Verdict::Unsat => Ok(answer),
        Verdict::Sat => Err(unconfirmed("the problem still has a model under it".into())),
        Verdict::Unknown => Err(unconfirmed(answer.reason)),
    }
}

/// A cross-check of the claim that the constraint is the weakest. Tells whether the kernel shows
/// that it excludes some values, and that none of those has a counterexample.
fn excludes_in_vain(
    problems: &[Problem],
    stated: &StatedConstraint,
    context: &Context,
) -> Run<bool> {
    let StatedConstraint { checked: constraint, assumptions, .. } = *stated;
    let (pool, context) = (&problems[0].pool, &context.optional().slice(Slice::Short));
    let verdict = |problem, formula| {
        check_under(problem, formula, Demands::default(), context).map(|answer| answer.verdict())
    };
    if constraint == Term::TRUE {
        return Ok(false);
    }
    for problem in problems.iter().rev() {
        if verdict(problem, pool.not(constraint))? != Verdict::Unsat {
            return Ok(false);
        }
    }
    let bare = Problem { assertions: vec![], ..problems[0].clone() };
    Ok(verdict(&bare, pool.and([assumptions, pool.not(constraint)]))? == Verdict::Sat)
}
