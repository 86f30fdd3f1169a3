//! Shows that a violation can be reached, by a run whose length depends on the parameters.
//!
//! Suppose that J is an invariant, and that some state t satisfies J and breaks the property. A run
//! then reaches a violation if these two claims hold for an integer counter c:
//!
//! - Some initial state has `c <= c(t)`.
//! - Each state that satisfies J and the property, and has `c <= c(t)`, has a successor that breaks
//!   the property or has a greater c that is still at most `c(t)`.
//!
//! The counter cannot rise for ever, so the run ends in a violation. For a counter that falls, the
//! comparisons are reversed. The negation of each claim is an ordinary problem.

use itertools::Itertools;

use super::obligations::assumptions;
use super::verifier::Verifier;
use crate::backend::{Run, Slice};
use crate::engines::portfolio;
use crate::kernel::Verdict;
use crate::logic::{Assertion, Map, Op, Origin, Pool, Problem, Role, Sort, Symbol, System, Term};

/// Whether the kernel shows the following of all values of the rigid symbols. If some state satisfies
/// the inductive `invariant` and breaks the system's own invariants, then some run breaks those.
pub fn reaches_violations(verifier: &Verifier, invariant: Term) -> Run<bool> {
    let Verifier { background, system, context, .. } = *verifier;
    let pool = &background.pool;
    let is_counter =
        |&symbol: &Symbol| pool.signature(Op::Apply(symbol)) == Some((vec![], Sort::INT));
    let counters = system.state.iter().map(|pair| pair.0).filter(is_counter);
    let counters = counters.map(|symbol| pool.apply(symbol, &[]));
    for counter in counters.flat_map(|counter| [counter, pool.fold(Op::Neg, &[counter])]) {
        let Some(denials) = denials(background, system, invariant, counter) else { break };
        let mut holds = true;
        for denial in denials {
            let check = || {
                portfolio::check(&denial.fork(), &verifier.settings, &context.slice(Slice::Short))
            };
            holds = holds && check()?.0.verdict() == Verdict::Unsat;
        }
        if holds {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The problems that deny the two claims for `counter`. There are none if they would have to quantify
/// over a function.
fn denials(
    background: &Problem,
    system: &System,
    invariant: Term,
    counter: Term,
) -> Option<[Problem; 2]> {
    let pool = &background.pool;
    let all = |facts: &[Assertion]| pool.and(facts.iter().map(|fact| fact.formula));
    let (property, state) =
        (all(&system.invariants), system.state.iter().map(|pair| pair.0).collect_vec());
    let copy = |&symbol: &Symbol| {
        let info = pool.symbol(symbol);
        (symbol, pool.declare(&info.name, info.parameters.clone(), info.result, Origin::Fresh))
    };
    let target: Map<Symbol, Symbol> = state.iter().map(copy).collect();
    let is_before_target = pool.le(counter, pool.rename_symbols(counter, &target));

    let starts = exists(pool, &state, pool.and([all(&system.initial), is_before_target]))?;
    let mut moves = vec![];
    for transition in &system.transitions {
        let changed =
            system.state.iter().copied().filter(|(_, next)| transition.mentioned.contains(next));
        let changed: Map<Symbol, Symbol> = changed.collect();
        let after = |term: Term| pool.rename_symbols(term, &changed);
        let advances = pool.and([pool.lt(counter, after(counter)), after(is_before_target)]);
        let is_useful =
            pool.and([all(&transition.axioms), pool.or([pool.not(after(property)), advances])]);
        let chosen = changed.values().chain(&transition.inputs).copied().collect_vec();
        moves.extend(exists(pool, &chosen, is_useful));
    }

    let is_stuck = pool.and([invariant, property, is_before_target, pool.not(pool.or(moves))]);
    Some([pool.not(starts), is_stuck].map(|denial| {
        let mut problem = assumptions(background);
        problem.symbols.extend(state.iter().chain(target.values()));
        let is_violation = pool.rename_symbols(pool.and([invariant, pool.not(property)]), &target);
        problem.assert(is_violation, "the target", Role::Fact);
        problem.assert(denial, "no way leads there", Role::Goal);
        problem
    }))
}

/// That `formula` holds for some values of `symbols`, if those are all constants.
fn exists(pool: &Pool, symbols: &[Symbol], formula: Term) -> Option<Term> {
    let constant = |&symbol: &Symbol| {
        pool.symbol(symbol).parameters.is_empty().then(|| pool.apply(symbol, &[]))
    };
    Some(pool.exists_constants(&symbols.iter().map(constant).collect::<Option<Vec<_>>>()?, formula))
}
