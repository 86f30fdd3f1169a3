//! From a solver's model of the expanded problem to a model of the original one.
//!
//! The solver's values of the ground terms become tables. If it gives `S_1` and `S_2` one value,
//! and `f(S_1)` that value too, then `S` has one element, which `f` maps to itself.

use itertools::Itertools;

use super::reduce::Reduction;
use crate::backend::{Context, Run, Slice, SolverSession};
use crate::kernel::{Checker, Evidence, Rejection, Report, Warrant};
use crate::logic::{
    Definition, Domain, Features, Model, Op, Problem, Set, Sort, Symbol, Term, integer,
};

const FOUND: &str = "a solver satisfied the expanded problem";

/// The report after `session` has satisfied the query of `reduction`.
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
        let reason = format!("{FOUND}, but gave no model within the scopes");
        Report::new(Evidence::Satisfiable(warrant), reason)
    };
    let Some(GroundModel { model: tables, .. }) =
        ground_model(problem, problem.all_symbols(), reduction, session)?
    else {
        return Ok(unwritten());
    };
    let has_containers = features.arrays || features.datatypes;
    if is_exact && !features.quantifiers && !(has_containers && features.declared_sorts) {
        return Ok(Report::model(tables, Warrant::Procedure, FOUND));
    }

    // Quantifiers or containers remain, so the tables may miss a point that matters. If they fail
    // their check, the solver's own definitions are tried.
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
pub struct GroundModel {
    pub model: Model,
    /// Each element of a scoped sort, with the first constant of the query that stands for it.
    pub names: Vec<(Term, Term)>,
}

/// The tables of `symbols`, unless a value is not exact or lies outside the scopes.
pub fn ground_model(
    problem: &Problem,
    symbols: Set<Symbol>,
    reduction: &Reduction,
    session: &mut SolverSession,
) -> Run<Option<GroundModel>> {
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
    let entries = tables.values().chain(fallbacks.values()).flatten();
    let values =
        pool.subterms(entries.flat_map(|(point, value)| point.iter().chain([value])).copied());
    let elements = values.into_iter().filter(|&part| matches!(pool.op(part), Op::Element(..)));
    let sizes = elements.counts_by(|element| pool.sort(element));
    let domain = |&sort: &Sort| (sort, Domain::Finite(sizes.get(&sort).copied().unwrap_or(1)));
    let mut model = Model::new(pool, problem.sorts.iter().map(domain).collect());
    if reduction.elements.iter().any(|(sort, elements)| sizes[sort] > elements.len()) {
        return Ok(None);
    }
    fallbacks.into_iter().for_each(|(op, table)| model.define_fallback(op, table));

    // No formula relies on a value outside the range of the finite integers, so such an entry is
    // dropped. The default value, 0, is moved into the range.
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
    Ok(Some(GroundModel { model, names }))
}
