//! Shows the ordered sorts of a model to people, as a list of covering pairs and a Hasse diagram.

use itertools::Itertools;

use super::poset::Poset;
use crate::engines::local::candidate::Candidate;
use crate::logic::{Direction, Drawing, Edge, Map, Node, Pool, Shape, Sketch, Symbol, Table, Term};
use crate::text::write::{columns, show, show_name};

/// An element is labelled with at most this many of its terms, which keeps the diagram readable.
const MOST_NAMES: usize = 4;

/// Draws the elements of `posets`, which are named by the terms at the points in `tables`. The total
/// model may have further elements between those.
pub fn sketch(
    pool: &Pool,
    posets: &[Poset],
    candidate: &Candidate,
    tables: &Map<Symbol, Table>,
) -> Sketch {
    let entries = tables.iter().flat_map(|(symbol, table)| {
        table.keys().filter_map(move |point| candidate.tables.get(symbol)?.get(point))
    });
    let terms = entries.map(|entry| (entry.value, entry.witness)).into_group_map();
    let names = |element: &Term| {
        let own = terms.get(element).into_iter().flatten().chain(candidate.witnesses.get(element));
        let shortest = own.unique().sorted_by_key(|&&term| (pool.size(term), term));
        shortest.take(MOST_NAMES).map(|&term| show(pool, term)).collect_vec()
    };
    let mut drawing = Drawing { direction: Direction::Upwards, ..Drawing::default() };
    let mut lines = vec![];
    for poset in posets {
        let (first, names) = (drawing.nodes.len(), poset.elements.iter().map(names).collect_vec());
        let name = |element: usize| names[element].first().cloned().unwrap_or_default();
        let mut rows = vec![];
        for low in (0..names.len()).sorted_by_key(|&element| poset.below[element].count_ones(..)) {
            let covers = poset.covers(low);
            let peers = poset.above[low].ones().filter(|&other| other != low);
            let peers = peers.filter(|&other| poset.are_equivalent(low, other)).collect_vec();
            let mut row = vec![names[low].join(" = ")];
            for (sign, others) in [("<", &covers), ("~", &peers)] {
                let listed = others.iter().map(|&other| name(other)).join(", ");
                row.extend((!others.is_empty()).then(|| format!("{sign} {listed}")));
            }
            rows.push(row);
            drawing.edges.extend(covers.into_iter().chain(peers).map(|high| Edge {
                from: first + low,
                to: first + high,
                label: String::new(),
                is_relation: false,
            }));
        }
        let sort = show_name(&pool.sort_name(poset.ordered.sort));
        let kind = poset.ordered.name();
        lines.push(format!("{sort} is a {kind}. Its named elements, each with the next above it:"));
        lines.extend(columns(&rows).lines().map(|line| format!("  {line}")));
        drawing.nodes.extend(names.into_iter().map(|lines| Node { lines, shape: Shape::Element }));
    }
    Sketch { lines, drawing }
}
