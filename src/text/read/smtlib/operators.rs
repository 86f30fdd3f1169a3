//! The built-in operators of SMT-LIB, with their chaining and associativity.

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::literals;
use crate::logic::{Misfit, Op, Pool, Sort, SortKind, Term, WIDEST, recurse};
use crate::text::read::diagnostic::{Diagnostic, Read, Span};
use crate::text::read::limits;
use crate::text::read::scope::{Scope, Spanned};
use crate::text::read::sexpr::SExpr;

/// A power up to this one is written out as a product.
const HIGHEST_POWER: usize = 64;
/// A name with one of these prefixes is an operator of some solver. If it is unknown, it is
/// reported as unsupported, and not as undeclared.
const THEORY_PREFIXES: [&str; 9] =
    ["str.", "seq.", "re.", "fp.", "char.", "set.", "bag.", "rel.", "ff."];

/// The same goes for these operators, which Z3 has mostly for its own use.
const INTERNAL: &str =
    "div0 mod0 rem0 /0 ^0 bvudiv0 bvsdiv0 bvurem0 bvsrem0 bvsmod0 mkbv array-ext";

/// A name with its arguments, and the sort that an `as` gives the result.
#[derive(Clone, Copy)]
pub(super) struct Application<'a> {
    pub name: &'a str,
    pub span: Span,
    pub args: &'a [Spanned],
    pub result: Option<Sort>,
}

impl<'a> Application<'a> {
    pub fn of(name: &'a str, head: &SExpr, args: &'a [Spanned]) -> Application<'a> {
        Application { name, span: head.span, args, result: None }
    }

    pub fn terms(&self) -> Vec<Term> {
        self.args.iter().map(|arg| arg.0).collect()
    }
}

/// Applies a built-in operator. Each theory passes the names that it does not know to the next.
pub fn apply(scope: &Scope, call: Application) -> Read<Term> {
    let (pool, Application { name, span, args, .. }) = (&scope.pool, call);
    let make = |op: Op, args: &[Spanned]| scope.make(name, op, span, args);
    match (name, args) {
        ("true" | "and", []) => Ok(Term::TRUE),
        ("false" | "or", []) => Ok(Term::FALSE),
        ("and" | "or", &[only]) => scope.expect(only, Sort::BOOL),
        ("not", _) => make(Op::Not, args),
        ("and" | "&&", _) => make(Op::And, args),
        ("or" | "||", _) => make(Op::Or, args),
        ("=>" | "implies", [premises @ .., last]) if !premises.is_empty() => premises
            .iter()
            .try_rfold(last.0, |right, &left| make(Op::Implies, &[left, (right, last.1)])),
        ("=>" | "implies", _) => make(Op::Implies, args),
        ("xor", _) => args.iter().try_fold(Term::FALSE, |parity, &arg| {
            Ok(pool.ne(parity, scope.expect(arg, Sort::BOOL)?))
        }),
        ("=" | "iff" | "equals" | "equiv", _) => chain(scope, call, Op::Eq),
        ("distinct", [_]) => Ok(Term::TRUE),
        ("distinct", _) => make(Op::Distinct, args),
        ("ite" | "if", _) => make(Op::Ite, args),
        _ => of_arithmetic(scope, call),
    }
}

