//! What a recogniser finds: the instances that suffice, and the completion that shows why.

use std::rc::Rc;

use crate::engines::local::axiom::{Axiom, Provenance};
use crate::engines::local::order::OrderedSort;
use crate::logic::{
    Constructor, Definition, Map, Model, Pool, Sort, Symbol, Table, Term, simplify,
};

/// A level that is in a locality class: how to instantiate it, and how to complete its functions.
#[derive(Clone)]
pub struct Class {
    pub name: &'static str,
    /// The clauses to instantiate. Given the side conditions, they are equivalent to the axioms.
    pub rules: Vec<Rc<Axiom>>,
    pub conditions: Vec<Condition>,
    /// Which instances of the rules are enough.
    pub instances: Instances,
    /// Further terms that count as terms of the goal. The paper calls this closure Ψ.
    pub closure_terms: Vec<ClosureTerm>,
    /// Further clauses, whose instances bring terms. They go before the rules, in their order.
    pub triggered: Vec<Triggered>,
    /// `None` where the search for instances yields the total functions as well, or where no
    /// model file can hold them.
    pub completion: Option<Completion>,
    pub sorts: SortUse,
}

/// A term that must have a value wherever `trigger` has one, or always if there is no trigger.
#[derive(Clone, Copy)]
pub struct ClosureTerm {
    pub trigger: Option<Term>,
    pub term: Term,
}

/// A clause that is instantiated wherever its `triggers`, which apply a function to variables, all
/// stand at known points. Its other variables range over the elements of their sort.
#[derive(Clone)]
pub struct Triggered {
    pub rule: Rc<Axiom>,
    pub triggers: Vec<Term>,
}

/// Extends the table of a symbol to a total function, over a model of the lower levels.
pub type Completion = Rc<dyn Fn(&Partial) -> Option<Definition>>;

/// A function that a candidate model defines at finitely many points, and that is to be completed.
pub struct Partial<'a> {
    pub pool: &'a Pool,
    /// A model in which the functions of the lower levels are total.
    pub model: &'a Model,
    pub symbol: Symbol,
    /// The points that the completion must keep.
    pub table: Table,
    /// The tables of all symbols of the level.
    pub tables: Map<Symbol, Table>,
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
    /// Those in which each application of the level's functions is a ground term of the goal.
    Matching,
    /// The same instances. If one of them is violated, then so is one for two neighbouring points.
    Neighbours(Neighbours),
    /// The variables range over the ground arguments of the level's functions, and these terms.
    Indices(Vec<Term>),
    /// The variables range over the ground terms of their sort. In a model, a function whose value
    /// lies outside those gets the null pointer of that sort instead.
    Elements { nulls: Vec<Term>, range: ElementRange },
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
pub enum ElementRange {
    /// Only the terms of the goal, which the paper calls stable locality.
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
    /// By their values, so that an injective function compares only points with the same value.
    Value,
}

/// What a completion does to the declared sorts, which decides how levels combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SortUse {
    /// It works in any lower model.
    Keeps,
    /// It works in any lower model, and defines each point by lower terms (Theorem 8 of the paper).
    Updates,
    /// It shrinks the sorts to the values of the ground terms.
    Shrinks,
    /// It shrinks them too, but levels of the kind [`SortUse::Updates`] may stand above it.
    ShrinksUnderUpdates,
    /// It needs this sort to be infinite, or to hold a whole lattice.
    Enlarges(Sort),
    /// It needs this sort to be a datatype, in which this constructor numbers the known elements.
    Generates(Sort, Constructor),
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
            instances: Instances::Order(ordered.clone()),
            sorts: SortUse::Enlarges(ordered.sort),
            ..Class::without_completion(ordered.name(), ordered.laws.values().cloned().collect())
        }
    }

    pub fn without_completion(name: &'static str, rules: Vec<Rc<Axiom>>) -> Class {
        Class {
            name,
            rules,
            conditions: vec![],
            instances: Instances::Matching,
            closure_terms: vec![],
            triggered: vec![],
            completion: None,
            sorts: SortUse::Keeps,
        }
    }

    /// A class with no side conditions that instantiates `rules` by matching.
    pub fn new(
        name: &'static str,
        rules: Vec<Rc<Axiom>>,
        completion: impl Fn(&Partial) -> Option<Definition> + 'static,
    ) -> Class {
        Class { completion: Some(Rc::new(completion)), ..Class::without_completion(name, rules) }
    }
}

impl ClosureTerm {
    /// The value of `function` at one point.
    pub fn at_point(pool: &Pool, function: Symbol, point: Term) -> ClosureTerm {
        ClosureTerm { trigger: None, term: pool.apply(function, &[simplify(pool, point)]) }
    }
}

impl<'a> Partial<'a> {
    pub fn new(model: &'a Model, symbol: Symbol, table: Table) -> Self {
        Partial { pool: &model.pool, model, symbol, table, tables: Map::default(), indices: vec![] }
    }

    /// The sort of the function's values.
    pub fn sort(&self) -> Sort {
        self.pool.symbol(self.symbol).result
    }
    /// The arguments and the values in all tables of the level.
    pub fn known(&self) -> impl Iterator<Item = Term> {
        let entries = self.tables.values().flatten();
        entries.flat_map(|(point, value)| point.iter().chain([value])).copied()
    }

    /// The table, with a default value at all other points.
    pub fn with_default(&self) -> Option<Definition> {
        Some(Definition::tabled(self.pool, self.symbol, self.table.clone()))
    }

    /// The table, with `rule` at all other values of `parameters`.
    pub fn with_rule(&self, parameters: &[Term], rule: Term) -> Option<Definition> {
        Some(Definition { parameters: parameters.to_vec(), table: self.table.clone(), rule })
    }
}
