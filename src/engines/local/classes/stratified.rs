//! Universal axioms over declared sorts with finitely many ground terms: EPR, and functions that
//! never lead back to the sort that they came from. Partial orders are the usual example.
//!
//! Every substructure of a model of universal axioms is a model, so the ground terms are enough.

use super::class::{Class, Closure, Instances, SortUse};
use super::group::{Group, OrUnlike, Refusal};
use crate::logic::{Set, Sort, Symbol};
use crate::text::write::show_name;

pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let pool = group.pool;
    let class = over_elements(group, "stratified")?;
    // Each function leads from the sorts of the variables below it to its own sort.
    let mut steps: Set<(Sort, Sort, Symbol)> = Set::default();
    for term in class.rules.iter().flat_map(|rule| rule.clause.open_applications(pool)) {
        if let Some(symbol) = pool.head(term).filter(|_| pool.is_declared(pool.sort(term))) {
            steps.extend(
                pool.free_variables(term)
                    .iter()
                    .map(|&variable| (pool.sort(variable), pool.sort(term), symbol)),
            );
        }
    }
    // What survives the removal of dead ends and fresh starts lies on a cycle.
    loop {
        let before = steps.clone();
        steps.retain(|(from, to, _)| {
            before.iter().any(|step| step.0 == *to) && before.iter().any(|step| step.1 == *from)
        });
        if steps.len() == before.len() {
            break;
        }
    }
    match steps.first() {
        None => Ok(class),
        Some(&(_, sort, symbol)) => Err(Refusal::NearMiss(format!(
            "`{}` yields ever new terms of sort {}; guard each field against null, or use a relation",
            show_name(&pool.symbol(symbol).name),
            pool.sort_name(sort),
        ))),
    }
}

/// The search for a finite model, for axioms whose variables all have declared or finite sorts.
pub fn over_elements(group: &Group, name: &'static str) -> Result<Class, Refusal> {
    let pool = group.pool;
    let is_finite =
        |sort: Sort| pool.is_declared(sort) || sort == Sort::BOOL || pool.is_enumeration(sort);
    for axiom in &group.skolemised {
        let sorts = axiom.open_sorts(pool);
        group.orders.iter().all(|ordered| !sorts.contains(&ordered.sort)).or_unlike()?;
        axiom
            .clause
            .variables
            .iter()
            .all(|&variable| is_finite(pool.sort(variable)))
            .or_unlike()?;
        axiom.clause.literals.iter().all(|&literal| !pool.has_quantifier(literal)).or_unlike()?;
    }
    Ok(Class {
        name,
        rules: group.skolemised.clone(),
        conditions: vec![],
        instances: Instances::Elements { nulls: vec![], closure: Closure::Finite },
        completion: None,
        sorts: SortUse::Shrinks,
    })
}
