//! The search for a violation in small instances. Most bugs need few elements and small numbers,
//! and there a solver reaches long runs quickly.
//!
//! Several instances take turns, each on a solver of its own. A run that one of them finds is
//! shrunk, and then put before the kernel as a model of the original system.
//!
//! ```text
//! size 2   depths 0 to 9 have no violation
//! size 3   depth 4 has one
//! shrink   the same length with fewer elements of each sort, then with smaller numbers
//! confirm  the kernel checks the run against the system as written
//! ```

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::unrolling::Unrolling;
use super::verifier::Verifier;
use super::violation::Violation;
use crate::backend::{Context, Limit, Run, Slice, Stop};
use crate::kernel::{Author, Judge, Report, Warrant};
use crate::logic::{
    Definition, Domain, IntRange, Map, Model, Origin, Pool, Sort, Symbol, Table, Term,
};
use crate::tasks::machine::{FailingRun, Instance, Machine, Runs, Sizes, is_at};

/// The size of each sort and the width of the integers, for each instance. They grow slowly, since
/// the expansion is polynomial in both. The last instance leaves numbers unbounded, for bugs that
/// need a large one.
const INSTANCE_SIZES: [(usize, i64); 4] = [(2, 3), (3, 8), (4, 16), (5, 16)];

/// Finds a violation of at most `most_steps` steps. Another thread may lower that number.
pub fn search(verifier: &Verifier, most_steps: &AtomicUsize) -> Run<Option<Box<Violation>>> {
    let context = verifier.context;
    let machine = Machine::of_system(&verifier.background.fork(), verifier.system, &context.budget);
    let Ok(machine) = machine else { return Ok(None) };
    let search = |(rank, instance): (u32, Instance)| {
        let runs = Runs::new(&machine, instance, context);
        TimedRuns { runs, spent: Duration::ZERO, weight: 1 << rank }
    };
    let mut searches = (0..).zip(instances(&machine)).map(search).collect_vec();
    loop {
        searches.retain(|search| search.runs.depth <= most_steps.load(Ordering::Relaxed));
        let next = searches.iter().position_min_by_key(|search| search.spent * search.weight);
        let Some(next) = next else { return Ok(None) };
        let (search, start) = (&mut searches[next], Instant::now());
        let (depth, limit) =
            (search.runs.depth, search.spent + context.budget.time_for(Slice::Glance));
        let outcome = search.runs.advance(limit);
        search.spent += start.elapsed();
        match outcome {
            // The solver has given up with time to spare, and would only do so again.
            Ok(None) if search.runs.depth == depth && start.elapsed() < limit => {}
            Ok(None) => continue,
            Ok(Some(found)) => {
                let smallest = shrunk(&machine, &found, context)?;
                for found in smallest.iter().chain([&found]) {
                    if let Some(violation) = confirm(verifier, &machine, found)? {
                        return Ok(Some(Box::new(violation)));
                    }
                }
            }
            Err(Stop::Limit(Limit::Instances(_))) => {}
            Err(stop) => return Err(stop),
        }
        searches.remove(next);
    }
}

/// The search in one instance, with the time that it has had. The one with the least weighted time
/// goes next, and the weight doubles from each instance to the next larger one.
struct TimedRuns<'m> {
    runs: Runs<'m>,
    spent: Duration,
    weight: u32,
}

fn instances(machine: &Machine) -> Vec<Instance> {
    let pool = &machine.pool;
    let has_integers = machine.has_indices()
        || machine.symbols().iter().any(|&symbol| pool.symbol(symbol).result == Sort::INT);
    let instances = INSTANCE_SIZES.iter().enumerate().map(|(rank, &(size, width))| Instance {
        sizes: Sizes::of(machine, |_| size),
        width: if has_integers { width } else { 0 },
        has_small_numbers: has_integers && rank + 1 < INSTANCE_SIZES.len(),
    });
    instances.dedup().collect()
}

/// A run that is no longer than `found`, in an instance that is as small as a short search can make
/// it. There is no result if no smaller instance was found to have one.
fn shrunk(machine: &Machine, found: &FailingRun, context: &Context) -> Run<Option<FailingRun>> {
    let context = &context.slice(Slice::Short);
    let mut best: Option<FailingRun> = None;
    let mut take_first = |candidates: &dyn Fn(&Instance) -> Vec<Instance>| -> Run<()> {
        let known = best.as_ref().unwrap_or(found);
        let length = known.steps.len();
        for instance in candidates(&known.instance) {
            let mut runs = Runs::new(machine, instance, context);
            for _ in 0..length {
                if let Some(smaller) = runs.advance(Duration::MAX)? {
                    best = Some(smaller);
                    return Ok(());
                }
            }
        }
        Ok(())
    };
    let with_fewer = |sort: Sort, known: &Instance| {
        let sizes = (1..known.sizes.0[&sort]).map(|size| {
            Sizes::of(machine, |other| if other == sort { size } else { known.sizes.0[&other] })
        });
        let smaller = sizes.filter(|sizes| *sizes != known.sizes);
        smaller.map(|sizes| Instance { sizes, ..known.clone() }).collect()
    };
    let narrower = |known: &Instance| {
        let widths = 1..known.width;
        widths.map(|width| Instance { width, has_small_numbers: true, ..known.clone() }).collect()
    };
    let outcome = (machine.sorts.iter())
        .try_for_each(|&sort| take_first(&|known| with_fewer(sort, known)))
        .and_then(|()| take_first(&narrower));
    match outcome {
        Ok(()) | Err(Stop::Limit(_)) => Ok(best),
        Err(stop) => Err(stop),
    }
}

/// The violation that the kernel accepts: the run `found` itself, or else another one that takes
/// the same transitions.
fn confirm(verifier: &Verifier, machine: &Machine, found: &FailingRun) -> Run<Option<Violation>> {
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
