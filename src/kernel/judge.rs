//! Turns the report of an engine into an answer.
//!
//! | The report has | The check passes | It fails | It does not finish |
//! | --- | --- | --- | --- |
//! | a model | `sat` by `model` | `unknown`, and a fault unless it was a guess | `sat` if a complete procedure found it |
//! | a proof | `unsat` by `proof` | `unknown`, and a fault | `unsat` if a complete procedure found it |

use std::sync::Arc;
use std::time::Instant;

use super::answer::{Answer, EvidenceKind, Grounds, Verdict};
use super::core::Core;
use super::evidence::{Demands, Evidence, Report, Warrant};
use super::fingerprint::Fingerprint;
use super::models::{Rejection, check_model};
use super::procedure::{Author, Procedure};
use super::proofs::{Replayed, check_proof};
use super::solver::refute_horn_clauses;
use crate::backend::{Context, Limit, Run, Slice, Stop, Warning};
use crate::logic::{Features, Model, Problem, Proof, SizeBound};

/// Holds a problem as it was read, and decides what evidence about it is worth.
pub struct Judge<'a> {
    problem: &'a Problem,
    demands: Demands,
    context: &'a Context,
    start: Instant,
}

impl<'a> Judge<'a> {
    /// A judge must be made before the search starts, because a check may take as long as the
    /// search did.
    pub fn new(problem: &'a Problem, demands: Demands, context: &'a Context) -> Self {
        Judge { problem, demands, context, start: Instant::now() }
    }

    /// The answer that the report of `author` supports.
    pub fn judge(&self, author: Author, report: Report) -> Run<Answer> {
        let Report { evidence, reason } = report;
        let procedure = author.procedure.filter(|procedure| procedure.applies_to(self.problem));
        let author = Author { procedure, ..author };
        let mut bound = self.problem.bound();
        let answer = match evidence {
            Evidence::Nothing => Answer::unknown(reason),
            Evidence::Irrelevant => Answer { is_irrelevant: true, ..Answer::unknown(reason) },
            Evidence::Stopped(limit) => Answer { reason, ..Answer::stopped(limit) },
            Evidence::Model(model, warrant) => self.model(author, &model, warrant, reason)?,
            Evidence::Satisfiable(warrant) => {
                self.unchecked(Verdict::Sat, self.word_on_sat(author, warrant), reason)
            }
            Evidence::Proof(proof) => self.proof(author, proof, reason)?,
            Evidence::Unsatisfiable { infinite } => {
                let name = infinite.map(|sort| self.problem.pool.sort_name(sort));
                bound = bound.or(name.map(SizeBound::Infinite));
                self.refutation_without_proof(author, reason)
            }
        };
        Ok(self.demands.admit(Answer { bound: bound.map(Box::new), ..answer }))
    }

    /// `unsat`, if the problem consists of Horn clauses and Spacer derives `false` from them.
    pub fn refute_horn_clauses(&self) -> Run<Answer> {
        refute_horn_clauses(self.problem, self.context)
    }

    /// The kind of evidence that a `sat` of `author` has if no model is checked, or `None` if such
    /// a `sat` does not count.
    fn word_on_sat(&self, author: Author, warrant: Warrant) -> Option<EvidenceKind> {
        let has_claim = || self.problem.extensions.iter().any(|level| level.claim.is_some());
        match (warrant, author.procedure?) {
            (Warrant::Procedure, _) if !self.has_theories() => Some(EvidenceKind::Procedure),
            (Warrant::Claim, Procedure::Locality)
                if self.demands.assumes_locality || has_claim() =>
            {
                Some(EvidenceKind::Claim)
            }
            _ => None,
        }
    }

    /// Whether the problem uses a theory that only a solver interprets, such as bit-vectors. None
    /// of our engines is a decision procedure for those.
    fn has_theories(&self) -> bool {
        Features::of(&self.problem.pool, self.problem.formulas()).theories
    }

