//! What all kinds of verification share: a system, and a way to decide its problems.

use std::sync::Arc;

use super::obligations::premises;
use crate::backend::{Context, Slice, SolverError, Warning};
use crate::engines::portfolio::{self, Engine, Settings};
use crate::kernel::{Answer, Demands, QuickRefutation, Refuter, Verdict};
use crate::logic::{Features, Pool, Problem, Role, System, Transition};
use crate::tasks::error::{Error, refuse};
use crate::text::write::Control;

/// A system with its background, and the settings under which its problems are decided.
#[derive(Clone)]
pub struct Verifier<'a> {
    pub background: &'a Problem,
    pub system: &'a System,
    pub context: &'a Context,
    pub settings: Settings,
}

/// An incremental solver that tries a series of problems before the engines do. Most of them are
/// unsatisfiable, and it shows that in less time than an engine takes to start.
pub(super) struct LiveSolver<'p>(Option<Refuter<'p>>);

impl<'a> Verifier<'a> {
    /// A verifier for the system of `background`. It warns of the statements that it will ignore.
    pub fn new(
        background: &'a Problem,
        settings: Settings,
        context: &'a Context,
    ) -> Result<Self, Error> {
        let verifier = Verifier::silent(background, settings, context)?;
        if !verifier.system.side_questions.is_empty() {
            context.monitor.warn(Warning::SideQuestions(verifier.system.side_questions.clone()));
        }
        for goal in background.assertions.iter().filter(|assertion| assertion.role == Role::Goal) {
            context.monitor.warn(Warning::IgnoredGoal(goal.label.clone()));
        }
        Ok(verifier)
    }

    /// The same without the warnings, for a question beside the main one.
    pub fn silent(
        background: &'a Problem,
        settings: Settings,
        context: &'a Context,
    ) -> Result<Self, Error> {
        let Some(system) = &background.system else {
            let check = Control::Check;
            return refuse(format!(
                "the file has no `system` block; {check} decides plain problems"
            ));
        };
        if settings.engine == Engine::Horn {
            let (check, infer) = (Control::Check, Control::Infer);
            return refuse(format!("the horn engine is for {check}; for a system, use {infer}"));
        }
        let demands = Demands { model: true, ..settings.demands };
        Ok(Verifier { background, system, context, settings: Settings { demands, ..settings } })
    }

    /// The same verifier with another budget.
    pub fn under(&self, context: &'a Context) -> Verifier<'a> {
        Verifier { context, ..self.clone() }
    }

    pub(super) fn may_use_any_engine(&self) -> bool {
        self.settings.engine == Engine::Auto
    }

    /// A solver for problems about `transitions`.
    pub(super) fn live_solver<'p>(
        &self,
        pool: &'p Arc<Pool>,
        transitions: &[Transition],
    ) -> LiveSolver<'p> {
        let facts = transitions.iter().flat_map(|transition| &transition.axioms);
        let facts = facts.chain(&self.system.invariants).map(|fact| fact.formula);
        let features = Features::of(pool, facts.chain(self.background.formulas()));
        let limit = self.context.budget.time_for(match features.integers || features.reals {
            true => Slice::Glance,
            false => Slice::Short,
        });
        let context = self.context.optional();
        LiveSolver(self.may_use_any_engine().then(|| Refuter::new(pool, limit, &context)))
    }

    /// The answer, with a model if there is one.
    pub fn check(&self, problem: &Problem) -> Result<Answer, SolverError> {
        Ok(portfolio::check(&problem.fork(), &self.settings, self.context)?.0)
    }

    /// `answer` to `problem` with a ground proof, if the settings call for one. Each `unsat` that a
    /// result rests on must pass through here.
    pub fn grounded(&self, problem: &Problem, answer: Answer) -> Result<Answer, SolverError> {
        portfolio::grounded(problem, answer, self.settings.demands, self.context)
    }

    /// Warns of each set of premises that is contradictory, since it would prove anything.
    pub fn warn_of_vacuity(&self) {
        let settings = Settings { demands: Demands::default(), ..self.settings.clone() };
        let is_void = |(problem, _): &(Problem, _), context: &Context| {
            let context = context.optional().slice(Slice::Long);
            let check = |()| portfolio::check(&problem.fork(), &settings, &context);
            let answer = context.budget.check().map(check);
            matches!(answer, Ok(Ok((answer, _))) if answer.verdict() == Verdict::Unsat)
        };
        let premises = premises(self.background, self.system, &self.context.budget);
        self.context.in_order(&premises, is_void, |(_, warning), is_void| {
            if is_void {
                self.context.monitor.warn(warning.clone());
            }
        });
    }
}

/// The scopes and the fixed values to which `answer`, about the system of `background`, is limited.
pub fn bound_of(background: &Problem, answer: &Answer) -> Option<String> {
    let values = background.system.iter().flat_map(|system| system.fixed_values.clone());
    let values = values.filter(|_| answer.verdict() == Verdict::Unsat);
    let parts = answer.bound().map(ToString::to_string).into_iter().chain(values);
    parts.reduce(|earlier, part| format!("{earlier}, {part}"))
}

impl LiveSolver<'_> {
    /// Returns `unsat`, if the solver shows that quickly. After its first undecided query the
    /// solver is dropped, and all further problems go to the engines.
    pub fn refute(&mut self, problem: &Problem) -> Option<Answer> {
        match self.0.as_mut()?.refute(problem) {
            Ok(QuickRefutation::Refuted(answer)) => return Some(answer),
            Ok(QuickRefutation::MayBeSatisfiable) => {}
            // The engines meet a limit or a failing solver again, and report it.
            Ok(QuickRefutation::Undecided) | Err(_) => self.0 = None,
        }
        None
    }
}
