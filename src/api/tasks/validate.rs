//! Tests of whether a system does what its author meant.

use super::trace::Trace;
use super::verify::BoundedSearch;
use crate::api::options::Options;
use crate::api::problem::Problem;
use crate::tasks::error::Error;
use crate::tasks::validate;
use crate::tasks::verify::Verifier;

/// What random runs of a system have shown. They prove nothing about the runs that were not made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The number of runs.
    pub runs: usize,
    /// The name of each transition, and the number of steps that have taken it.
    pub taken: Vec<(String, usize)>,
    /// The sizes of the sorts and the fixed values in these runs.
    pub bound: Option<String>,
    /// One of the longest runs, unless there is a violation.
    pub sample: Option<Trace>,
    /// A run that breaks an invariant, if one was made.
    pub violation: Option<BoundedSearch>,
}

impl Problem {
    /// Adds the invariant `no_deadlock` to the problem's system. It says that some transition is
    /// enabled, even if only one that changes nothing.
    pub fn forbid_deadlock(&mut self, options: &Options) -> Result<(), Error> {
        let (problem, settings) = (self.inner(), options.settings(self.inner())?);
        let invariant = options.run(|context| {
            validate::no_deadlock(
                problem,
                Verifier::new(problem, settings, context)?.system,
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
        let validate::Simulation { runs, taken, instance, sample, violation } =
            options.run(|context| {
                validate::simulate(&Verifier::new(&problem, settings, context)?, seed, steps)
            })?;
        let transitions = problem.system.iter().flat_map(|system| &system.transitions);
        Ok(Simulation {
            runs,
            taken: transitions.map(|transition| transition.name.clone()).zip(taken).collect(),
            bound: instance,
            sample: sample.map(Trace),
            violation: violation.map(|violation| BoundedSearch::violated(&problem, violation)),
        })
    }
}
