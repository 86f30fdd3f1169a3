//! Answers, and what they rest on.

use std::fmt;

use super::core::Core;
use super::fingerprint::Fingerprint;
use crate::backend::{Limit, Mode, Run, SolverError, Stop};
use crate::logic::{Model, Problem, Proof, SizeBound};

/// Whether a problem has a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Verdict {
    /// It has one.
    Sat,
    /// It has none.
    Unsat,
    /// Neither could be shown.
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Verdict::Sat => "sat",
            Verdict::Unsat => "unsat",
            Verdict::Unknown => "unknown",
        })
    }
}

/// What a `sat` or an `unsat` rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum EvidenceKind {
    /// A total model passed the check against the original assertions.
    Model,
    /// A proof was replayed from the original assertions, or a solver refuted them as they stand.
    /// [`Replay`] tells which.
    Proof,
    /// A solver satisfied the original problem, which has no feature on which it is known to err.
    Solver,
    /// A complete procedure said so, and the check has no rule for it or did not finish.
    Procedure,
    /// The input claims that its axioms are local.
    Claim,
}

impl EvidenceKind {
    /// Whether it is a model or a proof that passed its check.
    pub fn is_certified(self) -> bool {
        matches!(self, EvidenceKind::Model | EvidenceKind::Proof)
    }
}

impl fmt::Display for EvidenceKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// How far the kernel replayed a proof. It displays as its name in JSON.
///
/// The order is from the strongest to the weakest, like that of [`EvidenceKind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Replay {
    /// Each step was replayed, and solvers saw no quantifier.
    Ground,
    /// Each step was replayed, but some lemma needed a solver's reasoning about quantifiers.
    Quantified,
    /// The proof has one step: a solver's word on the assertions as they stand.
    None,
}

impl Replay {
    /// What it means, as a clause of a sentence. The wording may change.
    pub fn in_words(self) -> &'static str {
        match self {
            Replay::Ground => "the proof was replayed without quantifiers",
            Replay::Quantified => "the proof was replayed, with a solver's word on quantifiers",
            Replay::None => "this is on a solver's word",
        }
    }
}

impl fmt::Display for Replay {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// A verdict together with the evidence that it rests on.
///
/// The fields that decide the verdict are private, so code outside the kernel can make only
/// `unknown`.
#[derive(Clone, Debug)]
pub struct Answer {
    /// The fingerprint of the problem that was decided. An `unknown` need not have one.
    pub(super) subject: Option<Fingerprint>,
    pub(super) grounds: Grounds,
    /// How the verdict came about, or why there is none.
    pub reason: String,
    /// If the verdict holds only for some sizes of the sorts, those sizes.
    pub(super) bound: Option<Box<SizeBound>>,
    pub(super) core: Option<Core>,
    /// For `unknown`, the limit that ended the search, if one did.
    pub limit: Option<Limit>,
    /// Whether this is the `unknown` of an engine that has found nothing to work on. Its reason is
    /// not worth listing beside those of other engines.
    pub is_irrelevant: bool,
    /// If a solver in some mode has answered, that mode.
    pub mode: Option<Mode>,
}

/// The evidence of an answer. The verdict is computed from it, so the two cannot disagree.
#[derive(Clone, Debug)]
pub(super) enum Grounds {
    None,
    Model(Box<Model>),
    Proof(Proof, Replay),
    /// A verdict on the word of a solver, of a complete procedure or of the user.
    Unchecked(Verdict, EvidenceKind),
}

impl Answer {
    pub(super) fn new(subject: Fingerprint, grounds: Grounds, reason: impl Into<String>) -> Answer {
        Answer { subject: Some(subject), grounds, ..Answer::unknown(reason) }
    }

    /// The answer `unknown`, with the reason why there is no other.
    pub fn unknown(reason: impl Into<String>) -> Answer {
        let (subject, bound, core, limit, is_irrelevant, mode) = Default::default();
        let (grounds, reason) = (Grounds::None, reason.into());
        Answer { subject, grounds, reason, bound, core, limit, is_irrelevant, mode }
    }

