//! Random runs of a system, and how often they take each transition.

use crate::backend::Slice;
use crate::logic::{Problem, Size, Term};
use crate::tasks::error::{Error, refuse};
use crate::tasks::explore::{Path, Program, Walker};
use crate::tasks::machine::{Instance, Machine, NoMachine, Sizes};
use crate::tasks::verify::{Trace, Verifier, Violation, confirm};

/// The number of runs. It is fixed, so that a seed always gives the same result.
const RUNS: usize = 1000;

/// The size of a sort without a scope. Three elements show most patterns, and keep a state readable.
const USUAL_SIZE: usize = 3;

/// How far an integer without bounds is drawn from zero or from its one bound.
const WIDTH: i64 = 6;

/// What random runs have shown.
#[derive(Clone, Debug)]
pub struct Simulation {
    /// The number of runs, which is smaller if one has broken an invariant or the time has run out.
    pub runs: usize,
    /// The number of runs that met a value which could not be computed exactly, and avoided it.
    pub incomplete: usize,
    /// For each transition, the number of steps that have taken it.
    pub taken: Vec<usize>,
    /// The sizes of the sorts and the fixed values in these runs.
    pub instance: Option<String>,
    /// The first of the longest runs, if the kernel has replayed it.
    pub sample: Option<Box<Trace>>,
    pub violation: Option<Violation>,
}

/// Makes runs of at most `steps` steps, until one breaks an invariant.
pub fn simulate(verifier: &Verifier, seed: u64, steps: usize) -> Result<Simulation, Error> {
    let Verifier { background, system, context, .. } = *verifier;
    let machine = match Machine::of_system(&background.fork(), system, &context.budget) {
        Ok(machine) => machine,
        Err(NoMachine::Stopped(limit)) => return Err(Error::Stopped(limit)),
        Err(obstacle) => return refuse(format!("a system with {obstacle} cannot be simulated")),
    };
    let sizes = Sizes::of(&machine, |sort| {
        machine.scopes.get(&sort).map_or(USUAL_SIZE, |size| size.limit())
    });
    let scopes = sizes.0.iter().map(|(&sort, &size)| (sort, Size::Exactly(size))).collect();
    let instance = Problem { scopes, ..background.clone() }.instance();
    let Some(program) =
        Program::new(&machine, Instance { sizes, width: WIDTH, has_small_numbers: false })
    else {
        return refuse("a state of this system has too many cells to be simulated");
    };
    let taken = vec![0; system.transitions.len()];
    let mut simulation =
        Simulation { runs: 0, incomplete: 0, taken, instance, sample: None, violation: None };
    let walking = context.share(context.budget.remaining().map(|rest| rest / 2)).budget;
    let (mut walker, mut longest) = (Walker::new(&program, seed, &walking), None::<Path>);
    for path in (0..RUNS).take_while(|_| walking.check().is_ok()).filter_map(|_| walker.walk(steps))
    {
        simulation.runs += 1;
        path.transitions().for_each(|transition| simulation.taken[transition] += 1);
        if path.goal.is_some() {
            let path = path.shortened(&context.slice(Slice::Short).budget);
            simulation.violation = confirm(verifier, &machine, &path.tabulated())?;
            if simulation.violation.is_some() {
                return Ok(simulation);
            }
            simulation.incomplete += 1;
        } else if longest.as_ref().is_none_or(|longest| longest.length() < path.length()) {
            longest = Some(path);
        }
    }
    simulation.incomplete += walker.incomplete;
    let Some(longest) = longest else {
        walking.check().map_err(Error::Stopped)?;
        return Err(Error::Undecided("no run was found that starts in an initial state".into()));
    };
    // Every run violates `false`, so this makes the kernel replay one that breaks no invariant.
    let any_run = system.with_only(Term::FALSE, "the run");
    let replayed = confirm(
        &Verifier { system: &any_run, ..verifier.clone() },
        &machine,
        &longest.tabulated(),
    )?;
    Ok(Simulation { sample: replayed.and_then(|run| run.trace), ..simulation })
}
