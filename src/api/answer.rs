//! The answer to one problem.

use super::model::{Model, Proof};
use super::term::Term;
use crate::backend::budget::Limit;
use crate::engines::portfolio::Engine;
use crate::kernel::{self, EvidenceKind, Verdict};
use crate::logic;
use crate::tasks::check;

/// A verdict and what it rests on.
#[derive(Clone, Debug)]
pub struct Answer {
    answer: kernel::Answer,
    verdict: Verdict,
    engine: Engine,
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

impl Answer {
    pub(super) fn new(answer: kernel::Answer, engine: Engine, problem: &logic::Problem) -> Answer {
        let model = answer.model().map(|model| Model::new(model, problem));
        let proof =
            answer.proof().map(|proof| Proof { proof: proof.clone(), problem: problem.clone() });
        Answer { verdict: check::as_asked(problem, &answer), answer, engine, model, proof }
    }

    /// The `unknown` for an input that could not even be read within `limit`.
    pub(crate) fn unread(limit: Limit, engine: Engine) -> Answer {
        let mut answer = kernel::Answer::stopped(limit);
        answer.reason += " while the file was read";
        Answer { answer, verdict: Verdict::Unknown, engine, model: None, proof: None }
    }

    /// Whether the problem has a model, within [`Answer::bound`] if there is one.
    ///
    /// For a [query](crate::Problem::is_query) it is the opposite.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// What a `sat` or an `unsat` rests on.
    pub fn evidence(&self) -> Option<EvidenceKind> {
        self.answer.evidence()
    }

    /// How the verdict came about, or why there is none. The wording may change.
    pub fn reason(&self) -> &str {
        &self.answer.reason
    }

    /// After `unknown`: the limit that ended the search, unless the methods ran out first.
    pub fn limit(&self) -> Option<Limit> {
        self.answer.limit
    }

    /// The scopes that the verdict is limited to.
    pub fn bound(&self) -> Option<&str> {
        self.answer.bound()
    }

    /// The engine that answered.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The model, if one was built and has passed its check.
    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    /// The proof, if one was built and has been replayed.
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_ref()
    }

    /// The core, if [one was asked for](crate::Options::with_core) and found.
    pub fn core(&self) -> Option<Core> {
        let kernel::Core { pool, assertions, instances } = self.answer.core.as_ref()?;
        let instances =
            instances.iter().map(|(axiom, instance)| (axiom.clone(), Term::new(pool, *instance)));
        Some(Core { assertions: assertions.clone(), instances: instances.collect() })
    }
}
