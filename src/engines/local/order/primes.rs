//! Decides what distributivity adds to a finite order, by looking for prime filters.
//!
//! In a distributive lattice, `a <= b` holds unless some prime filter has `a` and lacks `b`. The
//! search grows a filter from `a`, and splits at each join in it. If every branch reaches `b`, the
//! branches are a proof of `a <= b` from the laws. This is written for meets; where the problem
//! states distributivity the other way round, the order is reversed throughout.
//!
//! ```text
//! known:   a <= join(x, y),  meet(a, x) <= b,  meet(a, y) <= b
//! filter:  a, and so join(x, y)
//! case x:  it has meet(a, x), and so b
//! case y:  it has meet(a, y), and so b; hence a <= b
//! ```

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::poset::Poset;
use crate::backend::{Budget, Limit};
use crate::logic::{Extremum, Law, Map, Pool, Set, Symbol, Term, recurse};

/// The search in one poset, whose elements are given by their positions.
pub struct PrimeFilters<'a> {
    poset: &'a Poset,
    side: Extremum,
    /// The arguments and the value of each known meet.
    meets: Vec<[usize; 3]>,
    joins: Vec<[usize; 3]>,
    /// The argument and the value of each known complement.
    complements: Vec<[usize; 2]>,
    budget: &'a Budget,
}

/// A pair that is not in the order, and follows from it by distributivity.
pub struct Entailed {
    side: Extremum,
    start: usize,
    target: usize,
    proof: FilterProof,
}

/// Why an element is in a filter.
#[derive(Clone, Copy)]
enum Membership {
    Assumed,
    Above(usize),
    Meet(usize, usize),
}

/// A filter: each member with its reason, after the members that the reason names.
type Members = Map<usize, Membership>;

/// A prime filter, or else a proof that there is none.
type Outcome = Result<Result<FixedBitSet, FilterProof>, Limit>;

/// A proof that the meet of some assumed elements lies below the target.
struct FilterProof {
    /// The members that the ending needs.
    members: Members,
    ending: Ending,
}

/// How a branch of a proof ends.
enum Ending {
    /// The filter has the target.
    Reached,
    /// The filter has this element and its complement.
    Disjoint([usize; 2]),
    /// The filter has a join, or else the two are complements. There is a branch for each.
    Split { join: Option<usize>, cases: [usize; 2], branches: Vec<FilterProof> },
}

impl<'a> PrimeFilters<'a> {
    /// `table` gives the known points of an operation, each followed by its value.
    pub fn new(
        poset: &'a Poset,
        side: Extremum,
        table: impl Fn(Symbol) -> Vec<Vec<Term>>,
        budget: &'a Budget,
    ) -> Self {
        fn positions<const N: usize>(poset: &Poset, rows: Vec<Vec<Term>>) -> Vec<[usize; N]> {
            let position = |element: &Term| poset.elements.get_index_of(element);
            rows.iter().filter_map(|row| row.iter().filter_map(position).collect_array()).collect()
        }
        let ordered = &poset.ordered;
        PrimeFilters {
            poset,
            side,
            meets: positions(poset, table(ordered.operation(side))),
            joins: positions(poset, table(ordered.operation(side.dual()))),
            complements: positions(poset, ordered.complement.map_or(vec![], table)),
            budget,
        }
    }

    /// Examines the pairs that are not in the order. It returns prime filters that separate pairs, and
    /// proofs for pairs that distributivity entails. If there is no proof, all pairs are separated.
    pub fn separate(&self) -> Result<(Vec<FixedBitSet>, Vec<Entailed>), Limit> {
        let beyond = self.poset.beyond(self.side);
        let (mut filters, mut entailed): (Vec<FixedBitSet>, _) = (vec![], vec![]);
        for start in 0..beyond.len() {
            let mut open = beyond[start].clone();
            open.toggle_range(..);
            for filter in filters.iter().filter(|filter| filter.contains(start)) {
                open.intersect_with(filter);
            }
            while let Some(target) = open.minimum() {
                match self.search(&mut Members::default(), start, target)? {
                    Ok(filter) => {
                        open.intersect_with(&filter);
                        filters.push(filter);
                    }
                    Err(proof) => {
                        open.difference_with(&beyond[target]);
                        entailed.push(Entailed { side: self.side, start, target, proof });
                    }
                }
            }
        }
        if self.side == Extremum::Join {
            filters.iter_mut().for_each(|ideal| ideal.toggle_range(..));
        }
        Ok((filters, entailed))
    }

    /// A prime filter with `members` and `assumed` but not `target`, or why there is none.
    fn search(&self, members: &mut Members, assumed: usize, target: usize) -> Outcome {
        self.budget.check()?;
        let mark = members.len();
        self.add(members, assumed, Membership::Assumed);
        while let Some(&[x, y, meet]) = self.meets.iter().find(|[x, y, meet]| {
            members.contains_key(x) && members.contains_key(y) && !members.contains_key(meet)
        }) {
            self.add(members, meet, Membership::Meet(x, y));
        }
        let outcome = recurse(|| self.complete(members, target));
        members.truncate(mark);
        outcome
    }

    fn add(&self, members: &mut Members, element: usize, reason: Membership) {
        members.insert(element, reason);
        for higher in self.poset.beyond(self.side)[element].ones() {
            members.entry(higher).or_insert(Membership::Above(element));
        }
    }

