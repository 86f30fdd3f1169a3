//! Decides a regular schema as a finite automaton that reads its propositions by rising index.
//!
//! A state has a window on each track, the value of each iteration so far, and whatever the
//! skeleton must remember about the low end. A breadth-first search with BDDs finds the least m at
//! which an accepting state is reached.
//!
//! For `P_0 /\ ~P_n /\ /\i=1..n (P_i-1 -> P_i)`, the state is the last value of `P`. It starts as
//! true, and no step can make it false, which acceptance would need. The search ends as soon as a
//! step brings no new state.

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet, op_function};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::regular::{Aligned, Regular, TrackIndex};
use crate::backend::{Budget, Context, Limit};
use crate::logic::{Map, Op, Pool, Set, Sort, Term, recurse};

/// This many BDD nodes count as one instance against the limit, since a node takes far less memory.
const NODES_PER_INSTANCE: usize = 16;
/// The positions of the two variables of a bit: its value before a step, and after it.
const NOW: usize = 0;
const NEXT: usize = 1;

/// A proposition of the automaton: a part of its state, or of the input that a step reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bit {
    /// A track at an offset from the counter.
    Window(usize, i64),
    /// An iteration so far, a remembered formula, or an atom that no window sees.
    Other(Term),
}

/// The BDD variables for a regular schema, and its formulas as BDDs over them.
struct Automaton<'a> {
    pool: &'a Pool,
    regular: &'a Regular,
    budget: &'a Budget,
    windows: Map<usize, (i64, i64)>,
    /// Each bit has two neighbouring variables: for now, and for after the step.
    bits: Set<Bit>,
    variables: BddVariableSet,
    done: FxHashMap<Term, Bdd>,
}

/// The least value of the parameter m at which `regular` has a model, if there is one.
pub fn least(pool: &Pool, regular: &Regular, context: &Context) -> Result<Option<i64>, Limit> {
    let is_low_atom = |atom| matches!(regular.atoms.get(&atom), Some((_, TrackIndex::Low(_))));
    let is_low = |part: Term| pool.atoms(part).into_iter().all(is_low_atom);
    let is_invariant =
        |part: &Term| regular.iterations.get(part).is_some_and(|it| it.is_conjunction);
    // A conjunct of the skeleton constrains the first state, or each step, or else the last state.
    let (initial, rest): (Vec<Term>, Vec<Term>) =
        pool.conjuncts(regular.skeleton).into_iter().partition(|&part| is_low(part));
    let (invariants, rest): (Vec<Term>, Vec<Term>) = rest.into_iter().partition(is_invariant);
    let mut memories = Map::default();
    let accepting =
        remember(pool, pool.and(rest), &is_low, &mut memories, &mut FxHashMap::default());
    let mut tracked = pool.atoms(accepting);
    tracked.retain(|atom| regular.iterations.contains_key(atom));

    let mut automaton =
        Automaton::new(pool, regular, memories.values().chain(&tracked).copied(), &context.budget)?;
    let starts = memories.iter().map(|(&part, &memory)| pool.eq(memory, part)).chain(
        tracked.iter().map(|&name| pool.signed(name, regular.iterations[&name].is_conjunction)),
    );
    let initial = automaton.compile(pool.and(initial.into_iter().chain(starts)))?;
    let accepting = automaton.compile(accepting)?;
    let bodies = invariants.iter().map(|name| regular.iterations[name].body);
    let guard = automaton.compile(pool.and(bodies))?;
    let updates = automaton.updates(&tracked, memories.into_values())?;
    context.monitor.count("state bits", updates.len());
    automaton.search(initial, guard, &updates, accepting)
}

/// `formula` with a new proposition, a *memory*, for each largest part that is about the low end
/// only. A state then carries one bit for such a part, instead of one for each of its atoms.
fn remember(
    pool: &Pool,
    formula: Term,
    is_low: &impl Fn(Term) -> bool,
    memories: &mut Map<Term, Term>,
    done: &mut FxHashMap<Term, Term>,
) -> Term {
    if formula.as_bool().is_some() || !is_low(formula) && !pool.is_connective(formula) {
        return formula;
    }
    if is_low(formula) {
        return *memories
            .entry(formula)
            .or_insert_with(|| pool.fresh_constant("memory", Sort::BOOL));
    }
    if let Some(&known) = done.get(&formula) {
        return known;
    }
    let (op, parts) = pool.view(formula);
    let mut parts = parts.to_vec();
    if matches!(op, Op::And | Op::Or) {
        let low = parts.extract_if(.., |part| is_low(*part)).collect_vec();
        parts.push(pool.fold(op, &low));
    }
    let parts =
        parts.into_iter().map(|part| recurse(|| remember(pool, part, is_low, memories, done)));
    let result = pool.fold(op, &parts.collect_vec());
    done.insert(formula, result);
    result
}

impl<'a> Automaton<'a> {
    fn new(
        pool: &'a Pool,
        regular: &'a Regular,
        flags: impl Iterator<Item = Term>,
        budget: &'a Budget,
    ) -> Result<Self, Limit> {
        let (bits, variables) = (flags.map(Bit::Other).collect(), BddVariableSet::new_anonymous(0));
        let (windows, done) = (regular.windows(), FxHashMap::default());
        let mut automaton = Automaton { pool, regular, budget, windows, bits, variables, done };
        // Propositions that occur together stay together, which keeps the diagrams small.
        for (&atom, &(track, _)) in regular.atoms.iter().sorted_by_key(|(_, (track, _))| track) {
            let (low, high) = automaton.windows.get(&track).copied().unwrap_or((0, -1));
            budget.admit(usize::try_from(high - low).unwrap_or(0))?;
            automaton.bits.extend((low..=high).map(|offset| Bit::Window(track, offset)));
            automaton.bits.insert(automaton.bit(atom));
        }
        let count =
            u16::try_from(2 * automaton.bits.len()).ok().filter(|&count| count < u16::MAX - 1);
        let count = count.ok_or(Limit::Instances(usize::from(u16::MAX / 2)))?;
        Ok(Automaton { variables: BddVariableSet::new_anonymous(count), ..automaton })
    }

