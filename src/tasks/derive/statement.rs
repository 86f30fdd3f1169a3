//! States the negation of a region as a constraint.
//!
//! The negation is shortened under the assumptions, worded, printed, and read back. What the kernel
//! checks later is thus the very text that the user sees.

use super::cover;
use super::notation::Notation;
use super::region::{Region, Shortfall, Space};
use super::wording::{self, Division};
use crate::backend::{Context, Outcome, Run, Slice, SolverSession};
use crate::kernel::check_elimination;
use crate::logic::{Elimination, Map, Problem, Symbol, Term};
use crate::tasks::error::{Error, refuse};
use crate::text::formulas::{Written, round_trip};

/// Writes constraints on the parameters of one problem.
pub struct ConstraintWriter<'a> {
    pub problem: &'a Problem,
    pub space: Space,
    pub notation: Notation,
    /// Each array of the problem, and the function that stands for it in regions.
    pub arrays: Map<Symbol, Symbol>,
}

/// A constraint as text, which has not yet been shown to suffice.
#[derive(Clone, Debug)]
pub struct StatedConstraint {
    pub text: String,
    /// The formula that the text is read as.
    pub formula: Term,
    /// The formula that is given to solvers. If the text has a division, this is a form without
    /// one, which the kernel has found equivalent under the assumptions.
    pub checked: Term,
    /// The conjunction of the assertions that mention parameters only.
    pub assumptions: Term,
}

impl ConstraintWriter<'_> {
    /// Fails if no values of the parameters meet the assumptions.
    pub fn expect_values(&self, context: &Context) -> Result<(), Error> {
        match self.session(context).check()? {
            Outcome::Unsat => refuse("the assumptions on the parameters contradict each other"),
            _ => Ok(()),
        }
    }

    /// A solver that holds the assumptions.
    fn session(&self, context: &Context) -> SolverSession<'_> {
        let (pool, limit) = (&self.problem.pool, context.budget.time_for(Slice::Long));
        let mut session =
            SolverSession::new(pool, context).for_polynomials().with_time_limit(limit);
        session.assert(self.space.domain(pool));
        session
    }

    /// The constraint that the parameters lie outside of `region`.
    pub fn excluding(&self, region: Term, context: &Context) -> Result<StatedConstraint, Error> {
        let ConstraintWriter { problem, space, notation, arrays } = self;
        let (pool, mut session) = (&problem.pool, self.session(context));
        let clauses = cover::clauses(pool, &mut session, region)?;
        let mut worded = |division: Division| -> Run<Term> {
            let mut formulas = vec![];
            for clause in &clauses {
                let clause = wording::clause(pool, &mut session, clause, division)?;
                let general = pool.generalise(clause, |symbol| !space.parameters.contains(symbol));
                formulas.push(pool.without_fixed_variables(general));
            }
            Ok(pool.with_arrays(pool.and(formulas), arrays))
        };
        let (plain, solved) = (worded(Division::Never)?, worded(Division::IfShorter)?);
        let assumptions = pool.with_arrays(space.domain(pool), arrays);
        let stated = |formula: Term| {
            let Written { text, formula, .. } =
                round_trip(notation.format(), problem, formula).map_err(unconfirmed)?;
            Ok(StatedConstraint { text, formula, checked: formula, assumptions })
        };
        if solved != plain && *notation == Notation::Lore && !space.has_functions(pool) {
            let stated = stated(solved)?;
            if self.follows(Term::TRUE, pool.eq(stated.formula, plain), context)? {
                return Ok(StatedConstraint { checked: plain, ..stated });
            }
        }
        stated(plain)
    }

    /// Why `constraint` may exclude values that have no counterexample. It is the weakest if it
    /// excludes only values of `region`, and all of those have one.
    pub fn shortfall(
        &self,
        region: Region,
        constraint: Term,
        context: &Context,
    ) -> Run<Option<Shortfall>> {
        let pool = &self.problem.pool;
        let is_inside = region.shortfall.is_some()
            || self.space.has_functions(pool)
            || self.follows(pool.not(constraint), region.formula, context)?;
        Ok(if is_inside { region.shortfall } else { Some(Shortfall::Elimination) })
    }

    /// Whether the kernel shows that under the assumptions `premise` implies `formula`.
    fn follows(&self, premise: Term, formula: Term, context: &Context) -> Run<bool> {
        let (pool, cases) = (&self.problem.pool, vec![Elimination::Done(premise)]);
        let claim = Elimination::Step { formula, constants: vec![], cases };
        check_elimination(pool, &claim, self.space.domain(pool), &self.space.parameters, context)
    }
}

/// The error for a constraint that was found, and that failed its check for this reason.
pub fn unconfirmed(why: String) -> Error {
    let what = "a constraint was found, but could not be shown to be sufficient";
    Error::Undecided(format!("{what}: {why}"))
}
