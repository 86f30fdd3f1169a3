//! Extends a finite injective table on the numbers, within bounds that hold on intervals.
//!
//! The known points and the ends of the guards cut the line into segments, on each of which the
//! bounds are fixed. Each segment then gets values that no other has. Among the reals any gap will
//! do. Among the integers the segments with the lowest upper bound choose first, and that may fail.
//!
//! ```text
//! bounds:   1 <= x and x <= 3 -> 1 <= f(x) and f(x) <= 3
//! table:    f(2) = 1
//! filling:  f(1) and f(3) get the free values 2 and 3
//! ```

use itertools::Itertools;
use num_traits::{One, Signed};

use crate::engines::local::classes::completions::curves::affine;
use crate::engines::local::classes::one_point::bounds::Guarded;
use crate::logic::{Bound, Model, Number, Op, Polynomial, Pool, Side, Sort, Table, Term, integer};

/// Where a function of `x` is injective, and its bounds.
pub struct InjectiveFilling {
    x: Term,
    domain: Term,
    bounds: Vec<Guarded>,
    /// The terms at which the domain or a guard may change its truth.
    cuts: Vec<Term>,
}

/// The numbers from one to another. They lack an end where they go on for ever.
type Range = [Option<Number>; 2];

/// A range of points outside the table that all have the same bounds. It includes its ends if it is
/// one of integers or a single real, and otherwise it is open.
struct Segment {
    points: Range,
    is_injective: bool,
    values: Range,
}

impl InjectiveFilling {
    /// `None` unless the bounds are ground, and the guards compare `x` with ground terms.
    pub fn new(pool: &Pool, x: Term, domain: Term, bounds: Vec<Guarded>) -> Option<Self> {
        let is_fixed =
            |(_, bound): &Guarded| bound.side != Side::Exactly && pool.is_ground(bound.term);
        (!bounds.is_empty() && bounds.iter().all(is_fixed)).then_some(())?;
        let guards = bounds.iter().map(|bound| bound.0).chain([domain]);
        let atoms =
            guards.flat_map(|guard| pool.atoms(guard)).filter(|&atom| !pool.is_ground(atom));
        let cut = |atom: Term| {
            Bound::of(pool, atom, x).map(|bound| bound.term).filter(|&term| pool.is_ground(term))
        };
        let cuts = atoms.map(cut).collect::<Option<_>>()?;
        Some(InjectiveFilling { x, domain, bounds, cuts })
    }

    /// The rule for the points outside `table`, with values of `sort`.
    pub fn around(&self, model: &Model, table: &Table, sort: Sort) -> Option<Term> {
        let pool = &*model.pool;
        let mut segments = self.segments(model, table)?;
        let taken = table.values().map(|&value| pool.as_number(value).cloned());
        let mut free = FreeValues {
            pool,
            x: self.x,
            taken: taken.map(|value| Some([value.clone(), Some(value?)])).collect::<Option<_>>()?,
        };
        segments.sort_by_key(|segment| {
            (segment.points.contains(&None), segment.values[1].is_none(), segment.values[1].clone())
        });
        let mut cases = vec![];
        for segment in &segments {
            let rule = match (segment.is_injective, sort) {
                (false, _) => pool.numeral(inner(&segment.values, sort), sort),
                (true, Sort::INT) => free.integers(segment)?,
                (true, _) => free.reals(segment)?,
            };
            cases.push((self.within(pool, &segment.points), rule));
        }
        Some(pool.cases(&cases, pool.whole(0, sort)))
    }

    fn within(&self, pool: &Pool, [from, to]: &Range) -> Term {
        let is_closed = pool.sort(self.x) == Sort::INT || from == to;
        let below =
            |low: Term, high: Term| if is_closed { pool.le(low, high) } else { pool.lt(low, high) };
        let numeral = |number: &Number| pool.numeral(number.clone(), pool.sort(self.x));
        let from = from.iter().map(|from| below(numeral(from), self.x));
        pool.and(from.chain(to.iter().map(|to| below(self.x, numeral(to)))))
    }

    fn segments(&self, model: &Model, table: &Table) -> Option<Vec<Segment>> {
        let (pool, mut evaluator, sort) = (&model.pool, model.evaluator(), model.pool.sort(self.x));
        let cuts = self.cuts.iter().chain(table.keys().flatten());
        let cuts = cuts.map(|&cut| pool.as_number(evaluator.evaluate(cut)).cloned());
        let cuts =
            cuts.collect::<Option<Vec<_>>>()?.into_iter().sorted().dedup().map(Some).collect_vec();
        let step = integer(u8::from(sort == Sort::INT));
        let ends = [None].into_iter().chain(cuts.iter().cloned()).chain([None]);
        let between = ends
            .tuple_windows()
            .map(|(from, to)| [from.map(|from| from + &step), to.map(|to| to - &step)]);
        let mut segments = vec![];
        for points in between.chain(cuts.iter().map(|cut| [cut.clone(), cut.clone()])) {
            let sample = pool.numeral(inner(&points, sort), sort);
            if matches!(&points, [Some(from), Some(to)] if from > to)
                || table.contains_key([sample].as_slice())
            {
                continue;
            }
            let mut value = |term: Term| evaluator.value_in(term, &mut vec![(self.x, sample)]);
            let mut values: Range = [None, None];
            for (guard, bound) in &self.bounds {
                if value(*guard)? == Term::TRUE {
                    let limit = pool.as_number(value(bound.term)?)?.clone();
                    let (position, tighter): (_, fn(_, _) -> _) =
                        if bound.side == Side::Lower { (0, Ord::max) } else { (1, Ord::min) };
                    values[position] =
                        values[position].take().into_iter().chain([limit]).reduce(tighter);
                }
            }
            let is_injective = value(self.domain)? == Term::TRUE;
            segments.push(Segment { points, is_injective, values });
        }
        Some(segments)
    }
}

