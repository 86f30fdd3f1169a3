//! The numbers that a template may use.
//!
//! They are finitely many, even among the reals. Otherwise counterexamples could lead the search
//! ever closer to a structure that it never reaches.
//!
//! If the only number of a problem is 1/3, and it has at most three real constants, then the
//! offsets are the multiples of 1/12 from -5 to 5.

use itertools::{Itertools, iproduct};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::logic::{Number, Op, Pool, Term, integer};

/// The gap between two numbers of the problem is divided into at least this many parts, which is
/// enough to put three points between them.
const FEWEST_DIVISIONS: usize = 4;
/// The factors are kept few, since each is a case wherever its function is applied.
const MOST_FACTORS: usize = 32;

/// Offsets and factors that suit the numbers of a problem.
#[derive(Clone)]
pub struct Grid {
    /// No offset has a greater absolute value.
    pub largest: Number,
    /// A real offset is a multiple of this.
    pub unit: Number,
    /// The factors besides 1 for a coordinate of a dense sort.
    pub ratios: Vec<Number>,
    /// The factors for a result of a numeric sort. They include the numbers of the problem.
    pub rates: Vec<Number>,
}

impl Grid {
    /// The grid for the numbers among `terms`, with room between any two for so many `constants`.
    pub fn of(pool: &Pool, terms: &[Term], constants: usize) -> Grid {
        let numbers = magnitudes(pool, terms.iter());
        let products = terms.iter().filter(|&&term| matches!(pool.op(term), Op::Mul | Op::Div));
        let multipliers = magnitudes(pool, products.flat_map(|&term| pool.args(term)));
        let divisors =
            numbers.iter().map(Number::denom).chain(multipliers.iter().map(Number::numer));
        let common = divisors.fold(1.into(), |common, divisor| divisor.lcm(&common));
        let divisions = (constants + 1).next_power_of_two().max(FEWEST_DIVISIONS);
        let largest = numbers.iter().sum::<Number>().ceil() + integer(4);

        // The step `x + (c - x)/4` multiplies x by 3/4, a factor that the problem never writes.
        let shares = multipliers.iter().map(|it| it.clone().min(it.recip()));
        let rests = shares.map(|share| integer(1) - share).collect_vec();
        let scalings = [integer(2)].into_iter().chain(multipliers).flat_map(|it| [it.recip(), it]);
        let ratios = factors(scalings.chain([integer(FEWEST_DIVISIONS).recip()]).chain(rests));
        let named = &numbers[..numbers.len().min(MOST_FACTORS)];
        let scaled = iproduct!(&ratios, named).map(|(ratio, number)| ratio * number);
        let pairs = named.iter().tuple_combinations();
        let joined = pairs.flat_map(|(a, b)| [(a + b) / integer(2), a + b, (a - b).abs()]);
        let plain = [largest.clone()].into_iter().chain(named.to_vec()).chain(ratios.clone());
        let rates = factors(plain.chain(scaled.interleave(joined)));
        Grid { largest, unit: integer(common * divisions).recip(), ratios, rates }
    }
}

/// The absolute values of the numerals among `terms`, without zero.
fn magnitudes<'t>(pool: &Pool, terms: impl Iterator<Item = &'t Term>) -> Vec<Number> {
    let numbers = terms.filter_map(|&term| pool.as_number(term));
    numbers.filter(|number| !number.is_zero()).map(Signed::abs).collect()
}

/// The first few different numbers of `all` that are neither 0 nor 1.
fn factors(all: impl Iterator<Item = Number>) -> Vec<Number> {
    all.filter(|it| !it.is_zero() && !it.is_one()).unique().take(MOST_FACTORS).collect()
}
