//! Verification of transition systems.

use std::time::Duration;

use itertools::Itertools;

use super::trace::Trace;
use crate::api::options::Options;
use crate::api::problem::Problem;
use crate::backend::Limit;
use crate::kernel::{Answer, EvidenceKind, Replay, Verdict};
use crate::logic;
use crate::tasks::constants;
use crate::tasks::error::Error;
use crate::tasks::verify::{self, Bounded, Length, Settled, Verifier, Violation};

/// Whether invariants hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Safety {
    /// They hold, within the depth or the scopes that were asked for.
    Holds,
    /// There is a counterexample. One to induction may start in a state that cannot be reached.
    Fails,
    /// Neither could be shown.
    Unknown,
}

/// One step of the induction, with its result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Obligation {
    /// The name of the transition, or `None` for the initial condition.
    pub transition: Option<String>,
    /// The label of the invariant.
    pub invariant: String,
    /// Whether the step holds.
    pub safety: Safety,
    /// What that rests on.
    pub evidence: Option<EvidenceKind>,
    /// If that is a proof, how far it was replayed.
    pub replay: Option<Replay>,
    /// How the result came about, or why there is none.
    pub reason: String,
    /// The limit that ended the search, if one did.
    pub limit: Option<Limit>,
    /// The scopes that the result is limited to.
    pub bound: Option<String>,
    /// The counterexample.
    pub trace: Option<Trace>,
}

/// The obligations of a system: initiation for each invariant, then consecution for each pair of a
/// transition and an invariant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The obligations, in that order.
    pub obligations: Vec<Obligation>,
    /// The labels of the invariants that the obligations assume, and that were not proved.
    pub assumed: Vec<String>,
}

/// How a search for a real violation ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BoundedSearch {
    /// Whether the invariants hold in all runs up to `depth`.
    pub safety: Safety,
    /// The number of steps in the longest runs that were looked at.
    pub depth: usize,
    /// The label of the invariant that fails.
    pub invariant: Option<String>,
    /// What the result rests on.
    pub evidence: Option<EvidenceKind>,
    /// If that is a proof, how far it was replayed.
    pub replay: Option<Replay>,
    /// How the result came about, or why there is none.
    pub reason: String,
    /// The limit that ended the search, if one did.
    pub limit: Option<Limit>,
    /// The scopes that the result is limited to.
    pub bound: Option<String>,
    /// A violating run, which has been replayed against the system.
    pub trace: Option<Trace>,
    /// Whether no shorter run violates an invariant.
    pub is_shortest: bool,
    /// Whether that is known at least for the sizes of sorts and numbers that the trace has.
    pub is_shortest_in_its_instance: bool,
}

impl Problem {
    /// Proves the invariants of the problem's system by induction.
    ///
    /// ```
    /// use lore::{Document, Format, Options, Safety};
    ///
    /// let text = "system counter {
    ///     state x: Int  init x = 0  transition up { axiom x' = x + 1 }  invariant x >= 0
    /// }";
    /// let verification = Document::parse(text, Format::Lore)?.problem().verify(&Options::default())?;
    /// assert_eq!((verification.safety(), verification.obligations.len()), (Safety::Holds, 2));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn verify(&self, options: &Options) -> Result<Verification, Error> {
        self.verify_each(options, |_| {})
    }

    /// Like [`Problem::verify`], and shows each obligation to `watch` as soon as it and all before
    /// it are decided.
    pub fn verify_each(
        &self,
        options: &Options,
        watch: impl FnMut(&Obligation),
    ) -> Result<Verification, Error> {
        self.verify_some(options, |_| true, watch)
    }

    /// Proves the invariant with this label by induction: by itself if that works, and otherwise
    /// with the others [assumed](Verification::assumed).
    pub fn verify_invariant(&self, label: &str, options: &Options) -> Result<Verification, Error> {
        let (mut alone, options) = (self.clone(), &options.clone().since_now());
        alone.keep_invariant(label)?;
        let verification = alone.verify(options)?;
        let others = self.invariants().into_iter().filter(|other| other != label).collect_vec();
        if verification.safety() == Safety::Holds || others.is_empty() {
            return Ok(verification);
        }
        let verification = self.verify_some(options, |other| other == label, |_| {})?;
        Ok(Verification { assumed: others, ..verification })
    }

    /// The labels of the invariants of the problem's system.
    pub fn invariants(&self) -> Vec<String> {
        let invariants = self.0.problem.system.iter().flat_map(|system| &system.invariants);
        invariants.map(|invariant| invariant.label.clone()).collect()
    }

    /// Drops all invariants of the problem's system but the one with this label.
    pub fn keep_invariant(&mut self, label: &str) -> Result<(), Error> {
        let labels = self.invariants();
        match &mut self.0.problem.system {
            Some(system) if labels.iter().any(|known| known == label) => {
                system.invariants.retain(|invariant| invariant.label == label);
                Ok(())
            }
            _ => Err(Error::Usage(format!(
                "no invariant is called `{label}`; there are: {}",
                labels.join(", ")
            ))),
        }
    }

    /// Gives a constant the value that `value` spells. A result about the system then has that among
    /// its bounds. It is an error if the assumptions are found to rule the value out.
    pub fn set_constant(
        &mut self,
        name: &str,
        value: &str,
        options: &Options,
    ) -> Result<(), Error> {
        self.0.problem =
            options.run(|context| constants::fixed(self.inner(), name, value, context))?;
        Ok(())
    }

    fn verify_some(
        &self,
        options: &Options,
        is_wanted: impl Fn(&str) -> bool,
        mut watch: impl FnMut(&Obligation),
    ) -> Result<Verification, Error> {
        let problem = self.inner().fork();
        let (settings, mut obligations) = (options.settings(&problem)?, vec![]);
        let deliver = |settled| {
            let obligation = Obligation::of(settled);
            watch(&obligation);
            obligations.push(obligation);
        };
        options.run(|context| {
            let verifier = Verifier::new(&problem, settings, context)?;
            verify::prove(&verifier, is_wanted, deliver)?;
            verifier.warn_of_vacuity();
            Ok(())
        })?;
        Ok(Verification { obligations, assumed: vec![] })
    }

    /// Looks for a run of at most `depth` steps that violates an invariant.
    ///
    /// ```
    /// use lore::{Document, Format, Options};
    ///
    /// let text = "system counter {
    ///     state x: Int  init x = 0  transition up { axiom x' = x + 1 }  invariant x < 2
    /// }";
    /// let search = Document::parse(text, Format::Lore)?.problem().find_violation(5, &Options::default())?;
    /// let (_, values) = &search.trace.unwrap().rows()[0];
    /// assert_eq!(Vec::from_iter(values.iter().flat_map(|x| x.as_integer())), [0, 1, 2]);
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn find_violation(&self, depth: usize, options: &Options) -> Result<BoundedSearch, Error> {
        let problem = self.inner().fork();
        let settings = options.settings(&problem)?;
        let bounded = options.run(|context| {
            let verifier = Verifier::new(&problem, settings, context)?;
            let bounded = verify::search(&verifier, depth, Duration::ZERO)?;
            if let Bounded::Safe(..) = bounded {
                verifier.warn_of_vacuity();
            }
            Ok(bounded)
        })?;
        Ok(match bounded {
            Bounded::Safe(depth, answer) | Bounded::Open(depth, answer, _) => {
                BoundedSearch::of(&problem, depth, answer)
            }
            Bounded::Violated(violation) => BoundedSearch::violated(&problem, *violation),
        })
    }
}

