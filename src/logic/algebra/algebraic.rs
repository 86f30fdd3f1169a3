//! Real algebraic numbers for people: as a decimal, and as a radical where there is a simple one.
//!
//! The second real root of `x^2 - 20` is written as follows.
//!
//! ```text
//! decimal   4.47214     by bisection, counting the roots below each midpoint with a Sturm chain
//! radical   2*sqrt(5)   by the formula for x^n = c, with the square 4 taken out of the root
//! ```

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::logic::arithmetic::Polynomial;
use crate::logic::terms::{Number, Op, Pool, Term, integer};

/// The interval of a root is halved until it is this many times smaller than the root. That is
/// finer than the 53 bits of an `f64`.
const PRECISION: u64 = 1 << 60;
/// Powers are taken out from under a root by trial division up to this base. A larger one stays
/// inside, which is correct and only less readable.
const LARGEST_BASE: u32 = 10_000;

/// An irrational root of a polynomial with rational coefficients.
#[derive(Clone, Debug)]
pub struct Algebraic {
    variable: Term,
    polynomial: Polynomial,
    /// Its position among the real roots, from 1, and their number.
    position: usize,
    count: usize,
    pub approximation: f64,
}

/// A number written with roots. Its approximate value tells which root of the polynomial it is.
#[derive(Clone)]
struct Radical {
    text: String,
    value: f64,
}

impl Algebraic {
    /// The number that an [`Op::Root`] is, by Sturm's theorem and bisection.
    pub fn of(pool: &Pool, root: Term) -> Option<Algebraic> {
        let (Op::Root(index), &[variable, body]) = pool.view(root) else { return None };
        let polynomial = Polynomial::of(pool, body);
        let mut chain = vec![polynomial.clone(), polynomial.derivative(variable)];
        while let [.., before, last] = &chain[..]
            && !last.is_zero()
        {
            chain.push(before.divided_by(last).1.negated());
        }
        let chain: Vec<Vec<Number>> =
            chain.iter().map(|p| numbers(p, variable)).collect::<Option<_>>()?;
        let changes = |point: &Number| {
            let values =
                chain.iter().map(|p| p.iter().rfold(Number::zero(), |sum, c| sum * point + c));
            values.filter(|value| !value.is_zero()).map(|value| value.is_positive()).dedup().count()
        };
        let leading = chain[0].last().filter(|leading| !leading.is_zero())?;
        let mut high: Number = chain[0].iter().map(|c| (c / leading).abs()).sum();
        let mut low = -&high;
        let (position, count) = (index as usize, changes(&low) - changes(&high));
        let wanted = changes(&low).checked_sub(position)?;
        while (&high - &low) * integer(PRECISION) > high.abs().max(integer(PRECISION).pow(-4)) {
            let middle = (&low + &high) / integer(2);
            if changes(&middle) <= wanted { high = middle } else { low = middle }
        }
        Some(Algebraic { variable, polynomial, position, count, approximation: high.to_f64()? })
    }

    /// The number as a radical, such as `2*sqrt(5) - 1`. One is found if the polynomial is, after a
    /// shift, of degree one or two in a power of its variable, or a cubic with one real root.
    pub fn radical(&self) -> Option<String> {
        let (x, coefficients) = (self.variable, numbers(&self.polynomial, self.variable)?);
        let [.., second, leading] = &coefficients[..] else { return None };
        let shift = -second / (leading * integer(coefficients.len() - 1));
        let moved = Polynomial::atom(x).plus(&Polynomial::constant(shift.clone()));
        let centred = coefficients.iter().rfold(Polynomial::default(), |sum, coefficient| {
            sum.times(&moved).plus(&Polynomial::constant(coefficient / leading))
        });
        let mut roots = roots(&numbers(&centred, x)?);
        roots.sort_by(|a, b| a.value.total_cmp(&b.value));
        // The order tells which root this is, if rounding can neither have lost one nor swapped two.
        let is_apart = |(a, b): (&Radical, &Radical)| b.value - a.value > 1e-6 * a.value.abs();
        let is_clear = roots.len() == self.count && roots.iter().tuple_windows().all(is_apart);
        let root = roots.get(self.position.checked_sub(1)?).filter(|_| is_clear)?;
        Some(root.clone().plus(&shift).text)
    }
}

/// The coefficients from the constant one up, if `variable` is the only atom.
fn numbers(polynomial: &Polynomial, variable: Term) -> Option<Vec<Number>> {
    polynomial.coefficients(variable).iter().map(Polynomial::as_constant).collect()
}

