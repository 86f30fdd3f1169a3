//! Recognises the declared sorts that the axioms make into orders, lattices or Boolean algebras.
//!
//! The [`finder`] derives the standard laws from the axioms, by [`entailment`]. The axioms that those
//! laws imply are dropped, and the others are rewritten to use one [`spelling`] of the order.
//!
//! ```text
//! axioms:  lt is transitive and irreflexive,  lt(x, y) -> lt(f(x), f(y))
//! laws:    le(x, y), which means lt(x, y) or x = y, is a partial order
//! rest:    the axiom about f, with `le(s, t) and s != t` for each lt(s, t)
//! ```

mod entailment;
mod finder;
mod spelling;

use std::rc::Rc;

use itertools::Itertools;

use super::axiom::{Axiom, Provenance};
use super::lazy::refine::refute;
use super::order::OrderedSort;
use super::theory::Theory;
use crate::backend::{Context, Run, Slice};
use crate::logic::{Problem, Set, Sort, Symbol};
use entailment::Entailment;
use finder::Finder;
use spelling::{respelled, with_strict_conclusions, without_equations};

/// What the axioms say about order.
pub struct Axiomatisation<'p> {
    /// The theory with laws in place of those axioms, if some sort is ordered.
    pub theory: Option<Theory<'p>>,
    /// Why some axioms that nearly define an order do not.
    pub near_misses: Vec<String>,
}

pub fn recognise<'p>(
    problem: &'p Problem,
    plain: &Theory<'p>,
    context: &Context,
) -> Run<Axiomatisation<'p>> {
    let pool = &*problem.pool;
    let variables = plain.axioms.iter().flat_map(|axiom| &axiom.clause.variables);
    let sorts: Set<Sort> =
        variables.map(|&x| pool.sort(x)).filter(|&sort| pool.is_declared(sort)).collect();
    let (mut entailment, mut near_misses) = (Entailment::new(problem, context), vec![]);
    let mut found: Option<Theory> = None;
    for sort in sorts {
        let mut theory = found.as_ref().unwrap_or(plain).clone();
        skolemise_relations(&mut theory, sort);
        let mut finder = Finder::new(pool, sort, &theory.axioms, &mut entailment);
        let order = finder.find()?;
        near_misses.extend(finder.near_misses);
        let Some((ordered, aliases)) = order else { continue };

        let axioms = theory.axioms.iter().flat_map(|axiom| respelled(pool, axiom, &aliases));
        let axioms = axioms.unique_by(|axiom| (axiom.clause.clone(), axiom.provenance.guard));
        let axioms = with_strict_conclusions(pool, &ordered, axioms.collect()).into_iter();
        let axioms = axioms.map(|axiom| without_equations(pool, &ordered, axiom)).collect();
        let ordered = Rc::new(ordered);
        let others = beyond_laws(problem, &theory, &ordered, axioms, context)?;
        let relations = aliases.iter().filter(|alias| pool.head(alias.atom).is_some());
        let definitions = relations.flat_map(|alias| alias.equivalence.iter().cloned());
        theory.axioms = ordered.laws.values().cloned().chain(definitions).chain(others).collect();
        theory.meanings.extend(entailment.meanings.get_key_value(&ordered.le));
        theory.orders = theory.orders.iter().cloned().chain([ordered]).collect();
        found = Some(theory);
    }
    Ok(Axiomatisation { theory: found, near_misses: near_misses.into_iter().unique().collect() })
}

/// Gives functions to the axioms that only say which elements exist, as density does.
fn skolemise_relations(theory: &mut Theory, sort: Sort) {
    let pool = theory.pool;
    let is_relation = |&symbol: &Symbol| {
        pool.symbol(symbol).parameters == [sort, sort] && pool.symbol(symbol).result == Sort::BOOL
    };
    for axiom in std::mem::take(&mut theory.axioms) {
        let is_relational = axiom.symbols(pool).iter().all(is_relation);
        let clauses = if is_relational { theory.skolemised(&axiom) } else { vec![axiom] };
        theory.axioms.extend(clauses);
    }
}

/// Those of `axioms` that the laws do not imply.
fn beyond_laws<'p>(
    problem: &'p Problem,
    theory: &Theory<'p>,
    ordered: &Rc<OrderedSort>,
    mut axioms: Vec<Rc<Axiom>>,
    context: &Context,
) -> Run<Vec<Rc<Axiom>>> {
    let pool = &*problem.pool;
    axioms.retain(|axiom| {
        ordered.laws.values().all(|law| law.clause.subsumes(pool, &axiom.clause).is_none())
    });
    let mut vocabulary = ordered.symbols();
    vocabulary.extend(pool.symbols_in(ordered.extremes.values().copied()));
    let is_about_order = |axiom: &Rc<Axiom>| {
        let symbols = pool.symbols_in([axiom.clause.body(pool)]);
        !symbols.is_empty() && symbols.is_subset(&vocabulary)
    };
    let (about_order, mut others): (Vec<_>, Vec<_>) = axioms.into_iter().partition(is_about_order);
    let are_implied = |axioms: &[Rc<Axiom>]| -> Run<bool> {
        let mut laws = theory.of_order_alone(ordered);
        let claim = pool.and(axioms.iter().map(|axiom| axiom.clause.formula(pool)));
        laws.add(pool.not(claim), &Provenance::none());
        Ok(refute(problem, laws, Slice::Short, context)?.is_some())
    };
    if !about_order.is_empty() && !are_implied(&about_order)? {
        for axiom in about_order {
            if !are_implied(std::slice::from_ref(&axiom))? {
                others.push(axiom);
            }
        }
    }
    Ok(others)
}
