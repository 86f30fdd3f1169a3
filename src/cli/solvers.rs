//! `lore solvers`.

use std::time::Duration;

use itertools::Itertools;
use serde_json::json;

use super::{Outcome, Status, output};
use crate::backend::budget::Budget;
use crate::backend::solver::{self, Solver, Solvers};
use crate::text::write::columns;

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
    /// Put pinned versions of Z3 and Yices into a directory of the user's own
    Install,
}

pub fn run(arguments: &Arguments, whole: &Budget) -> Outcome {
    if let Some(Action::Install) = arguments.action {
        solver::install(Solver::Z3)?;
        if let Err(error) = solver::install(Solver::Yices) {
            output::note(&format!("warning: carrying on with Z3 alone, since {error}"));
        }
    }
    let solvers = Solvers::discover(None);
    let budget = whole.share(Some(Duration::from_secs(10)));
    let found = Solver::ALL.map(|solver| {
        (
            solver,
            solvers.path(solver).map(|path| (solver.version(path, &budget).ok(), path.display())),
        )
    });
    if arguments.json {
        for (solver, place) in &found {
            let (version, path) =
                place.as_ref().map(|(version, path)| (version, path.to_string())).unzip();
            output::print_json(
                &json!({ "solver": solver.to_string(), "version": version, "path": path }),
            );
        }
    } else {
        let row = |(solver, place): &(Solver, Option<(Option<String>, _)>)| match place {
            Some((version, path)) => vec![
                solver.to_string(),
                version.clone().unwrap_or("does not run".into()),
                format!("{path}"),
            ],
            None => vec![solver.to_string(), "not found".into()],
        };
        output::print(&columns(&found.iter().map(row).collect_vec()));
    }
    solvers.usable(&Solver::ALL)?;
    Ok(Status::Answered)
}