    /// Goes on from `members`, which are closed under meets, by splitting at a join or a complement.
    fn complete(&self, members: &mut Members, target: usize) -> Outcome {
        let has = |element: &usize| members.contains_key(element);
        if has(&target) {
            return Ok(Err(FilterProof::new(members, [target], Ending::Reached)));
        }
        if let Some(&pair) = self.complements.iter().find(|pair| pair.iter().all(has)) {
            return Ok(Err(FilterProof::new(members, pair, Ending::Disjoint(pair))));
        }
        let joins = self.joins.iter().filter(|[.., join]| has(join));
        let splits = joins.map(|&[x, y, join]| (Some(join), [x, y]));
        let splits = splits.chain(self.complements.iter().map(|&pair| (None, pair)));
        // A split goes first if one of its cases lies below the target, since that branch ends at once.
        let fails = |case: &usize| self.poset.beyond(self.side)[*case].contains(target);
        let split = splits.filter(|(_, cases)| !cases.iter().any(has));
        let Some((join, cases)) = split.min_by_key(|(_, cases)| !cases.iter().any(fails)) else {
            let mut filter = FixedBitSet::with_capacity(self.poset.elements.len());
            filter.extend(members.keys().copied());
            return Ok(Ok(filter));
        };
        let (mut branches, mut needed) = (vec![], vec![]);
        for case in cases {
            match self.search(members, case, target)? {
                Err(branch) if branch.assumptions().contains(&case) => {
                    needed.extend(branch.assumptions().filter(|&one| one != case));
                    branches.push(branch);
                }
                // A filter ends the search. So does a proof that does not use its case.
                outcome => return Ok(outcome),
            }
        }
        needed.extend(join);
        Ok(Err(FilterProof::new(members, needed, Ending::Split { join, cases, branches })))
    }
}

impl FilterProof {
    fn new(all: &Members, needed: impl IntoIterator<Item = usize>, ending: Ending) -> FilterProof {
        let (mut needed, mut next): (Set<usize>, _) = (needed.into_iter().collect(), 0);
        while let Some(element) = needed.get_index(next) {
            match all[element] {
                Membership::Assumed => {}
                Membership::Above(lower) => needed.extend([lower]),
                Membership::Meet(x, y) => needed.extend([x, y]),
            }
            next += 1;
        }
        let members = needed.into_iter().map(|element| (element, all[&element])).collect();
        FilterProof { members, ending }
    }

    fn assumptions(&self) -> impl Iterator<Item = usize> {
        let assumed =
            self.members.iter().filter(|(_, reason)| matches!(reason, Membership::Assumed));
        assumed.map(|(&element, _)| element)
    }
}

impl Entailed {
    /// The lower and the higher element.
    pub fn pair(&self) -> [usize; 2] {
        self.side.oriented(self.start, self.target)
    }

    /// The pairs of the order that the proof uses.
    pub fn premises(&self) -> Set<[usize; 2]> {
        let (mut pairs, mut pending) = (Set::default(), vec![&self.proof]);
        while let Some(branch) = pending.pop() {
            for (&element, &reason) in &branch.members {
                if let Membership::Above(lower) = reason {
                    pairs.insert(self.side.oriented(lower, element));
                }
            }
            if let Ending::Split { branches, .. } = &branch.ending {
                pending.extend(branches);
            }
        }
        pairs
    }

    /// Instances of the laws that lead from the premises to the pair. `terms` names the elements.
    pub fn instances(&self, pool: &Pool, poset: &Poset, terms: &[Term]) -> Vec<(Law, Vec<Term>)> {
        let (side, target) = (self.side, terms[self.target]);
        let both = |side: Extremum, x, y| pool.apply(poset.ordered.operation(side), &[x, y]);
        let chain = |first: Term, middle: Term, last: Term| {
            let [low, high] = side.oriented(first, last);
            (Law::Transitive, vec![low, middle, high])
        };
        // The context of a branch is the meet of what it assumes.
        let (mut instances, mut pending) = (vec![], vec![(&self.proof, terms[self.start])]);
        while let Some((branch, context)) = pending.pop() {
            instances.push((Law::Reflexive, vec![context]));
            let below_both = |x: Term, y: Term| (Law::Universal(side), vec![x, y, context]);
            for (&element, &reason) in &branch.members {
                instances.extend(match reason {
                    Membership::Assumed => None,
                    Membership::Above(lower) => Some(chain(context, terms[lower], terms[element])),
                    Membership::Meet(x, y) => Some(below_both(terms[x], terms[y])),
                });
            }
            match &branch.ending {
                Ending::Reached => {}
                Ending::Disjoint(pair) => {
                    let [x, opposite] = pair.map(|element| terms[element]);
                    instances.push(below_both(x, opposite));
                    instances.push((Law::Complement(side), vec![x, target]));
                    instances.push(chain(context, both(side, x, opposite), target));
                }
                Ending::Split { join, cases, branches } => {
                    let [x, y] = cases.map(|element| terms[element]);
                    let either = both(side.dual(), x, y);
                    let [with_x, with_y] = [x, y].map(|case| both(side, context, case));
                    let spread = both(side.dual(), with_x, with_y);
                    if join.is_none() {
                        instances.push((Law::Complement(side.dual()), vec![x, context]));
                    }
                    instances.extend([
                        below_both(context, either),
                        (Law::Distributive(side), vec![context, x, y]),
                        chain(context, both(side, context, either), spread),
                        (Law::Universal(side.dual()), vec![with_x, with_y, target]),
                        chain(context, spread, target),
                    ]);
                    for (branch, case) in branches.iter().zip(cases) {
                        let inner = both(side, context, terms[*case]);
                        let projection =
                            |at| (Law::Projection(side, at), vec![context, terms[*case]]);
                        instances.extend([projection(0), projection(1)]);
                        let inherited = branch.assumptions().filter(|one| one != case);
                        instances.extend(inherited.map(|one| chain(inner, context, terms[one])));
                        pending.push((branch, inner));
                    }
                }
            }
        }
        instances
    }
}
