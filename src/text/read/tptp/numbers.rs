//! TPTP's numerals, and its rationals as a part of the reals.
//!
//! The type `$rat` is read as Real, since linear arithmetic cannot tell the two apart. A product
//! can: `? [X: $rat] : $product(X, X) = 2/1` is false, and would be true of the reals. So in a
//! problem with products, or with `$real` too, each rational is also required to be a fraction.

use itertools::Itertools;
use num_traits::{Pow, Zero};

use super::parse::Pair;
use crate::logic::{Features, Op, Pool, Problem, Role, Set, Sort, Symbol, Term, integer};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::limits;
use crate::text::read::scope::Scope;
use crate::text::read::syntax::span;

/// Reads `-12`, `1/3` or `1.5e-3`.
pub fn number(scope: &Scope, node: &Pair) -> Read<Term> {
    let (pool, text) = (&scope.pool, node.as_str());
    let plain = |digits: &str| scope.numeral(digits.trim_start_matches('+'), span(node));
    let value = |digits| Ok(pool.as_number(plain(digits)?).cloned().unwrap_or_default());
    let real = if let Some((numerator, denominator)) = text.split_once('/') {
        let denominator = Some(value(denominator)?).filter(|number| !number.is_zero());
        let zero = || Diagnostic::new(span(node), format!("`{text:.40}` has the denominator zero"));
        value(numerator)? / denominator.ok_or_else(zero)?
    } else if let Some((mantissa, exponent)) = text.split_once(['e', 'E']) {
        let is_moderate =
            |exponent: &i32| exponent.unsigned_abs() as usize <= limits::NUMERAL_DIGITS;
        let exponent = exponent.parse().ok().filter(is_moderate);
        value(mantissa)?
            * integer(10).pow(exponent.ok_or_else(|| limits::too_many_digits(span(node)))?)
    } else {
        return plain(text);
    };
    Ok(pool.numeral(real, Sort::REAL))
}

/// The variables and the symbols of the type `$rat`.
#[derive(Default)]
pub struct Rationals {
    pub variables: Set<Term>,
    pub symbols: Set<Symbol>,
}

impl Rationals {
    /// Whether the types show that `term` is rational.
    pub fn contains(&self, pool: &Pool, term: Term) -> bool {
        let mut is_rational = true;
        pool.subterms_where([term], |part| {
            let is_real = pool.sort(part) == Sort::REAL;
            match pool.op(part) {
                Op::Apply(symbol) if is_real => is_rational &= self.symbols.contains(&symbol),
                Op::Variable(..) if is_real => is_rational &= self.variables.contains(&part),
                _ => return is_real,
            }
            false
        });
        is_rational
    }

    /// Requires the rationals of `problem` to be fractions, if it could tell them from reals.
    pub fn confine(self, problem: Problem) -> Problem {
        let pool = problem.pool.clone();
        let is_unused = self.variables.is_empty() && self.symbols.is_empty();
        let is_real = |term: Term| {
            let is_named = matches!(pool.op(term), Op::Apply(_) | Op::Variable(..));
            is_named && !self.contains(&pool, term)
        };
        let is_told_apart = || {
            Features::of(&pool, problem.formulas()).nonlinear
                || pool.subterms(problem.formulas()).into_iter().any(is_real)
        };
        if is_unused || !is_told_apart() {
            return problem;
        }
        let guard = |term: Term, args: &[Term]| match (pool.op(term), args) {
            (op @ (Op::Forall | Op::Exists), [variables @ .., body]) => {
                let rational = variables.iter().filter(|&x| self.variables.contains(x));
                let inside = pool.and(rational.map(|&x| is_fraction(&pool, x)).collect_vec());
                pool.bind(op, variables, pool.guard(op, inside, *body))
            }
            _ => pool.rebuild(term, args),
        };
        let mut problem = problem.map_formulas(|formula| pool.transform(formula, guard));
        for symbol in self.symbols {
            let point = pool.parameters_of(symbol);
            let formula = pool.forall(&point, is_fraction(&pool, pool.apply(symbol, &point)));
            let label = format!("the type of {}", pool.symbol(symbol).name);
            problem.assert(formula, label, Role::Fact);
        }
        problem
    }
}

/// The formula that `real` is the quotient of two integers.
pub fn is_fraction(pool: &Pool, real: Term) -> Term {
    let parts = ["numerator", "denominator"].map(|name| pool.variable(name, Sort::INT));
    let [numerator, denominator] = parts.map(|part| pool.coerce(part, Sort::REAL));
    let is_quotient = pool.eq(pool.mul(real, denominator), numerator);
    pool.exists(&parts, pool.and([pool.lt(pool.int(0), parts[1]), is_quotient]))
}
