//! The proof obligations of a system, each as an ordinary problem.
//!
//! ```text
//! initiation    assumptions, init(s), not I(s)
//! consecution   assumptions, all invariants in s, T(s, s'), not I(s')
//! ```
//!
//! The invariants are inductive exactly if all of these are unsatisfiable.

use crate::backend::{Budget, Limit, Warning};
use crate::logic::{Assertion, Map, Problem, Role, Symbol, System, Transition};

/// One case of the induction: the initial states, or one transition.
///
/// It has an obligation for each invariant, a problem that is unsatisfiable exactly if the invariant
/// holds afterwards. Those differ in their last assertion only, and are built when they are needed.
pub struct Case<'s> {
    /// It is `None` for the initial states.
    pub transition: Option<&'s Transition>,
    /// What may be assumed in this case.
    pub setting: Problem,
    /// The symbols of the one or two states that the setting speaks of.
    pub states: Vec<Vec<Symbol>>,
    /// For each invariant that was asked about, the assertion that it fails afterwards.
    pub goals: Vec<Assertion>,
}

/// The initial states, as `None`, and then each transition.
pub fn cases(system: &System) -> impl Iterator<Item = Option<&Transition>> {
    [None].into_iter().chain(system.transitions.iter().map(Some))
}

impl<'s> Case<'s> {
    pub fn of(
        background: &Problem,
        system: &System,
        transition: Option<&'s Transition>,
        invariants: &[Assertion],
        budget: &Budget,
    ) -> Result<Self, Limit> {
        budget.check()?;
        let pool = &background.pool;
        let setting = match transition {
            None => initially(background, system),
            Some(transition) => during(background, system, transition),
        };
        let is_changed = |next: &Symbol| transition.is_some_and(|one| one.mentioned.contains(next));
        let afterwards = |&(now, next): &_| (now, if is_changed(&next) { next } else { now });
        let renaming: Map<Symbol, Symbol> = system.state.iter().map(afterwards).collect();
        let goal = |invariant: &Assertion| {
            let formula = pool.not(pool.rename_symbols(invariant.formula, &renaming));
            Assertion { formula, label: format!("not {}", invariant.label), role: Role::Goal }
        };
        let (before, after) = renaming.iter().unzip();
        let states = transition.map(|_| before).into_iter().chain([after]).collect();
        Ok(Case { transition, setting, states, goals: invariants.iter().map(goal).collect() })
    }

    /// The obligation of the invariant at `index` among those that were asked about.
    pub fn obligation(&self, index: usize) -> Problem {
        let mut problem = self.setting.clone();
        problem.assertions.push(self.goals[index].clone());
        problem
    }
}

/// Initiation for each invariant, and consecution for each transition and invariant.
pub fn all_obligations(
    background: &Problem,
    system: &System,
    budget: &Budget,
) -> Result<Vec<Problem>, Limit> {
    let mut problems = vec![];
    for transition in cases(system) {
        let case = Case::of(background, system, transition, &system.invariants, budget)?;
        for index in 0..case.goals.len() {
            budget.check()?;
            problems.push(case.obligation(index));
        }
    }
    Ok(problems)
}

/// Problems that should be satisfiable, each with what it means if one is not. Once `budget` has
/// ended, no more are built.
pub fn premises(background: &Problem, system: &System, budget: &Budget) -> Vec<(Problem, Warning)> {
    let general = [
        (assumptions(background), Warning::NoBackground),
        (initially(background, system), Warning::NoInitialState),
    ];
    let transitions = system.transitions.iter().map(|transition| {
        (during(background, system, transition), Warning::DeadTransition(transition.name.clone()))
    });
    general.into_iter().chain(transitions).take_while(|_| budget.check().is_ok()).collect()
}

/// The background of a system as a plain problem, without its goals.
pub fn assumptions(background: &Problem) -> Problem {
    let mut problem = Problem { system: None, question: Default::default(), ..background.clone() };
    problem.assertions.retain(|assertion| assertion.role != Role::Goal);
    problem
}

/// The problem whose models are the states that satisfy `facts`.
pub fn in_some_state(background: &Problem, system: &System, facts: &[Assertion]) -> Problem {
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
    let invariants: Vec<Assertion> = system.invariants.iter().map(assumed).collect();
    let mut problem = in_some_state(background, system, &invariants);
    problem.symbols.extend(&transition.inputs);
    // The rest of the state keeps its value, and so needs no second symbol.
    let primed = system.state.iter().map(|&(_, next)| next);
    problem.symbols.extend(primed.filter(|next| transition.mentioned.contains(next)));
    problem.assertions.extend(system.changes(background, transition));
    problem
}
