//! The search for a violation in small instances. Most bugs need few elements and small numbers.
//!
//! Three methods take turns, each on several instances. A solver unrolls the system, which finds the
//! bugs that need particular numbers. A breadth-first search of the states gets deeper where there are
//! few choices, and random walks get deeper still. A run that one of them finds is shrunk, and then put
//! before the kernel.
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

use super::replay::confirm;
use super::verifier::Verifier;
use super::violation::{Length, Violation};
use crate::backend::{Context, Limit, Run, Slice, Stop};
use crate::logic::Sort;
use crate::tasks::explore::{BreadthFirst, Program, Progress, Thoroughness, Walker};
use crate::tasks::machine::{FailingRun, Instance, Machine, Runs, Sizes};
use crate::text::write::counted;

/// The size of each sort and the width of the integers, for each instance that a solver unrolls. They
/// grow slowly, since the expansion is polynomial in both. The last instance leaves numbers unbounded,
/// for bugs that need a large one.
const UNROLLED_SIZES: [(usize, i64); 4] = [(2, 3), (3, 8), (4, 16), (5, 16)];

/// The same for the instances whose states are enumerated. There each number is a branch.
const ENUMERATED_SIZES: [(usize, i64); 3] = [(2, 2), (3, 4), (4, 7)];

/// The most steps of the walks of one turn. Short walks try many starts, and long ones get deep.
const WALK_LENGTHS: [usize; 8] = [20, 20, 20, 20, 60, 60, 200, 600];

/// About the time that it takes to expand a step with a thousand cells for a solver.
const THOUSAND_CELLS: Duration = Duration::from_millis(100);

/// How the search has ended.
pub enum Outcome {
    Violated(Box<Violation>),
    /// It says in which instances the runs of which lengths were ruled out, if any were.
    NotFound(Option<String>),
}

/// One method in one instance.
enum Method<'m> {
    Unrolling(Box<Runs<'m>>),
    BreadthFirst(Box<BreadthFirst<'m>>),
    Walks(Walker<'m>),
}

/// A method with the time that it has had. The one with the least weighted time goes next.
struct Entrant<'m> {
    method: Method<'m>,
    spent: Duration,
    weight: u32,
}

/// What came of one turn of a method.
enum Turn {
    GoesOn,
    Ended,
    Found(FailingRun, Length),
}

/// Finds a violation of at most `most_steps` steps. Another thread may lower that number.
pub fn search(verifier: &Verifier, most_steps: &AtomicUsize) -> Run<Outcome> {
    let context = verifier.context;
    let machine = Machine::of_system(&verifier.background.fork(), verifier.system, &context.budget);
    let Ok(machine) = machine else { return Ok(Outcome::NotFound(None)) };
    let programs = enumerated(&machine).filter_map(|instance| Program::new(&machine, instance));
    let programs = programs.collect_vec();
    let mut entrants = entrants(&machine, &programs, context);
    // After a walk has found a violation, the other methods get a while to find a shorter one.
    let (mut walked, mut budget) = (None::<Violation>, context.budget.clone());
    // Walks never end by themselves, so without a deadline they end with the other methods.
    let has_deadline = budget.remaining().is_some();
    while budget.check().is_ok()
        && entrants
            .iter()
            .any(|entrant| has_deadline || !matches!(entrant.method, Method::Walks(_)))
        && let Some(next) =
            entrants.iter().position_min_by_key(|entrant| entrant.spent * entrant.weight)
    {
        let shorter = walked.as_ref().map_or(usize::MAX, |violation| violation.steps - 1);
        let turn =
            entrants[next].take_turn(most_steps.load(Ordering::Relaxed).min(shorter), context);
        let violation = match turn {
            Ok(Turn::GoesOn) => continue,
            Ok(Turn::Found(found, length)) => {
                smallest_confirmed(verifier, &machine, &found, length)
            }
            Ok(Turn::Ended) => Ok(None),
            Err(stop) => Err(stop),
        };
        match violation {
            Ok(Some(violation)) if violation.length == Length::Unknown => {
                (walked, budget) = (Some(violation), context.optional().slice(Slice::Short).budget);
                entrants.retain(|entrant| !matches!(entrant.method, Method::Walks(_)));
            }
            Ok(Some(violation)) => return Ok(Outcome::Violated(Box::new(violation))),
            Ok(None) | Err(Stop::Limit(Limit::Instances(_))) => drop(entrants.remove(next)),
            Err(Stop::Limit(_)) => break,
            Err(stop) => return Err(stop),
        }
    }
    Ok(match walked {
        Some(violation) => Outcome::Violated(Box::new(violation)),
        None => Outcome::NotFound(ruled_out(&machine, &entrants)),
    })
}

/// The weight of a method doubles from each instance to the next larger one. The solver goes first,
/// since it finds most violations at once, and finds short ones with small values.
fn entrants<'m>(
    machine: &'m Machine,
    programs: &'m [Program],
    context: &'m Context,
) -> Vec<Entrant<'m>> {
    let mut entrants = vec![];
    for (rank, instance) in unrolled(machine).enumerate() {
        // The first turn expands every cell and cannot be interrupted, so it is paid in advance.
        let thousands = u32::try_from(instance.cells(machine) / 1000).unwrap_or(u32::MAX);
        let method = Method::Unrolling(Box::new(Runs::new(machine, instance, context)));
        entrants.push(Entrant { method, spent: THOUSAND_CELLS * thousands, weight: 1 << rank });
    }
    for (rank, program) in programs.iter().enumerate() {
        let states = Box::new(BreadthFirst::new(program, Thoroughness::Hunting, context));
        let walks = Walker::new(program, rank as u64, &context.budget);
        for (method, weight) in
            [(Method::BreadthFirst(states), 2 << rank), (Method::Walks(walks), 4)]
        {
            entrants.push(Entrant {
                method,
                spent: context.budget.time_for(Slice::Wait) / weight,
                weight,
            });
        }
    }
    entrants
}

