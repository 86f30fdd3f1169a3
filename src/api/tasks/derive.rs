//! Constraints on parameters.

use std::fmt;

use super::infer::{Invariant, Strengthening};
use crate::api::options::Options;
use crate::api::problem::Problem;
use crate::api::term::Term;
use crate::kernel::{Demands, EvidenceKind, Replay};
use crate::logic::Optimum;
use crate::tasks::derive::{Derive, Derived, Shortfall, derive};
use crate::tasks::error::Error;

/// A constraint on the parameters under which there is no counterexample.
///
/// It displays as the text that was checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constraint {
    text: String,
    /// The constraint as a term of the problem. It omits what the assumptions on the parameters say.
    pub formula: Term,
    /// The evidence that the constraint is sufficient.
    pub evidence: EvidenceKind,
    /// If that is a proof, how far it was replayed.
    pub replay: Option<Replay>,
    /// Why it may be stronger than needed. This is `None` if it is the weakest constraint, so that
    /// all other values have a counterexample.
    pub shortfall: Option<Shortfall>,
    /// The best value, if [one was asked for](Derive::optimise) and any value is safe.
    pub optimum: Option<Optimum<Term>>,
    /// The safe region as an SVG picture, if [that was asked for](Derive::with_plot).
    pub plot: Option<String>,
    /// The invariants that its proof needs, if [they were inferred](Derive::with_inference).
    pub invariants: Vec<Invariant>,
}

impl Problem {
    /// Derives the constraint that makes the problem unsatisfiable, or its invariants inductive.
    ///
    /// ```
    /// use lore::{Derive, Format, Options, Problem};
    ///
    /// let text = "param cap: Real  const x: Real  assume x <= cap  prove x < 10";
    /// let problem = Problem::parse(text, Format::Lore)?;
    /// let constraint = problem.derive(&Derive::default(), &Options::default())?;
    /// assert_eq!((constraint.to_string().as_str(), constraint.shortfall), ("cap < 10", None));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn derive(&self, request: &Derive, options: &Options) -> Result<Constraint, Error> {
        let (problem, request) = (self.inner().clone(), request.clone());
        let certification = options.settings_for_any().demands.certification;
        let demands = Demands { certification, ..Demands::default() };
        let Derived { derivation, optimum, plot } =
            options.run_in_time(move |context| derive(&problem, &request, demands, context))?;
        Ok(Constraint {
            text: derivation.stated.text,
            formula: self.wrap(derivation.stated.formula),
            evidence: derivation.evidence,
            replay: derivation.replay,
            shortfall: derivation.shortfall,
            optimum: optimum.map(|optimum| match optimum {
                Optimum::Attained(value) => Optimum::Attained(self.wrap(value)),
                Optimum::Approached(value) => Optimum::Approached(self.wrap(value)),
                Optimum::Unbounded => Optimum::Unbounded,
            }),
            plot,
            invariants: Strengthening::of(derivation.strengthening).invariants,
        })
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
