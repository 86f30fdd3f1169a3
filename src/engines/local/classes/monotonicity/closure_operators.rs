//! Closure operators, which are monotone, extensive and idempotent, and their duals.
//!
//! The local form is `x <= f(y) -> f(x) <= f(y)`. The completion takes the meet of the known values
//! that lie above a point, which are the closed elements.
//!
//! ```text
//! table:  f(1) = 3, f(5) = 8, so 3 and 8 are closed
//! rule:   3 up to 3, then 8 up to 8, and x itself above that
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::inclusions::{Inclusion, Operators};
use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::Class;
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::logic::{Clause, Extremum, Law, simplify};

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let operators = Operators::read(group)?;
    let order = &operators.order;
    let is_partial_order = order.declared().is_none_or(|one| one.obeys(Law::Antisymmetric));
    (is_partial_order && !order.is_tree()).or_unlike()?;
    Extremum::BOTH.into_iter().find_map(|side| on_side(group, &operators, side)).or_unlike()
}

fn on_side(group: &Group, operators: &Operators, side: Extremum) -> Option<Class> {
    let (pool, symbol, order) = (group.pool, group.symbol(), operators.order.clone());
    let x = pool.parameters_of(symbol)[0];
    let (once, twice) = (pool.apply(symbol, &[x]), pool.apply(symbol, &[pool.apply(symbol, &[x])]));
    let below = |first, second| Clause::new(pool, [order.below(pool, side, first, second)]);
    let equation = Clause::new(pool, [simplify(pool, pool.eq(twice, once))])?;
    let (extensive, idempotent) = (below(x, once)?, below(twice, once)?);
    let stated = |clause: &Clause| Axiom::implied_by(pool, &operators.others, clause);
    let settles = stated(&idempotent).or_else(|| {
        let equal = stated(&equation)?;
        let uses = [equal.at(&[x])].into_iter().chain(order.law(Law::Reflexive, &[once]));
        Some(Axiom::derived(pool, idempotent.clone(), &uses.collect_vec()))
    })?;
    let rules = vec![stated(&extensive)?, Inclusion::read(group, operators, &settles, side)?.rule];
    let laws = [extensive, idempotent, equation];
    let is_covered =
        |axiom: &Rc<Axiom>| laws.iter().any(|law| law.subsumes(pool, &axiom.clause).is_some());
    operators.others.iter().all(is_covered).then_some(())?;

    let name = side.oriented("closure operator", "interior operator")[0];
    Some(Class::new(name, rules, move |partial| {
        let (pool, closed) = (partial.pool, partial.table.values().copied().unique().collect_vec());
        let outermost = || order.extremum_of(pool, side.dual(), &[&closed[..], &[x]].concat());
        let last = order.extreme(pool, side.dual(), pool.sort(x)).or_else(outermost)?;
        let steps =
            closed.iter().map(|&value| pool.ite(order.below(pool, side, x, value), value, last));
        partial.with_rule(&[x], order.extremum_of(pool, side, &steps.collect_vec()).unwrap_or(last))
    }))
}
