//! Runs a program other than a solver to its end.

use std::io::{self, Read};
use std::process::{Command, Output};

use rustix::process::Pid;

use super::budget::Budget;
use super::children::{Child, kill_tree};
use super::resources::explain_failed_start;

/// Runs `command`, and kills it with its descendants if the budget or this process ends first.
///
/// At most one of its two outputs may be a pipe, since they are read one after the other.
pub fn run(command: &mut Command, budget: &Budget) -> io::Result<Output> {
    let mut process =
        command.spawn().map_err(|error| io::Error::other(explain_failed_start(&error)))?;
    let pid = Pid::from_child(&process);
    let (child, alarm) = (Child::adopt(pid), budget.alarm(move || kill_tree(pid)));
    let (stdout, stderr) = (contents(process.stdout.take()), contents(process.stderr.take()));
    // Once the process is reaped its id may be reused, so nothing may kill that id afterwards.
    child.await_exit();
    drop((alarm, child));
    Ok(Output { status: process.wait()?, stdout: stdout?, stderr: stderr? })
}

fn contents(pipe: Option<impl Read>) -> io::Result<Vec<u8>> {
    let mut bytes = vec![];
    pipe.map(|mut pipe| pipe.read_to_end(&mut bytes)).transpose()?;
    Ok(bytes)
}
