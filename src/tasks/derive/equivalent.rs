//! Quantifier elimination for its own sake: an equivalent formula with fewer quantifiers.
//!
//! A quantified formula is a problem whose parameters are its free symbols, and its region is where
//! it holds. So it is projected and shortened as a constraint is, and the kernel checks both
//! directions.
//!
//! ```text
//! formula      exists n. n >= 3 and 4*n <= f(a)
//! purified     exists n. n >= 3 and 4*n <= k0
//! result       f(a) >= 12
//! ```

use itertools::Itertools;

use super::notation::Notation;
use super::region::{Space, check_under};
use super::statement::ConstraintWriter;
use crate::backend::Context;
use crate::kernel::{Demands, Verdict};
use crate::logic::{Map, Op, Origin, Problem, Role, Set, Term, nnf, recurse, simplify};
use crate::tasks::error::Error;

/// `formula` without the quantifiers that can be eliminated. Those stay whose variables have a
/// declared sort or stand under a function, and those whose elimination the kernel does not confirm.
pub fn without_quantifiers(
    problem: &Problem,
    formula: Term,
    context: &Context,
) -> Result<Term, Error> {
    let (pool, mut results) = (&problem.pool, vec![]);
    for quantified in pool.outermost([formula], |term| pool.op(term).is_quantifier()) {
        let result = match eliminated(problem, quantified, context) {
            Ok(Some(result)) => result,
            Ok(None) | Err(Error::Undecided(_)) => {
                let (variables, body) = pool.binder(quantified);
                let body = recurse(|| without_quantifiers(problem, body, context))?;
                pool.quantify(pool.op(quantified), variables, body)
            }
            Err(error) => return Err(error),
        };
        results.push((quantified, result));
    }
    Ok(pool.replace(formula, results))
}

/// An equivalent of `quantified` that has no quantifier, if one is found.
fn eliminated(
    problem: &Problem,
    quantified: Term,
    context: &Context,
) -> Result<Option<Term>, Error> {
    let pool = &problem.pool;
    let binders = pool.subterms([quantified]).into_iter().filter(|&term| pool.op(term).is_binder());
    let bound: Set<Term> = binders.flat_map(|binder| pool.binder(binder).0).copied().collect();
    let is_given = |term: Term| {
        let is_free = !pool.contains(term, |part| bound.contains(&part));
        is_free && (pool.is_variable(term) || pool.head(term).is_some())
    };
    let mut names = (0..).map(|number| format!("k{number}"));
    let constant = |term: Term| {
        let name = names.next().unwrap_or_default();
        (term, pool.apply(pool.declare(&name, vec![], pool.sort(term), Origin::User), &[]))
    };
    let constants: Map<Term, Term> =
        pool.outermost([quantified], is_given).into_iter().map(constant).collect();
    let sentence = pool.replace(quantified, constants.clone());
    let parameters = constants.values().filter_map(|&constant| pool.head(constant)).collect_vec();

    // The elimination takes a declared sort to be infinite, which it need not be.
    let mut sorts = bound.iter().flat_map(|&variable| pool.component_sorts(pool.sort(variable)));
    let is_open = |symbol| !parameters.contains(&symbol);
    if sorts.any(|sort| pool.is_declared(sort))
        || !pool.is_ground(sentence)
        || pool.symbols_in([sentence]).into_iter().any(is_open)
    {
        return Ok(None);
    }

    let is_existential = pool.op(quantified) == Op::Exists;
    let existential = pool.signed(sentence, is_existential);
    let mut alone = Problem {
        symbols: parameters.clone(),
        assertions: vec![],
        guidance: None,
        ..problem.clone()
    };
    alone.assert(existential, "the quantified formula", Role::Goal);
    let space = Space { parameters, assumptions: Set::default() };
    let region =
        space.project(pool, pool.skolemise_outermost(existential), Term::FALSE, context)?;
    let writer = ConstraintWriter {
        problem: &alone,
        space,
        notation: Notation::Smtlib,
        arrays: Map::default(),
    };
    let outside = writer.excluding(region.formula, context)?.checked;
    if writer.shortfall(region, outside, context)?.is_some()
        || check_under(&alone, outside, Demands::default(), context)?.verdict() != Verdict::Unsat
    {
        return Ok(None);
    }
    let result = if is_existential {
        simplify(pool, nnf(pool, pool.not(outside), |_| false))
    } else {
        outside
    };
    Ok(Some(pool.replace(result, constants.into_iter().map(|(term, constant)| (constant, term)))))
}
