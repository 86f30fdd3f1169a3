//! TPTP's defined functions and predicates on numbers.

use num_traits::Zero;

use super::numbers::is_fraction;
use super::parse::{Pair, unsupported};
use super::signature::Signature;
use crate::logic::{Number, Op, Pool, Sort, Term};
use crate::text::read::diagnostic::Read;
use crate::text::read::scope::Spanned;
use crate::text::read::syntax::span;

/// Applies a defined function or predicate that is not a [`DivisionOperator`].
pub fn apply(signature: &Signature, head: &Pair, args: &[Spanned]) -> Read<Term> {
    let (pool, name) = (&*signature.problem.pool, head.as_str());
    let make = |op, args: &[Spanned]| signature.scope.make(name, op, span(head), args);
    // Making `abs` or `<` of the arguments checks that they are numbers, and brings them to one sort.
    let one = || Read::Ok(pool.args(make(Op::Abs, args)?)[0]);
    let two = || make(Op::Lt, args).map(|test| [0, 1].map(|side| pool.args(test)[side]));
    let is_rational = |term| signature.rationals.contains(pool, term);
    let rounded = |round: fn(&Pool, Term) -> Term| {
        one().map(|number| pool.coerce(round(pool, number), pool.sort(number)))
    };
    match name {
        "$less" => make(Op::Lt, args),
        "$lesseq" => make(Op::Le, args),
        "$greater" => two().map(|[high, low]| pool.make(Op::Lt, &[low, high])),
        "$greatereq" => two().map(|[high, low]| pool.make(Op::Le, &[low, high])),
        "$uminus" => make(Op::Neg, args),
        "$abs" => make(Op::Abs, args),
        "$sum" => two().map(|sides| pool.make(Op::Add, &sides)),
        "$difference" => two().map(|sides| pool.make(Op::Sub, &sides)),
        "$product" => two().map(|sides| pool.make(Op::Mul, &sides)),
        "$floor" => rounded(floor),
        "$ceiling" => rounded(ceiling),
        "$truncate" => rounded(truncate),
        "$round" => rounded(round),
        "$to_int" => one().map(|number| floor(pool, number)),
        "$to_rat" if !is_rational(one()?) => Err(unsupported(head, "uses of `$to_rat` on reals")),
        "$to_rat" | "$to_real" => one().map(|number| pool.coerce(number, Sort::REAL)),
        "$is_int" => Ok(pool.eq(rounded(floor)?, one()?)),
        "$is_rat" if is_rational(one()?) => Ok(Term::TRUE),
        "$is_rat" => one().map(|number| is_fraction(pool, number)),
        _ => Err(unsupported(head, &format!("uses of `{name}`"))),
    }
}

fn floor(pool: &Pool, number: Term) -> Term {
    if pool.sort(number) == Sort::INT { number } else { pool.fold(Op::ToInt, &[number]) }
}

fn ceiling(pool: &Pool, number: Term) -> Term {
    pool.fold(Op::Neg, &[floor(pool, pool.fold(Op::Neg, &[number]))])
}

fn is_negative(pool: &Pool, number: Term) -> Term {
    pool.lt(number, pool.whole(0, pool.sort(number)))
}

fn truncate(pool: &Pool, number: Term) -> Term {
    pool.ite(is_negative(pool, number), ceiling(pool, number), floor(pool, number))
}

/// Rounds to the nearest integer. A number halfway between two goes to the even one.
fn round(pool: &Pool, number: Term) -> Term {
    let half = pool.numeral(Number::new(1.into(), 2.into()), Sort::REAL);
    let real = pool.coerce(number, Sort::REAL);
    let (up, down) = (floor(pool, pool.add(real, half)), ceiling(pool, pool.sub(real, half)));
    pool.ite(pool.eq(pool.fold(Op::Mod, &[up, pool.int(2)]), pool.int(0)), up, down)
}

/// The TPTP type of a number, as far as it matters that `$rat` and `$real` share the sort Real.
#[derive(Clone, Copy, PartialEq)]
pub enum NumberType {
    Real,
    IntOrRat,
}

