//! Finding and installing solvers.

use std::path::PathBuf;

use super::options::{Canceller, Options};
use crate::backend::catalogue::STARTED_AS_SOLVER;
use crate::backend::slice::Slice;
use crate::backend::solver::{self, Solver, Solvers, qepcad};
use crate::tasks::error::Error;

impl Solver {
    /// All that `lore` can drive.
    pub fn all() -> &'static [Solver] {
        &Solver::ALL
    }

    /// Where it is: by its environment variable, in `lore`'s own directory, or on `PATH`.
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

    /// The directory that `lore` keeps its own things in.
    pub(crate) fn home() -> Option<PathBuf> {
        Some(Solvers::directory()?.parent()?.to_owned())
    }

    /// Whether a `lore` has started this process as one of its solvers.
    pub(crate) fn is_this_process() -> bool {
        std::env::var_os(STARTED_AS_SOLVER).is_some()
    }

    /// The error for a machine that has none.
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
    /// Where it is: by `LORE_QEPCAD`, in `lore`'s own directory, or on `PATH`.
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
