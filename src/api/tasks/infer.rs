//! Inference of invariants.

use std::fmt;

use itertools::Either;

use super::explore::Exploration;
use super::verify::{BoundedSearch, Obligation, Verification};
use crate::api::options::Options;
use crate::api::problem::Problem;
use crate::api::term::Term;
use crate::backend::Limit;
use crate::tasks::error::Error;
use crate::tasks::infer::{self, Inferred};
use crate::tasks::verify::{End, Exhaustion, Verifier};

/// How a search for a proof and for a bug ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Inference {
    /// With these invariants added, every obligation holds.
    Safe(Strengthening),
    /// The system has scopes or fixed values, and a visit to all its states has ended first. They all
    /// satisfy the invariants.
    Exhausted(Box<Exploration>),
    /// A real run breaks an invariant.
    Violated(Box<BoundedSearch>),
    /// Neither was found.
    #[non_exhaustive]
    Unknown {
        /// Why the search ended.
        reason: String,
        /// The limit that ended it, if one did.
        limit: Option<Limit>,
        /// The invariants that were proved, and the obligations that are left with them.
        partial: Strengthening,
        /// Candidates that hold in all sampled states and are not proved, with the one obligation that
        /// defeats them. Its trace starts in a state that a further invariant would have to exclude.
        lead: Option<Box<Strengthening>>,
    },
}

/// Invariants that were added to a system.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Strengthening {
    /// The invariants that were added.
    pub invariants: Vec<Invariant>,
    /// What [`Problem::verify`] says of the system with them.
    pub verification: Verification,
}

/// An inferred invariant. It displays in the language of its system, ready to be pasted there.
#[derive(Clone, Debug)]
pub struct Invariant {
    text: String,
    formula: Term,
}

impl Problem {
    /// Looks for invariants that prove those of the problem's system, and for a run that breaks one.
    ///
    /// ```
    /// use lore::{Document, Format, Inference, Options};
    ///
    /// let text = "system counters {
    ///     state x, y: Int  init x = 0 and y = 0
    ///     transition up { axiom x' = x + y and y' = y + 1 }
    ///     invariant x >= 0
    /// }";
    /// let problem = Document::parse(text, Format::Lore)?.problem();
    /// let Inference::Safe(proof) = problem.infer(&Options::default())? else { panic!() };
    /// assert_eq!(proof.invariants[0].to_string(), "y >= 0");
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn infer(&self, options: &Options) -> Result<Inference, Error> {
        let problem = self.inner().fork();
        let settings = options.settings(&problem)?;
        let background = problem.clone();
        let run = options.run_in_time(move |context| {
            let verifier = Verifier::new(&background, settings, context)?;
            let inferred = infer::infer_or_exhaust(&verifier)?;
            if let Either::Left(Inferred::Safe(proof)) = &inferred {
                proof.warn_of_vacuity(&verifier);
            }
            Ok(inferred)
        });
        let inferred = match run {
            Err(Error::Stopped(limit)) => Inferred::stopped(limit),
            run => match run? {
                Either::Left(inferred) => inferred,
                Either::Right(Exhaustion { end: End::Violated(violation), .. }) => {
                    Inferred::Violated(violation)
                }
                Either::Right(exhaustion) => {
                    return Ok(Inference::Exhausted(Box::new(Exploration::of(
                        &problem, exhaustion,
                    ))));
                }
            },
        };
        Ok(match inferred {
            Inferred::Safe(proof) => Inference::Safe(Strengthening::of(proof)),
            Inferred::Violated(violation) => {
                Inference::Violated(Box::new(BoundedSearch::violated(&problem, *violation)))
            }
            Inferred::Open { answer, partial, lead } => Inference::Unknown {
                limit: answer.limit,
                reason: answer.reason,
                partial: Strengthening::of(partial),
                lead: lead.map(|lead| Box::new(Strengthening::of(*lead))),
            },
        })
    }
}

impl Strengthening {
    pub(super) fn of(
        infer::Strengthening { pool, invariants, obligations }: infer::Strengthening,
    ) -> Self {
        let invariant = |(text, formula)| Invariant { text, formula: Term::new(&pool, formula) };
        let obligations = obligations.into_iter().map(Obligation::of).collect();
        Strengthening {
            invariants: invariants.into_iter().map(invariant).collect(),
            verification: Verification { obligations, assumed: vec![] },
        }
    }
}

impl Invariant {
    /// The formula, with definitions spelt out.
    pub fn formula(&self) -> &Term {
        &self.formula
    }
}

impl fmt::Display for Invariant {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
