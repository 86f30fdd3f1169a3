//! What an engine is asked for, and what it hands in. None of that is believed yet.

use super::answer::Answer;
use crate::backend::budget::Limit;
use crate::logic::{Model, Proof, Sort};

/// What the user asks of an answer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demands {
    pub model: bool,
    pub proof: bool,
    pub core: bool,
    /// A check may use all the remaining time.
    pub is_patient: bool,
    /// Only a model or a proof counts.
    pub certify: bool,
    /// The user vouches that the axioms are local.
    pub assumes_locality: bool,
}

impl Demands {
    pub(super) fn admit(self, answer: Answer) -> Answer {
        if self.certify { answer.certified() } else { answer }
    }
}

/// The outcome of a search.
#[derive(Clone, Debug)]
pub struct Report {
    pub evidence: Evidence,
    /// How the evidence was found, or why there is none.
    pub reason: String,
}

/// What an engine offers in place of a verdict.
#[derive(Clone, Debug)]
pub enum Evidence {
    Nothing,
    /// The search ran into this limit.
    Stopped(Limit),
    Model(Box<Model>, Warrant),
    /// There is a model, but its values cannot be written down.
    Satisfiable(Warrant),
    Proof(Proof),
    /// A complete procedure found no model, in a way that no proof rule covers.
    Unsatisfiable {
        /// A sort that it took to be infinite.
        infinite: Option<Sort>,
    },
}

/// What speaks for a model, apart from its check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Warrant {
    /// Nothing: it is a guess, and no fault if it fails.
    Guess,
    /// The engine holds it to be a model, so it is a fault if it fails. That makes it an answer
    /// without a check only if the engine is a complete [`Procedure`](super::Procedure).
    Procedure,
    /// The user's word that the axioms are local.
    Claim,
}

impl Report {
    pub fn new(evidence: Evidence, reason: impl Into<String>) -> Report {
        Report { evidence, reason: reason.into() }
    }

    pub fn nothing(reason: impl Into<String>) -> Report {
        Report::new(Evidence::Nothing, reason)
    }

    pub fn model(model: Model, warrant: Warrant, reason: impl Into<String>) -> Report {
        Report::new(Evidence::Model(Box::new(model), warrant), reason)
    }

    pub fn unsatisfiable(reason: impl Into<String>) -> Report {
        Report::new(Evidence::Unsatisfiable { infinite: None }, reason)
    }
}
