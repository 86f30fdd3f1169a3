//! The questions about a system, each as an ordinary problem (Section 4.1).

use crate::backend::monitor::Warning;
use crate::logic::{Assertion, Problem, Role, Symbol, System, Transition};

/// A problem that is unsatisfiable exactly if one step of the induction holds.
pub struct Obligation {
    /// `None` for the initial condition.
    pub transition: Option<String>,
    pub invariant: Assertion,
    pub problem: Problem,
    /// The symbols of the one or two states that the problem speaks of.
    pub states: Vec<Vec<Symbol>>,
    pub inputs: Vec<Symbol>,
}

/// Initiation for each invariant, and consecution for each transition and invariant.
pub fn obligations(background: &Problem, system: &System) -> Vec<Obligation> {
    let pool = &background.pool;
    let mut obligations = vec![];
    for transition in [None].into_iter().chain(system.transitions.iter().map(Some)) {
        let setting = match transition {
            None => initially(background, system),
            Some(transition) => during(background, system, transition),
        };
        let before = system.state.iter().map(|&(now, _)| now).collect::<Vec<_>>();
        let changes = |next: &Symbol| setting.symbols.contains(next);
        let after: Vec<Symbol> = system
            .state
            .iter()
            .map(|&(now, next)| if changes(&next) { next } else { now })
            .collect();
        for invariant in &system.invariants {
            let mut problem = setting.clone();
            let holds = pool.rename_symbols(
                invariant.formula,
                &before.iter().copied().zip(after.iter().copied()).collect(),
            );
            problem.assert(pool.not(holds), format!("not {}", invariant.label), Role::Goal);
            let states =
                transition.map(|_| before.clone()).into_iter().chain([after.clone()]).collect();
            obligations.push(Obligation {
                transition: transition.map(|transition| transition.name.clone()),
                invariant: invariant.clone(),
                problem,
                states,
                inputs: transition.map_or(vec![], |transition| transition.inputs.clone()),
            });
        }
    }
    obligations
}

/// Problems that should be satisfiable, each with what it means if one is not.
pub fn premises(background: &Problem, system: &System) -> Vec<(Problem, Warning)> {
    let general = [
        (assumptions(background), Warning::NoBackground),
        (initially(background, system), Warning::NoInitialState),
    ];
    let transitions = system.transitions.iter().map(|transition| {
        (during(background, system, transition), Warning::DeadTransition(transition.name.clone()))
    });
    general.into_iter().chain(transitions).collect()
}

pub fn assumptions(background: &Problem) -> Problem {
    let mut problem = Problem { system: None, question: Default::default(), ..background.clone() };
    problem.assertions.retain(|assertion| assertion.role != Role::Goal);
    problem
}

fn in_some_state(background: &Problem, system: &System, facts: &[Assertion]) -> Problem {
    let mut problem = assumptions(background);
    problem.symbols.extend(system.state.iter().map(|&(now, _)| now));
    problem.assertions.extend_from_slice(facts);
    problem
}

fn initially(background: &Problem, system: &System) -> Problem {
    in_some_state(background, system, &system.initial)
}

/// The transition, taken from a state that satisfies all invariants.
fn during(background: &Problem, system: &System, transition: &Transition) -> Problem {
    let assumed = |invariant: &Assertion| Assertion { role: Role::Unrefuted, ..invariant.clone() };
    let mut problem = in_some_state(
        background,
        system,
        &system.invariants.iter().map(assumed).collect::<Vec<_>>(),
    );
    problem.symbols.extend(&transition.inputs);
    // The rest of the state keeps its value, and so needs no second symbol.
    let primed = system.state.iter().map(|&(_, next)| next);
    problem.symbols.extend(primed.filter(|next| transition.mentioned.contains(next)));
    problem.assertions.extend(system.changes(background, transition));
    problem
}
