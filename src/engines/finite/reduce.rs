//! The reduction of Section 2.4: NNF, Skolemisation, expansion, range formulas, symmetry breaking.

use itertools::Itertools;

use super::expand::Expander;
use super::request::{Options, Refusal};
use super::symmetry;
use crate::backend::budget::Budget;
use crate::logic::{
    Map, Op, Pool, Problem, Scopes, Set, Size, Skolemiser, Sort, SortKind, Symbol, Term, nnf,
    spell_out_integers,
};
use crate::text::write::Query;

/// A query without quantifiers that stands for a problem within its scopes.
pub struct Reduction {
    pub query: Query,
    /// The constants that stand for the elements of each scoped sort.
    pub elements: Map<Sort, Vec<Term>>,
    pub breaks_symmetry: bool,
    /// Every model of the query gives one of the problem. Arrays and datatypes can hide elements.
    pub is_exact: bool,
}

pub(super) fn reduce(
    problem: &Problem,

    options: &Options,
    budget: &Budget,
) -> Result<Reduction, Refusal> {
    let pool = &*problem.pool;
    if problem.is_second_order() {
        return Err(Refusal::Unfit("the problem quantifies over functions or relations".into()));
    }
    let assertions = spell_out_integers(problem).map_err(|why| Refusal::Unfit(why.into()))?;
    let bounded = Problem { assertions, ..problem.clone() };
    let (sizes, integers): (Scopes, _) =
        (problem.sort_scopes().collect(), problem.finite_integers());
    let terms = pool.subterms(bounded.formulas());
    let mut named: Map<Sort, usize> = Map::default();
    for &term in &terms {
        if let Op::Element(index, sort) = pool.op(term) {
            let count = named.entry(sort).or_default();
            *count = (index as usize + 1).max(*count);
        }
    }
    let sections = |assertions: Vec<Term>| Query::of("the assertions", assertions);
    if let Some((&sort, count)) = named
        .iter()
        .find(|(sort, count)| sizes.get(*sort).is_none_or(|size| size.limit() < **count))
    {
        return match sizes.contains_key(&sort) {
            true => Ok(Reduction {
                query: sections(vec![Term::FALSE]),
                elements: Map::default(),
                breaks_symmetry: false,
                is_exact: true,
            }),
            false => Err(Refusal::Unfit(format!(
                "{count} elements of {} are named, but it has no scope",
                pool.sort_name(sort)
            ))),
        };
    }
    let constants = |(&sort, size): (&Sort, &Size)| {
        let name = |index: usize| format!("{}_{}", pool.sort_name(sort), index + 1);
        (sort, (0..size.limit()).map(|index| pool.fresh_constant(&name(index), sort)).collect_vec())
    };
    let elements: Map<Sort, Vec<Term>> = sizes.iter().map(constants).collect();
    // Elements that are known to differ are values, so that equations between them fold. Those of
    // a scope that is not exact may coincide, which is all that makes it smaller.
    let distinct = |sort: Sort| {
        if let Size::Exactly(size) = sizes[&sort] {
            size
        } else {
            named.get(&sort).copied().unwrap_or(0)
        }
    };
    let domain =
        |(&sort, all): (&Sort, &Vec<Term>)| {
            (
                sort,
                (0..all.len())
                    .map(|index| {
                        if index < distinct(sort) { pool.element(sort, index) } else { all[index] }
                    })
                    .collect_vec(),
            )
        };
    let domains: Map<Sort, Vec<Term>> = elements.iter().map(domain).collect();

    let mut expander = Expander::new(pool, &domains, integers, options.closure, budget);
    let mut skolemiser = Skolemiser::new(pool);
    let formulas = bounded
        .formulas()
        .map(|formula| skolemiser.all(nnf(pool, formula, |part| pool.op(part) == Op::Lambda)))
        .collect_vec();
    formulas.iter().try_for_each(|&formula| expander.estimate(formula))?;
    let assertions: Vec<Term> =
        formulas.into_iter().map(|formula| expander.assertion(formula)).try_collect()?;
    let mut query =
        sections(assertions.into_iter().flat_map(|assertion| pool.conjuncts(assertion)).collect());
    query.sections.push(("closures".into(), expander.closure_axioms()?));

    let is_placeholder = |symbol: &Symbol| {
        elements.values().flatten().any(|&element| pool.head(element) == Some(*symbol))
    };
    let symbols: Set<Symbol> = pool
        .symbols_in(query.assertions())
        .into_iter()
        .filter(|symbol| !is_placeholder(symbol))
        .sorted()
        .collect();
    let ranges = range_formulas(pool, &query, &symbols, &domains, &mut expander)?;
    query.sections.push(("range formulas".into(), ranges));
    let order = match options.keeps_symmetries {
        true => vec![],
        false => symmetry::constraints(pool, &symbols, &domains, &sizes, &named),
    };
    let breaks_symmetry = !order.is_empty();
    query.sections.push(("symmetry breaking".into(), order));
    let differ = elements
        .iter()
        .filter(|(sort, _)| distinct(**sort) > 1)
        .map(|(&sort, all)| pool.make(Op::Distinct, &all[..distinct(sort)]));
    query.sections.insert(0, ("the elements".into(), differ.collect()));
    let mut names =
        domains.values().flatten().copied().zip(elements.values().flatten().copied()).collect();
    for formula in query.sections.iter_mut().flat_map(|(_, formulas)| formulas) {
        *formula = pool.rewrite(*formula, &mut names, |term, args| pool.rebuild(term, args));
    }
    let sorts: Set<Sort> = terms
        .iter()
        .map(|&term| pool.sort(term))
        .filter(|&sort| sort > Sort::REAL && !pool.is_declared(sort))
        .collect();
    let is_bounded =
        |sort: Sort| domains.contains_key(&sort) || sort == Sort::INT && integers.is_some();
    let is_container = |&sort: &Sort| !matches!(pool.kind(sort), SortKind::Arrow(..));
    let is_exact = !sorts
        .into_iter()
        .filter(is_container)
        .flat_map(|sort| pool.component_sorts(sort))
        .any(is_bounded);
    Ok(Reduction { query, elements, breaks_symmetry, is_exact })
}

