//! Builds terms from what the input wrote, with the sort checks that all readers share.
//!
//! Each argument comes with its span, so that an error can point at it. For `f(0.5)`, where `f`
//! takes an Int, that is "expected Int as an argument of `f`, found Real", shown under `0.5`.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::diagnostic::{Diagnostic, Read, Span};
use super::limits;
use super::scope::{Binding, Scope, Spanned};
use crate::logic::{Number, Op, Sort, SortError, SortKind, Term};

use crate::text::write::counted;

impl Scope {
    /// Applies what `name` stands for. A definition is expanded.
    pub fn apply(&self, name: &str, binding: Binding, span: Span, args: &[Spanned]) -> Read<Term> {
        let pool = &self.pool;
        let function = match binding {
            Binding::Operator(op) => return self.make(name, op, span, args),
            Binding::Value(term) => term,
        };
        let parameters = match pool.kind(pool.sort(function)) {
            _ if args.is_empty() && pool.op(function) != Op::Lambda => return Ok(function),
            SortKind::Arrow(parameters, _) => &parameters[..],
            _ => &[],
        };
        if parameters.len() != args.len() {
            let error = SortError::Arity { expected: parameters.len(), found: args.len() };
            return Err(self.explain(name, error, span, args));
        }
        let mut call = vec![function];
        for (&arg, &sort) in args.iter().zip(parameters) {
            call.push(self.expect(arg, sort)?);
        }
        if let Some(excess) = self.limit_passed_by(function) {
            return Err(Diagnostic::new(span, format!("expanding `{name}` {excess}"))
                .hint("declare it, and state its definition as an axiom"));
        }
        Ok(pool.fold(Op::Call, &call))
    }

    /// The limit that a copy of the body of `function` would take the pool past, in words. A term
    /// with many arguments counts as several, since it takes as much memory.
    fn limit_passed_by(&self, function: Term) -> Option<String> {
        let (pool, body) = (&self.pool, self.pool.binder(function).1);
        let exceeded = |added: usize| self.expansion.exceeded(pool.term_count() + added);
        // The size without sharing is an upper bound that costs nothing, and is mostly small.
        exceeded(pool.size(body) as usize)?;
        exceeded(pool.open_subterms([body]).iter().map(|&t| pool.args(t).len().div_ceil(4)).sum())
    }

    /// The closure `op` of the relation or function `name`, from `args[0]` to `args[1]`. Any
    /// further arguments stay fixed along the path.
    pub fn closure(&self, name: &str, span: Span, op: Op, args: &[Spanned]) -> Read<Term> {
        let (pool, binding) = (&self.pool, self.resolve(name, span)?);
        let [from, to, fixed @ ..] = args else {
            return Err(Diagnostic::new(span, "a closure needs a relation and two elements")
                .hint("add what is missing"));
        };
        let sort = pool.sort(from.0);
        let ends = pool.variables_for(&[sort, sort]);
        let call = |ends: &[Term]| {
            let args = ends.iter().map(|&end| (end, from.1)).chain(fixed.iter().copied());
            self.apply(name, binding, span, &Vec::from_iter(args))
        };
        let step = match call(&ends[..1]) {
            Ok(image) if pool.sort(image) == sort => pool.eq(image, ends[1]),
            _ => self.expect((call(&ends)?, span), Sort::BOOL)?,
        };
        Ok(pool.make(op, &[pool.lambda(&ends, step), from.0, self.expect(*to, sort)?]))
    }

    /// `base` to the power of `exponents[0]`, as a product. A second exponent, as in `x^2^3`, is an
    /// error.
    pub fn power(&self, base: Spanned, exponents: &[Spanned]) -> Read<Term> {
        let (pool, (exponent, place)) = (&self.pool, exponents[0]);
        if let Some(&(_, place)) = exponents.get(1) {
            return Err(Diagnostic::new(place, "this is a power of a power")
                .hint("say with parentheses which is meant"));
        }
        self.make("^", Op::Mul, base.1, &[base, base])?;
        let count = pool.as_number(pool.replace(exponent, []));
        let Some(count) = count.filter(|count| count.is_integer() && !count.is_negative()) else {
            return Err(Diagnostic::new(place, "this exponent is not a constant natural number")
                .hint("write `1/x^2` for a negative power, and name a root by its equation"));
        };
        match count.to_usize().filter(|&count| count <= limits::EXPONENT) {
            Some(0) => Ok(pool.whole(1, pool.sort(base.0))),
            Some(1) => Ok(base.0),
            Some(count) => Ok(pool.fold(Op::Mul, &vec![base.0; count])),
            None => {
                Err(Diagnostic::new(place, format!("this exponent is above {}", limits::EXPONENT))
                    .hint("raise to a smaller power twice"))
            }
        }
    }

