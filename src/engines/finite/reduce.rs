//! The reduction to a ground problem, as in Section 2.4 of Zila's thesis.
//!
//! The formulas are brought into negation normal form, Skolemised and expanded. *Range formulas*
//! then keep the value of each function within its scope, and symmetries are broken.
//!
//! If `S` has exactly two elements, `forall x. exists y. r(x, y)` becomes `r(S_1, y(S_1))` and
//! `r(S_2, y(S_2))`, with a Skolem function `y`. One of its range formulas is
//! `y(S_1) = S_1 or y(S_1) = S_2`.

use itertools::Itertools;

use super::expand::Expander;
use super::request::{Options, Refusal};
use super::universe::{Elements, Universe};
use super::{lazy, symmetry};
use crate::backend::Budget;
use crate::logic::{
    Existentials, Op, Pool, Problem, Set, Skolemiser, Sort, SortKind, Symbol, Term, nnf,
    spell_out_integers,
};
use crate::text::write::Query;

/// A formula or a table with more instances than this is not worth expanding beforehand.
const MOST_EAGER_INSTANCES: usize = 10_000;

/// When the instances of a large formula are made: all at the start, or as models violate them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grounding {
    Eager,
    Lazy,
}

/// A query without quantifiers that stands for a problem within its scopes.
#[derive(Default)]
pub struct Reduction {
    pub query: Query,
    /// The constants that stand for the elements of each scoped sort.
    pub elements: Elements,
    /// Formulas that the query leaves out, to be instantiated where a model violates them.
    pub deferred: Vec<Term>,
    /// The symbols whose range formulas cover all their points.
    covered: Set<Symbol>,
    pub breaks_symmetry: bool,
    /// Whether every model of the query gives one of the problem.
    pub is_exact: bool,
}

impl Reduction {
    /// Adds ground `instances` to the query, with range formulas for their terms, and returns both.
    pub fn extend(&mut self, pool: &Pool, mut instances: Vec<Term>) -> Vec<Term> {
        let known: Set<Term> = pool.subterms(self.query.assertions()).into_iter().collect();
        let mut terms = pool.subterms(instances.iter().copied());
        terms.retain(|term| !known.contains(term));
        instances.extend(uncovered_ranges(pool, &terms, &self.covered, &self.elements));
        self.query.sections.push(("instances".into(), instances.clone()));
        instances
    }
}

/// The ground problem that has a model within the scopes if `problem` does.
pub(super) fn reduce(
    problem: &Problem,
    grounding: Grounding,
    options: &Options,
    budget: &Budget,
) -> Result<Reduction, Refusal> {
    let pool = &*problem.pool;
    if problem.is_second_order() {
        return Err(Refusal::Unfit("the problem quantifies over functions or relations".into()));
    }
    let assertions = spell_out_integers(problem).map_err(|why| Refusal::Unfit(why.into()))?;
    let formulas = assertions.iter().map(|assertion| assertion.formula).collect_vec();
    let terms = pool.subterms(formulas.iter().copied());
    let Some(universe) = Universe::of(problem, &terms)? else {
        let query = Query::of("the assertions", vec![Term::FALSE]);
        return Ok(Reduction { query, is_exact: true, ..Reduction::default() });
    };

    let formulas = skolem_form(pool, formulas);
    let mut expander = Expander::new(pool, &universe, options.closure, budget);
    let (deferred, eager): (Vec<Term>, Vec<Term>) = formulas.iter().partition(|&&formula| {
        grounding == Grounding::Lazy
            && expander.instances(formula) > MOST_EAGER_INSTANCES
            && lazy::can_wait(pool, formula, &universe.elements)
    });
    let mut query = Query::of("the assertions", expander.assertions(&eager)?);
    query.sections.push(("closures".into(), expander.closure_axioms()?));

    let mut covered: Set<Symbol> = pool.symbols_in(universe.constants.values().flatten().copied());
    let mut symbols = pool.symbols_in(query.assertions().chain(deferred.iter().copied()));
    let is_small = |symbol| universe.table_size(symbol).is_none_or(|n| n <= MOST_EAGER_INSTANCES);
    symbols.retain(|&symbol| !covered.contains(&symbol) && is_small(symbol));
    symbols.sort();
    let ranges = range_formulas(pool, &query, &symbols, &mut covered, &universe, &mut expander)?;
    query.sections.push(("range formulas".into(), ranges));

    // The encoding of a closure may declare one function for each element. Permuting the elements
    // would permute those functions too, so their cells must not be ordered.
    let own = pool.symbols_in(formulas.iter().copied());
    symbols.retain(|symbol| own.contains(symbol) && !options.keeps_symmetries);
    let order = symmetry::constraints(pool, &formulas, &symbols, &universe);
    let breaks_symmetry = !order.is_empty();
    query.sections.push(("symmetry breaking".into(), order));
    query.sections.insert(0, ("the elements".into(), universe.distinctness()));

    let is_exact = deferred.is_empty() && !can_hide_elements(pool, &terms, &universe);
    let Universe { elements, constants, .. } = universe;
    let mut names =
        elements.into_values().flatten().zip(constants.values().flatten().copied()).collect();
    for formula in query.sections.iter_mut().flat_map(|(_, formulas)| formulas) {
        *formula = pool.rewrite(*formula, &mut names, |term, args| pool.rebuild(term, args));
    }
    Ok(Reduction { query, elements: constants, deferred, covered, breaks_symmetry, is_exact })
}

