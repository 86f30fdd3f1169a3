//! The interval in which a number must lie for a formula to have a given truth value.
//!
//! ```text
//! formula    0 < k and (k + x <= 5 or p)     with x = 2 and p false
//! interval   1 <= k <= 3
//! ```
//!
//! The interval may hold values that do not satisfy the formula, but it never lacks one that does.
//! So trying all of a finite one leaves nothing out.

use num_integer::Integer;

use super::evaluator::{Evaluator, Gap};
use super::expression::{Expression, Operation};
use super::layout::{Domain, UNIT, Value, is_in_range};
use crate::logic::Op;

/// The values from `low` to `high`. An end at the least or the greatest value stands for no bound.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub low: Value,
    pub high: Value,
}

/// The function `slope * x / UNIT + offset` of the unknown `x`.
#[derive(Clone, Copy)]
struct Line {
    slope: Value,
    offset: Value,
}

impl Interval {
    const ALL: Interval = Interval { low: Value::MIN, high: Value::MAX };
    const EMPTY: Interval = Interval { low: 1, high: 0 };

    pub fn is_empty(self) -> bool {
        self.high < self.low
    }

    pub fn bounds(self) -> (Option<Value>, Option<Value>) {
        let bound = |end: Value| is_in_range(end).then_some(end);
        (bound(self.low), bound(self.high))
    }

    fn intersection(self, other: Interval) -> Interval {
        let both = Interval { low: self.low.max(other.low), high: self.high.min(other.high) };
        if both.is_empty() { Interval::EMPTY } else { both }
    }

    fn hull(self, other: Interval) -> Interval {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Interval { low: self.low.min(other.low), high: self.high.max(other.high) },
        }
    }
}

impl Evaluator<'_> {
    /// An interval with all values of `unknown` at which `formula` can have the value `wanted`.
    pub fn interval(&mut self, formula: &Expression, wanted: bool, unknown: Gap) -> Interval {
        match formula {
            Expression::Not(inner) => self.interval(inner, !wanted, unknown),
            Expression::Junction { decider, parts } => {
                let parts = parts.iter().map(|part| self.interval(part, wanted, unknown));
                joined(parts, *decider == wanted)
            }
            Expression::Quantifier(quantifier) => {
                let ((range, is_whole), one_suffices) =
                    (self.range(quantifier), quantifier.decider == wanted);
                if one_suffices && !is_whole || self.is_out_of_time() {
                    return Interval::ALL;
                }
                let instance = |at: Value| {
                    self.bound.push(at);
                    let interval = self.interval(&quantifier.body, wanted, unknown);
                    self.bound.pop();
                    interval
                };
                joined(range.map(instance), one_suffices)
            }
            Expression::Ite(parts) => match self.branch(parts) {
                Ok(branch) => self.interval(branch, wanted, unknown),
                Err(_) => {
                    joined(parts[1..].iter().map(|one| self.interval(one, wanted, unknown)), true)
                }
            },
            _ => match (self.value(formula), formula) {
                (Ok(value), _) if value != Value::from(wanted) => Interval::EMPTY,
                (Err(_), Expression::Comparison(op, sides)) => {
                    self.solutions(*op, sides, wanted, unknown).unwrap_or(Interval::ALL)
                }
                _ => Interval::ALL,
            },
        }
    }

    /// The interval for a comparison, if both sides are linear in `unknown` and otherwise known.
    fn solutions(
        &mut self,
        op: Op,
        sides: &[Expression; 2],
        wanted: bool,
        unknown: Gap,
    ) -> Option<Interval> {
        let [left, right] = [self.line(&sides[0], unknown)?, self.line(&sides[1], unknown)?];
        let is_real =
            matches!(unknown, Gap::Number(at) if self.layout.domains[at as usize] == Domain::Reals);
        let below = |lesser: Line, greater: Line, is_strict: bool| {
            let slope = i128::from(lesser.slope) - i128::from(greater.slope);
            let room = (i128::from(greater.offset) - i128::from(lesser.offset)) * i128::from(UNIT);
            // This solves `slope * x <= room`. A real may lie between two values, so it is rounded
            // outwards, and a strict bound on it counts as a weak one.
            let limit = match (slope.abs(), is_real) {
                (0, _) => return None,
                (steepness, true) => Integer::div_ceil(&room, &steepness),
                (steepness, false) => {
                    Integer::div_floor(&(room - i128::from(is_strict)), &steepness)
                }
            };
            let limit = Value::try_from(limit).ok().filter(|&limit| is_in_range(limit))?;
            Some(match slope > 0 {
                true => Interval { high: limit, ..Interval::ALL },
                false => Interval { low: -limit, ..Interval::ALL },
            })
        };
        match (op, wanted) {
            (Op::Eq, true) => {
                Some(below(left, right, false)?.intersection(below(right, left, false)?))
            }
            (Op::Eq, false) => None,
            (_, true) => below(left, right, op == Op::Lt),
            (_, false) => below(right, left, op == Op::Le),
        }
    }

    fn line(&mut self, term: &Expression, unknown: Gap) -> Option<Line> {
        let gap = match self.value(term) {
            Ok(offset) => return Some(Line { slope: 0, offset }),
            Err(gap) => gap,
        };
        let identity = (gap == unknown).then_some(Line { slope: UNIT, offset: 0 });
        match term {
            Expression::Variable(_) => identity,
            Expression::Read { start, arguments } => {
                self.address(*start, arguments).ok().and(identity)
            }
            Expression::Ite(parts) => {
                let branch = self.branch(parts).ok()?;
                self.line(branch, unknown)
            }
            Expression::Arithmetic(operation, operands) => {
                let [left, right] =
                    [self.line(&operands[0], unknown)?, self.line(&operands[1], unknown)?];
                let is_product =
                    matches!(operation, Operation::MultiplyIntegers | Operation::MultiplyReals);
                let slope = match operation {
                    Operation::Add | Operation::Subtract => {
                        operation.apply(left.slope, right.slope)
                    }
                    _ if is_product && left.slope == 0 => operation.apply(left.offset, right.slope),
                    _ if right.slope == 0
                        && (is_product || *operation == Operation::DivideReals) =>
                    {
                        operation.apply(left.slope, right.offset)
                    }
                    _ => None,
                };
                Some(Line { slope: slope?, offset: operation.apply(left.offset, right.offset)? })
            }
            _ => None,
        }
    }
}

/// The interval for a formula with these parts, of which one suffices or else all are needed.
fn joined(parts: impl Iterator<Item = Interval>, one_suffices: bool) -> Interval {
    match one_suffices {
        true => parts.fold(Interval::EMPTY, Interval::hull),
        false => parts.fold(Interval::ALL, Interval::intersection),
    }
}
