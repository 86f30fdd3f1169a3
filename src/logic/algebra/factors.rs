//! Polynomials in several variables: division, common divisors and factors.
//!
//! A polynomial is read as one in a chosen variable, whose coefficients are polynomials in the
//! others. The factoring is partial. It finds every factor that lacks some variable, the repeated
//! ones, and those of a quadratic in a power of a variable. Physical formulas seldom have others.
//!
//! ```text
//! a*x^2 - a*y^2
//!   = a * (x^2 - y^2)         a divides every term
//!   = a * (x - y) * (x + y)   the rest is a quadratic in x whose discriminant is a square
//! ```

use itertools::Itertools;
use num_traits::Signed;

use crate::logic::arithmetic::{Comparison, Polynomial, Relation};
use crate::logic::terms::{Number, Pool, Term, integer};

/// Remainders can grow without bound, so the search for a common divisor ends at this many terms.
const LARGEST_REMAINDER: usize = 150;

/// A polynomial as a number times powers of others, which have coprime whole coefficients.
#[derive(Clone, Debug)]
pub struct Factors {
    pub unit: Number,
    pub powers: Vec<(Polynomial, usize)>,
}

impl Polynomial {
    /// The literal that compares this polynomial with zero.
    pub fn compared(&self, pool: &Pool, relation: Relation) -> Term {
        Comparison { polynomial: self.clone(), relation }.to_term(pool)
    }
    /// The quotient and the remainder, of which no term is a multiple of the divisor's leading one.
    pub fn divided_by(&self, divisor: &Polynomial) -> (Polynomial, Polynomial) {
        let (mut quotient, mut rest) = (Polynomial::default(), self.clone());
        let Some(leading) = divisor.leading_term() else { return (quotient, rest) };
        loop {
            let multiples = rest.terms().filter_map(|term| Some((term.0, ratio(term, leading)?)));
            let Some((_, step)) = multiples.max_by_key(|&(atoms, _)| rank(atoms)) else {
                return (quotient, rest);
            };
            rest = rest.minus(&step.times(divisor));
            quotient = quotient.plus(&step);
        }
    }

    pub fn factors(&self) -> Factors {
        let mut powers: Vec<(Polynomial, usize)> = vec![];
        let mut pending = vec![self.normalised()];
        while let Some(part) = pending.pop() {
            if part.as_constant().is_some() {
                continue;
            }
            match (part.proper_divisor(), powers.iter_mut().find(|power| power.0 == part)) {
                (Some(divisor), _) => {
                    pending.extend([part.divided_by(&divisor).0.normalised(), divisor.normalised()])
                }
                (None, Some((_, count))) => *count += 1,
                (None, None) => powers.push((part, 1)),
            }
        }
        powers.sort_by_key(|(factor, _)| (factor.terms().count(), factor.atoms().collect_vec()));
        let leading = powers.iter().map(|(factor, count)| factor.leading().pow(*count as i32));
        Factors { unit: self.leading() / leading.product::<Number>(), powers }
    }

    fn leading_term(&self) -> Option<(&[Term], &Number)> {
        self.terms().max_by_key(|&(atoms, _)| rank(atoms))
    }

    fn leading(&self) -> Number {
        self.leading_term().map(|(_, coefficient)| coefficient.clone()).unwrap_or_default()
    }

    /// The multiple with coprime whole coefficients, of which the leading one is positive.
    fn normalised(&self) -> Polynomial {
        self.clone().scaled(&(self.leading().signum() / self.numeric_content()))
    }

    pub fn is_linear(&self) -> bool {
        self.monomials().all(|(atoms, _)| atoms.len() == 1)
    }

