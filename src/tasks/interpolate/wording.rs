//! Makes an interpolant short and readable.
//!
//! ```text
//! as it was found      (x <= y and y <= x and p) or (x <= y and y <= x and q)
//! common parts once    x <= y and y <= x and (p or q)
//! needless ones gone   x <= y and y <= x, if B contradicts that
//! readable             x = y
//! ```

use std::cmp::Reverse;

use itertools::Itertools;

use super::colouring::Colouring;
use super::sides::Side;
use crate::backend::Run;
use crate::backend::shrink::shrink;
use crate::logic::{Comparison, Map, Op, Pool, Relation, Symbol, Term, nnf, recurse, simplify};

/// The purified `interpolant`, which is in NNF, with each part that it can do without taken out.
pub fn shortened(colouring: &mut Colouring, interpolant: Term) -> Run<Term> {
    let pool = colouring.pool;
    let pruned = prune(colouring, factored(pool, interpolant), &|whole| whole)?;
    Ok(factored(pool, pruned))
}

/// `part` without its needless operands. `within` gives the interpolant that has a formula in its
/// place. Without a conjunct that must still contradict B, and without a disjunct still follow from A.
fn prune(colouring: &mut Colouring, part: Term, within: &dyn Fn(Term) -> Term) -> Run<Term> {
    let pool = colouring.pool;
    let (op @ (Op::And | Op::Or), operands) = pool.view(part) else { return Ok(part) };
    let mut order = operands.to_vec();
    order.sort_by_cached_key(|&operand| Reverse(pool.size(colouring.original(operand))));
    let needed = shrink(order, |rest| match op {
        Op::And => colouring.refutes(Side::B, within(pool.fold(op, rest))),
        _ => colouring.refutes(Side::A, pool.not(within(pool.fold(op, rest)))),
    })?;
    let mut operands = operands.iter().copied().filter(|one| needed.contains(one)).collect_vec();
    for position in 0..operands.len() {
        let (before, after) = (&operands[..position], &operands[position + 1..]);
        let within = |new: Term| within(pool.fold(op, &[before, &[new], after].concat()));
        operands[position] = recurse(|| prune(colouring, operands[position], &within))?;
    }
    Ok(pool.fold(op, &operands))
}

/// `formula` with the operands that several of its cases have in common written once.
fn factored(pool: &Pool, formula: Term) -> Term {
    let (outer @ (Op::And | Op::Or), cases) = pool.view(formula) else { return formula };
    let inner = if outer == Op::And { Op::Or } else { Op::And };
    let operands =
        |case: Term| if inner == Op::And { pool.conjuncts(case) } else { pool.disjuncts(case) };
    let mut counts: Map<Term, usize> = Map::default();
    cases
        .iter()
        .flat_map(|&case| operands(case))
        .for_each(|one| *counts.entry(one).or_default() += 1);
    let commonest = counts.into_iter().rev().max_by_key(|&(_, count)| count);
    let again = |formula: Term| recurse(|| factored(pool, formula));
    let Some((common, 2..)) = commonest else {
        return pool.fold(outer, &cases.iter().map(|&case| again(case)).collect_vec());
    };
    let (having, others): (Vec<Term>, Vec<Term>) =
        cases.iter().partition(|&&case| operands(case).contains(&common));
    let rest = |case: Term| {
        pool.fold(inner, &operands(case).into_iter().filter(|&one| one != common).collect_vec())
    };
    let rests = again(pool.fold(outer, &having.into_iter().map(rest).collect_vec()));
    pool.fold(outer, &[pool.fold(inner, &[common, rests]), again(pool.fold(outer, &others))])
}

/// `formula` with two inequalities that say `=` or `!=` joined, and with divisibility said by `mod`.
pub fn readable(pool: &Pool, formula: Term) -> Term {
    pool.transform(simplify(pool, formula), |term, args| match pool.op(term) {
        op @ (Op::And | Op::Or) => {
            // A disjunction is the negation of a conjunction.
            let signed = |literal| if op == Op::And { literal } else { pool.complement(literal) };
            let literals = args.iter().map(|&arg| signed(arg)).collect_vec();
            let joined = |(&arg, &literal): (&Term, &Term)| {
                as_equation(pool, literal, &literals).map_or(arg, signed)
            };
            pool.fold(op, &args.iter().zip(&literals).map(joined).collect_vec())
        }
        _ => as_divisibility(pool, term).unwrap_or_else(|| pool.rebuild(term, args)),
    })
}

/// The equation of the inequality `literal`, if its converse is among `others`.
fn as_equation(pool: &Pool, literal: Term, others: &[Term]) -> Option<Term> {
    let polynomial =
        Comparison::of(pool, literal).and_then(|comparison| match comparison.relation {
            Relation::Le => Some(comparison.polynomial),
            _ => None,
        })?;
    let converse = polynomial.clone().negated().compared(pool, Relation::Le);
    others.contains(&converse).then(|| polynomial.compared(pool, Relation::Eq))
}

/// `t mod k = 0` for `t <= k*(t div k)`, and likewise for its negation.
fn as_divisibility(pool: &Pool, literal: Term) -> Option<Term> {
    Comparison::of(pool, literal)?.polynomial.atoms().find_map(|atom| {
        let (Op::IntDiv, args @ &[dividend, divisor]) = pool.view(atom) else { return None };
        pool.as_number(divisor)?;
        let is_exact = simplify(pool, pool.le(dividend, pool.mul(divisor, atom)));
        let holds =
            [is_exact, pool.complement(is_exact)].iter().position(|&form| form == literal)? == 0;
        Some(pool.signed(pool.eq(pool.make(Op::Mod, args), pool.int(0)), holds))
    })
}

/// `formula` with the quantifier `op` over `constants`, on those of its conjuncts that have one.
pub fn quantified(pool: &Pool, op: Op, constants: &[Symbol], formula: Term) -> Term {
    let is_bound = |symbol: &Symbol| constants.contains(symbol);
    let universal = |body: Term| pool.without_fixed_variables(pool.generalise(body, is_bound));
    let (open, closed): (Vec<Term>, Vec<Term>) = pool
        .conjuncts(formula)
        .into_iter()
        .partition(|&part| pool.symbols_in([part]).iter().any(is_bound));
    let negated = |formula: Term| simplify(pool, nnf(pool, pool.not(formula), |_| false));
    let bound = match op {
        Op::Forall => pool.and(open.into_iter().map(|part| with_premise(pool, universal(part)))),
        _ => negated(universal(negated(pool.and(open)))),
    };
    pool.and(closed.into_iter().chain([bound]))
}

/// The universal `formula`, with the disjuncts that apply no function to a variable as its premise.
fn with_premise(pool: &Pool, formula: Term) -> Term {
    let (Op::Forall, [variables @ .., body]) = pool.view(formula) else { return formula };
    let is_applied = |term: Term| pool.function_head(term).is_some() && !pool.is_ground(term);
    let (claims, guards): (Vec<Term>, Vec<Term>) =
        pool.disjuncts(*body).into_iter().partition(|&literal| pool.contains(literal, is_applied));
    let premise = pool.and(guards.into_iter().map(|guard| pool.complement(guard)));
    pool.forall(variables, pool.implies(premise, pool.or(claims)))
}
