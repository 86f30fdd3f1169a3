//! Lipschitz bounds in several arguments, or for any distance: `f(x) - f(y) <= d(x, y)`.
//!
//! The axioms may give `d` by cases. It need not be symmetric, but must obey the triangle
//! inequality. The completion is McShane's: the least of the cones `f(a) + d(x, a)` over the known
//! points.

use std::cmp::Ordering;

use itertools::Itertools;

use super::bounds::tightest;
use super::class::{Class, Condition};
use super::group::{Group, OrUnlike, Refusal};
use super::pairs::difference;
use super::two_points::Reader;
use crate::engines::local::order::{Extremum, Order};
use crate::logic::{Bound, Relation, Side, Sort, Term, simplify};

pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let (pool, reader) = (group.pool, Reader::new(group));
    let sort = pool.symbol(group.symbol()).result;
    let mut bounds: Vec<(Term, Bound)> = vec![];
    for axiom in &group.axioms {
        let ([first, second], conclusions, escapes) = Reader::split(group, axiom)?;
        let conclusion = *conclusions.iter().exactly_one().ok().or_unlike()?;
        let (sign, rest, relation) = difference(pool, conclusion, [first, second]).or_unlike()?;
        let is_whole = sort == Sort::REAL || rest.is_integral(pool);
        (relation == Relation::Le && is_whole && !pool.has_quantifier(axiom.clause.body(pool)))
            .or_unlike()?;
        let points = if sign == Ordering::Less { [first, second] } else { [second, first] };
        let term = reader.renamed(rest.negated().to_term(pool, sort), points);
        let guard = pool.and(reader.premises(&escapes, points).into_iter().sorted());
        bounds.push((guard, Bound { side: Side::Upper, term, is_strict: false }));
    }
    let bounds = bounds.into_iter().unique_by(|(guard, bound)| (*guard, bound.term)).collect_vec();
    bounds.iter().any(|(_, bound)| !pool.is_ground(bound.term)).or_unlike()?;
    let distance = pool.cases(&tightest(pool, &bounds, Side::Upper), pool.whole(0, sort));
    let (x, y) = (reader.low.clone(), reader.high.clone());
    let z = y.iter().map(|&one| pool.rename(one)).collect_vec();
    let detour = pool.add(distance, reader.at(distance, &y, &z));
    let claims = [
        ("any two points have a bound", pool.or(bounds.iter().map(|bound| bound.0))),
        ("the bound obeys the triangle inequality", pool.le(reader.at(distance, &x, &z), detour)),
    ];
    let conditions =
        claims.into_iter().filter_map(|(purpose, body)| Condition::that(pool, purpose, body));
    let class = Class::new("Lipschitz", group.axioms.clone(), move |model, _, partial| {
        let pool = &model.pool;
        let cone = |point: &[Term], value: Term| {
            let own = pool.assign(distance, &[&x[..], &y].concat(), &[&y[..], point].concat());
            simplify(pool, pool.add(value, own))
        };
        let cones = partial.table.iter().map(|(point, &value)| cone(point, value)).collect_vec();
        let anywhere = y.iter().map(|&one| pool.default_value(pool.sort(one))).collect_vec();
        let least = Order::Numbers.extremum_of(pool, Extremum::Meet, &cones);
        partial.with_rule(&y, least.unwrap_or_else(|| cone(&anywhere, pool.whole(0, sort))))
    });
    Ok(Class { conditions: conditions.collect(), ..class })
}
