//! Synthesis by case splitting, for a specification that calls each function on the universal
//! variables only (a *single invocation*).
//!
//! Such a specification says `∀x ∃y. φ(x, y)`. At an input that no case covers yet, a solver finds
//! values for y, and the bounds on y that are tight there suggest terms. The new case applies
//! wherever those terms satisfy φ.
//!
//! ```text
//! φ           y >= a and y >= b and (y = a or y = b)
//! a=1, b=0    y = a, which satisfies φ where a >= b
//! a=0, b=1    y = b, which satisfies φ where b >= a
//! result      ite(a >= b, a, b)
//! ```

use itertools::Itertools;

use super::outcome::{Infeasibility, Method, Synthesis};
use super::specification::specification;
use super::{confirm, express};
use crate::backend::solver::{Outcome, SolverSession, tabulate};
use crate::backend::{Budget, Context, Run};
use crate::logic::{
    Bound, Domains, Map, Model, Op, Polynomial, Pool, Problem, Set, Side, Target, Term, nnf,
    simplify,
};

/// With more cases than this, the terms are probably constants that each cover one input, and the
/// method gives up.
const MOST_CASES: usize = 200;

/// Solves `problem` if it has a single invocation, and the grammars can express the result.
pub(super) fn solve(problem: &Problem, context: &Context) -> Run<Option<Synthesis>> {
    let pool = &problem.pool;
    let specification = specification(problem);
    let Some((calls, inputs)) = single_invocations(problem, specification) else { return Ok(None) };
    let outputs =
        calls.iter().map(|&call| pool.fresh_constant("result", pool.sort(call))).collect_vec();
    let specification = with_terms(pool, specification, &calls, &outputs);
    let lifted = pool.lift_conditions(specification, &|_, _| context.budget.check().is_ok());
    context.budget.check()?;
    let matrix = nnf(pool, lifted, |_| false);
    let (mut uncovered, mut solver) =
        (SolverSession::new(pool, context), SolverSession::new(pool, context));
    uncovered.widen_logic(inputs.iter().copied());
    solver.assert(matrix);
    solver.widen_logic(outputs.iter().copied());
    let mut cases: Vec<(Term, Vec<Term>)> = vec![];
    while cases.len() < MOST_CASES {
        match uncovered.check()? {
            Outcome::Unsat => {
                let bodies = bodies(problem, &calls, &cases);
                return express::solution(problem, bodies, Method::Cases, context);
            }
            Outcome::Unknown => break,
            Outcome::Sat => {}
        }
        let Some(point) = uncovered.values(&inputs)?.into_iter().collect::<Option<Vec<_>>>() else {
            break;
        };
        let at_point = pool.all_equal(&inputs, &point);
        let results = match solver.counterexample(pool.not(at_point), &outputs)? {
            Ok(results) => results,
            Err(Outcome::Unsat) if confirm::impossible_at(problem, at_point, context)? => {
                return Ok(Some(Synthesis::Infeasible(Infeasibility::AtPoint)));
            }
            Err(_) => break,
        };
        let values =
            inputs.iter().copied().zip(point).chain(outputs.iter().copied().zip(results)).collect();
        let terms = witnesses(problem, matrix, &outputs, values, &context.budget);
        let fits = with_terms(pool, specification, &outputs, &terms);
        uncovered.assert(pool.not(fits));
        cases.push((fits, terms));
    }
    Ok(None)
}

/// `formula` with `new` in the places of `old`, simplified.
fn with_terms(pool: &Pool, formula: Term, old: &[Term], new: &[Term]) -> Term {
    simplify(pool, pool.replace(formula, old.iter().copied().zip(new.iter().copied())))
}

