//! Symmetry breaking by the least number heuristic.
//!
//! The cells of the functions are put into an order. Elements that no cell has touched so far are
//! interchangeable, so a cell that takes a new one may as well take the first.

use itertools::Itertools;

use super::sorts;
use crate::logic::rewrite::Place;
use crate::logic::{Map, Pool, Scopes, Set, Size, Sort, Symbol, Term};

/// Later cells hardly narrow anything down.
const CELLS_PER_ELEMENT: usize = 6;

/// What the cells so far have done to the elements of one class.
#[derive(Default)]
struct Use {
    /// How many elements have been arguments, or are named in the problem.
    fixed: usize,
    /// How many can have occurred at all.
    touched: usize,
    cells: Vec<Term>,
}

/// Constraints on the cells of `symbols` that some model of `formulas` meets, if any does.
pub fn constraints(
    pool: &Pool,
    formulas: &[Term],
    symbols: &Set<Symbol>,
    domains: &Map<Sort, Vec<Term>>,
    sizes: &Scopes,
    named: &Map<Sort, usize>,
) -> Vec<Term> {
    let classes = sorts::infer(pool, formulas);
    let of_names = |(&sort, &count): (&Sort, &usize)| {
        (classes.class(Place::Elsewhere(sort)), Use { fixed: count, touched: count, cells: vec![] })
    };
    let mut uses: Map<Place, Use> = named.iter().map(of_names).collect();
    let mut constraints = vec![];
    for (symbol, indices) in cells(pool, symbols, domains) {
        let info = pool.symbol(symbol);
        let elements = &domains[&info.result];
        let class = classes.class(Place::Result(symbol));
        if uses.entry(class).or_default().cells.len() > CELLS_PER_ELEMENT * elements.len() {
            continue;
        }
        for (position, index) in indices.iter().enumerate() {
            let class = classes.class(Place::Argument(symbol, position));
            let Use { fixed, touched, .. } = uses.entry(class).or_default();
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
        let Use { fixed, touched, cells } = &mut uses[&class];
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
        domains.contains_key(&info.result).then(|| {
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
