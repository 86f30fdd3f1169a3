//! The completion of a monotone function: the join of its values at the known points below.
//!
//! ```text
//! table:  f(1) = 2, f(4) = 7, f(6) = 9
//! rule:   2 below 4, then 7 below 6, and 9 from there on
//! ```

use std::cmp::Ordering;

use itertools::Itertools;

use super::curves::piecewise;
use crate::engines::local::classes::class::Partial;
use crate::engines::local::order::{Carrier, Order};
use crate::logic::{Extremum, Model, Number, Op, Pool, Symbol, Table, Term, integer, simplify};

/// How a function is monotone: `relation(low, high) -> f(low) <= f(high)`.
#[derive(Clone)]
pub struct Staircase {
    pub order: Order,
    pub low: Vec<Term>,
    /// These are the parameters of the completion.
    pub high: Vec<Term>,
    /// A transitive relation between `low` and `high`.
    pub relation: Term,
    /// For a function of one number on one range: how a point compares to those with greater
    /// values, and that range.
    pub direction: Option<(Ordering, Term)>,
}

impl Staircase {
    /// That `relation` holds of the two points.
    pub fn relates(&self, pool: &Pool, low: &[Term], high: &[Term]) -> Term {
        let own = [&self.low[..], &self.high].concat();
        simplify(pool, pool.assign(self.relation, &own, &[low, high].concat()))
    }

    /// Whether this is plain monotonicity, of a function within one order.
    pub fn is_plain(&self, pool: &Pool, symbol: Symbol) -> bool {
        let (&[x], &[y]) = (&self.low[..], &self.high[..]) else { return false };
        let strict = || pool.complement(self.order.le(pool, y, x));
        pool.sort(x) == pool.symbol(symbol).result
            && (self.relation == self.order.le(pool, x, y)
                || self.order == Order::Numbers && self.relation == strict())
    }

    /// The rule for the points outside `table`.
    pub fn through(&self, partial: &Partial) -> Option<Term> {
        let Partial { pool, model, table, .. } = partial;
        let is_known = |(point, value): (&Vec<Term>, &Term)| {
            point.iter().chain([value]).all(|&term| pool.is_value(term))
        };
        match self.order {
            _ if table.is_empty() => Some(pool.default_value(partial.sort())),
            Order::Numbers | Order::Unsigned | Order::Signed if table.iter().all(is_known) => {
                self.by_cases(model, table)
            }
            Order::Declared(ref ordered) if ordered.carrier() == Carrier::Line => {
                self.by_cases(model, table)
            }
            // Among cuts, a meet is much simpler than a join.
            Order::Declared(ref ordered) if ordered.carrier() == Carrier::Cuts => {
                self.by_extremum(model, Extremum::Meet, table)
            }
            _ => self.by_extremum(model, Extremum::Join, table),
        }
    }

    /// The join of the values below a point, or the meet of those above it.
    fn by_extremum(&self, model: &Model, side: Extremum, table: &Table) -> Option<Term> {
        let (pool, values) = (&model.pool, table.values().copied().collect_vec());
        let neutral = self.order.extreme(pool, side.dual(), pool.sort(*values.first()?));
        let neutral = neutral.or_else(|| self.order.extremum_of(pool, side.dual(), &values))?;
        Some(self.rising_from(pool, side, table, model.evaluate(neutral)))
    }

    /// The same rule, with the value `neutral` at a point that has no known point on that side.
    pub fn rising_from(&self, pool: &Pool, side: Extremum, table: &Table, neutral: Term) -> Term {
        let step = |(point, &value): (&Vec<Term>, &Term)| {
            let [low, high] = side.oriented(&self.high, point);
            pool.ite(self.relates(pool, low, high), value, neutral)
        };
        let steps = table.iter().map(step).filter(|&step| step != neutral).collect_vec();
        self.order.extremum_of(pool, side, &steps).unwrap_or(neutral)
    }

    /// In a total order, the greatest value below a point is the first that applies.
    fn by_cases(&self, model: &Model, table: &Table) -> Option<Term> {
        let (pool, mut evaluator) = (&model.pool, model.evaluator());
        let mut points = vec![];
        for (point, &value) in table {
            let mut environment = self.high.iter().copied().zip(point.iter().copied()).collect();
            let domain = self.direction.map_or(Term::TRUE, |(_, domain)| domain);
            if evaluator.value_in(domain, &mut environment)? == Term::TRUE {
                points.push((point, value, self.rank(model, value)?));
            }
        }
        let position = |point: &[Term]| {
            let numbers = point.iter().filter_map(|&value| pool.as_number(value).cloned());
            let falls = self.direction.is_some_and(|(direction, _)| direction.is_gt());
            numbers.map(|number| if falls { -number } else { number }).collect_vec()
        };
        points.sort_by_cached_key(|(point, _, rank)| (rank.clone(), position(point)));
        let Some(&(_, least, _)) = points.first() else { return Some(table[0]) };
        points.retain(|(_, value, _)| *value != least);
        points.dedup_by(|later, earlier| {
            later.1 == earlier.1
                && evaluator.evaluate(self.relates(pool, earlier.0, later.0)) == Term::TRUE
        });
        if let Some((direction, _)) = self.direction {
            let along = |x: Term| if direction.is_gt() { pool.fold(Op::Neg, &[x]) } else { x };
            let steps = points.into_iter().map(|(point, value, _)| (along(point[0]), value));
            return Some(piecewise(pool, along(self.high[0]), least, steps));
        }
        let step = |(point, value, _): (&Vec<Term>, Term, _)| {
            (self.relates(pool, point, &self.high), value)
        };
        Some(pool.cases(&points.into_iter().rev().map(step).collect_vec(), least))
    }

    /// A number that grows with `value`.
    fn rank(&self, model: &Model, value: Term) -> Option<Number> {
        let (pool, sort) = (&model.pool, model.pool.sort(value));
        let value = match self.order {
            Order::Signed => {
                pool.on_bits("bvxor", &[value, self.order.extreme(pool, Extremum::Meet, sort)?])
            }
            _ => model.carried(value),
        };
        pool.as_number(value).cloned().or_else(|| Some(integer(pool.as_literal(value)?.clone())))
    }
}
