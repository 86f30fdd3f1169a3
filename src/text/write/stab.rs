//! Schemata in the `.stab` notation.

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use crate::logic::{Iteration, Op, Polynomial, Pool, Term, recurse};

pub fn write(pool: &Pool, schema: Term) -> String {
    if let Some(Iteration { is_conjunction, counter, low, high, body }) =
        Iteration::of(pool, schema)
    {
        let [counter, low, high] = [counter, low, high].map(|term| index(pool, term));
        let sign = if is_conjunction { "/\\" } else { "\\/" };
        return format!("{sign}{counter}={low}..{high} {}", recurse(|| write(pool, body)));
    }
    let (op, args) = pool.view(schema);
    let joined = |sign: &str| {
        format!("({})", recurse(|| args.iter().map(|&arg| write(pool, arg)).join(sign)))
    };
    let compared =
        |sign: &str| format!("({})", args.iter().map(|&arg| index(pool, arg)).join(sign));
    match op {
        Op::Bool(value) => value.to_string(),
        Op::Apply(symbol) => format!("{}_{}", pool.symbol(symbol).name, index(pool, args[0])),
        Op::Not => format!("~{}", joined("")),
        Op::And => joined(" /\\ "),
        Op::Or => joined(" \\/ "),
        Op::Implies => joined(" -> "),
        Op::Le => compared(" <= "),
        Op::Lt => compared(" < "),
        Op::Ite => {
            let cases = [pool.and([args[0], args[1]]), pool.and([pool.not(args[0]), args[2]])];
            write(pool, pool.or(cases))
        }
        _ if pool.sort(args[0]).is_numeric() => compared(" = "),
        _ => joined(" <-> "),
    }
}

pub fn index(pool: &Pool, term: Term) -> String {
    let polynomial = Polynomial::of(pool, term);
    let name = |atom: &Term| {
        pool.head(*atom).map_or(pool.variable_name(*atom), |symbol| &pool.symbol(symbol).name)
    };
    let constant = polynomial.constant_part();
    let monomials =
        polynomial.monomials().map(|(atoms, factor)| (atoms.iter().map(name).join(""), factor));
    let mut text = String::new();
    for (name, factor) in monomials
        .chain((!constant.is_zero() || polynomial.is_zero()).then_some((String::new(), &constant)))
    {
        if factor.is_negative() || !text.is_empty() {
            text.push(if factor.is_negative() { '-' } else { '+' });
        }
        if name.is_empty() || !factor.abs().is_one() {
            text += &factor.abs().to_string();
        }
        text += &name;
    }
    text
}