    /// A divisor that is neither a number nor a multiple of this polynomial, if one is found.
    fn proper_divisor(&self) -> Option<Polynomial> {
        if self.is_linear() {
            return None;
        }
        let is_proper = |divisor: &Polynomial| {
            divisor.as_constant().is_none() && divisor.normalised() != self.normalised()
        };
        let variables = self.atoms().unique().collect_vec();
        let is_common = |&&variable: &&Term| self.terms().all(|term| term.0.contains(&variable));
        let lowest = *variables.iter().min_by_key(|&&variable| self.degree_in(variable))?;
        let primitive = |part: Polynomial| part.divided_by(&part.content(lowest)).0;
        let exponents = self.terms().map(|term| term.0.iter().filter(|&&x| x == lowest).count());
        let step = exponents.fold(0, num_integer::gcd);
        let power = |exponent| Polynomial::atom(lowest).power(exponent);
        let by_degree =
            || match &self.coefficients(lowest).into_iter().step_by(step).collect_vec()[..] {
                [_, _] if step == 1 => None,
                [c, a] => {
                    let root = c.times(a).negated().square_root().filter(|_| step % 2 == 0)?;
                    Some(primitive(a.times(&power(step / 2)).plus(&root)))
                }
                [c, b, a] => {
                    let discriminant = b.times(b).minus(&Polynomial::whole(4).times(a).times(c));
                    let twice = Polynomial::product([&Polynomial::whole(2), a, &power(step)]);
                    Some(primitive(twice.plus(b).plus(&discriminant.square_root()?)))
                }
                _ => Some(self.common_divisor(&self.derivative(lowest))),
            };
        (variables.iter().filter(is_common).map(|&variable| Polynomial::atom(variable)))
            .chain(variables.iter().map(|&variable| self.content(variable)))
            .chain(std::iter::once_with(by_degree).flatten())
            .find(|divisor| is_proper(divisor) && self.divided_by(divisor).1.is_zero())
    }

    /// A common divisor of the coefficients of the powers of `variable`.
    fn content(&self, variable: Term) -> Polynomial {
        let coefficients = self.coefficients(variable).into_iter();
        coefficients
            .sorted_by_key(|coefficient| coefficient.terms().count())
            .fold(Polynomial::default(), |divisor, next| divisor.common_divisor(&next))
    }

    /// A common divisor, by Euclid's algorithm. It is the greatest one unless the remainders grow
    /// too large.
    fn common_divisor(&self, other: &Polynomial) -> Polynomial {
        if self.is_zero() || other.is_zero() {
            return self.clone().plus(other).normalised();
        }
        let shared = self.atoms().filter(|&atom| other.degree_in(atom) > 0);
        let Some(variable) = shared.min_by_key(|&atom| self.degree_in(atom)) else {
            return Polynomial::whole(1);
        };
        let primitive = |part: &Polynomial| part.divided_by(&part.content(variable)).0.normalised();
        let (mut dividend, mut divisor) = (primitive(other), primitive(self));
        while !divisor.is_zero() {
            if divisor.terms().count().max(dividend.terms().count()) > LARGEST_REMAINDER {
                return Polynomial::whole(1);
            }
            let rest = dividend.pseudo_remainder(&divisor, variable);
            (dividend, divisor) = (divisor, primitive(&rest));
        }
        let content = self.content(variable).common_divisor(&other.content(variable));
        let divides = |part: &&Polynomial| part.divided_by(&dividend).1.is_zero();
        if [self, other].iter().all(divides) { dividend.times(&content) } else { content }
    }

    /// The remainder of a multiple of this polynomial, chosen so that no fraction arises.
    fn pseudo_remainder(&self, divisor: &Polynomial, variable: Term) -> Polynomial {
        let (degree, mut rest) = (divisor.degree_in(variable), self.clone());
        let leading = divisor.coefficients(variable).swap_remove(degree);
        while let Some(gap) = rest.degree_in(variable).checked_sub(degree)
            && !rest.is_zero()
        {
            let top = rest.coefficients(variable).swap_remove(degree + gap);
            let step = top.times(&Polynomial::atom(variable).power(gap));
            rest = rest.times(&leading).minus(&step.times(divisor));
        }
        rest
    }

    /// The polynomial whose square this is, found term by term from the leading one.
    fn square_root(&self) -> Option<Polynomial> {
        let Some((atoms, coefficient)) = self.leading_term() else {
            return Some(Polynomial::default());
        };
        let half = atoms.iter().copied().step_by(2).collect_vec();
        let size = Number::new(coefficient.numer().abs().sqrt(), coefficient.denom().sqrt());
        let mut root = Polynomial::default();
        root.add_monomial(half.clone(), &size);
        let (twice, mut last) = (size * integer(2), half.clone());
        for _ in 0..LARGEST_REMAINDER {
            let rest = self.clone().minus(&root.times(&root));
            let Some(top) = rest.leading_term() else { return Some(root) };
            let step = ratio(top, (&half, &twice))?;
            let atoms = step.atoms().collect_vec();
            if rank(&atoms) >= rank(&last) {
                return None;
            }
            (root, last) = (root.plus(&step), atoms);
        }
        None
    }
}

/// An order of monomials that multiplication keeps: by degree, and then by the sorted atoms.
fn rank(atoms: &[Term]) -> (usize, &[Term]) {
    (atoms.len(), atoms)
}

