//! The answer to one problem.

use std::fmt;

use super::model::{Model, Proof};
use super::term::Term;
use crate::backend::Limit;
use crate::engines::portfolio::Engine;
use crate::kernel::{self, EvidenceKind, Replay, Verdict};
use crate::logic;
use crate::tasks::check;

/// A verdict and what it rests on.
#[derive(Clone, Debug)]
pub struct Answer {
    answer: kernel::Answer,
    verdict: Verdict,
    engine: Engine,
    szs: Szs,
    bound: Option<String>,
    model: Option<Model>,
    proof: Option<Proof>,
}

/// What a refutation uses.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Core {
    /// The labels of the assertions.
    pub assertions: Vec<String>,
    /// The label of an axiom, and an instance of it.
    pub instances: Vec<(String, Term)>,
}

/// A status of TPTP's SZS ontology. It displays as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Szs {
    /// The conjecture follows.
    Theorem,
    /// The conjecture does not follow.
    CounterSatisfiable,
    /// The problem has no conjecture, and its axioms have no model.
    Unsatisfiable,
    /// The problem has no conjecture, and its axioms have a model.
    Satisfiable,
    /// There is no verdict, or one that holds only within a bound.
    GaveUp,
    /// The time ran out.
    Timeout,
}

impl Szs {
    fn of(answer: &kernel::Answer, problem: &logic::Problem) -> Szs {
        let is_conjecture = problem.question == logic::Question::Prove;
        match answer.verdict() {
            Verdict::Unknown if answer.limit == Some(Limit::Time) => Szs::Timeout,
            Verdict::Unknown => Szs::GaveUp,
            // A model within scopes is one of the original problem, but one with finite integers is not.
            Verdict::Sat if problem.finite_integers().is_some() => Szs::GaveUp,
            Verdict::Unsat if answer.bound().is_some() => Szs::GaveUp,
            Verdict::Sat if is_conjecture => Szs::CounterSatisfiable,
            Verdict::Sat => Szs::Satisfiable,
            Verdict::Unsat if is_conjecture => Szs::Theorem,
            Verdict::Unsat => Szs::Unsatisfiable,
        }
    }
}

impl fmt::Display for Szs {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

impl Answer {
    pub(super) fn new(answer: kernel::Answer, engine: Engine, problem: &logic::Problem) -> Answer {
        let answer = answer.about(problem);
        let model = answer.model().map(|model| Model::new(model, problem));
        let proof =
            answer.proof().map(|proof| Proof { proof: proof.clone(), problem: problem.clone() });
        Answer {
            verdict: check::as_asked(problem, &answer),
            szs: Szs::of(&answer, problem),
            bound: answer.bound().map(ToString::to_string),
            answer,
            engine,
            model,
            proof,
        }
    }

    /// The `unknown` for an input that could not even be read within `limit`.
    pub(crate) fn unread(limit: Limit, engine: Engine) -> Answer {
        let mut answer = kernel::Answer::stopped(limit);
        answer.reason += " while the file was read";
        Answer::new(answer, engine, &logic::Problem::default())
    }

    /// Whether the problem has a model, within [`Answer::bound`] if there is one.
    ///
    /// For a [query](crate::Problem::is_query) it is the opposite.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The verdict in the words of TPTP.
    pub fn szs(&self) -> Szs {
        self.szs
    }

    /// What a `sat` or an `unsat` rests on.
    pub fn evidence(&self) -> Option<EvidenceKind> {
        self.answer.evidence()
    }

    /// How far the proof was replayed, if the [evidence](Answer::evidence) is one.
    pub fn replay(&self) -> Option<Replay> {
        self.answer.replay()
    }

    /// How the verdict came about, or why there is none. The wording may change.
    pub fn reason(&self) -> &str {
        &self.answer.reason
    }

    /// The limit that made the verdict `unknown`. There is none if every method gave up by itself.
    pub fn limit(&self) -> Option<Limit> {
        self.answer.limit
    }

    /// The scopes that the verdict is limited to.
    pub fn bound(&self) -> Option<&str> {
        self.bound.as_deref()
    }

    /// The engine that answered.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The model, if one was built and has passed its check.
    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    /// The proof, if there is one. [`Answer::replay`] tells how far it was replayed.
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_ref()
    }

    /// The core, if [one was asked for](crate::Options::with_core) and found.
    pub fn core(&self) -> Option<Core> {
        let kernel::Core { pool, assertions, instances } = self.answer.core()?;
        let instances =
            instances.iter().map(|(axiom, instance)| (axiom.clone(), Term::new(pool, *instance)));
        Some(Core { assertions: assertions.clone(), instances: instances.collect() })
    }
}
