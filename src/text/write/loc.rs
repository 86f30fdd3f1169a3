//! Ground formulas in the notation of H-PILoT's `.loc` files.

use super::operands;
use crate::logic::{Op, Pool, Sort, Term};

/// The text of `formula`, if it has no variable and the format has all its operators.
pub fn formula(pool: &Pool, formula: Term) -> Option<String> {
    let (op, args) = pool.view(formula);
    let parts = |notation, separator| operands::joined(pool, formula, notation, separator);
    let call = |name: &str| operands::call(pool, formula, self::formula, name);
    match (op, args) {
        (Op::Bool(value), _) => Some(value.to_string()),
        (Op::Numeral(..), _) => {
            let number = pool.as_number(formula)?;
            Some(match number.is_integer() {
                true => format!("_{number}"),
                false => format!("(_{}.0 / _{})", number.numer(), number.denom()),
            })
        }
        (Op::Apply(symbol), _) => call(&pool.symbol(symbol).name),
        (Op::Not, _) => call("NOT"),
        (Op::And, _) => call("AND"),
        (Op::Or, _) => call("OR"),
        (Op::Implies, &[premise, conclusion]) => {
            self::formula(pool, pool.or([pool.not(premise), conclusion]))
        }
        (Op::Eq, &[left, _]) if pool.sort(left) != Sort::BOOL => parts(self::formula, " = "),
        (Op::Le, _) => parts(self::formula, " <= "),
        (Op::Lt, _) => parts(self::formula, " < "),
        (Op::Add, _) => parts(summand, " + "),
        (Op::Sub, _) => parts(summand, " - "),
        (Op::Mul, _) => parts(summand, " * "),
        (Op::Neg, _) => Some(format!("-{}", parts(summand, "")?)),
        (Op::ToReal, _) => parts(summand, ""),
        _ => None,
    }
}

/// `term` as an operand of an arithmetic operator.
fn summand(pool: &Pool, term: Term) -> Option<String> {
    let text = formula(pool, term)?;
    Some(if matches!(pool.op(term), Op::Add | Op::Sub | Op::Neg) {
        format!("({text})")
    } else {
        text
    })
}
