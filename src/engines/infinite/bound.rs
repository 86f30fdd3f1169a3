//! How many nodes are enough for a model of a problem of the Ordered Self Cycle fragment.
//!
//! This is Theorem 6.1 of the paper. Let the infinite sort have g ground terms, f unary functions and
//! r unary relations. A model then needs a regular node for each ground term, and at most
//! `B(f + 1) * 2^(r * (f + 1)) * (g + 1)^(f + 1)` summary nodes, where `B(n)` counts the ways to rank n
//! things with ties. One constant and one function thus give `3 * 1 * 4 = 12` summary nodes.

use itertools::Itertools;
use num_bigint::BigUint;

use crate::logic::{Map, Pool, Set, Sort, Symbol, Term};

/// With more functions or relations than this, the number of summary nodes is too long to be of use.
const MOST_FUNCTIONS: usize = 64;

/// The nodes that are enough for a model of a formula of the fragment.
pub struct ModelBound {
    pub sort: Sort,
    pub regular_nodes: usize,
    /// `None` if it has thousands of digits.
    pub summary_nodes: Option<BigUint>,
}

/// How many ground terms each sort has.
pub type TermCounts = Map<Sort, usize>;

impl ModelBound {
    /// The bound for `sort` in clauses that have these `subterms`. The `symbols` are theirs, without
    /// the order, and `counts` has the other sorts.
    pub(super) fn of(
        pool: &Pool,
        sort: Sort,
        subterms: &[Term],
        symbols: &Set<Symbol>,
        counts: &TermCounts,
    ) -> ModelBound {
        // A symbol counts once for each way to fill its other arguments with ground terms (Section 6.2).
        let copies = |sorts: &[Sort]| {
            sorts
                .iter()
                .filter_map(|other| counts.get(other).copied())
                .fold(1, usize::saturating_mul)
        };
        let total = |result: Sort, is_unary: bool| {
            let infos = symbols.iter().map(|&symbol| pool.symbol(symbol));
            let infos =
                infos.filter(|it| it.result == result && it.parameters.contains(&sort) == is_unary);
            infos.map(|info| copies(&info.parameters)).fold(0, usize::saturating_add)
        };
        let nested = subterms.iter().filter(|&&term| {
            pool.sort(term) == sort
                && pool.head(term).is_some()
                && pool.sorts_of(pool.args(term)).contains(&sort)
        });
        let variables = nested.map(|&term| pool.sorts_of(pool.free_variables(term)));
        let nested = variables.filter(|sorts| !sorts.contains(&sort)).map(|sorts| copies(&sorts));
        let ground = nested.fold(total(sort, false), usize::saturating_add);
        let (functions, relations) = (total(sort, true), total(Sort::BOOL, true));
        let summary_nodes = (functions.max(relations) <= MOST_FUNCTIONS).then(|| {
            ordered_bell(functions + 1)
                * (BigUint::from(1u8) << (relations * (functions + 1)))
                * (BigUint::from(ground) + 1u8).pow(functions as u32 + 1)
        });
        ModelBound { sort, regular_nodes: ground, summary_nodes }
    }
}

/// How many ground terms each sort other than `infinite` has, unless that is unbounded. The terms of
/// a sort are made of the sorts before it in the result.
pub fn ground_term_counts(
    pool: &Pool,
    symbols: &Set<Symbol>,
    sorts: &[Sort],
    infinite: Sort,
) -> Option<TermCounts> {
    let mut counts = Map::from_iter([(Sort::BOOL, 2)]);
    let mut pending = sorts.iter().copied().filter(|&sort| sort != infinite).collect_vec();
    while !pending.is_empty() {
        let tuples = |sorts: &[Sort]| {
            sorts.iter().try_fold(1usize, |n, sort| Some(n.saturating_mul(*counts.get(sort)?)))
        };
        let count = |(position, &sort): (usize, &Sort)| {
            let makers = symbols.iter().map(|&it| pool.symbol(it)).filter(|it| it.result == sort);
            let mut terms = makers.map(|info| tuples(&info.parameters));
            Some((position, terms.fold_options(0, usize::saturating_add)?))
        };
        let (position, count) = pending.iter().enumerate().find_map(count)?;
        counts.insert(pending.remove(position), count.max(1));
    }
    Some(counts)
}

/// The number of ways to rank `count` things with ties.
fn ordered_bell(count: usize) -> BigUint {
    let mut known = vec![BigUint::from(1u8)];
    for size in 1..=count {
        let choices = |first: usize| num_integer::binomial(BigUint::from(size), first.into());
        known.push((1..=size).map(|first| choices(first) * &known[size - first]).sum());
    }
    known.swap_remove(count)
}
