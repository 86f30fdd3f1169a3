//! Refutes a long chain of bounds `x <= y + c` without a solver.
//!
//! The simplex method takes quadratic time and memory on such a chain. Here each bound is an edge
//! of weight `c` from `y` to `x`, and a contradiction is a cycle of negative weight.
//!
//! ```text
//! a <= b + 1,  b <= c - 3,  c <= a + 1   add up to   0 <= -1
//! ```

use itertools::Itertools;
use num_traits::{One, ToPrimitive, Zero};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

use crate::backend::{Budget, Limit};
use crate::engines::local::theory::Theory;
use crate::engines::shared::Derivation;
use crate::logic::{Comparison, Map, Pool, Relation, Term};

/// With fewer bounds, a solver is quick enough.
const FEWEST_BOUNDS: usize = 500;
/// The proof adds up this many bounds at a time, so that each of its lemmas is easy for a solver.
const BOUNDS_PER_LEMMA: usize = 100;
/// One pass carries a change of distance along a whole chain of tight bounds, so a few passes
/// usually find a cycle. If they miss it, the solver still gets the facts.
const PASSES: usize = 8;

/// A whole number, less an infinitesimal for each strict bound.
type Weight = (i128, i64);

/// `to <= from + weight`, and the indices of the facts that show it.
struct BoundEdge {
    from: Term,
    to: Term,
    weight: Weight,
    support: Vec<usize>,
}

/// For each term with a negative distance, that distance and the last edge of the path that gives it.
type Paths<'e> = Map<Term, (Weight, &'e BoundEdge)>;

/// Looks for a negative cycle among the facts of a growing theory, once it has many bounds.
#[derive(Default)]
pub struct CycleFinder {
    /// How many facts have been counted.
    seen: usize,
    /// How many of those have a bound among their literals.
    with_bound: usize,
}

impl CycleFinder {
    /// Lemmas that follow from the facts of `theory`, and contradict each other.
    pub fn refute(
        &mut self,
        theory: &Theory,
        budget: &Budget,
    ) -> Result<Option<Vec<Derivation>>, Limit> {
        let pool = theory.pool;
        if self.with_bound < FEWEST_BOUNDS && theory.facts.len() >= FEWEST_BOUNDS {
            let new_facts = &theory.facts[self.seen..];
            let clauses = new_facts.iter().map(|fact| pool.disjuncts(theory.guarded(fact)));
            let is_bound = |&literal: &Term| as_edge(pool, literal).is_some();
            self.with_bound += clauses.filter(|literals| literals.iter().any(is_bound)).count();
            self.seen = theory.facts.len();
        }
        if self.with_bound < FEWEST_BOUNDS {
            return Ok(None);
        }
        let edges = forced_bounds(pool, theory);
        if edges.len() < FEWEST_BOUNDS {
            return Ok(None);
        }
        Ok(negative_cycle(&edges, budget)?.map(|cycle| {
            cycle.chunks(BOUNDS_PER_LEMMA).map(|chain| lemma(pool, theory, chain)).collect()
        }))
    }
}

/// The bounds that must hold. A bound must hold if it is a fact, or if it is in a clause whose other
/// literals all have their negations among the facts.
fn forced_bounds(pool: &Pool, theory: &Theory) -> Vec<BoundEdge> {
    let facts = theory.guarded_facts();
    let positions: FxHashMap<Term, usize> = facts.iter().copied().zip(0..).collect();
    let bound = |(index, &clause): (usize, &Term)| {
        let (mut support, mut open) = (vec![index], vec![]);
        for literal in pool.disjuncts(clause) {
            let denial = (literal != clause).then(|| pool.complement(literal));
            match denial.and_then(|denial| positions.get(&denial)) {
                Some(&denial) => support.push(denial),
                None => open.push(literal),
            }
        }
        Some(BoundEdge { support, ..as_edge(pool, open.into_iter().exactly_one().ok()?)? })
    };
    facts.iter().enumerate().filter_map(bound).collect()
}

fn as_edge(pool: &Pool, literal: Term) -> Option<BoundEdge> {
    let Comparison { polynomial, relation } = Comparison::of(pool, literal)?;
    let monomials = polynomial.monomials().sorted_by_key(|monomial| monomial.1);
    let ((&[from], low), (&[to], high)) = monomials.collect_tuple()? else { return None };
    let constant = Some(-polynomial.constant_part()).filter(|constant| constant.is_integer());
    let number = i128::from(constant?.to_i64()?);
    let weight = match relation {
        Relation::Le => (number, 0),
        Relation::Lt if polynomial.is_integral(pool) => (number - 1, 0),
        Relation::Lt => (number, -1),
        Relation::Eq | Relation::Ne => return None,
    };
    let is_difference = high.is_one() && (low + high).is_zero() && pool.sort(from) == pool.sort(to);
    is_difference.then_some(BoundEdge { from, to, weight, support: vec![] })
}

fn sum(left: Weight, right: Weight) -> Weight {
    (left.0 + right.0, left.1 + right.1)
}

/// The lemma that adds up `chain` to one bound between its two ends.
fn lemma(pool: &Pool, theory: &Theory, chain: &[&BoundEdge]) -> Derivation {
    let (from, to) = (chain[0].from, chain[chain.len() - 1].to);
    let (number, strictness) = chain.iter().map(|edge| edge.weight).fold((0, 0), sum);
    let limit = pool.add(from, pool.coerce(pool.int(number), pool.sort(from)));
    let bound = if strictness < 0 { pool.lt(to, limit) } else { pool.le(to, limit) };
    let support = chain.iter().flat_map(|edge| &edge.support);
    let premises = support.map(|&index| theory.derivation(&theory.facts[index]));
    Derivation::lemma(bound, premises.collect_vec())
}

/// The edges that lead to `end`, backwards. On a cycle there is no last one.
fn path_to<'e>(paths: &Paths<'e>, end: Term) -> impl Iterator<Item = &'e BoundEdge> {
    let into = |node: Term| paths.get(&node).map(|best| best.1);
    std::iter::successors(into(end), move |edge| into(edge.from))
}

/// The algorithm of Bellman and Ford, which visits the nodes in Goldberg and Radzik's order.
fn negative_cycle<'e>(
    edges: &'e [BoundEdge],
    budget: &Budget,
) -> Result<Option<Vec<&'e BoundEdge>>, Limit> {
    let outgoing = edges.iter().into_group_map_by(|edge| edge.from);
    let mut best = Paths::default();
    let distance = |best: &Paths, node| best.get(&node).map_or((0, 0), |best| best.0);
    for _ in 0..PASSES {
        budget.check()?;
        let is_tight = |edge: &&BoundEdge| {
            sum(distance(&best, edge.from), edge.weight) <= distance(&best, edge.to)
        };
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
        let Some(last) = last else { return Ok(None) };
        let mut path: Map<Term, &BoundEdge> = Map::default();
        for edge in path_to(&best, last) {
            if let (start, Some(_)) = path.insert_full(edge.to, edge) {
                return Ok(Some(path.into_values().skip(start).rev().collect()));
            }
        }
    }
    Ok(None)
}

/// The nodes in reverse postorder, which is a topological order if the graph has no cycle.
fn sources_first(graph: &DiGraphMap<Term, ()>) -> Vec<Term> {
    let (mut search, mut order) = (DfsPostOrder::empty(graph), vec![]);
    for root in graph.nodes() {
        search.move_to(root);
        order.extend(std::iter::from_fn(|| search.next(graph)));
    }
    order.reverse();
    order
}