fn of_arithmetic(scope: &Scope, call: Application) -> Read<Term> {
    let (pool, Application { name, span, args, .. }) = (&scope.pool, call);
    let make = |op: Op, args: &[Spanned]| scope.make(name, op, span, args);
    match (name, args) {
        ("<=" | ">=", _) => chain(scope, call, Op::Le),
        ("<" | ">", _) => chain(scope, call, Op::Lt),
        // The negation is made only to check that the argument is a number.
        ("+" | "*", &[only]) => make(Op::Neg, args).map(|_| only.0),
        ("+", _) => make(Op::Add, args),
        ("*", _) => make(Op::Mul, args),
        ("-" | "−", &[(term, _)]) if pool.as_number(term).is_some() => {
            Ok(pool.fold(Op::Neg, &[term]))
        }
        ("-" | "−" | "~", [_]) => make(Op::Neg, args),
        ("-" | "−", _) => left_associative(scope, call, Op::Sub),
        ("/", _) => left_associative(scope, call, Op::Div)
            .map(|quotient| pool.refold(quotient, pool.args(quotient))),
        ("div", _) => left_associative(scope, call, Op::IntDiv),
        ("mod", _) => make(Op::Mod, args),
        // This is how Z3 defines it, for the divisor zero too.
        ("rem", _) => make(Op::Mod, args).map(|modulus| {
            let is_natural = pool.le(pool.int(0), args[1].0);
            pool.ite(is_natural, modulus, pool.make(Op::Neg, &[modulus]))
        }),
        ("abs", _) => make(Op::Abs, args),
        ("^", &[base, (exponent, _)]) => {
            let whole = pool.as_number(exponent).filter(|number| number.is_integer());
            match whole.and_then(|number| number.to_usize()) {
                Some(1) => apply(scope, Application { name: "*", args: &[base], ..call }),
                Some(count @ 2..=HIGHEST_POWER) => make(Op::Mul, &vec![base; count]),
                // Z3 leaves a high power of a numeral as it is, so it is computed here.
                Some(count @ 2..) if is_computable(pool, base.0, count) => {
                    Ok(pool.fold(Op::Mul, &vec![base.0; count]))
                }
                _ => of_theory(scope, call, &[]),
            }
        }
        ("to_real", &[only]) => scope.expect(only, Sort::REAL),
        ("to_real", _) => make(Op::ToReal, args),
        ("to_int", _) => make(Op::ToInt, args),
        ("is_int", _) => make(Op::ToInt, args)
            .map(|floor| pool.eq(pool.coerce(floor, Sort::REAL), pool.args(floor)[0])),
        _ => of_containers(scope, call),
    }
}

/// Applies an operator of arrays, sequences or datatypes.
fn of_containers(scope: &Scope, call: Application) -> Read<Term> {
    let (pool, Application { name, span, args, result }) = (&scope.pool, call);
    let make = |op: Op, args: &[Spanned]| scope.make(name, op, span, args);
    match (name, args) {
        ("select", _) => left_associative(scope, call, Op::Select),
        ("store", [array, first, rest @ .., value]) if !rest.is_empty() => {
            let inner = (make(Op::Select, &[*array, *first])?, array.1);
            let inner_args = [&[inner], rest, &[*value]].concat();
            let written = recurse(|| apply(scope, Application { args: &inner_args, ..call }))?;
            make(Op::Store, &[*array, *first, (written, value.1)])
        }
        ("store", _) => make(Op::Store, args),
        ("const", &[value]) => match result {
            Some(sort) => constant_array(scope, sort, value),
            None => Err(scope.unknown_name(name, span)),
        },
        ("seq.unit", &[(element, _)]) => {
            Ok(pool.make(Op::Sequence(pool.sequence_sort(pool.sort(element))), &[element]))
        }
        ("seq.empty", []) => {
            let sort = result.filter(|&sort| matches!(pool.kind(sort), SortKind::Sequence(_)));
            let unsorted = || {
                Diagnostic::new(span, "`seq.empty` needs its sort")
                    .hint("write (as seq.empty (Seq Int))")
            };
            Ok(pool.make(Op::Sequence(sort.ok_or_else(unsorted)?), &[]))
        }
        (_, []) => {
            literals::rounding_mode(pool, name).map_or_else(|| of_theory(scope, call, &[]), Ok)
        }
        _ => {
            let tested = name.strip_prefix("is-").zip(args.first());
            match tested.map(|(constructor, subject)| scope.tester(constructor, span, subject.0)) {
                Some(Ok(tester)) => make(tester, args),
                _ => of_theory(scope, call, &[]),
            }
        }
    }
}

/// Reads `(- a b c)` as `(- (- a b) c)`.
fn left_associative(scope: &Scope, call: Application, op: Op) -> Read<Term> {
    let make = |args: &[Spanned]| scope.make(call.name, op, call.span, args);
    match call.args {
        [first, rest @ ..] if !rest.is_empty() => {
            rest.iter().try_fold(first.0, |left, &right| make(&[(left, first.1), right]))
        }
        args => make(args),
    }
}

