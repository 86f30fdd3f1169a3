//! Invariants that tie the state to its counters, whatever the parameters and the property are.
//!
//! The candidates are what the steps leave behind, in terms of the state after them. Those that are
//! not inductive are dropped until the rest are, as by Houdini.
//!
//! ```text
//! step         i := i + 1   x := y   y := f(i + 2)          at first i = 0
//! candidates   i >= 0, i <= 0, y = f(i + 1), and from that x = f(i)
//! inductive    all but i <= 0, if they hold at first
//! ```
//!
//! A candidate may hold only after its own step. So each is also tried under conditions that tell
//! which steps came last, such as `i != 0` or `phase = 2`.

use std::cmp::Reverse;

use itertools::{Itertools, iproduct};

use super::proof::verify_with;
use crate::backend::shrink::shrink;
use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::logic::{Map, Op, Polynomial, Pool, Set, Sort, System, Term, simplify};
use crate::tasks::machine::{Machine, Step};
use crate::tasks::verify::Verifier;
use crate::text::write::show_in;

/// Through how many assignments in a row a value is followed.
const ROUNDS: usize = 4;

/// No further round starts once there are this many candidates, since each round multiplies them.
const MOST_CANDIDATES: usize = 2000;

/// The most ways in which one term is expressed over the new state.
const MOST_FORMS: usize = 16;

/// The texts of formulas that together are inductive without the system's own invariants. That has
/// been verified.
pub fn invariants_of_steps(verifier: &Verifier) -> Run<Vec<String>> {
    let Verifier { background, system, context, .. } = *verifier;
    let Ok(machine) = Machine::of_system(&background.fork(), system, &context.budget) else {
        return Ok(vec![]);
    };
    let pool = &machine.pool;
    let text = |formula| show_in(system.language, pool, pool.with_arrays(formula, &machine.arrays));
    let texts =
        inductive(&machine, candidates(&machine), context)?.into_iter().map(text).collect_vec();
    let alone = System { invariants: vec![], ..system.clone() };
    let checked = verify_with(&Verifier { system: &alone, ..verifier.clone() }, texts.clone())?;
    Ok(if checked.holds() { texts } else { vec![] })
}

/// The images of all steps, each also under each sign of its step.
fn candidates(machine: &Machine) -> Vec<Term> {
    let pool = &machine.pool;
    let (mut facts, mut signs, mut candidates) = (Set::default(), Set::default(), Set::default());
    for _ in 0..ROUNDS {
        let [known, known_signs] = [&facts, &signs].map(|set| Vec::from_iter(set.iter().copied()));
        for step in
            machine.steps.iter().take_while(|_| known.len() * known_signs.len() < MOST_CANDIDATES)
        {
            let effect = Effect::of(machine, step, &known);
            let moved = known_signs.iter().flat_map(|&sign| effect.afterwards(sign));
            let own =
                signs_of(machine, step).into_iter().chain(moved.map(|sign| simplify(pool, sign)));
            let (own, image) = (own.collect_vec(), effect.image());
            candidates
                .extend(iproduct!(&own, &image).map(|(&sign, &fact)| pool.implies(sign, fact)));
            signs.extend(own);
            facts.extend(image);
        }
    }
    candidates.into_iter().collect()
}

/// The greatest inductive subset of `candidates`, without those that the others imply. Quantified
/// axioms and guards are ignored.
fn inductive(machine: &Machine, mut candidates: Vec<Term>, context: &Context) -> Run<Vec<Term>> {
    let (pool, mut solver) = (&machine.pool, SolverSession::new(&machine.pool, context));
    let ground = |formulas: &[Term]| {
        pool.and(formulas.iter().copied().filter(|&one| !pool.has_quantifier(one)))
    };
    solver.assert(ground(&machine.axioms));
    candidates.retain(|&candidate| !pool.has_quantifier(candidate));
    let mut steps = machine.steps.iter();
    while let Some(step) = steps.next() {
        let before = if step.from.is_some() { ground(&candidates) } else { Term::TRUE };
        let after = candidates.iter().map(|&candidate| step.after(pool, candidate)).collect_vec();
        let claim =
            pool.implies(pool.and([before, ground(&step.constraints)]), pool.and(after.clone()));
        match solver.counterexample(claim, &after)? {
            Ok(truths) if truths.contains(&Term::FALSE) => {
                let mut truths = truths.into_iter();
                candidates.retain(|_| truths.next() == Some(Term::TRUE));
                steps = machine.steps.iter();
            }
            Err(Outcome::Unsat) => {}
            _ => return Ok(vec![]),
        }
    }
    let all = ground(&candidates);
    // The last to be dropped are those without a sign, then equations, then short ones.
    candidates.sort_by_key(|&candidate| {
        let fact =
            if let (Op::Implies, &[_, fact]) = pool.view(candidate) { fact } else { candidate };
        (fact == candidate, pool.op(fact) == Op::Eq, Reverse(pool.size(candidate)))
    });
    let needed = shrink(candidates, |rest| solver.proves(pool.implies(ground(rest), all)))?;
    Ok(needed.into_iter().rev().collect())
}

