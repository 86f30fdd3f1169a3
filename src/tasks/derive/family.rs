//! Generalises one model to a family of models, which have the same shape and unknowns for its
//! numbers.
//!
//! Evaluating the problem in that family leaves a formula over the unknowns and the parameters
//! alone. It says which members of the family are models.
//!
//! ```text
//! problem     forall i. f(i) <= a, and f(0) > b
//! model       f = 1 everywhere, a = 1, b = 0
//! family      f(0) = u, and f = v elsewhere
//! condition   u <= a and v <= a and u > b
//! ```

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::expansion::expand;
use crate::logic::{
    Comparison, Definition, Domain, Features, Model, Op, Pool, Problem, Set, Sort, Symbol, Table,
    Term, recurse,
};

/// A function gets an unknown at each combination of the indices that the model names, unless there
/// are more than this. Each unknown must be eliminated later.
const MOST_POINTS: usize = 64;
/// The integers between the named indices get unknowns too, if the least and the greatest index
/// differ by less than this. That covers the short stretches of an array in a small model.
const WIDEST_FILLED: u64 = 8;

/// A formula of the base theory that is satisfiable for the parameter values of `model`. For all
/// parameter values for which it is satisfiable, `problem` is too. Its terms are in the model's
/// pool.
pub fn condition(problem: &Problem, model: &Model, parameters: &[Symbol]) -> Option<Term> {
    let pool = &model.pool;
    let is_number = |&symbol: &Symbol| {
        let info = pool.symbol(symbol);
        info.parameters.is_empty()
            && (info.result.is_numeric() || pool.enumerate(info.result).is_some())
    };
    let is_finite = |domain: &Domain| matches!(domain, Domain::Finite(_));
    if !parameters.iter().all(is_number) || !model.domains.values().all(is_finite) {
        return None;
    }
    let indexing = pool.symbols_in(indices(pool, problem).into_iter().chain(ranges(pool, problem)));
    let values = named_indices(problem, model);
    // An unknown factor of a variable would leave arithmetic that has no elimination.
    let products = model.functions.values().flat_map(|&function| pool.products(function));
    let factors = pool.symbols_in(products.filter(|&product| is_sloped(model, product)));

    let mut family = Model::new(pool, model.domains.clone());
    for (&symbol, definition) in &model.definitions {
        let sort = pool.symbol(symbol).result;
        let varies = sort == Sort::REAL || sort == Sort::INT && !indexing.contains(&symbol);
        match parameters.contains(&symbol) {
            true => {}
            false if varies && !factors.contains(&symbol) => {
                family.define(symbol, with_unknowns(model, definition, &values))
            }
            false => family.define(symbol, definition.clone()),
        }
    }
    let condition = expand(pool, family.evaluate(pool.and(problem.formulas())));
    (!Features::of(pool, [condition]).declared_sorts).then_some(condition)
}

/// Whether the value of `term` is computed from a variable, and not only chosen by it. A function that
/// is constant on each of some pieces may be a factor, since each piece gives a ground product.
fn is_sloped(model: &Model, term: Term) -> bool {
    let pool = &model.pool;
    let any = |parts: &[Term]| parts.iter().any(|&part| recurse(|| is_sloped(model, part)));
    match pool.view(term) {
        _ if pool.is_ground(term) => false,
        (Op::Ite, [_, branches @ ..]) => any(branches),
        (Op::Apply(symbol), _) if !model.recursive.contains_key(&symbol) => {
            model.definitions.get(&symbol).is_none_or(|definition| any(&[definition.rule]))
        }
        (Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::ToReal, args) => any(args),
        _ => true,
    }
}

/// The terms at which a function is applied, or an array is read or written.
fn indices(pool: &Pool, problem: &Problem) -> Vec<Term> {
    let indices = |term: Term| match pool.view(term) {
        (Op::Apply(_), args) => args,
        (Op::Select | Op::Store, args) => &args[1..2],
        _ => &[],
    };
    pool.subterms(problem.formulas()).into_iter().flat_map(indices).copied().unique().collect()
}

/// The comparisons that confine an integer variable, as `i <= n` does.
fn ranges(pool: &Pool, problem: &Problem) -> Vec<Term> {
    let is_range = |&atom: &Term| {
        let is_counter = |term: Term| pool.is_variable(term) && pool.sort(term) == Sort::INT;
        Comparison::of(pool, atom).is_some_and(|one| one.polynomial.atoms().any(is_counter))
    };
    pool.open_subterms(problem.formulas()).into_iter().filter(is_range).collect()
}

/// The values of the ground indices, and the integers between them if those are few.
fn named_indices(problem: &Problem, model: &Model) -> Set<Term> {
    let pool = &model.pool;
    let ground = indices(pool, problem).into_iter().filter(|&index| pool.is_ground(index));
    let values = ground.map(|index| model.evaluate(index)).filter(|&value| pool.is_value(value));
    let mut values: Set<Term> = values.collect();
    let integers = values.iter().filter(|&&value| pool.sort(value) == Sort::INT);
    let span = integers.filter_map(|&value| pool.as_number(value)?.to_i64()).minmax().into_option();
    if let Some((low, high)) = span.filter(|(low, high)| high.abs_diff(*low) < WIDEST_FILLED) {
        values.extend((low..=high).map(|index| pool.int(index)));
    }
    values
}

/// `definition` with unknowns for its values. Equal values in a model are mostly equal by chance,
/// so each point gets an unknown of its own.
fn with_unknowns(model: &Model, definition: &Definition, indices: &Set<Term>) -> Definition {
    let (pool, Definition { parameters, table, rule }) = (&model.pool, definition);
    let of_sort = |&parameter: &Term| {
        indices.iter().copied().filter(move |&index| pool.sort(index) == pool.sort(parameter))
    };
    let grid = parameters.iter().map(of_sort).multi_cartesian_product().take(MOST_POINTS + 1);
    let grid = Some(grid.collect_vec()).filter(|grid| grid.len() <= MOST_POINTS);
    let points = table.keys().cloned().chain(grid.into_iter().flatten());
    let unknown = |point| (point, pool.fresh_constant("value", pool.sort(*rule)));
    let table: Table = points.filter(|point| !point.is_empty()).map(unknown).collect();
    Definition { parameters: parameters.clone(), table, rule: open_leaves(pool, *rule) }
}

/// `rule` with an unknown in place of each ground branch of its conditionals.
fn open_leaves(pool: &Pool, rule: Term) -> Term {
    match pool.view(rule) {
        (Op::Ite, &[condition, then, otherwise]) => {
            let open = |branch: Term| recurse(|| open_leaves(pool, branch));
            pool.ite(condition, open(then), open(otherwise))
        }
        _ if pool.is_ground(rule) => pool.fresh_constant("value", pool.sort(rule)),
        _ => rule,
    }
}
