//! Words for the limits that the system puts on a process, such as those that `ulimit` sets.

use std::io;

use rustix::io::Errno;
use rustix::process::{Resource, getrlimit};

/// Says how far the address space is limited, if it is. Children inherit that limit.
pub fn address_space_limit() -> Option<String> {
    let megabytes = getrlimit(Resource::As).current? >> 20;
    Some(format!("the address space is limited to {megabytes} MB (ulimit -v)"))
}

/// Why a program could not be started, with the name of the limit if one was reached.
pub fn explain_failed_start(error: &io::Error) -> String {
    match Errno::from_io_error(error) {
        Some(Errno::MFILE | Errno::NFILE) => "there are too many open files (ulimit -n)".into(),
        Some(Errno::AGAIN) => "there are too many processes (ulimit -u)".into(),
        _ => error.to_string(),
    }
}
