//! Answers, and what they rest on.

use std::fmt;

use crate::backend::context::{Run, Stop};
use crate::backend::solver::SolverError;
use crate::logic::Model;

/// Whether a problem has a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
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

#[derive(Clone, Debug)]
pub struct Answer {
    pub verdict: Verdict,
    /// The evidence for the verdict, or why there is none.
    pub reason: String,
    /// What the verdict is limited to, such as the sizes of sorts.
    pub bound: Option<String>,
    pub model: Option<Model>,
    /// After `unsat` and on request: the assertions and instances that were used.
    pub core: Option<Core>,
}

#[derive(Clone, Debug, Default)]
pub struct Core {
    pub assertions: Vec<String>,
    /// The label of an axiom, and an instance of it.
    pub instances: Vec<(String, String)>,
}

impl Answer {
    fn new(verdict: Verdict, reason: String, model: Option<Model>) -> Answer {
        Answer { verdict, reason, model, bound: None, core: None }
    }

    pub fn sat(reason: impl Into<String>, model: Option<Model>) -> Answer {
        Answer::new(Verdict::Sat, reason.into(), model)
    }

    pub fn unsat(reason: impl Into<String>) -> Answer {
        Answer::new(Verdict::Unsat, reason.into(), None)
    }

    pub fn unknown(reason: impl Into<String>) -> Answer {
        Answer::new(Verdict::Unknown, reason.into(), None)
    }

    /// A limit is an `unknown`; a failed solver is never an answer.
    pub fn from_run(run: Run<Answer>) -> Result<Answer, SolverError> {
        match run {
            Ok(answer) => Ok(answer),
            Err(Stop::Limit(limit)) => Ok(Answer::unknown(limit.to_string())),
            Err(Stop::Solver(error)) => Err(error),
        }
    }
}
