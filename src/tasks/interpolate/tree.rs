//! Finds the interpolants of a tree of parts one after another, and has the kernel check their text.
//!
//! A part whose interpolant has been found is replaced by that, with all parts below it. So in the
//! sequence A, B, C the second interpolant lies between `I1 and B` and C, and follows from the first.

use itertools::Itertools;

use super::attempts::any_interpolant;
use super::sides::Sides;
use crate::backend::{Context, Quality, Run, Warning};
use crate::engines::portfolio::{self, Settings, grounded};
use crate::kernel::{Answer, Demands, EvidenceKind, PartTree, Rejection, Replay, Verdict};
use crate::logic::{Problem, Term};
use crate::tasks::error::{Error, refuse};
use crate::text::formulas::{self, Written};
use crate::text::read::Format;

/// The interpolant of one part.
#[derive(Clone, Debug)]
pub struct Interpolant {
    /// The name of the part.
    pub part: String,
    /// Its text, and the formula that this was read as and that the kernel has checked.
    pub written: Written,
}

/// The interpolants of all parts but the last, which the kernel has checked.
#[derive(Clone, Debug)]
pub struct Interpolated {
    pub interpolants: Vec<Interpolant>,
    /// The weakest evidence for one of the implications.
    pub evidence: EvidenceKind,
    /// If that is a proof, how far the least replayed one was replayed.
    pub replay: Option<Replay>,
}

/// The interpolants of `tree`, written as in `format`. `demands` apply to the implications.
pub fn interpolants(
    tree: &PartTree,
    format: Format,
    demands: Demands,
    context: &Context,
) -> Result<Interpolated, Error> {
    let problem = &tree.problem;
    if problem.is_finite() || problem.is_second_order() || problem.schema_parameter.is_some() {
        return refuse("interpolation takes no scopes, closures, schemata or quantified functions");
    }
    let whole = decide(problem, Demands::default(), context)?;
    match whole.verdict() {
        Verdict::Unsat => {}
        Verdict::Sat => {
            return refuse("the parts are satisfiable together, so they have no interpolant");
        }
        Verdict::Unknown => {
            context.budget.check()?;
            let why =
                format!("the parts were not shown to contradict each other: {}", whole.reason);
            return Err(Error::Undecided(why));
        }
    }
    let rate = |found: &Result<Interpolated, Error>| match found {
        Err(Error::Undecided(_)) => Quality::Nothing,
        _ => Quality::Final,
    };
    let round =
        |context: &Context| checked(tree, &search(tree, context)?, format, demands, context);
    let found = context.persist(round, rate)?;
    for Interpolant { part, written } in &found.interpolants {
        if problem.pool.has_quantifier(written.formula) {
            context.monitor.warn(Warning::QuantifiedInterpolant(part.clone()));
        }
    }
    Ok(found)
}

fn decide(problem: &Problem, demands: Demands, context: &Context) -> Run<Answer> {
    let settings = Settings { demands, ..Settings::default() };
    let (answer, _) = portfolio::check(&problem.fork(), &settings, context)?;
    Ok(grounded(problem, answer, demands, context)?)
}

/// A formula for each part but the last, which should be its interpolant.
fn search(tree: &PartTree, context: &Context) -> Result<Vec<Term>, Error> {
    // The search makes many terms, which a session is not to keep.
    let (own, parts) = (tree.problem.fork(), tree.parts());
    let background = tree.formulas(&tree.background());
    let mut formulas = parts.iter().map(|part| tree.formulas(&part.assertions)).collect_vec();
    let mut found = vec![];
    for (position, part) in parts.iter().enumerate().take(parts.len() - 1) {
        context.monitor.report(format!("interpolating after {}", part.name));
        let inside = formulas[part.first..=position].iter_mut().flat_map(std::mem::take).collect();
        let both = [inside, formulas.concat()].map(|side| [background.clone(), side].concat());
        let sides = Sides { pool: &own.pool, formulas: both, shared: tree.shared(position) };
        let interpolant = any_interpolant(&sides, context)?.map_err(|why| {
            Error::Undecided(format!("no ground interpolant was found after {}: {why}", part.name))
        })?;
        formulas[position] = vec![interpolant];
        found.push(tree.problem.pool.import(&own.pool, interpolant));
    }
    Ok(found)
}

/// Writes `candidates`, reads them back, and has the kernel check what was read.
fn checked(
    tree: &PartTree,
    candidates: &[Term],
    format: Format,
    demands: Demands,
    context: &Context,
) -> Result<Interpolated, Error> {
    let unconfirmed = |why: String| {
        Error::Undecided(format!("the interpolants that were found failed their check: {why}"))
    };
    let write = |&formula: &Term| formulas::round_trip_or_lore(format, &tree.problem, formula);
    let written: Vec<Written> = candidates.iter().map(write).try_collect().map_err(unconfirmed)?;
    let formulas = written.iter().map(|one| one.formula).collect_vec();
    let refutations = match tree.check(&formulas, |problem| decide(problem, demands, context))? {
        Ok(refutations) => refutations,
        Err(Rejection::Undecided(why)) => return Err(unconfirmed(why)),
        Err(Rejection::Fails(cause)) => {
            let culprit = "interpolation".into();
            context.monitor.warn(Warning::Fault { culprit, cause: cause.clone() });
            return Err(unconfirmed(cause));
        }
    };
    let (evidence, replay) = Answer::weakest_grounds(refutations.iter());
    let named = tree.parts().iter().zip(written);
    let interpolants =
        named.map(|(part, written)| Interpolant { part: part.name.clone(), written });
    Ok(Interpolated { interpolants: interpolants.collect(), evidence, replay })
}
