//! Runs QEPCAD, once for each question, and tells its ways to fail apart.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};

use itertools::Itertools;
use rustix::process::Pid;

use super::notation;
use crate::backend::budget::{Budget, Limit};
use crate::backend::catalogue::Solvers;
use crate::backend::children::{Child, kill_tree};
use crate::backend::context::Context;
use crate::logic::{Comparison, Pool, Set, Term};
use crate::text::write::{Control, one_line};

/// The sizes of QEPCAD's heap, which cannot grow. Clearing it takes most of the time of a small
/// question, so the large one is for a second try.
const CELLS: [usize; 2] = [4_000_000, 100_000_000];
/// A program that prints without end is killed once it reaches this, before it fills the memory.
const LONGEST_OUTPUT: u64 = 16 << 20;

/// Why QEPCAD has no result.
#[derive(Clone, Debug, thiserror::Error)]
pub enum QepcadError {
    #[error("it needs QEPCAD, which was not found; {} sets it up", Control::InstallQepcad)]
    Missing,
    #[error("QEPCAD cannot be started as `{}`: {cause}", one_line(&.path.to_string_lossy()))]
    Unstartable { path: PathBuf, cause: String },
    #[error("QEPCAD ran out of its {0} cells; fix some parameters with {fix}", fix = Control::FixedValue)]
    OutOfCells(usize),
    #[error("QEPCAD crashed ({0})")]
    Crashed(String),
    #[error("`{}` does not answer as QEPCAD does", one_line(&.0.to_string_lossy()))]
    Unintelligible(PathBuf),
    #[error(transparent)]
    Limit(#[from] Limit),
}

pub fn path() -> Option<PathBuf> {
    Solvers::locate("qepcad", "LORE_QEPCAD")
}

pub fn version(budget: &Budget) -> Result<String, QepcadError> {
    let output = run(&["-v"], "", budget)?;
    let version = output.text.split_once("Version B ").and_then(|(_, rest)| rest.split_once(','));
    version.map(|(version, _)| version.to_owned()).ok_or_else(|| output.failure())
}

/// A formula that under `assumptions` holds exactly if some values of `hidden` satisfy all of
/// `comparisons`. Every atom of their polynomials counts as a real variable.
pub fn eliminate(
    pool: &Pool,
    comparisons: &[Comparison],
    hidden: &[Term],
    assumptions: Term,
    context: &Context,
) -> Result<Term, QepcadError> {
    let atoms = comparisons.iter().flat_map(|comparison| comparison.polynomial.atoms());
    let mut variables: Set<Term> = atoms.filter(|atom| !hidden.contains(atom)).collect();
    let facts = pool.conjuncts(assumptions).into_iter();
    let facts = facts.filter_map(|fact| Comparison::of(pool, fact)).filter(|fact| {
        let polynomial = &fact.polynomial;
        polynomial.as_constant().is_none() && polynomial.atoms().all(|x| variables.contains(&x))
    });
    let (facts, free) = (facts.collect_vec(), variables.len());
    variables.extend(hidden);

    let names = (0..variables.len()).map(|index| format!("x{index}")).join(",");
    let prefix: String = (free..variables.len()).map(|index| format!("(E x{index})")).collect();
    let body = notation::write(comparisons, &variables);
    let mut question = format!("[lore]\n({names})\n{free}\n{prefix}{body}.\n");
    if !facts.is_empty() {
        question += &format!("assume {}\n", notation::write(&facts, &variables));
    }
    question += "finish\n";

    context.monitor.count("questions to QEPCAD", 1);
    for cells in CELLS {
        let output = run(&["-noecho", &format!("+N{cells}")], &question, &context.budget)?;
        if !output.text.contains("Too few cells reclaimed") {
            let answer = output.text.split_once("An equivalent quantifier-free formula:");
            let answer = answer.and_then(|(_, rest)| rest.split_once("====="));
            let formula = answer.and_then(|(text, _)| notation::read(pool, text, &variables));
            return formula.ok_or_else(|| output.failure());
        }
    }
    Err(QepcadError::OutOfCells(CELLS[CELLS.len() - 1]))
}

struct Output {
    path: PathBuf,
    text: String,
    status: Option<ExitStatus>,
}

impl Output {
    fn failure(&self) -> QepcadError {
        let reason =
            self.text.lines().find_map(|line| line.strip_prefix("Reason for the failure:"));
        match (reason, self.status) {
            (Some(reason), _) => QepcadError::Crashed(format!("{:.200}", one_line(reason.trim()))),
            (None, Some(status)) if !status.success() => QepcadError::Crashed(status.to_string()),
            _ => QepcadError::Unintelligible(self.path.clone()),
        }
    }
}

fn run(arguments: &[&str], input: &str, budget: &Budget) -> Result<Output, QepcadError> {
    let path = path().ok_or(QepcadError::Missing)?;
    let mut command = Command::new(&path);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = match command.spawn() {
        Ok(child) => child,
        Err(error) => return Err(QepcadError::Unstartable { path, cause: error.to_string() }),
    };
    let pid = Pid::from_child(&child);
    let (adopted, alarm) = (Child::adopt(pid), budget.alarm(move || kill_tree(pid)));
    let mut bytes = vec![];
    if let (Some(mut stdin), Some(stdout)) = (child.stdin.take(), child.stdout.take()) {
        std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input.as_bytes()));
            let _ = stdout.take(LONGEST_OUTPUT).read_to_end(&mut bytes);
            if bytes.len() as u64 == LONGEST_OUTPUT {
                kill_tree(pid);
            }
        });
    }
    // Once the child is reaped its id may be reused, so nothing may kill that id afterwards.
    adopted.await_exit();
    drop((alarm, adopted));
    let status = child.wait().ok();
    budget.check()?;
    Ok(Output { path, text: String::from_utf8_lossy(&bytes).into_owned(), status })
}
