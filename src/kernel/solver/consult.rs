//! Asks a solver about the original problem.
//!
//! The kernel does this itself, so that no engine stands between the assertions and the solver's
//! word.

use std::sync::Arc;

use super::live::{AssertionStack, Content, DirectQuery};
use crate::backend::{
    Context, Inspector, Limit, Mode, Outcome, Run, Slice, SolverSession, Stop, Warning,
};
use crate::kernel::answer::{Answer, EvidenceKind, Grounds, Replay, Verdict};
use crate::kernel::evidence::Demands;
use crate::kernel::models::{Rejection, check_solvers_model};

use crate::backend::solver::trust::{SolverClaim, Tactic};
use crate::logic::{HornClause, Model, Pool, Problem, Proof, Set, SolverOptions, Term};
use crate::text::write::show;

/// A solver that is given the assertions of one problem after another, as they stand.
pub struct DirectSolver<'p> {
    stack: AssertionStack<'p>,
    /// If this is set, the solver is *guided*: it gets the script's patterns, its logic and these
    /// options, as the user's own solver would.
    options: Option<SolverOptions>,
    mode: Option<Mode>,
    /// The literals that the last query assumed, one for each tracked assertion or assumption.
    literals: Vec<Term>,
    /// For each of those, the index of its assertion in [`DirectQuery::whole`].
    indices: Vec<usize>,
    /// What the solver said to the last query, whether or not that counts as an answer.
    pub outcome: Option<Outcome>,
}

impl<'p> DirectSolver<'p> {
    /// Lets the solvers that suit a problem race on it. They are ended with the budget of
    /// `context`.
    pub fn new(pool: &'p Arc<Pool>, context: &Context) -> Self {
        let stack = AssertionStack::new(SolverSession::new(pool, context));
        DirectSolver {
            stack,
            options: None,
            mode: None,
            literals: vec![],
            indices: vec![],
            outcome: None,
        }
    }

    /// A guided solver for a series of queries, which can also give cores.
    pub fn guided(pool: &'p Arc<Pool>, context: &Context) -> Self {
        let stack = AssertionStack::new(SolverSession::new(pool, context).with_cores());
        DirectSolver {
            stack,
            options: Some(SolverOptions::default()),
            ..DirectSolver::new(pool, context)
        }
    }

    /// A guided solver for one query. It gives no core, which lets it simplify more.
    pub fn guided_once(pool: &'p Arc<Pool>, context: &Context) -> Self {
        DirectSolver { options: Some(SolverOptions::default()), ..DirectSolver::new(pool, context) }
    }

    /// For one query to a solver in `mode`. Its `sat` counts only with a checked model.
    pub fn in_mode(pool: &'p Arc<Pool>, mode: Mode, context: &Context) -> Self {
        let stack = AssertionStack::new(SolverSession::new(pool, context).in_mode(mode));
        let options = mode.is_guided().then(SolverOptions::default);
        DirectSolver { stack, options, mode: Some(mode), ..DirectSolver::new(pool, context) }
    }

    /// Starts the process now, so that it is ready when the first query comes.
    pub fn warm_up(&mut self) {
        self.stack.session.warm_up();
    }

    /// Sets the options of a guided solver.
    pub fn set_options(&mut self, options: SolverOptions) {
        self.options = self.options.is_some().then_some(options);
    }

    /// Lets `ask` put questions about the last outcome, such as for values. It cannot assert
    /// anything.
    pub fn inspect<T>(
        &mut self,
        context: &Context,
        ask: impl FnOnce(&mut Inspector<'_, 'p>) -> Run<T>,
    ) -> Run<T> {
        self.stack.session.within(&context.budget, |session| ask(&mut session.inspector()))
    }

    /// After `unsat`, the indices of the tracked assertions and of the assumptions that are not in
    /// the core.
    pub fn unused(&mut self, context: &Context) -> Run<Set<usize>> {
        let core = Set::from_iter(self.stack.session.within(&context.budget, SolverSession::core)?);
        let literals = self.indices.iter().zip(&self.literals);
        Ok(literals
            .filter(|(_, literal)| !core.contains(*literal))
            .map(|(&index, _)| index)
            .collect())
    }

    /// Brings the solver up to date with `query`, and turns its reply into an answer.
    pub fn consult(
        &mut self,
        query: DirectQuery,
        demands: Demands,
        context: &Context,
    ) -> Run<Answer> {
        self.outcome = None;
        let literals = self.stack.synchronise(query);
        let Content { features, needs_engine } = self.stack.content;
        let Some(literals) = literals.filter(|_| !needs_engine && query.problem.bound().is_none())
        else {
            return Ok(Answer::unknown(
                "a solver takes no scopes, closures or quantified functions",
            ));
        };
        let indices = query.tracked.iter().copied().chain(query.problem.assertions.len()..);
        (self.indices, self.literals) = (indices.take(literals.len()).collect(), literals);

        if self.mode.is_some_and(|mode| !mode.reads(features)) {
            return Ok(Answer::unknown("the solver cannot read the problem"));
        }
        let session = &mut self.stack.session;
        let outcome = match &self.options {
            None => session.check_assuming(&self.literals)?,
            Some(options) => {
                let guidance = query.problem.guidance.as_ref();
                session.guide(guidance.and_then(|guidance| guidance.logic.as_deref()), options);
                let Some(solver) = session.guided_solver(features)? else {
                    return Ok(Answer::unknown("the solver cannot read the problem"));
                };
                session.check_on(solver, &self.literals, &context.budget)?
            }
        };
        let objection = session.objection();
        self.outcome = Some(if objection.is_some() { Outcome::Unsat } else { outcome });

        Ok(demands.admit(match (outcome, objection) {
            (Outcome::Sat, _) => self.satisfied(query, demands, context)?,
            (Outcome::Unsat, _) => Answer { mode: self.mode, ..query.refuted(&self.stack.session) },
            (Outcome::Unknown, Some(unlisted)) => Answer::unknown(unlisted.to_string()),
            (Outcome::Unknown, None) => Answer::unknown("the solver gave up"),
        }))
    }

