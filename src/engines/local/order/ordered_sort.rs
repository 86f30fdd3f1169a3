//! A declared sort whose axioms make it an order, and what its elements are in a model.

use std::ops::Deref;
use std::rc::Rc;

use crate::engines::local::axiom::Axiom;
use crate::logic::{Extremum, Law, Map, OrderSignature};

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
    pub signature: OrderSignature,
    pub laws: Map<Law, Rc<Axiom>>,
}

impl Deref for OrderedSort {
    type Target = OrderSignature;

    fn deref(&self) -> &OrderSignature {
        &self.signature
    }
}

impl OrderedSort {
    pub fn obeys(&self, law: Law) -> bool {
        self.laws.contains_key(&law)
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