/// The first term divided by the second, if that leaves a polynomial.
fn ratio(dividend: (&[Term], &Number), divisor: (&[Term], &Number)) -> Option<Polynomial> {
    let mut atoms = dividend.0.to_vec();
    for atom in divisor.0 {
        atoms.remove(atoms.iter().position(|other| other == atom)?);
    }
    let mut quotient = Polynomial::default();
    quotient.add_monomial(atoms, &(dividend.1 / divisor.1));
    Some(quotient)
}

impl Comparison {
    /// The same condition in terms of the signs of the factors. So `x*y < 0` says that one of `x`
    /// and `y` is negative and the other positive.
    pub fn by_factors(&self, pool: &Pool) -> Term {
        let Factors { unit, powers } = self.polynomial.factors();

        if powers.is_empty() {
            return self.to_term(pool);
        }
        let is_ordering = matches!(self.relation, Relation::Le | Relation::Lt);
        let (odd, even): (Vec<_>, Vec<_>) =
            powers.iter().partition(|(_, count)| is_ordering && count % 2 == 1);
        let vanishes = pool.or(even.iter().map(|(factor, _)| factor.compared(pool, Relation::Eq)));
        let (mut below, mut above) = (unit.is_negative().into(), unit.is_positive().into());
        for (factor, _) in odd {
            let [low, high] = [factor.clone(), factor.clone().negated()]
                .map(|side| side.compared(pool, self.relation));
            let either = |a, b| pool.or([pool.and([a, high]), pool.and([b, low])]);
            (below, above) = (either(below, above), either(above, below));
        }
        match self.relation {
            Relation::Eq => vanishes,
            Relation::Ne => pool.not(vanishes),
            Relation::Le => pool.or([below, vanishes]),
            Relation::Lt => pool.and([below, pool.not(vanishes)]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Sort;

    /// A polynomial of degree one in its first variable, with a constant coefficient there.
    fn irreducible(rng: &mut fastrand::Rng, own: Term, others: &[Term]) -> Polynomial {
        let mut polynomial = Polynomial::atom(own).scaled(&integer(rng.i32(1..4)));
        for _ in 0..rng.usize(..3) {
            let atoms = (0..rng.usize(..3)).map(|_| others[rng.usize(..others.len())]);
            polynomial.add_monomial(atoms.sorted().collect(), &integer(rng.i32(-3..4)));
        }
        polynomial
    }

    #[test]
    fn products_are_split_into_their_factors() {
        let pool = Pool::default();
        let [x, y, a, b] = ["x", "y", "a", "b"].map(|name| pool.fresh_constant(name, Sort::REAL));
        for seed in 0..300 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let repeated = irreducible(rng, y, &[a, b]);
            let mut parts = vec![irreducible(rng, x, &[a, b]), irreducible(rng, x, &[a, b])];
            parts.extend(std::iter::repeat_n(repeated, rng.usize(..4)));
            let product = Polynomial::product(&parts).scaled(&integer(-2));

            let Factors { unit, powers } = product.factors();
            let found = powers.iter().map(|(factor, count)| factor.power(*count)).collect_vec();
            assert_eq!(Polynomial::product(&found).scaled(&unit), product, "seed {seed}");
            assert_eq!(powers.iter().map(|power| power.1).sum::<usize>(), parts.len(), "{seed}");
        }
    }

    #[test]
    fn the_signs_of_the_factors_give_that_of_the_product() {
        let pool = Pool::default();
        let [x, a] = ["x", "a"].map(|name| pool.fresh_constant(name, Sort::REAL));
        for seed in 0..100 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let parts = [(x, a), (a, x), (x, a)]
                .map(|(own, other)| irreducible(rng, own, &[other]).power(rng.usize(..3)));
            let polynomial = Polynomial::product(&parts).scaled(&integer(rng.i32(-1..2)));
            for relation in [Relation::Le, Relation::Lt, Relation::Eq, Relation::Ne] {
                let comparison = Comparison { polynomial: polynomial.clone(), relation };
                let (plain, split) = (comparison.to_term(&pool), comparison.by_factors(&pool));
                for point in itertools::iproduct!(-2..3, -2..3) {
                    let values = [(x, point.0), (a, point.1)]
                        .map(|(variable, value)| (variable, pool.whole(value, Sort::REAL)));
                    assert_eq!(pool.replace(split, values), pool.replace(plain, values), "{seed}");
                }
            }
        }
    }
}
