//! Universal axioms over declared sorts with finitely many ground terms: EPR, and functions that
//! never lead back to the sort that they came from. Partial orders are the usual example.
//!
//! Every substructure of a model of universal axioms is a model, so the ground terms are enough.

use std::rc::Rc;

use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{Class, Closure, Instances, SortUse, Triggered};
use crate::engines::local::classes::group::{Group, OrUnlike, Refusal};
use crate::logic::{Definition, Set, Sort, Symbol, Term};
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
            "the axioms are nearly stratified, but `{}` yields ever new terms of sort {}",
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
        axiom.open_sorts(pool).iter().all(|&sort| !group.is_ordered(sort)).or_unlike()?;
        axiom
            .clause
            .variables
            .iter()
            .all(|&variable| is_finite(pool.sort(variable)))
            .or_unlike()?;
        axiom.clause.literals.iter().all(|&literal| !pool.has_quantifier(literal)).or_unlike()?;
    }
    Ok(Class {
        instances: Instances::Elements { nulls: vec![], closure: Closure::Finite },
        sorts: SortUse::Shrinks,
        ..Class::without_completion(name, group.skolemised.clone())
    })
}

/// Axioms over plain declared sorts that also compare values in an ordered one, as in
/// `flows(p, q) -> level(p) <= level(q)`. Each instance at the known elements is checked.
pub fn recognise_above_orders(group: &Group) -> Result<Class, Refusal> {
    let pool = group.pool;
    let is_plain = |sort: Sort| pool.is_declared(sort) && !group.is_ordered(sort);
    (!group.orders.is_empty() && !group.symbols.is_empty()).or_unlike()?;
    for axiom in &group.skolemised {
        let is_finite =
            |&x: &Term| is_plain(pool.sort(x)) || pool.enumerate(pool.sort(x)).is_some();
        let brings_elements = |&term: &Term| is_plain(pool.sort(term));
        let fits = axiom.clause.variables.iter().all(is_finite)
            && !axiom.clause.open_applications(pool).iter().any(brings_elements)
            && !pool.has_quantifier(axiom.clause.body(pool));
        fits.or_unlike()?;
    }
    group
        .skolemised
        .iter()
        .flat_map(|axiom| axiom.symbols(pool))
        .all(|symbol| {
            group.symbols.contains(&symbol)
                || group.orders.iter().any(|one| one.symbols().contains(&symbol))
        })
        .or_unlike()?;
    let triggered = |rule: &Rc<Axiom>| Triggered { rule: rule.clone(), triggers: vec![] };
    let class = Class::new("stratified", vec![], |model, symbol, partial| {
        Some(Definition::tabled(&model.pool, symbol, partial.table.clone()))
    });
    let triggered = group.skolemised.iter().map(triggered).collect();
    Ok(Class { triggered, sorts: SortUse::Shrinks, ..class })
}