fn has_values_of(machine: &Machine, sort: Sort) -> bool {
    machine.symbols().iter().any(|&symbol| machine.pool.symbol(symbol).result == sort)
}

fn unrolled(machine: &Machine) -> impl Iterator<Item = Instance> {
    let has_integers = machine.has_indices() || has_values_of(machine, Sort::INT);
    let instances = UNROLLED_SIZES.iter().enumerate().map(move |(rank, &(size, width))| Instance {
        sizes: Sizes::of(machine, |_| size),
        width: if has_integers { width } else { 0 },
        has_small_numbers: has_integers && rank + 1 < UNROLLED_SIZES.len(),
    });
    instances.dedup()
}

fn enumerated(machine: &Machine) -> impl Iterator<Item = Instance> {
    let has_numbers = machine.has_indices()
        || [Sort::INT, Sort::REAL].iter().any(|&sort| has_values_of(machine, sort));
    let instances = ENUMERATED_SIZES.iter().map(move |&(size, width)| Instance {
        sizes: Sizes::of(machine, |_| size),
        width: if has_numbers { width } else { 0 },
        has_small_numbers: false,
    });
    instances.dedup()
}

impl Entrant<'_> {
    fn take_turn(&mut self, most_steps: usize, context: &Context) -> Run<Turn> {
        let (start, limit) = (Instant::now(), self.spent + context.budget.time_for(Slice::Glance));
        let turn = match &mut self.method {
            Method::Unrolling(runs) if runs.depth > most_steps => Turn::Ended,
            Method::Unrolling(runs) => match (runs.depth, runs.advance(limit)?) {
                (_, Some(found)) => Turn::Found(found, Length::ShortestInItsInstance),
                // The solver has given up with time to spare, and would only do so again.
                (depth, None) if runs.depth == depth && start.elapsed() < limit => Turn::Ended,
                (_, None) => Turn::GoesOn,
            },
            Method::BreadthFirst(states) if states.depth > most_steps => Turn::Ended,
            Method::BreadthFirst(states) => match (states.advance()?, &states.omission) {
                (Progress::Violation(path), None) => {
                    Turn::Found(path.tabulated(), Length::ShortestInItsInstance)
                }
                (Progress::Violation(path), _) => Turn::Found(path.tabulated(), Length::Unknown),
                (Progress::Unfinished, _) => Turn::GoesOn,
                (Progress::Finished | Progress::Full, _) => Turn::Ended,
            },
            // The other methods cover runs this short, and then end.
            Method::Walks(_) if most_steps < WALK_LENGTHS[0] => Turn::Ended,
            Method::Walks(walker) => {
                let mut paths =
                    WALK_LENGTHS.iter().filter_map(|&length| walker.walk(length.min(most_steps)));
                paths.find(|path| path.goal.is_some()).map_or(Turn::GoesOn, |path| {
                    let path = path.shortened(&context.optional().slice(Slice::Glance).budget);
                    Turn::Found(path.tabulated(), Length::Unknown)
                })
            }
        };
        self.spent += start.elapsed();
        Ok(turn)
    }
}

/// How far the solver got in each instance, as in "up to 17 steps for |Node| = 2".
fn ruled_out(machine: &Machine, entrants: &[Entrant]) -> Option<String> {
    let describe = |entrant: &Entrant| {
        let Method::Unrolling(runs) = &entrant.method else { return None };
        let steps = counted(runs.depth.checked_sub(1).filter(|&steps| steps > 0)?, "step");
        Some(format!("{steps} for {}", runs.instance.describe(machine)?))
    };
    let parts = entrants.iter().filter_map(describe).take(2).collect_vec();
    (!parts.is_empty()).then(|| format!("there is none within {}", parts.join(", or within ")))
}

/// The violation that the kernel accepts, in the smallest instance that is quickly found.
fn smallest_confirmed(
    verifier: &Verifier,
    machine: &Machine,
    found: &FailingRun,
    length: Length,
) -> Run<Option<Violation>> {
    // A solver that has not found this run would hardly find it in a smaller instance.
    let is_within_reach = length != Length::Unknown || found.steps.len() < WALK_LENGTHS[0];
    let smallest = if is_within_reach { shrunk(machine, found, verifier.context)? } else { None };
    for found in smallest.iter().chain([found]) {
        if let Some(violation) = confirm(verifier, machine, found)? {
            return Ok(Some(violation.known_to_be(length)));
        }
    }
    Ok(None)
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
