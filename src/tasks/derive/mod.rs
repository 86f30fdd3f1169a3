//! Derives the constraint on the parameters under which a problem has no model (Section 4.1).
//!
//! The problem is reduced, every constant that is not a parameter is eliminated, and the result is
//! negated. A parameter may be a function: the constants in its arguments then stay, and become
//! universally quantified. No step is trusted: the problem is run again under the constraint.

mod cover;
mod eliminate;
mod optimise;
mod plot;
mod wording;

use std::time::Duration;

use itertools::Itertools;

pub use optimise::{Direction, Optimum, optimise};
pub use plot::plot;

use crate::backend::budget::Limit;
use crate::backend::context::{Context, Stop};
use crate::backend::solver::{Outcome, Session};
use crate::engines::local;
use crate::kernel::Verdict;
use crate::logic::{Map, Pool, Problem, Role, Set, Symbol, Term};

#[derive(Debug, thiserror::Error)]
pub enum DeriveError {
    #[error(transparent)]
    Stop(#[from] Stop),
    #[error("the constraint could not be eliminated: {0}")]
    NotEliminated(String),
    #[error("a constraint was found, but could not be shown to be sufficient: {0}")]
    NotConfirmed(String),
    #[error("the optimum could not be found: {0}")]
    NoOptimum(&'static str),
    #[error("the assumptions on the parameters contradict each other")]
    Contradictory,
}

impl From<Limit> for DeriveError {
    fn from(limit: Limit) -> DeriveError {
        Stop::from(limit).into()
    }
}

pub struct Derivation {
    pub constraint: Term,
    /// The conjunction of the assertions that mention parameters only.
    pub assumptions: Term,
    /// Why the constraint is not known to be the weakest.
    pub shortfall: Option<String>,
}

/// The constraint that makes all of `problems` unsatisfiable. They share one pool and their
/// assumptions.
pub fn derive(
    problems: &[Problem],
    parameters: &[Symbol],
    context: &Context,
) -> Result<Derivation, DeriveError> {
    let pool = &problems[0].pool;
    let is_assumption = |formula: Term, role: Role| {
        let symbols = pool.symbols_in([formula]);
        role != Role::Goal && symbols.iter().all(|symbol| parameters.contains(symbol))
    };
    let is_shared =
        |formula: &Term| problems.iter().all(|problem| problem.formulas().contains(formula));
    let assertions = problems[0]
        .assertions
        .iter()
        .filter(|assertion| is_assumption(assertion.formula, assertion.role));
    let assumptions: Set<Term> =
        assertions.map(|assertion| assertion.formula).filter(is_shared).collect();
    let domain = pool.and(assumptions.iter().copied());
    let mut session = Session::new(pool, context).with_time_limit(Duration::from_secs(2));
    session.assert(domain);
    if session.check()? == Outcome::Unsat {
        return Err(DeriveError::Contradictory);
    }

    let (mut unsafe_region, mut shortfall) = (vec![], None);
    for problem in problems {
        let mut own = problem.clone();
        own.assertions.retain(|assertion| !assumptions.contains(&assertion.formula));
        let reduction = local::reduce(&own, parameters, &context.budget)?;
        let projection = eliminate::project(
            pool,
            pool.and(reduction.query.assertions()),
            domain,
            parameters,
            context,
        )?;
        if projection.formula != Term::FALSE && shortfall.is_none() {
            shortfall = if !projection.is_exact {
                Some("the converse of the elimination could not be checked".to_owned())
            } else if !is_complete(problem, &reduction, parameters, context)? {
                Some("the reduction is not known to be complete".to_owned())
            } else {
                None
            };
        }
        unsafe_region.push(projection.formula);
    }
    let clauses = cover::clauses(pool, &mut session, pool.or(unsafe_region))?;
    let constraint = pool.and(
        clauses.iter().map(|clause| generalise(pool, wording::clause(pool, clause), parameters)),
    );
    for problem in problems {
        confirm(problem, constraint, context)?;
    }
    Ok(Derivation { constraint, assumptions: domain, shortfall })
}

/// Whether every model of the reduction extends to the problem with the same parameters.
fn is_complete(
    problem: &Problem,
    reduction: &local::Reduction,
    parameters: &[Symbol],
    context: &Context,
) -> Result<bool, Stop> {
    let pool = &problem.pool;
    let constrains_parameter = reduction
        .steps
        .iter()
        .flat_map(|step| &step.symbols)
        .any(|symbol| parameters.contains(symbol));
    let has_elements = parameters
        .iter()
        .flat_map(|&symbol| &pool.symbol(symbol).parameters)
        .any(|&sort| pool.is_declared(sort));
    Ok(!constrains_parameter && !has_elements && local::explain(problem, context)?.is_complete())
}

/// Quantifies over the constants that are not parameters.
fn generalise(pool: &Pool, clause: Term, parameters: &[Symbol]) -> Term {
    let others =
        pool.symbols_in([clause]).into_iter().filter(|symbol| !parameters.contains(symbol));
    let variable = |symbol: Symbol| {
        (symbol, pool.variable(&pool.symbol(symbol).name, pool.symbol(symbol).result))
    };
    let variables: Map<Symbol, Term> = others.map(variable).collect();
    pool.forall(
        &variables.values().copied().collect_vec(),
        pool.inline(clause, |symbol| variables.get(&symbol).copied()),
    )
}

fn confirm(problem: &Problem, constraint: Term, context: &Context) -> Result<(), DeriveError> {
    let mut constrained = problem.clone();
    constrained.assert(constraint, "the derived constraint", Role::Assumption);
    let answer = local::check(&constrained, local::Options::default(), context)?;
    context.budget.check()?;
    match answer.verdict {
        Verdict::Unsat => Ok(()),
        Verdict::Sat => {
            Err(DeriveError::NotConfirmed("the problem still has a model under it".into()))
        }
        Verdict::Unknown => Err(DeriveError::NotConfirmed(answer.reason)),
    }
}