    /// The answer `unknown` of a search that has run into `limit`.
    pub fn stopped(limit: Limit) -> Answer {
        Answer { limit: Some(limit), ..Answer::unknown(limit.to_string()) }
    }

    /// The answer of a finished run. Running into a limit gives `unknown`, but the failure of a
    /// solver stays an error.
    pub fn from_run(run: Run<Answer>) -> Result<Answer, SolverError> {
        match run {
            Ok(answer) => Ok(answer),
            Err(Stop::Limit(limit)) => Ok(Answer::stopped(limit)),
            Err(Stop::Solver(error)) => Err(error),
        }
    }

    pub fn verdict(&self) -> Verdict {
        match self.grounds {
            Grounds::None => Verdict::Unknown,
            Grounds::Model(_) => Verdict::Sat,
            Grounds::Proof(..) => Verdict::Unsat,
            Grounds::Unchecked(verdict, _) => verdict,
        }
    }

    pub fn evidence(&self) -> Option<EvidenceKind> {
        match self.grounds {
            Grounds::None => None,
            Grounds::Model(_) => Some(EvidenceKind::Model),
            Grounds::Proof(..) => Some(EvidenceKind::Proof),
            Grounds::Unchecked(_, kind) => Some(kind),
        }
    }

    /// What a claim rests on that needs all of `refutations`: the weakest evidence of one of them.
    pub fn weakest_grounds<'a>(
        refutations: impl Iterator<Item = &'a Answer>,
    ) -> (EvidenceKind, Option<Replay>) {
        let grounds = refutations.filter_map(|one| Some((one.evidence()?, one.replay())));
        grounds.max().unwrap_or((EvidenceKind::Proof, Some(Replay::Ground)))
    }

    /// What the verdict is limited to, such as the sizes of sorts.
    pub fn bound(&self) -> Option<&SizeBound> {
        self.bound.as_deref()
    }

    /// The model, which has passed its check.
    pub fn model(&self) -> Option<&Model> {
        if let Grounds::Model(model) = &self.grounds { Some(model) } else { None }
    }

    /// The proof. [`Answer::replay`] tells how far it was replayed.
    pub fn proof(&self) -> Option<&Proof> {
        if let Grounds::Proof(proof, _) = &self.grounds { Some(proof) } else { None }
    }

    /// How far the proof was replayed, if there is one.
    pub fn replay(&self) -> Option<Replay> {
        if let Grounds::Proof(_, replay) = self.grounds { Some(replay) } else { None }
    }

    /// The assertions and instances that the proof uses, if it was replayed and a core was asked
    /// for.
    pub fn core(&self) -> Option<&Core> {
        self.core.as_ref()
    }

    /// This answer if it was made for `problem` or for a fork of it, and `unknown` otherwise.
    pub fn about(self, problem: &Problem) -> Answer {
        if self.verdict() == Verdict::Unknown || self.subject == Some(Fingerprint::of(problem, &[]))
        {
            return self;
        }
        Answer::unknown("the answer that was found is about another problem")
    }

    /// This answer as it can be given where there is no way to state a bound, as in an SMT-LIB
    /// session. An `unsat` that holds only within a bound becomes `unknown`.
    pub fn unbounded(self) -> Answer {
        match &self.bound {
            Some(bound) if self.verdict() == Verdict::Unsat => {
                Answer::unknown(format!("there is no model within the bound: {bound}"))
            }
            _ => self,
        }
    }

    /// This answer if it rests on a model or a proof, and `unknown` otherwise.
    pub fn certified(self) -> Answer {
        match self.evidence().filter(|kind| !kind.is_certified()) {
            Some(kind) => Answer::unknown(format!(
                "{} by the evidence `{kind}` is not certified: {}",
                self.verdict(),
                self.reason
            )),
            None => self,
        }
    }
}
