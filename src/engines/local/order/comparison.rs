//! Orders, and the literals that compare two terms in one.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::ordered_sort::{Carrier, OrderedSort, Orders};
use crate::engines::local::axiom::Axiom;
use crate::logic::{Bound, Extremum, Law, Op, Pool, Side, Sort, Substitution, Term, simplify};

/// A preorder on some sort.
#[derive(Clone, Debug)]
pub enum Order {
    Numbers,
    /// `false` is below `true`.
    Truth,
    /// Bit-vectors as natural numbers.
    Unsigned,
    /// Bit-vectors in two's complement.
    Signed,
    /// Bit-vectors as sets, by inclusion.
    Masks,
    Declared(Rc<OrderedSort>),
}

impl PartialEq for Order {
    fn eq(&self, other: &Order) -> bool {
        match (self, other) {
            (Order::Declared(own), Order::Declared(other)) => own.sort == other.sort,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Order {
    /// `low <= high`, simplified.
    pub fn le(&self, pool: &Pool, low: Term, high: Term) -> Term {
        let formula = match self {
            Order::Numbers => pool.le(low, high),
            Order::Truth => pool.or([pool.not(low), high]),
            Order::Unsigned => pool.on_bits("bvule", &[low, high]),
            Order::Signed => pool.on_bits("bvsle", &[low, high]),
            Order::Masks => pool.is_submask(low, high),
            Order::Declared(ordered) => pool.apply(ordered.le, &[low, high]),
        };
        if low == high { Term::TRUE } else { simplify(pool, formula) }
    }

    /// `first <= second` for a meet, and `second <= first` for a join.
    pub fn below(&self, pool: &Pool, side: Extremum, first: Term, second: Term) -> Term {
        let [low, high] = side.oriented(first, second);
        self.le(pool, low, high)
    }

    /// That some value lies between the two bounds, if the order is total or neither is strict.
    pub fn leaves_room(&self, pool: &Pool, lower: Bound, upper: Bound) -> Term {
        match lower.is_strict || upper.is_strict {
            true => pool.complement(self.le(pool, upper.term, lower.term)),
            false => self.le(pool, lower.term, upper.term),
        }
    }

    pub fn declared(&self) -> Option<&OrderedSort> {
        if let Order::Declared(ordered) = self { Some(ordered) } else { None }
    }

    /// An instance of a law, where the solver does not know the law by itself.
    pub fn law(&self, law: Law, terms: &[Term]) -> Option<(&Axiom, Substitution)> {
        Some(self.declared()?.laws.get(&law)?.at(terms))
    }

    pub fn is_total(&self) -> bool {
        match self {
            Order::Masks => false,
            Order::Declared(ordered) => ordered.obeys(Law::Total),
            _ => true,
        }
    }

    pub fn is_tree(&self) -> bool {
        matches!(self, Order::Declared(ordered) if ordered.obeys(Law::Tree))
    }

    /// The meet or the join of two terms, in the model that the order gets. In a tree, that is
    /// right only for two that are comparable.
    pub fn extremum(&self, pool: &Pool, side: Extremum, first: Term, second: Term) -> Term {
        match (self, side) {
            (Order::Truth, Extremum::Meet) => pool.and([first, second]),
            (Order::Truth, Extremum::Join) => pool.or([first, second]),
            (Order::Masks, Extremum::Meet) => pool.on_bits("bvand", &[first, second]),
            (Order::Masks, Extremum::Join) => pool.on_bits("bvor", &[first, second]),
            (Order::Declared(ordered), _) => pool.apply(ordered.operation(side), &[first, second]),
            _ => pool.ite(self.below(pool, side, first, second), first, second),
        }
    }

    /// The extremum of all `terms`, as a balanced tree.
    pub fn extremum_of(&self, pool: &Pool, side: Extremum, terms: &[Term]) -> Option<Term> {
        if terms.len() < 2 {
            return terms.first().copied();
        }
        let (left, right) = terms.split_at(terms.len() / 2);
        let [left, right] = [left, right].map(|half| self.extremum_of(pool, side, half));
        Some(self.extremum(pool, side, left?, right?))
    }

    /// The bottom of `sort` for a meet and its top for a join, if its model has one.
    pub fn extreme(&self, pool: &Pool, side: Extremum, sort: Sort) -> Option<Term> {
        let all = || (BigInt::one() << pool.width(sort).unwrap_or(0)) - BigInt::one();
        let [bottom, top] = match self {
            Order::Numbers => return None,
            Order::Truth => [Term::FALSE, Term::TRUE],
            Order::Unsigned | Order::Masks => [pool.literal(0, sort), pool.literal(all(), sort)],
            Order::Signed => [pool.literal(all() / 2 + 1, sort), pool.literal(all() / 2, sort)],
            Order::Declared(ordered) => {
                let exists = ordered.extremes.contains_key(&side)
                    || match ordered.carrier() {
                        Carrier::Line => false,
                        _ => side == Extremum::Meet || !self.is_tree(),
                    };
                return exists.then(|| ordered.extreme(side));
            }
        };
        Some(side.oriented(bottom, top)[0])
    }

    /// The sort of the numbers that the elements of `sort` are in a model, if they are numbers.
    pub fn line(&self, sort: Sort) -> Option<Sort> {
        match self {
            Order::Numbers => Some(sort),
            Order::Declared(ordered) => (ordered.carrier() == Carrier::Line).then_some(Sort::REAL),
            _ => None,
        }
    }
}

/// A literal that says `low <= high` or, in a total order, `low < high`.
#[derive(Clone, Debug)]
pub struct Inequality {
    pub order: Order,
    pub low: Term,
    pub high: Term,
    pub is_strict: bool,
}

impl Inequality {
    /// Reads a simplified literal.
    pub fn of(pool: &Pool, orders: &Orders, literal: Term) -> Option<Inequality> {
        let (atom, is_positive) = pool.unsigned(literal);
        let (op, &[left, right]) = pool.view(atom) else { return None };
        let (order, [low, high], is_strict) = match (op, pool.builtin_name(atom)) {
            (Op::Le | Op::Lt, _) => (Order::Numbers, [left, right], op == Op::Lt),
            (Op::Eq, _) => {
                let sides = submask(pool, left, right).or_else(|| submask(pool, right, left))?;
                (Order::Masks, sides, false)
            }
            (Op::Apply(symbol), _) => {
                let ordered = orders.iter().find(|ordered| ordered.le == symbol)?;
                (Order::Declared(ordered.clone()), [left, right], false)
            }
            (_, Some("bvule")) => (Order::Unsigned, [left, right], false),
            (_, Some("bvult")) => (Order::Unsigned, [left, right], true),
            (_, Some("bvuge")) => (Order::Unsigned, [right, left], false),
            (_, Some("bvugt")) => (Order::Unsigned, [right, left], true),
            (_, Some("bvsle")) => (Order::Signed, [left, right], false),
            (_, Some("bvslt")) => (Order::Signed, [left, right], true),
            (_, Some("bvsge")) => (Order::Signed, [right, left], false),
            (_, Some("bvsgt")) => (Order::Signed, [right, left], true),
            _ => return None,
        };
        if is_positive {
            return Some(Inequality { order, low, high, is_strict });
        }
        let (low, high, is_strict) = (high, low, !is_strict);
        order.is_total().then_some(Inequality { order, low, high, is_strict })
    }

    /// Reads a disjunction of simplified literals: one inequality, or an implication.
    pub fn of_any(pool: &Pool, orders: &Orders, literals: &[Term]) -> Option<Inequality> {
        match *literals {
            [literal] => Inequality::of(pool, orders, literal),
            [first, second] => match [first, second].map(|literal| pool.unsigned(literal)) {
                [(low, false), (high, true)] | [(high, true), (low, false)] => {
                    Some(Inequality { order: Order::Truth, low, high, is_strict: false })
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The inequality as a bound on `point`, if that is one side and no part of the other.
    pub fn bound_on(&self, pool: &Pool, point: Term) -> Option<Bound> {
        let (side, term) = match point {
            _ if self.low == point => (Side::Upper, self.high),
            _ if self.high == point => (Side::Lower, self.low),
            _ => return None,
        };
        let bound = Bound { side, term, is_strict: self.is_strict };
        (!pool.contains(term, |part| part == point)).then_some(bound)
    }
}

/// The part and the whole, if `combined = result` says that one mask lies within another.
fn submask(pool: &Pool, combined: Term, result: Term) -> Option<[Term; 2]> {
    let &[first, second] = pool.args(combined) else { return None };
    let side = match pool.builtin_name(combined)? {
        "bvand" => Extremum::Meet,
        "bvor" => Extremum::Join,
        _ => return None,
    };
    let is_absorbing = match side {
        Extremum::Meet => pool.as_literal(result).is_some_and(Zero::is_zero),
        Extremum::Join => Order::Masks.extreme(pool, side, pool.sort(result)) == Some(result),
    };
    let negated = |term: Term| match pool.builtin_name(term) {
        Some("bvnot") => Some(pool.args(term)[0]),
        _ => None,
    };
    let (own, other) = match (negated(first), negated(second)) {
        (_, Some(other)) if is_absorbing => (first, other),
        (Some(other), _) if is_absorbing => (second, other),
        _ if first == result => (first, second),
        _ if second == result => (second, first),
        _ => return None,
    };
    Some(side.oriented(own, other))
}
