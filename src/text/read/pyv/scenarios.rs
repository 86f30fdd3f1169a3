//! Reads mypyvy's `sat trace` and `unsat trace`.
//!
//! ```text
//! sat trace {
//!   lock(*) | unlock(owner)     one step by either transition; `*` is any argument
//!   assert held                 a fact about the state at this point
//!   any transition              one step by any transition, or a step that changes nothing
//! }
//! ```
//!
//! The run starts in an initial state, unless the trace starts with an `assert` other than
//! `assert init`.

use super::parse::{Pair, Rule, all, the};
use super::terms::{self, Primes, States};
use crate::logic::{Assertion, Role, Scenario, System, Term, Transition};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::scope::Scope;
use crate::text::read::syntax::span;

/// What a trace is read against.
pub struct ScenarioReader<'f> {
    pub scope: &'f mut Scope,
    pub primes: &'f Primes,
    pub system: &'f System,
    /// The definitions of the derived relations, which hold in every state.
    pub laws: Vec<Assertion>,
}

impl ScenarioReader<'_> {
    pub fn read(&mut self, item: &Pair, line: usize) -> Read<Scenario> {
        let (pool, outcome) = (self.scope.pool.clone(), the(item, Rule::outcome_word).as_str());
        let label = format!("the {outcome} trace on line {line}");
        let fact = |formula: Term| Assertion { formula, label: label.clone(), role: Role::Fact };
        let (mut start, mut steps) = (self.laws.clone(), Vec::<Vec<Transition>>::new());
        for (position, event) in all(item, Rule::event).enumerate() {
            let is_assertion = all(&event, Rule::assert_word).next().is_some();
            let asserted = all(&event, Rule::term).next();
            if position == 0 && !is_assertion || is_assertion && asserted.is_none() {
                if !steps.is_empty() {
                    return Err(Diagnostic::new(
                        span(&event),
                        "`assert init` must come before all steps",
                    ));
                }
                start.extend(self.system.initial.clone());
            }
            if !is_assertion {
                steps.push(self.options(&event, fact)?);
            } else if let Some(term) = asserted {
                let formula = terms::formula(self.scope, self.primes, States::One, None, term)?.1;
                let after =
                    pool.rename_symbols(formula, &self.system.state.iter().copied().collect());
                match steps.last_mut() {
                    Some(options) => {
                        options.iter_mut().for_each(|one| one.axioms.push(fact(after)))
                    }
                    None => start.push(fact(formula)),
                }
            }
        }
        Ok(Scenario { label: label.clone(), is_claimed_possible: outcome == "sat", start, steps })
    }

    /// The transitions that the step `event` may take.
    fn options(&mut self, event: &Pair, fact: impl Fn(Term) -> Assertion) -> Read<Vec<Transition>> {
        let (pool, transitions) = (self.scope.pool.clone(), &self.system.transitions);
        if all(event, Rule::any_word).next().is_some() {
            let (inputs, axioms, mentioned) = Default::default();
            let stutter = Transition { name: "stutter".into(), inputs, axioms, mentioned };
            return Ok(transitions.iter().cloned().chain([stutter]).collect());
        }
        let mut options = vec![];
        for step in all(event, Rule::step) {
            let name = the(&step, Rule::name).as_str();
            let unknown =
                || Diagnostic::new(span(&step), format!("there is no transition `{name}`"));
            let mut option =
                transitions.iter().find(|one| one.name == name).ok_or_else(unknown)?.clone();
            let is_argument = |part: &Pair| matches!(part.as_rule(), Rule::times | Rule::term);
            let arguments = Vec::from_iter(step.clone().into_inner().filter(is_argument));
            if !arguments.is_empty() && arguments.len() != option.inputs.len() {
                return Err(Diagnostic::new(
                    span(&step),
                    format!("`{name}` has another number of parameters"),
                ));
            }
            for (argument, &input) in arguments.into_iter().zip(&option.inputs) {
                if argument.as_rule() == Rule::term {
                    let value =
                        terms::value(self.scope, self.primes, argument, pool.symbol(input).result)?;
                    option.axioms.push(fact(pool.eq(pool.apply(input, &[]), value)));
                }
            }
            options.push(option);
        }
        Ok(options)
    }
}
