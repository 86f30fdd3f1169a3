//! Instances of clauses over numbers, at the terms that counterexamples suggest.
//!
//! Take the fact `a < b`, and the clause `forall x. x <= a or x >= b`. A solver gives the
//! counterexample `a = 0, b = 4, x = 1`. The instance at the value 1 would rule out little. So the
//! terms that `x` is compared with are tried, and those between and beside them, for one at which
//! the clause fails under the same values. That is `(a + b) / 2`, and its instance is a refutation.
//!
//! In linear arithmetic without witnesses there are finitely many such terms, and some of them
//! suffice. Where none fits, the value itself is taken.

use std::rc::Rc;

use itertools::Itertools;

use super::flatten::{FlatFact, Instance};
use crate::backend::{Budget, Outcome, Run, SolverSession};
use crate::logic::{Bound, Domains, Map, Model, Op, Origin, Pool, Sort, Term, simplify};

/// The search gives up after this many rounds, since values may approach a limit for ever.
const ROUNDS: usize = 48;
/// An integer is tried at most this far from a bound, to meet a condition on its remainder.
const FARTHEST_OFFSET: i64 = 8;

/// Whether each variable of `clause` is a number, and stands under no function but a witness.
pub fn is_arithmetic(pool: &Pool, clause: &FlatFact) -> bool {
    let is_declared = |term: Term| {
        pool.head(term).is_some_and(|symbol| pool.symbol(symbol).origin != Origin::Fresh)
    };
    clause.variables.iter().all(|&variable| pool.sort(variable).is_numeric())
        && !pool.open_subterms([clause.body]).into_iter().any(is_declared)
}

/// Instances of `clauses` that contradict the `ground` formula, if some are found. `session` has no
/// assertions before or after.
pub fn refute(
    clauses: &[Rc<FlatFact>],
    ground: Term,
    session: &mut SolverSession,
    budget: &Budget,
) -> Run<Option<Vec<Instance>>> {
    let conditions: Vec<_> =
        clauses.iter().map(|clause| without_witnesses(clause, session)).try_collect()?;
    session.assuming(ground, |session| add_instances(clauses, &conditions, session, budget))
}

fn add_instances(
    clauses: &[Rc<FlatFact>],
    conditions: &[Term],
    session: &mut SolverSession,
    budget: &Budget,
) -> Run<Option<Vec<Instance>>> {
    let (pool, mut instances) = (session.pool(), vec![]);
    for _ in 0..ROUNDS {
        budget.check()?;
        if session.check()? == Outcome::Unsat {
            return Ok(Some(instances));
        }
        let known = instances.len();
        for (clause, &condition) in clauses.iter().zip(conditions) {
            if let Some(terms) = violating_terms(&clause.variables, condition, session)? {
                let instance = Instance { fact: clause.clone(), terms };
                session.assert(instance.formula(pool));
                instances.push(instance);
            }
        }
        if instances.len() == known {
            break;
        }
    }
    Ok(None)
}

/// What the body of `clause` says about its variables, whatever its witnesses are. Their bounds are
/// often hidden behind a witness: `x < y(x) and y(x) < a` says that `x < a`.
fn without_witnesses(clause: &FlatFact, session: &mut SolverSession) -> Run<Term> {
    let pool = session.pool();
    let applications = pool.open_subterms([clause.body]).into_iter();
    let witnesses = applications.filter(|&term| pool.head(term).is_some()).collect_vec();
    let hidden = witnesses.iter().map(|&term| pool.variable("y", pool.sort(term))).collect_vec();
    let body = pool.replace(clause.body, witnesses.into_iter().zip(hidden.iter().copied()));
    let constants = clause.variables.iter().map(|&x| pool.fresh_witness(x, &[])).collect_vec();
    let closed = pool.assign(pool.exists(&hidden, body), &clause.variables, &constants);
    Ok(session.eliminate(closed)?.map_or(clause.body, |condition| {
        pool.replace(condition, constants.into_iter().zip(clause.variables.iter().copied()))
    }))
}

/// Ground terms for the `variables` at which `condition` fails in some model of the assertions.
fn violating_terms(
    variables: &[Term],
    condition: Term,
    session: &mut SolverSession,
) -> Run<Option<Vec<Term>>> {
    let pool = session.pool();
    let points = variables.iter().map(|&x| pool.fresh_witness(x, &[])).collect_vec();
    let mut condition = pool.assign(condition, variables, &points);
    let mut leaves = pool.subterms([condition]);
    leaves.retain(|&term| pool.head(term).is_some());
    leaves.extend(&points);
    let Ok(values) = session.counterexample(condition, &leaves)? else { return Ok(None) };
    let values: Map<Term, Term> = leaves.into_iter().zip(values).collect();
    let empty = Model::new(pool, Domains::default());
    let fails =
        |formula: Term| empty.evaluate(pool.replace(formula, values.clone())) == Term::FALSE;

    // The term for one point may mention the later ones, which then give way to their own terms.
    let mut terms = points.clone();
    for &point in &points {
        let at = |term: Term| pool.replace(condition, [(point, term)]);
        let fitting = candidates(pool, condition, point).into_iter().find(|&term| fails(at(term)));
        let chosen = fitting.unwrap_or(values[&point]);
        condition = at(chosen);
        terms.iter_mut().for_each(|term| *term = pool.replace(*term, [(point, chosen)]));
    }
    Ok(Some(terms.into_iter().map(|term| simplify(pool, term)).collect()))
}

/// The terms that `formula` compares `point` with, and then those between and beside them.
fn candidates(pool: &Pool, formula: Term, point: Term) -> Vec<Term> {
    let sort = pool.sort(point);
    let bounds = |atom: Term| match pool.view(atom) {
        (Op::Le | Op::Lt | Op::Eq, &[left, right]) if pool.sort(left).is_numeric() => {
            vec![pool.le(left, right), pool.le(right, left)]
        }
        _ => vec![],
    };
    let solved = |literal| Some(Bound::of(pool, literal, point)?.term);
    let literals = pool.subterms([formula]).into_iter().flat_map(bounds);
    let marks = literals.filter_map(solved).unique().collect_vec();
    let mut all = marks.clone();
    if sort == Sort::REAL {
        let midpoint = |(&a, &b)| pool.fold(Op::Div, &[pool.add(a, b), pool.whole(2, sort)]);
        all.extend(marks.iter().tuple_combinations().map(midpoint));
    }
    let distances = 1..=if sort == Sort::REAL { 1 } else { FARTHEST_OFFSET };
    let offsets = distances.flat_map(|distance| [distance, -distance]).cartesian_product(&marks);
    all.extend(offsets.map(|(offset, &mark)| pool.add(mark, pool.whole(offset, sort))));
    all
}
