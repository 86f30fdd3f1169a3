//! The runs of a system up to some length, as a problem with one copy of the state per step.
//!
//! ```text
//! init(x@0)
//! taken1 or taken2
//! taken1 -> T1(x@0, x@1)
//! taken2 -> T2(x@0, x@1)
//! not invariant(x@1)          added by `violating`
//! ```

use itertools::Itertools;

use super::obligations::assumptions;

use super::verifier::Verifier;
use crate::backend::{Context, Limit};
use crate::logic::{Map, Origin, Problem, Role, Sort, Symbol, System, Term};

/// A problem whose models are the runs of a system with the steps that have been added so far.
pub struct Unrolling<'v> {
    pub verifier: &'v Verifier<'v>,
    pub problem: Problem,
    /// For each state of the run, the copy of each state symbol.
    pub states: Vec<Vec<Symbol>>,
    pub steps: Vec<StepChoice>,
    /// The copy of each state symbol in the last state.
    last: Map<Symbol, Symbol>,
}

/// The choices in one step of an unrolling.
pub struct StepChoice {
    /// The transitions that may be taken, each with the proposition which says that it is taken.
    pub transitions: Vec<(usize, Term)>,
    /// The copy of each input.
    pub inputs: Map<Symbol, Symbol>,
}

impl<'v> Unrolling<'v> {
    /// The runs of no steps.
    pub fn new(verifier: &'v Verifier) -> Self {
        let problem = assumptions(verifier.background).fork();
        let mut run =
            Unrolling { verifier, problem, states: vec![], steps: vec![], last: Map::default() };
        run.add_state();
        for fact in &verifier.system.initial {
            run.problem.assert(run.in_last_state(fact.formula), &fact.label, Role::Fact);
        }
        run
    }

    /// The problem whose models are the runs that end in a violation of this invariant.
    pub fn violating(&self, invariant: usize) -> Problem {
        let (mut problem, invariant) =
            (self.problem.clone(), &self.verifier.system.invariants[invariant]);
        let fails = problem.pool.not(self.in_last_state(invariant.formula));
        problem.assert(fails, format!("not {}", invariant.label), Role::Goal);
        problem
    }

    fn copy(&mut self, symbol: Symbol, step: usize) -> Symbol {
        let (pool, info) = (&self.problem.pool, self.problem.pool.symbol(symbol));
        let name = format!("{}@{step}", info.name);
        let copy = pool.declare(&name, info.parameters.clone(), info.result, Origin::User);
        self.problem.symbols.push(copy);
        copy
    }

    fn add_state(&mut self) {
        let (step, state) = (self.states.len(), self.verifier.system.state.iter());
        self.last = state.map(|&(now, _)| (now, self.copy(now, step))).collect();
        self.states.push(self.last.values().copied().collect());
    }

    fn in_last_state(&self, formula: Term) -> Term {
        self.problem.pool.rename_symbols(formula, &self.last)
    }

    /// Adds a step by one of the transitions with these positions.
    pub fn add_step(&mut self, options: &[usize]) -> Result<(), Limit> {
        let (pool, system) = (self.problem.pool.clone(), self.verifier.system);
        let step = self.states.len();
        let inputs = options.iter().flat_map(|&index| &system.transitions[index].inputs);
        let inputs: Map<Symbol, Symbol> =
            inputs.map(|&input| (input, self.copy(input, step))).collect();
        let mut names = inputs.clone();
        names.extend(&self.last);
        self.add_state();
        names.extend(system.state.iter().map(|&(now, next)| (next, self.last[&now])));
        // With one transition its axioms are asserted unconditionally, which keeps the form that
        // the local engine recognises. Otherwise each choice is a proposition, and not a value of
        // an integer, which finite integers could cut off.
        let is_taken = |&index: &usize| match options.len() {
            1 => (index, Term::TRUE),
            _ => (index, pool.fresh_constant("taken", Sort::BOOL)),
        };
        let transitions = options.iter().map(is_taken).collect_vec();
        let some = pool.or(transitions.iter().map(|option| option.1));
        self.problem.assert(some, "some transition", Role::Fact);
        for &(index, is_taken) in &transitions {
            self.verifier.context.budget.check()?;
            for fact in system.step(&self.problem, &system.transitions[index]) {
                let formula = pool.implies(is_taken, pool.rename_symbols(fact.formula, &names));
                self.problem.assert(formula, format!("{} in step {step}", fact.label), fact.role);
            }
        }
        self.steps.push(StepChoice { transitions, inputs });
        Ok(())
    }
}

/// The step cases of k-induction, where k is `steps`. Each invariant has a problem that is
/// satisfiable if it can fail after all invariants held in that many states in a row.
pub fn induction_over(
    background: &Problem,
    system: &System,
    steps: usize,
    context: &Context,
) -> Result<Vec<Problem>, Limit> {
    let system = &System { initial: vec![], ..system.clone() };
    let verifier = Verifier { background, system, context, settings: Default::default() };
    let mut run = Unrolling::new(&verifier);
    for _ in 0..steps {
        for fact in &system.invariants {
            run.problem.assert(run.in_last_state(fact.formula), &fact.label, Role::Fact);
        }
        run.add_step(&(0..system.transitions.len()).collect_vec())?;
    }
    let violating = |invariant| context.budget.check().map(|()| run.violating(invariant));
    (0..system.invariants.len()).map(violating).collect()
}
