//! Small hitting sets, for a family of sets that is only known through its counterexamples.
//!
//! A *row* holds the disjuncts that are not false in some sample under some assignment. A clause
//! holds in all samples exactly if it has a disjunct in every row. Rows are fetched as needed.
//!
//! ```text
//! known rows   {a, b}
//! try {a}      a sample refutes it, and gives the row {b, c}
//! try {b}      it meets both rows, and no sample refutes it
//! ```
//!
//! The search is depth-first, and branches on the missed row that has the fewest choices.

use fixedbitset::FixedBitSet;

/// What the samples say of a set of disjuncts.
pub enum Reply {
    /// The clause holds in all samples.
    Accepted,
    /// The clause fails in a sample, and has no disjunct in this row of it.
    Missed(FixedBitSet),
    /// The search is to end without a result.
    Abandoned,
}

/// A search for a set that meets all rows.
pub struct HittingSetSearch<'a> {
    /// The rows that have come up, which later searches for the same disjuncts can use.
    pub rows: &'a mut Vec<FixedBitSet>,
    /// Tests a set that meets all known rows.
    pub judge: &'a mut dyn FnMut(&[usize]) -> Reply,
    /// How many more nodes may be visited.
    pub fuel: &'a mut usize,
}

/// What may still be added to a set.
#[derive(Clone)]
pub struct Options {
    /// How many of `free` may be added.
    pub count: usize,
    pub free: FixedBitSet,
    /// The final disjunct is taken from this set, or from `free` if there is none. It comes on top
    /// of `count`.
    pub last: Option<FixedBitSet>,
}

impl HittingSetSearch<'_> {
    /// Finds a set that the judge accepts. The caller must have tried the smaller counts, because a
    /// set with fewer disjuncts may be missed.
    pub fn find(&mut self, options: Options) -> Option<Vec<usize>> {
        let mut chosen = vec![];
        let open = (0..self.rows.len()).collect();
        self.extend(&mut chosen, open, options).then_some(chosen)
    }

    /// Adds to `chosen` until it is accepted. `open` holds the positions of the rows that it
    /// misses. On failure `chosen` is left as it was.
    fn extend(
        &mut self,
        chosen: &mut Vec<usize>,
        mut open: Vec<usize>,
        mut options: Options,
    ) -> bool {
        let mut known = self.rows.len();
        while *self.fuel > 0 {
            // A node with many open rows takes longer, and so counts as several.
            *self.fuel = self.fuel.saturating_sub(1 + open.len() / 16);
            open.extend(known..self.rows.len());
            known = self.rows.len();
            if options.count == 0 {
                let last = options.last.as_mut().unwrap_or(&mut options.free);
                for row in open.drain(..) {
                    last.intersect_with(&self.rows[row]);
                    if last.is_clear() {
                        return false;
                    }
                }
            }
            let last = options.last.as_ref().unwrap_or(&options.free);
            let Some(first) = last.minimum() else { return false };
            open.retain(|&row| !last.is_subset(&self.rows[row]));
            let choices = |row: &usize| self.rows[*row].intersection_count(&options.free);
            let Some(row) = open.iter().copied().min_by_key(choices) else {
                chosen.push(first);
                match (self.judge)(chosen) {
                    Reply::Accepted => return true,
                    Reply::Missed(row) => self.rows.push(row),
                    Reply::Abandoned => *self.fuel = 0,
                }
                chosen.pop();
                continue;
            };
            for bit in Vec::from_iter(self.rows[row].intersection(&options.free)) {
                options.free.remove(bit);
                open.extend(known..self.rows.len());
                known = self.rows.len();
                let missed = open.iter().copied().filter(|&row| !self.rows[row].contains(bit));
                let missed = missed.collect();
                chosen.push(bit);
                let rest = Options { count: options.count - 1, ..options.clone() };
                if self.extend(chosen, missed, rest) {
                    return true;
                }
                chosen.pop();
            }
            // No free disjunct is left for this row, so the last one must be in it.
            match &mut options.last {
                Some(last) => last.intersect_with(&self.rows[row]),
                None => return false,
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    const BITS: usize = 9;

    #[test]
    fn a_set_is_found_exactly_if_brute_force_finds_one() {
        let mut rng = fastrand::Rng::with_seed(0);
        let mut found = 0;
        for _ in 0..2000 {
            let mut subset = || {
                let mut set = FixedBitSet::with_capacity(BITS);
                set.extend((0..BITS).filter(|_| rng.u8(..3) == 0));
                set
            };
            let (family, mut free, mut last) = ([(); 5].map(|()| subset()), subset(), subset());
            free.toggle_range(..);
            last.difference_with(&free);
            let (count, last) = (rng.usize(..3), rng.bool().then_some(last));
            let missed =
                |bits: &[usize]| family.iter().find(|row| !bits.iter().any(|&bit| row[bit]));

            let starts = (0..=count).flat_map(|size| free.ones().combinations(size));
            let mut sets =
                starts.cartesian_product(last.as_ref().unwrap_or(&free).ones().collect_vec());
            let exists = sets.any(|(start, end)| missed(&[start, vec![end]].concat()).is_none());

            let mut judge =
                |bits: &[usize]| missed(bits).cloned().map_or(Reply::Accepted, Reply::Missed);
            let mut search =
                HittingSetSearch { rows: &mut vec![], judge: &mut judge, fuel: &mut 100_000 };
            let result = (0..=count).find_map(|count| {
                search.find(Options { count, free: free.clone(), last: last.clone() })
            });
            assert_eq!(result.is_some(), exists, "{}", family.iter().join(" "));
            assert!(result.is_none_or(|bits| bits.len() <= count + 1 && missed(&bits).is_none()));
            found += usize::from(exists);
        }
        assert!((200..1800).contains(&found), "{found} cases have a set");
    }
}
