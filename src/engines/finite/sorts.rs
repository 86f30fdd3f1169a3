//! Sort inference: which places of a declared sort never exchange an element.
//!
//! The elements can be permuted in one class of places while they stay as they are in the others.
//! So each class has symmetries of its own to break.

use petgraph::unionfind::UnionFind;

use crate::logic::{Op, Pool, Set, Sort, Symbol, Term};

/// Where an element can stand.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Argument(Symbol, usize),
    Result(Symbol),
    Term(Term),
    /// Wherever elements are not merely passed on or compared: names, closures and containers.
    Elsewhere(Sort),
}

/// A set of places that is closed under the exchange of elements.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Class(usize);

/// The classes of the places in some formulas.
pub struct Classes {
    places: Set<Place>,
    links: UnionFind<usize>,
}

impl Classes {
    pub fn infer(pool: &Pool, formulas: &[Term]) -> Classes {
        let mut classes = Classes { places: Set::default(), links: UnionFind::new_empty() };
        for term in pool.subterms(formulas.iter().copied()) {
            let (op, args) = pool.view(term);
            for (position, &part) in args.iter().chain([&term]).enumerate() {
                let sort = pool.sort(part);
                let place = match op {
                    _ if !pool.is_declared(sort) => continue,
                    Op::Variable(..) | Op::Forall | Op::Exists => continue,
                    Op::Apply(symbol) if part == term => Place::Result(symbol),
                    Op::Apply(symbol) => Place::Argument(symbol, position),
                    Op::Eq | Op::Distinct => Place::Term(args[0]),
                    Op::Ite => Place::Term(term),
                    _ => Place::Elsewhere(sort),
                };
                classes.link(Place::Term(part), place);
            }
            if let Some(symbol) = pool.unapplied_symbol(term) {
                let info = pool.symbol(symbol);
                for (position, &sort) in info.parameters.iter().enumerate() {
                    classes.link(Place::Argument(symbol, position), Place::Elsewhere(sort));
                }
                classes.link(Place::Result(symbol), Place::Elsewhere(info.result));
            }
        }
        classes
    }

    fn link(&mut self, one: Place, other: Place) {
        let (one, other) = (self.of(one), self.of(other));
        self.links.union(one.0, other.0);
    }

    pub fn of(&mut self, place: Place) -> Class {
        let (index, is_new) = self.places.insert_full(place);
        if is_new {
            self.links.new_set();
        }
        Class(self.links.find_mut(index))
    }
}
