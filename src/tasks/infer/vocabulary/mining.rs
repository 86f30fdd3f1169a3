//! Mines the formulas of a machine for atoms, quantified guards and index terms. Inputs become
//! variables, and so do loop counters, as in FreqHorn and Quic3.
//!
//! ```text
//! step       if a[i] != key then i := i + 1
//! counters   i
//! atoms      a[i] = key, a[k] = key
//! indices    i and k, for the argument of a
//! ```

use itertools::Itertools;

use super::units::{Place, Units};
use crate::backend::{Budget, Limit};
use crate::logic::{Map, Op, Polynomial, Pool, Set, Sort, Symbol, Term};
use crate::tasks::machine::{Machine, Step};

/// The most nodes of a mined atom or index. Larger ones come from inlined updates, and would be
/// slow to evaluate and hard to read in an invariant.
const LARGEST_ATOM: u32 = 60;
/// The most nodes of a quantified formula from a step. It is evaluated for all values of its
/// variables, so it must be smaller than an atom.
const LARGEST_GUARD: u32 = 30;
/// The same for a quantified part of a goal. It may be larger, since lemmas often repeat such
/// parts.
const LARGEST_GOAL: u32 = 200;

/// What was mined from a machine. Its terms mention only rigid symbols and the state, and may have
/// free variables.
pub struct MinedAtoms<'m> {
    pub(super) machine: &'m Machine,
    pub(super) budget: &'m Budget,
    pub(super) units: Units,
    /// The atoms of the goals, and of the steps into a location that must not be reached.
    pub(super) in_goals: Set<Term>,
    pub(super) atoms: Set<Term>,
    /// The quantified subformulas of the goals and the steps.
    pub(super) guards: Set<Term>,
    /// The integer terms at which each argument of each symbol is read or written.
    indices: Map<(Symbol, usize), Set<Term>>,
    /// The integer constants that some loop counts up or down.
    pub counters: Set<Term>,
    /// The rigid symbols and the state.
    lasting: Set<Symbol>,
}

impl<'m> MinedAtoms<'m> {
    pub fn of(machine: &'m Machine, budget: &'m Budget) -> Result<Self, Limit> {
        let counters = machine.steps.iter().flat_map(|step| counters(&machine.pool, step));
        let mut mined = MinedAtoms {
            machine,
            budget,
            units: Units::of(machine),
            in_goals: Set::default(),
            atoms: Set::default(),
            guards: Set::default(),
            indices: Map::default(),
            counters: counters.collect(),
            lasting: machine.rigid.iter().chain(&machine.state).copied().collect(),
        };
        let enters_error = |step: &&Step| machine.locations[step.to].goals.contains(&Term::FALSE);
        machine.goals().try_for_each(|goal| mined.collect(goal, LARGEST_GOAL))?;
        machine.steps.iter().filter(enters_error).try_for_each(|step| mined.collect_step(step))?;
        mined.in_goals = mined.atoms.clone();
        machine.steps.iter().try_for_each(|step| mined.collect_step(step))?;
        Ok(mined)
    }

    /// Whether `symbol` is an integer constant that serves as an index, or is compared with one.
    pub fn is_index(&self, symbol: Symbol) -> bool {
        let info = self.machine.pool.symbol(symbol);
        info.parameters.is_empty()
            && info.result == Sort::INT
            && self.units.is_index(self.units.unit(Place::Result(symbol)))
    }

    /// Whether `term` is or holds a counter.
    pub(super) fn has_counter(&self, term: Term) -> bool {
        self.machine.pool.contains(term, |part| self.counters.contains(&part))
    }

    /// The integer terms that stand for the argument of `symbol` at `position`.
    pub(super) fn indices_of(&self, symbol: Symbol, position: usize) -> impl Iterator<Item = Term> {
        self.indices.get(&(symbol, position)).into_iter().flatten().copied()
    }

    /// The integer terms at which some function is read or written.
    pub fn index_terms(&self) -> impl Iterator<Item = Term> {
        self.indices.values().flatten().copied().unique()
    }

