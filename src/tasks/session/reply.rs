//! What a command is answered with.

use std::fmt;

use crate::backend::solver::SolverError;
use crate::kernel::Verdict;
use crate::text::read::Diagnostic;
use crate::text::write::one_line;

/// What a command is answered with. It displays as the protocol has it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// The command was carried out, and nothing is printed.
    Silent,
    /// The same under `:print-success`.
    Success,
    /// The answer to a check.
    Verdict(Verdict),
    /// Any other response.
    Text(String),
    /// The command was refused, and has changed nothing.
    Error(String),
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Reply::Silent => Ok(()),
            Reply::Success => writeln!(f, "success"),
            Reply::Verdict(verdict) => writeln!(f, "{verdict}"),
            Reply::Text(text) => writeln!(f, "{text}"),
            Reply::Error(why) => writeln!(f, "(error {})", string(why)),
        }
    }
}

/// The text of an `(error ...)`.
pub struct Refusal(pub String);

impl From<Diagnostic> for Refusal {
    fn from(diagnostic: Diagnostic) -> Refusal {
        Refusal(diagnostic.message)
    }
}

impl From<SolverError> for Refusal {
    fn from(error: SolverError) -> Refusal {
        Refusal(error.to_string())
    }
}

pub type Response = Result<Reply, Refusal>;

/// A string literal of SMT-LIB.
pub fn string(text: &str) -> String {
    format!("\"{}\"", one_line(text).replace('"', "\"\""))
}
