//! Comparisons that decide, before a step, whether another one can hold after it.
//!
//! This is backward reachability on single atoms. A numeric input is eliminated as by Fourier and
//! Motzkin: it is set to each bound that the step puts on it.
//!
//! ```text
//! atom       level <= high
//! step       level := level + 3*t, for an input t <= period
//! before     level + 3*t <= high
//! preimage   level + 3*period <= high
//! ```

use itertools::Itertools;

use crate::logic::{Comparison, Op, Pool, Set, Term};
use crate::tasks::machine::{Machine, Step};

/// The number of steps by which atoms are moved back. Two cover one cycle of a controller and its
/// plant, and each further one multiplies the atoms by the number of steps.
const STEPS_BACK: usize = 2;
/// The most cases into which the conditionals of one atom are split. Each condition doubles them.
const MOST_BRANCHES: usize = 8;
/// The most pairs of an atom and a step in one round, and the most substitutions for one pair.
/// Bounds that mention each other's inputs could otherwise be substituted without end.
const MOST_CANDIDATES: usize = 400;
/// The most preimages in all. Each gives several comparisons, which widen the search for clauses.
const MOST_PREIMAGES: usize = 60;
/// The most nodes of a preimage. Substitution makes terms grow, and long ones are rarely of use.
const LARGEST: u32 = 40;

/// The preimages of the comparisons among `atoms`, the nearest and shortest first.
pub fn preimages(machine: &Machine, atoms: &[Term]) -> Vec<Term> {
    let pool = &machine.pool;
    let mut found: Set<Term> = atoms.iter().filter_map(|&atom| normal(pool, atom)).collect();
    let (given, mut start) = (found.len(), 0);
    for _ in 0..STEPS_BACK {
        let steps = machine.steps.iter().filter(|step| step.from.is_some());
        let pairs = found.iter().skip(start).cartesian_product(steps).take(MOST_CANDIDATES);
        let earlier = pairs.flat_map(|(&atom, step)| before(pool, step, atom));
        let earlier = earlier.sorted_by_key(|&atom| pool.size(atom)).collect_vec();
        start = found.len();
        found.extend(earlier);
        found.truncate(start + MOST_PREIMAGES / STEPS_BACK);
    }
    found.into_iter().skip(given).collect()
}

/// The normal form of `atom`, if it is a comparison that is neither trivial nor too large.
fn normal(pool: &Pool, atom: Term) -> Option<Term> {
    let normal = Comparison::of(pool, atom)?.to_term(pool);
    (normal.as_bool().is_none() && pool.size(normal) <= LARGEST).then_some(normal)
}

/// The preimages of `atom` under `step`, with its numeric inputs set to their bounds.
fn before(pool: &Pool, step: &Step, atom: Term) -> Vec<Term> {
    let bounds = pool.subterms(step.constraints.iter().copied()).into_iter();
    let bounds = bounds.filter(|&part| normal(pool, part).is_some() && pool.op(part) != Op::Not);
    let bounds = bounds.collect_vec();
    let (mut open, mut done) = (branches(pool, step.after(pool, atom)), vec![]);
    for _ in 0..MOST_CANDIDATES {
        let Some(atom) = open.pop() else { break };
        match numeric_inputs(pool, step, atom).next() {
            None => done.extend(normal(pool, with_variables(pool, step, atom))),
            Some(input) => {
                let values = bounds.iter().filter_map(|&bound| extreme(pool, step, bound, input));
                open.extend(values.map(|value| pool.replace(atom, [(input, value)])));
                open.retain(|&atom| pool.size(atom) <= LARGEST);
            }
        }
    }
    done
}

/// `atom` for each way in which its conditions may turn out.
fn branches(pool: &Pool, atom: Term) -> Vec<Term> {
    let (mut open, mut done) = (vec![atom], vec![]);
    while let Some(atom) = open.pop().filter(|_| done.len() < MOST_BRANCHES) {
        let choice = pool.subterms([atom]).into_iter().rfind(|&part| pool.op(part) == Op::Ite);
        let Some(choice) = choice else {
            done.push(atom);
            continue;
        };
        let condition = pool.args(choice)[0];
        open.extend([Term::FALSE, Term::TRUE].map(|is| pool.replace(atom, [(condition, is)])));
        open.retain(|&branch| branch != atom);
    }
    done
}

fn numeric_inputs(pool: &Pool, step: &Step, term: Term) -> impl Iterator<Item = Term> {
    let is_input = move |&part: &Term| {
        pool.sort(part).is_numeric()
            && pool.head(part).is_some_and(|head| step.inputs.contains(&head))
    };
    pool.subterms([term]).into_iter().rev().filter(is_input)
}

/// The value of `input` at which the two sides of `bound` meet.
fn extreme(pool: &Pool, step: &Step, bound: Term, input: Term) -> Option<Term> {
    let own = numeric_inputs(pool, step, bound).find(|&own| pool.head(own) == pool.head(input))?;
    let point = pool.args(own).iter().copied().zip(pool.args(input).iter().copied());
    let bound = pool.substitute(bound, &point.filter(|pair| pool.is_variable(pair.0)).collect());
    let &[left, right] = pool.args(bound) else { return None };
    pool.solve(pool.eq(left, right), input)
}

/// `atom` with a variable for each input that is an element.
fn with_variables(pool: &Pool, step: &Step, atom: Term) -> Term {
    let is_element = |input| {
        pool.symbol(input).parameters.is_empty() && pool.is_declared(pool.symbol(input).result)
    };
    let variables = step.input_variables(pool, is_element);
    pool.inline(atom, |symbol| variables.get(&symbol).copied())
}
