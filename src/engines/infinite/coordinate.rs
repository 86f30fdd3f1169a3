//! What a function of a template yields in one dimension, given the coordinates of its arguments.
//!
//! Among integers it is a small step from one of them, as in the paper. Where reals take part it
//! may also be scaled, lie between two of them, or have a corner.

use itertools::Itertools;

use super::choices::Choices;
use super::grid::Grid;
use crate::logic::{Number, Op, Pool, Sort, Term, integer};

/// An offset, plus at most one of some terms over the inputs.
#[derive(Clone)]
pub struct Coordinate {
    offset: Term,
    sources: Vec<(Term, Source)>,
    /// `None` among integers.
    scale: Option<Scale>,
}

/// How a coordinate is computed in the reals.
#[derive(Clone)]
struct Scale {
    /// If this is Int, the result is rounded down.
    axis: Sort,
    /// What the offset counts.
    unit: Number,
    /// The source is multiplied by at most one of these.
    factors: Vec<(Term, Number)>,
}

/// A term over inputs, which are given by their positions.
#[derive(Clone, Copy)]
pub enum Source {
    Plus(usize),
    Minus(usize),
    Sum(usize, usize),
    Difference(usize, usize),
    /// Three times the first, plus the second.
    Leaning(usize, usize),
    Size(usize),
    MinusSize(usize),
    /// The nearest number from -1 to 1, which lets an unbounded input lead into a bounded node.
    Clamped(usize),
    Distance(usize, usize),
    Greater(usize, usize),
    Lesser(usize, usize),
}

impl Coordinate {
    /// An integer that is at most `largest` away from zero or from one of `sources`.
    pub fn step(sources: Vec<Source>, largest: Number, choices: &mut Choices) -> Coordinate {
        Coordinate {
            offset: choices.integer(largest),
            sources: choices.among(sources),
            scale: None,
        }
    }

    /// A number of the sort `axis`, for inputs of the sorts `inputs`.
    pub fn scaled(
        axis: Sort,
        inputs: &[Sort],
        factors: &[Number],
        grid: &Grid,
        choices: &mut Choices,
    ) -> Coordinate {
        use Source::*;
        let reals = inputs.iter().positions(|&input| input == Sort::REAL);
        let sizes = reals.flat_map(|x| [Size(x), MinusSize(x), Clamped(x)]);
        let pairs = (0..inputs.len()).tuple_combinations().flat_map(|(x, y)| {
            let both_ways = [Difference, Leaning].map(|form| [form(x, y), form(y, x)]).concat();
            [Sum, Distance, Greater, Lesser].map(|form| form(x, y)).into_iter().chain(both_ways)
        });
        let singles = (0..inputs.len()).flat_map(|x| [Plus(x), Minus(x)]);
        let sources = singles.chain(sizes).chain(pairs).collect();
        let factors = choices.among(if inputs.is_empty() { vec![] } else { factors.to_vec() });
        Coordinate {
            scale: Some(Scale { axis, unit: grid.unit.clone(), factors }),
            ..Coordinate::step(sources, &grid.largest / &grid.unit, choices)
        }
    }

    pub fn at(&self, pool: &Pool, inputs: &[Term]) -> Term {
        let Some(Scale { axis, unit, factors }) = &self.scale else {
            let case = |&(choice, source): &(Term, Source)| {
                (choice, pool.add(source.at(pool, inputs), self.offset))
            };
            return pool.cases(&self.sources.iter().map(case).collect_vec(), self.offset);
        };
        let real = |term: Term| pool.coerce(term, Sort::REAL);
        let times =
            |factor: &Number, term| pool.mul(pool.numeral(factor.clone(), Sort::REAL), term);
        let inputs = inputs.iter().copied().map(real).collect_vec();
        let sources =
            self.sources.iter().map(|(choice, source)| (*choice, source.at(pool, &inputs)));
        let source = pool.cases(&sources.collect_vec(), pool.whole(0, Sort::REAL));
        let products = factors.iter().map(|(choice, factor)| (*choice, times(factor, source)));
        let product = pool.cases(&products.collect_vec(), source);
        let sum = pool.add(product, times(unit, real(self.offset)));
        if *axis == Sort::INT { pool.fold(Op::ToInt, &[sum]) } else { sum }
    }

    pub fn choices_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let factors = self.scale.iter_mut().flat_map(|scale| &mut scale.factors);
        let sources = self.sources.iter_mut().map(|source| &mut source.0);
        sources.chain(factors.map(|factor| &mut factor.0)).chain([&mut self.offset])
    }

    /// Conditions on the choices under which it is easier to read, the most wanted first.
    pub fn wishes(&self, pool: &Pool) -> Vec<Term> {
        let Some(Scale { unit, factors, .. }) = &self.scale else { return vec![] };
        let is_offset = |n: i64| pool.eq(self.offset, pool.numeral(integer(n) / unit, Sort::INT));
        let is_scaled = pool.or(factors.iter().map(|factor| factor.0));
        let corners = self.sources.iter().filter(|(_, source)| source.has_corner());
        let is_bent = pool.or(corners.map(|source| source.0));
        vec![
            pool.not(is_bent),
            pool.not(is_scaled),
            is_offset(0),
            pool.or([-1, 0, 1].map(is_offset)),
        ]
    }
}

impl Source {
    fn has_corner(self) -> bool {
        use Source::*;
        matches!(
            self,
            Size(_) | MinusSize(_) | Clamped(_) | Distance(..) | Greater(..) | Lesser(..)
        )
    }

    fn at(self, pool: &Pool, inputs: &[Term]) -> Term {
        let minus = |x: Term| pool.fold(Op::Neg, &[x]);
        let greater = |x: Term, y: Term| pool.ite(pool.lt(x, y), y, x);
        let lesser = |x: Term, y: Term| pool.ite(pool.lt(x, y), x, y);
        let size = |x: Term| greater(x, minus(x));
        match self {
            Source::Plus(x) => inputs[x],
            Source::Minus(x) => minus(inputs[x]),
            Source::Sum(x, y) => pool.add(inputs[x], inputs[y]),
            Source::Difference(x, y) => pool.sub(inputs[x], inputs[y]),
            Source::Leaning(x, y) => {
                pool.add(pool.mul(pool.whole(3, pool.sort(inputs[x])), inputs[x]), inputs[y])
            }
            Source::Size(x) => size(inputs[x]),
            Source::MinusSize(x) => minus(size(inputs[x])),
            Source::Clamped(x) => {
                let one = pool.whole(1, pool.sort(inputs[x]));
                greater(minus(one), lesser(inputs[x], one))
            }
            Source::Distance(x, y) => size(pool.sub(inputs[x], inputs[y])),
            Source::Greater(x, y) => greater(inputs[x], inputs[y]),
            Source::Lesser(x, y) => lesser(inputs[x], inputs[y]),
        }
    }
}
