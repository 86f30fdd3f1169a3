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

use itertools::Itertools;

use super::system::verify_with;
use crate::backend::Run;
use crate::kernel::Verdict;
use crate::logic::{Map, Polynomial, Pool, Set, Sort, System, Term, simplify};
use crate::tasks::machine::{Machine, Step};
use crate::tasks::verify::Verifier;
use crate::text::write::show_in;

/// Through how many assignments in a row a value is followed.
const ROUNDS: usize = 3;

/// The texts of formulas that together are inductive without the system's own invariants.
pub fn invariants_of_steps(verifier: &Verifier) -> Run<Vec<String>> {
    let Verifier { background, system, context, .. } = *verifier;
    let Ok(machine) = Machine::of_system(&background.fork(), system, &context.budget) else {
        return Ok(vec![]);
    };
    let (pool, mut candidates) = (&machine.pool, Set::default());
    for _ in 0..ROUNDS {
        let known = Vec::from_iter(candidates.iter().copied());
        candidates.extend(machine.steps.iter().flat_map(|step| image(&machine, step, &known)));
    }
    let text = |formula| show_in(system.language, pool, pool.with_arrays(formula, &machine.arrays));
    let mut texts = candidates.into_iter().map(text).collect_vec();

    let alone = System { invariants: vec![], ..system.clone() };
    loop {
        let checked = verify_with(&Verifier { system: &alone, ..verifier.clone() }, texts)?;
        context.budget.check()?;
        let holds = |position: usize| {
            let mut own =
                checked.obligations.iter().skip(position).step_by(checked.invariants.len());
            own.all(|settled| settled.answer.verdict() == Verdict::Unsat)
        };
        let kept = checked.invariants.iter().enumerate().filter(|&(position, _)| holds(position));
        texts = kept.map(|(_, (text, _))| text.clone()).collect();
        if texts.len() == checked.invariants.len() {
            return Ok(texts);
        }
    }
}

/// Formulas about the state that hold after `step`, if the equations among `known` held before it.
fn image(machine: &Machine, step: &Step, known: &[Term]) -> Vec<Term> {
    let pool = &machine.pool;
    let constants =
        step.updates.iter().filter(|(symbol, _)| pool.symbol(**symbol).parameters.is_empty());
    let updates: Map<Term, Term> =
        constants.map(|(&symbol, &value)| (pool.apply(symbol, &[]), value)).collect();
    let shift = |(&counter, &value): (&Term, &Term)| {
        let amount = (pool.sort(counter) == Sort::INT)
            .then(|| Polynomial::of(pool, pool.sub(value, counter)))?;
        Some((counter, pool.sub(counter, pool.numeral(amount.as_constant()?, Sort::INT))))
    };
    let counters: Map<Term, Term> = updates.iter().filter_map(shift).collect();

    // The old value of a constant that is overwritten is known only through an equation.
    let definitions =
        |old: Term| known.iter().filter_map(move |&one| pool.solve(one, old)).collect_vec();
    let is_lost = |term: &Term| updates.contains_key(term) && !counters.contains_key(term);
    let earlier = |term: Term| {
        let lost = pool.subterms([term]).into_iter().filter(is_lost);
        let options = lost.map(|old| definitions(old).into_iter().map(move |value| (old, value)));
        let forms = options.multi_cartesian_product().map(|values| pool.replace(term, values));
        let forms = forms.filter(|&form| !pool.contains(form, |part| is_lost(&part)));
        forms.map(|form| pool.replace(form, counters.clone())).collect_vec()
    };
    let mut formulas = step.constraints.iter().flat_map(|&guard| earlier(guard)).collect_vec();
    for (&constant, &value) in updates.iter().filter(|(constant, _)| is_lost(constant)) {
        formulas.extend(earlier(value).into_iter().flat_map(|value| bounds(pool, constant, value)));
    }
    let (outputs, state) = (step.outputs(pool), Set::from_iter(machine.state.iter().copied()));
    let formulas =
        formulas.into_iter().map(|one| simplify(pool, pool.rename_symbols(one, &outputs)));
    let is_about_state = |&formula: &Term| {
        let symbols = pool.symbols_in([formula]);
        !symbols.is_disjoint(&state) && !step.inputs.iter().any(|input| symbols.contains(input))
    };
    formulas.filter(is_about_state).collect()
}

/// That `constant` equals `value`. If that is a numeral, it may be only where the constant starts.
fn bounds(pool: &Pool, constant: Term, value: Term) -> Vec<Term> {
    match pool.as_number(value) {
        Some(_) => vec![pool.le(value, constant), pool.le(constant, value)],
        None => vec![pool.eq(constant, value)],
    }
}