/// One of `$quotient`, `$quotient_e`, `$remainder_e`, and so on.
#[derive(Clone, Copy)]
pub enum DivisionOperator {
    Exact,
    Quotient(Rounding),
    Remainder(Rounding),
}

/// How a quotient is made whole.
#[derive(Clone, Copy)]
pub enum Rounding {
    /// The remainder is never negative.
    Euclidean,
    TowardsZero,
    Down,
}

impl DivisionOperator {
    pub fn named(name: &str) -> Option<DivisionOperator> {
        let Some((part, suffix)) = name.split_once('_') else {
            return (name == "$quotient").then_some(DivisionOperator::Exact);
        };
        let rounding = match suffix {
            "e" => Rounding::Euclidean,
            "t" => Rounding::TowardsZero,
            "f" => Rounding::Down,
            _ => return None,
        };
        match part {
            "$quotient" => Some(DivisionOperator::Quotient(rounding)),
            "$remainder" => Some(DivisionOperator::Remainder(rounding)),
            _ => None,
        }
    }

    /// Applies it to `args`. For the divisor zero, the result is an unknown function of the
    /// dividend, and each operator has one such function for each type.
    pub fn apply(
        self,
        signature: &mut Signature,
        head: &Pair,
        args: &[Spanned],
        dividend_type: NumberType,
    ) -> Read<Term> {
        let (pool, name) = (signature.problem.pool.clone(), head.as_str());
        // A comparison checks the arguments, and brings them to one sort.
        let comparison = signature.scope.make(name, Op::Lt, span(head), args)?;
        let sides @ [dividend, divisor] = [0, 1].map(|side| pool.args(comparison)[side]);
        let result = self.of(&pool, sides);
        if pool.as_number(divisor).is_some_and(|number| !number.is_zero()) {
            return Ok(result);
        }
        let is_rational = pool.sort(result) == Sort::REAL && dividend_type == NumberType::IntOrRat;
        let kind = match pool.sort(dividend) {
            Sort::INT => "int",
            _ if is_rational => "rat",
            _ => "real",
        };
        let name = format!("{name}_{kind}_by_zero");
        let symbol = signature.helper(&name, pool.sort(dividend), pool.sort(result));
        signature.rationals.symbols.extend(is_rational.then_some(symbol));
        let is_zero = pool.eq(divisor, pool.whole(0, pool.sort(divisor)));
        Ok(pool.ite(is_zero, pool.apply(symbol, &[dividend]), result))
    }

    /// The result for a divisor that is not zero.
    fn of(self, pool: &Pool, sides @ [dividend, divisor]: [Term; 2]) -> Term {
        match self {
            DivisionOperator::Exact => {
                pool.fold(Op::Div, &sides.map(|side| pool.coerce(side, Sort::REAL)))
            }
            DivisionOperator::Quotient(rounding) => {
                pool.coerce(rounding.divide(pool, sides), pool.sort(divisor))
            }
            DivisionOperator::Remainder(rounding) => {
                let quotient = DivisionOperator::Quotient(rounding).of(pool, sides);
                pool.sub(dividend, pool.mul(divisor, quotient))
            }
        }
    }
}

impl Rounding {
    fn divide(self, pool: &Pool, [dividend, divisor]: [Term; 2]) -> Term {
        let negate = |number| pool.fold(Op::Neg, &[number]);
        let size = pool.fold(Op::Abs, &[divisor]);
        let down = |number: Term| match pool.sort(number) {
            Sort::INT => pool.fold(Op::IntDiv, &[number, size]),
            _ => floor(pool, pool.fold(Op::Div, &[number, size])),
        };
        let signed = |number| pool.ite(is_negative(pool, divisor), negate(number), number);
        match self {
            Rounding::Euclidean => signed(down(dividend)),
            Rounding::Down => down(signed(dividend)),
            Rounding::TowardsZero => {
                let up = negate(down(negate(dividend)));
                signed(pool.ite(is_negative(pool, dividend), up, down(dividend)))
            }
        }
    }
}
