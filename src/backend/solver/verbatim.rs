//! SMT-LIB commands that go to a solver as the user wrote them.
//!
//! Only commands about declarations, assertions and answers pass, so an input cannot make the
//! solver touch a file. Each is written anew on one line, so none can hide another.

use itertools::Itertools;

use super::process::Process;
use super::trust::Vocabulary;
use crate::backend::budget::Budget;
use crate::backend::catalogue::{Solver, SolverError};
use crate::backend::context::{Context, Run};
use crate::logic::recurse;
use crate::text::read::Diagnostic;
use crate::text::read::sexpr::{self, Kind, SExpr};

/// A command of the user's script, to be passed on unread.
#[derive(Clone, Debug)]
pub struct Command {
    pub purpose: Purpose,
    line: String,
}

/// Whether a command changes a solver's state, asks for a verdict, or asks about the last one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// It changes the declarations or assertions.
    Change,
    Check,
    /// It asks about the last answer.
    Inspect,
}

impl Command {
    /// `None` for a command that is not passed on.
    pub fn of(command: &SExpr) -> Result<Option<Command>, Diagnostic> {
        let Some((name, _)) = command.form() else {
            return Err(command.expected("a command", "a command looks like (assert ...)"));
        };
        let purpose = match name {
            "check-sat" | "check-sat-assuming" | "check-sat-using" => Purpose::Check,
            "get-value" | "get-model" | "get-unsat-core" | "get-unsat-assumptions" => {
                Purpose::Inspect
            }
            "assert" | "push" | "pop" | "reset" | "reset-assertions" | "set-logic" => {
                Purpose::Change
            }
            _ if name.starts_with("declare-") || name.starts_with("define-") => Purpose::Change,
            "set-info" | "set-option" | "echo" | "eval" | "simplify" | "exit" => return Ok(None),
            _ if name.starts_with("get-") => return Ok(None),
            _ => return Err(Diagnostic::new(command.span, format!("unknown command `{name}`"))),
        };
        let mut line = String::new();
        match name {
            // The tactic may be one that is not trusted.
            "check-sat-using" => line += "(check-sat)",
            _ => write(command, &mut line)?,
        }
        Ok(Some(Command { purpose, line }))
    }

    /// The changes and checks of a script, up to its `exit`.
    pub fn all_of(script: &str) -> Result<Vec<Command>, Diagnostic> {
        let mut commands = vec![];
        for command in sexpr::parse(script) {
            let command = command?;
            if matches!(command.form(), Some(("exit", _))) {
                break;
            }
            commands.extend(
                Command::of(&command)?.filter(|command| command.purpose != Purpose::Inspect),
            );
        }
        Ok(commands)
    }
}

fn write(expression: &SExpr, out: &mut String) -> Result<(), Diagnostic> {
    match &expression.kind {
        Kind::Word(word) | Kind::Keyword(word) => out.push_str(word),
        // Solvers disagree on where such a name ends.
        Kind::Quoted(name) if name.contains(['\\', '\n', '\r']) => {
            let message = "a name with a backslash or a line break cannot go to a solver unread";
            return Err(Diagnostic::new(expression.span, message).hint("rename it"));
        }
        Kind::Quoted(name) => out.push_str(&format!("|{name}|")),
        Kind::Text(text) => {
            out.push_str(&format!("\"{}\"", text.replace('\n', "\\u{a}").replace('\r', "\\u{d}")))
        }
        Kind::List(items) => {
            out.push('(');
            for item in items {
                recurse(|| write(item, out))?;
                out.push(' ');
            }
            out.push(')');
        }
    }
    Ok(())
}

/// A solver that reads every theory.
pub struct Relay {
    process: Process,
    vocabulary: Vocabulary,
}

impl Relay {
    /// Starts a solver and sends it `options` and the changes among `history`.
    pub fn open(options: &str, history: &[Command], context: &Context) -> Run<Relay> {
        let solver = context.solvers.usable(&[Solver::Z3, Solver::Cvc5])?[0];
        let missing = || SolverError::Missing(solver.to_string());
        let path = context.solvers.path(solver).ok_or_else(missing)?;
        let mut process = Process::start(solver, path, &context.budget)?;
        context.monitor.count("solver processes", 1);
        let changes = history.iter().filter(|command| command.purpose == Purpose::Change);
        process
            .request(&format!("{options}\n{}", changes.map(|command| &command.line).join("\n")))?;
        let mut relay = Relay { process, vocabulary: Vocabulary::default() };
        history.iter().for_each(|command| relay.note(command));
        Ok(relay)
    }

    fn note(&mut self, command: &Command) {
        if command.purpose != Purpose::Inspect {
            sexpr::parse(&command.line).flatten().for_each(|command| self.vocabulary.add(&command));
        }
    }

    /// What has been sent, which decides whether a result counts.
    pub fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    /// The reply to `command`. The relay is of no use after an error or the end of `budget`.
    pub fn send(&mut self, command: &Command, budget: &Budget) -> Run<String> {
        self.note(command);
        let _alarm = self.process.tie_to(budget);
        let reply = self.process.request(&command.line);
        budget.check()?;
        let reply = reply?.trim().to_owned();
        match (command.purpose, reply.as_str()) {
            (Purpose::Check, "sat" | "unsat" | "unknown")
            | (Purpose::Change | Purpose::Inspect, _) => Ok(reply),
            _ => Err(self.process.fail(&format!("it answered `{reply}`"))),
        }
    }
}

/// Each check among `commands`, with those before it.
pub fn questions(commands: &[Command]) -> impl Iterator<Item = (&Command, &[Command])> {
    let checks = commands.iter().positions(|command| command.purpose == Purpose::Check);
    checks.map(|position| (&commands[position], &commands[..position]))
}
