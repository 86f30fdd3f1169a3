//! From a solver's model of the expanded problem to one of the original.

use itertools::Itertools;

use super::reduce::Reduction;
use crate::backend::context::{Context, Run};
use crate::backend::slice::Slice;
use crate::backend::solver::SolverSession;
use crate::kernel::{Checker, Evidence, Rejection, Report, Warrant};
use crate::logic::{
    Definition, Domain, Features, Model, Op, Problem, Set, Sort, Symbol, Term, integer,
};

const FOUND: &str = "a solver satisfied the expanded problem";

pub fn report(
    problem: &Problem,
    reduction: &Reduction,
    session: &mut SolverSession,
    context: &Context,
) -> Run<Report> {
    let features = Features::of(&problem.pool, reduction.query.assertions());
    let is_exact = reduction.is_exact && !features.lambdas;
    let unwritten = || {
        let warrant = if is_exact { Warrant::Procedure } else { Warrant::Guess };
        Report::new(
            Evidence::Satisfiable(warrant),
            format!("{FOUND}, but gave no model within the scopes"),
        )
    };
    let Some(Tables { model: tables, .. }) =
        read_tables(problem, problem.all_symbols(), reduction, session)?
    else {
        return Ok(unwritten());
    };
    let has_containers = features.arrays || features.datatypes;
    if is_exact && !features.quantifiers && !(has_containers && features.declared_sorts) {
        return Ok(Report::model(tables, Warrant::Procedure, FOUND));
    }

    // The ground terms are not all that matters here, so the solver's definitions may do better.
    let check = |model: &Model| {
        Checker::new(model, Some(context.budget.time_for(Slice::Long)), context)
            .check_problem(problem)
    };
    if check(&tables)?.is_none() {
        return Ok(Report::model(tables, Warrant::Guess, FOUND));
    }
    let fits = |model: &Model| {
        reduction.elements.keys().all(|sort| model.domains.get(sort) == tables.domains.get(sort))
    };
    let Some(whole) = session.total_model(problem)?.filter(fits) else { return Ok(unwritten()) };
    Ok(match check(&whole)? {
        None => Report::model(whole, Warrant::Guess, FOUND),
        Some(Rejection::Fails(flaw)) => {
            Report::nothing(format!("{FOUND}, but in its model {flaw}"))
        }
        Some(Rejection::Undecided(_)) => unwritten(),
    })
}

/// What a solver's model says of the ground terms.
pub struct Tables {
    pub model: Model,
    /// Each element of a scoped sort, with the first constant of the query that stands for it.
    pub names: Vec<(Term, Term)>,
}

/// The tables of `symbols`, unless a value is not exact or lies outside the scopes.
pub fn read_tables(
    problem: &Problem,
    symbols: Set<Symbol>,
    reduction: &Reduction,
    session: &mut SolverSession,
) -> Run<Option<Tables>> {
    let pool = &problem.pool;

    let is_wanted = |&term: &Term| {
        pool.is_ground(term) && pool.head(term).is_some_and(|symbol| symbols.contains(&symbol))
    };
    let applications =
        pool.subterms(reduction.query.assertions()).into_iter().filter(is_wanted).collect_vec();
    // Elements are numbered as they first occur, so those of the scopes keep their order.
    let named = reduction.elements.values().flatten().copied();
    let Some(mut tables) = session.tables(&named.clone().chain(applications).collect_vec())? else {
        return Ok(None);
    };
    let value = |constant| Some((*tables.get(&pool.head(constant)?)?.values().next()?, constant));
    let names = named.filter_map(value).unique_by(|name| name.0).collect();
    let fallbacks = session.fallbacks(reduction.query.assertions())?;
    let chosen = tables
        .values()
        .chain(fallbacks.values())
        .flatten()
        .flat_map(|(point, value)| point.iter().chain([value]));
    let elements = pool
        .subterms(chosen.copied())
        .into_iter()
        .filter(|&part| matches!(pool.op(part), Op::Element(..)));
    let sizes = elements.counts_by(|element| pool.sort(element));
    let domain = |&sort: &Sort| (sort, Domain::Finite(sizes.get(&sort).copied().unwrap_or(1)));
    let mut model = Model::new(pool, problem.sorts.iter().map(domain).collect());
    if reduction.elements.iter().any(|(sort, elements)| sizes[sort] > elements.len()) {
        return Ok(None);
    }
    fallbacks.into_iter().for_each(|(op, table)| model.define_fallback(op, table));

    // Points outside the range are never relied on, so nothing has kept their values inside it.
    let is_in_range = |value: &Term| match (problem.finite_integers(), pool.as_number(*value)) {
        (Some(range), Some(number)) if pool.sort(*value) == Sort::INT => {
            (integer(range.low)..=integer(range.high)).contains(number)
        }
        _ => true,
    };
    for symbol in symbols {
        let mut table = tables.swap_remove(&symbol).unwrap_or_default();
        table.retain(|_, value| is_in_range(value));
        let mut definition = Definition::of_table(pool, symbol, table);
        if let Some(range) = problem.finite_integers().filter(|_| definition.rule == pool.int(0)) {
            definition.rule = pool.int(0.clamp(range.low, range.high));
        }
        model.define(symbol, definition);
    }
    Ok(Some(Tables { model, names }))
}
