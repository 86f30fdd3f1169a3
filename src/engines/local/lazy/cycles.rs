//! Settles a long chain of bounds `x <= y + c` without a solver.
//!
//! The simplex method takes quadratic time and memory on such a chain. Here a contradiction is a
//! negative cycle in a graph, and its proof adds up a hundred bounds at a time. Without a cycle, the
//! shortest paths give values that a solver only has to confirm.

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;

use super::differences::{self, Edge, FEWEST_BOUNDS, Reach, Weight};
use crate::backend::budget::{Budget, Limit};
use crate::engines::local::theory::Theory;
use crate::engines::shared::Derivation;
use crate::logic::{Map, Number, Pool, Term};

const BOUNDS_PER_LEMMA: usize = 100;
const SPLITS_PER_LEMMA: usize = 25;
/// Each pass follows the chains that are tight to their ends, so a few find a cycle that is there.
const PASSES: usize = 8;

/// What the forced bounds say by themselves.
pub enum Insight {
    /// Lemmas that contradict each other.
    Contradiction(Vec<Derivation>),
    /// A formula that spaces the terms of a long chain. It need not agree with the other facts.
    Spacing(Term),
}

/// For each term that a bound lowers, how far, and the last bound that did.
type Paths<'e> = Map<Term, (Weight, &'e Edge)>;

enum Relaxed<'e> {
    Cycle(Vec<&'e Edge>),
    Settled(Paths<'e>),
    Unsettled,
}

fn sum(left: Weight, right: Weight) -> Weight {
    (left.0 + right.0, left.1 + right.1)
}

pub fn study(
    pool: &Pool,
    theory: &Theory,
    reach: Reach,
    budget: &Budget,
) -> Result<Option<Insight>, Limit> {
    let edges = differences::forced(pool, theory, reach, budget)?;
    if edges.len() < FEWEST_BOUNDS {
        return Ok(None);
    }
    Ok(match relax(&edges, budget)? {
        Relaxed::Cycle(cycle) => {
            let lemmas = cycle.chunks(BOUNDS_PER_LEMMA).map(|chain| lemma(pool, theory, chain));
            Some(Insight::Contradiction(lemmas.collect()))
        }
        Relaxed::Settled(paths) => spacing(pool, &paths).map(Insight::Spacing),
        Relaxed::Unsettled => None,
    })
}

fn lemma(pool: &Pool, theory: &Theory, chain: &[&Edge]) -> Derivation {
    let bound = |from: Term, to: Term, (number, strictness): Weight| {
        let limit = pool.add(from, pool.coerce(pool.int(number), pool.sort(from)));
        if strictness < 0 { pool.lt(to, limit) } else { pool.le(to, limit) }
    };
    let facts = |edges: &[&Edge]| {
        let support = edges.iter().flat_map(|edge| &edge.support);
        support.map(|&index| theory.derivation(&theory.facts[index])).collect_vec()
    };
    // Without the bounds of the links, a solver would try all combinations of their cases.
    let links = |edges: &[&Edge]| {
        let bounds = edges.iter().map(|edge| bound(edge.from, edge.to, edge.weight));
        Derivation::lemma(pool.and(bounds), facts(edges))
    };
    let premises = match chain.iter().all(|edge| edge.weakest_case.is_empty()) {
        true => facts(chain),
        false => chain.chunks(SPLITS_PER_LEMMA).map(links).collect(),
    };
    let weight = chain.iter().map(|edge| edge.weight).fold((0, 0), sum);
    Derivation::lemma(bound(chain[0].from, chain[chain.len() - 1].to, weight), premises)
}

/// The edges that lead to `end`, backwards. On a cycle there is no last one.
fn path_to<'e>(paths: &Paths<'e>, end: Term) -> impl Iterator<Item = &'e Edge> {
    let into = |node: Term| paths.get(&node).map(|best| best.1);
    std::iter::successors(into(end), move |edge| into(edge.from))
}

/// Puts each term on the path to the lowest one at its distance from the start, if that path is long.
fn spacing(pool: &Pool, paths: &Paths) -> Option<Term> {
    let (&lowest, _) = paths.iter().min_by_key(|(_, best)| best.0)?;
    let path = path_to(paths, lowest).take(paths.len()).collect_vec();
    let start = path.last().filter(|_| path.len() >= FEWEST_BOUNDS)?.from;
    // Without case splits a solver finds values itself, and a spacing only gets in its way.
    if path.iter().all(|edge| edge.weakest_case.is_empty()) {
        return None;
    }
    // All infinitesimals of a path together stay below the step between two whole numbers.
    let infinitesimal = Number::new(1.into(), (paths.len() + 1).into());
    let place = |edge: &&Edge| {
        let (number, strictness) = paths[&edge.to].0;
        let distance = Number::from_integer(number.into())
            + &infinitesimal * Number::from_integer(strictness.into());
        pool.eq(edge.to, pool.add(start, pool.numeral(distance, pool.sort(start))))
    };
    let cases = path.iter().flat_map(|edge| edge.weakest_case.iter().copied());
    Some(pool.and(path.iter().map(place).chain(cases)))
}

/// Goldberg and Radzik's order for the algorithm of Bellman and Ford.
fn relax<'e>(edges: &'e [Edge], budget: &Budget) -> Result<Relaxed<'e>, Limit> {
    let outgoing = edges.iter().into_group_map_by(|edge| edge.from);
    let mut best = Paths::default();
    let distance = |best: &Paths, node| best.get(&node).map_or((0, 0), |best| best.0);
    for _ in 0..PASSES {
        budget.check()?;
        let is_tight =
            |edge: &&Edge| sum(distance(&best, edge.from), edge.weight) <= distance(&best, edge.to);
        let tight = edges.iter().filter(is_tight).map(|edge| (edge.from, edge.to));
        let mut last = None;
        for node in sources_first(&DiGraphMap::from_edges(tight)) {
            for &edge in outgoing.get(&node).into_iter().flatten() {
                let through = sum(distance(&best, node), edge.weight);
                if through < distance(&best, edge.to) {
                    best.insert(edge.to, (through, edge));
                    last = Some(edge.to);
                }
            }
        }
        let Some(last) = last else { return Ok(Relaxed::Settled(best)) };
        let mut path: Map<Term, &Edge> = Map::default();
        for edge in path_to(&best, last) {
            if let (start, Some(_)) = path.insert_full(edge.to, edge) {
                return Ok(Relaxed::Cycle(path.into_values().skip(start).rev().collect()));
            }
        }
    }
    Ok(Relaxed::Unsettled)
}

/// A topological order, as far as there is one.
fn sources_first(graph: &DiGraphMap<Term, ()>) -> Vec<Term> {
    let (mut search, mut order) = (DfsPostOrder::empty(graph), vec![]);
    for root in graph.nodes() {
        search.move_to(root);
        order.extend(std::iter::from_fn(|| search.next(graph)));
    }
    order.reverse();
    order
}
