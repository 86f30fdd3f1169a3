//! Checks each outcome of a session against the [allow-list](super::trust).
//!
//! ```text
//! unsat, and every construct is listed                          Unsat
//! unsat, one is not, and Z3 refutes the rewritten query too     Unsat
//! unsat, one is not, and Z3 does not                            Unknown, with an objection
//! ```
//!
//! A `sat` is passed on as it is. A caller that relies on it asks [`SolverSession::unlisted`].

use super::link::{Entry, Outcome};
use super::session::SolverSession;
use super::trust::{self, Construct, Constructs, SolverClaim, Standing, Unlisted};
use crate::backend::budget::Budget;
use crate::backend::catalogue::Solver;
use crate::backend::context::{Context, Run, Stop};
use crate::backend::slice::Slice;
use crate::logic::Term;

impl SolverSession<'_> {
    /// Why `claim` of the solver that answered last does not count. `None` if it does.
    pub fn unlisted(&self, claim: SolverClaim) -> Option<Unlisted> {
        let solver = self.link.as_ref().map_or(Solver::Z3, |link| link.strategy.solver);
        // The setup has the constructs of all that was ever asserted. They mostly pass, and then
        // those of the present query need not be collected.
        trust::unlisted(solver, claim, &self.setup.constructs)?;
        let mut constructs = Constructs::of(self.pool, &self.setup.domains, self.query());
        if self.log.iter().any(|entry| matches!(entry, Entry::Equation(_))) {
            constructs.insert(Construct::RecursiveDefinitions);
        }
        // A solver keeps the procedure that its logic chose, whatever was taken back since.
        if self.setup.constructs.has(Construct::Nonlinear) {
            constructs.insert(Construct::Nonlinear);
        }
        trust::unlisted(solver, claim, &constructs)
    }

    /// If the last outcome is `Unknown` because a solver's `unsat` did not count, the cause.
    pub fn objection(&self) -> Option<Unlisted> {
        if let Standing::Refused(unlisted) = self.standing { Some(unlisted) } else { None }
    }

    /// `outcome`, but `Unknown` for an `unsat` that is neither on the list nor repeated.
    pub(super) fn vetted(&mut self, outcome: Outcome, budget: &Budget) -> Run<Outcome> {
        self.standing = Standing::Listed;
        let unlisted = (outcome == Outcome::Unsat).then(|| self.unlisted(SolverClaim::Unsat));
        let Some(unlisted) = unlisted.flatten() else { return Ok(outcome) };
        if self.is_refuted_when_rewritten(budget)? {
            self.standing = Standing::Repeated;
            return Ok(Outcome::Unsat);
        }
        self.standing = Standing::Refused(unlisted);
        self.context.objections.raise(unlisted.to_string());
        Ok(Outcome::Unknown)
    }

    fn is_refuted_when_rewritten(&self, budget: &Budget) -> Run<bool> {
        let (pool, domains) = (self.pool, &self.setup.domains);
        let query = trust::rewritten(pool, domains, pool.and(self.query()));
        let constructs = Constructs::of(pool, domains, [query]);
        if !self.context.solvers.offers(Solver::Z3)
            || trust::unlisted(Solver::Z3, SolverClaim::Unsat, &constructs).is_some()
        {
            return Ok(false);
        }
        let context = Context { budget: budget.clone(), ..self.context.clone() };
        let limit = self.time_limit.unwrap_or_else(|| budget.time_for(Slice::Long));
        let mut session =
            SolverSession::new(pool, &context).with_domains(domains.clone()).with_time_limit(limit);
        session.assert(query);
        match session.check() {
            Err(Stop::Solver(_)) => Ok(false),
            outcome => Ok(outcome? == Outcome::Unsat),
        }
    }

    /// The assertions and the assumptions of the last check.
    fn query(&self) -> impl Iterator<Item = Term> {
        self.log.iter().filter_map(Entry::formula).chain(self.assumptions.iter().copied())
    }
}
