//! Z3 as a parser only, to learn whether it takes a command that our own reader has refused.
//!
//! This is the one place where a solver gets a script's own text. It is never asked to check.

use super::process::Process;
use crate::backend::catalogue::Solver;
use crate::backend::context::{Context, Run};
use crate::text::read::sexpr::SExpr;

/// A Z3 that holds the declarations of a script.
pub struct Z3Parser(Process);

impl Z3Parser {
    pub fn start(context: &Context) -> Run<Z3Parser> {
        let path = context.solvers.require(Solver::Z3)?;
        Ok(Z3Parser(Process::start(Solver::Z3, path, &context.budget)?))
    }

    /// Runs `command`, which must neither read nor write a file, and tells whether Z3 took it.
    /// `None` if Z3 might see other commands in its text than we do.
    pub fn takes(&mut self, command: &SExpr) -> Run<Option<bool>> {
        let text = command.to_string();
        // To Z3, the first of these escapes a bar and the second opens a comment. After a line
        // break, an echoed text could look like the end of a reply.
        if ["\\|", "#|", "\n"].iter().any(|sign| text.contains(sign)) {
            return Ok(None);
        }
        self.accepts(&text).map(Some)
    }

    /// Whether Z3 has a command of this name, which must be a simple symbol. It is not run.
    pub fn has_command(&mut self, name: &str) -> Run<bool> {
        self.accepts(&format!("(help {name})"))
    }

    /// Opens `levels` levels, so that a `pop` has something to pop.
    pub fn push(&mut self, levels: usize) -> Run<()> {
        self.0.request(&format!("(push {levels})")).map(drop)
    }

    fn accepts(&mut self, text: &str) -> Run<bool> {
        let reply = self.0.request_leniently(text)?;
        Ok(!reply.starts_with("(error") && !reply.starts_with("unsupported"))
    }
}
