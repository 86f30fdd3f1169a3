//! Guarded definitions: `guard(x) -> f(x) = t(x)`.
//!
//! The paper asks for disjoint guards. It is enough that definitions agree where they overlap.
//!
//! ```text
//! axioms:     x <= 0 -> f(x) = -x,  x >= 0 -> f(x) = x
//! condition:  x <= 0 and x >= 0 -> -x = x
//! ```

use itertools::Itertools;

use crate::engines::local::classes::class::Class;
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::shapes::pointwise::Pointwise;
use crate::engines::local::order::Order;
use crate::logic::Side;

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let axioms = Pointwise::read(group)?;
    let definitions = axioms.bounds(&Order::Numbers)?;
    definitions.iter().all(|(_, bound)| bound.side == Side::Exactly).or_unlike()?;
    let cases = definitions.iter().map(|(case, bound)| (case.guard, bound.term)).collect_vec();
    let rule = pool.cases(&cases, pool.default_value(pool.sort(axioms.point)));
    let conditions = axioms.consistency(&Order::Numbers, &definitions)?;
    Ok(axioms.class("guarded definitions", rule, conditions))
}
