//! The section `Interval`, which confines the numbers that a file speaks of.
//!
//! With `0 <= x <= 1`, each quantifier over numbers ranges only over that interval, and a function
//! `f` on numbers gets the axiom that `0 <= x <= 1` implies `0 <= f(x) <= 1`.

use super::parse::{Pair, Rule};
use crate::logic::{Op, Pool, Problem, Role, Term};
use crate::text::read::diagnostic::Read;
use crate::text::read::scope::Scope;
use crate::text::read::syntax::span;

/// The range of all numeric variables, constants and function values.
#[derive(Default)]
pub struct Interval {
    /// Each end is a limit, with the comparison `<` or `<=` between it and the variable.
    lower: Option<(Term, Op)>,
    upper: Option<(Term, Op)>,
}

impl Interval {
    /// Reads `0 <= x < 1`, in which either end may be missing.
    pub fn read(scope: &Scope, parts: &[Pair]) -> Read<Interval> {
        let end = |limit: &Pair, below: &Pair| {
            let number = scope.numeral(limit.as_str().trim_start_matches('_'), span(limit))?;

            Read::Ok(Some((number, if below.as_str() == "<" { Op::Lt } else { Op::Le })))
        };
        let mut interval = Interval::default();
        for (left, right) in parts.iter().zip(&parts[1..]) {
            match (left.as_rule(), right.as_rule()) {
                (Rule::limit, _) => interval.lower = end(left, right)?,
                (_, Rule::limit) => interval.upper = end(right, left)?,
                _ => {}
            }
        }
        Ok(interval)
    }

    /// The formula that each number among `terms` lies in the interval.
    pub fn holds(&self, pool: &Pool, terms: &[Term]) -> Term {
        let ends = |&term: &Term| {
            let above = self.lower.map(|(limit, op)| pool.try_make(op, &[limit, term]));
            let below = self.upper.map(|(limit, op)| pool.try_make(op, &[term, limit]));
            above.into_iter().chain(below).flatten()
        };
        pool.and(terms.iter().flat_map(ends))
    }

    /// Asserts for each symbol that arguments in the interval give a result in it.
    pub fn confine(&self, problem: &mut Problem) {
        let pool = problem.pool.clone();
        for symbol in problem.symbols.clone() {
            let point = pool.parameters_of(symbol);
            let stays = self.holds(&pool, &[pool.apply(symbol, &point)]);
            if stays != Term::TRUE {
                let axiom = pool.forall(&point, pool.implies(self.holds(&pool, &point), stays));
                problem.assert(axiom, "Interval", Role::Fact);
            }
        }
    }
}
