//! The symbols and the laws of orders and lattices.

use super::clause::Clause;
use crate::logic::terms::{Map, Origin, Pool, Set, Sort, Symbol, Term};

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

/// The symbols of an order on a declared sort.
#[derive(Clone, Debug)]
pub struct OrderSignature {
    pub sort: Sort,
    pub le: Symbol,
    /// The symbols for the meet and the join, if the problem has them.
    pub operations: Map<Extremum, Symbol>,
    /// The bottom, under the key `Meet`, and the top, under the key `Join`, if the problem has
    /// them.
    pub extremes: Map<Extremum, Term>,
    pub complement: Option<Symbol>,
    /// An operation and an extreme for each side, which a model defines where the problem has none.
    helpers: [(Symbol, Term); 2],
}

impl OrderSignature {
    /// The signature that has the relation `le`, and no operations.
    pub fn new(pool: &Pool, sort: Sort, le: Symbol) -> OrderSignature {
        let helpers = [("inf", "least"), ("sup", "greatest")].map(|(operation, extreme)| {
            let operation = pool.declare(operation, vec![sort, sort], sort, Origin::Fresh);
            (operation, pool.fresh_constant(extreme, sort))
        });
        let (operations, extremes) = Default::default();
        OrderSignature { sort, le, operations, extremes, complement: None, helpers }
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

    /// The laws that make each symbol what it is, beside those of a preorder and the `further` ones.
    pub fn axioms(&self, pool: &Pool, further: &[Law]) -> Vec<Term> {
        let mut laws = [&[Law::Reflexive, Law::Transitive], further].concat();
        for &side in self.operations.keys() {
            laws.extend([Law::Projection(side, 0), Law::Projection(side, 1), Law::Universal(side)]);
        }
        laws.extend(self.extremes.keys().map(|&side| Law::Extreme(side)));
        laws.extend(Extremum::BOTH.map(Law::Complement));
        laws.into_iter().filter_map(|law| Some(self.clause(pool, law)?.formula(pool))).collect()
    }
}
