//! The laws of orders and lattices, and the declared sorts that obey some of them.

use std::rc::Rc;

use crate::engines::local::axiom::Axiom;
use crate::logic::{Clause, Map, Origin, Pool, Set, Sort, Symbol, Term};

/// A greatest lower bound, or a least upper one. Each law of lattices has a form for both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extremum {
    Meet,
    Join,
}

impl Extremum {
    pub const BOTH: [Extremum; 2] = [Extremum::Meet, Extremum::Join];

    pub fn dual(self) -> Extremum {
        match self {
            Extremum::Meet => Extremum::Join,
            Extremum::Join => Extremum::Meet,
        }
    }

    /// The pair as it is for a meet, and reversed for a join.
    pub fn oriented<T>(self, first: T, second: T) -> [T; 2] {
        match self {
            Extremum::Meet => [first, second],
            Extremum::Join => [second, first],
        }
    }
}

/// A law in the form that is instantiated. The comments give those for meets; for joins the order
/// is reversed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Law {
    /// `x <= x`
    Reflexive,
    /// `x <= y and y <= z -> x <= z`
    Transitive,
    /// `x <= y and y <= x -> x = y`
    Antisymmetric,
    /// `x <= y or y <= x`
    Total,
    /// `x <= z and y <= z -> x <= y or y <= x`
    Tree,
    /// `meet(x, y)` is below its argument at this position.
    Projection(Extremum, usize),
    /// `z <= x and z <= y -> z <= meet(x, y)`
    Universal(Extremum),
    /// `bottom <= x`
    Extreme(Extremum),
    /// `meet(x, join(y, z)) <= join(meet(x, y), meet(x, z))`
    Distributive(Extremum),
    /// `meet(x, complement(x)) <= y`
    Complement(Extremum),
}

/// What the elements of an ordered sort are in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carrier {
    /// Real numbers, for a total order.
    Line,
    /// The elements of the candidate, for a tree or a total preorder.
    Listed,
    /// Sets, in which each element stands for those below it, or for a join those not above it.
    /// That preserves this extremum.
    Principal(Extremum),
    /// The sets that are Dedekind cuts, which preserves both.
    Cuts,
    /// Sets of prime filters, for a distributive lattice.
    Primes(Extremum),
}

/// The ordered sorts of a problem.
pub type Orders = Rc<[Rc<OrderedSort>]>;

/// A declared sort with a preorder, and the operations and further laws that its axioms give it.
#[derive(Clone, Debug)]
pub struct OrderedSort {
    pub sort: Sort,
    pub le: Symbol,
    /// The meet and the join, as far as the problem has them.
    pub operations: Map<Extremum, Symbol>,
    /// Likewise the bottom, which absorbs meets, and the top.
    pub extremes: Map<Extremum, Term>,
    pub complement: Option<Symbol>,
    pub laws: Map<Law, Rc<Axiom>>,
    /// An operation and an extreme for each side, which a model defines where the problem has none.
    helpers: [(Symbol, Term); 2],
}

impl OrderedSort {
    /// The sort with no laws yet.
    pub fn new(pool: &Pool, sort: Sort, le: Symbol) -> OrderedSort {
        let helpers = [("inf", "least"), ("sup", "greatest")].map(|(operation, extreme)| {
            let operation = pool.declare(operation, vec![sort, sort], sort, Origin::Fresh);
            (operation, pool.fresh_constant(extreme, sort))
        });
        let (operations, extremes, laws) = Default::default();
        OrderedSort { sort, le, operations, extremes, complement: None, laws, helpers }
    }

    pub fn obeys(&self, law: Law) -> bool {
        self.laws.contains_key(&law)
    }

    /// The order and its operations.
    pub fn symbols(&self) -> Set<Symbol> {
        let operations = self.operations.values().copied();
        [self.le].into_iter().chain(operations).chain(self.complement).collect()
    }

    pub fn operation(&self, side: Extremum) -> Symbol {
        self.operations.get(&side).copied().unwrap_or(self.helpers[side as usize].0)
    }

    pub fn extreme(&self, side: Extremum) -> Term {
        self.extremes.get(&side).copied().unwrap_or(self.helpers[side as usize].1)
    }

    /// `first <= second` for a meet, and the converse for a join.
    pub fn below(&self, pool: &Pool, side: Extremum, first: Term, second: Term) -> Term {
        pool.apply(self.le, &side.oriented(first, second))
    }

    /// What `law` says of this sort. The variables come in the order in which its comment has them.
    pub fn clause(&self, pool: &Pool, law: Law) -> Option<Clause> {
        let [x, y, z] = ["x", "y", "z"].map(|name| pool.variable(name, self.sort));
        let le = |low: Term, high: Term| pool.apply(self.le, &[low, high]);
        let below = |side, first, second| self.below(pool, side, first, second);
        let both = |side, first, second| pool.apply(self.operation(side), &[first, second]);
        let (premises, conclusions) = match law {
            Law::Reflexive => (vec![], vec![le(x, x)]),
            Law::Transitive => (vec![le(x, y), le(y, z)], vec![le(x, z)]),
            Law::Antisymmetric => (vec![le(x, y), le(y, x)], vec![pool.eq(x, y)]),
            Law::Total => (vec![], vec![le(x, y), le(y, x)]),
            Law::Tree => (vec![le(x, z), le(y, z)], vec![le(x, y), le(y, x)]),
            Law::Projection(side, position) => {
                (vec![], vec![below(side, both(side, x, y), [x, y][position])])
            }
            Law::Universal(side) => {
                (vec![below(side, z, x), below(side, z, y)], vec![below(side, z, both(side, x, y))])
            }
            Law::Extreme(side) => (vec![], vec![below(side, self.extreme(side), x)]),
            Law::Distributive(side) => {
                let spread = both(side.dual(), both(side, x, y), both(side, x, z));
                (vec![], vec![below(side, both(side, x, both(side.dual(), y, z)), spread)])
            }
            Law::Complement(side) => {
                let opposite = pool.apply(self.complement?, &[x]);
                (vec![], vec![below(side, both(side, x, opposite), y)])
            }
        };
        Clause::new(pool, premises.into_iter().map(|atom| pool.not(atom)).chain(conclusions))
    }

    pub fn carrier(&self) -> Carrier {
        let has = |side: Extremum| self.operations.contains_key(&side);
        let distributes = |&side: &Extremum| self.obeys(Law::Distributive(side));
        match (has(Extremum::Meet), has(Extremum::Join)) {
            _ if self.obeys(Law::Total) && self.obeys(Law::Antisymmetric) => Carrier::Line,
            _ if self.obeys(Law::Total) || self.obeys(Law::Tree) => Carrier::Listed,
            (true, true) => {
                Extremum::BOTH.into_iter().find(distributes).map_or(Carrier::Cuts, Carrier::Primes)
            }
            (false, true) => Carrier::Principal(Extremum::Join),
            (_, false) => Carrier::Principal(Extremum::Meet),
        }
    }

    /// What such a structure is called.
    pub fn name(&self) -> &'static str {
        match self.carrier() {
            Carrier::Line => "total order",
            Carrier::Listed if self.obeys(Law::Total) => "total preorder",
            Carrier::Listed => "tree order",
            Carrier::Primes(_) if self.complement.is_some() => "Boolean algebra",
            Carrier::Primes(_) => "distributive lattice",
            Carrier::Cuts => "lattice",
            Carrier::Principal(_) if !self.operations.is_empty() => "semilattice",
            Carrier::Principal(_) if self.obeys(Law::Antisymmetric) => "partial order",
            Carrier::Principal(_) => "preorder",
        }
    }
}