/// A number of `sort` within `range`, and among the reals strictly so if it can be.
fn inner(range: &Range, sort: Sort) -> Number {
    match range {
        [Some(low), Some(_)] if sort == Sort::INT => low.clone(),
        [Some(low), Some(high)] => (low + high) / integer(2),
        [Some(low), None] => low + Number::one(),
        [None, Some(high)] => high - Number::one(),
        [None, None] => Number::default(),
    }
}

/// Hands out values that neither the table nor an earlier segment has.
struct FreeValues<'a> {
    pool: &'a Pool,
    x: Term,
    /// Finite ranges, with their ends.
    taken: Vec<Range>,
}

impl FreeValues<'_> {
    fn line(&self, slope: &Number, offset: Number, sort: Sort) -> Term {
        affine(self.pool, Polynomial::atom(self.x), slope, offset, sort)
    }

    /// The first gap within `values` that is not taken. Its ends are `step` away from what is.
    fn first_gap(&self, values: &Range, step: &Number) -> Range {
        let mut gap = values.clone();
        let taken = self.taken.iter().filter_map(|[from, to]| from.as_ref().zip(to.as_ref()));
        for (from, to) in taken.sorted() {
            match &gap[0] {
                Some(start) if start >= from => gap[0] = Some(start.clone().max(to + step)),
                _ => {
                    gap[1] = gap[1].take().into_iter().chain([from - step]).min();
                    break;
                }
            }
        }
        gap
    }

    /// Maps a segment into the middle of a gap, by a line or, if it is unbounded, by a hyperbola.
    fn reals(&mut self, Segment { points, values, .. }: &Segment) -> Option<Term> {
        let (pool, gap) = (self.pool, self.first_gap(values, &Number::default()));
        let middle = inner(&gap, Sort::REAL);
        let radius = (gap[0].as_ref().map_or(Number::one(), |low| &middle - low)) / integer(2);
        (radius.is_positive() || points[0].is_some() && points[0] == points[1]).then_some(())?;
        self.taken.push([Some(&middle - &radius), Some(&middle + &radius)]);
        let real = |number: Number| pool.numeral(number, Sort::REAL);
        let hyperbola = |start: &Number, sign: i64| {
            let distance =
                self.line(&integer(sign), Number::one() - start * integer(sign), Sort::REAL);
            let offset = pool.fold(Op::Div, &[real(&radius * integer(sign)), distance]);
            pool.add(real(middle.clone()), offset)
        };
        Some(match points {
            [Some(from), Some(to)] => {
                let slope = &radius / (to - from + Number::one());
                self.line(&slope, &middle - &slope * from, Sort::REAL)
            }
            [Some(from), None] => hyperbola(from, 1),
            [None, Some(to)] => hyperbola(to, -1),
            [None, None] => {
                let is_negative = pool.lt(self.x, pool.whole(0, pool.sort(self.x)));
                let [left, right] = [-1, 1].map(|sign| hyperbola(&Number::default(), sign));
                pool.ite(is_negative, left, right)
            }
        })
    }

    /// A finite segment takes the least values that are free. An endless one takes values far
    /// out: the odd ones where it goes on upwards, and the even ones where it goes on downwards.
    fn integers(&mut self, Segment { points, values, .. }: &Segment) -> Option<Term> {
        let (pool, one) = (self.pool, Number::one());
        let [Some(from), Some(to)] = points else {
            let ends = self.taken.iter().chain([values, points]).flatten().flatten();
            return self.far_out(points, values, ends.map(Signed::abs).max().unwrap_or_default());
        };
        let (mut next, mut cases) = (from.clone(), vec![]);
        let mut values = values.clone();
        if values[0].is_none() {
            let ends = self.taken.iter().chain([&values]).flatten().flatten();
            let lowest = ends.min().cloned().unwrap_or_default();
            values[0] = Some(lowest - (to - from) - &one);
        }
        while next <= *to {
            let [Some(start), end] = self.first_gap(&values, &one) else { return None };
            let last = end.map_or(to.clone(), |end| to.clone().min(&next + end - &start));
            (last >= next).then_some(())?;
            let applies = pool.le(self.x, pool.numeral(last.clone(), Sort::INT));
            cases.push((applies, self.line(&one, &start - &next, Sort::INT)));
            self.taken.push([Some(start.clone()), Some(start + &last - &next)]);
            next = last + &one;
        }
        let (_, last) = cases.pop()?;
        Some(pool.cases(&cases, last))
    }

    /// Maps an unbounded segment to values beyond `largest`. The slope 2 keeps the parity of the
    /// offset, and the offset is large enough to make up for points on the other side of zero.
    fn far_out(&self, points: &Range, values: &Range, largest: Number) -> Option<Term> {
        let outwards = integer(if values[1].is_none() { 1 } else { -1 });
        values.contains(&None).then_some(())?;
        let ray = |sign: i64| {
            let offset = integer(8) * &largest + integer(4 + sign.max(0));
            self.line(&(integer(2 * sign) * &outwards), offset * &outwards, Sort::INT)
        };
        Some(match points {
            [Some(_), _] => ray(1),
            [_, Some(_)] => ray(-1),
            _ => self.pool.ite(self.pool.lt(self.x, self.pool.int(0)), ray(-1), ray(1)),
        })
    }
}
