//! The meaning of each operator on values. Evaluation and simplification both rest on it.
//!
//! ```text
//! 2 + 3                folds to   5
//! a[1 := v][2]         folds to   a[2]
//! head(cons(x, y))     folds to   x
//! x + 0, 1 div 0       stay as they are
//! ```

use itertools::Itertools;
use num_traits::{Euclid, Signed, Zero};

use super::pool::Pool;
use super::sort::{Sort, SortKind};
use super::term::{Number, Op, Term};
use super::traverse::recurse;

impl Pool {
    /// The term `op(args)`, computed as far as its arguments are known.
    ///
    /// Division by zero and a field of the wrong constructor have no fixed value, and stay.
    pub fn fold(&self, op: Op, args: &[Term]) -> Term {
        self.try_fold(op, args).unwrap_or_else(|| self.make(op, args))
    }

    fn try_fold(&self, op: Op, args: &[Term]) -> Option<Term> {
        Some(match (op, args) {
            (Op::Not, &[formula]) => self.not(formula),
            (Op::And, _) => self.and(args.iter().copied()),
            (Op::Or, _) => self.or(args.iter().copied()),
            (Op::Implies, &[premise, conclusion]) => self.implies(premise, conclusion),
            (Op::Eq, &[left, right]) => self.eq(left, right),
            (Op::Ite, &[condition, then, otherwise]) => self.ite(condition, then, otherwise),
            (Op::Distinct, &[left, right]) => self.ne(left, right),
            (Op::Distinct, _) if !args.iter().all_unique() => Term::FALSE,
            (Op::Distinct, _) if args.iter().all(|&arg| self.is_value(arg)) => Term::TRUE,
            (Op::Forall | Op::Exists, [variables @ .., body]) => {
                self.quantify(op, variables, *body)
            }
            (Op::Select, &[array, index]) => self.fold_select(array, index),
            (Op::Field(constructor, field), &[value]) => match self.view(value) {
                (Op::Construct(built), fields) if built == constructor => fields[field as usize],
                _ => return None,
            },
            (Op::Is(constructor), &[value]) => match self.op(value) {
                Op::Construct(built) => Term::from(built == constructor),
                _ => return None,
            },
            (Op::Call, [function, args @ ..]) if self.op(*function) == Op::Lambda => {
                self.instantiate(*function, args)
            }
            (Op::Cast(sort), &[value]) => match self.view(value) {
                _ if self.sort(value) == sort => value,
                (Op::Cast(_), &[inner]) => self.fold(op, &[inner]),
                _ => return None,
            },
            (Op::Builtin(id), _) => self.fold_builtin(self.builtin(id), args)?,
            (Op::Apply(_) | Op::Construct(_), _) => return None,
            _ => self.fold_arithmetic(op, args)?,
        })
    }

    fn fold_select(&self, mut array: Term, index: Term) -> Term {
        loop {
            match self.view(array) {
                (Op::Store, &[_, written, value]) if written == index => return value,
                (Op::Store, &[rest, written, _])
                    if self.is_value(written) && self.is_value(index) =>
                {
                    array = rest
                }
                (Op::Store, &[rest, written, value]) if self.is_comprehension(rest) => {
                    let is_hit = self.eq(index, written);
                    return self.ite(is_hit, value, recurse(|| self.fold_select(rest, index)));
                }
                (Op::Cast(_), &[carried]) => {
                    let sorts = [array, carried].map(|array| self.kind(self.sort(array)));
                    let [&SortKind::Array(_, element), &SortKind::Array(own, _)] = sorts else {
                        return self.make(Op::Select, &[array, index]);
                    };
                    let value = self.fold_select(carried, self.fold(Op::Cast(own), &[index]));
                    return self.fold(Op::Cast(element), &[value]);
                }
                (Op::ConstArray(_), &[value]) => return value,
                (Op::Comprehension, _) => return self.instantiate(array, &[index]),
                _ => return self.make(Op::Select, &[array, index]),
            }
        }
    }

    /// Whether the array is a comprehension, perhaps under some writes.
    fn is_comprehension(&self, mut array: Term) -> bool {
        while self.op(array) == Op::Store {
            array = self.args(array)[0];
        }
        self.op(array) == Op::Comprehension
    }

    fn fold_arithmetic(&self, op: Op, args: &[Term]) -> Option<Term> {
        let numbers: Vec<&Number> =
            args.iter().map(|&arg| self.as_number(arg)).collect::<Option<_>>()?;
        let sort = self.sort(*args.first()?);
        let (value, sort) = match (op, &numbers[..]) {
            (Op::Le, [left, right]) => return Some(Term::from(left <= right)),
            (Op::Lt, [left, right]) => return Some(Term::from(left < right)),
            _ if numbers.iter().any(|number| is_huge(number)) => return None,
            (Op::Div | Op::IntDiv | Op::Mod, [_, divisor]) if divisor.is_zero() => return None,
            (Op::Add | Op::Mul, [first, rest @ ..]) => {
                let combine = if op == Op::Add { add } else { multiply };
                let step =
                    |so_far: Number, n: &&Number| (!is_huge(&so_far)).then(|| combine(&so_far, n));
                (rest.iter().try_fold((*first).clone(), step)?, sort)
            }
            (Op::Sub, &[left, right]) => (add(left, &-right), sort),
            (Op::Neg, &[number]) => (-number, sort),
            (Op::Abs, [number]) => (number.abs(), sort),
            (Op::Div, &[left, right]) => (left / right, sort),
            (Op::IntDiv, [left, right]) => (left.numer().div_euclid(right.numer()).into(), sort),
            (Op::Mod, [left, right]) => (left.numer().rem_euclid(right.numer()).into(), sort),
            (Op::ToReal, &[number]) => (number.clone(), Sort::REAL),
            (Op::ToInt, [number]) => (number.floor(), Sort::INT),
            _ => return None,
        };
        Some(self.numeral(value, sort))
    }
}

/// The sum. Most numbers are whole, and for those it skips the costly reduction to lowest terms.
pub fn add(left: &Number, right: &Number) -> Number {
    if left.is_integer() && right.is_integer() {
        Number::from_integer(left.numer() + right.numer())
    } else {
        left + right
    }
}

pub fn multiply(left: &Number, right: &Number) -> Number {
    if left.is_integer() && right.is_integer() {
        Number::from_integer(left.numer() * right.numer())
    } else {
        left * right
    }
}

/// Whether a number is too long to compute with. Squaring doubles the length, so a short input
/// could otherwise take any time. Every numeral that a reader accepts is shorter.
pub fn is_huge(number: &Number) -> bool {
    const MOST_BITS: u64 = 40_000;
    number.numer().bits().max(number.denom().bits()) > MOST_BITS
}