impl Obligation {
    pub(super) fn of(
        Settled { transition, invariant, answer, bound, trace }: Settled,
    ) -> Obligation {
        Obligation {
            transition,
            invariant,
            safety: safety(&answer),
            evidence: answer.evidence(),
            replay: answer.replay(),
            limit: answer.limit,
            bound,
            reason: answer.reason,
            trace: trace.map(Trace),
        }
    }
}

impl BoundedSearch {
    fn of(problem: &logic::Problem, depth: usize, answer: Answer) -> BoundedSearch {
        BoundedSearch {
            safety: safety(&answer),
            depth,
            invariant: None,
            evidence: answer.evidence(),
            replay: answer.replay(),
            limit: answer.limit,
            bound: verify::bound_of(problem, &answer),
            reason: answer.reason,
            trace: None,
            is_shortest: false,
            is_shortest_in_its_instance: false,
        }
    }

    pub(super) fn violated(problem: &logic::Problem, violation: Violation) -> BoundedSearch {
        let Violation { steps, invariant, answer, trace, length, .. } = violation;
        BoundedSearch {
            invariant: problem
                .system
                .as_ref()
                .map(|system| system.invariants[invariant].label.clone()),
            trace: trace.map(Trace),
            is_shortest: length == Length::Shortest,
            is_shortest_in_its_instance: length >= Length::ShortestInItsInstance,
            ..BoundedSearch::of(problem, steps, answer)
        }
    }
}

fn safety(answer: &Answer) -> Safety {
    match answer.verdict() {
        Verdict::Unsat => Safety::Holds,
        Verdict::Sat => Safety::Fails,
        Verdict::Unknown => Safety::Unknown,
    }
}

impl Verification {
    /// The obligations with this result.
    pub fn with(&self, safety: Safety) -> impl Iterator<Item = &Obligation> {
        self.obligations.iter().filter(move |obligation| obligation.safety == safety)
    }

    /// Whether the invariants are inductive.
    pub fn safety(&self) -> Safety {
        let is_met = |safety: &Safety| self.with(*safety).next().is_some();
        [Safety::Fails, Safety::Unknown].into_iter().find(is_met).unwrap_or(Safety::Holds)
    }

    /// What [`Verification::safety`] rests on. That is the best evidence of any counterexample, or
    /// else the weakest evidence of any obligation.
    pub fn evidence(&self) -> Option<EvidenceKind> {
        let kinds = self.with(self.safety()).filter_map(|obligation| obligation.evidence);
        if self.safety() == Safety::Fails { kinds.min() } else { kinds.max() }
    }

    /// If the invariants rest on proofs, how far the least replayed of those was replayed.
    pub fn replay(&self) -> Option<Replay> {
        let replays = self.obligations.iter().filter_map(|obligation| obligation.replay);
        replays.max().filter(|_| self.evidence() == Some(EvidenceKind::Proof))
    }

    /// The scopes that the result is limited to.
    pub fn bound(&self) -> Option<&str> {
        self.obligations.iter().find_map(|obligation| obligation.bound.as_deref())
    }
}
