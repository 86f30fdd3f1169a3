//! Invariants and other predicates under Horn constraints, by Z3's fixed-point engine.

use itertools::Itertools;

use super::outcome::{Functions, Infeasibility};
use super::specification::productions;
use crate::backend::context::{Context, Run};
use crate::backend::solver::trust::Tactic;
use crate::backend::solver::{Outcome, Session};
use crate::logic::{Op, Problem, Sort, Symbol, Term, simplify};

pub(super) fn solve(problem: &Problem, context: &Context) -> Run<Option<Functions>> {
    let pool = &problem.pool;
    let is_call =
        |term: Term| problem.targets.iter().any(|target| pool.head(term) == Some(target.symbol));
    let is_plain = |formula: Term| {
        !pool.contains(formula, |term| {
            is_call(term) || pool.function_head(term).is_some() || pool.sort(term) > Sort::REAL
        })
    };
    let is_simple = |part: Term| {
        is_plain(part) || is_call(part) && pool.args(part).iter().all(|&arg| is_plain(arg))
    };
    let is_horn = |&rule: &Term| match pool.view(rule) {
        (Op::Implies, &[body, head]) => {
            pool.conjuncts(body).into_iter().all(is_simple) && is_simple(head)
        }
        _ => is_simple(rule),
    };
    let rules = pool.conjuncts(pool.not(pool.and(problem.formulas())));
    if !rules.iter().all(is_horn)
        || problem.targets.iter().any(|target| pool.symbol(target.symbol).result != Sort::BOOL)
    {
        return Ok(None);
    }
    let mut session = Session::new(pool, context);
    let is_universal =
        |symbol: &Symbol| problem.targets.iter().all(|target| target.symbol != *symbol);
    session.assert_all(rules.into_iter().map(|rule| pool.generalise(rule, is_universal)));
    match session.check_horn_clauses(Tactic::Horn)? {
        // A program that reads a universal symbol can do more than a predicate of its arguments.
        Outcome::Unsat => {
            let is_closed = pool.symbols_in(productions(problem)).is_empty();
            return Ok(is_closed.then_some(Functions::Impossible(Infeasibility::Horn)));
        }
        Outcome::Unknown => return Ok(None),
        Outcome::Sat => {}
    }
    let Some((_, definitions)) = session.model()? else { return Ok(None) };
    let mut bodies = vec![];
    for target in &problem.targets {
        let constants = pool
            .sorts_of(&target.parameters)
            .into_iter()
            .map(|sort| pool.fresh_constant("x", sort))
            .collect_vec();
        let body = definitions
            .get(&target.symbol)
            .map_or(Term::TRUE, |&function| pool.instantiate(function, &constants));
        let Some(body) = Session::new(pool, context).eliminate(simplify(pool, body))? else {
            return Ok(None);
        };
        bodies.push(pool.replace(
            simplify(pool, body),
            constants.into_iter().zip(target.parameters.iter().copied()),
        ));
    }
    Ok(Some(Functions::Found(bodies)))
}
