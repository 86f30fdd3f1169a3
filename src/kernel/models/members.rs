//! Declared sorts whose elements are only a part of the sort that carries them.
//!
//! A model may give the sort `Node` the positive integers: its carrier is `Int`, and its member
//! predicate is `x > 0`. Then `forall n: Node. F` has to be checked as `forall n: Int. n > 0 -> F`,
//! and each function into `Node` has to be shown to have positive values.

use rustc_hash::FxHashMap;

use crate::logic::{Domain, Model, Op, Problem, Set, Sort, SortKind, Term, recurse};

/// Whether `sort`, or a sort that it is built from, has a member predicate.
pub fn is_restricted(model: &Model, sort: Sort) -> bool {
    let is_part = |sort: &Sort| {
        matches!(model.domains.get(sort), Some(Domain::Carried { member: Some(_), .. }))
    };
    model.domains.keys().any(is_part) && model.pool.component_sorts(sort).iter().any(is_part)
}

/// The formula that says that `term` lies in the domain of its sort.
///
/// Like any formula of a problem, it has yet to be [relativised](relativise).
pub fn membership(model: &Model, term: Term) -> Term {
    let (pool, sort) = (&model.pool, model.pool.sort(term));
    let everywhere = |op: Op, sorts: &[Sort]| {
        let point = pool.variables_for(sorts);
        let value = pool.fold(op, &[&[term], &point[..]].concat());
        pool.forall(&point, recurse(|| membership(model, value)))
    };
    match (model.domains.get(&sort), pool.kind(sort)) {
        _ if !is_restricted(model, sort) => Term::TRUE,
        (Some(&Domain::Carried { carrier, member: Some(member) }), _) => {
            pool.instantiate(member, &[pool.fold(Op::Cast(carrier), &[term])])
        }
        (_, SortKind::Array(index, _)) => everywhere(Op::Select, &[*index]),
        (_, SortKind::Arrow(parameters, _)) => everywhere(Op::Call, parameters),
        // A datatype or a sequence; `inexpressible` turns those away.
        _ => Term::TRUE,
    }
}

/// Restricts each quantifier to the members of its sort.
pub fn relativise(model: &Model, formula: Term) -> Term {
    let pool = &model.pool;
    if !model.domains.keys().any(|&sort| is_restricted(model, sort)) {
        return formula;
    }
    // The quantifiers that a member predicate has range over carriers, and stay as they are.
    pool.rewrite(formula, &mut FxHashMap::default(), |term, args| match (pool.op(term), args) {
        (op @ (Op::Forall | Op::Exists), &[ref variables @ .., body]) => {
            let inside = pool.and(variables.iter().map(|&variable| membership(model, variable)));
            let inside = recurse(|| relativise(model, inside));
            pool.quantify(op, variables, pool.guard(op, inside, body))
        }
        _ => pool.rebuild(term, args),
    })
}

/// A sort of `problem` for which [`membership`] and [`relativise`] would be wrong, if there is one.
/// The model cannot be checked then.
///
/// Two arrays over a restricted index are equal if they agree on its members. Only `=` is made to
/// respect that, so no function, array or datatype may look at such an array as a whole.
pub fn inexpressible(model: &Model, problem: &Problem) -> Option<Sort> {
    let pool = &model.pool;
    let has_elements =
        |sort: Sort| pool.component_sorts(sort).iter().any(|&part| pool.is_declared(part));
    let has_declared_carrier = |domain: &Domain| matches!(*domain, Domain::Carried { carrier, .. } if has_elements(carrier));
    if let Some((&sort, _)) = model.domains.iter().find(|(_, domain)| has_declared_carrier(domain))
    {
        return Some(sort);
    }
    let has_restricted_index = |sort: Sort| {
        pool.component_sorts(sort).into_iter().any(|part| {
            matches!(*pool.kind(part), SortKind::Array(index, _) if is_restricted(model, index))
        })
    };
    let mut sorts: Set<Sort> =
        pool.sorts_of(&pool.subterms(problem.formulas())).into_iter().collect();
    let mut arguments = vec![];
    for info in problem.all_symbols().into_iter().map(|symbol| pool.symbol(symbol)) {
        sorts.extend(info.parameters.iter().chain([&info.result]));
        arguments.extend(&info.parameters);
    }
    for sort in sorts.into_iter().flat_map(|sort| pool.component_sorts(sort)) {
        match pool.kind(sort) {
            SortKind::Datatype(..) | SortKind::Sequence(_) if is_restricted(model, sort) => {
                return Some(sort);
            }
            SortKind::Array(index, _) => arguments.push(*index),
            SortKind::Arrow(parameters, _) => arguments.extend(parameters),
            _ => {}
        }
    }
    for term in pool.subterms(problem.formulas()) {
        if let Op::Builtin(id) = pool.op(term) {
            // Such an operator looks at all of an array, members or not.
            let sorts = pool.builtin(id).parameters.iter().copied().chain([pool.sort(term)]);
            arguments.extend(sorts);
        }
    }
    arguments.into_iter().find(|&sort| has_restricted_index(sort))
}