/// The conjuncts of `formulas`, in negation normal form and without existential quantifiers. The
/// quantifiers are pushed inwards first, which makes for fewer instances and smaller tables.
fn skolem_form(pool: &Pool, formulas: Vec<Term>) -> Vec<Term> {
    let mut skolemiser = Skolemiser::new(pool);
    let conjuncts = formulas.into_iter().flat_map(|formula| {
        let normal = nnf(pool, formula, |part| pool.op(part) == Op::Lambda);
        pool.conjuncts(skolemiser.remove(Existentials::All, pool.miniscope(normal)))
    });
    conjuncts.collect()
}

/// Whether a model of `terms` can hold an element that no range formula reaches: inside an array or
/// a datatype, or on a path of Z3's `transitive-closure`.
fn can_hide_elements(pool: &Pool, terms: &[Term], universe: &Universe) -> bool {
    let is_container = |&sort: &Sort| {
        !sort.is_bool_or_numeric()
            && !pool.is_declared(sort)
            && !matches!(pool.kind(sort), SortKind::Arrow(..))
    };
    let containers = pool.sorts_of(terms).into_iter().unique().filter(is_container);
    containers.flat_map(|sort| pool.component_sorts(sort)).any(|sort| universe.is_bounded(sort))
        || terms.iter().any(|&term| pool.unapplied_symbol(term).is_some())
}

/// The formula that says that `term` is one of the `elements`, if its sort has a scope.
fn range_formula(pool: &Pool, term: Term, elements: &Elements) -> Option<Term> {
    Some(pool.or(elements.get(&pool.sort(term))?.iter().map(|&element| pool.eq(term, element))))
}

/// The range formulas for the terms of `query`.
///
/// A function gets one for each of its points if it is among `symbols` and all its arguments have
/// scopes, or if it is applied to a variable that expansion has left. It is then added to `covered`.
fn range_formulas(
    pool: &Pool,
    query: &Query,
    symbols: &Set<Symbol>,
    covered: &mut Set<Symbol>,
    universe: &Universe,
    expander: &mut Expander,
) -> Result<Vec<Term>, Refusal> {
    let terms = pool.subterms(query.assertions());
    let open = terms.iter().filter(|&&term| !pool.is_ground(term));
    let tabular = symbols.iter().copied().filter(|&symbol| universe.table_size(symbol).is_some());
    let mut formulas = vec![];
    for symbol in tabular.chain(open.filter_map(|&term| pool.head(term)).unique()) {
        let point = pool.parameters_of(symbol);
        if let Some(formula) = range_formula(pool, pool.apply(symbol, &point), &universe.elements)
            && covered.insert(symbol)
        {
            formulas.extend(expander.assertions(&[pool.forall(&point, formula)])?);
        }
    }
    formulas.extend(uncovered_ranges(pool, &terms, covered, &universe.elements));
    Ok(formulas)
}

/// Range formulas for the ground ones among `terms` that nothing else keeps within their scope.
fn uncovered_ranges(
    pool: &Pool,
    terms: &[Term],
    covered: &Set<Symbol>,
    elements: &Elements,
) -> Vec<Term> {
    let is_uncovered = |&&term: &&Term| match pool.op(term) {
        _ if !pool.is_ground(term) => false,
        Op::Apply(symbol) => !covered.contains(&symbol),
        op => matches!(op, Op::Select | Op::Field(..)),
    };
    terms
        .iter()
        .filter(is_uncovered)
        .filter_map(|&term| range_formula(pool, term, elements))
        .collect()
}
