//! Tests of whether a system does what its author meant.

use super::trace::Trace;
use super::verify::{BoundedSearch, Safety};
use crate::api::options::Options;
use crate::api::problem::Problem;
use crate::tasks::error::Error;
use crate::tasks::validate::{self, Finding, Reach};
use crate::tasks::verify::Verifier;

/// What random runs of a system have shown. They prove nothing about the runs that were not made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The number of runs.
    pub runs: usize,
    /// The number of runs that met a value which could not be computed exactly, and avoided it.
    pub incomplete: usize,
    /// The name of each transition, and the number of steps that have taken it.
    pub taken: Vec<(String, usize)>,
    /// The sizes of the sorts and the fixed values in these runs.
    pub bound: Option<String>,
    /// One of the longest runs, unless there is a violation.
    pub sample: Option<Trace>,
    /// A run that breaks an invariant, if one was made.
    pub violation: Option<BoundedSearch>,
}

/// A `reachable` statement, or a `sat trace` or `unsat trace` of mypyvy, with its result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reachability {
    /// Its label. That of a trace gives its line.
    pub label: String,
    /// Whether it is a trace of mypyvy.
    pub is_trace: bool,
    /// Whether it claims that there is such a run. Only an `unsat trace` claims that there is none.
    pub is_claimed_possible: bool,
    /// Whether the claim holds.
    pub safety: Safety,
    /// The number of steps in the run that was found, if one was.
    pub steps: Option<usize>,
    /// That run.
    pub trace: Option<Trace>,
    /// The scopes and the fixed values within which there is no such run, if there is none.
    pub bound: Option<String>,
    /// Why the claim was not decided, if it was not.
    pub reason: Option<String>,
}

impl Problem {
    /// Decides what the problem's system claims to be reachable or not.
    pub fn reachability(&self, options: &Options) -> Result<Vec<Reachability>, Error> {
        let problem = self.inner().fork();
        let settings = options.settings(&problem)?;
        let findings = options.run(|context| {
            Ok(validate::check_claims(&Verifier::silent(&problem, settings, context)?)?)
        })?;
        let statements = problem.system.as_ref().map_or(0, |system| system.reachable.len());
        let result = |(position, Finding { label, is_claimed_possible, reach })| {
            let verdict = |is_possible| {
                if is_possible == is_claimed_possible { Safety::Holds } else { Safety::Fails }
            };
            let (safety, steps, trace, bound, reason) = (Safety::Unknown, None, None, None, None);
            let open = Reachability {
                label,
                is_trace: position >= statements,
                is_claimed_possible,
                safety,
                steps,
                trace,
                bound,
                reason,
            };
            match reach {
                Reach::Reached(run) => Reachability {
                    safety: verdict(true),
                    steps: Some(run.steps),
                    trace: run.trace.map(Trace),
                    ..open
                },
                Reach::Unreachable => {
                    Reachability { safety: verdict(false), bound: problem.instance(), ..open }
                }
                Reach::Open(answer) => Reachability { reason: Some(answer.reason), ..open },
            }
        };
        Ok(findings.into_iter().enumerate().map(result).collect())
    }

    /// Adds the invariant `no_deadlock` to the problem's system. It says that some transition is
    /// enabled, even if only one that changes nothing.
    pub fn forbid_deadlock(&mut self, options: &Options) -> Result<(), Error> {
        let (problem, settings) = (self.inner(), options.settings(self.inner())?);
        let invariant = options.run(|context| {
            validate::no_deadlock(
                problem,
                Verifier::silent(problem, settings, context)?.system,
                &context.budget,
            )
        })?;
        self.0
            .problem
            .system
            .iter_mut()
            .for_each(|system| system.invariants.push(invariant.clone()));
        Ok(())
    }

    /// Makes random runs of at most `steps` steps. The same seed gives the same runs.
    ///
    /// ```
    /// use lore::{Format, Options, Problem};
    ///
    /// let text = "system tank {
    ///     state level: Int  init level = 0
    ///     transition fill { assume level < 3  level := level + 1 }
    ///     transition drain { assume level > 3  level := 0 }
    ///     invariant level <= 3
    /// }";
    /// let simulation = Problem::parse(text, Format::Lore)?.simulate(0, 10, &Options::default())?;
    /// assert_eq!(simulation.taken[1], ("drain".to_owned(), 0));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn simulate(
        &self,
        seed: u64,
        steps: usize,
        options: &Options,
    ) -> Result<Simulation, Error> {
        let problem = self.inner().fork();
        let settings = options.settings(&problem)?;
        let validate::Simulation { runs, incomplete, taken, instance, sample, violation } = options
            .run(|context| {
                validate::simulate(&Verifier::new(&problem, settings, context)?, seed, steps)
            })?;
        let transitions = problem.system.iter().flat_map(|system| &system.transitions);
        Ok(Simulation {
            runs,
            incomplete,
            taken: transitions.map(|transition| transition.name.clone()).zip(taken).collect(),
            bound: instance,
            sample: sample.map(Trace),
            violation: violation.map(|violation| BoundedSearch::violated(&problem, violation)),
        })
    }
}
