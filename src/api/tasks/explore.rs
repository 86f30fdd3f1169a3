//! A visit to all states of a finite system.

use super::verify::{BoundedSearch, Safety};
use crate::api::options::Options;
use crate::api::problem::Problem;
use crate::backend::Limit;
use crate::logic;
use crate::tasks::error::Error;
use crate::tasks::verify::{self, End, Exhaustion, Verifier};

/// What a visit to the reachable states has found. If the invariants hold, that rests on the search
/// alone, as [`EvidenceKind::Procedure`](crate::EvidenceKind::Procedure) says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// Whether the invariants hold in all reachable states, within the `bound`.
    pub safety: Safety,
    /// The number of states that were found. States that differ only in the names of elements mostly
    /// count once, and so do those that differ only in values that nothing has read.
    pub states: usize,
    /// The most steps that any of them needs.
    pub depth: usize,
    /// The scopes and the fixed values that the result is limited to.
    pub bound: Option<String>,
    /// Why there is no result, if there is none.
    pub reason: Option<String>,
    /// The limit that ended the search, if one did.
    pub limit: Option<Limit>,
    /// The run that breaks an invariant, if there is one.
    pub violation: Option<BoundedSearch>,
}

impl Problem {
    /// Visits every reachable state of the problem's system. Each declared sort needs a scope.
    ///
    /// ```
    /// use lore::{Format, Options, Problem, Safety};
    ///
    /// let text = "system clock {
    ///     state hour: Int  init hour = 1
    ///     transition tick { hour := hour mod 12 + 1 }
    ///     invariant hour != 13
    /// }";
    /// let exploration = Problem::parse(text, Format::Lore)?.exhaust(&Options::default())?;
    /// assert_eq!((exploration.safety, exploration.states), (Safety::Holds, 12));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn exhaust(&self, options: &Options) -> Result<Exploration, Error> {
        let problem = self.inner().fork();
        let settings = options.settings(&problem)?;
        let exhaustion =
            options.run(|context| verify::exhaust(&Verifier::new(&problem, settings, context)?))?;
        Ok(Exploration::of(&problem, exhaustion))
    }
}

impl Exploration {
    pub(super) fn of(
        problem: &logic::Problem,
        Exhaustion { end, states, depth, .. }: Exhaustion,
    ) -> Self {
        let (safety, bound) = (Safety::Holds, problem.instance());
        let safe = Exploration {
            safety,
            states,
            depth,
            bound,
            reason: None,
            limit: None,
            violation: None,
        };
        match end {
            End::Safe => safe,
            End::Violated(violation) => {
                let violation = Some(BoundedSearch::violated(problem, *violation));
                Exploration { safety: Safety::Fails, violation, ..safe }
            }
            End::Open(answer) => Exploration {
                safety: Safety::Unknown,
                limit: answer.limit,
                reason: Some(answer.reason),
                ..safe
            },
        }
    }
}
