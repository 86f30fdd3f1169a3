//! Finds solvers. Each is looked for by its environment variable, then in our own directory, in the
//! folder of this program, and on `PATH`.

use std::env;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::error::SolverError;
use super::kind::Solver;

/// This variable is set for every solver. A `lore` that sees it was mistaken for Z3 by another `lore`,
/// and must stop, or the two would start each other without end.
pub const STARTED_AS_SOLVER: &str = "LORE_STARTED_AS_SOLVER";

/// The solvers that a run may use.
#[derive(Clone, Debug, Default)]
pub struct Solvers {
    found: Vec<(Solver, PathBuf)>,
    /// The one solver that the user asked for.
    pub chosen: Option<Solver>,
}

impl Solvers {
    pub fn discover(chosen: Option<Solver>) -> Solvers {
        let locate = |solver: Solver| {
            Some((solver, Solvers::locate(solver.executable(), &solver.variable())?))
        };
        Solvers { found: Solver::ALL.into_iter().filter_map(locate).collect(), chosen }
    }

    /// Finds a program. A path in `variable` is taken unchecked, so that a wrong one leads to an error
    /// and not silently to another solver.
    pub fn locate(executable: &str, variable: &str) -> Option<PathBuf> {
        let named = path_in(variable);
        let own = || which::which(Solvers::directory()?.join(executable)).ok();
        // pip puts the solvers beside us. For those that are not plain programs, our wheel has a
        // launcher called `lore-NAME`.
        let beside = || {
            let own = env::current_exe().ok()?.canonicalize().ok()?;
            let mut names = [format!("lore-{executable}"), executable.to_owned()].into_iter();
            names.find_map(|name| which::which(own.with_file_name(name)).ok())
        };
        let on_path = || which::which_all_global(executable).ok()?.find(|path| !is_lore(path));
        let real = |path: Option<PathBuf>| path.filter(|path| !is_lore(path));
        real(named).or_else(|| real(own())).or_else(|| real(beside())).or_else(on_path)
    }

    /// The per-user directory that `lore solvers install` fills.
    pub fn directory() -> Option<PathBuf> {
        let data =
            || path_in("XDG_DATA_HOME").or_else(|| Some(env::home_dir()?.join(".local/share")));
        Some(path_in("LORE_HOME").or_else(|| Some(data()?.join("lore")))?.join("solvers"))
    }

    pub fn path(&self, solver: Solver) -> Option<&Path> {
        self.found.iter().find(|(found, _)| *found == solver).map(|(_, path)| path.as_path())
    }

    /// Like [`Solvers::path`], where a missing solver is an error.
    pub fn require(&self, solver: Solver) -> Result<&Path, SolverError> {
        self.path(solver).ok_or_else(|| SolverError::Missing(solver.to_string()))
    }

    /// Whether `solver` is there, and the user has chosen no other.
    pub fn offers(&self, solver: Solver) -> bool {
        self.usable(&[solver]).is_ok_and(|usable| usable == [solver])
    }

    /// Those of `candidates` that were found, in order. If the user chose a solver, only that counts.
    pub fn usable(&self, candidates: &[Solver]) -> Result<Vec<Solver>, SolverError> {
        let wanted = self.chosen.as_ref().map_or(candidates, std::slice::from_ref);
        let usable: Vec<Solver> =
            wanted.iter().copied().filter(|&solver| self.path(solver).is_some()).collect();
        match wanted {
            _ if !usable.is_empty() => Ok(usable),
            [only] => Err(SolverError::Missing(only.to_string())),
            _ => Err(SolverError::Missing("a solver for this problem".into())),
        }
    }
}

/// The path that an environment variable holds, unless it is unset or empty.
fn path_in(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Whether `path` is a link to a `lore`, or this very program under another name.
fn is_lore(path: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    let own = env::current_exe().ok().and_then(|own| identity(&own));
    let is_this = own.is_some() && own == identity(path);
    is_this || path.canonicalize().is_ok_and(|target| target.ends_with("lore"))
}
