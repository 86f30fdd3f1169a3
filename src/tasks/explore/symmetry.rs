//! Symmetry reduction. The elements of a declared sort are interchangeable, so of the states that
//! differ only by a permutation of them, one is enough.
//!
//! Each element gets a fingerprint from the cells in which it occurs, and the elements are sorted by
//! that. As in Murphi's normalisation, ties stay as they are. So some symmetric states may both be
//! kept, but no two states are ever merged that are not symmetric.
//!
//! ```text
//! at(0) = inside, at(1) = idle     becomes     at(0) = idle, at(1) = inside
//! ```

use std::hash::BuildHasher;
use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::layout::{Domain, Layout, UNTRACKED, Value};

/// For each element, the position within its sort that it moves to. The elements of all sorts are
/// numbered in one row.
pub type Permutation = Vec<usize>;

/// How permutations act on the cells of one instance.
pub struct Symmetry {
    /// The numbers of the elements of each sort.
    sorts: Vec<Range<usize>>,
    cells: Vec<Cell>,
}

struct Cell {
    /// The address of the cell that has the first element for each argument of a declared sort, and
    /// is otherwise like this one.
    base: usize,
    /// The elements among its arguments, each with the distance between neighbours on its axis.
    arguments: Vec<(usize, usize)>,
    /// The number of the first element of its sort, if its values are elements.
    values: Option<usize>,
}

impl Symmetry {
    pub fn of(layout: &Layout) -> Symmetry {
        let sizes = layout.instance.sizes.0.values();
        let sorts = sizes.scan(0, |next, size| Some(std::mem::replace(next, *next + size)..*next));
        let sorts = sorts.collect_vec();
        let first = |domain: Domain| match domain {
            Domain::Elements { sort, .. } => Some(sorts[sort].start),
            _ => None,
        };
        let mut cells = vec![];
        for block in layout.blocks.values() {
            for (address, point) in block.cells.clone().zip(block.points()) {
                let (mut base, mut arguments, mut stride) = (address, vec![], 1);
                for (axis, at) in block.axes.iter().zip(point).rev() {
                    if let Some(first) = first(axis.domain) {
                        base -= at as usize * stride;
                        arguments.push((first + at as usize, stride));
                    }
                    stride *= axis.count;
                }
                cells.push(Cell { base, arguments, values: first(layout.domains[address]) });
            }
        }
        Symmetry { sorts, cells }
    }

    pub fn identity(&self) -> Permutation {
        self.sorts.iter().flat_map(|sort| 0..sort.len()).collect()
    }

    /// The permutation that sorts the elements of `state`, unless they are in order already.
    pub fn normalising(&self, state: &[Value]) -> Option<Permutation> {
        if self.sorts.iter().all(|sort| sort.len() < 2) {
            return None;
        }
        let mut prints = vec![0u64; self.sorts.last()?.end];
        for (cell, &value) in self.cells.iter().zip(state) {
            let element =
                cell.values.filter(|_| value > UNTRACKED).map(|first| first + value as usize);
            let content = element.map_or(value, |_| 0);
            let mut add = |to: usize, role: usize| {
                let print = FxBuildHasher.hash_one((cell.base, role, content, element == Some(to)));
                prints[to] = prints[to].wrapping_add(print.wrapping_mul(print | 1));
            };
            cell.arguments.iter().for_each(|&(argument, stride)| add(argument, stride));
            element.into_iter().for_each(|element| add(element, 0));
        }
        if self.sorts.iter().all(|sort| prints[sort.clone()].is_sorted()) {
            return None;
        }
        let rank = |sort: &Range<usize>, element: usize| {
            sort.clone()
                .filter(|&other| (prints[other], other) < (prints[element], element))
                .count()
        };
        Some(
            self.sorts
                .iter()
                .flat_map(|sort| sort.clone().map(move |one| rank(sort, one)))
                .collect(),
        )
    }

    /// The image of `cells`, which are those of a state, and perhaps of the inputs too.
    pub fn permuted(&self, cells: &[Value], permutation: &Permutation) -> Vec<Value> {
        let mut image = vec![0; cells.len()];
        for (cell, &value) in self.cells.iter().zip(cells) {
            let shifts =
                cell.arguments.iter().map(|&(element, stride)| permutation[element] * stride);
            image[cell.base + shifts.sum::<usize>()] = match cell.values {
                Some(first) if value > UNTRACKED => permutation[first + value as usize] as Value,
                _ => value,
            };
        }
        image
    }

    /// The permutation that does `first` and then `second`.
    pub fn composed(&self, first: &Permutation, second: &Permutation) -> Permutation {
        let images = |sort: &Range<usize>| {
            let start = sort.start;
            sort.clone().map(move |element| second[start + first[element]])
        };
        self.sorts.iter().flat_map(images).collect()
    }
}
