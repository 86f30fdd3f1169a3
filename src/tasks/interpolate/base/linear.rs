//! Eliminates one constant from a conjunction of linear comparisons.
//!
//! Each lower bound is compared with each upper one, as by Fourier and Motzkin. If that would give
//! many literals, only the bound that is tightest in a model is compared with the others. Over the
//! integers, the bounds of one side are rounded first.
//!
//! ```text
//! literals         l < x, x <= u, x <= v          k <= n, 2*n <= c
//! result           l < u, l < v                   k <= c div 2
//! with few pairs   u <= v, l < u
//! ```

use itertools::{Itertools, iproduct};
use num_traits::{Signed, Zero};

use super::valuation::Valuation;
use crate::logic::{Bound, Comparison, Op, Polynomial, Pool, Relation, Sort, Term, simplify};

/// With more pairs of bounds than this, the model chooses one bound.
const MOST_PAIRS: usize = 12;

/// A limit on a constant. A lower one is kept as an upper limit on the negated constant, so that two
/// limits of different sides leave room just if their sum is not negative.
#[derive(Clone)]
struct UpperLimit {
    value: Polynomial,
    is_strict: bool,
}

/// All that a conjunction says of one constant, which occurs linearly.
pub struct Limits {
    constant: Term,
    /// The limits on the constant, and those on its negation.
    sides: [Vec<UpperLimit>; 2],
    /// What the constant equals, if an equation says so.
    exact: Option<Polynomial>,
}

/// How the elimination of a constant goes on.
pub enum Progress {
    /// These literals take the place of those that have the constant.
    Replace(Vec<Term>),
    /// The constant is this term. Its equation then says that no rounding was needed.
    Substitute(Term),
    /// A limit can be rounded only once this other constant has been split by its remainder.
    Divide { other: Term, divisor: Term },
    /// A limit cannot be rounded.
    Stuck,
}

/// What `literal` says of `point`. The rounding of a quotient of integers is written with `div`.
pub fn bound_on(pool: &Pool, literal: Term, point: Term) -> Option<Bound> {
    let bound = Bound::of(pool, literal, point)?;
    let term = pool.transform(bound.term, |term, args| match (pool.op(term), args) {
        (Op::ToInt, &[real]) => {
            Polynomial::of(pool, real).floor(pool).unwrap_or_else(|| pool.rebuild(term, args))
        }
        _ => pool.rebuild(term, args),
    });
    Some(Bound { term: simplify(pool, term), ..bound })
}

impl Limits {
    /// Reads `literals`, which all have `constant`, unless one is not linear in it.
    pub fn of(pool: &Pool, literals: &[Term], constant: Term) -> Option<Limits> {
        let mut limits = Limits { constant, sides: Default::default(), exact: None };
        for &literal in literals {
            let Comparison { polynomial, relation } = Comparison::of(pool, literal)?;
            let (factor, rest) = polynomial.split(constant)?;
            let factor = factor.as_constant().filter(|factor| !factor.is_zero())?;
            if rest.atoms().any(|atom| pool.contains(atom, |part| part == constant)) {
                return None;
            }
            match relation {
                Relation::Ne => return None,
                Relation::Eq => limits.exact = Some(rest.scaled(&-factor.recip())),
                Relation::Le | Relation::Lt => {
                    let value = rest.scaled(&-factor.abs().recip());
                    let limit = UpperLimit { value, is_strict: relation == Relation::Lt };
                    limits.sides[usize::from(factor.is_negative())].push(limit);
                }
            }
        }
        Some(limits)
    }

    /// The order in which constants are best eliminated: reals first, and then those that need no
    /// rounding, and then those with few pairs of limits.
    pub fn cost(&self, pool: &Pool) -> (bool, bool, usize) {
        let is_integer = pool.sort(self.constant) == Sort::INT;
        let is_rounded = is_integer && (self.exact.is_some() || self.integral_side(pool).is_none());
        (is_integer, is_rounded, self.sides[0].len() * self.sides[1].len())
    }