/// The one call of each target and the universal variables, if each call takes exactly those.
fn single_invocations(problem: &Problem, specification: Term) -> Option<(Vec<Term>, Vec<Term>)> {
    let pool = &problem.pool;
    let is_call =
        |&term: &Term| problem.targets.iter().any(|target| pool.head(term) == Some(target.symbol));
    let applied = pool.subterms([specification]).into_iter().filter(|&t| pool.head(t).is_some());
    let (calls, inputs): (Vec<Term>, Vec<Term>) = applied.partition(is_call);
    let variables: Set<Term> = inputs.iter().copied().collect();
    let takes_all = |&call: &Term| {
        pool.args(call).len() == variables.len()
            && pool.args(call).iter().copied().collect::<Set<_>>() == variables
    };
    let is_plain = |&term: &Term| pool.sort(term).is_bool_or_numeric();
    let fits = !pool.has_quantifier(specification)
        && calls.iter().map(|&call| pool.head(call)).all_unique()
        && calls.iter().all(takes_all)
        && inputs.iter().all(|&input| pool.args(input).is_empty())
        && calls.iter().chain(&inputs).all(is_plain);
    fits.then_some((calls, inputs))
}

/// Terms over the inputs for the outputs, which satisfy `matrix` at the point that `values` give.
fn witnesses(
    problem: &Problem,
    matrix: Term,
    outputs: &[Term],
    mut values: Map<Term, Term>,
    budget: &Budget,
) -> Vec<Term> {
    let pool = &problem.pool;

    let (mut formula, mut terms) = (matrix, outputs.to_vec());
    for &output in outputs {
        let tables = tabulate(pool, values.keys().copied(), |constant| values[&constant]);
        let symbols = tables.keys().copied().collect_vec();
        let model = Model::new(pool, Domains::default()).with_tables(symbols, tables);
        let mut evaluator = model.evaluator();
        let literals = pool.implicant(formula, |part| evaluator.evaluate(part) == Term::TRUE);
        let bounds = literals.into_iter().filter_map(|literal| Bound::of(pool, literal, output));
        let tight = bounds.sorted_by_key(|bound| bound.side != Side::Exactly);
        let all = pool.atoms(formula).into_iter().filter_map(|atom| Bound::of(pool, atom, output));
        let with = |term: Term| with_terms(pool, formula, &[output], &[term]);
        let candidates = (tight.flat_map(|bound| nearby(pool, bound)))
            .chain([pool.default_value(pool.sort(output))])
            .chain(all.flat_map(|bound| nearby(pool, bound)));
        let term = candidates
            .unique()
            .take_while(|_| budget.check().is_ok())
            .find(|&term| evaluator.evaluate(with(term)) == Term::TRUE)
            .unwrap_or(values[&output]);
        values.insert(output, evaluator.evaluate(term));
        formula = nnf(pool, with(term), |_| false);
        terms.iter_mut().for_each(|known| *known = with_terms(pool, *known, &[output], &[term]));
    }
    terms
}

/// The term of `bound` and, for a number, that term plus and minus one, which serve for a strict
/// bound.
fn nearby(pool: &Pool, bound: Bound) -> Vec<Term> {
    let sort = pool.sort(bound.term);
    let steps = [1, -1].into_iter().filter(|_| sort.is_numeric());
    let steps = steps.map(|step| pool.add(bound.term, pool.whole(step, sort)));
    // Rounding is written with `div`, which is part of integer arithmetic.
    let with_div = |term: Term| {
        pool.rewrite(term, &mut Default::default(), |term, args| match (pool.op(term), args) {
            (Op::ToInt, &[real]) => Polynomial::of(pool, real).floor(pool).unwrap_or(term),
            _ => pool.rebuild(term, args),
        })
    };
    [bound.term].into_iter().chain(steps).map(with_div).collect()
}

/// The body of each target, as a chain of conditionals over `cases`. Each case has its condition
/// and a term for each of `calls`.
fn bodies(problem: &Problem, calls: &[Term], cases: &[(Term, Vec<Term>)]) -> Vec<Term> {
    let pool = &problem.pool;
    let body = |target: &Target| {
        let position = calls.iter().position(|&call| pool.head(call) == Some(target.symbol))?;
        let cases = cases.iter().map(|(fits, terms)| (*fits, terms[position])).collect_vec();
        let ((_, last), others) = cases.split_last()?;
        let arguments = pool.args(calls[position]).iter().copied();
        Some(pool.replace(pool.cases(others, *last), arguments.zip(target.parameters.clone())))
    };
    let any = |target: &Target| pool.default_value(pool.symbol(target.symbol).result);
    problem.targets.iter().map(|target| body(target).unwrap_or_else(|| any(target))).collect()
}
