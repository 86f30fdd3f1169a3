//! From one model to a family of them: the same shape, with unknowns for its numbers.
//!
//! The problem then says, of the unknowns and the parameters alone, which members are models.

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::expansion::expand;
use crate::logic::{
    Comparison, Definition, Domain, Features, Model, Op, Pool, Problem, Set, Sort, Symbol, Table,
    Term, recurse,
};

/// A function gets unknowns at all indices that the model names, if that makes no more points.
const MOST_POINTS: usize = 64;
const WIDEST_FILLED: u64 = 8;

/// A formula of the base theory that holds for the parameters of `model`. With any parameters for
/// which it has a model, `problem` has one. Its terms are in the model's pool.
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
    let factors = pool.symbols_in(products.filter(|&product| !pool.is_ground(product)));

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

/// Equal values in a model are mostly chance, so each point gets an unknown of its own.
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
