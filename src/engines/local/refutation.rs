//! Turns facts that a solver has refuted into a proof from the assertions.

use itertools::Itertools;

use super::options::Options;
use super::theory::Theory;
use crate::backend::{Context, Run, Selectors, SolverSession};
use crate::engines::shared::{Derivation, cut};
use crate::kernel::{Evidence, Report};
use crate::logic::Problem;
use crate::text::write::counted;

/// The proof for a refuted theory. Without `lemmas`, a solver has refuted its facts. Otherwise the
/// lemmas follow from the facts and contradict each other.
pub fn report(
    problem: &Problem,
    theory: &Theory,
    lemmas: Option<Vec<Derivation>>,
    options: Options,
    context: &Context,
) -> Run<Report> {
    let pool = &problem.pool;
    let minimal = if options.wants_core { minimal_facts(problem, theory, context)? } else { None };
    let used = match (minimal, &lemmas) {
        (Some(minimal), _) => minimal,
        (None, Some(_)) => vec![],
        (None, None) => used_facts(problem, theory, options.wants_proof, context),
    };
    let used = used.into_iter().map(|index| &theory.facts[index]).collect_vec();
    let reason = match theory.instance_count() {
        _ if lemmas.is_some() => "a chain of bounds contradicts itself".to_owned(),
        0 => "a solver refuted the assertions without any instance".to_owned(),
        count => format!("a solver refuted {} of the axioms", counted(count, "instance")),
    };
    let premises =
        lemmas.unwrap_or_else(|| used.iter().map(|fact| theory.derivation(fact)).collect());
    let arrays = theory.declarations.arrays.iter();
    let readers = arrays.map(|(&array, &function)| (function, pool.reader_of(array, function)));
    let meanings = readers.chain(theory.meanings.clone()).collect();
    let proof = theory.normaliser.introductions.prove(problem, &premises, &meanings);
    Ok(Report::new(Evidence::Proof(proof), reason))
}

/// The indices of facts that are enough for the refutation. With `is_cut`, a further solver removes
/// those that are not needed, which pays only for a proof that is kept.
pub fn used_facts(
    problem: &Problem,
    theory: &Theory,
    is_cut: bool,
    context: &Context,
) -> Vec<usize> {
    let formulas = theory.guarded_facts();
    if is_cut { cut(problem, &formulas, context) } else { (0..formulas.len()).collect() }
}

/// The indices of a minimal set of contradictory facts, if a solver refutes them once more.
fn minimal_facts(problem: &Problem, theory: &Theory, context: &Context) -> Run<Option<Vec<usize>>> {
    let pool = &problem.pool;
    let mut session = SolverSession::new(pool, context).with_cores();
    let selectors = Selectors::new(pool, theory.guarded_facts());
    session.assert_all(selectors.guarded.iter().copied());
    Ok(session.minimal_core(&selectors.literals)?.map(|core| selectors.positions(&core)))
}
