//! Literals solved for one of their terms.
//!
//! ```text
//! literal      sort of x   bound on x
//! 2*x < y      Real        upper, y/2, strict
//! 2*x < 7      Int         upper, 3
//! x + 1 = y    either      exactly, y - 1
//! ```

use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::polynomial::{Comparison, Relation};
use super::simplify::simplify;
use crate::logic::terms::{Op, Pool, Sort, Term};

/// From which side a bound confines a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Exactly,
    Lower,
    Upper,
}

/// A literal that has been solved for one of its terms, which is called the point. It says that the
/// point lies on one `side` of `term`. A bound on an integer is never strict.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub side: Side,
    pub term: Term,
    pub is_strict: bool,
}

impl Bound {
    /// Solves `literal` for `point`, if that occurs linearly with a numeral for its coefficient.
    pub fn of(pool: &Pool, literal: Term, point: Term) -> Option<Bound> {
        let exactly = |term: Term| Some(Bound { side: Side::Exactly, term, is_strict: false });
        if let (atom, is_positive) = pool.unsigned(literal)
            && atom == point
        {
            return exactly(Term::from(is_positive));
        }
        if pool.op(literal) == Op::Eq {
            return exactly(pool.solve(literal, point)?);
        }
        let Comparison { polynomial, relation } = Comparison::of(pool, literal)?;
        let (factor, rest) = polynomial.split(point)?;
        let factor =
            factor.as_constant().filter(|factor| !factor.is_zero() && relation != Relation::Ne)?;
        if rest.atoms().any(|atom| pool.contains(atom, |part| part == point)) {
            return None;
        }
        let side = if factor.is_positive() { Side::Upper } else { Side::Lower };
        let (limit, is_strict) = (rest.scaled(&-factor.recip()), relation == Relation::Lt);
        if pool.sort(point) == Sort::REAL {
            return Some(Bound { side, term: limit.to_term(pool, Sort::REAL), is_strict });
        }
        let sort = if limit.is_integral(pool) { Sort::INT } else { Sort::REAL };
        let floor =
            |term: Term| if sort == Sort::INT { term } else { pool.fold(Op::ToInt, &[term]) };
        let down = floor(limit.to_term(pool, sort));
        let up = pool.fold(Op::Neg, &[floor(limit.negated().to_term(pool, sort))]);
        let term = match (side, is_strict) {
            (Side::Upper, false) => down,
            (Side::Upper, true) => pool.sub(up, pool.int(1)),
            (_, false) => up,
            (_, true) => pool.add(down, pool.int(1)),
        };
        Some(Bound { side, term: simplify(pool, term), is_strict: false })
    }

    /// The formula that says that some value lies between this bound and the `upper` one.
    pub fn is_below(self, pool: &Pool, upper: Bound) -> Term {
        if self.is_strict || upper.is_strict {
            pool.lt(self.term, upper.term)
        } else {
            pool.le(self.term, upper.term)
        }
    }
}

impl Pool {
    /// The term `t`, free of `unknown`, for which `equation` says just `unknown = t`.
    pub fn solve(&self, equation: Term, unknown: Term) -> Option<Term> {
        let sort = self.sort(unknown);
        let value = match self.view(equation) {
            (Op::Eq, &[left, right]) if left == unknown => right,
            (Op::Eq, &[left, right]) if right == unknown => left,
            _ if !sort.is_numeric() => return None,
            _ => {
                let comparison =
                    Comparison::of(self, equation).filter(|c| c.relation == Relation::Eq)?;
                let (factor, rest) = comparison.polynomial.split(unknown)?;
                let factor = factor.as_constant().filter(|factor| !factor.is_zero())?;
                let value = rest.scaled(&-factor.recip());
                (sort == Sort::REAL || value.is_integral(self))
                    .then(|| value.to_term(self, sort))?
            }
        };
        (!self.contains(value, |term| term == unknown)).then_some(value)
    }

    /// For `exists n. F`, where the integer `n` is compared with reals, the values of `n` next to
    /// each bound. If F is linear, it holds at one of them or nowhere.
    pub fn roundings(&self, existential: Term) -> Vec<Term> {
        let (&[n], body) = self.binder(existential) else { return vec![] };
        let is_about = |&atom: &Term| {
            matches!(self.op(atom), Op::Le | Op::Lt | Op::Eq)
                && self.sort(self.args(atom)[0]).is_numeric()
                && self.depends_on(atom, n)
        };
        let atoms = self.open_subterms([body]).into_iter().filter(is_about).collect_vec();
        let is_mixed = atoms.iter().any(|&atom| self.sort(self.args(atom)[0]) == Sort::REAL);
        if self.sort(n) != Sort::INT || !is_mixed || self.has_quantifier(body) {
            return vec![];
        }
        let literals = atoms.into_iter().flat_map(|atom| match self.view(atom) {
            (Op::Eq, &[a, b]) => vec![self.le(a, b), self.lt(a, b), self.lt(b, a)],
            _ => vec![atom, self.not(atom)],
        });
        literals.filter_map(|one| Some(Bound::of(self, one, n)?.term)).unique().collect()
    }
}
