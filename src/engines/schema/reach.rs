//! Decides a regular schema as a finite-state system that is read along its index.
//!
//! The state is a window on each track, the value of each iteration so far, and whatever the
//! skeleton must remember about the low end. A breadth-first search with BDDs finds the least m.

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet, op_function};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::regular::{Aligned, Place, Regular};
use crate::backend::budget::{Budget, Limit};
use crate::backend::context::Context;
use crate::logic::{Map, Op, Pool, Set, Sort, Term, recurse};

/// BDD nodes count as this fraction of an instance.
const NODES_PER_INSTANCE: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bit {
    /// A track at an offset from the counter.
    Window(usize, i64),
    /// An iteration so far, a remembered formula, or an atom that no window sees.
    Other(Term),
}

struct Machine<'a> {
    pool: &'a Pool,
    regular: &'a Regular,
    budget: &'a Budget,
    windows: Map<usize, (i64, i64)>,
    /// Each bit has two neighbouring variables: for now, and for after the step.
    bits: Set<Bit>,
    variables: BddVariableSet,
    done: FxHashMap<Term, Bdd>,
}

pub fn least(pool: &Pool, regular: &Regular, context: &Context) -> Result<Option<i64>, Limit> {
    let is_low = |part: Term| {
        pool.atoms(part)
            .iter()
            .all(|atom| matches!(regular.atoms.get(atom), Some((_, Place::Low(_)))))
    };
    let is_invariant = |part: &Term| {
        regular.iterations.get(part).is_some_and(|iteration| iteration.is_conjunction)
    };
    let (initial, rest): (Vec<Term>, Vec<Term>) =
        pool.conjuncts(regular.skeleton).into_iter().partition(|&part| is_low(part));
    let (invariants, rest): (Vec<Term>, Vec<Term>) = rest.into_iter().partition(is_invariant);
    let mut memories = Map::default();
    let accepting =
        remember(pool, pool.and(rest), &is_low, &mut memories, &mut FxHashMap::default());
    let tracked = pool
        .atoms(accepting)
        .into_iter()
        .filter(|atom| regular.iterations.contains_key(atom))
        .collect_vec();

    let mut machine =
        Machine::new(pool, regular, memories.values().chain(&tracked).copied(), &context.budget)?;
    let starts = memories.iter().map(|(&part, &memory)| pool.eq(memory, part)).chain(
        tracked.iter().map(|&name| pool.signed(name, regular.iterations[&name].is_conjunction)),
    );
    let initial = machine.compile(pool.and(initial.into_iter().chain(starts)))?;
    let accepting = machine.compile(accepting)?;
    let mut step =
        machine.compile(pool.and(invariants.iter().map(|name| regular.iterations[name].body)))?;
    let mut updates = vec![];
    for &name in &tracked {
        let Aligned { is_conjunction, body } = regular.iterations[&name];
        updates.push((
            Bit::Other(name),
            machine.compile(if is_conjunction {
                pool.and([name, body])
            } else {
                pool.or([name, body])
            })?,
        ));
    }
    updates.extend(
        memories.values().map(|&memory| (Bit::Other(memory), machine.now(Bit::Other(memory)))),
    );
    for (&track, &(low, high)) in &machine.windows {
        updates.extend((low..high).map(|offset| {
            (Bit::Window(track, offset), machine.now(Bit::Window(track, offset + 1)))
        }));
    }
    let mut settle = machine.variables.mk_true();
    for (bit, value) in &updates {
        let next = machine.variables.mk_var(machine.variable(*bit, 1));
        step = machine.combine(&step, &next.iff(value), op_function::and)?;
        settle = settle.and(&next.iff(&machine.now(*bit)));
    }
    let state: Set<BddVariable> =
        updates.iter().map(|(bit, _)| machine.variable(*bit, 0)).collect();
    let (now, next): (Vec<BddVariable>, Vec<BddVariable>) =
        machine.variables.variables().into_iter().tuples().unzip();
    let inputs = now.iter().copied().filter(|variable| !state.contains(variable)).collect_vec();
    let [initial, accepting, step] = [initial, accepting, step].map(|bdd| bdd.exists(&inputs));
    context.monitor.count("state bits", state.len());

    let (mut frontier, mut seen) = (initial, machine.variables.mk_false());
    for steps in 0.. {
        context.budget.admit(seen.size() / NODES_PER_INSTANCE)?;
        if steps >= regular.fewest_steps() {
            if !frontier.and(&accepting).is_false() {
                return Ok(Some(steps + 2 * regular.margin - 1));
            }
            frontier = frontier.and_not(&seen);
            seen = seen.or(&frontier);
        }
        if frontier.is_false() {
            break;
        }
        let image = Bdd::binary_op_with_exists(&frontier, &step, op_function::and, &now);
        frontier = Bdd::binary_op_with_exists(&image, &settle, op_function::and, &next);
    }
    Ok(None)
}

/// Replaces the largest parts that are about the low end by one new proposition each.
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
    let result = pool.fold(
        op,
        &recurse(|| {
            parts.into_iter().map(|part| remember(pool, part, is_low, memories, done)).collect_vec()
        }),
    );
    done.insert(formula, result);
    result
}

impl<'a> Machine<'a> {
    fn new(
        pool: &'a Pool,
        regular: &'a Regular,
        flags: impl Iterator<Item = Term>,
        budget: &'a Budget,
    ) -> Result<Self, Limit> {
        let (bits, variables) = (flags.map(Bit::Other).collect(), BddVariableSet::new_anonymous(0));
        let mut machine = Machine {
            pool,
            regular,
            budget,
            windows: regular.windows(),
            bits,
            variables,
            done: FxHashMap::default(),
        };
        // Propositions that occur together stay together, which keeps the diagrams small.
        for (&atom, &(track, _)) in regular.atoms.iter().sorted_by_key(|(_, (track, _))| track) {
            let (low, high) = machine.windows.get(&track).copied().unwrap_or((0, -1));
            budget.admit(usize::try_from(high - low).unwrap_or(0))?;
            machine.bits.extend((low..=high).map(|offset| Bit::Window(track, offset)));
            machine.bits.insert(machine.bit(atom));
        }
        let count =
            u16::try_from(2 * machine.bits.len()).ok().filter(|&count| count < u16::MAX - 1);
        machine.variables = BddVariableSet::new_anonymous(
            count.ok_or(Limit::Instances(usize::from(u16::MAX / 2)))?,
        );
        Ok(machine)
    }

    /// A low atom is seen before the first step, and a high one after the last.
    fn bit(&self, atom: Term) -> Bit {
        let Some(&(track, place)) = self.regular.atoms.get(&atom) else { return Bit::Other(atom) };
        let offset = match place {
            Place::Step(offset) => return Bit::Window(track, offset),
            Place::Low(index) => index - self.regular.margin,
            Place::High(offset) => offset + self.regular.margin - 1,
        };
        let is_carried =
            self.windows.get(&track).is_some_and(|&(low, high)| (low..high).contains(&offset));
        if is_carried { Bit::Window(track, offset) } else { Bit::Other(atom) }
    }

    fn variable(&self, bit: Bit, time: usize) -> BddVariable {
        BddVariable::from_index(
            2 * self.bits.get_index_of(&bit).expect("all bits were collected") + time,
        )
    }

    fn now(&self, bit: Bit) -> Bdd {
        self.variables.mk_var(self.variable(bit, 0))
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
                inputs[1..]
                    .iter()
                    .try_fold(inputs[0].clone(), |left, right| self.combine(&left, right, op))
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
