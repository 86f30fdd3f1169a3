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
    Class, Closure, Companion, Completion, Condition, Instances, NeighbourOrder, Neighbours,
    Partial, SortUse, Triggered, index_sort,
};
pub use diagnosis::diagnose;
pub use group::{Group, Refusal};
pub use structures::stratified;

use std::rc::Rc;

use itertools::Itertools;

use completions::curves;
use injectivity::{injective, permutations, selectors};
use monotonicity::{
    blocks, bounded_monotone, closure_operators, cones, coordinates, galois, inclusions, lipschitz,
    metric, monotone, piecewise, strict,
};
use one_point::{bounds, choice, definitions};
use structures::{array_property, betweenness, pointers, read_write};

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
    (Reach::Symbol, metric::recognise),
    (Reach::Component, array_property::recognise),
    (Reach::Symbol, piecewise::recognise_without_bounds),
    (Reach::Symbol, monotone::recognise_with_conditions),
    (Reach::Symbol, bounded_monotone::recognise),
    (Reach::Symbol, choice::recognise),
    (Reach::Symbol, piecewise::recognise),
    (Reach::Symbol, injective::recognise_with_bounds),
    (Reach::Symbol, blocks::recognise),
    (Reach::Symbol, cones::recognise),
    (Reach::Symbol, closure_operators::recognise),
    (Reach::Symbol, coordinates::recognise),
    (Reach::Component, galois::recognise),
    (Reach::Component, inclusions::recognise),
    (Reach::Component, permutations::recognise),
    (Reach::Component, selectors::recognise),
    (Reach::Component, read_write::recognise),
    (Reach::Component, betweenness::recognise),
    (Reach::Component, stratified::recognise_above_orders),
];

/// Which axioms a recogniser is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// All that apply one symbol to a variable. The other symbols in them count as lower.
    Symbol,
    /// All that are connected by such symbols or by declared sorts.
    Component,
}

/// Finds the class of a group of axioms, or declines. Accepting too much is unsound.
pub type Recogniser = fn(&Group) -> Result<Class, Refusal>;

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
    guesses.push(Rc::new(curves::interpolate_freely));
    guesses
}
