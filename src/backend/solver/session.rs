//! An incremental conversation that is not tied to one process.
//!
//! A session keeps its assertions, so it can replay them to another solver: when they outgrow the
//! logic of the current one, after a query was cut short, and to race a query that runs long.
//!
//! Each check goes to a leader. A rival joins if the leader is slow, and the winner leads next
//! time.
//!
//! ```text
//! check 1    Yices gets the log, and answers
//! check 2    Yices gets the new entries, and is slow; Z3 gets the whole log, and answers first
//! check 3    Z3 gets the new entries; Yices has been killed
//! ```

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::choice::{Workload, strategies};
use super::link::{Entry, Link, Outcome, Setup, Strategy};
use super::models::Definitions;
use super::modes::Mode;
use super::trust::{self, Standing};
use crate::backend::budget::Budget;
use crate::backend::catalogue::{Solver, SolverError};
use crate::backend::context::{Context, Run, Stop};
use crate::backend::monitor::Event;
use crate::backend::race::racing;
use crate::backend::slice::Slice;
use crate::logic::{Domain, Domains, Features, Pool, Term};

/// A stack of assertions over one pool, which outlives the processes that answer for it.
pub struct SolverSession<'p> {
    pub(super) pool: &'p Arc<Pool>,
    pub(super) context: Context,
    pub(super) setup: Setup,
    /// The terms whose features are in `setup`.
    seen: FxHashSet<Term>,
    pub(super) log: Vec<Entry>,
    pub(super) link: Option<Link<'p>>,
    pub(super) assumptions: Vec<Term>,
    /// How long a query runs before a second solver joins in. It doubles when that was in vain.
    head_start: Duration,
    pub(super) time_limit: Option<Duration>,
    pub(super) standing: Standing,
    workload: Workload,
}

impl<'p> SolverSession<'p> {
    /// No process starts before the first check.
    pub fn new(pool: &'p Arc<Pool>, context: &Context) -> Self {
        SolverSession {
            pool,
            context: context.clone(),
            setup: Setup::default(),
            seen: FxHashSet::default(),
            log: vec![],
            link: None,
            assumptions: vec![],
            head_start: context.budget.time_for(Slice::Wait),
            time_limit: None,
            standing: Standing::default(),
            workload: Workload::General,
        }
    }

