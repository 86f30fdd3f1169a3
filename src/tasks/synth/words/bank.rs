//! Bottom-up enumeration of the programs of a grammar, by size. Of several programs that have the
//! same results at all points, only the first is kept (observational equivalence).
//!
//! ```text
//! points   x = 1, x = 2
//! size 1   x: [1, 2]      1: [1, 1]
//! size 3   x + x: [2, 4]  x + 1: [2, 3]  1 + x: [2, 3], which is dropped
//! ```

use std::ops::ControlFlow;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::code::{Code, Word};
use crate::logic::{Pattern, Term};

/// A production as code over the parameters, and then over its holes.
pub struct Rule {
    pub nonterminal: usize,
    pub holes: Vec<usize>,
    pub code: Code,
    pub source: Source,
}

/// What a [`Rule`] stands for in the grammar.
pub enum Source {
    Literal(Term),
    Pattern(Pattern),
    /// The condition of a production that chooses between two programs, which are in these holes.
    Test(Pattern, [usize; 2]),
}

/// A program, by the index of its rule and those of its parts.
pub struct Entry {
    pub rule: usize,
    pub parts: Box<[u32]>,
    /// Its value at each point.
    pub results: Rc<[Word]>,
}

/// All programs up to some size.
pub struct Bank<'r> {
    rules: &'r [Rule],
    points: &'r [Vec<Word>],
    pub entries: Vec<Entry>,
    /// For each size from 1 on and each nonterminal, the indices of its entries.
    by_size: Vec<Vec<Vec<u32>>>,
    /// For each nonterminal, the results of its entries.
    seen: Vec<FxHashSet<Rc<[Word]>>>,
}

impl<'r> Bank<'r> {
    pub fn new(rules: &'r [Rule], nonterminals: usize, points: &'r [Vec<Word>]) -> Self {
        let seen = vec![FxHashSet::default(); nonterminals];
        Bank { rules, points, entries: vec![], by_size: vec![], seen }
    }

    /// Adds the programs of the next size. `visit` is called after each attempt, with the index of
    /// the entry if one was added, and may end the enumeration.
    pub fn grow<B>(
        &mut self,
        mut visit: impl FnMut(&Self, Option<usize>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut level = vec![vec![]; self.seen.len()];
        let (mut results, mut scratch) = (vec![], vec![]);
        for (index, Rule { nonterminal, holes, code, .. }) in self.rules.iter().enumerate() {
            for sizes in partitions(self.by_size.len(), holes.len()) {
                // A rule with many holes has many partitions, and most of them have no program. The
                // caller must be able to stop among those too.
                visit(self, None)?;
                let options = |(&kind, size): (&usize, usize)| self.by_size[size - 1][kind].clone();
                for parts in holes.iter().zip(sizes).map(options).multi_cartesian_product() {
                    results.clear();
                    results.extend(self.points.iter().enumerate().map(|(at, point)| {
                        let input = |position: usize| match position.checked_sub(point.len()) {
                            None => point[position],
                            Some(hole) => self.entries[parts[hole] as usize].results[at],
                        };
                        code.run(input, &mut scratch)
                    }));
                    let is_new = !self.seen[*nonterminal].contains(&results[..]);
                    if is_new {
                        let results: Rc<[Word]> = results[..].into();
                        self.seen[*nonterminal].insert(results.clone());
                        level[*nonterminal].push(self.entries.len() as u32);
                        self.entries.push(Entry { rule: index, parts: parts.into(), results });
                    }
                    visit(self, is_new.then(|| self.entries.len() - 1))?;
                }
            }
        }
        self.by_size.push(level);
        ControlFlow::Continue(())
    }
}

/// The ways to write `total` as a sum of `count` positive numbers.
fn partitions(total: usize, count: usize) -> impl Iterator<Item = Vec<usize>> {
    let cuts = count.checked_sub(1).filter(|_| total > 0).map(|cuts| (1..total).combinations(cuts));
    let parts = move |cuts: Vec<usize>| {
        let ends = [0].into_iter().chain(cuts).chain([total]);
        ends.tuple_windows().map(|(start, end)| end - start).collect()
    };
    cuts.into_iter().flatten().map(parts).chain((total + count == 0).then(Vec::new))
}
