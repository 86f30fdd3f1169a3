//! The locality classes. Each has a recogniser, side conditions, an instance set and a completion.
//!
//! A class is local because a partial model of its instances can always be completed to a total
//! model of its axioms (Theorems 3 and 4 of Sofronie-Stokkermans, Ihlemann and Jacobs, "Local theory
//! extensions, hierarchical reasoning and applications to verification"). The completion in each
//! file is that proof, in executable form.
//!
//! To add a class, write its file and put it into [`CLASSES`].

mod class;
mod completions;
mod diagnosis;
mod group;
mod injectivity;
mod monotonicity;
mod one_point;
mod shapes;
mod structures;

pub use class::{
    Class, ClosureTerm, Completion, Condition, ElementRange, Instances, NeighbourOrder, Neighbours,
    Partial, SortUse, Triggered, index_sort,
};
pub use diagnosis::diagnose;
pub use group::{Group, Mismatch};
pub use structures::stratified;

use std::rc::Rc;

use itertools::Itertools;

use Grouping::{Component, Symbol};
use completions::curves;
use injectivity::{injective, permutations, selectors};
use monotonicity::{
    blocks, bounded_monotone, closure_operators, cones, coordinates, galois, inclusions, metric,
    monotone, piecewise, slopes,
};
use one_point::{bounds, choice, definitions};
use structures::{array_property, betweenness, pointers, read_write};

/// The recognisers, in the order in which they are tried.
pub const CLASSES: &[(Grouping, Recogniser)] = &[
    (Component(|part| stratified::recognise(part).is_ok()), stratified::recognise),
    (Component(|part| pointers::recognise(part).is_ok()), pointers::recognise),
    (Symbol, definitions::recognise),
    (Symbol, bounds::recognise),
    (Symbol, monotone::recognise),
    (Symbol, slopes::recognise),
    (Symbol, injective::recognise),
    (Symbol, metric::recognise),
    (Component(|part| array_property::recognise(part).is_ok()), array_property::recognise),
    (Symbol, piecewise::recognise_without_bounds),
    (Symbol, monotone::recognise_with_conditions),
    (Symbol, bounded_monotone::recognise),
    (Symbol, choice::recognise),
    (Symbol, piecewise::recognise),
    (Symbol, injective::recognise_with_bounds),
    (Symbol, blocks::recognise),
    (Symbol, cones::recognise),
    (Symbol, closure_operators::recognise),
    (Symbol, coordinates::recognise),
    (Component(|part| part.is_pair()), galois::recognise),
    (Component(inclusions::admits), inclusions::recognise),
    (Component(|part| part.is_pair()), permutations::recognise),
    (Component(selectors::admits), selectors::recognise),
    (Component(read_write::admits), read_write::recognise),
    (Component(betweenness::admits), betweenness::recognise),
    (Component(stratified::is_above_orders), stratified::recognise_above_orders),
];

/// Which axioms a recogniser is shown.
#[derive(Clone, Copy)]
pub enum Grouping {
    /// All that apply one symbol to a variable. The other symbols in them count as lower.
    Symbol,
    /// All that are connected by such symbols or by declared sorts, if they pass this filter.
    Component(Filter),
}

/// A test that every subset of a level of some class passes. A few axioms that fail it thus show
/// that a large component is not in the class. The recogniser itself can serve, if its class has
/// all subsets of its levels.
pub type Filter = fn(&Group) -> bool;

/// Finds the class of a group of axioms, or declines. Accepting too much is unsound.
pub type Recogniser = fn(&Group) -> Result<Class, Mismatch>;

/// The completions worth trying for axioms in no class: those of their recognisable parts.
pub fn guesses(group: &Group) -> Vec<Completion> {
    let mut guesses = vec![];
    if group.symbols.len() == 1 {
        let (single, several) = group.split_by_points();
        let parts = [several, single].into_iter().filter(|part| !part.axioms.is_empty());
        let recognisers = CLASSES.iter().filter(|(grouping, _)| matches!(grouping, Symbol));
        let classes = parts.filter_map(|part| {
            recognisers.clone().find_map(|(_, recognise)| recognise(&part).ok())
        });
        guesses = classes.filter_map(|class| class.completion).collect_vec();
    }
    guesses.push(Rc::new(array_property::nearest_point));
    guesses.push(Rc::new(curves::interpolate_freely));
    guesses
}
