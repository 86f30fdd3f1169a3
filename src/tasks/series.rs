//! The questions of one script, decided by a solver that keeps their common assertions.
//!
//! A run of the portfolio costs as much as its problem is long. So a script that adds one assertion
//! before each of its checks would take quadratic time, where a live solver takes linear time.

use std::sync::Arc;

use super::check::{self, Question};
use super::error::Error;
use crate::backend::race::racing;
use crate::backend::{Context, Slice};
use crate::engines::portfolio::{Engine, Settings, grounded};
use crate::kernel::{Answer, DirectQuery, DirectSolver, Verdict};
use crate::logic::{self, Pool, Problem};

self_cell::self_cell!(
    /// A solver that lives as long as the terms of a script do.
    pub struct LiveSolver {
        owner: Arc<Pool>,
        #[not_covariant]
        dependent: DirectSolver,
    }
);

impl LiveSolver {
    /// A solver for the problems that have the same pool as `problem`.
    pub fn over(problem: &Problem, context: &Context) -> LiveSolver {
        LiveSolver::new(problem.pool.clone(), |pool| DirectSolver::guided(pool, context))
    }

    /// Like [`check::decide`], but this solver starts first. The next question may differ from this
    /// one from any of the `boundaries` on, which are indices of assertions.
    pub fn decide(
        &mut self,
        question: &Question,
        boundaries: &[usize],
        settings: Settings,
        context: &Context,
    ) -> Result<(Answer, Engine), Error> {
        let problem = &question.problem;
        if let Err(limit) = context.budget.check() {
            return Ok((Answer::stopped(limit), settings.engine));
        }
        let is_plain = |guidance: &&logic::Guidance| {
            problem.question == logic::Question::Satisfy
                && guidance.logic.as_deref() != Some("HORN")
        };
        let takes_any_engine = settings.engine == Engine::Auto && !settings.is_specific();
        let Some(guidance) =
            problem.guidance.as_ref().filter(is_plain).filter(|_| takes_any_engine)
        else {
            return check::decide(question, settings, context);
        };
        if !Arc::ptr_eq(self.borrow_owner(), &problem.pool) {
            *self = LiveSolver::over(problem, context);
        }
        let (query, demands) = (
            DirectQuery { boundaries, ..DirectQuery::of(problem) },
            check::with_options_of(problem, settings.demands),
        );
        let ends_the_race = |context: &Context| {
            let decided = check::decide(question, settings, context);
            context.budget.cancel();
            decided
        };
        racing(context, |race| {
            race.start_after(context.budget.time_for(Slice::Wait), ends_the_race);
            let own = self.with_dependent_mut(|_, solver| {
                solver.set_options(guidance.options.clone());
                solver.consult(query, demands, &race.context)
            });
            let has_model = |answer: &Answer| answer.model().is_some() || !demands.model;
            match own {
                Ok(answer) if answer.verdict() == Verdict::Unsat => {
                    race.context.budget.cancel();
                    Ok((grounded(problem, answer, demands, context)?, Engine::Direct))
                }
                Ok(answer) if answer.verdict() == Verdict::Sat && has_model(&answer) => {
                    Ok((answer, Engine::Direct))
                }
                _ => {
                    race.hurry();
                    race.next().unwrap_or_else(|| {
                        Ok((Answer::unknown("no engine has answered"), Engine::Auto))
                    })
                }
            }
        })
    }
}
