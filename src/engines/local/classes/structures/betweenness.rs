//! Reachability in lists, by the betweenness of Lahiri and Qadeer: `between(x, y, z)` says that the
//! path of `next` from `x` meets `y`, no later than it first meets `z`.
//!
//! The laws of `next` are instantiated only where `next` has a term, and all others at all elements.
//! The completion lets each other element point to the first that it reaches, or else to itself.
//!
//! ```text
//! elements:    a reaches b and then c, but the goal has no term next(a)
//! completion:  next(a) = b
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::stratified;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{Class, Partial, Triggered};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::logic::{Clause, Definition, Interpretation, Map, Pool, Sort, Symbol, Term};
use crate::text::write::{show, show_name};

/// Whether the axioms are stratified, apart from those with a relation of three arguments.
pub fn admits(part: &Group) -> bool {
    let (pool, mut rest) = (part.pool, part.clone());
    let is_ternary = |term: Term| pool.head(term).is_some() && pool.args(term).len() == 3;
    rest.skolemised.retain(|axiom| !pool.contains(axiom.clause.body(pool), is_ternary));
    stratified::recognise(&rest).is_ok()
}

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let stated = |law: &Clause| Axiom::implied_by(pool, &group.skolemised, law);
    let (mut rest, mut triggered) = (group.skolemised.clone(), vec![]);
    let mut relations: Map<Symbol, Symbol> = Map::default();
    let ternary = group.symbols.iter().filter(|&&one| pool.symbol(one).parameters.len() == 3);
    for (&next, &between) in group.symbols.iter().cartesian_product(ternary.collect_vec()) {
        let (field, relation) = (pool.symbol(next), pool.symbol(between));
        let fits = pool.is_declared(field.result)
            && field.parameters == [field.result]
            && relation.parameters == [field.result; 3]
            && relation.result == Sort::BOOL;
        let laws = if fits { laws(pool, next, between) } else { continue };
        let has_field = |law: &&Clause| pool.symbols_in([law.body(pool)]).contains(&next);
        if !laws.iter().filter(has_field).any(|law| {
            law.literals.len() > 1
                && stated(law).is_some()
                && pool.symbols_in([law.body(pool)]).contains(&between)
        }) {
            continue;
        }
        if let Some(law) = laws.iter().find(|law| stated(law).is_none()) {
            return Err(Mismatch::NearMiss(format!(
                "`{}` is nearly the betweenness of `{}`, but no axiom says `{}`",
                show_name(&relation.name),
                show_name(&field.name),
                show(pool, law.body(pool)),
            )));
        }
        for law in laws.iter().filter(has_field) {
            rest.retain(|axiom| law.subsumes(pool, &axiom.clause).is_none());
            let trigger = pool.apply(next, &law.variables[..1]);
            triggered.extend(stated(law).map(|rule| Triggered { rule, triggers: vec![trigger] }));
        }
        relations.insert(next, between);
    }
    let has_field =
        |axiom: &Rc<Axiom>| relations.keys().any(|next| axiom.symbols(pool).contains(next));
    (!relations.is_empty() && !rest.iter().any(has_field)).or_unlike()?;
    let class = stratified::recognise(&Group { skolemised: rest, ..group.clone() })?;
    let complete =
        move |partial: &Partial| first_reached(partial, *relations.get(&partial.symbol)?);
    Ok(Class { name: "betweenness", triggered, completion: Some(Rc::new(complete)), ..class })
}

fn laws(pool: &Pool, next: Symbol, between: Symbol) -> Vec<Clause> {
    let [x, y, z, u] =
        ["x", "y", "z", "u"].map(|name| pool.variable(name, pool.symbol(next).result));
    let via = |from: Term, through: Term, to: Term| pool.apply(between, &[from, through, to]);
    let (reach, step) = (|from: Term, to: Term| via(from, to, to), pool.apply(next, &[x]));
    let laws = [
        (vec![], vec![reach(x, x)]),
        (vec![], vec![reach(x, step)]),
        (vec![pool.eq(step, x), reach(x, y)], vec![pool.eq(x, y)]),
        (vec![reach(x, y)], vec![pool.eq(x, y), via(x, step, y)]),
        (vec![via(x, y, x)], vec![pool.eq(x, y)]),
        (vec![reach(x, y), reach(x, z)], vec![via(x, y, z), via(x, z, y)]),
        (vec![via(x, y, z)], vec![reach(x, y)]),
        (vec![via(x, y, z)], vec![reach(y, z)]),
        (vec![reach(x, y), reach(y, z)], vec![reach(x, z)]),
        (vec![via(x, y, z), via(y, u, z)], vec![via(x, u, z)]),
        (vec![via(x, y, z), via(y, u, z)], vec![via(x, y, u)]),
        (vec![via(x, y, z), via(x, u, y)], vec![via(x, u, z)]),
        (vec![via(x, y, z), via(x, u, y)], vec![via(u, y, z)]),
    ];
    let clause = |(premises, conclusions): (Vec<Term>, Vec<Term>)| {
        Clause::new(pool, premises.into_iter().map(|atom| pool.not(atom)).chain(conclusions))
    };
    laws.into_iter().filter_map(clause).collect()
}

/// Lets each element outside the table point to the first other element that it reaches.
fn first_reached(partial: &Partial, between: Symbol) -> Option<Definition> {
    let &Partial { pool, model, symbol: next, .. } = partial;
    let (sort, parameters) = (partial.sort(), pool.parameters_of(next));
    let mut evaluator = model.evaluator();
    let elements = (0..model.size(sort)?).map(|index| pool.element(sort, index)).collect_vec();
    let mut holds =
        |points: [Term; 3]| evaluator.evaluate(pool.apply(between, &points)) == Term::TRUE;
    let mut table = partial.table.clone();
    for &x in &elements {
        let reached =
            elements.iter().copied().filter(|&y| y != x && holds([x, y, y])).collect_vec();
        let first = reached.iter().find(|&&y| reached.iter().all(|&z| holds([x, y, z])));
        table.entry(vec![x]).or_insert(first.copied().unwrap_or(x));
    }
    Some(Definition { rule: parameters[0], parameters, table })
}