/// Each function into a scoped sort yields one of its elements.
fn range_formulas(
    pool: &Pool,
    query: &Query,
    symbols: &Set<Symbol>,
    domains: &Map<Sort, Vec<Term>>,
    expander: &mut Expander,
) -> Result<Vec<Term>, Refusal> {
    let is_element = |term: Term| {
        Some(pool.or(domains.get(&pool.sort(term))?.iter().map(|&element| pool.eq(term, element))))
    };
    let terms = pool.subterms(query.assertions());
    let mut formulas = vec![];
    let mut covered = Set::default();
    for &symbol in symbols {
        let point = pool.parameters_of(symbol);
        let is_tabular = point.iter().all(|&parameter| domains.contains_key(&pool.sort(parameter)));
        let is_open =
            || terms.iter().any(|&term| pool.head(term) == Some(symbol) && !pool.is_ground(term));
        if let Some(formula) =
            is_element(pool.apply(symbol, &point)).filter(|_| is_tabular || is_open())
        {
            expander.estimate(pool.forall(&point, formula))?;
            formulas.extend(pool.conjuncts(expander.assertion(pool.forall(&point, formula))?));
            covered.insert(symbol);
        }
    }
    let is_loose = |&term: &Term| match pool.op(term) {
        Op::Apply(symbol) => symbols.contains(&symbol) && !covered.contains(&symbol),
        op => matches!(op, Op::Select | Op::Field(..)),
    };
    formulas.extend(
        terms
            .into_iter()
            .filter(|&term| pool.is_ground(term))
            .filter(is_loose)
            .filter_map(is_element),
    );
    Ok(formulas)
}
