//! Functions of a number that go through known points: by straight lines, or by steps.
//!
//! ```text
//! table:  f(0) = 0, f(2) = 4, f(3) = 5
//! lines:  2*x below 2, and x + 2 from there on
//! ```

use itertools::Itertools;
use num_traits::{One, Signed};

use crate::engines::local::classes::class::{NeighbourOrder, Neighbours, Partial};
use crate::logic::{
    Definition, Extremum, Map, Number, Op, Polynomial, Pool, Sort, Term, integer, simplify,
};

/// A guess for a function in no class: straight lines through its points, continued outwards.
pub fn interpolate_freely(partial: &Partial) -> Option<Definition> {
    let pool = partial.pool;
    let parameters = pool.parameters_of(partial.symbol);
    let position = parameters.iter().rposition(|&parameter| pool.sort(parameter).is_numeric())?;
    let range =
        Neighbours { parameters, domain: Term::TRUE, order: NeighbourOrder::Argument(position) };
    partial.sort().is_numeric().then(|| interpolate(partial, &range, position, (None, None)))?
}

/// The least and the greatest slope that are allowed.
pub type Limits = (Option<Number>, Option<Number>);

/// Interpolates along the argument at `position`, separately for each value of the other arguments.
pub fn interpolate(
    partial: &Partial,
    range: &Neighbours,
    position: usize,
    limits: Limits,
) -> Option<Definition> {
    let &Partial { pool, model, .. } = partial;
    let (parameter, result) = (range.parameters[position], partial.sort());
    let (x, sort) = (model.carried(parameter), model.carrier(result));
    if sort == Sort::INT && pool.sort(x) != Sort::INT {
        return None;
    }
    let mut rows: Map<Term, Vec<(Number, Number)>> = Map::default();
    for (mut point, value) in range.inside(partial)? {
        let coordinate = model.carried(std::mem::replace(&mut point[position], parameter));
        let coordinate = pool.as_number(coordinate)?.clone();
        let row = pool.all_equal(&range.parameters, &point);
        rows.entry(row).or_default().push((coordinate, value));
    }
    let curve =
        |points: Vec<(Number, Number)>| Curve { pool, x, sort, limits: &limits }.through(points);
    let cases = rows.into_iter().map(|(row, points)| (row, curve(points))).collect_vec();
    let rule = pool.cases(&cases, curve(vec![Default::default()]));
    partial.with_rule(&range.parameters, pool.fold(Op::Cast(result), &[rule]))
}

/// The term `slope * x + offset`, of `sort`.
pub fn affine(pool: &Pool, x: Polynomial, slope: &Number, offset: Number, sort: Sort) -> Term {
    x.scaled(slope).plus(&Polynomial::constant(offset)).to_term(pool, sort)
}

/// The lines in the variable `x` with values of `sort`, whose slopes stay within `limits`.
pub struct Curve<'a> {
    pub pool: &'a Pool,
    pub x: Term,
    pub sort: Sort,
    pub limits: &'a Limits,
}

impl Curve<'_> {
    fn line(&self, (at, value): &(Number, Number), slope: &Number) -> Term {
        affine(self.pool, Polynomial::atom(self.x), slope, value - slope * at, self.sort)
    }

    pub fn through(&self, mut points: Vec<(Number, Number)>) -> Term {
        points.sort();
        let slope = |(a, b): (&(Number, Number), &(Number, Number))| (&b.1 - &a.1) / (&b.0 - &a.0);
        let slopes = points.iter().tuple_windows().map(slope).collect_vec();
        let outer = |nearest: Option<&Number>| match (nearest, self.limits) {
            (Some(slope), _) if self.sort == Sort::REAL || slope.is_integer() => slope.clone(),
            (_, (Some(lower), Some(upper))) if self.sort == Sort::REAL => {
                (lower + upper) / integer(2)
            }
            (_, (Some(lower), _)) if self.sort == Sort::INT => lower.clone(),
            (_, (Some(lower), _)) => lower + Number::one(),
            (_, (_, Some(upper))) => upper - Number::one(),
            _ => Number::default(),
        };
        let mut pieces = vec![self.line(&points[0], &outer(slopes.first()))];
        let segments = points.iter().tuple_windows().zip(&slopes);
        pieces.extend(segments.map(|((a, b), slope)| self.segment(a, b, slope)));
        pieces.push(self.line(&points[points.len() - 1], &outer(slopes.last())));
        let starts =
            points.into_iter().map(|(at, _)| self.pool.numeral(at, self.pool.sort(self.x)));
        piecewise(self.pool, self.x, pieces[0], starts.zip(pieces[1..].iter().copied()))
    }

    /// Between integers the slope may be fractional. The two whole slopes around it are allowed
    /// too, and a segment with one bend uses just those.
    fn segment(&self, left: &(Number, Number), right: &(Number, Number), slope: &Number) -> Term {
        if self.sort == Sort::REAL || slope.is_integer() {
            return self.line(left, slope);
        }
        let (slow, fast) = (self.line(left, &slope.floor()), self.line(right, &slope.ceil()));
        self.pool.ite(simplify(self.pool, self.pool.le(fast, slow)), slow, fast)
    }
}

/// A balanced tree of cases on `x`. Each of the `pieces` is a start and the term that applies from
/// there on, in ascending order. Below them all, `first` applies.
pub fn piecewise(
    pool: &Pool,
    x: Term,
    first: Term,
    pieces: impl Iterator<Item = (Term, Term)>,
) -> Term {
    fn tree(pool: &Pool, x: Term, pieces: &[(Term, Term)]) -> Term {
        let (left, right) = pieces.split_at(pieces.len() / 2);
        if left.is_empty() {
            right[0].1
        } else {
            pool.ite(pool.lt(x, right[0].0), tree(pool, x, left), tree(pool, x, right))
        }
    }
    let distinct = std::iter::once((x, first)).chain(pieces).dedup_by(|a, b| a.1 == b.1);
    tree(pool, x, &distinct.collect_vec())
}

/// A number that exceeds the distance between any two of the `known` ones, and from zero.
pub fn span(pool: &Pool, known: impl Iterator<Item = Term>, line: Sort) -> Option<Term> {
    let size = |term: Term| {
        let number =
            pool.as_number(term).or_else(|| pool.as_number(pool.fold(Op::Cast(line), &[term])));
        number.map(Signed::abs)
    };
    let largest =
        known.map(size).collect::<Option<Vec<_>>>()?.into_iter().max().unwrap_or_default();
    Some(pool.numeral(largest.ceil() * integer(2) + integer(1), line))
}

/// `term` on its line, moved down by `distance` for a meet and up for a join.
pub fn moved(pool: &Pool, term: Term, side: Extremum, distance: Term) -> Term {
    let (op, place) =
        (side.oriented(Op::Sub, Op::Add)[0], pool.fold(Op::Cast(pool.sort(distance)), &[term]));
    pool.fold(Op::Cast(pool.sort(term)), &[pool.fold(op, &[place, distance])])
}