    /// Mines the constraints and the updates of `step`.
    fn collect_step(&mut self, step: &Step) -> Result<(), Limit> {
        let pool = &self.machine.pool;
        let outputs = step.outputs(pool);
        let mut formulas = step.constraints.clone();
        for (&symbol, &update) in &step.updates {
            let point = pool.parameters_of(symbol);
            let value = pool.instantiate(update, &point);
            formulas.push(value);
            assignments(pool, pool.apply(symbol, &point), value, &mut formulas);
        }
        let is_general = |input| self.is_quantifiable(input) && !outputs.contains_key(&input);
        let variables = step.input_variables(pool, is_general);
        let general = |formula: Term| {
            let formula = pool.inline(formula, |symbol| variables.get(&symbol).copied());
            pool.rename_symbols(formula, &outputs)
        };
        // A formula about the next state is no guard.
        let is_guard =
            |formula| pool.symbols_in([formula]).iter().all(|s| !outputs.contains_key(s));
        for formula in formulas {
            self.collect(general(formula), if is_guard(formula) { LARGEST_GUARD } else { 0 })?;
        }
        // A guard that held for some input, such as a quorum, often still holds later. So it is
        // also offered with an existential quantifier for that input.
        let quantified = step.constraints.iter().copied().filter(|&part| pool.has_quantifier(part));
        for guard in quantified.filter(|&part| is_guard(part)).map(general) {
            let closed = pool.free_variables(guard).iter().map(|&x| pool.exists(&[x], guard));
            let closed = closed.filter(|&guard| self.is_usable(guard, LARGEST_GUARD)).collect_vec();
            self.guards.extend(closed);
        }
        Ok(())
    }

    /// Whether `input` becomes a variable: it must be an element, a value of an enumeration, or an
    /// index.
    fn is_quantifiable(&self, input: Symbol) -> bool {
        let info = self.machine.pool.symbol(input);
        info.parameters.is_empty() && !info.result.is_numeric() && info.result != Sort::BOOL
            || self.is_index(input)
    }

    fn is_usable(&self, term: Term, largest: u32) -> bool {
        let pool = &self.machine.pool;
        pool.size(term) <= largest && pool.symbols_in([term]).is_subset(&self.lasting)
    }

    /// Records the atoms and the indices of `formula`, and its quantified parts of up to
    /// `largest_guard` nodes.
    fn collect(&mut self, formula: Term, largest_guard: u32) -> Result<(), Limit> {
        let pool = &self.machine.pool;
        for term in pool.subterms([formula]) {
            self.budget.check()?;
            let (op, args) = pool.view(term);
            if let Op::Apply(symbol) = op {
                for position in args.iter().positions(|&arg| pool.sort(arg) == Sort::INT) {
                    let forms = self.generalised(args[position]);
                    self.indices.entry((symbol, position)).or_default().extend(forms);
                }
            }
            let is_comparison =
                matches!(op, Op::Eq | Op::Le | Op::Lt) && pool.sort(args[0]) != Sort::BOOL;
            if op.is_quantifier() && self.is_usable(term, largest_guard) {
                self.guards.insert(term);
            } else if is_comparison || pool.sort(term) == Sort::BOOL && pool.head(term).is_some() {
                let forms = self.generalised(term);
                self.atoms.extend(forms);
            }
        }
        Ok(())
    }

    /// `term`, and `term` with a variable for one of its counters.
    fn generalised(&self, term: Term) -> Vec<Term> {
        let pool = &self.machine.pool;
        if !self.is_usable(term, LARGEST_ATOM) || pool.has_quantifier(term) {
            return vec![];
        }
        let is_index =
            |&counter: &Term| pool.head(counter).is_some_and(|symbol| self.is_index(symbol));
        let counters =
            pool.subterms([term]).into_iter().filter(|part| self.counters.contains(part));
        let counters = counters.filter(is_index).filter(|_| pool.is_ground(term));
        let general =
            counters.map(|counter| pool.replace(term, [(counter, pool.variable("k", Sort::INT))]));
        [term].into_iter().chain(general).collect()
    }
}

/// Adds the equations between `target` and each value that it may get. For the update
/// `f(x) := if x = i then v else f(x)` that is `f(i) = v`. Where the value mentions `target`, only
/// `target` is added, so that its indices are mined.
fn assignments(pool: &Pool, target: Term, value: Term, equations: &mut Vec<Term>) {
    match pool.view(value) {
        (Op::Ite, &[condition, then, otherwise]) => {
            let solved = |&x: &Term| {
                let point =
                    pool.conjuncts(condition).into_iter().find_map(|part| pool.solve(part, x));
                Some((x, point?))
            };
            let point = pool.free_variables(target).iter().filter_map(solved).collect();
            let there = |term| pool.substitute(term, &point);
            assignments(pool, there(target), there(then), equations);
            assignments(pool, target, otherwise, equations);
        }
        _ if pool.contains(value, |part| part == target) => equations.push(target),
        _ => equations.push(pool.eq(target, value)),
    }
}

/// The constants to which `step` may add a number.
fn counters(pool: &Pool, step: &Step) -> Vec<Term> {
    let counter = |(&symbol, &update): (&Symbol, &Term)| {
        let constant = (pool.sort(update) == Sort::INT).then(|| pool.apply(symbol, &[]))?;
        let is_shift = |part: Term| {
            let shift = || Polynomial::of(pool, part).minus(&Polynomial::atom(constant));
            part != constant && pool.sort(part) == Sort::INT && shift().as_constant().is_some()
        };
        pool.contains(update, is_shift).then_some(constant)
    };
    step.updates.iter().filter_map(counter).collect()
}
