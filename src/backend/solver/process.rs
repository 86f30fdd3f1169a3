//! One solver process, with one owner. It dies with its owner or its budget, whichever is first.
//!
//! rsmt2 starts the process and holds its pipes, but its own commands and parsers are not used:
//!
//! - After an error its replies lag by one, so a stale `sat` could pass for an answer. Here every
//!   request ends with an `echo`, the whole reply is read, and any error is final.
//! - It never reads standard error, which is therefore sent to `/dev/null`.
//! - It does not read while it writes. Here a request is cut into pieces that fit the pipe.
//! - Its `Drop` sleeps unless the child has already exited, so that is awaited first.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;

use crate::backend::budget::{Alarm, Budget};
use crate::backend::catalogue::Solver;
use crate::backend::children::{Child, kill_tree};
use crate::backend::context::{Run, Stop};
use crate::backend::launch::{Launched, Pages};

/// This much fits into a pipe on every supported system.
const PIECE_BYTES: usize = 16_000;
/// A solver that prints without end has failed once it reaches this, before it fills the memory.
const LONGEST_REPLY: u64 = 256 << 20;
/// The text that is echoed after each request, and marks the end of the reply.
const END: &str = "lore-end-of-reply";

/// Whether an `(error ...)` in a reply ends the use of the process.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Errors {
    Final,
    Harmless,
}

/// A running solver. It is killed when its budget ends, and when it is dropped.
pub struct Process {
    solver: Solver,
    budget: Budget,
    // Once rsmt2 reaps the child its id may be reused, so these three are dropped in this order.
    _alarm: Alarm,
    child: Child,
    pipes: BufReader<rsmt2::Solver<()>>,
    has_failed: bool,
}

impl Process {
    pub fn start(solver: Solver, path: &Path, budget: &Budget) -> Run<Process> {
        budget.check()?;
        Ok(Process::of(solver, Launched::start(solver, path, Pages::Huge)?, budget))
    }

    pub fn of(solver: Solver, Launched { child, pipes }: Launched, budget: &Budget) -> Process {
        let pid = child.0;
        let _alarm = budget.alarm(move || kill_tree(pid));
        Process { solver, budget: budget.clone(), _alarm, child, pipes, has_failed: false }
    }

    /// Kills the process when `budget` ends, for as long as the alarm is kept.
    pub fn tie_to(&self, budget: &Budget) -> Alarm {
        let pid = self.child.0;
        budget.alarm(move || kill_tree(pid))
    }

    /// Sends whole commands, one to a line, and returns all that they print.
    pub fn request(&mut self, commands: &str) -> Run<String> {
        let mut reply = String::new();
        let (mut start, mut end) = (0, 0);
        for line in commands.split_inclusive('\n') {
            if end > start && end + line.len() - start > PIECE_BYTES {
                reply += &self.exchange(&commands[start..end], Errors::Final)?;
                start = end;
            }
            end += line.len();
        }
        Ok(reply + &self.exchange(&commands[start..], Errors::Final)?)
    }

    /// Sends one command on which no answer depends. An error is part of the reply.
    pub fn request_leniently(&mut self, command: &str) -> Run<String> {
        self.exchange(command, Errors::Harmless)
    }

    fn exchange(&mut self, commands: &str, errors: Errors) -> Run<String> {
        if self.has_failed {
            return Err(self.solver.failed("it was used after an error").into());
        }
        let (pipe, request) = (self.pipes.get_mut(), format!("{commands}\n(echo \"{END}\")\n"));
        // If this fails, the reply says why.
        let _ = pipe.write_all(request.as_bytes()).and_then(|()| pipe.flush());
        let mut reply = vec![];
        let mut remaining = self.pipes.by_ref().take(LONGEST_REPLY);
        loop {
            let start = reply.len();
            let has_ended = !matches!(remaining.read_until(b'\n', &mut reply), Ok(1..));
            let line = String::from_utf8_lossy(&reply[start..]);
            if line.trim().trim_matches('"') == END {
                return Ok(String::from_utf8_lossy(&reply[..start]).into_owned());
            }
            if errors == Errors::Final && line.starts_with("(error") {
                return Err(self.fail(&line));
            }
            if has_ended {
                return Err(self.fail(match reply.len() as u64 {
                    LONGEST_REPLY.. => "its reply does not end",
                    _ => "it stopped, or could not be run",
                }));
            }
        }
    }

    /// Marks the process as failed, and returns the error. If its budget has ended, that is
    /// reported instead, since the process was then killed.
    pub fn fail(&mut self, detail: &str) -> Stop {
        self.has_failed = true;
        match self.budget.check() {
            Err(limit) => limit.into(),
            Ok(()) => self.solver.failed(detail).into(),
        }
    }
}

/// The version that the solver at `path` reports.
pub fn version(solver: Solver, path: &Path, budget: &Budget) -> Run<String> {
    let mut process = Process::start(solver, path, budget)?;
    let reply = process.request("(get-info :version)")?;
    let version = reply.split('"').nth(1).map(str::to_owned);
    version.ok_or_else(|| process.fail("it does not tell its version"))
}
