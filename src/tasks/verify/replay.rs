//! Puts a run of a finite instance before the kernel, as a model of the system as it was written.

use itertools::Itertools;

use super::unrolling::Unrolling;
use super::verifier::Verifier;
use super::violation::Violation;
use crate::backend::{Run, Slice};
use crate::kernel::{Author, Judge, Report, Warrant};
use crate::logic::{Definition, Domain, IntRange, Map, Model, Origin, Pool, Symbol, Table, Term};
use crate::tasks::machine::{FailingRun, Machine, is_at};

/// The violation that the kernel accepts: the run `found` itself, or else another one that takes
/// the same transitions.
pub fn confirm(
    verifier: &Verifier,
    machine: &Machine,
    found: &FailingRun,
) -> Run<Option<Violation>> {
    let mut run = Unrolling::new(verifier);
    for values in &found.steps[1..] {
        run.add_step(&[values.step - 1])?;
    }
    let problem = run.violating(found.goal);
    let model = model_of(verifier, machine, &run, found);
    let report = Report::model(model, Warrant::Guess, "a small instance has such a run");
    let context = verifier.context;
    let judged = context.attempt(Slice::Long, |context| {
        Judge::new(&problem, verifier.settings.demands, context)
            .judge(Author::heuristic("small"), report)
    })?;
    let answer = match judged.filter(|answer| answer.model().is_some()) {
        Some(answer) => answer,
        None => verifier.under(&context.slice(Slice::Long)).check(&problem)?,
    };
    Ok(Violation::of(&run, answer, found.goal)?.ok())
}

/// The model of the unrolling `run` that has the values of `found`.
fn model_of(verifier: &Verifier, machine: &Machine, run: &Unrolling, found: &FailingRun) -> Model {
    let pool = &run.problem.pool;
    let sizes = found.instance.sizes.0.iter();
    let mut model = Model::new(pool, sizes.map(|(&sort, &n)| (sort, Domain::Finite(n))).collect());
    let mut define = |tables: &Map<Symbol, Table>, original: Symbol, copy: Symbol| {
        let function = machine.arrays.get(&original).unwrap_or(&original);
        let import = |term: &Term| pool.import(&machine.pool, *term);
        let entries = tables.get(function).into_iter().flatten();
        let table =
            entries.map(|(point, value)| (point.iter().map(import).collect(), import(value)));
        let (info, name) = (machine.pool.symbol(*function), &pool.symbol(copy).name);
        let tabled = match *function == original {
            true => copy,
            false => pool.declare(name, info.parameters.clone(), info.result, Origin::Fresh),
        };
        model.define(tabled, extended(pool, tabled, table.collect(), found.instance.window()));
        if tabled != copy {
            model.define(copy, Definition::of(pool, pool.array_of(copy, tabled)));
        }
    };
    for &symbol in &verifier.background.symbols {
        define(&found.rigid, symbol, symbol);
    }
    for (values, state) in found.steps.iter().zip(&run.states) {
        for (&(original, _), &copy) in verifier.system.state.iter().zip(state) {
            define(&values.tables, original, copy);
        }
    }
    for (values, step) in found.steps[1..].iter().zip(&run.steps) {
        step.inputs.iter().for_each(|(&original, &copy)| define(&values.tables, original, copy));
    }
    model
}

/// Extends `table` to all integers: beyond either end of `window`, the function keeps its value at
/// that end. Entries that equal the default value are left out.
fn extended(pool: &Pool, symbol: Symbol, table: Table, window: IntRange) -> Definition {
    let Definition { parameters, rule, .. } = Definition::tabled(pool, symbol, Table::default());
    if parameters.is_empty() {
        return Definition::constant(table.values().copied().next().unwrap_or(rule));
    }
    let ends = [window.low, window.high];
    let end_of = |coordinate: Term| ends.into_iter().find(|&end| pool.int(end) == coordinate);
    let (outer, mut table): (Table, Table) =
        table.into_iter().partition(|(point, _)| point.iter().any(|&at| end_of(at).is_some()));
    let usual = outer.values().copied().next().unwrap_or(rule);
    let case = |(point, &value): (&Vec<Term>, &Term)| {
        let is_there = parameters.iter().zip(point).map(|(&x, &at)| match end_of(at) {
            Some(end) => is_at(pool, x, end, window),
            None => pool.eq(x, at),
        });
        (pool.and(is_there), value)
    };
    let cases = outer.iter().filter(|entry| *entry.1 != usual).map(case).collect_vec();
    table.retain(|_, value| outer.is_empty() || *value != usual);
    Definition { parameters, table, rule: pool.cases(&cases, usual) }
}
