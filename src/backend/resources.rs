//! Messages about the limits that the system puts on a process, such as those that `ulimit` sets.

use std::io;
use std::sync::OnceLock;

use rustix::io::Errno;
use rustix::process::{Resource, getrlimit};

/// Says how far the address space is limited, if it is. Children inherit that limit.
pub fn address_space_limit() -> Option<String> {
    let megabytes = getrlimit(Resource::As).current? >> 20;
    Some(format!("the address space is limited to {megabytes} MB (ulimit -v)"))
}

static ON_SHORTAGE: OnceLock<fn(&str)> = OnceLock::new();

/// Has `report` called with the cause whenever a limit of the system keeps a program from starting.
/// The error itself may never be seen, because a race goes on when one of its entrants fails.
pub fn on_shortage(report: fn(&str)) {
    ON_SHORTAGE.get_or_init(|| report);
}

/// Why a program could not be started, with the name of the limit if one was reached.
pub fn explain_failed_start(error: &io::Error) -> String {
    let cause = match Errno::from_io_error(error) {
        Some(Errno::MFILE | Errno::NFILE) => "there are too many open files (ulimit -n)",
        Some(Errno::AGAIN) => "there are too many processes (ulimit -u)",
        _ => return error.to_string(),
    };
    ON_SHORTAGE.get().inspect(|report| report(cause));
    cause.to_owned()
}
