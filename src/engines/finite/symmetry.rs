//! Symmetry breaking by the least number heuristic.
//!
//! A *cell* is a function at one tuple of elements, or a constant. The cells are put into an order.
//! The elements that no cell has touched so far are interchangeable, so a cell that takes a new one
//! may as well take the first.
//!
//! For three constants `a`, `b` and `c` of one class, in a sort of exactly three elements, the
//! constraints include `a = S_1`, `b = S_1 or b = S_2`, and `c = S_3 -> a = S_2 or b = S_2`.

use itertools::Itertools;

use super::sorts;
use super::universe::{Elements, Universe};
use crate::logic::rewrite::Place;
use crate::logic::{Map, Pool, Set, Size, Sort, Symbol, Term};

/// A class gets constraints for this many cells for each element. Later ones would hardly narrow
/// the search.
const CELLS_PER_ELEMENT: usize = 6;

/// What the cells so far have done to the elements of one class.
#[derive(Default)]
struct Use {
    /// How many of the first elements have been arguments of a cell, or are named in the problem.
    fixed: usize,
    /// How many of the first elements can have occurred at all, as arguments or as values.
    touched: usize,
    cells: Vec<Term>,
}

/// Constraints on the cells of `symbols` that some model of `formulas` meets, if any does.
pub fn constraints(
    pool: &Pool,
    formulas: &[Term],
    symbols: &Set<Symbol>,
    universe: &Universe,
) -> Vec<Term> {
    let Universe { elements: domains, scopes, named, .. } = universe;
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
        let args = info.parameters.iter().zip(indices).map(|(sort, index)| domains[sort][index]);
        let cell = pool.apply(symbol, &args.collect_vec());
        let Use { fixed, touched, cells } = &mut uses[&class];
        *touched = elements.len().min(*touched + 1);
        let allowed = elements[..*touched].iter().map(|&element| pool.eq(cell, element));
        constraints.extend((*touched < elements.len()).then(|| pool.or(allowed)));
        // A cell takes a new element only if an earlier cell has taken the one before it. This is
        // sound only where the elements are known to differ.
        let are_distinct = matches!(scopes[&info.result], Size::Exactly(_));
        for index in (*fixed + 1..*touched).filter(|_| are_distinct) {
            let is_taken =
                pool.or(cells.iter().map(|&earlier| pool.eq(earlier, elements[index - 1])));
            constraints.push(pool.implies(pool.eq(cell, elements[index]), is_taken));
        }
        cells.push(cell);
    }
    constraints
}

/// The cells with scoped arguments and values: constants first, then by their greatest argument.
fn cells(pool: &Pool, symbols: &Set<Symbol>, domains: &Elements) -> Vec<(Symbol, Vec<usize>)> {
    let table = |&symbol: &Symbol| {
        let info = pool.symbol(symbol);
        let ranges = info.parameters.iter().map(|sort| Some(0..domains.get(sort)?.len()));
        let points = ranges.collect::<Option<Vec<_>>>()?.into_iter().multi_cartesian_product();
        domains.contains_key(&info.result).then_some(points.map(move |indices| (symbol, indices)))
    };
    let cells = symbols.iter().filter_map(table).flatten();
    cells.sorted_by_key(|(_, indices)| indices.iter().copied().max()).collect()
}
