//! Bounded model checking of one small instance, on one incremental solver.
//!
//! ```text
//! depth 0   assert init(s0)                            is `not goal(s0)` satisfiable?
//! depth 1   assert goal(s0), some step from s0 to s1   is `not goal(s1)` satisfiable?
//! ```

use std::time::Duration;

use itertools::Itertools;

use super::ground::{Grounder, Integers};
use super::sizes::Sizes;
use super::step::fresh_copy;
use super::system::Machine;
use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::logic::{IntRange, Map, Op, Sort, Symbol, Table, Term};

/// The bounds that make a machine finite.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub sizes: Sizes,
    /// A function of an integer has values of its own from -1 up to this number, and is constant on
    /// either side of that range.
    pub width: i64,
    /// Whether the width also bounds the integer values of the rigid symbols and the inputs.
    pub has_small_numbers: bool,
}

/// A run of an instance that breaks a goal. With integers it may not extend to a real one.
pub struct FailingRun {
    pub instance: Instance,
    /// The position of the goal that fails.
    pub goal: usize,
    pub rigid: Map<Symbol, Table>,
    /// The steps, the initial one first.
    pub steps: Vec<RunStep>,
}

/// One step of a run, with the tables of its inputs and of the state after it.
pub struct RunStep {
    pub step: usize,
    pub tables: Map<Symbol, Table>,
}

/// The runs of an instance of a machine with one location.
pub struct Runs<'m> {
    machine: &'m Machine,
    pub instance: Instance,
    grounder: Grounder<'m>,
    session: SolverSession<'m>,
    layers: Vec<Layer>,
    /// No run with fewer transitions breaks a goal.
    pub depth: usize,
}

/// The symbols for one position in the unrolling.
struct Layer {
    /// The steps that may be taken, each with the proposition which says that it is taken.
    options: Vec<(usize, Term)>,
    /// The copies of the inputs, and of the state after the step.
    names: Map<Symbol, Symbol>,
}

impl Instance {
    /// The points of a table. Each end stands for all that lies beyond it.
    pub fn window(&self) -> IntRange {
        IntRange { low: -2, high: self.width + 1 }
    }

    /// The number of points of all symbols together.
    pub fn cells(&self, machine: &Machine) -> usize {
        let (pool, integers) = (&machine.pool, self.window().count() as usize);
        let count = |&sort: &Sort| match self.sizes.0.get(&sort) {
            Some(&size) => size,
            None => pool.enumerate(sort).map_or(integers, |values| values.len()),
        };
        let points = |symbol| {
            pool.symbol(symbol).parameters.iter().map(count).fold(1, usize::saturating_mul)
        };
        machine.symbols().into_iter().map(points).fold(0, usize::saturating_add)
    }

    /// Its bounds in words, unless it has none.
    pub fn describe(&self, machine: &Machine) -> Option<String> {
        let size = |(&sort, size)| format!("|{}| = {size}", machine.pool.sort_name(sort));
        let numbers = match (self.has_small_numbers, machine.has_indices()) {
            (true, _) => Some(format!("integer inputs up to {}", self.width)),
            (_, true) => Some(format!("indices up to {}", self.width)),
            _ => None,
        };
        Some(self.sizes.0.iter().map(size).chain(numbers).join(", "))
            .filter(|text| !text.is_empty())
    }
}

impl<'m> Runs<'m> {
    pub fn new(machine: &'m Machine, instance: Instance, context: &Context) -> Self {
        let (pool, integers) = (&machine.pool, Integers::Window(instance.window()));
        Runs {
            machine,
            grounder: Grounder::new(pool, instance.sizes.clone(), integers, &context.budget),
            session: SolverSession::new(pool, context).unrivalled(),
            instance,
            layers: vec![],
            depth: 0,
        }
    }

    /// Searches the runs of length `depth` for one that breaks a goal. If there is none, `depth`
    /// grows by one. If the solver gives up or takes longer than `limit`, it stays as it is.
    pub fn advance(&mut self, limit: Duration) -> Run<Option<FailingRun>> {
        let (machine, pool) = (self.machine, &self.machine.pool);
        if self.layers.is_empty() {
            self.assert(pool.and(machine.axioms.iter().copied()))?;
            self.keep_small(&machine.rigid)?;
        }
        if self.layers.len() == self.depth {
            self.add_layer()?;
        }
        let names = &self.layers[self.depth].names;
        let goals = machine.locations[0].goals.iter();
        let goals = goals.map(|&goal| pool.rename_symbols(goal, names)).collect_vec();
        let violations: Vec<Term> =
            goals.iter().map(|&goal| self.grounder.violation(goal)).try_collect()?;
        let (is_sought, fails) = (pool.fresh_constant("sought", Sort::BOOL), pool.or(violations));
        self.session.assert(pool.implies(is_sought, fails));
        self.session.set_time_limit(limit);
        match self.session.check_assuming(&[is_sought])? {
            Outcome::Sat => return self.failing_run(&goals).map(Some),
            Outcome::Unknown => {}
            Outcome::Unsat => {
                self.depth += 1;
                self.session.assert(pool.not(is_sought));
                self.assert(pool.and(goals))?;
            }
        }
        Ok(None)
    }

