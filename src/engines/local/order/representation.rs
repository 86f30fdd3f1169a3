//! Completes a finite poset to a total model of the laws of its sort.
//!
//! A total order lies in the reals. Most others lie in a lattice of sets, which are written as
//! bit-vectors: each bit is a set of elements that is closed upwards, and the code of an element
//! tells which of those it is in. The order is then inclusion. Each representation keeps the order,
//! its absence, and the meets and joins that are known, so that all ground facts stay true.
//!
//! ```text
//! poset:  a < c and b < c, where a and b are incomparable
//! bits:   {a, c}, {b, c} and {c}, the elements above each one
//! codes:  a is in the first set, b is in the second, and c is in all three
//! ```

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::One;

use super::ordered_sort::Carrier;
use super::poset::Poset;
use crate::logic::{
    Definition, Domain, Extremum, Law, Map, Model, Op, Pool, Set, Sort, Symbol, Table, Term,
};

/// The model of one ordered sort.
pub struct Representation<'a> {
    pool: &'a Pool,
    poset: &'a Poset,
    pub domain: Domain,
    /// What each element of the poset is in the model.
    pub names: Vec<Term>,
    /// The order, the operations and the extremes, as lambdas.
    functions: Vec<(Symbol, Term)>,
}

impl<'a> Representation<'a> {
    pub fn of(pool: &'a Pool, poset: &'a Poset) -> Option<Self> {
        let domain = Domain::Finite(poset.elements.len());
        let mut own = Representation { pool, poset, domain, names: vec![], functions: vec![] };
        match poset.ordered.carrier() {
            Carrier::Line => own.on_a_line(),
            Carrier::Listed => own.as_listed(),
            Carrier::Principal(side) => own.by_sets(principal_filters(poset, side))?,
            Carrier::Cuts => own.by_sets(irreducible_filters(poset))?,
            Carrier::Primes(_) => own.by_sets(poset.primes.clone())?,
        }
        Some(own)
    }

    /// Defines the order and its operations. An operation keeps its table, because in a preorder the
    /// rule may give another element that is equivalent to the candidate's.
    pub fn define(&self, model: &mut Model, tables: &Map<Symbol, Table>) {
        for &(symbol, function) in &self.functions {
            let table = tables.get(&symbol).filter(|_| symbol != self.poset.ordered.le);
            let table = table.cloned().unwrap_or_default();
            model.define(symbol, Definition { table, ..Definition::of(self.pool, function) });
        }
    }

    fn binary(&mut self, symbol: Symbol, rule: impl FnOnce(Term, Term) -> Term) {
        let parameters = self.pool.parameters_of(symbol);
        let function = self.pool.lambda(&parameters, rule(parameters[0], parameters[1]));
        self.functions.push((symbol, function));
    }

    fn extreme(&mut self, side: Extremum, value: Term) {
        let ordered = &self.poset.ordered;
        let helper = self.pool.head(ordered.extreme(side));
        let helper = helper.filter(|_| !ordered.extremes.contains_key(&side));
        self.functions.extend(helper.map(|symbol| (symbol, value)));
    }

    /// Defines the meet as the lower of its two arguments, and the join as the higher.
    fn choose_by_order(&mut self) {
        let (pool, ordered) = (self.pool, &self.poset.ordered);
        for side in Extremum::BOTH {
            self.binary(ordered.operation(side), |x, y| {
                pool.ite(ordered.below(pool, side, x, y), x, y)
            });
        }
    }

    fn on_a_line(&mut self) {
        let (pool, poset) = (self.pool, self.poset);
        let number = |rank: usize| pool.whole(rank as i64, Sort::REAL);
        let name = |below: &FixedBitSet| {
            pool.fold(Op::Cast(poset.ordered.sort), &[number(below.count_ones(..) - 1)])
        };
        self.names = poset.below.iter().map(name).collect();
        let x = pool.variable("x", Sort::REAL);
        let within = pool.and(poset.ordered.extremes.keys().map(|side| match side {
            Extremum::Meet => pool.le(number(0), x),
            Extremum::Join => pool.le(x, number(poset.elements.len() - 1)),
        }));
        let member = (within != Term::TRUE).then(|| pool.lambda(&[x], within));
        self.domain = Domain::Carried { carrier: Sort::REAL, member };
        let place = |element: Term| pool.fold(Op::Cast(Sort::REAL), &[element]);
        self.binary(poset.ordered.le, |x, y| pool.le(place(x), place(y)));
        self.choose_by_order();
    }

    /// Keeps the elements, and lists the pairs of the order. If none is the least, a root is added.
    fn as_listed(&mut self) {
        let (pool, poset, count) = (self.pool, self.poset, self.poset.elements.len());
        let element = |position: usize| pool.element(poset.ordered.sort, position);
        let root = poset.extreme(Extremum::Meet).unwrap_or(count);
        self.domain = Domain::Finite(count.max(root + 1));
        self.names = (0..count).map(element).collect();
        self.binary(poset.ordered.le, |x, y| {
            let row = |(low, above): (usize, &FixedBitSet)| {
                let higher = above.ones().map(|high| pool.eq(y, element(high)));
                pool.and([pool.eq(x, element(low)), pool.or(higher)])
            };
            let rows = poset.above.iter().enumerate().filter(|(low, _)| *low != root).map(row);
            pool.or([pool.eq(x, element(root))].into_iter().chain(rows))
        });
        self.choose_by_order();
        self.extreme(Extremum::Meet, element(root));
        self.extreme(Extremum::Join, element(poset.extreme(Extremum::Join).unwrap_or(root)));
    }