/// `true`, and conditions that may tell that `step` was the last: that a constant has the value which
/// the step gives it, or that an integer has left the value at which it starts.
fn signs_of(machine: &Machine, step: &Step) -> Vec<Term> {
    let pool = &machine.pool;
    let settings = |step: &Step| {
        let values = step.updates.iter().filter(|&(_, &value)| pool.is_value(value));
        let values = values.filter(|&(_, &value)| pool.sort(value) != Sort::REAL);
        values.map(|(&symbol, &value)| (pool.apply(symbol, &[]), value)).collect_vec()
    };
    let own = settings(step).into_iter().map(|(constant, value)| pool.eq(constant, value));
    let starts = machine.steps.iter().filter(|other| step.from.is_some() && other.from.is_none());
    let counters =
        starts.flat_map(settings).filter(|&(constant, _)| pool.sort(constant) == Sort::INT);
    let moved = counters.map(|(counter, start)| pool.ne(counter, start));
    [Term::TRUE].into_iter().chain(own).chain(moved).collect()
}

/// What a step does to the constants of the state.
struct Effect<'a> {
    machine: &'a Machine,
    step: &'a Step,
    /// Formulas that may hold before the step.
    known: &'a [Term],
    /// The old value of each counter that it moves, in terms of the new one.
    counters: Map<Term, Term>,
    /// The new value of each other constant that it assigns.
    overwritten: Map<Term, Term>,
}

impl<'a> Effect<'a> {
    fn of(machine: &'a Machine, step: &'a Step, known: &'a [Term]) -> Self {
        let (pool, mut counters, mut overwritten) = (&machine.pool, Map::default(), Map::default());
        let constants =
            step.updates.iter().filter(|(symbol, _)| pool.symbol(**symbol).parameters.is_empty());
        for (constant, &value) in constants.map(|(&symbol, value)| (pool.apply(symbol, &[]), value))
        {
            let is_integer = pool.sort(constant) == Sort::INT;
            match is_integer
                .then(|| Polynomial::of(pool, pool.sub(value, constant)).as_constant())
                .flatten()
            {
                Some(amount) => {
                    counters.insert(constant, pool.sub(constant, pool.numeral(amount, Sort::INT)))
                }
                None => overwritten.insert(constant, value),
            };
        }
        Effect {
            machine,
            step,
            known: if step.from.is_some() { known } else { &[] },
            counters,
            overwritten,
        }
    }

    /// Terms over the new state for the old value of `term`. That of an overwritten constant is
    /// known only through an equation.
    fn afterwards(&self, term: Term) -> Vec<Term> {
        let pool = &self.machine.pool;
        let is_lost = |term: &Term| self.overwritten.contains_key(term);
        let equations = self.known.iter().copied().filter(|&one| pool.op(one) == Op::Eq);
        let values = |old: Term| {
            let values = equations.clone().filter_map(|one| pool.solve(one, old));
            let values = values.filter(|&value| !pool.contains(value, |part| is_lost(&part)));
            values.map(|value| (old, value)).collect_vec()
        };
        let choices = pool.subterms([term]).into_iter().filter(is_lost).map(values);
        let forms = choices.multi_cartesian_product().take(MOST_FORMS);
        forms
            .map(|values| pool.replace(pool.replace(term, values), self.counters.clone()))
            .collect()
    }

    /// Formulas about the state that may hold after the step.
    fn image(&self) -> Vec<Term> {
        let Effect { machine, step, .. } = *self;
        let pool = &machine.pool;
        let is_moved = |&&fact: &&Term| {
            !pool.contains(fact, |part| {
                self.overwritten.contains_key(&part) || pool.function_head(part).is_some()
            })
        };
        let before = step.constraints.iter().chain(self.known.iter().filter(is_moved));
        let mut formulas = before.flat_map(|&fact| self.afterwards(fact)).collect_vec();
        for (&constant, &value) in &self.overwritten {
            formulas.extend(
                self.afterwards(value).into_iter().flat_map(|value| bounds(pool, constant, value)),
            );
        }
        let (outputs, state) = (step.outputs(pool), Set::from_iter(machine.state.iter().copied()));
        let formulas =
            formulas.into_iter().map(|one| simplify(pool, pool.rename_symbols(one, &outputs)));
        let is_about_state = |&formula: &Term| {
            let symbols = pool.symbols_in([formula]);
            !symbols.is_disjoint(&state) && !step.inputs.iter().any(|input| symbols.contains(input))
        };
        formulas.filter(is_about_state).unique().collect()
    }
}

/// That `constant` equals `value`. If that is a numeral, it may also be just a bound.
fn bounds(pool: &Pool, constant: Term, value: Term) -> Vec<Term> {
    let sides = pool.as_number(value).map(|_| [pool.le(value, constant), pool.le(constant, value)]);
    sides.into_iter().flatten().chain([pool.eq(constant, value)]).collect()
}
