//! The programs that run on our behalf. None outlives us, even if we get no chance to end them.
//!
//! A shell, the *watchdog*, reads the list of their process ids from a pipe. The system closes that
//! pipe however we end, and the watchdog then kills the processes on the last list, with their
//! descendants. It runs only while the list is not empty.

use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use itertools::Itertools;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};

const WATCHDOG: &str = r#"
trap '' HUP INT QUIT TERM
while read -r line; do pids=$line; done
end() {
    kill -STOP "$1"
    for list in /proc/"$1"/task/*/children; do
        children=
        read -r children < "$list"
        for child in $children; do end "$child"; done
    done
    kill -KILL "$1"
}
for pid in $pids; do end "$pid"; done
"#;

/// The children that are running, and the watchdog that knows of them.
struct Registry {
    pids: Vec<Pid>,
    watchdog: Option<std::process::Child>,
}

static REGISTRY: Mutex<Registry> = Mutex::new(Registry { pids: vec![], watchdog: None });

fn registry() -> MutexGuard<'static, Registry> {
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Registry {
    /// Sends the list to the watchdog. All else works without one, so a failure is no error.
    fn publish(&mut self) {
        if self.pids.is_empty() {
            if let Some(mut watchdog) = self.watchdog.take() {
                let _ = watchdog.kill().and_then(|()| watchdog.wait());
            }
            return;
        }
        if self.watchdog.is_none() {
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", WATCHDOG]).stdin(Stdio::piped());
            self.watchdog = shell.stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok();
        }
        let line = self.pids.iter().map(|pid| pid.as_raw_nonzero()).join(" ") + "\n";
        if let Some(pipe) = self.watchdog.as_mut().and_then(|watchdog| watchdog.stdin.as_mut()) {
            let _ = pipe.write_all(line.as_bytes());
        }
    }
}

/// A child on the watchdog's list. Dropping this kills the process, but does not reap it. Its id
/// cannot be given to another process until its owner has done that.
pub struct Child(pub Pid);

impl Child {
    pub fn adopt(pid: Pid) -> Child {
        let mut registry = registry();
        registry.pids.push(pid);
        registry.publish();
        Child(pid)
    }

    /// Waits until the process has ended, without reaping it.
    pub fn await_exit(&self) {
        let _ = waitid(WaitId::Pid(self.0), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT);
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        kill_tree(self.0);
        let mut registry = registry();
        registry.pids.retain(|&pid| pid != self.0);
        registry.publish();
        drop(registry);
        self.await_exit();
    }
}

/// The children of a process. Linux lists them for each thread, and other systems not at all.
fn children_of(pid: Pid) -> Vec<Pid> {
    let threads = std::fs::read_dir(format!("/proc/{}/task", pid.as_raw_nonzero()));
    let list = |thread: std::fs::DirEntry| std::fs::read_to_string(thread.path().join("children"));
    let lists = threads.into_iter().flatten().flatten().flat_map(list).join(" ");
    lists.split_whitespace().filter_map(|child| Pid::from_raw(child.parse().ok()?)).collect()
}

/// Kills a process and its descendants. Each is stopped first, so that it starts no further one.
pub fn kill_tree(pid: Pid) {
    let _ = kill_process(pid, Signal::STOP);
    children_of(pid).into_iter().for_each(kill_tree);
    let _ = kill_process(pid, Signal::KILL);
}

/// Kills every child at once. Unlike the end of a budget, this is safe inside a panic.
pub fn kill_all() {
    registry().pids.iter().copied().for_each(kill_tree);
}

/// The bytes of memory that this process and all its solvers hold, where the system tells.
pub fn resident_bytes() -> Option<u64> {
    let resident = |pid: Pid| {
        let status = std::fs::read_to_string(format!("/proc/{}/status", pid.as_raw_nonzero()));
        let status = status.ok()?;
        let kilobytes = status.split_once("VmRSS:")?.1.split_whitespace().next()?;
        Some(kilobytes.parse::<u64>().ok()? << 10)
    };
    let (mut pending, mut bytes) = (registry().pids.clone(), resident(rustix::process::getpid())?);
    while let Some(pid) = pending.pop() {
        bytes += resident(pid).unwrap_or(0);
        pending.extend(children_of(pid));
    }
    Some(bytes)
}
