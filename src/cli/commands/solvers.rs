//! `lore solvers`.

use serde::Serialize;

use crate::api::{Error, Options, Qepcad, Solver, columns};
use crate::cli::output;
use crate::cli::shutdown::{ALL_RUNS, with_temporary_files};
use crate::cli::status::{CommandResult, Status};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Option<Action>,
    /// Print one JSON object per solver
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Put pinned versions of Z3, Yices, cvc5 and QEPCAD into a directory of the user's own
    Install,
}

#[derive(Serialize)]
struct SolverJson {
    solver: String,
    version: Option<String>,
    path: Option<String>,
}

/// Installs all that has a wheel. Only Z3 is needed, so the failure of another is a warning.
fn install() -> Result<(), Error> {
    let install = |solver: Solver| with_temporary_files(|| solver.install_until(&ALL_RUNS));
    install(Solver::Z3)?;
    for solver in [Solver::Yices, Solver::Cvc5] {
        if let Err(error) = install(solver) {
            output::note(&format!("warning: carrying on without {solver}, since {error}"));
        }
    }
    if let Err(error) = with_temporary_files(|| Qepcad.install_until(&ALL_RUNS)) {
        output::note(&format!(
            "warning: QEPCAD is missing, so `derive` eliminates only up to degree two; {error}"
        ));
    }
    Ok(())
}

pub fn run(arguments: &Arguments) -> CommandResult {
    if let Some(Action::Install) = arguments.action {
        install()?;
    }
    let options = Options::default().cancelled_by(&ALL_RUNS);
    let found = Solver::all().iter().map(|solver| SolverJson {
        solver: solver.to_string(),
        version: solver.version(&options).ok(),
        path: solver.path().map(|path| path.display().to_string()),
    });
    let found = found.chain([SolverJson {
        solver: "QEPCAD".into(),
        version: Qepcad.version(&options).ok(),
        path: Qepcad.path().map(|path| path.display().to_string()),
    }]);
    if arguments.json {
        found.for_each(|solver| output::print_json(&solver));
    } else {
        let row = |SolverJson { solver, version, path }| match path {
            Some(path) => vec![solver, version.unwrap_or("does not run".into()), path],
            None => vec![solver, "not found".into()],
        };
        output::print(&columns(&Vec::from_iter(found.map(row))));
    }
    Solver::expect_some().map(|()| Status::Answered)
}