    /// The term `op(args)`, where the input calls the operator `name`.
    pub fn make(&self, name: &str, op: Op, span: Span, args: &[Spanned]) -> Read<Term> {
        let terms: Vec<Term> = args.iter().map(|arg| arg.0).collect();
        self.pool.try_make(op, &terms).map_err(|error| self.explain(name, error, span, args))
    }

    /// Checks that the term has `sort`. An Int is widened to a Real if need be.
    pub fn expect(&self, (term, span): Spanned, sort: Sort) -> Read<Term> {
        let term = self.pool.coerce(term, sort);
        match self.pool.sort(term) {
            found if found == sort => Ok(term),
            found => Err(self.mismatch(span, "", sort, found)),
        }
    }

    fn mismatch(&self, span: Span, context: &str, expected: Sort, found: Sort) -> Diagnostic {
        let [wanted, given] = [expected, found].map(|sort| self.pool.sort_name(sort));
        let hint = match (expected, found) {
            (Sort::BOOL, _) => "a formula belongs here, such as a comparison".to_owned(),
            (Sort::INT, Sort::REAL) => {
                "an Int is widened to a Real, but a Real is never narrowed".to_owned()
            }
            _ => format!("put a term of sort {wanted} here"),
        };
        Diagnostic::new(span, format!("expected {wanted}{context}, found {given}"))
            .hint(hint)
            // Z3 converts silently between these sorts.
            .lenient_if(expected.is_bool_or_numeric() && found.is_bool_or_numeric())
    }

    fn explain(&self, name: &str, error: SortError, span: Span, args: &[Spanned]) -> Diagnostic {
        let place = |position: usize| args.get(position).map_or(span, |arg| arg.1);
        let needs = |position: usize, what: &str, found: Sort| {
            let message = format!("`{name}` needs {what}, found {}", self.pool.sort_name(found));
            Diagnostic::new(place(position), message).hint(format!("put {what} here"))
        };
        match error {
            SortError::Arity { expected, found } => {
                let message =
                    format!("`{name}` takes {}, but has {found}", counted(expected, "argument"));
                let hint =
                    if found < expected { "add what is missing" } else { "remove what is extra" };
                // Z3 takes a function without arguments for an array.
                Diagnostic::new(span, message).hint(hint).lenient_if(found == 0)
            }
            SortError::Mismatch { position, expected, found } => {
                let context = format!(" as an argument of `{name}`");
                self.mismatch(place(position), &context, expected, found)
            }
            SortError::NotNumeric { position, found } => {
                needs(position, "a number", found).lenient_if(found.is_bool_or_numeric())
            }
            SortError::NotArray { found } => needs(0, "an array", found),
            SortError::NotFunction { found } => needs(0, "a function", found),
        }
    }

    /// Reads `12`, `-3` or `0.05`.
    pub fn numeral(&self, text: &str, span: Span) -> Read<Term> {
        let malformed = || Diagnostic::new(span, format!("`{text:.40}` is not a number"));
        let (whole, fraction) = digits_of(text).ok_or_else(malformed)?;
        if whole.len() + fraction.len() > limits::NUMERAL_DIGITS {
            return Err(limits::too_many_digits(span));
        }
        let sign = if text.starts_with(MINUS) { "-" } else { "" };
        let digits = format!("{sign}{whole}{fraction}").parse().map_err(|_| malformed())?;
        let scale = BigInt::from(10).pow(fraction.len() as u32);
        let sort = if text.contains('.') { Sort::REAL } else { Sort::INT };
        Ok(self.pool.numeral(Number::new(digits, scale), sort))
    }
}

const MINUS: [char; 2] = ['-', '−'];

/// The digits before and after the point, if `text` is a numeral.
pub fn digits_of(text: &str) -> Option<(&str, &str)> {
    let unsigned = text.strip_prefix(MINUS).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let is_decimal = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    (is_decimal && !whole.is_empty()).then_some((whole, fraction))
}
