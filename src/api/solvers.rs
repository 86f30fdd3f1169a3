//! Finding and installing solvers.

use std::path::PathBuf;

use super::options::{Canceller, Options};
use crate::backend::Slice;
use crate::backend::catalogue::STARTED_AS_SOLVER;
use crate::backend::solver::{self, Solver, Solvers, qepcad};
use crate::tasks::error::Error;

impl Solver {
    /// All solvers that `lore` can drive.
    pub fn all() -> &'static [Solver] {
        &Solver::ALL
    }

    /// The path of the solver. It is looked for by its environment variable, then in `lore`'s own
    /// directory, beside the running program, and on `PATH`.
    pub fn path(self) -> Option<PathBuf> {
        Solvers::discover(None).path(self).map(PathBuf::from)
    }

    /// The version that it reports.
    pub fn version(self, options: &Options) -> Result<String, Error> {
        options.run(|context| {
            let path = self.path().ok_or_else(|| solver::SolverError::Missing(self.to_string()))?;
            Ok(solver::version(self, &path, &context.slice(Slice::Most).budget)?)
        })
    }

    /// Puts its pinned version into `lore`'s own directory, through pip, unless it is there.
    pub fn install(self) -> Result<PathBuf, Error> {
        self.install_until(&Canceller::default())
    }

    /// Like [`Solver::install`], and gives up once `canceller` is cancelled.
    pub(crate) fn install_until(self, canceller: &Canceller) -> Result<PathBuf, Error> {
        solver::install(self, &canceller.0).map_err(|error| Error::Solver(error.to_string()))
    }

    /// The home directory of `lore`, which holds the installed solvers.
    pub(crate) fn home() -> Option<PathBuf> {
        Some(Solvers::directory()?.parent()?.to_owned())
    }

    /// Whether a `lore` has started this process as one of its solvers.
    pub(crate) fn is_this_process() -> bool {
        std::env::var_os(STARTED_AS_SOLVER).is_some()
    }

    /// Fails if no solver at all is found.
    pub(crate) fn expect_some() -> Result<(), Error> {
        Solvers::discover(None).usable(&Solver::ALL).map(drop).map_err(Error::plain)
    }
}

/// The program that eliminates quantifiers of a degree above two for [`derive`](super::Problem::derive).
///
/// It is under the GPL, version 2 or later, and always runs as a separate process.
#[derive(Clone, Copy, Debug)]
pub struct Qepcad;

impl Qepcad {
    /// The path of the program. It is looked for by `LORE_QEPCAD`, and then where solvers are.
    pub fn path(self) -> Option<PathBuf> {
        qepcad::path()
    }

    /// The version that it reports.
    pub fn version(self, options: &Options) -> Result<String, Error> {
        let version =
            options.run(|context| Ok(qepcad::version(&context.slice(Slice::Most).budget)))?;
        version.map_err(|error| Error::Solver(error.to_string()))
    }

    /// Puts its pinned version into `lore`'s own directory, through pip, unless it is there.
    pub fn install(self) -> Result<PathBuf, Error> {
        self.install_until(&Canceller::default())
    }

    /// Like [`Qepcad::install`], and gives up once `canceller` is cancelled.
    pub(crate) fn install_until(self, canceller: &Canceller) -> Result<PathBuf, Error> {
        solver::install_qepcad(&canceller.0).map_err(|error| Error::Solver(error.to_string()))
    }
}