    /// The answer after the solver has said `sat`. If the problem is on the allow-list, the
    /// solver's word is enough, unless its model is checked and fails. Otherwise its model must
    /// pass the check.
    fn satisfied(
        &mut self,
        query: DirectQuery,
        demands: Demands,
        context: &Context,
    ) -> Run<Answer> {
        let session = &self.stack.session;
        let distrust = match (session.unlisted(SolverClaim::Sat), self.mode) {
            (Some(unlisted), _) => Some(unlisted.to_string()),
            (None, Some(_)) => {
                Some("the solver says sat, which is not trusted in this mode".into())
            }
            (None, None) => None,
        };
        let reason = format!("the assertions have a model, {}", session.on_its_word());
        let on_word = query.answer(Grounds::Unchecked(Verdict::Sat, EvidenceKind::Solver), reason);
        let is_wanted = distrust.is_some() || demands.model || demands.certifies();
        if !is_wanted && !demands.cheap_model {
            return Ok(on_word);
        }
        let context =
            &if is_wanted { context.clone() } else { context.optional().slice(Slice::Glance) };
        Ok(match (self.checked_model(&query.whole(), demands, context)?, distrust) {
            (Ok(model), _) => query.answer(
                Grounds::Model(Box::new(model)),
                "a solver's model passed a check against the original assertions",
            ),
            (Err(Rejection::Undecided(_)), None) => on_word,
            (Err(Rejection::Undecided(why)), Some(distrust)) => {
                Answer::unknown(format!("{distrust}, and its model was not checked: {why}"))
            }
            (Err(Rejection::Fails(flaw)), Some(distrust)) => {
                Answer::unknown(format!("{distrust}, and in its model {flaw}"))
            }
            (Err(Rejection::Fails(flaw)), None) => {
                let cause = format!("in the solver's model, {flaw}");
                let answer = Answer::unknown(format!("the evidence failed its check: {cause}"));
                context.monitor.warn(Warning::Fault { culprit: "the direct engine".into(), cause });
                answer
            }
        })
    }

    /// Reads the solver's model, and checks it against `problem`.
    fn checked_model(
        &mut self,
        problem: &Problem,
        demands: Demands,
        context: &Context,
    ) -> Run<Result<Model, Rejection>> {
        let time = (!demands.is_patient && !demands.certifies())
            .then(|| context.budget.time_for(Slice::Long));
        let checked = self.inspect(context, |solver| solver.model(problem)).and_then(|model| {
            let unread = || Ok(Err(Rejection::Undecided("it could not be read".into())));
            model.map_or_else(unread, |model| {
                check_solvers_model(problem, &model, &context.share(time))
            })
        });
        match checked {
            Err(Stop::Limit(limit @ Limit::Time)) => {
                Ok(Err(Rejection::Undecided(limit.to_string())))
            }
            checked => checked,
        }
    }
}

impl DirectSolver<'_> {
    /// `unsat`, if the solver refutes the assertions of `problem` that have these `indices`.
    pub fn refute_some(
        mut self,
        problem: &Problem,
        indices: &[usize],
        context: &Context,
    ) -> Run<Answer> {
        let part = problem.keeping(indices);
        if self.consult(DirectQuery::of(&part), Demands::default(), context)?.verdict()
            != Verdict::Unsat
        {
            return Ok(Answer::unknown("the solver found no refutation"));
        }
        let proof = Proof::in_one_step(&problem.pool, indices.iter().copied());
        let (used, all) = (indices.len(), part.assertions.len());
        let word = self.stack.session.on_its_word();
        let reason = format!("{used} of {all} assertions are refuted as they stand, {word}");
        let answer = DirectQuery::of(problem).answer(Grounds::Proof(proof, Replay::None), reason);
        Ok(Answer { mode: self.mode, ..answer })
    }
}

/// Spacer's refutation of a problem that consists of Horn clauses.
///
/// Spacer chooses an unspecified value anew in each step, so it gets only the steps that use none.
pub fn refute_horn_clauses(problem: &Problem, context: &Context) -> Run<Answer> {
    let Some(clauses) = HornClause::all_of(problem).filter(|_| !problem.is_finite()) else {
        return Ok(Answer::unknown("the assertions are not Horn clauses"));
    };
    let (pool, mut session) = (&problem.pool, SolverSession::new(&problem.pool, context));
    let mut parts = pool.subterms(problem.formulas()).into_iter();
    let partial = parts.find(|&part| pool.may_be_unspecified(part) != Term::FALSE);
    match partial {
        Some(_) => session.assert_all(clauses.iter().map(|clause| clause.where_specified(pool))),
        None => session.assert_all(problem.formulas()),
    }
    let outcome = session.check_horn_clauses(Tactic::Horn)?;
    if let Some(unlisted) = session.objection() {
        return Ok(Answer::unknown(unlisted.to_string()));
    }
    Ok(match (outcome, partial) {
        (Outcome::Unsat, _) => DirectQuery::of(problem).refuted(&session),
        (_, None) => Answer::unknown("Spacer found no refutation"),
        (_, Some(term)) => Answer::unknown(format!(
            "Spacer found no refutation that is free of unspecified values, as `{:.80}` may have one",
            show(pool, term)
        )),
    })
}
