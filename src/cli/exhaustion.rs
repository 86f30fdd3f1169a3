//! What the user is told when the system has no descriptor, process, thread or memory left.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::panic::PanicHookInfo;
use std::process::Command;
use std::sync::Once;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::SIGABRT;

use super::status::Status;
use super::{output, shutdown};
use crate::api::{address_space_limit, on_shortage};

/// The standard library and `stacker` report a lack of threads or of stack only by panics with
/// these words.
const SYMPTOMS: [&str; 3] =
    ["failed to spawn thread", "alternative stack", "failed to allocate stack"];

/// Arranges for each kind of shortage to be reported. This must run first, since it may start the
/// program anew.
pub fn prepare() {
    if address_space_limit().is_some() {
        restart_with_one_arena();
        // After "memory allocation of N bytes failed" Rust aborts. The watchdog ends the solvers.
        let (status, always) = (Status::SolverFailed.code().into(), AtomicBool::new(true).into());
        let _ = signal_hook::flag::register_conditional_shutdown(SIGABRT, status, always);
    }
    on_shortage(|cause| {
        static WARNING: Once = Once::new();
        WARNING
            .call_once(|| output::note(&format!("warning: {cause}, so a process was not started")));
    });
    let report_bug = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        exit_if_exhausted(panic);
        report_bug(panic);
    }));
}

/// By default glibc reserves 64 MB of addresses for the heap of each thread, which uses up a limited
/// address space with hardly any data. It reads the setting against that only when a program starts.
fn restart_with_one_arena() {
    const ARENAS: &str = "MALLOC_ARENA_MAX";
    let mut words = std::env::args_os();
    if std::env::var_os(ARENAS).is_none()
        && let (Ok(program), Some(name)) = (std::env::current_exe(), words.next())
    {
        let _ = Command::new(program).arg0(name).args(words).env(ARENAS, "1").exec();
    }
}

fn exit_if_exhausted(panic: &PanicHookInfo) {
    let message = panic.to_string();
    if !SYMPTOMS.iter().any(|symptom| message.contains(symptom)) {
        return;
    }
    // The lock is never released, so that only one thread reports.
    let mut stderr = std::io::stderr().lock();
    shutdown::begin_in_panic();
    let cause = match address_space_limit() {
        Some(limit) => format!("out of memory or threads; {limit}"),
        None => "there are too many processes and threads (ulimit -u), or too little memory".into(),
    };
    let _ = writeln!(stderr, "error: cannot go on: {cause}");
    std::process::exit(Status::SolverFailed.code().into());
}
