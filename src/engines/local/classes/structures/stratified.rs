//! Universal axioms over declared sorts with finitely many ground terms: EPR, and functions that
//! never lead back to the sort that they came from. Partial orders are the usual example.
//!
//! Every substructure of a model of universal axioms is a model, so the ground terms are enough.
//!
//! ```text
//! owner(File): User, with may_read(owner(f), f)   stratified: no function leads back to File
//! parent(File): File, with older(parent(f), f)    not stratified: parent(parent(...)) never ends
//! ```

use std::iter::repeat;
use std::rc::Rc;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{Class, ElementRange, Instances, SortUse, Triggered};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::logic::{Map, Set, Sort, Symbol, Term};
use crate::text::write::show_name;

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let class = over_elements(group, "stratified")?;
    // Each function leads from the sorts of the variables below it to its own sort.
    let mut steps: Set<(Sort, Sort, Symbol)> = Set::default();
    for term in class.rules.iter().flat_map(|rule| rule.clause.open_applications(pool)) {
        if let Some(symbol) = pool.head(term).filter(|_| pool.is_declared(pool.sort(term))) {
            let sources = pool.sorts_of(pool.free_variables(term));
            steps.extend(sources.into_iter().map(|from| (from, pool.sort(term), symbol)));
        }
    }
    let graph: DiGraphMap<Sort, ()> = steps.iter().map(|&(from, to, _)| (from, to)).collect();
    let cycles = kosaraju_scc(&graph).into_iter().zip(0..);
    let cycles: Map<Sort, usize> =
        cycles.flat_map(|(sorts, at)| sorts.into_iter().zip(repeat(at))).collect();
    match steps.iter().find(|(from, to, _)| cycles[from] == cycles[to]) {
        None => Ok(class),
        Some(&(_, sort, symbol)) => Err(Mismatch::NearMiss(format!(
            "the axioms are nearly stratified, but `{}` yields ever new terms of sort {}",
            show_name(&pool.symbol(symbol).name),
            pool.sort_name(sort),
        ))),
    }
}

/// The search for a finite model, for axioms whose variables all have declared or finite sorts.
pub fn over_elements(group: &Group, name: &'static str) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let is_finite =
        |sort: Sort| pool.is_declared(sort) || sort == Sort::BOOL || pool.is_enumeration(sort);
    for axiom in &group.skolemised {
        let fits = axiom.clause.variables.iter().all(|&variable| is_finite(pool.sort(variable)))
            && axiom.open_sorts(pool).iter().all(|&sort| !group.is_ordered(sort))
            && !pool.has_quantifier(axiom.clause.body(pool));
        fits.or_unlike()?;
    }
    Ok(Class {
        instances: Instances::Elements { nulls: vec![], range: ElementRange::Finite },
        sorts: SortUse::Shrinks,
        ..Class::without_completion(name, group.skolemised.clone())
    })
}

/// Whether some sort is ordered, while the axioms range over other declared or finite sorts only,
/// and yield no elements of those.
pub fn is_above_orders(group: &Group) -> bool {
    let pool = group.pool;
    let is_plain = |&term: &Term| group.is_unordered(pool.sort(term));
    let is_finite = |x: &Term| is_plain(x) || pool.enumerate(pool.sort(*x)).is_some();
    let fits = |axiom: &Rc<Axiom>| {
        axiom.clause.variables.iter().all(is_finite)
            && !axiom.clause.open_applications(pool).iter().any(is_plain)
            && !pool.has_quantifier(axiom.clause.body(pool))
    };
    !group.orders.is_empty() && group.skolemised.iter().all(fits)
}

/// Axioms over plain declared sorts that also compare values in an ordered one, as in
/// `flows(p, q) -> level(p) <= level(q)`. Each instance at the known elements is checked.
pub fn recognise_above_orders(group: &Group) -> Result<Class, Mismatch> {
    let mut known: Set<Symbol> = group.orders.iter().flat_map(|one| one.symbols()).collect();
    known.extend(&group.symbols);
    let has_no_skolem_function = |axiom: &Rc<Axiom>| axiom.symbols(group.pool).is_subset(&known);
    (is_above_orders(group) && !group.symbols.is_empty()).or_unlike()?;
    group.skolemised.iter().all(has_no_skolem_function).or_unlike()?;
    let triggered = |rule: &Rc<Axiom>| Triggered { rule: rule.clone(), triggers: vec![] };
    let class = Class::new("stratified", vec![], |partial| partial.with_default());
    let triggered = group.skolemised.iter().map(triggered).collect();
    Ok(Class { triggered, sorts: SortUse::Shrinks, ..class })
}
