//! The input of a recogniser, and the ways in which it declines.

use std::rc::Rc;

use itertools::Itertools;

use crate::backend::Budget;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::order::{Order, Orders};
use crate::logic::{Pool, Sort, Symbol, Term};

/// Axioms that might form a level, and the symbols that they would define.
#[derive(Clone)]
pub struct Group<'p> {
    pub pool: &'p Pool,
    /// A recogniser declines once this has ended, so its caller must check it before going on.
    pub budget: &'p Budget,
    /// The ordered sorts, which lie below all other levels.
    pub orders: Orders,
    pub symbols: Vec<Symbol>,
    pub axioms: Vec<Rc<Axiom>>,
    /// The same axioms without existential quantifiers.
    pub skolemised: Vec<Rc<Axiom>>,
}

impl<'p> Group<'p> {
    /// The symbol of a group of the kind [`Grouping::Symbol`](super::Grouping::Symbol).
    pub fn symbol(&self) -> Symbol {
        self.symbols[0]
    }

    /// The applications of the group's symbols to variables in `axiom`.
    pub fn own_terms(&self, axiom: &Axiom) -> Vec<Term> {
        axiom.applications_of(self.pool, &self.symbols)
    }

    /// The one symbol of the group that `axiom` applies to variables, if there is just one.
    pub fn only_symbol(&self, axiom: &Axiom) -> Option<Symbol> {
        self.own_terms(axiom).into_iter().map(|term| self.pool.head(term)).all_equal_value().ok()?
    }

    /// The sort that each symbol maps to itself, if they all are such functions on one sort.
    pub fn operator_sort(&self) -> Option<Sort> {
        let mut infos = self.symbols.iter().map(|&symbol| self.pool.symbol(symbol));
        let sort = infos.clone().next()?.result;
        infos.all(|info| info.parameters == [sort] && info.result == sort).then_some(sort)
    }

    /// Whether `sort` is a declared sort without an order.
    pub fn is_unordered(&self, sort: Sort) -> bool {
        self.pool.is_declared(sort) && !self.is_ordered(sort)
    }

    pub fn is_ordered(&self, sort: Sort) -> bool {
        self.orders.iter().any(|ordered| ordered.sort == sort)
    }

    /// The order of `sort`, if its elements are numbers in a model.
    pub fn line_of(&self, sort: Sort) -> Option<Order> {
        let declared = self.orders.iter().find(|ordered| ordered.sort == sort).cloned();
        let order = declared.map(Order::Declared).or(sort.is_numeric().then_some(Order::Numbers));
        order.filter(|order| order.line(sort).is_some())
    }

    /// Whether there are at most two symbols.
    pub fn is_pair(&self) -> bool {
        self.symbols.len() <= 2
    }

    /// The group of `symbol` with these axioms.
    pub fn with(&self, symbol: Symbol, axioms: Vec<Rc<Axiom>>) -> Group<'p> {
        let (orders, symbols) = (self.orders.clone(), vec![symbol]);
        Group { orders, symbols, axioms, skolemised: vec![], ..*self }
    }

    /// The axioms about one point, and the others.
    pub fn split_by_points(&self) -> (Group<'p>, Group<'p>) {
        let (single, several) =
            self.axioms.iter().cloned().partition(|axiom| self.own_terms(axiom).len() == 1);
        let part = |axioms| Group { axioms, skolemised: vec![], ..self.clone() };
        (part(single), part(several))
    }
}

/// Why axioms are not of a class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mismatch {
    /// The axioms do not look like the class.
    Unlike,
    /// They nearly belong to it, and this is what is wrong.
    NearMiss(String),
}

/// Lets a recogniser decline with `?` where a test is false or a value is missing.
pub trait OrMismatch<T>: Sized {
    fn or_unlike(self) -> Result<T, Mismatch>;

    fn or_near_miss(self, why: &str) -> Result<T, Mismatch> {
        self.or_unlike().map_err(|_| Mismatch::NearMiss(why.into()))
    }
}

impl<T> OrMismatch<T> for Option<T> {
    fn or_unlike(self) -> Result<T, Mismatch> {
        self.ok_or(Mismatch::Unlike)
    }
}

impl OrMismatch<()> for bool {
    fn or_unlike(self) -> Result<(), Mismatch> {
        self.then_some(()).or_unlike()
    }
}
