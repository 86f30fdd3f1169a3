//! What an engine is asked for, and what it hands to the kernel. Nothing in a report has been
//! checked yet.

use super::answer::Answer;
use crate::backend::Limit;
use crate::logic::{Model, Proof, Sort};

/// The least evidence with which an answer counts. The order is from the weakest demand to the
/// strictest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certification {
    #[default]
    None,
    /// It must rest on a model or a proof.
    Basic,
    /// A proof must also be ground, and two different solvers must have confirmed its lemmas.
    Strict,
}

impl Certification {
    /// What the value of the SMT-LIB option `:certify` asks for.
    pub fn of_option(value: Option<&str>) -> Certification {
        match value {
            Some("strict") => Certification::Strict,
            Some("true") => Certification::Basic,
            _ => Certification::None,
        }
    }
}

/// What the user asks of an answer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demands {
    /// The user wants to see the model of a `sat`.
    pub model: bool,
    /// A solver's `sat` is to have its model checked, if that is quickly done. A series of checks
    /// cannot afford that.
    pub cheap_model: bool,
    /// The user wants to see the proof of an `unsat`.
    pub proof: bool,
    /// The user wants to know which assertions an `unsat` uses.
    pub core: bool,
    /// A check may use all the remaining time, even if the answer would stand without it.
    pub is_patient: bool,
    pub certification: Certification,
    /// The user vouches that the axioms are local.
    pub assumes_locality: bool,
}

impl Demands {
    /// Whether an answer needs a model or a proof.
    pub fn certifies(self) -> bool {
        self.certification != Certification::None
    }

    pub fn is_strict(self) -> bool {
        self.certification == Certification::Strict
    }

    /// Whether a proof is worth the search for its ground form.
    pub fn wants_ground_proof(self) -> bool {
        self.certifies() || self.proof
    }

    /// `answer` if its evidence is good enough for the user, and `unknown` otherwise.
    pub(super) fn admit(self, answer: Answer) -> Answer {
        if self.certifies() { answer.certified() } else { answer }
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
    /// The engine has given up, or the problem is outside its fragment.
    Nothing,
    /// The problem has nothing that the engine works on, as the user knows without being told.
    Irrelevant,
    /// The search ran into this limit.
    Stopped(Limit),
    /// A model that is still to be checked.
    Model(Box<Model>, Warrant),
    /// There is a model, but its values cannot be written down.
    Satisfiable(Warrant),
    /// A refutation that is still to be replayed.
    Proof(Proof),
    /// A complete procedure found no model, in a way that no proof rule covers.
    Unsatisfiable {
        /// A sort that the procedure took to be infinite. There may be a model in which it is
        /// finite.
        infinite: Option<Sort>,
    },
}

/// The reason, other than its check, to believe that a model exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Warrant {
    /// There is none. The model is a guess, and it is no fault of the engine if it fails.
    Guess,
    /// The engine holds it to be a model, so it is a fault if it fails. That makes it an answer
    /// without a check only if the engine is a complete [`Procedure`](super::Procedure).
    Procedure,
    /// The user has vouched that the axioms are local.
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
