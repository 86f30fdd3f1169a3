//! The values of the parameters for which a problem has a model.
//!
//! The local engine reduces the problem to a formula of the base theory. If that reduction is
//! complete, its projection onto the parameters is the region.
//!
//! ```text
//! problem      forall x. f(x) <= a, and f(c) > b
//! reduction    y <= a and y > b, where y stands for f(c)
//! projection   b < a
//! ```
//!
//! Otherwise the projection is only an upper bound, and the region is built from below. The kernel
//! finds a model outside the part that is known, and that model is [generalised](family), until
//! none is left.

use std::sync::Arc;

use super::family;
use super::projection::{Obstacle, Projection, Projector};
use crate::backend::{Context, Run, Slice, Stop};
use crate::engines::local;
use crate::engines::portfolio::{self, Settings};
use crate::kernel::{Answer, Demands, Verdict, check_elimination};
use crate::logic::{Model, Pool, Problem, Role, Set, Sort, Symbol, Term};
use crate::tasks::error::Error;
use crate::text::write::Converse;

/// After this many models, their regions are taken not to converge, and the upper bound is used.
/// Each costs a run of the portfolio and a projection.
const GENERALISED_MODELS: usize = 24;

/// The label of a constraint among the assertions.
const CONSTRAINT: &str = "the derived constraint";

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
    /// The invariants are not inductive with the other values, but no run was found that breaks one.
    #[error("not all excluded values have a known violation")]
    Induction,
    /// The elimination may have lost some, and the check that it has not was given up.
    #[error("the converse of the elimination could not be checked in time")]
    Time,
}

/// A set of parameter values that the constraint will exclude.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    pub formula: Term,
    /// Why some of them may have no counterexample.
    pub shortfall: Option<Shortfall>,
}

/// The parameters, and what is assumed of them.
#[derive(Clone, Debug)]
pub struct Space {
    pub parameters: Vec<Symbol>,
    pub assumptions: Set<Term>,
}

impl Region {
    pub const EMPTY: Region = Region { formula: Term::FALSE, shortfall: None };

    pub fn join(self, pool: &Pool, other: Region) -> Region {
        let shortfall = other.shortfall.filter(|_| other.formula != Term::FALSE);
        let formula = pool.or([self.formula, other.formula]);
        Region { formula, shortfall: self.shortfall.or(shortfall) }
    }
}

impl Space {
    /// The assumptions are the assertions that all `problems` have, and that mention parameters only.
    pub fn of(problems: &[Problem], parameters: &[Symbol]) -> Space {
        let pool = &problems[0].pool;
        let known: Set<Symbol> = parameters.iter().copied().collect();
        let facts = problems[0].assertions.iter().filter(|fact| fact.role != Role::Goal);
        let mut assumptions: Set<Term> = facts.map(|fact| fact.formula).collect();
        assumptions.retain(|&formula| pool.symbols_in([formula]).is_subset(&known));
        for problem in problems {
            assumptions = problem.formulas().filter(|one| assumptions.contains(one)).collect();
        }
        Space { parameters: parameters.to_vec(), assumptions }
    }

    /// One parameter, of which nothing is assumed.
    pub fn free(parameter: Symbol) -> Space {
        Space { parameters: vec![parameter], assumptions: Set::default() }
    }

    /// The conjunction of the assumptions.
    pub fn domain(&self, pool: &Pool) -> Term {
        pool.and(self.assumptions.iter().copied())
    }

    pub fn has_functions(&self, pool: &Pool) -> bool {
        self.parameters.iter().any(|&symbol| !pool.symbol(symbol).parameters.is_empty())
    }

    /// The union of `known` and the values for which `problem` has a model.
    pub fn extend(
        &self,
        mut known: Region,
        problem: &Problem,
        context: &Context,
    ) -> Result<Region, Error> {
        let reduction = self.reduce(problem, context)?;
        let is_complete = self.is_complete(problem, &reduction, context)?;

        if !is_complete && !self.has_functions(&problem.pool) {
            let search = |context: &Context| self.by_models(&mut known, problem, context);
            if context.attempt(Slice::Most, search)? == Some(true) {
                return Ok(known);
            }
        }
        let formula = problem.pool.and(reduction.query.assertions());
        let mut found = self.project(&problem.pool, formula, known.formula, context)?;
        found.shortfall = found.shortfall.or((!is_complete).then_some(Shortfall::Reduction));
        Ok(known.join(&problem.pool, found))
    }

    /// The parameter values for which `problem` has a model of the same shape as `model`. They
    /// include those of `model` itself.
    pub fn around(
        &self,
        problem: &Problem,
        model: &Model,
        context: &Context,
    ) -> Run<Option<Region>> {
        let Some(condition) = family::condition(problem, model, &self.parameters) else {
            return Ok(None);
        };
        match self.project(&model.pool, condition, Term::FALSE, context) {
            Ok(Region { formula, shortfall }) => {
                Ok(Some(Region { formula: problem.pool.import(&model.pool, formula), shortfall }))
            }
            Err(Obstacle::Stop(stop)) => Err(stop),
            Err(_) => Ok(None),
        }
    }

