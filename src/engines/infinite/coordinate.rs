//! What a function of a template yields in one dimension, given the coordinates of its arguments.
//!
//! Among integers it is a small step from one of them, as in the paper. Where reals take part it
//! may also be scaled, lie between two of them, or have a corner. The midpoint `(x + y) / 2`, for
//! one, is the summand `x + y` with the factor 1/2 and the offset 0.

use itertools::Itertools;

use super::choices::Choices;
use super::grid::Grid;
use crate::logic::{Number, Op, Pool, Sort, Term, integer};

/// An offset, plus at most one of some terms over the inputs.
#[derive(Clone)]
pub struct Coordinate {
    offset: Term,
    summands: Vec<(Term, Summand)>,
    /// How the summand and the offset are scaled. Among integers they are not.
    scale: Option<Scale>,
}

/// How a coordinate is computed in the reals.
#[derive(Clone)]
struct Scale {
    /// If this is Int, the result is rounded down.
    axis: Sort,
    /// The offset is an integer, which is multiplied by this.
    unit: Number,
    /// The summand is multiplied by at most one of these.
    factors: Vec<(Term, Number)>,
}

/// A term over inputs, which are given by their positions.
#[derive(Clone, Copy)]
pub enum Summand {
    Plus(usize),
    Minus(usize),
    Sum(usize, usize),
    Difference(usize, usize),
    /// Three times the first, plus the second.
    Weighted(usize, usize),
    Abs(usize),
    MinusAbs(usize),
    /// The nearest number from -1 to 1, which lets an unbounded input lead into a bounded node.
    Clamped(usize),
    Distance(usize, usize),
    Greater(usize, usize),
    Lesser(usize, usize),
}

impl Coordinate {
    /// An integer that is at most `largest` away from zero or from one of `summands`.
    pub fn step(summands: Vec<Summand>, largest: Number, choices: &mut Choices) -> Coordinate {
        let offset = choices.integer(largest);
        Coordinate { offset, summands: choices.among(summands), scale: None }
    }

    /// A number of the sort `axis`, for inputs of the sorts `inputs`.
    pub fn scaled(
        axis: Sort,
        inputs: &[Sort],
        factors: &[Number],
        grid: &Grid,
        choices: &mut Choices,
    ) -> Coordinate {
        use Summand::*;
        let reals = inputs.iter().positions(|&input| input == Sort::REAL);
        let corners = reals.flat_map(|x| [Abs(x), MinusAbs(x), Clamped(x)]);
        let pairs = (0..inputs.len()).tuple_combinations().flat_map(|(x, y)| {
            let both_ways = [Difference, Weighted].map(|form| [form(x, y), form(y, x)]).concat();
            [Sum, Distance, Greater, Lesser].map(|form| form(x, y)).into_iter().chain(both_ways)
        });
        let singles = (0..inputs.len()).flat_map(|x| [Plus(x), Minus(x)]);
        let summands = singles.chain(corners).chain(pairs).collect();
        let factors = choices.among(if inputs.is_empty() { vec![] } else { factors.to_vec() });
        Coordinate {
            scale: Some(Scale { axis, unit: grid.unit.clone(), factors }),
            ..Coordinate::step(summands, &grid.largest / &grid.unit, choices)
        }
    }

    /// The coordinate for arguments with the coordinates `inputs`, in terms of the choices.
    pub fn at(&self, pool: &Pool, inputs: &[Term]) -> Term {
        let Some(Scale { axis, unit, factors }) = &self.scale else {
            let case = |&(choice, summand): &(Term, Summand)| {
                (choice, pool.add(summand.at(pool, inputs), self.offset))
            };
            return pool.cases(&self.summands.iter().map(case).collect_vec(), self.offset);
        };
        let real = |term: Term| pool.coerce(term, Sort::REAL);
        let times =
            |factor: &Number, term| pool.mul(pool.numeral(factor.clone(), Sort::REAL), term);
        let inputs = inputs.iter().copied().map(real).collect_vec();
        let summands =
            self.summands.iter().map(|(choice, summand)| (*choice, summand.at(pool, &inputs)));
        let summand = pool.cases(&summands.collect_vec(), pool.whole(0, Sort::REAL));
        let products = factors.iter().map(|(choice, factor)| (*choice, times(factor, summand)));
        let product = pool.cases(&products.collect_vec(), summand);
        let sum = pool.add(product, times(unit, real(self.offset)));
        if *axis == Sort::INT { pool.fold(Op::ToInt, &[sum]) } else { sum }
    }

    pub fn choices_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let factors = self.scale.iter_mut().flat_map(|scale| &mut scale.factors);
        let summands = self.summands.iter_mut().map(|summand| &mut summand.0);
        summands.chain(factors.map(|factor| &mut factor.0)).chain([&mut self.offset])
    }

    /// Conditions on the choices under which the coordinate is easier to read, the most wanted first.
    pub fn soft_constraints(&self, pool: &Pool) -> Vec<Term> {
        let Some(Scale { unit, factors, .. }) = &self.scale else { return vec![] };
        let is_offset = |n: i64| pool.eq(self.offset, pool.numeral(integer(n) / unit, Sort::INT));
        let is_scaled = pool.or(factors.iter().map(|factor| factor.0));
        let corners = self.summands.iter().filter(|(_, summand)| summand.has_corner());
        let has_corner = pool.or(corners.map(|summand| summand.0));
        vec![
            pool.not(has_corner),
            pool.not(is_scaled),
            is_offset(0),
            pool.or([-1, 0, 1].map(is_offset)),
        ]
    }
}

impl Summand {
    fn has_corner(self) -> bool {
        use Summand::*;
        matches!(self, Abs(_) | MinusAbs(_) | Clamped(_) | Distance(..) | Greater(..) | Lesser(..))
    }

    fn at(self, pool: &Pool, inputs: &[Term]) -> Term {
        let minus = |x: Term| pool.fold(Op::Neg, &[x]);
        let greater = |x: Term, y: Term| pool.ite(pool.lt(x, y), y, x);
        let lesser = |x: Term, y: Term| pool.ite(pool.lt(x, y), x, y);
        let abs = |x: Term| greater(x, minus(x));
        match self {
            Summand::Plus(x) => inputs[x],
            Summand::Minus(x) => minus(inputs[x]),
            Summand::Sum(x, y) => pool.add(inputs[x], inputs[y]),
            Summand::Difference(x, y) => pool.sub(inputs[x], inputs[y]),
            Summand::Weighted(x, y) => {
                pool.add(pool.mul(pool.whole(3, pool.sort(inputs[x])), inputs[x]), inputs[y])
            }
            Summand::Abs(x) => abs(inputs[x]),
            Summand::MinusAbs(x) => minus(abs(inputs[x])),
            Summand::Clamped(x) => {
                let one = pool.whole(1, pool.sort(inputs[x]));
                greater(minus(one), lesser(inputs[x], one))
            }
            Summand::Distance(x, y) => abs(pool.sub(inputs[x], inputs[y])),
            Summand::Greater(x, y) => greater(inputs[x], inputs[y]),
            Summand::Lesser(x, y) => lesser(inputs[x], inputs[y]),
        }
    }
}