/// Real roots of a polynomial whose leading coefficient is one, and whose next is zero.
fn roots(coefficients: &[Number]) -> Vec<Radical> {
    let degrees = coefficients.iter().positions(|coefficient| !coefficient.is_zero());
    let step = degrees.fold(0, num_integer::gcd).max(1);
    let half = |number: &Number| number / integer(2);
    // The roots of `y*y + q*y + r`, by their mean and their product.
    let pair = |mean: Number, product: &Number| {
        let spread = Radical::of_number(&(&mean * &mean - product), 2);
        [spread.clone(), spread.negated()].map(|root| root.plus(&mean))
    };
    let positive = match &coefficients.iter().step_by(step).collect_vec()[..] {
        [constant, _] => vec![Radical::of_number(&-*constant, step)],
        [constant, linear, _] => pair(-half(linear), constant).map(|y| y.root(step)).to_vec(),
        // Cardano's formula.
        [constant, linear, _, _] if step == 1 => {
            let [u, v] = pair(-half(constant), &-(*linear / integer(3)).pow(3)).map(|y| y.root(3));
            vec![Radical { text: format!("{} + {}", u.text, v.text), value: u.value + v.value }]
        }
        _ => vec![],
    };
    let negative = positive.iter().filter(|_| step % 2 == 0).map(Radical::negated).collect_vec();
    positive.into_iter().chain(negative).filter(|root| root.value.is_finite()).collect()
}

impl Radical {
    /// The root of a rational number, with a whole number under it that is as small as can be.
    fn of_number(number: &Number, degree: usize) -> Radical {
        let mut inside = number.numer() * number.denom().pow(degree as u32 - 1);
        let mut taken = BigInt::one();
        for base in (2..=LARGEST_BASE).map(BigInt::from) {
            let power = base.pow(degree as u32);
            while !inside.is_zero() && (&inside % &power).is_zero() {
                (inside, taken) = (inside / &power, taken * &base);
            }
        }
        let (taken, outside) = Number::new(taken, number.denom().clone()).into_raw();
        let bare = Radical { text: inside.to_string(), value: inside.to_f64().unwrap_or(f64::NAN) };
        let Radical { mut text, value } = bare.root(degree);
        if !taken.is_one() {
            text = format!("{taken}*{text}");
        }
        if !outside.is_one() {
            text = format!("{text}/{outside}");
        }
        Radical { text, value: value * Number::new(taken, outside).to_f64().unwrap_or(f64::NAN) }
    }

    fn root(&self, degree: usize) -> Radical {
        let text = match degree {
            2 => format!("sqrt({})", self.text),
            3 => format!("cbrt({})", self.text),
            _ => format!("root({degree}, {})", self.text),
        };
        let sign = if degree % 2 == 1 { self.value.signum() } else { 1.0 };
        Radical { text, value: sign * (sign * self.value).powf(1.0 / degree as f64) }
    }

    /// The negation. This only puts a sign in front of the text, so that must not be a sum.
    fn negated(&self) -> Radical {
        Radical { text: format!("-{}", self.text), value: -self.value }
    }

    fn plus(self, number: &Number) -> Radical {
        let text = match self.text.strip_prefix('-') {
            _ if number.is_zero() => self.text,
            Some(size) => format!("{number} - {size}"),
            None if number.is_negative() => format!("{} - {}", self.text, number.abs()),
            None => format!("{number} + {}", self.text),
        };
        Radical { text, value: self.value + number.to_f64().unwrap_or(f64::NAN) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Sort;

    fn root(index: u32, coefficients: &[i64]) -> Algebraic {
        let pool = Pool::default();
        let x = pool.variable("x", Sort::REAL);
        let polynomial = coefficients.iter().fold(Polynomial::default(), |sum, &coefficient| {
            sum.times(&Polynomial::atom(x)).plus(&Polynomial::whole(coefficient))
        });
        let root = pool.bind(Op::Root(index), &[x], polynomial.to_term(&pool, Sort::REAL));
        Algebraic::of(&pool, root).unwrap()
    }

    #[test]
    fn roots_are_written_as_radicals_and_decimals() {
        for (index, coefficients, radical, decimal) in [
            (2, &[1, 0, -20][..], Some("2*sqrt(5)"), "4.47214"),
            (1, &[1, -1, -1], Some("1/2 - sqrt(5)/2"), "-0.61803"),
            (2, &[1, 20, -1000], Some("10*sqrt(11) - 10"), "23.16625"),
            (2, &[3, 0, -1], Some("sqrt(3)/3"), "0.57735"),
            (1, &[1, 0, 0, -16], Some("2*cbrt(2)"), "2.51984"),
            (3, &[1, 0, -4, 0, 2], Some("sqrt(2 - sqrt(2))"), "0.76537"),
            (1, &[1, 0, 3, -2], Some("cbrt(1 + sqrt(2)) + cbrt(1 - sqrt(2))"), "0.59607"),
            (2, &[1, 1_000_000_000, -1], Some("sqrt(250000000000000001) - 500000000"), "0.00000"),
            (
                1,
                &[1, -2_000_000_000, 999_999_999_999_999_998],
                Some("1000000000 - sqrt(2)"),
                "999999998.58579",
            ),
            (3, &[1, 0, -3, 1], None, "1.53209"),
            (1, &[1, 0, 0, 0, -1, -1], None, "1.16730"),
        ] {
            let number = root(index, coefficients);
            assert_eq!(format!("{:.5}", number.approximation), decimal);
            assert_eq!(number.radical().as_deref(), radical);
        }
    }
}
