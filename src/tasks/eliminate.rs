//! Quantifier elimination for its own sake: an equivalent formula with fewer quantifiers.
//!
//! A quantified formula is a problem whose parameters are its free symbols, so `derive` finds where
//! it holds, and the kernel checks both directions. That result may be long. Any interpolant between
//! the formula's body and the negation of the result says the same, and is taken if it is shorter.
//!
//! ```text
//! formula      exists n. n >= 3 and 4*n <= f(a)
//! purified     exists n. n >= 3 and 4*n <= k0
//! result       f(a) >= 12
//! ```

use itertools::Itertools;

use super::derive::{check_under, complement_of};
use super::error::Error;
use super::interpolate::{Sides, ground_interpolant};
use crate::backend::{Context, Run, Slice};
use crate::kernel::{Demands, Verdict};
use crate::logic::{Map, Op, Origin, Problem, Role, Set, Term, nnf, recurse, simplify};

/// `formula` without the quantifiers that can be eliminated. Those stay whose variables have a
/// declared sort or stand under a function, and those whose elimination the kernel does not confirm.
///
/// The two are equivalent wherever the ground assertions of `problem` hold.
pub fn without_quantifiers(
    problem: &Problem,
    formula: Term,
    context: &Context,
) -> Result<Term, Error> {
    let (pool, mut results) = (&problem.pool, vec![]);
    for original in pool.outermost([formula], |term| pool.op(term).is_quantifier()) {
        let (variables, body) = pool.binder(original);
        let body = recurse(|| without_quantifiers(problem, body, context))?;
        let quantified = pool.quantify(pool.op(original), variables, body);
        results.push(match eliminated(problem, quantified, context) {
            Ok(Some(result)) => (original, result),
            Ok(None) | Err(Error::Undecided(_)) => (original, quantified),
            Err(error) => return Err(error),
        });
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
    if !pool.op(quantified).is_quantifier() {
        return Ok(None);
    }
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

    // The elimination takes a declared sort to be infinite. A variable or a container could tell.
    let shows_size = |term: Term| {
        let sort = pool.sort(term);
        let is_element = pool.is_declared(sort) && !pool.is_variable(term);
        !is_element && pool.component_sorts(sort).iter().any(|&part| pool.is_declared(part))
    };
    let is_open = |symbol| !parameters.contains(&symbol);
    if pool.contains(sentence, shows_size)
        || !pool.is_ground(sentence)
        || pool.symbols_in([sentence]).into_iter().any(is_open)
    {
        return Ok(None);
    }

    let is_existential = pool.op(quantified) == Op::Exists;
    let existential = pool.signed(sentence, is_existential);
    let bare =
        Problem { symbols: parameters, assertions: vec![], guidance: None, ..problem.clone() };
    let Some(outside) = complement_of(&bare, existential, context)? else { return Ok(None) };

    let ground = problem.formulas().filter(|&formula| !pool.has_quantifier(formula));
    let known = ground.flat_map(|formula| pool.conjuncts(pool.replace(formula, constants.clone())));
    let known =
        known.filter(|&fact| pool.symbols_in([fact]).iter().all(|one| bare.symbols.contains(one)));
    let both = [pool.skolemise_outermost(existential), outside];
    let shorter =
        context.attempt(Slice::Long, |context| between(&bare, pool.and(known), both, context))?;
    let inside =
        shorter.flatten().into_iter().chain([pool.not(outside)]).min_by_key(|&one| pool.size(one));
    let result = inside
        .map(|inside| simplify(pool, nnf(pool, pool.signed(inside, is_existential), |_| false)));
    let meanings = constants.into_iter().map(|(term, constant)| (constant, term));
    Ok(result.map(|result| pool.replace(result, meanings)))
}

/// An interpolant of the two `formulas` over the symbols of `bare`, if the kernel confirms one.
fn between(
    bare: &Problem,
    known: Term,
    formulas: [Term; 2],
    context: &Context,
) -> Run<Option<Term>> {
    let pool = &bare.pool;
    let shared = bare.symbols.iter().copied().collect();
    let sides = Sides { pool, formulas: formulas.map(|formula| vec![known, formula]), shared };
    let Ok(interpolant) = ground_interpolant(&sides, context)? else { return Ok(None) };
    for (formula, denial) in formulas.into_iter().zip([pool.not(interpolant), interpolant]) {
        let mut problem = bare.clone();
        problem.assert(pool.and([known, formula]), "one side", Role::Fact);
        if check_under(&problem, denial, Demands::default(), context)?.verdict() != Verdict::Unsat {
            return Ok(None);
        }
    }
    Ok(sides.is_shared(interpolant).then_some(interpolant))
}
