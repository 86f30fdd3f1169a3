//! What both kinds of verification share: a system, and a way to decide its problems.

use super::obligations::premises;
use crate::backend::context::Context;
use crate::backend::monitor::Warning;
use crate::backend::solver::SolverError;
use crate::backend::{limits, parallel};
use crate::engines::portfolio::{self, Engine, Settings};
use crate::kernel::{Answer, Demands, Verdict};
use crate::logic::{Problem, System};
use crate::tasks::failure::{Failure, refuse};

/// A system with its background, and the settings under which its problems are decided.
pub struct Verifier<'a> {
    pub(super) background: &'a Problem,
    pub(super) system: &'a System,
    pub(super) context: &'a Context,
    settings: Settings,
}

impl<'a> Verifier<'a> {
    pub fn new(
        background: &'a Problem,
        settings: Settings,
        context: &'a Context,
    ) -> Result<Self, Failure> {
        let Some(system) = &background.system else {
            return refuse("the file has no `system` block; `lore check` decides plain problems");
        };
        if !system.side_questions.is_empty() {
            context.monitor.warn(Warning::SideQuestions(system.side_questions.clone()));
        }
        let demands = Demands { model: true, ..settings.demands };
        Ok(Verifier { background, system, context, settings: Settings { demands, ..settings } })
    }

    pub(super) fn may_use_any_engine(&self) -> bool {
        self.settings.engine == Engine::Auto
    }

    /// The answer, with a model if there is one.
    pub(super) fn check(&self, problem: &Problem) -> Result<Answer, SolverError> {
        Ok(portfolio::check(&problem.fork(), &self.settings, self.context)?.0)
    }

    /// Contradictory premises prove anything, so the user hears of them.
    pub(super) fn warn_of_vacuity(&self) {
        let settings = Settings { demands: Demands::default(), ..self.settings.clone() };
        let is_void = |(problem, _): &(Problem, _)| {
            let answer =
                portfolio::check(&problem.fork(), &settings, &self.context.slice(limits::VACUITY));
            answer.is_ok_and(|(answer, _)| answer.verdict() == Verdict::Unsat)
        };
        let premises = premises(self.background, self.system);
        parallel::in_order(&premises, parallel::cores(), is_void, |(_, warning), is_void| {
            if is_void {
                self.context.monitor.warn(warning.clone());
            }
        });
    }
}
