//! One entrant on one problem, with the kernel's judgement of what it finds.

use super::parts::Decide;
use super::schedule::Entrant;
use super::settings::{Engine, Settings};
use super::table::{Job, Row, row};
use crate::backend::{Context, Mode, Quality, Run, SolverError};
use crate::engines::shared::replayable;
use crate::kernel::{Answer, Author, DirectQuery, DirectSolver, Evidence, Judge, Verdict};
use crate::logic::Problem;

pub fn run_alone(
    entrant: Entrant,
    problem: Problem,
    settings: Settings,
    decide: Decide,
    context: &Context,
) -> Result<Answer, SolverError> {
    search_for_answer(context, move |context| {
        let job = Job { problem: &problem, settings: &settings, decide, context };
        match entrant {
            Entrant::Of(engine) => run_engine(engine, job),
            Entrant::Solver(mode) => run_solver(mode, job),
        }
    })
}

/// Runs `search` on a thread of its own, and again for as long as it gives up for want of time.
pub fn search_for_answer(
    context: &Context,
    search: impl Fn(&Context) -> Run<Answer> + Send + 'static,
) -> Result<Answer, SolverError> {
    let rate = |result: &Run<Answer>| match result {
        Ok(answer) if answer.verdict() == Verdict::Unknown && answer.limit.is_none() => {
            Quality::Nothing
        }
        _ => Quality::Final,
    };
    Answer::from_run(context.detached(move |context| context.persist(search, rate)))
}

fn run_engine(engine: Engine, job: Job) -> Run<Answer> {
    if !matches!(engine, Engine::Finite | Engine::Direct) && job.problem.is_finite() {
        return Ok(Answer::unknown("scopes, closures and finite integers need the finite engine"));
    }
    match row(engine) {
        Row::Consult(consult) => consult(job),
        Row::Search(search, procedure) => {
            let judge = Judge::new(job.problem, job.settings.demands, job.context);
            let mut report = search(job)?;
            if let Evidence::Proof(proof) = report.evidence {
                report.evidence = Evidence::Proof(replayable(
                    job.problem,
                    proof,
                    job.settings.demands,
                    job.context,
                ));
            }
            judge.judge(Author { name: &engine.to_string(), procedure }, report)
        }
    }
}

fn run_solver(mode: Mode, Job { problem, settings, context, .. }: Job) -> Run<Answer> {
    let mut solver = DirectSolver::in_mode(&problem.pool, mode, context);
    let mut answer = solver.consult(DirectQuery::of(problem), settings.demands, context)?;
    answer.reason += &format!(" ({mode})");
    Ok(answer)
}
