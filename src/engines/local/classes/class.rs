//! What a recogniser finds: the instances that suffice, and the completion that shows why.

use std::rc::Rc;

use crate::engines::local::axiom::{Axiom, Provenance};
use crate::engines::local::order::OrderedSort;
use crate::logic::{Definition, Model, Pool, Sort, Symbol, Table, Term, simplify};

/// What a recogniser found.
#[derive(Clone)]
pub struct Class {
    pub name: &'static str,
    /// The clauses to instantiate. Given the side conditions, they are equivalent to the axioms.
    pub rules: Vec<Rc<Axiom>>,
    pub conditions: Vec<Condition>,
    pub instances: Instances,
    /// `None` where the search for instances yields the total functions as well.
    pub completion: Option<Completion>,
    pub sorts: SortUse,
}

/// Extends the table of a symbol to a total function, over a model of the lower levels.
pub type Completion = Rc<dyn Fn(&Model, Symbol, &Partial) -> Option<Definition>>;

/// The part of a candidate model that a completion must keep.
pub struct Partial {
    pub table: Table,
    /// The values of the index set, for [`Instances::Indices`].
    pub indices: Vec<Term>,
}

/// A sentence over the lower levels that the completion relies on.
#[derive(Clone, Debug)]
pub struct Condition {
    pub purpose: &'static str,
    pub formula: Term,
    /// Set if the axioms imply the condition, so that it may be added when it cannot be proved.
    pub consequence_of: Option<Provenance>,
}

/// Which instances are enough.
#[derive(Clone, Debug)]
pub enum Instances {
    /// K[G]: the level's terms in each instance are ground terms of the goal.
    Matching,
    /// K[G] again, but it is violated only if it is for two neighbours.
    Neighbours(Neighbours),
    /// K[Ψ(G)]: the variables range over the level's ground indices and these terms.
    Indices(Vec<Term>),
    /// The variables range over the ground terms of their sort. Fields that lead elsewhere are
    /// redirected to these null pointers.
    Elements { nulls: Vec<Term>, closure: Closure },
    /// The laws of an ordered sort, at its ground terms and the known points of its operations.
    Order(Rc<OrderedSort>),
}

/// The one sort of the arguments of `symbols`, in a class with [`Instances::Indices`].
pub fn index_sort(pool: &Pool, symbols: &[Symbol]) -> Sort {
    symbols
        .iter()
        .find_map(|&symbol| pool.symbol(symbol).parameters.first().copied())
        .unwrap_or(Sort::INT)
}

/// Which elements the variables of declared sorts range over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closure {
    /// Only the terms of the goal: stable locality.
    Goal,
    /// Also the terms that instances bring, of which there are finitely many.
    Finite,
}

/// Says that comparing each point with the next in some order is enough.
#[derive(Clone, Debug)]
pub struct Neighbours {
    pub parameters: Vec<Term>,
    /// Where the axioms apply, over the parameters.
    pub domain: Term,
    pub order: NeighbourOrder,
}

/// What the points of a function are sorted by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NeighbourOrder {
    /// By this argument, among points that agree in the others.
    Argument(usize),
    Value,
}

/// What a completion does to the declared sorts, which decides how levels combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SortUse {
    /// It works in any lower model.
    Keeps,
    /// It works in any lower model, and gives only values that lower terms have (Theorem 8).
    Updates,
    /// It cuts them down to the ground terms.
    Shrinks,
    /// The same, but updates may stand on top.
    ShrinksUnderUpdates,
    /// It needs this sort to be infinite, or to hold a whole lattice.
    Enlarges(Sort),
}

impl Condition {
    /// A condition that the level's axioms need not imply, unless `body` is plainly true. It is
    /// about all values of its variables.
    pub fn that(pool: &Pool, purpose: &'static str, body: Term) -> Option<Condition> {
        let body = simplify(pool, body);
        let formula = pool.forall(pool.free_variables(body), body);
        (body != Term::TRUE).then_some(Condition { purpose, formula, consequence_of: None })
    }
}

impl Class {
    /// The class of an ordered sort. Its representation gives the total functions.
    pub fn of_order(ordered: &Rc<OrderedSort>) -> Class {
        Class {
            name: ordered.name(),
            rules: ordered.laws.values().cloned().collect(),
            conditions: vec![],
            instances: Instances::Order(ordered.clone()),
            completion: None,
            sorts: SortUse::Enlarges(ordered.sort),
        }
    }

    /// A class with no side conditions that instantiates `rules` by matching.
    pub fn new(
        name: &'static str,
        rules: Vec<Rc<Axiom>>,
        completion: impl Fn(&Model, Symbol, &Partial) -> Option<Definition> + 'static,
    ) -> Class {
        let completion: Option<Completion> = Some(Rc::new(completion));
        Class {
            name,
            rules,
            conditions: vec![],
            instances: Instances::Matching,
            completion,
            sorts: SortUse::Keeps,
        }
    }
}