/// Reads `(< a b c)` as `(and (< a b) (< b c))`. There is no `>` among terms, so it swaps each pair.
fn chain(scope: &Scope, call: Application, op: Op) -> Read<Term> {
    let make = |args: &[Spanned]| scope.make(call.name, op, call.span, args);
    if call.args.len() < 2 {
        return make(call.args);
    }
    let order = |(&a, &b)| if call.name.starts_with('>') { [b, a] } else { [a, b] };
    let pairs = call.args.iter().tuple_windows().map(order);
    let links: Vec<Term> = pairs.map(|pair| make(&pair)).try_collect()?;
    Ok(if let [only] = links[..] { only } else { scope.pool.make(Op::And, &links) })
}

/// Whether `base` is a numeral, and its power is short.
fn is_computable(pool: &Pool, base: Term, exponent: usize) -> bool {
    let bits = pool.as_number(base).map(|base| base.numer().bits().max(base.denom().bits()));
    bits.is_some_and(|bits| bits.saturating_mul(exponent as u64) <= limits::NUMERAL_DIGITS as u64)
}

/// Applies an operator that only a solver interprets.
pub fn of_theory(scope: &Scope, call: Application, indices: &[i64]) -> Read<Term> {
    let (pool, Application { name, span, args, result }) = (&scope.pool, call);
    pool.builtin_term(name, indices, &call.terms(), result).map_err(|misfit| {
        let is_reserved = THEORY_PREFIXES.iter().any(|family| name.starts_with(family))
            || INTERNAL.split(' ').contains(&name)
            || result.is_some_and(|sort| matches!(pool.kind(sort), SortKind::Float(..)));
        match misfit {
            _ if width_asked_for(pool, call, indices) > WIDEST.into() => {
                Diagnostic::new(span, format!("this term has more than {WIDEST} bits"))
                    .hint("split it into several")
            }
            Misfit::UnknownName if is_reserved || !indices.is_empty() => {
                Diagnostic::unsupported(span, &format!("terms with `{name}`"))
            }
            Misfit::UnknownName => scope.unknown_name(name, span),
            // A name such as `exp` is more likely to lack its declaration than to be misused.
            Misfit::Signature if args.is_empty() && indices.is_empty() => {
                scope.unknown_name(name, span)
            }
            Misfit::Signature => {
                let sorts = args.iter().map(|arg| pool.sort_name(pool.sort(arg.0))).join(", ");
                let has_real = args.iter().any(|arg| pool.sort(arg.0) == Sort::REAL);
                Diagnostic::new(span, format!("`{name}` cannot be applied to ({sorts})"))
                    .hint("compare the sorts, the widths and the indices")
                    .lenient_if(name.contains("to_fp") || has_real)
            }
        }
    })
}

/// How many bits the result of `call` would have, if it is a literal or an operator that adds some.
fn width_asked_for(pool: &Pool, call: Application, indices: &[i64]) -> i64 {
    let widths = call.args.iter().filter_map(|arg| pool.width(pool.sort(arg.0)));
    let given: i64 = widths.map(i64::from).sum();
    match (call.name, indices, literals::digits(call.name)) {
        (_, _, Some((digits, bits_each))) => digits.len() as i64 * i64::from(bits_each),
        ("concat", ..) => given,
        ("repeat", [times], _) => given.saturating_mul(*times),
        ("zero_extend" | "sign_extend", [more], _) => given.saturating_add(*more),
        ("int2bv" | "int_to_bv" | "nat2bv", [width], _) => *width,
        (_, [.., width], _) if call.args.is_empty() => *width,
        _ => 0,
    }
}

/// The array of `sort` that holds `value` everywhere, in as many dimensions as that takes.
fn constant_array(scope: &Scope, sort: Sort, value: Spanned) -> Read<Term> {
    let pool = &scope.pool;
    let element = match *pool.kind(sort) {
        SortKind::Array(_, inner)
            if inner != pool.sort(value.0) && matches!(pool.kind(inner), SortKind::Array(..)) =>
        {
            recurse(|| constant_array(scope, inner, value))?
        }
        _ => value.0,
    };
    scope.make("const", Op::ConstArray(sort), value.1, &[(element, value.1)])
}
