//! Eliminates a universal quantifier over bit-vectors by a few instances that imply all others.
//!
//! Solvers try one value after another there, and take seconds for a few such formulas. But
//! `∀x. x & a = x & b` says no more than its instance at the word of ones, and `∀x. x <= a ∨ x >= b`
//! no more than that at `a + 1`. Likewise `∀x. x & m ≠ a ∨ x & n ≠ b` follows from its instance at
//! `a | b`. So the instances are sought among terms like these.

use itertools::Itertools;
use num_bigint::BigInt;

use crate::backend::{Run, SolverSession};
use crate::logic::{Pool, Sort, SortKind, Term};

/// The search gives up after this many instances. A formula that needs more mostly needs one for
/// each value.
const MOST_INSTANCES: usize = 16;
/// Only this many terms are combined by bitwise `or`, since each pair is a case for the solver.
const MOST_JOINED_TERMS: usize = 8;

/// Terms for the variables of a sentence, once for each instance.
pub type Cover = Vec<Vec<Term>>;

/// Instances of the universal `sentence` that `solver` shows to imply it, if there are such.
pub fn cover(sentence: Term, solver: &mut SolverSession) -> Run<Option<Cover>> {
    let pool = solver.pool();
    let sorts = pool.sorts_of(pool.binder(sentence).0);
    let point = sorts.iter().map(|&sort| pool.fresh_constant("point", sort)).collect_vec();
    let options = sorts.iter().map(|&sort| candidate_terms(pool, sentence, sort)).collect_vec();
    let is_among = |(&x, own): (&Term, &Vec<Term>)| pool.or(own.iter().map(|&it| pool.eq(x, it)));
    let is_candidate = pool.and(point.iter().zip(&options).map(is_among));
    let wanted = [point.clone(), options.concat()].concat();

    let mut cover = Cover::new();
    while cover.len() <= MOST_INSTANCES {
        let known = pool.and(cover.iter().map(|terms| pool.instantiate(sentence, terms)));
        let claim = pool.implies(known, pool.instantiate(sentence, &point));
        let Ok(values) = solver.counterexample(pool.implies(is_candidate, claim), &wanted)? else {
            return Ok(solver.proves(claim)?.then_some(cover));
        };
        let value =
            |term: &Term| wanted.iter().position(|it| it == term).map(|index| values[index]);
        let choose =
            |(x, own): (&Term, &Vec<Term>)| own.iter().copied().find(|it| value(it) == value(x));
        let Some(terms) = point.iter().zip(&options).map(choose).collect() else { break };
        cover.push(terms);
    }
    Ok(None)
}

/// The extreme values of `sort`, the ground terms of `sentence` with their neighbours, and the
/// bitwise `or` of any two of those terms.
fn candidate_terms(pool: &Pool, sentence: Term, sort: Sort) -> Vec<Term> {
    let &SortKind::BitVec(width) = pool.kind(sort) else { return vec![] };
    let sign: BigInt = BigInt::from(1) << (width - 1);
    let extremes = [(-1).into(), 0.into(), 1.into(), &sign - 1, sign];
    let extremes = extremes.map(|value| pool.bit_vector(value, sort));
    let mut ground = pool.ground_parts([sentence]);
    ground.retain(|&term| pool.sort(term) == sort);
    let steps = ground.iter().cartesian_product(["bvadd", "bvsub"]);
    let neighbours = steps.map(|(&term, step)| pool.on_bits(step, &[term, pool.literal(1, sort)]));
    let pairs = ground.iter().take(MOST_JOINED_TERMS).tuple_combinations();
    let joins = pairs.map(|(&left, &right)| pool.on_bits("bvor", &[left, right]));
    let plain = extremes.into_iter().chain(ground.iter().copied());
    plain.chain(neighbours).chain(joins).unique().collect()
}
