//! What a command is answered with.

use std::fmt;

use crate::backend::{SolverError, Stop};
use crate::kernel::Verdict;
use crate::tasks::error::Error;
use crate::text::read::{Diagnostic, Span};
use crate::text::write::one_line;

/// What a command is answered with. It displays as the protocol has it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// The command was carried out, and nothing is printed.
    Silent,
    /// The command was carried out, and `:print-success` is on.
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

impl Reply {
    pub(super) fn unsupported() -> Reply {
        Reply::Text("unsupported".into())
    }
}

/// Why a command is answered with `(error ...)`.
pub struct Refusal {
    pub message: String,
    /// The part of the command that is at fault.
    pub span: Option<Span>,
    /// The command may be valid, and beyond our reader.
    pub is_unsupported: bool,
}

impl Refusal {
    pub fn new(message: impl Into<String>) -> Refusal {
        Refusal { message: message.into(), span: None, is_unsupported: false }
    }

    pub fn at(span: Span, message: impl Into<String>) -> Refusal {
        Refusal { span: Some(span), ..Refusal::new(message) }
    }
}

impl From<Diagnostic> for Refusal {
    fn from(Diagnostic { span, message, is_unsupported, .. }: Diagnostic) -> Refusal {
        Refusal { message, span: Some(span), is_unsupported }
    }
}

impl From<SolverError> for Refusal {
    fn from(error: SolverError) -> Refusal {
        Refusal::new(error.to_string())
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal::new(error.to_string())
    }
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Refusal {
        Refusal::new(stop.to_string())
    }
}

pub type Refused<T> = Result<T, Refusal>;

/// A string literal of SMT-LIB.
pub fn string(text: &str) -> String {
    format!("\"{}\"", one_line(text).replace('"', "\"\""))
}
