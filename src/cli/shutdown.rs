//! How the process ends early, without leaving a solver or a temporary file behind.

use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex};
use std::time::Duration;

use nix::sys::signal::{SigSet, Signal};

use crate::api::{Canceller, kill_all_children};

/// This variable holds the id of the parent process, if `lore` is to end when that does.
pub const PARENT: &str = "LORE_PARENT";
const PARENT_POLL: Duration = Duration::from_millis(200);

/// Every run is under this canceller, so cancelling it kills every solver.
pub static ALL_RUNS: LazyLock<Canceller> = LazyLock::new(Canceller::default);
static HAS_BEGUN: AtomicBool = AtomicBool::new(false);
/// This lock is held while temporary files exist.
static TEMPORARY_FILES: Mutex<()> = Mutex::new(());

/// Makes SIGINT, SIGTERM and SIGHUP end the solvers first, and then the process in the usual way.
/// One that was ignored at the start, as SIGHUP is under `nohup`, stays ignored.
///
/// This must run before any thread starts, because threads inherit the blocked signals.
pub fn prepare() {
    let (ignored, handled): (Vec<Signal>, Vec<Signal>) =
        [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP].into_iter().partition(is_ignored);
    // Z3 and Yices catch SIGINT even if it is ignored, but they leave it blocked. With SIGXFSZ
    // blocked, a file beyond `ulimit -f` is an ordinary error, and its temporary file is removed.
    let _ = SigSet::from_iter(ignored.into_iter().chain([Signal::SIGXFSZ])).thread_block();

    let handled = handled.into_iter().map(|signal| signal as i32);
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(handled) {
        std::thread::spawn(move || signals.forever().for_each(end_by));
    }
    if let Some(parent) = std::env::var(PARENT).ok().and_then(|id| id.parse::<u32>().ok()) {
        std::thread::spawn(move || {
            while std::os::unix::process::parent_id() == parent {
                std::thread::sleep(PARENT_POLL);
            }
            end_by(Signal::SIGHUP as i32);
        });
    }
}

/// Linux lists the ignored signals as a mask. Elsewhere, a shell shows whether it survives one.
fn is_ignored(&signal: &Signal) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(mask) => (mask >> (signal as i32 - 1)) & 1 == 1,
        None => {
            let script = format!("kill -{} $$", signal as i32);
            Command::new("/bin/sh").args(["-c", &script]).status().is_ok_and(|end| end.success())
        }
    }
}

fn end_by(signal: i32) {
    begin();
    let _none_left = TEMPORARY_FILES.lock();
    let _ = signal_hook::low_level::emulate_default_handler(signal);
}

/// Kills the solvers and silences all further output. The caller must then end the process.
pub fn begin() {
    HAS_BEGUN.store(true, Ordering::SeqCst);
    ALL_RUNS.cancel();
}

/// Like [`begin`], for a thread that panics, and so may hold the lock that cancelling needs.
pub fn begin_in_panic() {
    HAS_BEGUN.store(true, Ordering::SeqCst);
    kill_all_children();
}

/// Never returns once the shutdown has begun, so that cancelled work is not reported as a result.
pub fn block_if_begun() {
    while HAS_BEGUN.load(Ordering::SeqCst) {
        std::thread::park();
    }
}

/// Kills the solvers before a normal exit. If a signal has arrived, it ends the process instead.
pub fn finish() {
    ALL_RUNS.cancel();
    block_if_begun();
}

/// Runs `work`, and makes a signal wait until it has returned and so removed its temporary files.
/// It must print nothing, and must return soon once [`ALL_RUNS`] is cancelled.
pub fn with_temporary_files<T>(work: impl FnOnce() -> T) -> T {
    let _in_use = TEMPORARY_FILES.lock();
    work()
}