    /// The result of `check`, or `None` if it ran out of time and there is a `fallback`: the kind
    /// of evidence that the answer has without the check. Only then is the check limited to a
    /// slice.
    fn timed<T>(
        &self,
        fallback: Option<EvidenceKind>,
        check: impl FnOnce(&Context) -> Run<T>,
    ) -> Run<Option<T>> {
        let Demands { is_patient, core, .. } = self.demands;
        let is_patient = is_patient || self.demands.certifies() || core || fallback.is_none();
        let time = (!is_patient)
            .then(|| self.start.elapsed().max(self.context.budget.time_for(Slice::Long)));
        match check(&self.context.share(time)) {
            Err(Stop::Limit(Limit::Time)) if fallback.is_some() => Ok(None),
            result => result.map(Some),
        }
    }

    fn model(
        &self,
        author: Author,
        model: &Model,
        warrant: Warrant,
        reason: String,
    ) -> Run<Answer> {
        let word = self.word_on_sat(author, warrant);
        let checked = self.timed(word, |context| check_model(self.problem, model, context))?;
        let when = if checked.is_none() { " in time" } else { "" };
        Ok(match checked {
            Some(Ok(model)) => self.answer(
                Grounds::Model(Box::new(model)),
                format!("{reason}; the model passed a check"),
            ),
            Some(Err(Rejection::Fails(flaw)))
                if warrant == Warrant::Guess || self.has_theories() =>
            {
                Answer::unknown(format!("in the model that was found, {flaw}"))
            }
            Some(Err(Rejection::Fails(flaw))) => {
                self.fault(author, format!("in its model, {flaw}"))
            }
            Some(Err(Rejection::Undecided(_))) | None => {
                let reason = format!("{reason}; the model could not be checked{when}");
                self.unchecked(Verdict::Sat, word, reason)
            }
        })
    }

    fn proof(&self, author: Author, proof: Proof, reason: String) -> Run<Answer> {
        if !Arc::ptr_eq(&proof.pool, &self.problem.pool) {
            return Ok(self.fault(author, "its proof is about another problem".into()));
        }
        let word = author.procedure.map(|_| EvidenceKind::Procedure);
        let checked = self.timed(word, |context| check_proof(self.problem, &proof, context))?;
        let when = if checked.is_none() { " in time" } else { "" };
        Ok(match checked {
            Some(Ok(Replayed { facts, replay })) => {
                let core = self.demands.core.then(|| Core::of(self.problem, &proof, &facts));
                let reason = format!("{reason}; {}", replay.in_words());
                Answer { core, ..self.answer(Grounds::Proof(proof, replay), reason) }
            }
            Some(Err(Rejection::Fails(flaw))) => {
                self.fault(author, format!("in its proof, {flaw}"))
            }
            Some(Err(Rejection::Undecided(_))) | None => {
                let reason = format!("{reason}; the proof could not be replayed{when}");
                self.unchecked(Verdict::Unsat, word, reason)
            }
        })
    }

    fn refutation_without_proof(&self, author: Author, reason: String) -> Answer {
        match author.procedure {
            Some(procedure) if procedure.refutes_without_proof(self.problem) => {
                self.unchecked(Verdict::Unsat, Some(EvidenceKind::Procedure), reason)
            }
            _ => self.fault(author, "it says unsat, and has no proof".into()),
        }
    }

    /// Tells the user that the evidence of `author` was wrong, which is a bug, and answers
    /// `unknown`.
    fn fault(&self, author: Author, cause: String) -> Answer {
        let answer = Answer::unknown(format!("the evidence failed its check: {cause}"));
        let culprit = format!("the {} engine", author.name);
        self.context.monitor.warn(Warning::Fault { culprit, cause });
        answer
    }

    /// `verdict` with the unchecked evidence `word`, or `unknown` if there is none.
    fn unchecked(&self, verdict: Verdict, word: Option<EvidenceKind>, reason: String) -> Answer {
        self.answer(word.map_or(Grounds::None, |kind| Grounds::Unchecked(verdict, kind)), reason)
    }

    fn answer(&self, grounds: Grounds, reason: String) -> Answer {
        Answer::new(Fingerprint::of(self.problem, &[]), grounds, reason)
    }
}
