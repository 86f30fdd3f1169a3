//! The questions that only Z3 answers, each by a procedure that is chosen for it: quantifier
//! elimination, optimisation and Horn clauses. No second solver races on them.

use std::time::Duration;

use super::link::{Entry, Outcome, Strategy};
use super::numbering::Numbering;
use super::session::SolverSession;
use super::trust::{self, SolverClaim, Tactic};
use crate::backend::catalogue::Solver;
use crate::backend::context::Run;
use crate::logic::{Domain, Features, Optimum, Term};

impl SolverSession<'_> {
    /// A formula without quantifiers that Z3 takes to be equivalent to the linear `formula`.
    pub fn eliminate(&mut self, formula: Term) -> Run<Option<Term>> {
        // Without a quantifier the tactic would decide satisfiability instead.
        if !self.pool.has_quantifier(formula) {
            return Ok(Some(formula));
        }
        let mut numbering = Numbering::new(self.pool);
        let Some(numbered) = numbering.encode(formula) else { return Ok(None) };
        let result = self.assuming(numbered, |session| {
            if !Tactic::LinearElimination.admits(session.asserted_features()) {
                return Ok(None);
            }
            let mut link = session.link_to(Strategy { solver: Solver::Z3, tactic: None })?;
            let result = session.timed(|session| {
                link.apply(&session.log, "(then simplify (when has-quantifiers qe2) simplify)")
            })?;
            session.link = Some(link);
            Run::Ok(result)
        });
        let eliminated = result?.filter(|&result| !self.pool.has_quantifier(result));
        Ok(eliminated.map(|result| numbering.decode(result)))
    }

    /// The features of the assertions that are in force. Those in the setup also cover the popped
    /// ones.
    fn asserted_features(&self) -> Features {
        let formulas = self.log.iter().filter_map(Entry::formula);
        let mut features = Features::of(self.pool, formulas);
        let is_finite = |domain: &Domain| matches!(domain, Domain::Finite(_));
        features.datatypes |= features.declared_sorts && self.setup.domains.values().any(is_finite);
        self.setup.without_carried(features)
    }

    /// Like [`SolverSession::proves`], for a formula of arithmetic with alternating quantifiers.
    pub fn proves_by_elimination(&mut self, formula: Term, limit: Duration) -> Run<bool> {
        let mut numbering = Numbering::new(self.pool);
        let formula = numbering
            .encode(formula)
            .map_or(formula, |numbered| self.pool.implies(numbering.ranges(), numbered));
        let outer_limit = self.time_limit.replace(limit);
        let outcome = self.assuming(self.pool.not(formula), |session| {
            let features = session.asserted_features();
            let polynomials = Some(Tactic::Polynomials)
                .filter(|tactic| features.nonlinear && tactic.admits(features));
            let tactic = polynomials.or(Tactic::eliminating(features));
            let strategy = Strategy { solver: Solver::Z3, tactic };
            session.link = Some(session.link_to(strategy)?);
            session.timed(|session| session.race(&[strategy]))
        });
        self.time_limit = outer_limit;
        Ok(outcome? == Outcome::Unsat)
    }

    /// The greatest value of `objective` by Z3's optimiser, where that is reliable.
    pub fn maximum(mut self, objective: Term) -> Run<Option<Optimum<Term>>> {
        self.widen_logic([objective]);
        let Features { quantifiers, nonlinear, .. } = self.setup.features;
        let is_listed =
            trust::unlisted(Solver::Z3, SolverClaim::Sat, &self.setup.constructs).is_none();
        if quantifiers || nonlinear || !is_listed || !self.context.solvers.offers(Solver::Z3) {
            return Ok(None);
        }
        let mut link = self.link_to(Strategy { solver: Solver::Z3, tactic: None })?;
        self.timed(|session| link.maximum(&session.log, objective))
    }

    /// Looks for predicates that satisfy the assertions, which must be Horn clauses.
    pub fn check_horn_clauses(&mut self, tactic: Tactic) -> Run<Outcome> {
        if !self.context.solvers.offers(Solver::Z3) || !tactic.admits(self.asserted_features()) {
            return Ok(Outcome::Unknown);
        }
        let strategy = Strategy { solver: Solver::Z3, tactic: Some(tactic) };
        self.timed(|session| session.race(&[strategy]))
    }
}