    fn integral_side(&self, pool: &Pool) -> Option<usize> {
        self.sides.iter().position(|side| side.iter().all(|limit| limit.value.is_integral(pool)))
    }

    /// The next step. `is_local` tells the terms that have a constant which is still to be eliminated.
    pub fn eliminate(
        mut self,
        valuation: &mut Valuation,
        is_local: &impl Fn(Term) -> bool,
    ) -> Progress {
        let pool = valuation.pool;
        if let Some(value) = self.exact.take() {
            return match self.rounded(pool, &UpperLimit { value, is_strict: false }, is_local) {
                Ok(whole) => Progress::Substitute(whole.value.to_term(pool, Sort::INT)),
                Err(progress) => progress,
            };
        }
        let shorter = usize::from(self.sides[1].len() < self.sides[0].len());
        let is_integer = pool.sort(self.constant) == Sort::INT;
        let chosen = self.integral_side(pool).filter(|_| is_integer).unwrap_or(shorter);
        let (mut own, others) = (self.sides[chosen].clone(), &self.sides[1 - chosen]);
        if is_integer && !others.is_empty() {
            own = match own.iter().map(|limit| self.rounded(pool, limit, is_local)).try_collect() {
                Ok(rounded) => rounded,
                Err(progress) => return progress,
            };
        }

        let mut literals = vec![];
        if own.len() * others.len() > MOST_PAIRS
            && let Some(tightest) = tightest(valuation, &own)
        {
            for limit in &own {
                let excess = tightest.value.clone().minus(&limit.value);
                literals.push(below_zero(pool, &excess, limit.is_strict && !tightest.is_strict));
            }
            own = vec![tightest];
        }
        for (limit, other) in iproduct!(&own, others) {
            let lack = limit.value.clone().plus(&other.value).negated();
            literals.push(below_zero(pool, &lack, limit.is_strict || other.is_strict));
        }
        Progress::Replace(literals)
    }

    /// The greatest integer within `limit`. Only the part that has no local constant is put under a
    /// division, so the others must have whole coefficients.
    fn rounded(
        &self,
        pool: &Pool,
        limit: &UpperLimit,
        is_local: &impl Fn(Term) -> bool,
    ) -> Result<UpperLimit, Progress> {
        let local = limit.value.part(|atoms, _| atoms.iter().any(|&atom| is_local(atom)));
        if local.atoms().any(|atom| pool.sort(atom) != Sort::INT) {
            return Err(Progress::Stuck);
        }
        match local.terms().find(|(_, coefficient)| !coefficient.is_integer()) {
            Some((&[other], coefficient)) if pool.head(other).is_some() => {
                let divisor = pool.int(coefficient.denom().clone());
                return Err(Progress::Divide { other, divisor });
            }
            Some(_) => return Err(Progress::Stuck),
            None => {}
        }
        let excess = Polynomial::atom(self.constant).minus(&limit.value.clone().minus(&local));
        let bound = bound_on(pool, below_zero(pool, &excess, limit.is_strict), self.constant);
        let value = Polynomial::of(pool, bound.ok_or(Progress::Stuck)?.term).plus(&local);
        Ok(UpperLimit { value, is_strict: false })
    }
}

fn below_zero(pool: &Pool, polynomial: &Polynomial, is_strict: bool) -> Term {
    polynomial.compared(pool, if is_strict { Relation::Lt } else { Relation::Le })
}

/// The least of `limits` in the model, if that gives each a rational value.
fn tightest(valuation: &mut Valuation, limits: &[UpperLimit]) -> Option<UpperLimit> {
    let pool = valuation.pool;
    let rank = |limit: &UpperLimit| {
        Some((valuation.number(limit.value.to_term(pool, Sort::REAL))?, !limit.is_strict))
    };
    let ranks = limits.iter().map(rank).collect::<Option<Vec<_>>>()?;
    Some(limits[ranks.iter().position_min()?].clone())
}
