//! The table of engines. Each row has the function of an engine, and the complete procedure that it
//! implements, if any.

use super::parts::{self, Decide};
use super::relevance;
use super::settings::{Direct, Engine, Settings};
use crate::backend::{Context, Run};
use crate::engines::{
    arithmetic, bounded, esmt, finite, induction, infinite, local, recursion, schema,
};
use crate::kernel::{Answer, DirectQuery, DirectSolver, Procedure, Report};
use crate::logic::Problem;

/// All that an engine is given.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    /// Decides a part of the problem.
    pub decide: Decide,
    pub context: &'a Context,
}

/// How an engine obtains an answer.
pub enum Row {
    /// It searches, and the kernel judges its report. Its word counts without a finished check
    /// only if it implements a complete procedure.
    Search(fn(Job) -> Run<Report>, Option<Procedure>),
    /// It has the kernel ask a solver.
    Consult(fn(Job) -> Run<Answer>),
}

pub fn row(engine: Engine) -> Row {
    use Procedure::{Esmt, FiniteExpansion, Locality, Schemata};
    use Row::{Consult, Search};
    match engine {
        Engine::Local => Search(local, Some(Locality)),
        Engine::Finite => Search(finite, Some(FiniteExpansion)),
        Engine::Esmt => Search(esmt, Some(Esmt)),
        Engine::Schema => Search(schema, Some(Schemata)),
        Engine::Infinite => Search(infinite, None),
        Engine::Arithmetic => Search(|job| arithmetic::check(job.problem, job.context), None),
        Engine::Bounded => Search(|job| bounded::check(job.problem, job.context), None),
        Engine::Recursion => Search(|job| recursion::check(job.problem, job.context), None),
        Engine::Induction => Search(|job| induction::check(job.problem, job.context), None),
        Engine::Parts => Search(parts, None),
        Engine::Direct => Consult(direct),
        Engine::Relevance => {
            Consult(|job| relevance::refute(job.problem, job.settings, job.context))
        }
        Engine::Horn => {
            Search(|_| Ok(Report::nothing("Horn clauses are solved only as a whole problem")), None)
        }
        Engine::Auto => Search(|_| Ok(Report::nothing("no engine was chosen")), None),
    }
}

fn local(Job { problem, settings, context, .. }: Job) -> Run<Report> {
    let options = local::Options { wants_proof: settings.demands.proof, ..settings.local };
    local::check(problem, options, context)
}

fn finite(Job { problem, settings, context, .. }: Job) -> Run<Report> {
    let wants_proof = settings.demands.wants_ground_proof();
    let options = finite::Options { wants_proof, ..settings.finite.clone() };
    finite::check(problem, &options, context)
}

fn esmt(Job { problem, settings, context, .. }: Job) -> Run<Report> {
    esmt::check(problem, settings.contracts, context)
}

fn schema(Job { problem, settings, context, .. }: Job) -> Run<Report> {
    schema::check(problem, settings.procedure, context)
}

fn infinite(Job { problem, settings, context, .. }: Job) -> Run<Report> {
    infinite::check(problem, &settings.infinite, context)
}

fn parts(Job { problem, settings, decide, context }: Job) -> Run<Report> {
    parts::check(problem, settings, decide, context)
}

fn direct(Job { problem, settings, context, .. }: Job) -> Run<Answer> {
    let mut solver = match settings.direct {
        Direct::Guided => DirectSolver::guided_once(&problem.pool, context),
        Direct::Plain | Direct::Elsewhere => DirectSolver::new(&problem.pool, context),
    };
    solver.consult(DirectQuery::of(problem), settings.demands, context)
}