    /// Each bit of the state, with its value after a step. The `tracked` iterations take in one more
    /// case, the `memories` stay, and the windows move on.
    fn updates(
        &mut self,
        tracked: &[Term],
        memories: impl Iterator<Item = Term>,
    ) -> Result<Vec<(Bit, Bdd)>, Limit> {
        let (pool, mut updates) = (self.pool, vec![]);
        for &name in tracked {
            let Aligned { is_conjunction, body } = self.regular.iterations[&name];
            let value = if is_conjunction { pool.and([name, body]) } else { pool.or([name, body]) };
            updates.push((Bit::Other(name), self.compile(value)?));
        }
        updates.extend(memories.map(Bit::Other).map(|bit| (bit, self.now(bit))));
        for (&track, &(low, high)) in &self.windows {
            let shift = |at| (Bit::Window(track, at), self.now(Bit::Window(track, at + 1)));
            updates.extend((low..high).map(shift));
        }
        Ok(updates)
    }

    /// The least m at which steps that satisfy `guard` lead from an `initial` to an `accepting` state.
    fn search(
        &self,
        initial: Bdd,
        guard: Bdd,
        updates: &[(Bit, Bdd)],
        accepting: Bdd,
    ) -> Result<Option<i64>, Limit> {
        let (mut step, mut renaming) = (guard, self.variables.mk_true());
        for (bit, value) in updates {
            let next = self.variables.mk_var(self.variable(*bit, NEXT));
            step = self.combine(&step, &next.iff(value), op_function::and)?;
            renaming = renaming.and(&next.iff(&self.now(*bit)));
        }
        let state: Set<BddVariable> =
            updates.iter().map(|(bit, _)| self.variable(*bit, NOW)).collect();
        let (now, next): (Vec<BddVariable>, Vec<BddVariable>) =
            self.variables.variables().into_iter().tuples().unzip();
        let inputs = now.iter().copied().filter(|variable| !state.contains(variable)).collect_vec();
        let [initial, accepting, step] = [initial, accepting, step].map(|bdd| bdd.exists(&inputs));

        let (mut frontier, mut seen) = (initial, self.variables.mk_false());
        for steps in 0.. {
            self.budget.admit(seen.size() / NODES_PER_INSTANCE)?;
            if steps >= self.regular.fewest_steps() {
                if !frontier.and(&accepting).is_false() {
                    return Ok(Some(steps + 2 * self.regular.margin - 1));
                }
                frontier = frontier.and_not(&seen);
                seen = seen.or(&frontier);
            }
            if frontier.is_false() {
                break;
            }
            let image = Bdd::binary_op_with_exists(&frontier, &step, op_function::and, &now);
            frontier = Bdd::binary_op_with_exists(&image, &renaming, op_function::and, &next);
        }
        Ok(None)
    }

    /// The bit that holds `atom`. A window has a low atom before the first step, and a high one
    /// after the last.
    fn bit(&self, atom: Term) -> Bit {
        let Some(&(track, place)) = self.regular.atoms.get(&atom) else { return Bit::Other(atom) };
        let offset = match place {
            TrackIndex::Step(offset) => return Bit::Window(track, offset),
            TrackIndex::Low(index) => index - self.regular.margin,
            TrackIndex::High(offset) => offset + self.regular.margin - 1,
        };
        let is_carried =
            self.windows.get(&track).is_some_and(|&(low, high)| (low..high).contains(&offset));
        if is_carried { Bit::Window(track, offset) } else { Bit::Other(atom) }
    }

    fn variable(&self, bit: Bit, time: usize) -> BddVariable {
        let index = self.bits.get_index_of(&bit).expect("all bits were collected");
        BddVariable::from_index(2 * index + time)
    }

    fn now(&self, bit: Bit) -> Bdd {
        self.variables.mk_var(self.variable(bit, NOW))
    }

    fn combine(
        &self,
        left: &Bdd,
        right: &Bdd,
        op: fn(Option<bool>, Option<bool>) -> Option<bool>,
    ) -> Result<Bdd, Limit> {
        let result = Bdd::binary_op(left, right, op);
        self.budget.admit(result.size() / NODES_PER_INSTANCE).map(|()| result)
    }

    fn compile(&mut self, formula: Term) -> Result<Bdd, Limit> {
        let pool = self.pool;
        for atom in pool.atoms(formula) {
            self.done.insert(atom, self.now(self.bit(atom)));
        }
        for gate in pool.subterms_where([formula], |term| !self.done.contains_key(&term)) {
            let inputs = pool.args(gate).iter().map(|arg| &self.done[arg]).collect_vec();
            let fold = |op| {
                let first = inputs[0].clone();
                inputs[1..].iter().try_fold(first, |left, right| self.combine(&left, right, op))
            };
            let output = match pool.op(gate) {
                Op::Bool(true) => self.variables.mk_true(),
                Op::Bool(false) => self.variables.mk_false(),
                Op::Not => inputs[0].not(),
                Op::And => fold(op_function::and)?,
                Op::Or => fold(op_function::or)?,
                Op::Implies => fold(op_function::imp)?,
                Op::Eq => fold(op_function::iff)?,
                _ => Bdd::if_then_else(inputs[0], inputs[1], inputs[2]),
            };
            self.done.insert(gate, output);
        }
        Ok(self.done[&formula].clone())
    }
}