    /// Generalises models outside `known`, and adds their regions to it. Tells whether no model is
    /// left.
    fn by_models(&self, known: &mut Region, problem: &Problem, context: &Context) -> Run<bool> {
        let pool = &problem.pool;
        for _ in 0..GENERALISED_MODELS {
            let demands = Demands { model: true, ..Demands::default() };
            let answer = check_under(problem, pool.not(known.formula), demands, context)?;
            let Some(model) = answer.model() else {
                return Ok(answer.verdict() == Verdict::Unsat);
            };
            match self.around(problem, model, context)? {
                Some(found) if found.shortfall.is_none() => *known = known.join(pool, found),
                _ => break,
            }
        }
        Ok(false)
    }

    /// The reduction of `problem` by the local engine, without the assumptions that constrain only
    /// the parameters.
    fn reduce(&self, problem: &Problem, context: &Context) -> Result<local::Reduction, Stop> {
        let (pool, mut own) = (&problem.pool, problem.clone());
        // Some assumptions speak of more than the parameters: of how many elements a sort has, or of
        // what a division by zero gives.
        let reaches_further = |term: Term| {
            has_declared_part(pool, pool.sort(term)) || pool.is_unspecified(term) != Term::FALSE
        };
        own.assertions.retain(|fact| {
            !self.assumptions.contains(&fact.formula)
                || pool.contains(fact.formula, reaches_further)
        });
        // The axioms hold of a parameter that is an element, even if no assertion mentions it.
        for &symbol in &self.parameters {
            let info = pool.symbol(symbol);
            if info.parameters.is_empty() && pool.is_declared(info.result) {
                let element = pool.fresh_constant("element", info.result);
                own.assert(pool.eq(pool.apply(symbol, &[]), element), &info.name, Role::Fact);
            }
        }
        local::reduce_around(&own, &self.parameters, context)
    }

    /// Whether every model of the reduction extends to the problem with the same parameters.
    fn is_complete(
        &self,
        problem: &Problem,
        reduction: &local::Reduction,
        context: &Context,
    ) -> Run<bool> {
        let pool = &problem.pool;
        let mut constrained = reduction.steps.iter().flat_map(|step| &step.symbols);
        // A function or a container can hold elements that the reduction has no terms for.
        let signatures = self.parameters.iter().map(|&symbol| pool.symbol(symbol));
        let mut sorts = signatures
            .filter(|info| !info.parameters.is_empty() || !pool.is_declared(info.result))
            .flat_map(|info| info.parameters.iter().chain([&info.result]));
        let guarantee = reduction.query.guarantee.as_ref();
        Ok(!guarantee.is_some_and(|one| matches!(one.converse, Converse::MayFail(_)))
            && !constrained.any(|symbol| self.parameters.contains(symbol))
            && !sorts.any(|&sort| has_declared_part(pool, sort))
            && local::explain(problem, context)?.is_complete())
    }

    /// The values for which `formula` has a model, though those in `known` may be left out. The
    /// region has a shortfall unless the kernel confirms that all its values have one.
    pub fn project(
        &self,
        pool: &Arc<Pool>,
        formula: Term,
        known: Term,
        context: &Context,
    ) -> Result<Region, Obstacle> {
        let parameters = &self.parameters[..];
        let projector = Projector { pool, parameters, assumptions: self.domain(pool), context };
        // The points of a function parameter differ from one problem to the next.
        let known = if self.has_functions(pool) { Term::FALSE } else { known };
        let Projection { formula, eliminations } = projector.project(formula, known)?;
        let (mut is_exact, assumptions) = (eliminations.is_some(), projector.ground_assumptions());
        for elimination in eliminations.iter().flatten() {
            is_exact =
                is_exact && check_elimination(pool, elimination, assumptions, parameters, context)?;
        }
        Ok(Region { formula, shortfall: (!is_exact).then_some(Shortfall::Elimination) })
    }
}

fn has_declared_part(pool: &Pool, sort: Sort) -> bool {
    pool.component_sorts(sort).iter().any(|&part| pool.is_declared(part))
}

/// The kernel's answer to `problem` with `formula` assumed.
pub fn check_under(
    problem: &Problem,
    formula: Term,
    demands: Demands,
    context: &Context,
) -> Run<Answer> {
    let settings = Settings { demands, ..Settings::default() };
    Ok(portfolio::check(&constrained(problem, formula).fork(), &settings, context)?.0)
}

/// `problem` with `formula` as a further assumption.
pub fn constrained(problem: &Problem, formula: Term) -> Problem {
    let mut constrained = problem.clone();
    constrained.assert(formula, CONSTRAINT, Role::Assumption);
    constrained
}

/// `problem` without the last assumption that [`constrained`] has added to it.
pub fn without_constraint(mut problem: Problem) -> Problem {
    if let Some(index) = problem.assertions.iter().rposition(|fact| fact.label == CONSTRAINT) {
        problem.assertions.remove(index);
    }
    problem
}

impl From<Obstacle> for Error {
    fn from(obstacle: Obstacle) -> Error {
        match obstacle {
            Obstacle::Stop(stop) => stop.into(),
            why => Error::Undecided(format!("the constraint could not be eliminated: {why}")),
        }
    }
}
