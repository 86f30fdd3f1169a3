//! Finite models, by reduction to equality and uninterpreted functions.
//!
//! This follows the model finder Fortress, as described by Owen Zila, "Improvements to Many-Sorted
//! Finite Model Finding using SMT Solvers" (thesis, University of Waterloo, 2023). The thesis
//! encodes finite integers as bit-vectors. Here they stay integers, with the same meaning, since
//! most of them are numerals after expansion.
//!
//! A *scope* bounds the size of a sort. [`reduce`](mod@reduce) makes a ground problem for given
//! scopes, and a solver decides that. Without scopes the sizes grow from 1: `forall x. f(x) != x`
//! is refuted for one element, and has a model with two.

mod closure;
mod expand;
mod lazy;
mod model;
mod proof;
mod reduce;
mod request;
mod sorts;
mod symmetry;
mod universe;

use itertools::Itertools;

pub use closure::ClosureMethod;
pub use request::{Options, Refusal};

use crate::backend::{Context, Outcome, Run, SolverSession, Stop, Warning};
use crate::kernel::{Evidence, Report};
use crate::logic::{Domain, Problem, Set, Size, Sort, numerals_out_of_range};
use crate::text::write::{Control, Converse, Guarantee, Query};
use model::GroundModel;
use reduce::{Grounding, Reduction};

/// The search for a smallest model ends after this size, since there may be no finite model at all.
const LARGEST_SCOPE: usize = 24;

/// Decides `problem` within its scopes, or looks for a smallest model if it has none.
pub fn check(problem: &Problem, options: &Options, context: &Context) -> Run<Report> {
    warn_of_numerals(problem, context);
    let pool = &problem.pool;
    let used = Set::from_iter(pool.sorts_of(&pool.subterms(problem.formulas())));
    let sorts = problem.sorts.iter().copied().filter(|sort| used.contains(sort)).collect_vec();
    if problem.sort_scopes().next().is_none() && !sorts.is_empty() {
        return smallest(problem, &sorts, options, context);
    }
    let ScopedOutcome { mut report, breaks_symmetry } = decide(problem, options, context)?;
    if matches!(report.evidence, Evidence::Unsatisfiable { .. })
        && (options.wants_proof || !breaks_symmetry)
    {
        match proof::by_expansion(problem, options, context) {
            Ok(Some(proof)) => report.evidence = Evidence::Proof(proof),
            Ok(None) | Err(Stop::Limit(_)) => {}
            Err(failure) => return Err(failure),
        }
    }
    Ok(report)
}

/// The ground problem for the stated scopes.
pub fn reduce(problem: &Problem, options: &Options, context: &Context) -> Result<Query, Refusal> {
    let unscoped =
        || Refusal::Unfit(format!("the finite reduction needs scopes; give {}", Control::Scope));
    let scopes = problem.bound().ok_or_else(unscoped)?;
    warn_of_numerals(problem, context);
    let Reduction { query, is_exact, .. } =
        reduce::reduce(problem, Grounding::Eager, options, &context.budget)?;
    let converse = match is_exact {
        true => Converse::Holds,
        false => Converse::MayFail(
            "an array, a datatype or a closure of Z3's can hide elements beyond the bound".into(),
        ),
    };
    Ok(Query { guarantee: Some(Guarantee { converse, bound: Some(scopes) }), ..query })
}

/// Warns of the first few numerals that lie outside the range of the finite integers.
fn warn_of_numerals(problem: &Problem, context: &Context) {
    const MOST_WARNINGS: usize = 3;
    for remark in numerals_out_of_range(problem).into_iter().take(MOST_WARNINGS) {
        context.monitor.warn(Warning::Input(remark));
    }
}

