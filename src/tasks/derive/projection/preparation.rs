//! Rewritings that leave less to eliminate. None changes the parameter values for which there is a
//! model.

use itertools::Itertools;
use num_traits::Zero;

use crate::backend::{Budget, Limit};
use crate::logic::{Op, Pool, Sort, Symbol, Term, simplify};

/// Substitutes for the constants that an equation defines, such as `k'` in `k' = k + 1`.
pub fn without_aliases(
    pool: &Pool,
    mut formula: Term,
    parameters: &[Symbol],
    budget: &Budget,
) -> Result<Term, Limit> {
    let definition = |equation: Term| {
        let symbols =
            pool.symbols_in([equation]).into_iter().filter(|symbol| !parameters.contains(symbol));
        let constants = symbols.filter(|&symbol| pool.symbol(symbol).parameters.is_empty());
        let constants = constants.sorted().rev().map(|symbol| pool.apply(symbol, &[]));
        constants.filter_map(|constant| Some((constant, pool.solve(equation, constant)?))).next()
    };
    let is_equation = |&part: &Term| pool.op(part) == Op::Eq;
    while let Some(alias) =
        pool.conjuncts(formula).into_iter().filter(is_equation).find_map(definition)
    {
        budget.check()?;
        formula = simplify(pool, pool.replace(formula, [alias]));
    }
    Ok(formula)
}

/// Replaces each quotient `a / b` of reals by a constant `q` with `q*b = a or b = 0`. Of division
/// by zero, it only says that equal dividends have equal quotients.
pub fn without_quotients(pool: &Pool, formula: Term, budget: &Budget) -> Result<Term, Limit> {
    let zero = pool.whole(0, Sort::REAL);
    let mut quotients = vec![];
    let named = pool.rewrite(formula, &mut Default::default(), |term, args| {
        let is_proper = |divisor: Term| pool.as_number(divisor).is_none_or(Zero::is_zero);
        match (pool.op(term), args) {
            (Op::Div, &[dividend, divisor]) if is_proper(divisor) && pool.is_ground(term) => {
                let quotient = pool.fresh_constant("quotient", Sort::REAL);
                quotients.push(Quotient { quotient, dividend, divisor });
                quotient
            }
            _ => pool.rebuild(term, args),
        }
    });
    budget.admit(quotients.len().pow(2) / 2)?;
    let is_open = |one: &Quotient| pool.eq(one.divisor, zero);
    let products = quotients.iter().map(|one| {
        pool.or([pool.eq(pool.mul(one.quotient, one.divisor), one.dividend), is_open(one)])
    });
    let congruences = quotients.iter().tuple_combinations().map(|(one, other)| {
        let same = [is_open(one), is_open(other), pool.eq(one.dividend, other.dividend)];
        pool.implies(pool.and(same), pool.eq(one.quotient, other.quotient))
    });
    Ok(pool.and([named].into_iter().chain(products).chain(congruences)))
}

struct Quotient {
    quotient: Term,
    dividend: Term,
    divisor: Term,
}

/// Expands each `abs`, and lifts the conditionals out of the atoms under quantifiers. So
/// `p * ite(i = 0, u, v) > 0` becomes two cases, whose products `p*u` and `p*v` are ground.
pub fn without_open_conditions(pool: &Pool, formula: Term, budget: &Budget) -> Term {
    let is_lifted = |atom, condition| {
        !pool.has_quantifier(atom) && !pool.is_ground(condition) && budget.check().is_ok()
    };
    // Z3 eliminates no quantifier that stands in a condition or an equivalence.
    let formula = pool.quantifier_nnf(formula);
    pool.rewrite(formula, &mut Default::default(), |term, args| match (pool.op(term), args) {
        (op @ (Op::Forall | Op::Exists), &[ref variables @ .., body]) => {
            pool.quantify(op, variables, pool.lift_conditions(body, &is_lifted))
        }
        (Op::Abs, &[value]) => {
            let is_natural = pool.le(pool.whole(0, pool.sort(value)), value);
            pool.ite(is_natural, value, pool.fold(Op::Neg, &[value]))
        }
        _ => pool.rebuild(term, args),
    })
}

/// Lifts the conditionals out of the products, which only polynomials may stand in. So
/// `ite(c, 0, r) * t <= b` becomes `ite(c, 0 <= b, r*t <= b)`.
pub fn without_conditional_factors(pool: &Pool, formula: Term, budget: &Budget) -> Term {
    let is_lifted = |atom: Term, condition: Term| {
        let is_choice = |part: Term| pool.op(part) == Op::Ite && pool.args(part)[0] == condition;
        let is_factor = pool.products(atom).into_iter().any(|one| pool.contains(one, is_choice));
        is_factor && !pool.has_quantifier(atom) && budget.check().is_ok()
    };
    simplify(pool, pool.lift_conditions(formula, &is_lifted))
}