    /// Represents each element by a bit for each of the `filters` that it is in. Equivalent elements
    /// of a preorder differ in further bits, which the order ignores.
    fn by_sets(&mut self, filters: Vec<FixedBitSet>) -> Option<()> {
        let (pool, poset, ordered) = (self.pool, self.poset, &self.poset.ordered);
        let filters: Set<FixedBitSet> = filters.into_iter().collect();
        let code = |element: usize| -> BigInt {
            let bits = filters.iter().positions(|filter| filter.contains(element));
            bits.map(|bit| BigInt::one() << bit).sum()
        };
        let tagged = |element: usize| {
            let tag = (0..element).filter(|&other| poset.are_equivalent(element, other)).count();
            code(element) + (BigInt::from(tag) << filters.len())
        };
        let codes = (0..poset.elements.len()).map(tagged).collect_vec();
        let width = codes.iter().map(BigInt::bits).fold(filters.len().max(1) as u64, u64::max);
        let carrier = pool.bit_vector_sort(u32::try_from(width).ok()?)?;
        let literal = |code: BigInt| pool.literal(code, carrier);
        let element = |set: Term| pool.fold(Op::Cast(ordered.sort), &[set]);
        self.names = codes.into_iter().map(|code| element(literal(code))).collect();

        let all = literal((BigInt::one() << filters.len()) - 1);
        let untagged = |bits: Term| match filters.len() as u64 == width {
            true => bits,
            false => pool.on_bits("bvand", &[bits, all]),
        };
        let set = |x: Term| untagged(pool.fold(Op::Cast(carrier), &[x]));
        let is_cut = ordered.carrier() == Carrier::Cuts;
        let cuts = irreducibles(poset, Extremum::Join).filter(|_| is_cut);
        let cuts = cuts.map(|element| literal(code(element))).collect_vec();
        // The least cut above a set is the meet of all that have it.
        let closed = |bits: Term| {
            let cuts = cuts.iter().map(|&cut| pool.ite(pool.is_submask(bits, cut), cut, all));
            if is_cut { pool.on_bits("bvand", &cuts.chain([all]).collect_vec()) } else { bits }
        };
        self.binary(ordered.le, |x, y| pool.is_submask(set(x), set(y)));
        self.binary(ordered.operation(Extremum::Meet), |x, y| {
            element(pool.on_bits("bvand", &[set(x), set(y)]))
        });
        self.binary(ordered.operation(Extremum::Join), |x, y| {
            element(closed(pool.on_bits("bvor", &[set(x), set(y)])))
        });
        if let Some(complement) = ordered.complement {
            let x = pool.parameters_of(complement);
            let opposite = element(pool.on_bits("bvxor", &[set(x[0]), all]));
            self.functions.push((complement, pool.lambda(&x, opposite)));
        }
        self.extreme(Extremum::Meet, element(literal(BigInt::ZERO)));
        self.extreme(Extremum::Join, element(all));

        let x = pool.variable("x", carrier);
        let own = if ordered.obeys(Law::Antisymmetric) { x } else { untagged(x) };
        let is_member = pool.eq(closed(untagged(x)), own);
        let member = (is_member != Term::TRUE).then(|| pool.lambda(&[x], is_member));
        self.domain = Domain::Carried { carrier, member };
        Some(())
    }
}

/// For a meet, the set of the elements above each element. For a join, the complement of the set of
/// those below it. The set of a declared bottom for a meet, or top for a join, is left out.
fn principal_filters(poset: &Poset, side: Extremum) -> Vec<FixedBitSet> {
    let has_extreme = poset.ordered.extremes.contains_key(&side);
    let proper = poset.beyond(side).iter().filter(|filter| !has_extreme || !filter.is_full());
    let mut filters = proper.cloned().collect_vec();
    if side == Extremum::Join {
        filters.iter_mut().for_each(|ideal| ideal.toggle_range(..));
    }
    filters
}

/// The filters above the elements that are not the join of lower ones. Any two elements that are not
/// equivalent differ in one of them.
fn irreducible_filters(poset: &Poset) -> Vec<FixedBitSet> {
    irreducibles(poset, Extremum::Meet).map(|element| poset.above[element].clone()).collect()
}

/// For a meet, the elements that are not the least upper bound of those strictly below them.
fn irreducibles(poset: &Poset, side: Extremum) -> impl Iterator<Item = usize> {
    let (beyond, count) = (poset.beyond(side), poset.elements.len());
    (0..count).filter(move |&element| {
        let mut bounds = FixedBitSet::with_capacity(count);
        bounds.insert_range(..);
        let lower = poset.strictly_beyond(side.dual(), element);
        lower.ones().for_each(|lower| bounds.intersect_with(&beyond[lower]));
        bounds != beyond[element]
    })
}
