//! The locality classes. Each has a recogniser, side conditions, an instance set and a completion.
//!
//! A class is local because a partial model of its instances can always be completed to a total
//! model of its axioms (Theorems 3 and 4 of Sofronie-Stokkermans, Ihlemann and Jacobs, "Local theory
//! extensions, hierarchical reasoning and applications to verification"). The completion in each
//! file is that proof, in executable form.
//!
//! To add a class, write its file and put it into [`CLASSES`].

mod array_property;
mod bounded_monotone;
mod bounds;
mod choice;
mod definitions;
mod injective;
mod lipschitz;
mod monotone;
mod pairs;
mod pointers;
mod pointwise;
mod slopes;
pub mod stratified;
mod strict;

use std::rc::Rc;

use itertools::Itertools;

use super::theory::{Axiom, Provenance};
use crate::logic::{Definition, Model, Pool, Sort, Symbol, Table, Term};

/// The recognisers, in the order in which they are tried.
pub const CLASSES: &[(Reach, Recogniser)] = &[
    (Reach::Component, stratified::recognise),
    (Reach::Component, pointers::recognise),
    (Reach::Symbol, definitions::recognise),
    (Reach::Symbol, bounds::recognise),
    (Reach::Symbol, monotone::recognise),
    (Reach::Symbol, strict::recognise),
    (Reach::Symbol, lipschitz::recognise),
    (Reach::Symbol, injective::recognise),
    (Reach::Component, array_property::recognise),
    (Reach::Symbol, bounded_monotone::recognise),
    (Reach::Symbol, choice::recognise),
];

/// Which axioms a recogniser is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// All that apply one symbol to a variable. The other symbols in them count as lower.
    Symbol,
    /// All that are connected by such symbols or by declared sorts.
    Component,
}

pub type Recogniser = fn(&Group) -> Result<Class, Refusal>;

/// Axioms that might form a level, and the symbols that they would define.
#[derive(Clone)]
pub struct Group<'p> {
    pub pool: &'p Pool,
    pub symbols: Vec<Symbol>,
    pub axioms: Vec<Rc<Axiom>>,
    /// The same axioms without existential quantifiers.
    pub skolemised: Vec<Rc<Axiom>>,
}

impl<'p> Group<'p> {
    /// The symbol of a group with the reach [`Reach::Symbol`].
    pub fn symbol(&self) -> Symbol {
        self.symbols[0]
    }

    /// The applications of the group's symbols to variables in `axiom`.
    pub fn own_terms(&self, axiom: &Axiom) -> Vec<Term> {
        let mut terms = axiom.clause.open_applications(self.pool);
        terms.retain(|&term| {
            self.pool.head(term).is_some_and(|symbol| self.symbols.contains(&symbol))
        });
        terms
    }

    /// The axioms about one point, and the others.
    pub fn split_by_points(&self) -> (Group<'p>, Group<'p>) {
        let (single, several) =
            self.axioms.iter().cloned().partition(|axiom| self.own_terms(axiom).len() == 1);
        let part = |axioms| Group { axioms, skolemised: vec![], ..self.clone() };
        (part(single), part(several))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The axioms do not look like the class.
    Unlike,
    /// They nearly belong to it, and this is what is wrong.
    NearMiss(String),
}

pub trait OrUnlike<T> {
    fn or_unlike(self) -> Result<T, Refusal>;
}

impl<T> OrUnlike<T> for Option<T> {
    fn or_unlike(self) -> Result<T, Refusal> {
        self.ok_or(Refusal::Unlike)
    }
}

impl OrUnlike<()> for bool {
    fn or_unlike(self) -> Result<(), Refusal> {
        self.then_some(()).or_unlike()
    }
}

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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closure {
    /// Only the terms of the goal: stable locality.
    Goal,
    /// Also the terms that instances bring, of which there are finitely many.
    Finite,
}

#[derive(Clone, Debug)]
pub struct Neighbours {
    pub parameters: Vec<Term>,
    /// Where the axioms apply, over the parameters.
    pub domain: Term,
    pub order: NeighbourOrder,
}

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
    /// It needs this sort to be infinite.
    Enlarges(Sort),
}

impl Class {
    /// A class with no side conditions that instantiates `rules` by matching.
    fn new(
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

/// The completions worth trying for axioms in no class: those of their recognisable parts.
pub fn guesses(group: &Group) -> Vec<Completion> {
    let mut guesses = vec![];
    if group.symbols.len() == 1 {
        let (single, several) = group.split_by_points();
        let parts = [several, single].into_iter().filter(|part| !part.axioms.is_empty());
        let recognisers = CLASSES.iter().filter(|(reach, _)| *reach == Reach::Symbol);
        let classes = parts.filter_map(|part| {
            recognisers.clone().find_map(|(_, recognise)| recognise(&part).ok())
        });
        guesses = classes.filter_map(|class| class.completion).collect_vec();
    }
    guesses.push(Rc::new(array_property::nearest_point));
    guesses.push(Rc::new(slopes::interpolate_freely));
    guesses
}
