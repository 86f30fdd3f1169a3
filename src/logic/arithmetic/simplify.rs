//! The pass that folds a term and puts its arithmetic into normal form.
//!
//! It is sound for unbounded numbers only, so no reader or constructor calls it.
//!
//! ```text
//! (x + 1) + (2 - x)    becomes   3
//! not (2*x <= 2*y)     becomes   y < x
//! ```

use rustc_hash::FxHashMap;

use super::polynomial::{Comparison, Polynomial};
use crate::logic::terms::{Op, Pool, Sort, Term};

/// Simplifies many terms, and does the work for a shared subterm once.
#[derive(Clone)]
pub struct Simplifier<'p> {
    pool: &'p Pool,
    done: FxHashMap<Term, Term>,
}

pub fn simplify(pool: &Pool, term: Term) -> Term {
    Simplifier::new(pool).simplify(term)
}

impl<'p> Simplifier<'p> {
    pub fn new(pool: &'p Pool) -> Self {
        Simplifier { pool, done: FxHashMap::default() }
    }

    pub fn simplify(&mut self, term: Term) -> Term {
        let pool = self.pool;
        pool.rewrite(term, &mut self.done, |term, args| {
            normalise_root(pool, pool.refold(term, args))
        })
    }
}

fn normalise_root(pool: &Pool, term: Term) -> Term {
    match pool.view(term) {
        (Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::ToReal, _) => {
            Polynomial::of(pool, term).to_term(pool, pool.sort(term))
        }
        (Op::Eq, &[left, right]) if !pool.sort(left).is_numeric() => {
            let keeps_order = left < right || pool.sort(left) == Sort::BOOL;
            if keeps_order { term } else { pool.eq(right, left) }
        }
        (Op::Not, &[atom]) if pool.op(atom) == Op::Eq => pool.not(normalise_root(pool, atom)),
        _ => Comparison::of(pool, term).map_or(term, |comparison| comparison.to_term(pool)),
    }
}

impl Pool {
    /// The negation of a simplified literal, simplified.
    pub fn complement(&self, literal: Term) -> Term {
        normalise_root(self, self.not(literal))
    }

    /// Whether two conjunctions of simplified literals contradict each other by one literal of
    /// each. Other contradictions are not seen.
    pub fn exclude_each_other(&self, first: Term, second: Term) -> bool {
        let read = |formula: Term| -> Vec<(Term, Option<Comparison>)> {
            let literals = self.conjuncts(formula).into_iter();
            literals.map(|literal| (literal, Comparison::of(self, literal))).collect()
        };
        itertools::iproduct!(&read(first), &read(second)).any(|pair| match pair {
            ((a, _), (b, _)) if self.complement(*a) == *b => true,
            ((_, Some(a)), (_, Some(b))) => a.excludes(b),
            _ => false,
        })
    }
}
