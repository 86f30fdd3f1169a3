//! Transition systems whose state is made of constants and functions.

use super::{Assertion, Symbol};

#[derive(Clone, Debug, Default)]
pub struct System {
    /// Each state symbol, and its primed copy.
    pub state: Vec<(Symbol, Symbol)>,
    pub initial: Vec<Assertion>,
    pub transitions: Vec<Transition>,
    pub invariants: Vec<Assertion>,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub name: String,
    /// Symbols that are chosen anew each time the transition is taken.
    pub inputs: Vec<Symbol>,
    pub axioms: Vec<Assertion>,
}