    fn assert(&mut self, formula: Term) -> Run<()> {
        self.session.assert(self.grounder.formula(formula)?);
        Ok(())
    }

    /// Bounds the integer values of `symbols`, if the instance has small numbers.
    fn keep_small(&mut self, symbols: &[Symbol]) -> Run<()> {
        let (pool, Instance { width, has_small_numbers, .. }) =
            (&self.machine.pool, &self.instance);
        let is_bounded =
            |symbol: &&Symbol| *has_small_numbers && pool.symbol(**symbol).result == Sort::INT;
        let bounds = symbols.iter().filter(is_bounded).map(|&symbol| {
            let point = pool.parameters_of(symbol);
            let value = pool.apply(symbol, &point);
            let least = if self.machine.has_indices() { -1 } else { -width };
            let is_small = [pool.le(pool.int(least), value), pool.le(value, pool.int(*width))];
            pool.forall(&point, pool.and(is_small))
        });
        self.assert(pool.and(bounds))
    }

    fn add_layer(&mut self) -> Run<()> {
        let (machine, pool) = (self.machine, &self.machine.pool);
        let copy = |&symbol: &Symbol| (symbol, fresh_copy(pool, symbol));
        let steps = machine.steps.iter().enumerate();
        let steps = steps.filter(|(_, step)| step.from.is_none() == self.layers.is_empty());
        let options = steps.map(|(index, _)| (index, pool.fresh_constant("taken", Sort::BOOL)));
        let options = options.collect_vec();
        let inputs = options.iter().flat_map(|option| &machine.steps[option.0].inputs);
        let mut names: Map<Symbol, Symbol> = inputs.unique().map(copy).collect();
        self.keep_small(&names.values().copied().collect_vec())?;

        let mut before = self.layers.last().map(|layer| layer.names.clone()).unwrap_or_default();
        before.extend(names.clone());
        names.extend(machine.state.iter().map(copy));
        let mut facts = vec![pool.or(options.iter().map(|option| option.1))];
        // At most one step is taken. Excluding each pair would take quadratic space, so this is a
        // sequential counter: `earlier` says that one of the steps so far is taken.
        let mut earlier = Term::FALSE;
        for &(index, is_taken) in &options {
            let so_far = pool.fresh_constant("some taken", Sort::BOOL);
            facts.push(pool.not(pool.and([earlier, is_taken])));
            facts.push(pool.eq(so_far, pool.or([earlier, is_taken])));
            earlier = so_far;
            let constraints = machine.steps[index].constraints.iter().copied();
            facts.push(pool.implies(is_taken, pool.and(constraints)));
        }
        for &symbol in &machine.state {
            self.grounder.budget.check()?;
            let point = pool.parameters_of(symbol);
            let cases = options.iter().filter_map(|&(index, is_taken)| {
                let update = machine.steps[index].updates.get(&symbol)?;
                Some((is_taken, pool.instantiate(*update, &point)))
            });
            let value = pool.cases(&cases.collect_vec(), pool.apply(symbol, &point));
            facts.push(pool.forall(&point, pool.eq(pool.apply(names[&symbol], &point), value)));
        }
        self.layers.push(Layer { options, names });
        facts.into_iter().try_for_each(|fact| self.assert(pool.rename_symbols(fact, &before)))
    }

    /// Reads the run from the solver's model. `goals` are those of the last state.
    fn failing_run(&mut self, goals: &[Term]) -> Run<FailingRun> {
        let machine = self.machine;
        let truths = self.grounder.values(&mut self.session, goals)?;
        let goal = truths.iter().position(|&truth| truth == Some(Term::FALSE)).unwrap_or(0);
        let rigid = machine.rigid.iter().map(|&symbol| Run::Ok((symbol, self.table(symbol)?)));
        let rigid = rigid.try_collect()?;
        let mut steps = vec![];
        for Layer { options, names } in std::mem::take(&mut self.layers) {
            let truths =
                self.session.values(&options.iter().map(|option| option.1).collect_vec())?;
            let taken = truths.iter().position(|&truth| truth == Some(Term::TRUE));
            let step = options[taken.unwrap_or(0)].0;
            let symbols = machine.state.iter().chain(&machine.steps[step].inputs);
            let tables = symbols.map(|symbol| Run::Ok((*symbol, self.table(names[symbol])?)));
            steps.push(RunStep { step, tables: tables.try_collect()? });
        }
        Ok(FailingRun { instance: self.instance.clone(), goal, rigid, steps })
    }

    /// The values of `symbol` in the solver's model, at the points where they are exact.
    fn table(&mut self, symbol: Symbol) -> Run<Table> {
        let (pool, window) = (&self.machine.pool, self.grounder.range(Op::Forall, Sort::INT));
        let points = self.grounder.points(symbol, &window.into_iter().collect())?;
        let values = self.grounder.values(&mut self.session, &points)?;
        let entry =
            |(&point, value): (&Term, Option<Term>)| Some((pool.args(point).to_vec(), value?));
        Ok(points.iter().zip(values).filter_map(entry).collect())
    }
}
