//! Synthesis of predicates whose constraints are Horn clauses, such as loop invariants. A model of
//! the clauses is a solution.

use itertools::Itertools;

use super::express;
use super::outcome::{Infeasibility, Method, Synthesis};
use super::specification::{productions, specification};
use crate::backend::{Context, Run, SolverSession};
use crate::engines::portfolio::{Engine, Settings};
use crate::kernel::Verdict;
use crate::logic::{HornClause, Model, Problem, Role, Set, Sort, Symbol, Target, Term, simplify};
use crate::tasks::horn;

/// The constraints as Horn clauses about the targets, if that is what they are.
fn clauses_of(problem: &Problem) -> Option<Problem> {
    let pool = &problem.pool;
    let predicates: Set<Symbol> = problem.targets.iter().map(|target| target.symbol).collect();
    let is_fit = |symbol: &Symbol| match predicates.contains(symbol) {
        true => pool.symbol(*symbol).result == Sort::BOOL,
        false => pool.symbol(*symbol).parameters.is_empty(),
    };
    let mut symbols = pool.symbols_in(problem.formulas()).into_iter().chain(predicates.clone());
    if !problem.sorts.is_empty() || !symbols.all(|symbol| is_fit(&symbol)) {
        return None;
    }
    let (symbols, datatypes) = (predicates.iter().copied().collect(), problem.datatypes.clone());
    let mut clauses = Problem { pool: pool.clone(), symbols, datatypes, ..Problem::default() };
    for clause in HornClause::of(pool, specification(problem), &predicates)? {
        let premise = pool.and(clause.body.into_iter().chain(clause.constraints));
        let rule = pool.implies(premise, clause.head.unwrap_or(Term::FALSE));
        let rule = pool.generalise(rule, |symbol| !predicates.contains(symbol));
        clauses.assert(rule, "a constraint", Role::Fact);
    }
    Some(clauses)
}

/// Solves `problem` if it consists of Horn clauses. The programs are tested on its `skolemised` form.
pub fn solve(problem: &Problem, skolemised: &Problem, context: &Context) -> Run<Option<Synthesis>> {
    let Some(clauses) = clauses_of(problem) else { return Ok(None) };
    let settings = Settings { engine: Engine::Horn, ..Settings::default() };
    let (answer, _) = horn::check(&clauses, &settings, context)?;
    if answer.verdict() == Verdict::Unsat {
        // A program that reads a universal symbol can do more than a predicate of its arguments.
        let read = problem.pool.symbols_in(productions(problem));
        let is_closed = read.iter().all(|symbol| clauses.symbols.contains(symbol));
        return Ok(is_closed.then_some(Synthesis::Infeasible(Infeasibility::Horn)));
    }
    let Some(model) = answer.model() else { return Ok(None) };
    let bodies = problem.targets.iter().map(|target| body(problem, target, model, context));
    let Some(bodies) = bodies.collect::<Run<Option<_>>>()? else { return Ok(None) };
    express::solution(skolemised, bodies, Method::Horn, context)
}

/// The definition of `target` without quantifiers, which no program may have.
fn body(problem: &Problem, target: &Target, model: &Model, context: &Context) -> Run<Option<Term>> {
    let pool = &problem.pool;
    let own = model.pool.parameters_of(target.symbol);
    let function = model.pool.lambda(&own, model.evaluate(model.pool.apply(target.symbol, &own)));
    let sorts = pool.sorts_of(&target.parameters).into_iter();
    let constants = sorts.map(|sort| pool.fresh_constant("x", sort)).collect_vec();
    let body = simplify(pool, pool.instantiate(pool.import(&model.pool, function), &constants));
    let parameters = constants.into_iter().zip(target.parameters.iter().copied());
    let plain = SolverSession::new(pool, context).eliminate(body)?;
    Ok(plain.map(|body| pool.replace(simplify(pool, body), parameters)))
}
