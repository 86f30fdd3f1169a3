//! The built-in operators of SMT-LIB, with their chaining and associativity.

use itertools::Itertools;
use num_traits::ToPrimitive;

use crate::logic::{Op, Sort, Term};
use crate::text::read::diagnostic::{Diagnostic, Span};
use crate::text::read::scope::{Scope, Spanned};

const HIGHEST_POWER: usize = 64;

/// The theory that a name belongs to, if that theory is not supported.
pub fn foreign_theory(name: &str) -> Option<&'static str> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    match name {
        "BitVec" | "concat" | "extract" | "int2bv" => Some("bit-vectors"),
        "String" | "RegLan" | "RegEx" => Some("strings"),
        "Seq" | "Set" | "Bag" => Some("sequences, sets and bags"),
        "FloatingPoint" | "RoundingMode" | "Float16" | "Float32" | "Float64" | "Float128"
        | "fp" => Some("floating-point numbers"),
        "sin" | "cos" | "tan" | "exp" => Some("transcendental functions"),
        _ if starts(&["bv", "#x", "#b"]) => Some("bit-vectors"),
        _ if starts(&["str.", "re."]) => Some("strings"),
        _ if starts(&["seq.", "set.", "bag."]) => Some("sequences, sets and bags"),
        _ if starts(&["fp."]) => Some("floating-point numbers"),
        _ => None,
    }
}

/// Applies the built-in operator `name`.
pub fn apply(scope: &Scope, name: &str, span: Span, args: &[Spanned]) -> Result<Term, Diagnostic> {
    let pool = &scope.pool;
    let make = |op: Op, args: &[Spanned]| scope.make(name, op, span, args);
    let left_associative = |op: Op| match args {
        [first, rest @ ..] if !rest.is_empty() => {
            rest.iter().try_fold(first.0, |left, &right| make(op, &[(left, first.1), right]))
        }
        _ => make(op, args),
    };
    let chain = |op: Op, is_reversed: bool| {
        if args.len() < 2 {
            return make(op, args);
        }
        let pairs =
            args.iter().tuple_windows().map(|(&a, &b)| if is_reversed { [b, a] } else { [a, b] });
        let links: Vec<Term> = pairs.map(|pair| make(op, &pair)).try_collect()?;
        Ok(if let [only] = links[..] { only } else { pool.make(Op::And, &links) })
    };
    match (name, args) {
        ("true" | "and", []) => Ok(Term::TRUE),
        ("false" | "or", []) => Ok(Term::FALSE),
        ("and" | "or", &[only]) => scope.expect(only, Sort::BOOL),
        ("+" | "*", &[only]) => make(Op::Neg, args).map(|_| only.0),
        ("distinct", [_]) => Ok(Term::TRUE),
        ("not", _) => make(Op::Not, args),
        ("and", _) => make(Op::And, args),
        ("or", _) => make(Op::Or, args),
        ("=>" | "implies", [premises @ .., last]) if !premises.is_empty() => premises
            .iter()
            .try_rfold(last.0, |right, &left| make(Op::Implies, &[left, (right, last.1)])),
        ("=>" | "implies", _) => make(Op::Implies, args),
        ("xor", _) => args.iter().try_fold(Term::FALSE, |parity, &arg| {
            Ok(pool.ne(parity, scope.expect(arg, Sort::BOOL)?))
        }),
        ("=" | "iff", _) => chain(Op::Eq, false),
        ("distinct", _) => make(Op::Distinct, args),
        ("ite" | "if", _) => make(Op::Ite, args),
        ("<=", _) => chain(Op::Le, false),
        ("<", _) => chain(Op::Lt, false),
        (">=", _) => chain(Op::Le, true),
        (">", _) => chain(Op::Lt, true),
        ("+", _) => make(Op::Add, args),
        ("*", _) => make(Op::Mul, args),
        ("-" | "−", &[(term, _)]) if pool.as_number(term).is_some() => {
            Ok(pool.fold(Op::Neg, &[term]))
        }
        ("-" | "−", [_]) => make(Op::Neg, args),
        ("-" | "−", _) => left_associative(Op::Sub),
        ("/", _) => {
            left_associative(Op::Div).map(|quotient| pool.refold(quotient, pool.args(quotient)))
        }
        ("div", _) => left_associative(Op::IntDiv),
        ("mod", _) => make(Op::Mod, args),
        ("abs", _) => make(Op::Abs, args),
        ("^", &[base, (exponent, at)]) => {
            let whole = pool.as_number(exponent).filter(|number| number.is_integer());
            match whole.and_then(|number| number.to_usize()) {
                Some(1) => apply(scope, "*", span, &[base]),
                Some(count @ 2..=HIGHEST_POWER) => make(Op::Mul, &vec![base; count]),
                _ => {
                    Err(Diagnostic::unsupported(at, "exponents other than small positive numerals"))
                }
            }
        }
        ("to_real", &[only]) => scope.expect(only, Sort::REAL),
        ("to_real", _) => make(Op::ToReal, args),
        ("to_int", _) => make(Op::ToInt, args),
        ("is_int", _) => make(Op::ToInt, args)
            .map(|floor| pool.eq(pool.coerce(floor, Sort::REAL), pool.args(floor)[0])),
        ("select", _) => make(Op::Select, args),
        ("store", _) => make(Op::Store, args),
        _ => match (
            name.strip_prefix("is-").map(|rest| scope.tester(rest, span)),
            foreign_theory(name),
        ) {
            (Some(Ok(tester)), _) => make(tester, args),
            (_, Some(theory)) => Err(Diagnostic::unsupported(span, theory)),
            _ => Err(scope.unknown_name(name, span)),
        },
    }
}
