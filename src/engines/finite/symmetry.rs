//! Symmetry breaking by the least number heuristic.
//!
//! The cells of the functions are put into an order. Elements that no cell has touched so far are
//! interchangeable, so a cell that takes a new one may as well take the first.

use itertools::Itertools;

use crate::logic::{Map, Pool, Scopes, Set, Size, Sort, Symbol, Term};

/// Later cells hardly narrow anything down.
const CELLS_PER_ELEMENT: usize = 6;
const LARGEST_TABLE: usize = 100_000;

#[derive(Default)]
struct Use {
    /// How many elements have been arguments, or are named in the problem.
    fixed: usize,
    /// How many can have occurred at all.
    touched: usize,
    cells: Vec<Term>,
}

pub fn constraints(
    pool: &Pool,
    symbols: &Set<Symbol>,
    domains: &Map<Sort, Vec<Term>>,
    sizes: &Scopes,
    named: &Map<Sort, usize>,
) -> Vec<Term> {
    let count = |sort: &Sort| named.get(sort).copied().unwrap_or(0);
    let mut uses: Map<Sort, Use> = domains
        .keys()
        .map(|sort| (*sort, Use { fixed: count(sort), touched: count(sort), cells: vec![] }))
        .collect();
    let mut constraints = vec![];
    for (symbol, indices) in cells(pool, symbols, domains) {
        let info = pool.symbol(symbol);
        let elements = &domains[&info.result];
        if uses[&info.result].cells.len() > CELLS_PER_ELEMENT * elements.len() {
            continue;
        }
        for (sort, index) in info.parameters.iter().zip(&indices) {
            let Use { fixed, touched, .. } = &mut uses[sort];
            *fixed = (index + 1).max(*fixed);
            *touched = (*fixed).max(*touched);
        }
        let cell = pool.apply(
            symbol,
            &info
                .parameters
                .iter()
                .zip(indices)
                .map(|(sort, index)| domains[sort][index])
                .collect_vec(),
        );
        let Use { fixed, touched, cells } = &mut uses[&info.result];
        *touched = elements.len().min(*touched + 1);
        constraints.extend(
            (*touched < elements.len()).then(|| {
                pool.or(elements[..*touched].iter().map(|&element| pool.eq(cell, element)))
            }),
        );
        // An element is taken only after the one before it, which needs the two to differ.
        for index in
            (*fixed + 1..*touched).filter(|_| matches!(sizes[&info.result], Size::Exactly(_)))
        {
            let is_taken =
                pool.or(cells.iter().map(|&earlier| pool.eq(earlier, elements[index - 1])));
            constraints.push(pool.implies(pool.eq(cell, elements[index]), is_taken));
        }
        cells.push(cell);
    }
    constraints
}

/// The cells with scoped arguments and values: constants first, then by their greatest argument.
fn cells(
    pool: &Pool,
    symbols: &Set<Symbol>,
    domains: &Map<Sort, Vec<Term>>,
) -> Vec<(Symbol, Vec<usize>)> {
    let table = |&symbol: &Symbol| {
        let info = pool.symbol(symbol);
        let sizes: Vec<usize> = info
            .parameters
            .iter()
            .map(|sort| Some(domains.get(sort)?.len()))
            .collect::<Option<_>>()?;
        let is_small = sizes.iter().copied().fold(1, usize::saturating_mul) <= LARGEST_TABLE;
        (is_small && domains.contains_key(&info.result)).then(|| {
            sizes
                .into_iter()
                .map(|size| 0..size)
                .multi_cartesian_product()
                .map(move |indices| (symbol, indices))
        })
    };
    symbols
        .iter()
        .filter_map(table)
        .flatten()
        .sorted_by_key(|(_, indices)| indices.iter().copied().max())
        .collect()
}
