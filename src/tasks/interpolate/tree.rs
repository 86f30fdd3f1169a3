//! Finds the interpolants of a tree of parts one after another, and has the kernel check their text.
//!
//! The tree is cut where that divides it most evenly. The interpolant there stands in for the subtree
//! in the rest, and its negation for the rest in the subtree. Those are two smaller trees:
//!
//! ```text
//! A B C D            I2 lies between A and B, and C and D
//! A (B and not I2)   gives I1
//! I2 C D             gives I3, which lies between I2 and C, and D
//! ```

use std::collections::BTreeMap;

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
    let (pool, background) = (&own.pool, tree.formulas(&tree.background()));
    let mut found = vec![Term::TRUE; parts.len() - 1];
    let whole: Piece =
        parts.iter().map(|part| tree.formulas(&part.assertions)).enumerate().collect();
    let mut pending = vec![whole];
    while let Some(piece) = pending.pop() {
        let below = |position: usize| piece.range(parts[position].first..=position);
        let cuts = piece.keys().copied().take(piece.len() - 1);
        let imbalance = |&position: &usize| (2 * below(position).count()).abs_diff(piece.len());
        let Some(position) = cuts.min_by_key(imbalance) else { continue };
        let (first, name) = (parts[position].first, &parts[position].name);
        context.monitor.report(format!("interpolating after {name}"));

        let (mut inside, mut outside): (Piece, Piece) =
            piece.into_iter().partition(|(at, _)| (first..=position).contains(at));
        let side =
            |piece: &Piece| background.iter().chain(piece.values().flatten()).copied().collect();
        let sides = Sides {
            pool,
            formulas: [side(&inside), side(&outside)],
            shared: tree.shared(position),
        };
        let interpolant = any_interpolant(&sides, context)?.map_err(|why| {
            Error::Undecided(format!("no ground interpolant was found after {name}: {why}"))
        })?;
        found[position] = tree.problem.pool.import(pool, interpolant);
        inside.entry(position).or_default().push(pool.not(interpolant));
        let parent = parts.iter().position(|part| part.children.contains(&position));
        outside.entry(parent.unwrap_or(position)).or_default().push(interpolant);
        pending.extend([outside, inside]);
    }
    Ok(found)
}

/// A connected piece of a tree: the formulas of its parts, by their positions. The last is its root.
type Piece = BTreeMap<usize, Vec<Term>>;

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
