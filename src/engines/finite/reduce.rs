//! The reduction of Section 2.4: NNF, Skolemisation, expansion, range formulas, symmetry breaking.

use itertools::Itertools;

use super::expand::Expander;
use super::request::{Options, Refusal};
use super::{lazy, symmetry};
use crate::backend::budget::Budget;
use crate::logic::{
    Existentials, Map, Op, Pool, Problem, Scopes, Set, Size, Skolemiser, Sort, SortKind, Symbol,
    Term, nnf, spell_out_integers,
};
use crate::text::write::Query;

/// A formula or a table with more instances than this is not worth expanding beforehand.
const MOST_EAGER_INSTANCES: usize = 10_000;

/// When the instances of a large formula are made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grounding {
    Eager,
    Lazy,
}

/// A query without quantifiers that stands for a problem within its scopes.
pub struct Reduction {
    pub query: Query,
    /// The constants that stand for the elements of each scoped sort.
    pub elements: Map<Sort, Vec<Term>>,
    /// Formulas that the query leaves out, to be instantiated where a model violates them.
    pub deferred: Vec<Term>,
    /// The symbols whose range formulas cover all their points.
    covered: Set<Symbol>,
    pub breaks_symmetry: bool,
    /// Every model of the query gives one of the problem. Arrays, datatypes and the paths
    /// of Z3's closure can hide elements.
    pub is_exact: bool,
}

impl Reduction {
    /// Adds ground `instances` to the query, with range formulas for their terms, and returns both.
    pub fn extend(&mut self, pool: &Pool, mut instances: Vec<Term>) -> Vec<Term> {
        let known: Set<Term> = pool.subterms(self.query.assertions()).into_iter().collect();
        let mut terms = pool.subterms(instances.iter().copied());
        terms.retain(|term| !known.contains(term));
        instances.extend(loose_ranges(pool, &terms, &self.covered, &self.elements));
        self.query.sections.push(("instances".into(), instances.clone()));
        instances
    }
}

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
                deferred: vec![],
                covered: Set::default(),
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
        .map(|formula| nnf(pool, formula, |part| pool.op(part) == Op::Lambda))
        .flat_map(|formula| {
            pool.conjuncts(skolemiser.remove(Existentials::All, pool.miniscope(formula)))
        })
        .collect_vec();
    let (deferred, eager): (Vec<Term>, Vec<Term>) = formulas.iter().partition(|&&formula| {
        grounding == Grounding::Lazy
            && expander.instances(formula) > MOST_EAGER_INSTANCES
            && lazy::can_wait(pool, formula, &domains)
    });
    eager.iter().try_for_each(|&formula| expander.estimate(formula))?;
    let assertions: Vec<Term> =
        eager.into_iter().map(|formula| expander.assertion(formula)).try_collect()?;
    let mut query =
        sections(assertions.into_iter().flat_map(|assertion| pool.conjuncts(assertion)).collect());
    query.sections.push(("closures".into(), expander.closure_axioms()?));

    let mut covered: Set<Symbol> = pool.symbols_in(elements.values().flatten().copied());
    let mut symbols = pool.symbols_in(query.assertions().chain(deferred.iter().copied()));
    symbols.retain(|symbol| {
        !covered.contains(symbol)
            && table_size(pool, *symbol, &domains).is_none_or(|size| size <= MOST_EAGER_INSTANCES)
    });
    symbols.sort();
    let ranges = range_formulas(pool, &query, &symbols, &mut covered, &domains, &mut expander)?;
    query.sections.push(("range formulas".into(), ranges));
    // The functions of a closure's encoding may be one for each element, and so move with it.
    let own = pool.symbols_in(formulas.iter().copied());
    symbols.retain(|symbol| own.contains(symbol));
    let order = match options.keeps_symmetries {
        true => vec![],
        false => symmetry::constraints(pool, &formulas, &symbols, &domains, &sizes, &named),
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
        .filter(|&sort| !sort.is_bool_or_numeric() && !pool.is_declared(sort))
        .collect();
    let is_bounded =
        |sort: Sort| domains.contains_key(&sort) || sort == Sort::INT && integers.is_some();
    let is_container = |&sort: &Sort| !matches!(pool.kind(sort), SortKind::Arrow(..));
    let is_exact = deferred.is_empty()
        && pool.unapplied_symbols(bounded.formulas()).is_empty()
        && !sorts
            .into_iter()
            .filter(is_container)
            .flat_map(|sort| pool.component_sorts(sort))
            .any(is_bounded);
    Ok(Reduction { query, elements, deferred, covered, breaks_symmetry, is_exact })
}

/// How many points `symbol` has, if all its arguments have scopes.
fn table_size(pool: &Pool, symbol: Symbol, domains: &Map<Sort, Vec<Term>>) -> Option<usize> {
    let mut sorts = pool.symbol(symbol).parameters.iter();
    sorts.try_fold(1, |size: usize, sort| Some(size.saturating_mul(domains.get(sort)?.len())))
}

fn is_element(pool: &Pool, term: Term, domains: &Map<Sort, Vec<Term>>) -> Option<Term> {
    Some(pool.or(domains.get(&pool.sort(term))?.iter().map(|&element| pool.eq(term, element))))
}

/// Each function into a scoped sort yields one of its elements. Of `symbols`, those that get such
/// a formula for all their points are added to `covered`.
fn range_formulas(
    pool: &Pool,
    query: &Query,
    symbols: &Set<Symbol>,
    covered: &mut Set<Symbol>,
    domains: &Map<Sort, Vec<Term>>,
    expander: &mut Expander,
) -> Result<Vec<Term>, Refusal> {
    let terms = pool.subterms(query.assertions());
    let open = terms.iter().filter(|&&term| !pool.is_ground(term));
    let open: Set<Symbol> = open.filter_map(|&term| pool.head(term)).collect();
    let tabular = symbols.iter().filter(|&&symbol| table_size(pool, symbol, domains).is_some());
    let mut formulas = vec![];
    for &symbol in tabular.chain(&open) {
        let point = pool.parameters_of(symbol);
        if let Some(formula) = is_element(pool, pool.apply(symbol, &point), domains)
            && covered.insert(symbol)
        {
            expander.estimate(pool.forall(&point, formula))?;
            formulas.extend(pool.conjuncts(expander.assertion(pool.forall(&point, formula))?));
        }
    }
    formulas.extend(loose_ranges(pool, &terms, covered, domains));
    Ok(formulas)
}

/// Range formulas for the ground ones among `terms` that nothing else keeps within their scope.
fn loose_ranges(
    pool: &Pool,
    terms: &[Term],
    covered: &Set<Symbol>,
    domains: &Map<Sort, Vec<Term>>,
) -> Vec<Term> {
    let is_loose = |&&term: &&Term| match pool.op(term) {
        _ if !pool.is_ground(term) => false,
        Op::Apply(symbol) => !covered.contains(&symbol),
        op => matches!(op, Op::Select | Op::Field(..)),
    };
    terms.iter().filter(is_loose).filter_map(|&term| is_element(pool, term, domains)).collect()
}