/// Grows one bound on all sorts until there is a model, and then shrinks each sort in turn.
fn smallest(
    problem: &Problem,
    sorts: &[Sort],
    options: &Options,
    context: &Context,
) -> Run<Report> {
    let mut problem = problem.clone();
    let mut tried = 0;
    let mut last = Report::nothing(format!("sizes above {LARGEST_SCOPE} are not searched"));
    let size_of = if sorts.len() == 1 { Size::Exactly } else { Size::AtMost };
    while tried < LARGEST_SCOPE {
        context.monitor.report(format!("finite: size {}", tried + 1));
        problem.scopes.extend(sorts.iter().map(|&sort| (sort, size_of(tried + 1))));
        let mut report = match decide(&problem, options, context) {
            Err(Stop::Limit(limit)) => Report::new(Evidence::Stopped(limit), limit.to_string()),
            result => result?.report,
        };
        match report.evidence {
            Evidence::Unsatisfiable { .. } => tried += 1,
            Evidence::Nothing | Evidence::Stopped(_) => {
                last = report;
                break;
            }
            _ => {
                for &sort in sorts.iter().filter(|_| sorts.len() > 1) {
                    report = shrink_sort(&mut problem, sort, report, options, context)?;
                }
                return Ok(report);
            }
        }
    }
    let sizes = if tried == 0 {
        String::new()
    } else {
        format!("there is no model with at most {tried} elements in each sort; ")
    };
    Ok(Report { reason: sizes + &last.reason, ..last })
}

/// Lowers the scope of `sort` for as long as there is a model, and returns the report of the last
/// one. `problem` keeps that scope, so the sort cannot grow again.
fn shrink_sort(
    problem: &mut Problem,
    sort: Sort,
    mut best: Report,
    options: &Options,
    context: &Context,
) -> Run<Report> {
    while let Evidence::Model(model, _) = &best.evidence
        && let Some(&Domain::Finite(size)) = model.domains.get(&sort)
    {
        problem.scopes[&sort] = Size::AtMost(size - 1);
        match (size > 1).then(|| decide(problem, options, context)) {
            Some(Ok(ScopedOutcome { report, .. }))
                if matches!(report.evidence, Evidence::Model(..)) =>
            {
                best = report
            }
            Some(Err(failure @ Stop::Solver(_))) => return Err(failure),
            _ => {
                problem.scopes[&sort] = Size::AtMost(size);
                break;
            }
        }
    }
    Ok(best)
}

/// The outcome for the problem's own scopes.
struct ScopedOutcome {
    report: Report,
    /// Whether symmetries were broken, so that refuting the plain expansion may be much harder.
    breaks_symmetry: bool,
}

fn decide(problem: &Problem, options: &Options, context: &Context) -> Run<ScopedOutcome> {
    let mut reduction = match reduce::reduce(problem, Grounding::Lazy, options, &context.budget) {
        Ok(reduction) => reduction,
        Err(Refusal::Unfit(why)) => {
            return Ok(ScopedOutcome { report: Report::nothing(why), breaks_symmetry: false });
        }
        Err(Refusal::Limit(limit)) => return Err(limit.into()),
    };
    let mut session = SolverSession::new(&problem.pool, context);
    session.assert_all(reduction.query.assertions());
    session.widen_logic(reduction.elements.values().flatten().copied());
    let report = match ground_lazily(problem, &mut reduction, &mut session, context)? {
        Outcome::Unsat => Report::unsatisfiable("a solver refuted the expanded problem"),
        Outcome::Unknown => Report::nothing("the solver could not decide the expanded problem"),
        Outcome::Sat => model::report(problem, &reduction, &mut session, context)?,
    };
    Ok(ScopedOutcome { report, breaks_symmetry: reduction.breaks_symmetry })
}

/// Checks the query, and adds instances of the deferred formulas for as long as models violate some.
fn ground_lazily(
    problem: &Problem,
    reduction: &mut Reduction,
    session: &mut SolverSession,
    context: &Context,
) -> Run<Outcome> {
    let (pool, mut instances) = (&problem.pool, Set::default());
    let symbols = pool.symbols_in(reduction.deferred.iter().copied());
    loop {
        let outcome = session.check()?;
        if outcome != Outcome::Sat || reduction.deferred.is_empty() {
            return Ok(outcome);
        }
        let Some(GroundModel { model, names }) =
            model::ground_model(problem, symbols.clone(), reduction, session)?
        else {
            return Ok(Outcome::Unknown);
        };
        let violated = lazy::violations(&reduction.deferred, &model, &context.budget);
        let named = violated.into_iter().map(|instance| pool.replace(instance, names.clone()));
        let new = named.filter(|&instance| instances.insert(instance)).collect_vec();
        context.budget.admit(instances.len())?;
        if new.is_empty() {
            return Ok(outcome);
        }
        session.assert_all(reduction.extend(pool, new));
    }
}
