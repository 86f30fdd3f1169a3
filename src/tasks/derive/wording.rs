//! Writes a clause the way a textbook would: `sight >= vmax*react + vmax*vmax / (2*brake)`.
//!
//! Each comparison is arranged in several ways, and the one with the fewest symbols is taken.

use itertools::Itertools;
use num_traits::{One, Signed};

use super::expression::{Sum, length};
use crate::backend::{Run, SolverSession};
use crate::logic::{Comparison, Number, Op, Polynomial, Pool, Relation, Sort, Term};

/// Whether a comparison may be solved for a parameter whose coefficient is no number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Division {
    Never,
    IfShorter,
}

/// The disjunction of `literals`, each in its shortest arrangement. `session` must hold the
/// assumptions.
pub fn clause(
    pool: &Pool,
    session: &mut SolverSession,
    literals: &[Term],
    division: Division,
) -> Run<Term> {
    let comparisons = literals.iter().filter_map(|&literal| Comparison::of(pool, literal));
    let occurrences = comparisons.flat_map(|one| one.polynomial.atoms().collect_vec()).counts();
    let mut worded = vec![];
    for &literal in literals {
        let Some(Comparison { polynomial, relation }) = Comparison::of(pool, literal) else {
            worded.push(literal);
            continue;
        };
        let is_linear = polynomial.is_linear();
        let scale = if is_linear { Number::one() } else { polynomial.numeric_content().recip() };
        let polynomial = polynomial.scaled(&scale);
        let sort = if polynomial.is_integral(pool) { Sort::INT } else { Sort::REAL };
        let wording = Wording { pool, polynomial: &polynomial, relation, sort };
        let subjects = polynomial.atoms().unique();
        // A nonlinear comparison mostly says that a margin, such as a distance, covers some
        // product. So the parameters that it bounds from below are tried first as the subject.
        let is_below = |atom: Term| {
            !is_linear && polynomial.derivative(atom).terms().any(|term| term.1.is_positive())
        };
        let subjects = subjects
            .sorted_by_key(|&atom| (is_below(atom), occurrences[&atom], pool.head(atom)))
            .collect_vec();

        let mut candidates = vec![];
        if polynomial.monomials().count() != 2 {
            let solved = subjects.iter().filter_map(|&subject| wording.solved(subject));
            candidates.extend(solved.take(if is_linear { 1 } else { usize::MAX }));
        }
        if !is_linear {
            if division == Division::IfShorter && sort == Sort::REAL {
                for &subject in &subjects {
                    candidates.extend(wording.divided(subject, session)?);
                }
            }
            candidates.extend(wording.grouped(&subjects));
            candidates.sort_by_key(|&candidate| length(pool, candidate));
        }
        worded.push(candidates.first().copied().unwrap_or(literal));
    }
    Ok(pool.or(worded))
}

/// The ways to write `polynomial relation 0`.
struct Wording<'a> {
    pool: &'a Pool,
    polynomial: &'a Polynomial,
    relation: Relation,
    sort: Sort,
}

impl Wording<'_> {
    fn term(&self, polynomial: &Polynomial) -> Term {
        Sum::of(self.pool, polynomial, self.sort).to_term(self.pool, self.sort)
    }

    /// The comparison of `subject` with `value`. In an inequality, `is_below` says whether the
    /// subject is the smaller side.
    fn compare(&self, subject: Term, value: Term, is_below: bool) -> Term {
        let (left, right) = if is_below { (subject, value) } else { (value, subject) };
        match self.relation {
            Relation::Le => self.pool.le(left, right),
            Relation::Lt => self.pool.lt(left, right),
            relation => self.pool.signed(self.pool.eq(subject, value), relation == Relation::Eq),
        }
    }

    /// The comparison with `subject` alone on one side, if its coefficient is 1 or -1.
    fn solved(&self, subject: Term) -> Option<Term> {
        let (factor, rest) = self.polynomial.split(subject)?;
        let unit = factor.as_constant().filter(|unit| unit.abs().is_one())?;
        let value = self.term(&rest.scaled(&-&unit));
        Some(self.compare(self.pool.coerce(subject, self.sort), value, unit.is_positive()))
    }

    /// The comparison with `subject` alone on one side, after division by its coefficient. The
    /// assumptions must settle the sign of that.
    fn divided(&self, subject: Term, session: &mut SolverSession) -> Run<Option<Term>> {
        let pool = self.pool;
        let Some((factor, rest)) = self.polynomial.split(subject) else { return Ok(None) };
        if self.polynomial.terms().count() <= 2 || factor.as_constant().is_some() {
            return Ok(None);
        }
        for sign in [Number::one(), -Number::one()] {
            let divisor = factor.clone().scaled(&sign);
            if !session.proves(pool.lt(pool.whole(0, self.sort), self.term(&divisor)))? {
                continue;
            }
            let dividend = rest.clone().scaled(&-&sign);
            let (whole, remainder) = dividend.divided_by(&divisor);
            let quotients = [(Polynomial::default(), dividend), (whole, remainder)]
                .map(|(whole, remainder)| self.mixed_fraction(&whole, &remainder, &divisor));
            let value = quotients.into_iter().min_by_key(|&value| length(pool, value));
            let subject = pool.coerce(subject, self.sort);
            return Ok(value.map(|value| self.compare(subject, value, sign.is_positive())));
        }
        Ok(None)
    }

    /// The term `whole + dividend / divisor`.
    fn mixed_fraction(
        &self,
        whole: &Polynomial,
        dividend: &Polynomial,
        divisor: &Polynomial,
    ) -> Term {
        let mut sum = Sum::of(self.pool, whole, self.sort);
        let is_negative = dividend.terms().all(|(_, coefficient)| coefficient.is_negative());
        let size = if is_negative { dividend.clone().negated() } else { dividend.clone() };
        if !size.is_zero() {
            let fraction = self.pool.make(Op::Div, &[self.term(&size), self.term(divisor)]);
            if is_negative { &mut sum.subtracted } else { &mut sum.added }.push(fraction);
        }
        sum.to_term(self.pool, self.sort)
    }

    /// The arrangements that only move terms between the sides. One side gets the positive terms,
    /// or those that mention one of the `subjects`, or all terms.
    fn grouped(&self, subjects: &[Term]) -> Vec<Term> {
        let polynomial = self.polynomial;
        let positive = polynomial.part(|_, coefficient| coefficient.is_positive());
        let groups =
            subjects.iter().map(|subject| polynomial.part(|atoms, _| atoms.contains(subject)));
        let lefts = groups
            .chain([polynomial.clone()])
            .flat_map(|group| [group.clone(), polynomial.clone().minus(&group)]);
        let arrange = |left: Polynomial| {
            self.compare(self.term(&left), self.term(&left.clone().minus(polynomial)), true)
        };
        [positive].into_iter().chain(lefts).map(arrange).collect()
    }
}
