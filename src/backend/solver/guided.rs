//! A guided session, which stands in for a user's own solver. It has one process and no rival, and
//! passes on the user's logic, options and patterns.

use super::link::{Entry, Guide, Link, Outcome, Setup, Strategy};
use super::session::SolverSession;
use super::trust::{self, Construct};
use crate::backend::budget::Budget;
use crate::backend::catalogue::Solver;
use crate::backend::context::{Context, Run, Stop};
use crate::backend::launch::{Pages, Standby};
use crate::logic::{Features, InstanceLimit, Model, Problem, SolverOptions, Term};

impl<'p> SolverSession<'p> {
    /// Sets the options and, the first time, the logic. Z3 gets those that are on the allow-list.
    pub fn guide(&mut self, logic: Option<&str>, options: &SolverOptions) {
        let guide = self.setup.guide.get_or_insert_with(|| Guide {
            logic: logic.map(str::to_owned),
            options: SolverOptions::default(),
        });
        guide.options.clone_from(options);
        if options.instance_limit() == InstanceLimit::Patterns {
            guide.options.confine_to_patterns();
            // Z3 would otherwise choose its own options, and take instances from models after all.
            guide.options.set("smt.auto_config", "false");
        }
    }

    /// Asserts the equation of a recursive function, which a guided solver gets as a definition.
    pub fn define(&mut self, equation: Term) {
        self.widen_logic([equation]);
        self.setup.constructs.insert(Construct::RecursiveDefinitions);
        self.log.push(Entry::Equation(equation));
    }

    /// The solver that answers a guided session, if it can be given these features.
    pub fn guided_solver(&self, features: Features) -> Run<Option<Solver>> {
        let solver = self.context.solvers.usable(&Solver::ALL)?[0];
        // Z3 alone takes functions as the arguments of its own operators.
        Ok(Some(solver).filter(|&solver| solver == Solver::Z3 || trust::reads(solver, features)))
    }

    /// Starts Z3 now, so that it is ready by the first check. If that fails, the check reports it.
    pub fn warm_up(&mut self) {
        if let (None, Ok(Some(solver @ Solver::Z3))) =
            (&self.link, self.guided_solver(Features::default()))
        {
            let strategy = Strategy { solver, tactic: None };
            // It starts while the assertions are read, so a quicker start would gain little.
            let standby = Standby::of(&self.context.solvers, Pages::Usual);
            let context = Context { standby, ..self.context.clone() };
            self.link = Link::open(self.pool, &context, strategy, &self.setup).ok();
        }
    }

    /// Checks with `literals` taken as true. A solver that fails is replaced once.
    pub fn check_on(&mut self, solver: Solver, literals: &[Term], budget: &Budget) -> Run<Outcome> {
        self.widen_logic(literals.iter().copied());
        self.assumptions = literals.to_vec();
        self.context.monitor.count("solver queries", 1);
        let strategy = Strategy { solver, tactic: None };
        let Setup { guide, features, constructs, .. } = &mut self.setup;
        if let Some(guide) = guide {
            // Some logics, such as UFBV, select a procedure that ignores the patterns.
            let needs_patterns =
                features.quantifiers && guide.options.instance_limit() == InstanceLimit::Patterns;
            guide.logic.take_if(|logic| {
                needs_patterns || !trust::logic_covers(logic, *features, constructs)
            });
        }
        let outcome = match self.timed(|session| session.check_once(strategy, budget)) {
            Err(Stop::Solver(_)) => {
                // Z3 may read a logic more narrowly than its name says.
                self.setup.guide.iter_mut().for_each(|guide| guide.logic = None);
                self.timed(|session| session.check_once(strategy, budget))
            }
            outcome => outcome,
        };
        self.vetted(outcome?, budget)
    }

    fn check_once(&mut self, strategy: Strategy, budget: &Budget) -> Run<Outcome> {
        budget.check()?;
        self.link.take_if(|link| link.strategy != strategy || !link.covers(&self.setup));
        if self.link.is_none() {
            self.link = Some(Link::open(self.pool, &self.context, strategy, &self.setup)?);
        }
        self.within(budget, |session| {
            let SolverSession { link: Some(link), setup, log, assumptions, .. } = session else {
                return Ok(Outcome::Unknown);
            };
            link.follow(setup)?;
            link.check(log, assumptions)
        })
    }

    /// Runs `work` on the solver that answered last. Its process is ended if `work` fails or
    /// `budget` ends.
    pub fn within<T>(&mut self, budget: &Budget, work: impl FnOnce(&mut Self) -> Run<T>) -> Run<T> {
        let alarm = self.answered()?.process.tie_to(budget);
        let result = work(self);
        drop(alarm);
        let result = budget.check().map_err(Stop::from).and(result);
        self.link.take_if(|_| result.is_err());
        result
    }

    pub fn inspector(&mut self) -> Inspector<'_, 'p> {
        Inspector(self)
    }
}

/// A session that can be asked about its last outcome, and cannot be changed.
pub struct Inspector<'s, 'p>(&'s mut SolverSession<'p>);

impl Inspector<'_, '_> {
    /// The value of each term. If the solver refuses the question, all are `None` and it stays in
    /// use.
    pub fn values(&mut self, terms: &[Term]) -> Run<Vec<Option<Term>>> {
        self.0.answered()?.values_if_any(terms)
    }

    /// The solver's definitions, with one for every symbol of `problem`.
    pub fn model(&mut self, problem: &Problem) -> Run<Option<Model>> {
        self.0.total_model(problem)
    }

    /// What the solver says to `(get-info :key)`, without quotes, if it is Z3.
    pub fn info(&mut self, key: &str) -> Run<Option<String>> {
        self.0.answered()?.info(key)
    }

    /// The numbers of the notes whose labels matter in the last model, if the solver is Z3.
    pub fn labels(&mut self) -> Run<Option<Vec<u32>>> {
        self.0.answered()?.labels()
    }
}
