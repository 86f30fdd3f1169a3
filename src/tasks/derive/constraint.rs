//! Derives the constraint on the parameters under which a problem has no model (Section 4.1).
//!
//! The problem is reduced, every constant that is not a parameter is eliminated, and the result is
//! negated. A parameter may be a function: the constants in its arguments then stay, and become
//! universally quantified. The constraint is printed and read back, and the kernel must then
//! find each problem unsatisfiable under it.

use itertools::Itertools;

use super::notation::Notation;
use super::{arrays, cover, wording};
use crate::backend::context::{Context, Stop};
use crate::backend::monitor::Warning;
use crate::backend::solver::{Outcome, Session};
use crate::backend::{limits, projection};
use crate::engines::local;
use crate::engines::portfolio::{self, Settings};
use crate::kernel::{Answer, EvidenceKind, Verdict};
use crate::logic::{Pool, Problem, Role, Set, Sort, Symbol, Term};
use crate::tasks::failure::{Failure, refuse};

/// A constraint under which the kernel has found no counterexample.
#[derive(Clone, Debug)]
pub struct Derivation {
    pub constraint: Term,
    /// The constraint as it was checked.
    pub text: String,
    /// The weakest evidence that it suffices.
    pub evidence: EvidenceKind,
    /// The conjunction of the assertions that mention parameters only.
    pub assumptions: Term,
    /// Why the constraint is not known to be the weakest.
    pub shortfall: Option<Shortfall>,
}

/// Why a constraint suffices, but may exclude safe values too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Shortfall {
    /// The elimination may have lost some.
    #[error("the converse of the elimination could not be checked")]
    Elimination,
    /// A model of the reduction may not extend to one of the problem.
    #[error("the reduction is not known to be complete")]
    Reduction,
}

/// The constraint that makes all of `problems` unsatisfiable. They share one pool and their
/// assumptions.
pub fn derive(
    problems: &[Problem],
    parameters: &[Symbol],
    notation: Notation,
    context: &Context,
) -> Result<Derivation, Failure> {
    let functions = arrays::Functions::for_arrays(problems);
    let flat_parameters =
        parameters.iter().map(|&symbol| functions.replacing(symbol)).collect_vec();
    let flatten =
        |problem| Problem { parameters: flat_parameters.clone(), ..functions.flatten(problem) };
    let flat = problems.iter().map(flatten).collect_vec();
    let Found { constraint, assumptions, mut shortfall } = find(&flat, &flat_parameters, context)?;

    let text = notation.write(&problems[0], functions.restore(constraint));
    let constraint = notation.read(&problems[0], &text).map_err(unconfirmed)?;
    let mut evidence = EvidenceKind::Proof;
    for problem in problems {
        evidence = evidence.max(confirm(problem, constraint, context)?);
    }
    let assumptions = functions.restore(assumptions);
    if shortfall.is_none() && excludes_in_vain(problems, assumptions, constraint, context)? {
        let cause = format!("no values outside `{text}` have a counterexample");
        context.monitor.warn(Warning::Fault { culprit: "the derivation".into(), cause });
        shortfall = Some(Shortfall::Reduction);
    }
    Ok(Derivation { constraint, text, evidence, assumptions, shortfall })
}

/// A constraint that has not been checked yet.
struct Found {
    constraint: Term,
    assumptions: Term,
    shortfall: Option<Shortfall>,
}

fn find(problems: &[Problem], parameters: &[Symbol], context: &Context) -> Result<Found, Failure> {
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
    let mut session =
        Session::new(pool, context).with_time_limit(context.budget.time_for(limits::SHORTENING));
    session.assert(domain);
    if session.check()? == Outcome::Unsat {
        return refuse("the assumptions on the parameters contradict each other");
    }

    let (mut unsafe_region, mut shortfall) = (vec![], None);
    for problem in problems {
        let mut own = problem.clone();
        // An assumption about all elements of a sort also speaks of those that are no parameters.
        let is_element =
            |term: Term| pool.is_variable(term) && has_declared_part(pool, pool.sort(term));
        own.assertions.retain(|fact| {
            !assumptions.contains(&fact.formula) || pool.contains(fact.formula, is_element)
        });
        let reduction = local::reduce(&own, parameters, &context.budget)?;
        let projected = projection::project(
            pool,
            pool.and(reduction.query.assertions()),
            domain,
            parameters,
            context,
        )?
        .map_err(|why| {
            Failure::Undecided(format!("the constraint could not be eliminated: {why}"))
        })?;
        if projected.formula != Term::FALSE && shortfall.is_none() {
            shortfall = if !projected.is_exact {
                Some(Shortfall::Elimination)
            } else if !is_complete(problem, &reduction, parameters, context)? {
                Some(Shortfall::Reduction)
            } else {
                None
            };
        }
        unsafe_region.push(projected.formula);
    }
    let clauses = cover::clauses(pool, &mut session, pool.or(unsafe_region))?;
    let worded = clauses.iter().map(|clause| wording::clause(pool, clause));
    let constraint = pool
        .and(worded.map(|clause| pool.generalise(clause, |symbol| !parameters.contains(symbol))));
    Ok(Found { constraint, assumptions: domain, shortfall })
}

fn has_declared_part(pool: &Pool, sort: Sort) -> bool {
    pool.component_sorts(sort).iter().any(|&part| pool.is_declared(part))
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
    let mut functions = parameters
        .iter()
        .map(|&symbol| pool.symbol(symbol))
        .filter(|info| !info.parameters.is_empty());
    let has_elements = functions.any(|info| {
        info.parameters.iter().chain([&info.result]).any(|&sort| has_declared_part(pool, sort))
    });
    Ok(!constrains_parameter && !has_elements && local::explain(problem, context)?.is_complete())
}

fn check_under(problem: &Problem, formula: Term, context: &Context) -> Result<Answer, Stop> {
    let mut constrained = problem.clone();
    constrained.assert(formula, "the derived constraint", Role::Assumption);
    Ok(portfolio::check(&constrained.fork(), &Settings::default(), context)?.0)
}

fn confirm(
    problem: &Problem,
    constraint: Term,
    context: &Context,
) -> Result<EvidenceKind, Failure> {
    let answer = check_under(problem, constraint, context)?;
    context.budget.check()?;
    match (answer.verdict(), answer.evidence()) {
        (Verdict::Unsat, Some(evidence)) => Ok(evidence),
        (Verdict::Sat, _) => Err(unconfirmed("the problem still has a model under it".into())),
        _ => Err(unconfirmed(answer.reason)),
    }
}

/// Whether the kernel shows that the constraint excludes some values, though all are safe.
fn excludes_in_vain(
    problems: &[Problem],
    assumptions: Term,
    constraint: Term,
    context: &Context,
) -> Result<bool, Stop> {
    let (pool, context) = (&problems[0].pool, &context.slice(limits::WEAKEST_TEST));
    if constraint == Term::TRUE {
        return Ok(false);
    }
    for problem in problems.iter().rev() {
        if check_under(problem, pool.not(constraint), context)?.verdict() != Verdict::Unsat {
            return Ok(false);
        }
    }
    let bare = Problem { assertions: vec![], ..problems[0].clone() };
    Ok(check_under(&bare, pool.and([assumptions, pool.not(constraint)]), context)?.verdict()
        == Verdict::Sat)
}

fn unconfirmed(why: String) -> Failure {
    Failure::Undecided(format!(
        "a constraint was found, but could not be shown to be sufficient: {why}"
    ))
}
