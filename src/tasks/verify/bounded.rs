//! Bounded model checking: runs of growing length, so that the first violation is a shortest one.

use itertools::Itertools;

use super::{Trace, assumptions, rename, written};
use crate::backend::solver::SolverError;
use crate::kernel::{Answer, Verdict};
use crate::logic::{Map, Origin, Problem, Role, Sort, Symbol, System, Term};

pub enum Bounded {
    Safe,
    Violated { depth: usize, invariant: String, trace: Option<Trace> },
    Unknown { depth: usize, reason: String },
}

/// A run under construction.
struct Unrolling<'s> {
    system: &'s System,
    problem: Problem,
    states: Vec<Vec<Symbol>>,
    /// For each step, the index of the transition that it takes.
    choices: Vec<Term>,
}

/// Looks for a violation within `most_steps` steps. `check` decides one problem, with a model.
pub fn search(
    background: &Problem,
    system: &System,
    most_steps: usize,
    mut check: impl FnMut(&Problem) -> Result<Answer, SolverError>,
) -> Result<Bounded, SolverError> {
    let pool = &background.pool;
    let mut run =
        Unrolling { system, problem: assumptions(background), states: vec![], choices: vec![] };
    run.add_state();
    for fact in &system.initial {
        run.problem.assert(run.in_last_state(fact.formula), &fact.label, Role::Fact);
    }
    for depth in 0..=most_steps {
        if depth > 0 {
            run.add_step();
        }
        let invariants = system
            .invariants
            .iter()
            .map(|invariant| (&invariant.label, run.in_last_state(invariant.formula)));
        for (label, holds) in invariants {
            let mut problem = run.problem.clone();
            problem.assert(pool.not(holds), format!("not {label}"), Role::Goal);
            let answer = check(&problem)?;
            match answer.verdict {
                Verdict::Unsat => {}
                Verdict::Unknown => return Ok(Bounded::Unknown { depth, reason: answer.reason }),
                Verdict::Sat => {
                    let trace = answer.model.map(|model| {
                        let taken = |&choice: &Term| {
                            (0..)
                                .zip(&system.transitions)
                                .find(|(index, _)| model.evaluate(choice) == model.pool.int(*index))
                        };
                        let steps = run.choices.iter().map(|choice| {
                            taken(choice).map_or("", |(_, transition)| &transition.name)
                        });
                        let titles = ["start".to_owned()]
                            .into_iter()
                            .chain((1..).zip(steps).map(|(step, name)| format!("{step}: {name}")));
                        Trace::new(&model, &problem, system, &run.states, titles.collect())
                    });
                    return Ok(Bounded::Violated { depth, invariant: label.clone(), trace });
                }
            }
        }
    }
    Ok(Bounded::Safe)
}

impl Unrolling<'_> {
    fn copy(&mut self, symbol: Symbol, step: usize) -> Symbol {
        let (pool, info) = (&self.problem.pool, self.problem.pool.symbol(symbol));
        let copy = pool.declare(
            &format!("{}@{step}", info.name),
            info.parameters.clone(),
            info.result,
            Origin::User,
        );
        self.problem.symbols.push(copy);
        copy
    }

    fn add_state(&mut self) {
        let step = self.states.len();
        let state = self.system.state.iter().map(|&(now, _)| self.copy(now, step)).collect();
        self.states.push(state);
    }

    fn in_last_state(&self, formula: Term) -> Term {
        let names = self
            .system
            .state
            .iter()
            .map(|&(now, _)| now)
            .zip(self.states[self.states.len() - 1].iter().copied());
        rename(&self.problem.pool, formula, &names.collect())
    }

    fn add_step(&mut self) {
        let (pool, system, step) = (self.problem.pool.clone(), self.system, self.states.len());
        let inputs = system.transitions.iter().flat_map(|transition| &transition.inputs);
        let mut names: Map<Symbol, Symbol> =
            inputs.map(|&input| (input, self.copy(input, step))).collect();
        self.add_state();
        for (&(now, next), &before, &after) in
            itertools::izip!(&system.state, &self.states[step - 1], &self.states[step])
        {
            names.extend([(now, before), (next, after)]);
        }
        // With one transition its axioms are unconditional, which lets lemmas climb the chain.
        let choice = if system.transitions.len() == 1 {
            pool.int(0)
        } else {
            pool.fresh_constant("choice", Sort::INT)
        };
        let is_taken = (0..system.transitions.len())
            .map(|index| pool.eq(choice, pool.int(index)))
            .collect_vec();
        self.problem.assert(pool.or(is_taken.iter().copied()), "some transition", Role::Fact);
        self.choices.push(choice);
        for (transition, &is_taken) in system.transitions.iter().zip(&is_taken) {
            let written = written(&pool, system, transition);
            let frames = system.state.iter().filter(|(_, next)| !written.contains(next)).map(
                |&(now, next)| {
                    let point = pool.parameters_of(now);
                    (
                        pool.forall(
                            &point,
                            pool.eq(pool.apply(next, &point), pool.apply(now, &point)),
                        ),
                        "unchanged",
                    )
                },
            );
            for (formula, label) in transition
                .axioms
                .iter()
                .map(|axiom| (axiom.formula, &axiom.label[..]))
                .chain(frames)
            {
                self.problem.assert(
                    pool.implies(is_taken, rename(&pool, formula, &names)),
                    format!("{label} in step {step}"),
                    Role::Fact,
                );
            }
        }
    }
}
