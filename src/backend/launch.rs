//! Starts a solver's process, when it is needed or ahead of that.
//!
//! The child of rsmt2 is private, so a shell reports the process id before it becomes the solver.
//! It then waits for a line, so that no solver runs which the watchdog has not heard of.

use std::fmt;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rsmt2::SmtConf;
use rustix::process::Pid;

use super::catalogue::{STARTED_AS_SOLVER, Solver, SolverError, Solvers};
use super::children::Child;
use super::resources::explain_failed_start;

/// Z3 spends half of its start on page faults, unless glibc asks for huge pages. A user's own
/// setting stays, even an empty one.
const HUGE_PAGES: &str = r#"GLIBC_TUNABLES="${GLIBC_TUNABLES-glibc.malloc.hugetlb=1}""#;

/// The size of the pages that Z3 asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pages {
    /// They mostly shorten its start by 10 ms. In a virtual machine they can also delay it by 50 ms.
    Huge,
    Usual,
}

/// A solver that has been told nothing yet. Dropping it kills it.
pub struct Launched {
    // Once rsmt2 reaps the child its id may be reused, so these are dropped in this order.
    pub child: Child,
    pub pipes: BufReader<rsmt2::Solver<()>>,
}

impl Launched {
    pub fn start(solver: Solver, path: &Path, pages: Pages) -> Result<Launched, SolverError> {
        if path.components().count() > 1 && !path.exists() {
            return Err(solver.failed(format!("there is no file {}", path.display())));
        }
        let arguments: &[&str] = match solver {
            Solver::Z3 => &["-in", "-smt2"],
            Solver::Yices => &["--incremental"],
            Solver::Cvc5 => &["--quiet", "--incremental", "--lang=smt2"],
            Solver::MathSat => &[],
        };
        // rsmt2 adds no arguments and sends no commands of its own to what it takes for Yices.
        let mut configuration = SmtConf::yices_2("/bin/sh");
        let pages = if solver == Solver::Z3 && pages == Pages::Huge { HUGE_PAGES } else { "" };
        let script = format!(
            "echo $$; read -r _ || exit; export {STARTED_AS_SOLVER}=1 {pages}; exec \"$@\" 2>/dev/null"
        );
        let launcher = ["-c", &script, "sh", &path.to_string_lossy()];
        for &word in launcher.iter().chain(arguments) {
            configuration.option(word);
        }
        let started = configuration.spawn(()).map_err(|error| {
            let cause = std::error::Error::source(&error).and_then(|cause| cause.downcast_ref());
            let cause = cause.map_or_else(|| error.to_string(), explain_failed_start);
            solver.failed(format!("it could not be started: {cause}"))
        })?;

        let mut pipes = BufReader::with_capacity(1 << 16, started);
        let mut line = String::new();
        let pid =
            pipes.read_line(&mut line).ok().and_then(|_| Pid::from_raw(line.trim().parse().ok()?));
        let child = Child::adopt(pid.ok_or_else(|| solver.failed("it could not be started"))?);
        let input = pipes.get_mut();
        if let Err(error) = input.write_all(b"\n").and_then(|()| input.flush()) {
            drop(child);
            return Err(solver.failed(error.to_string()));
        }
        if let Some(directory) = std::env::var_os("LORE_TRANSCRIPTS") {
            let name = format!("{}-{}.smt2", child.0.as_raw_nonzero(), solver.executable());
            let saving = pipes.get_mut().path_tee(Path::new(&directory).join(name));
            if saving.is_err() {
                drop(child);
                return Err(solver.failed("its transcript cannot be saved in LORE_TRANSCRIPTS"));
            }
        }
        Ok(Launched { child, pipes })
    }
}

/// A Z3 that is started early, and goes to the first session that needs one. Starting it takes
/// about as long as reading an easy problem, so the two are done at once. All clones share the
/// process.
#[derive(Clone, Default)]
pub struct Standby(Arc<Mutex<Option<Launched>>>);

impl Standby {
    /// Starts Z3, if it may be used. A failure is ignored here, since the query that needs Z3
    /// reports it.
    pub fn of(solvers: &Solvers, pages: Pages) -> Standby {
        let path = solvers.path(Solver::Z3).filter(|_| solvers.offers(Solver::Z3));
        let launched = path.and_then(|path| Launched::start(Solver::Z3, path, pages).ok());
        Standby(Arc::new(Mutex::new(launched)))
    }

    fn lock(&self) -> MutexGuard<'_, Option<Launched>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take(&self, solver: Solver) -> Option<Launched> {
        self.lock().take_if(|_| solver == Solver::Z3)
    }
}

impl fmt::Debug for Standby {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Standby").field(&self.lock().is_some()).finish()
    }
}
