//! Decides the invariants of a finite system by visiting all its reachable states.
//!
//! Each combination of sizes that the scopes admit is an instance, and is searched by itself, the
//! smallest first. A violation is replayed by the kernel. That no state is left is the word of the
//! search alone, so such a result rests on `procedure`.

use itertools::Itertools;

use super::replay::confirm;
use super::verifier::Verifier;
use super::violation::{Length, Violation};
use crate::backend::{Limit, Run, Stop, Warning};
use crate::kernel::Answer;
use crate::logic::Size;
use crate::tasks::error::{Error, refuse};
use crate::tasks::explore::{BreadthFirst, Omission, Program, Progress, Thoroughness};
use crate::tasks::machine::{Instance, Machine, NoMachine, Sizes};
use crate::text::write::Control;

/// The greatest index that has a cell. A search that needs a greater one starts again with the next.
const WIDTHS: [i64; 4] = [6, 30, 300, 30_000];

/// What a visit to the states has found.
#[derive(Clone, Debug)]
pub struct Exhaustion {
    pub end: End,
    /// The states that were found, in all instances together.
    pub states: usize,
    /// The most transitions that any of them needs.
    pub depth: usize,
    /// For each transition, whether it is enabled in one of them.
    pub was_enabled: Vec<bool>,
}

/// How the visit has ended.
#[derive(Clone, Debug)]
pub enum End {
    /// Every reachable state was seen, and satisfies the invariants.
    Safe,
    Violated(Box<Violation>),
    /// Some states were not seen, and the answer says why.
    Open(Answer),
}

/// Visits the states of all instances. It refuses a system with a sort that has no scope.
pub fn exhaust(verifier: &Verifier) -> Result<Exhaustion, Error> {
    let Verifier { background, system, context, .. } = *verifier;
    if verifier.settings.demands.certifies() {
        return refuse("a visit to all states gives no proof, so it cannot be certified");
    }
    let scope = |sort| match background.scopes.get(sort) {
        Some(&Size::Exactly(size)) => Ok(size..=size),
        Some(&Size::AtMost(most)) => Ok(1..=most),
        None => {
            let (name, flag) = (background.pool.sort_name(*sort), Control::Scope);
            refuse(format!("to visit all states, the sort {name} needs a scope; give {flag}"))
        }
    };
    let ranges: Vec<_> = background.sorts.iter().map(scope).try_collect()?;
    let was_enabled = vec![false; system.transitions.len()];
    let mut exhaustion = Exhaustion { end: End::Safe, states: 0, depth: 0, was_enabled };
    let machine = match Machine::of_system(&background.fork(), system, &context.budget) {
        Ok(machine) => machine,
        Err(NoMachine::Stopped(limit)) => return Err(Stop::from(limit).into()),
        Err(obstacle) => {
            let reason = format!("the states of a system with {obstacle} cannot be visited");
            return Ok(Exhaustion { end: End::Open(Answer::unknown(reason)), ..exhaustion });
        }
    };
    for sizes in ranges.into_iter().multi_cartesian_product() {
        let sizes = Sizes(machine.sorts.iter().copied().zip(sizes).collect());
        exhaustion.end = match exhaustion.visit(verifier, &machine, sizes) {
            Ok(End::Safe) => continue,
            Ok(end) => end,
            Err(stop) => End::Open(Answer::from_run(Err(stop))?),
        };
        return Ok(exhaustion);
    }
    let dead = system.transitions.iter().zip(&exhaustion.was_enabled).filter(|pair| !pair.1);
    let dead = dead.map(|(transition, _)| Warning::DeadTransition(transition.name.clone()));
    let warnings =
        if exhaustion.states == 0 { vec![Warning::NoInitialState] } else { dead.collect() };
    warnings.into_iter().for_each(|warning| context.monitor.warn(warning));
    Ok(exhaustion)
}

impl Exhaustion {
    /// Searches the instance with these sizes, and adds what it has seen.
    fn visit(&mut self, verifier: &Verifier, machine: &Machine, sizes: Sizes) -> Run<End> {
        let context = verifier.context;
        let open = |cause: String| {
            End::Open(Answer::unknown(format!("not all states can be visited: {cause}")))
        };
        let is_fixed = |sort| matches!(machine.scopes.get(sort), Some(Size::Exactly(_)));
        let length = if machine.sorts.iter().all(is_fixed) {
            Length::Shortest
        } else {
            Length::ShortestInItsInstance
        };
        let mut cause = "a state has too many cells".to_owned();
        for width in WIDTHS {
            context.budget.check()?;
            let instance = Instance { sizes: sizes.clone(), width, has_small_numbers: false };
            let Some(program) = Program::new(machine, instance) else { break };
            let mut search = BreadthFirst::new(&program, Thoroughness::Exhaustive, context);
            let progress = finish(&mut search, verifier);
            if search.omission == Some(Omission::Untracked) && machine.has_indices() {
                cause = Omission::Untracked.to_string();
                continue;
            }
            (self.states, self.depth) =
                (self.states + search.states(), self.depth.max(search.depth));
            self.was_enabled
                .iter_mut()
                .zip(&search.was_enabled)
                .for_each(|(ever, now)| *ever |= now);
            context.monitor.count("states", search.states());
            context.monitor.count("bytes of states", search.bytes());
            return Ok(match (progress?, search.omission) {
                (Progress::Violation(path), _) => {
                    match confirm(verifier, machine, &path.tabulated())? {
                        Some(found) => End::Violated(Box::new(found.known_to_be(length))),
                        None => End::Open(Answer::unknown(
                            "a violation was found, and could not be confirmed",
                        )),
                    }
                }
                (_, Some(omission)) => open(omission.to_string()),
                (Progress::Finished, None) => End::Safe,
                (_, None) => End::Open(Answer::unknown("the states have filled the memory")),
            });
        }
        Ok(open(cause))
    }
}

/// Advances `search` until it ends, or until it is clear that it cannot see all states.
fn finish<'p>(search: &mut BreadthFirst<'p>, verifier: &Verifier) -> Result<Progress<'p>, Limit> {
    loop {
        let progress = search.advance()?;
        if search.omission.is_some() || !matches!(progress, Progress::Unfinished) {
            return Ok(progress);
        }
        verifier.context.monitor.report(format!(
            "{} states, at depth {}",
            search.states(),
            search.depth
        ));
    }
}
