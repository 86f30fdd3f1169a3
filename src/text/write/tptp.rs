//! Formulas in the notation of TPTP. They are those of `fof`, unless they need the types or the
//! arithmetic of `tff`.

use itertools::Itertools;
use num_traits::Zero;

use super::operands;
use crate::logic::{Op, Pool, Sort, Term, recurse};

/// The text of `formula`, if TPTP has all its operators.
pub fn formula(pool: &Pool, formula: Term) -> Option<String> {
    let (op, args) = pool.view(formula);
    let parts = |notation, separator| operands::joined(pool, formula, notation, separator);
    let call = |name: &str| operands::call(pool, formula, self::formula, name);
    let nested = |name: &str| {
        let parts = args.iter().map(|&arg| recurse(|| self::formula(pool, arg)));
        parts.reduce(|left, right| Some(format!("{name}({}, {})", left?, right?)))?
    };
    let has_divisor = || pool.as_number(args[1]).is_some_and(|divisor| !divisor.is_zero());
    match (op, args) {
        (Op::Bool(value), _) => Some(format!("${value}")),
        (Op::Numeral(_, Sort::INT), _) => Some(pool.as_number(formula)?.to_string()),
        (Op::Numeral(..), _) => {
            let number = pool.as_number(formula)?;
            let [numerator, denominator] = [number.numer(), number.denom()];
            Some(match number.is_integer() {
                true => format!("{numerator}.0"),
                false => format!("$quotient({numerator}.0, {denominator}.0)"),
            })
        }
        (Op::Variable(..), _) => Some(variable(pool, formula)),
        (Op::Apply(symbol), _) => call(&name(&pool.symbol(symbol).name)),
        (Op::Not, &[atom]) => match pool.view(atom) {
            (Op::Eq, &[left, right]) if pool.sort(left) != Sort::BOOL => {
                Some(format!("{} != {}", unit(pool, left)?, unit(pool, right)?))
            }
            _ => Some(format!("~ {}", unit(pool, atom)?)),
        },
        (Op::And, _) => parts(unit, " & "),
        (Op::Or, _) => parts(unit, " | "),
        (Op::Implies, _) => parts(unit, " => "),
        (Op::Eq, &[left, _]) => {
            parts(unit, if pool.sort(left) == Sort::BOOL { " <=> " } else { " = " })
        }
        (Op::Forall | Op::Exists, [variables @ .., body]) => {
            let sign = if op == Op::Forall { '!' } else { '?' };
            let bindings = variables.iter().map(|&x| binding(pool, x)).join(", ");
            Some(format!("{sign} [{bindings}] : {}", unit(pool, *body)?))
        }
        (Op::Add, _) => nested("$sum"),
        (Op::Mul, _) => nested("$product"),
        (Op::Sub, _) => nested("$difference"),
        (Op::Div, _) if has_divisor() => call("$quotient"),
        (Op::IntDiv, _) if has_divisor() => call("$quotient_e"),
        (Op::Mod, _) if has_divisor() => call("$remainder_e"),
        (Op::Neg, _) => call("$uminus"),
        (Op::Le, _) => call("$lesseq"),
        (Op::Lt, _) => call("$less"),
        (Op::ToReal, _) => call("$to_real"),
        (Op::ToInt, _) => call("$to_int"),
        (Op::Ite, _) => call("$ite"),
        _ => None,
    }
}

/// `term` as an operand of a connective.
fn unit(pool: &Pool, term: Term) -> Option<String> {
    let is_binary = matches!(pool.op(term), Op::And | Op::Or | Op::Implies | Op::Eq);
    let text = recurse(|| formula(pool, term))?;
    Some(if is_binary { format!("({text})") } else { text })
}

/// A variable starts with a capital. Its number keeps it apart from others of the same name.
fn variable(pool: &Pool, variable: Term) -> String {
    let letters = pool.variable_name(variable).chars().filter(char::is_ascii_alphabetic);
    let initial = letters.map(|letter| letter.to_ascii_uppercase()).next().unwrap_or('X');
    format!("{initial}{}", variable.index())
}

fn binding(pool: &Pool, x: Term) -> String {
    let sort = match (pool.sort(x), pool.sort_name(pool.sort(x))) {
        (_, individuals) if individuals == "$i" => return variable(pool, x),
        (Sort::BOOL, _) => "$o".to_owned(),
        (Sort::INT, _) => "$int".to_owned(),
        (Sort::REAL, _) => "$real".to_owned(),
        (_, declared) => name(&declared),
    };
    format!("{}: {sort}", variable(pool, x))
}

/// `name` as it is if it is a lower word, and else in single quotes.
fn name(name: &str) -> String {
    let is_word = name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    match is_word {
        true => name.to_owned(),
        false => format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'")),
    }
}
