//! Transition systems whose state is made of constants and functions.

use super::assertion::{Assertion, Role};
use crate::logic::terms::{Map, Pool, Set, Symbol, Term};

/// Initial states and transitions, with the invariants that are to hold of all that they reach.
#[derive(Clone, Debug, Default)]
pub struct System {
    /// Each state symbol, and its primed copy.
    pub state: Vec<(Symbol, Symbol)>,
    pub initial: Vec<Assertion>,
    pub transitions: Vec<Transition>,
    pub invariants: Vec<Assertion>,
    /// Formulas, each of which some reachable state is to satisfy.
    pub reachable: Vec<Assertion>,
    pub scenarios: Vec<Scenario>,
    /// The equations by which the user has given values to constants. Results are limited to those.
    pub fixed_values: Vec<String>,
    pub language: Language,
    /// The definitions that an invariant at the end of the system could use.
    pub definitions: Vec<(String, Term)>,
    /// The lines of the input's other questions, which are not answered.
    pub side_questions: Vec<usize>,
}

/// What a system was written in, and so what its invariants are to be written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    Lore,
    Pyv,
}

/// A relation between a state and the next, for some values of its inputs.
#[derive(Clone, Debug)]
pub struct Transition {
    pub name: String,
    /// Symbols that are chosen anew each time the transition is taken.
    pub inputs: Vec<Symbol>,
    pub axioms: Vec<Assertion>,
    /// The symbols that its text names, also those that its formulas have lost by simplification.
    pub mentioned: Set<Symbol>,
}

/// The outline of a run, with the claim that there is such a run, or that there is none.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub label: String,
    pub is_claimed_possible: bool,
    /// What holds of the first state. It need not be an initial one.
    pub start: Vec<Assertion>,
    /// For each step, the transitions that it may take. Their axioms include what the outline says
    /// of their inputs and of the state after them.
    pub steps: Vec<Vec<Transition>>,
}

impl System {
    /// The same system with `invariant` in the place of all its own.
    pub fn with_only(&self, invariant: Term, label: &str) -> System {
        let invariant = Assertion { formula: invariant, label: label.to_owned(), role: Role::Fact };
        System { invariants: vec![invariant], ..self.clone() }
    }
}

impl Pool {
    pub fn rename_symbols(&self, formula: Term, names: &Map<Symbol, Symbol>) -> Term {
        self.transform(formula, |term, args| {
            match self.head(term).and_then(|symbol| names.get(&symbol)) {
                Some(&renamed) => self.apply(renamed, args),
                None => self.rebuild(term, args),
            }
        })
    }
}
