//! The machine: a transition system with control locations, in which arrays are functions and each
//! step is a guarded assignment.

use std::sync::Arc;

use itertools::Itertools;

use super::fragment::{self, NoMachine};
use super::step::{Draft, Step};
use crate::backend::Budget;
use crate::logic::rewrite::Arrays;
use crate::logic::{Map, Pool, Problem, Role, Scopes, Set, Sort, Symbol, System, Term};

/// A set of steps between locations. The machine of a system has one location, and that of Horn
/// clauses has one for each predicate.
#[derive(Clone, Debug, Default)]
pub struct Machine {
    pub pool: Arc<Pool>,
    /// The declared sorts.
    pub sorts: Vec<Sort>,
    pub scopes: Scopes,
    /// The symbols that never change.
    pub rigid: Vec<Symbol>,
    pub state: Vec<Symbol>,
    /// What holds of the rigid symbols.
    pub axioms: Vec<Term>,
    pub locations: Vec<Location>,
    pub steps: Vec<Step>,
    /// Each array of the input, and the function that stands for it here.
    pub arrays: Map<Symbol, Symbol>,
    /// The user's own names for formulas.
    pub definitions: Vec<(String, Term)>,
}

/// A point of control.
#[derive(Clone, Debug)]
pub struct Location {
    /// The state symbols that have a value here.
    pub symbols: Vec<Symbol>,
    /// What is to hold whenever control is here.
    pub goals: Vec<Term>,
}

impl Machine {
    /// Translates `system`. Step 0 is its initial condition, and step `n + 1` its transition `n`.
    pub fn of_system(
        background: &Problem,
        system: &System,
        budget: &Budget,
    ) -> Result<Machine, NoMachine> {
        if background.finite_integers().is_some() {
            return Err(NoMachine::Unsupported("finite integers".into()));
        }
        let pool = &background.pool;
        let mut arrays = Arrays::all(pool);
        let pairs = system.state.iter();
        let pairs =
            pairs.map(|&(now, next)| (arrays.function(now), arrays.function(next))).collect_vec();

        let primed = system.state.iter().copied().collect();
        let initial = system.initial.iter();
        let initial =
            initial.map(|fact| arrays.convert(pool.rename_symbols(fact.formula, &primed)));
        let mut steps =
            vec![Draft::new(pool, pairs.clone(), vec![], initial).step(None, 0, budget)?];
        for transition in &system.transitions {
            let changed =
                system.state.iter().positions(|(_, next)| transition.mentioned.contains(next));
            let outputs = changed.map(|position| pairs[position]);
            let inputs = transition.inputs.iter().map(|&input| arrays.function(input)).collect();
            let axioms = transition.axioms.iter().map(|axiom| arrays.convert(axiom.formula));
            let draft = Draft::new(pool, outputs.collect(), inputs, axioms);
            steps.push(draft.step(Some(0), 0, budget)?);
        }

        let state = pairs.iter().map(|pair| pair.0).collect_vec();
        let goals = system.invariants.iter().map(|goal| arrays.convert(goal.formula)).collect();
        let axioms = background.assertions.iter().filter(|fact| fact.role != Role::Goal);
        let definitions = system.definitions.iter();
        let machine = Machine {
            pool: pool.clone(),
            sorts: background.sorts.clone(),
            scopes: background.scopes.clone(),
            rigid: background.symbols.iter().map(|&symbol| arrays.function(symbol)).collect(),
            axioms: axioms.map(|axiom| arrays.convert(axiom.formula)).collect(),
            locations: vec![Location { symbols: state.clone(), goals }],
            state,
            steps,
            definitions: definitions
                .map(|(name, body)| (name.clone(), arrays.convert(*body)))
                .collect(),
            arrays: arrays.functions(),
        };
        machine.checked()
    }

    /// The machine, if all of it lies in the fragment that the searches know.
    pub fn checked(mut self) -> Result<Machine, NoMachine> {
        let pool = &self.pool;
        let symbols = self.symbols();
        fragment::check(pool, &symbols, self.formulas())?;
        self.definitions.retain(|&(_, body)| fragment::check(pool, &symbols, [body]).is_ok());
        Ok(self)
    }

    /// The rigid symbols, the state, and then the inputs.
    pub fn symbols(&self) -> Set<Symbol> {
        let inputs = self.steps.iter().flat_map(|step| &step.inputs);
        self.rigid.iter().chain(&self.state).chain(inputs).copied().collect()
    }

    /// The symbols that have a value at `location`: its part of the state, and the rigid ones.
    pub fn symbols_at(&self, location: usize) -> Set<Symbol> {
        self.locations[location].symbols.iter().chain(&self.rigid).copied().collect()
    }

    /// The goals of all locations.
    pub fn goals(&self) -> impl Iterator<Item = Term> {
        self.locations.iter().flat_map(|location| &location.goals).copied()
    }

    /// Every formula and update.
    pub fn formulas(&self) -> impl Iterator<Item = Term> {
        self.goals().chain(self.axioms.clone()).chain(self.steps.iter().flat_map(Step::terms))
    }

    /// Whether some function takes an integer, or some quantifier ranges over them.
    pub fn has_indices(&self) -> bool {
        let pool = &self.pool;
        let is_index = |term| pool.is_variable(term) && pool.sort(term) == Sort::INT;
        self.symbols().iter().any(|&symbol| pool.symbol(symbol).parameters.contains(&Sort::INT))
            || pool.subterms(self.formulas()).into_iter().any(is_index)
    }
}
