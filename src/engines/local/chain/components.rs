//! The connected components of a graph from which nodes are removed.
//!
//! When a node goes, its neighbours may fall apart. Two breadth-first searches, which advance in
//! turns, settle that for a pair of them. Either the searches meet, or one runs out of nodes and has
//! then listed a new component. That is the smaller one, so a node seldom changes its component, and
//! a large component is never traversed. The idea is that of Even and Shiloach, "An on-line
//! edge-deletion problem".
//!
//! ```text
//! a - b - c - d - e    Remove b. The search from a ends at once, so a becomes a new component.
//! a       c - d - e    The rest keeps its number, and e is never visited.
//! ```

use std::collections::{BTreeSet, VecDeque};

use crate::backend::{Budget, Limit};
use crate::logic::Set;

/// An undirected graph whose nodes and components are both numbered from zero.
pub struct Components {
    neighbours: Vec<BTreeSet<usize>>,
    /// The number of the component of each node, or `None` for a node that was removed.
    numbers: Vec<Option<usize>>,
    /// The nodes of each component.
    pub nodes: Vec<BTreeSet<usize>>,
}

impl Components {
    pub fn new(size: usize, edges: impl Iterator<Item = (usize, usize)>) -> Components {
        let mut neighbours = vec![BTreeSet::new(); size];
        for (first, second) in edges {
            neighbours[first].insert(second);
            neighbours[second].insert(first);
        }
        let mut graph = Components { neighbours, numbers: vec![None; size], nodes: vec![] };
        for node in 0..size {
            if graph.numbers[node].is_none() {
                graph.split_off(graph.reachable(node).collect());
            }
        }
        graph
    }

    /// The number of the component that holds `node`, unless the node was removed.
    pub fn of(&self, node: usize) -> Option<usize> {
        self.numbers[node]
    }

    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> + use<'_> {
        self.neighbours[node].iter().copied()
    }

    /// Removes `nodes`, which lie in one component, and returns their former neighbours.
    pub fn remove(&mut self, nodes: &[usize], budget: &Budget) -> Result<Set<usize>, Limit> {
        let mut border = Set::default();
        for &node in nodes {
            if let Some(number) = self.numbers[node].take() {
                self.nodes[number].remove(&node);
            }
            for neighbour in std::mem::take(&mut self.neighbours[node]) {
                self.neighbours[neighbour].remove(&node);
                border.insert(neighbour);
            }
        }
        // All nodes of the border so far that still have the old number are connected to `anchor`.
        let Some(mut anchor) = border.first().copied() else { return Ok(border) };
        for &node in &border {
            budget.check()?;
            if self.of(node) == self.of(anchor)
                && let Some(part) = self.smaller_part([node, anchor])
            {
                anchor = if part.contains(&anchor) { node } else { anchor };
                self.split_off(part);
            }
        }
        Ok(border)
    }

    /// If no path joins the two nodes, the smaller of their components.
    fn smaller_part(&self, starts: [usize; 2]) -> Option<BTreeSet<usize>> {
        let mut searches = starts.map(|start| self.reachable(start));
        let mut found = [BTreeSet::new(), BTreeSet::new()];
        for side in [0, 1].into_iter().cycle() {
            let Some(node) = searches[side].next() else {
                return Some(std::mem::take(&mut found[side]));
            };
            if found[1 - side].contains(&node) {
                break;
            }
            found[side].insert(node);
        }
        None
    }

    /// A breadth-first search that follows one edge at a time, so that it can be left early even at
    /// a node with many neighbours.
    fn reachable(&self, start: usize) -> impl Iterator<Item = usize> {
        let (mut seen, mut queue) =
            (Set::from_iter([start]), VecDeque::from([self.neighbours(start)]));
        std::iter::once(start).chain(std::iter::from_fn(move || {
            loop {
                if let Some(node) = queue.front_mut()?.find(|&node| seen.insert(node)) {
                    queue.push_back(self.neighbours(node));
                    return Some(node);
                }
                queue.pop_front();
            }
        }))
    }

    fn split_off(&mut self, part: BTreeSet<usize>) {
        for &node in &part {
            if let Some(old) = self.numbers[node].replace(self.nodes.len()) {
                self.nodes[old].remove(&node);
            }
        }
        self.nodes.push(part);
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn removals_give_the_components_of_the_remaining_graph() {
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut edges = (0..30).map(|_| (rng.usize(..10), rng.usize(10..30))).collect_vec();
            let mut graph = Components::new(30, edges.iter().copied());
            for removed in 0..10 {
                graph.remove(&[removed], &Budget::default()).unwrap();
                edges.retain(|edge| edge.0 != removed);
                let fresh = Components::new(30, edges.iter().copied());
                for node in removed + 1..30 {
                    let [own, expected] =
                        [&graph, &fresh].map(|one| &one.nodes[one.of(node).unwrap()]);
                    assert_eq!(own, expected);
                }
            }
        }
    }
}