    pub fn pool(&self) -> &'p Arc<Pool> {
        self.pool
    }

    pub fn with_cores(mut self) -> Self {
        self.setup.wants_cores = true;
        self
    }

    /// Prepares for a single question to the solver of `mode`.
    pub fn in_mode(mut self, mode: Mode) -> Self {
        self.setup.mode = Some(mode);
        self
    }

    /// Fixes what the declared sorts are.
    pub fn with_domains(mut self, domains: Domains) -> Self {
        self.setup.domains = domains;
        self
    }

    /// A check that takes longer than `limit` is `Unknown`.
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.set_time_limit(limit);
        self
    }

    pub fn set_time_limit(&mut self, limit: Duration) {
        self.time_limit = Some(limit);
    }

    /// Prepares for a [long series](Workload::LongSeries) of queries. Cores then come from
    /// [`SolverSession::known_core`] only.
    pub fn unrivalled(mut self) -> Self {
        self.workload = Workload::LongSeries;
        self
    }

    /// Prepares for many small queries on [real polynomials](Workload::Polynomials).
    pub fn for_polynomials(mut self) -> Self {
        self.workload = Workload::Polynomials;
        self
    }

    /// Prepares for queries that should be [refuted](Workload::Refutations).
    pub fn expect_refutations(&mut self) {
        self.workload = Workload::Refutations;
    }

    /// Makes the logic wide enough for `terms`, which saves a restart when they come up later.
    pub fn widen_logic(&mut self, terms: impl IntoIterator<Item = Term>) {
        let pool = self.pool;
        let new = pool.subterms_where(terms, |term| self.seen.insert(term));
        let Setup { features, constructs, domains, has_open_sorts, .. } = &mut self.setup;
        features.add(pool, &new);
        constructs.add(pool, domains, &new);
        let is_open = |sort| pool.is_declared(sort) && !domains.contains_key(&sort);
        *has_open_sorts |= new.iter().any(|&term| is_open(pool.sort(term)));
        for &domain in domains.values() {
            match domain {
                _ if !features.declared_sorts => {}
                Domain::Finite(_) => features.datatypes = true,
                Domain::Carried { carrier, .. } => features.add_sort(pool, carrier),
            }
        }
    }

    pub fn assert(&mut self, formula: Term) {
        if formula != Term::TRUE {
            self.widen_logic([formula]);
            self.log.push(Entry::Assert(formula));
        }
    }

    pub fn assert_all(&mut self, formulas: impl IntoIterator<Item = Term>) {
        formulas.into_iter().for_each(|formula| self.assert(formula));
    }

    /// Runs `work` with `formula` asserted, and then takes back all that was asserted since.
    pub fn assuming<T>(&mut self, formula: Term, work: impl FnOnce(&mut Self) -> T) -> T {
        let position = self.push();
        self.assert(formula);
        let result = work(self);
        self.pop_to(position);
        result
    }

    /// Starts a level, and returns its position.
    pub fn push(&mut self) -> usize {
        self.log.push(Entry::Push);
        self.log.len() - 1
    }

    /// Takes back the last level, which starts at `position`.
    pub fn pop_to(&mut self, position: usize) {
        self.log.truncate(position);
        if let Some(link) = &mut self.link {
            link.pop_to(position);
        }
    }

    /// Takes back all assertions.
    pub fn clear(&mut self) {
        self.log.clear();
        self.link = None;
    }

    /// Ends the solver's process. The next check starts a new one, and replays the assertions to it.
    pub fn end_process(&mut self) {
        self.link = None;
    }

    /// Whether the assertions are shown to imply `formula`.
    pub fn proves(&mut self, formula: Term) -> Run<bool> {
        if formula == Term::TRUE {
            return Ok(true);
        }
        Ok(self.assuming(self.pool.not(formula), SolverSession::check)? == Outcome::Unsat)
    }

    /// Exact values of `terms` in a model that violates `formula`; otherwise, why there are none.
    pub fn counterexample(
        &mut self,
        formula: Term,
        terms: &[Term],
    ) -> Run<Result<Vec<Term>, Outcome>> {
        if formula == Term::TRUE {
            return Ok(Err(Outcome::Unsat));
        }
        self.widen_logic(terms.iter().copied());
        self.assuming(self.pool.not(formula), |session| match session.check()? {
            Outcome::Sat => {
                let exact: Option<Vec<Term>> = session.values(terms)?.into_iter().collect();
                Ok(exact.ok_or(Outcome::Unknown))
            }
            outcome => Ok(Err(outcome)),
        })
    }

    pub fn check(&mut self) -> Run<Outcome> {
        self.check_assuming(&[])
    }

    /// Checks with `literals`, which are Boolean constants or their negations, taken as true.
    pub fn check_assuming(&mut self, literals: &[Term]) -> Run<Outcome> {
        self.widen_logic(literals.iter().copied());
        self.assumptions = literals.to_vec();
        self.context.monitor.count("solver queries", 1);
        let strategies = self.strategies()?;
        let outcome = self.timed(|session| session.race(&strategies));
        outcome.map_err(|stop| self.explain_failure(stop))
    }

    /// Improves the error of a solver that the user chose, if the query has a feature which it
    /// cannot read. Its own message would not name that cause.
    fn explain_failure(&self, stop: Stop) -> Stop {
        let chosen = self.context.solvers.chosen;
        match (&stop, chosen.and_then(|solver| trust::unread(solver, self.setup.features))) {
            (Stop::Solver(SolverError::Failed { solver, .. }), Some(what)) => {
                let detail = format!("it was chosen for every query, but one has {what}");
                Stop::Solver(solver.failed(detail))
            }
            _ => stop,
        }
    }

    pub(super) fn timed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        self.context.monitor.tell(Event::SolverTime(start.elapsed()));
        result
    }

    fn strategies(&self) -> Result<Vec<Strategy>, SolverError> {
        strategies(&self.setup, self.workload, &self.assumptions, &self.context.solvers)
    }

    /// Whether the solver in use can be given `formula`.
    pub fn reads(&self, formula: Term) -> bool {
        let mut features = Features::of(self.pool, [formula]);
        features.datatypes |= features.declared_sorts && !self.setup.domains.is_empty();
        trust::reads(self.context.solvers.chosen.unwrap_or(Solver::Z3), features)
    }

    /// The first outcome of `strategies`, if the allow-list lets it count.
    pub(super) fn race(&mut self, strategies: &[Strategy]) -> Run<Outcome> {
        let outcome = self.first_outcome(strategies)?;
        self.vetted(outcome, &self.context.budget.clone())
    }

    fn first_outcome(&mut self, strategies: &[Strategy]) -> Run<Outcome> {
        let is_fit = |link: &Link| strategies.contains(&link.strategy) && link.covers(&self.setup);
        let mut leader = match self.link.take().filter(is_fit) {
            Some(link) => link,
            None => Link::open(self.pool, &self.context, strategies[0], &self.setup)?,
        };
        let rival = strategies.iter().copied().find(|&strategy| strategy != leader.strategy);
        let (session, start) = (&*self, Instant::now());
        let (result, is_cut_short, rival_result) =
            racing(&self.context.share(self.time_limit), |race| {
                if let Some(strategy) = rival {
                    race.start_after(session.head_start, move |context| {
                        session.run_rival(strategy, &context.budget)
                    });
                }
                // The leader stays on this thread, since most queries end before another could start.
                let result = session.run(&mut leader, &race.context.budget);
                let is_open =
                    matches!(result, Ok(Outcome::Unknown)) || race.context.budget.check().is_err();
                let rival_result = is_open.then(|| {
                    race.hurry();
                    race.next()
                });
                (result, race.context.budget.check().is_err(), rival_result.flatten().flatten())
            });
        self.context.budget.check()?;
        if let Some((link, outcome)) = rival_result {
            self.link = Some(link);
            return Ok(outcome);
        }
        if rival.is_some() && start.elapsed() > self.head_start {
            self.head_start = self.head_start.saturating_mul(2);
        }
        if is_cut_short {
            return Ok(Outcome::Unknown);
        }
        self.link = result.is_ok().then_some(leader);
        result
    }

    fn run(&self, link: &mut Link, budget: &Budget) -> Run<Outcome> {
        let _alarm = link.process.tie_to(budget);
        link.check(&self.log, &self.assumptions)
    }

    /// Runs the query on a second process, which ends the race if it finds the answer.
    fn run_rival(&self, strategy: Strategy, race: &Budget) -> Option<(Link<'p>, Outcome)> {
        race.check().ok()?;
        let mut link = Link::open(self.pool, &self.context, strategy, &self.setup).ok()?;
        let outcome =
            self.run(&mut link, race).ok().filter(|&outcome| outcome != Outcome::Unknown)?;
        race.check().ok()?;
        race.cancel();
        Some((link, outcome))
    }

    /// Names the solver that answered last, in words such as "on Z3's word".
    pub fn on_its_word(&self) -> String {
        match &self.link {
            Some(link) => format!("on {}'s word", link.strategy.solver),
            None => "on a solver's word".into(),
        }
    }

    pub(super) fn answered(&mut self) -> Run<&mut Link<'p>> {
        let missing = || Stop::Solver(SolverError::Missing("a solver with an answer".into()));
        self.link.as_mut().ok_or_else(missing)
    }

    /// The exact value of each term after `Sat`, or `None` where the solver has only a rounded one.
    pub fn values(&mut self, terms: &[Term]) -> Run<Vec<Option<Term>>> {
        if terms.is_empty() {
            return Ok(vec![]);
        }
        self.widen_logic(terms.iter().copied());
        self.answered()?;
        if self.link.as_ref().is_some_and(|link| !link.covers(&self.setup))
            && self.check_assuming(&self.assumptions.clone())? != Outcome::Sat
        {
            return Ok(vec![None; terms.len()]);
        }
        let values = self.timed(|session| session.answered()?.values(terms))?;
        let exact = Strategy { solver: Solver::Z3, tactic: None };
        let is_rounded =
            values.contains(&None) && self.answered()?.strategy.solver == Solver::Yices;
        if is_rounded
            && self.strategies()?.contains(&exact)
            && self.timed(|session| session.race(&[exact]))? == Outcome::Sat
        {
            return self.values(terms);
        }
        Ok(values)
    }

    /// The solver's own definitions after `Sat`, if they can be read. Those of Yices cannot.
    pub fn model(&mut self) -> Run<Option<Definitions>> {
        let link = self.answered()?;
        if link.strategy.solver == Solver::Yices { Ok(None) } else { link.model() }
    }

    /// The current process if it runs the right solver, and else a new one.
    pub(super) fn link_to(&mut self, strategy: Strategy) -> Run<Link<'p>> {
        match self.link.take().filter(|link| link.strategy.solver == strategy.solver) {
            Some(mut link) => {
                link.strategy = strategy;
                Ok(link)
            }
            None => Link::open(self.pool, &self.context, strategy, &self.setup),
        }
    }

    /// The error for a solver whose answers contradict each other.
    pub fn distrust(&mut self, why: &str) -> Stop {
        self.answered().map_or_else(|missing| missing, |link| link.process.fail(why))
    }

    /// A subset of `assumptions` that is refuted, if they are. A small one is shrunk until all of
    /// it is needed. A large one is not, since that takes a check for each member.
    pub fn minimal_core(&mut self, assumptions: &[Term]) -> Run<Option<Vec<Term>>> {
        const LARGEST_SHRUNK: usize = 200;
        if self.check_assuming(assumptions)? != Outcome::Unsat {
            return Ok(None);
        }
        let mut core = self.core()?;
        // Yices names a core only if it is asked together with the check, and else keeps them all.
        if core.len() > LARGEST_SHRUNK && core.len() == assumptions.len() {
            core = self.known_core(assumptions)?;
        }
        let mut needed = 0;
        while needed < core.len() && core.len() <= LARGEST_SHRUNK {
            match self.check_assuming(&[&core[..needed], &core[needed + 1..]].concat())? {
                Outcome::Unsat => core = self.core()?,
                _ => needed += 1,
            }
        }
        Ok(Some(core))
    }

    /// An unsatisfiable core of `assumptions`, which are known to be refuted. The session must have
    /// been made [with cores](SolverSession::with_cores).
    pub fn known_core(&mut self, assumptions: &[Term]) -> Run<Vec<Term>> {
        self.widen_logic(assumptions.iter().copied());
        let yices = Strategy { solver: Solver::Yices, tactic: None };
        if self.setup.features.is_plain() && self.context.solvers.offers(Solver::Yices) {
            let mut link = self.link_to(yices)?;
            let core = self.timed(|session| link.known_core(&session.log, assumptions));
            self.link = core.is_ok().then_some(link);
            // With `mod`, Yices can call satisfiable what it has just refuted.
            return match core {
                Err(Stop::Solver(_)) => Ok(assumptions.to_vec()),
                core => core,
            };
        }
        match self.check_assuming(assumptions)? {
            Outcome::Unsat => self.core(),
            _ => Ok(assumptions.to_vec()),
        }
    }

    /// The assumptions that suffice for the last `Unsat`. The session must have been made [with
    /// cores](SolverSession::with_cores).
    pub fn core(&mut self) -> Run<Vec<Term>> {
        let assumptions = self.assumptions.clone();
        if assumptions.is_empty() || self.standing == Standing::Repeated {
            return Ok(assumptions);
        }
        self.answered()?.core(&assumptions)
    }
}
