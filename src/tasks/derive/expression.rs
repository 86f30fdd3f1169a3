//! Writes a polynomial as a short term, with common factors taken out. For example,
//! `len + dt*vmax - dt*vmin` becomes `len + dt*(vmax - vmin)`.

use std::cmp::Reverse;

use itertools::Itertools;
use num_traits::{One, Signed};

use crate::logic::algebra::Factors;
use crate::logic::{Op, Polynomial, Pool, Sort, Term};

/// A sum of products, kept apart by sign so that it can be written with subtractions.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub added: Vec<Term>,
    pub subtracted: Vec<Term>,
}

impl Sum {
    pub fn of(pool: &Pool, polynomial: &Polynomial, sort: Sort) -> Sum {
        let mut sum = Sum::default();
        sum.add(pool, polynomial, sort);
        sum
    }

    fn add(&mut self, pool: &Pool, polynomial: &Polynomial, sort: Sort) {
        if polynomial.is_zero() {
            return;
        }
        let factors = polynomial.factors();
        if polynomial.terms().count() == 1
            || factors.powers.iter().map(|power| power.1).sum::<usize>() > 1
        {
            return self.add_product(pool, factors, sort);
        }
        if polynomial.is_linear() {
            for (atoms, coefficient) in polynomial.terms().sorted_by_key(|term| term.0.is_empty()) {
                let powers = atoms.iter().map(|&atom| (Polynomial::atom(atom), 1)).collect();
                self.add_product(pool, Factors { unit: coefficient.clone(), powers }, sort);
            }
            return;
        }
        // The atom that most terms share is taken out of those, or else the first term stands alone.
        let has = |atom: Term| polynomial.part(|atoms, _| atoms.contains(&atom));
        let groups = polynomial.atoms().unique().map(has).filter(|group| group != polynomial);
        let Some(group) = groups.min_by_key(|group| Reverse(group.terms().count())) else {
            return self.add_product(pool, factors, sort);
        };
        let rest = polynomial.clone().minus(&group);
        let order = if group.terms().count() > 1 { [rest, group] } else { [group, rest] };
        order.iter().for_each(|part| self.add(pool, part, sort));
    }

    /// Adds one product. A negative sign is moved into a factor that is a difference, if there is
    /// one.
    fn add_product(&mut self, pool: &Pool, Factors { mut unit, powers }: Factors, sort: Sort) {
        // A power is written as a product, which every reader of the output knows.
        let repeated = powers.into_iter().flat_map(|(factor, count)| vec![factor; count]);
        let mut factors = repeated.collect_vec();
        let is_difference = |factor: &&mut Polynomial| factor.terms().any(|(_, c)| c.is_negative());
        if let Some(difference) =
            factors.iter_mut().rfind(is_difference).filter(|_| unit.is_negative())
        {
            (*difference, unit) = (difference.clone().negated(), -unit);
        }
        let number =
            (factors.is_empty() || !unit.abs().is_one()).then(|| pool.numeral(unit.abs(), sort));
        let written = factors.iter().map(|factor| match factor.terms().count() {
            1 => factor.to_term(pool, sort),
            _ => Sum::of(pool, factor, sort).to_term(pool, sort),
        });
        let product = joined(pool, Op::Mul, &number.into_iter().chain(written).collect_vec());
        if unit.is_negative() { &mut self.subtracted } else { &mut self.added }.extend(product);
    }

    pub fn to_term(&self, pool: &Pool, sort: Sort) -> Term {
        let subtract = |sum: Option<Term>, &part: &Term| match sum {
            None => Some(pool.fold(Op::Neg, &[part])),
            Some(sum) => Some(pool.make(Op::Sub, &[sum, part])),
        };
        let sum = self.subtracted.iter().fold(joined(pool, Op::Add, &self.added), subtract);
        sum.unwrap_or_else(|| pool.whole(0, sort))
    }
}

fn joined(pool: &Pool, op: Op, parts: &[Term]) -> Option<Term> {
    match parts {
        [] => None,
        [only] => Some(*only),
        _ => Some(pool.make(op, parts)),
    }
}

/// The number of names, numerals and unary minus signs that `term` is written with.
pub fn length(pool: &Pool, term: Term) -> usize {
    let (op, args) = pool.view(term);
    let own = usize::from(args.is_empty() || op == Op::Neg);
    own + args.iter().map(|&arg| length(pool, arg)).sum::<usize>()
}
