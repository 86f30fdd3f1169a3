//! Horn clauses: our inference, Z3's Spacer and the engines race, and the kernel judges them all.

use itertools::Itertools;

use super::infer;
use crate::backend::race::racing;
use crate::backend::solver::trust::Tactic;
use crate::backend::{Context, Outcome, Run, Slice, SolverError, SolverSession, Stop};
use crate::engines::portfolio::{self, Arbiter, Engine, Entrant, Settings};
use crate::kernel::{Answer, Author, Demands, Judge, Report, Warrant, check_model};
use crate::logic::{HornClause, Problem, Sort};

type Attempt = Result<(Answer, Engine), SolverError>;

/// Whether `problem` consists of Horn clauses, and its predicates may need invariants.
pub fn is_suited(problem: &Problem) -> bool {
    let pool = &problem.pool;
    let is_step = |clause: &HornClause| {
        !clause.locals.is_empty() && !clause.body.is_empty() && clause.head.is_some()
    };
    let is_predicate = |&symbol: &_| pool.symbol(symbol).result == Sort::BOOL;
    problem.schema_parameter.is_none()
        && pool.symbols_in(problem.formulas()).iter().all(is_predicate)
        && !problem.is_finite()
        && !problem.is_second_order()
        && HornClause::all_of(&problem.fork()).is_some_and(|clauses| clauses.iter().any(is_step))
}

/// The first verdict. A `sat` without a model waits a while for one with a model.
pub fn check(problem: &Problem, settings: &Settings, context: &Context) -> Attempt {
    let settings =
        &Settings { demands: Demands { model: true, ..settings.demands }, ..settings.clone() };
    let time = |slice| context.budget.time_for(slice);
    let own = |search: fn(&Problem, &Judge, &Context) -> Run<Answer>, context: &Context| {
        let (problem, demands) = (problem.fork(), settings.demands);
        let answer = portfolio::search_for_answer(context, move |context| {
            search(&problem, &Judge::new(&problem, demands, context), context)
        });
        Ok((answer?, Engine::Horn))
    };
    let engines = |context: &Context| portfolio::check(&problem.fork(), settings, context);
    racing(&context.divided_among(2), |race| {
        race.start(|context| own(inference, context));
        race.start(|context| own(tuned_spacer, context));
        race.start_after(time(Slice::Most), |context| own(plain_spacer, context));
        if settings.engine == Engine::Auto {
            race.start(|context| engines(&context.optional().slice(Slice::Glance)));
            race.start_after(time(Slice::Most), engines);
        }
        let (mut open, mut arbiter) = (vec![], Arbiter::new(settings.demands, context));
        while let Some(attempt) = race.next_within(arbiter.patience()) {
            let (answer, engine) = attempt?;
            if Arbiter::is_conclusive(&answer) {
                if let Some(winner) = arbiter.offer(answer.about(problem), Entrant::Of(engine)) {
                    return Ok(winner);
                }
            } else if engine == Engine::Horn {
                open.push(answer.reason);
                race.hurry();
            }
        }
        let mut unknown = Answer::unknown(open.into_iter().unique().sorted().join("; "));
        unknown.limit = context.budget.check().err();
        Ok(arbiter.into_held().unwrap_or((unknown, Engine::Horn)))
    })
}

/// The `answer` that a query is unreachable, if its model needs no choice of unspecified values.
///
/// Z3 lets a rule take any such value, so one choice that avoids the query is not enough.
pub fn whatever_is_unspecified(
    problem: &Problem,
    answer: Answer,
    context: &Context,
) -> Run<Answer> {
    if let Some(mut model) = answer.model().cloned() {
        model.fallbacks.clear();
        let problem = Problem { pool: model.pool.clone(), ..problem.clone() };
        if check_model(&problem, &model, context)?.is_ok() {
            return Ok(answer);
        }
    }
    Ok(Answer::unknown("whether the query is reached may depend on an unspecified value"))
}

fn inference(problem: &Problem, judge: &Judge, context: &Context) -> Run<Answer> {
    let report = match HornClause::all_of(problem) {
        Some(clauses) => infer::solve_clauses(problem, &clauses, context)?,
        None => Report::nothing("the assertions are not Horn clauses"),
    };
    judge.judge(Author::heuristic("horn"), report)
}

/// Spacer with quantified lemmas, after a glance without them. Those options are experimental: they
/// can crash Z3, or fill the memory on a problem that it otherwise solves at once.
fn tuned_spacer(problem: &Problem, judge: &Judge, context: &Context) -> Run<Answer> {
    let glance = |context: &Context| plain_spacer(problem, judge, context);
    if let Some(answer) = context.optional().attempt(Slice::Glance, glance)?
        && Arbiter::is_conclusive(&answer)
    {
        return Ok(answer);
    }
    match spacer(Tactic::QuantifiedHorn, problem, judge, context) {
        Err(Stop::Solver(error)) => Ok(Answer::unknown(format!("with quantified lemmas, {error}"))),
        answer => answer,
    }
}

fn plain_spacer(problem: &Problem, judge: &Judge, context: &Context) -> Run<Answer> {
    spacer(Tactic::Horn, problem, judge, context)
}

/// What Spacer says here is only a hint: its model is checked, and the kernel refutes by itself.
fn spacer(tactic: Tactic, problem: &Problem, judge: &Judge, context: &Context) -> Run<Answer> {
    let mut session = SolverSession::new(&problem.pool, context);
    session.assert_all(problem.formulas());
    let model = match session.check_horn_clauses(tactic)? {
        Outcome::Sat => session.total_model(problem)?,
        Outcome::Unsat => return judge.refute_horn_clauses(),
        Outcome::Unknown => None,
    };
    let report = model.map(|model| Report::model(model, Warrant::Guess, "Spacer found invariants"));
    judge.judge(
        Author::heuristic("horn"),
        report.unwrap_or_else(|| Report::nothing("Spacer found no model")),
    )
}
