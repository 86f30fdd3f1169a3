//! Injective functions, of any number of arguments, into a sort with enough room.
//!
//! The completion numbers the unknown points, and gives them values past all known ones. Between
//! bounds, it [fills](super::filling) the values that are left.
//!
//! ```text
//! table:  f(0) = 3, f(1) = -2
//! rule:   f(x) = x + 7 for other x >= 0, and x - 7 for x < 0
//! ```

use std::cmp::Ordering;
use std::rc::Rc;

use itertools::Itertools;

use super::filling::InjectiveFilling;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{
    Class, Condition, Instances, NeighbourOrder, Partial, SortUse,
};
use crate::engines::local::classes::completions::curves::span;
use crate::engines::local::classes::completions::generated::{all_values, encoded};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::shapes::pairs::Pairs;
use crate::engines::local::classes::shapes::pointwise::Pointwise;
use crate::engines::local::order::Order;
use crate::logic::{Bound, Definition, Model, Op, Pool, Side, Sort, Term, simplify};

/// The axioms, if each says that two points that differ in some way have different values.
fn read(group: &Group) -> Result<Pairs, Mismatch> {
    let (pool, pairs) = (group.pool, Pairs::read(group)?);
    for law in &pairs.laws {
        let separates = law.conclusion == simplify(pool, pool.ne(law.points[0], law.points[1]));
        let differ = law.orders.iter().any(|allowed| !allowed.contains(&Ordering::Equal));
        (separates && differ && law.orders.iter().all(|allowed| !allowed.is_empty()))
            .or_unlike()?;
    }
    Ok(pairs)
}

/// Whether any injective function satisfies `axiom`, which must apply one symbol of `group` only.
pub fn separates(group: &Group, axiom: &Rc<Axiom>) -> bool {
    let own = group.only_symbol(axiom).map(|symbol| group.with(symbol, vec![axiom.clone()]));
    own.is_some_and(|own| read(&own).is_ok())
}

fn instances(pool: &Pool, pairs: &Pairs) -> Instances {
    match pairs.parameters[..] {
        [x] if pool.sort(x).is_numeric() => {
            Instances::Neighbours(pairs.neighbours(pool, NeighbourOrder::Value))
        }
        _ => Instances::Matching,
    }
}

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let (pool, pairs) = (group.pool, read(group)?);
    let info = pool.symbol(group.symbol());
    let is_countable = |&sort: &Sort| sort == Sort::INT || pool.enumerate(sort).is_some();
    let sorts = match (&info.parameters[..], info.result) {
        ([Sort::REAL], Sort::REAL) => SortUse::Keeps,
        (all, range) if all.iter().all(is_countable) && range.is_numeric() => SortUse::Keeps,
        ([Sort::INT], range) if group.is_unordered(range) => SortUse::Enlarges(range),
        (&[domain], range) if domain.is_numeric() => {
            let [domain, range] = [domain, range].map(|sort| pool.sort_name(sort));
            return Err(Mismatch::NearMiss(format!(
                "{range} may be too small to hold a copy of {domain}"
            )));
        }
        _ => return Err(Mismatch::Unlike),
    };
    let (instances, rules) = (instances(pool, &pairs), pairs.rules());
    let class = Class::new("injective", rules, move |partial| complete(partial, &pairs));
    Ok(Class { instances, sorts, ..class })
}

/// The same with guarded bounds, as in Theorem 9. That needs infinitely many values between them.
pub fn recognise_with_bounds(group: &Group) -> Result<Class, Mismatch> {
    let (pool, (single, several)) = (group.pool, group.split_by_points());
    let (pairs, sort) = (read(&several)?, pool.symbol(group.symbol()).result);
    let x = *pairs.parameters.iter().exactly_one().ok().or_unlike()?;
    (sort == Sort::REAL && pool.sort(x).is_numeric() || sort == Sort::INT && pool.sort(x) == sort)
        .or_unlike()?;
    let axioms = Pointwise::over(&single, pairs.parameters.clone())?;
    let bounds = axioms.bounds(&Order::Numbers)?;
    let guarded = bounds.iter().map(|(case, bound)| (case.guard, *bound)).collect_vec();
    let domain = pairs.domain(pool);
    let filling = InjectiveFilling::new(pool, x, domain, guarded.clone())
        .or_near_miss("the bounds of an injective function must be fixed, on intervals")?;
    let mut conditions = axioms.consistency(&Order::Numbers, &bounds)?;
    let on = |side: Side| guarded.iter().filter(move |(_, bound)| bound.side == side);
    for (&(first, lower), &(second, upper)) in on(Side::Lower).cartesian_product(on(Side::Upper)) {
        let room = if sort == Sort::REAL { pool.lt(lower.term, upper.term) } else { Term::FALSE };
        let claim = pool.implies(pool.and([domain, first, second]), room);
        conditions.extend(Condition::that(pool, "the bounds leave infinitely many values", claim));
    }
    let rules = pairs.rules().into_iter().chain(axioms.cases.iter().map(|case| case.rule.clone()));
    let class = Class::new("injective with bounds", rules.collect(), move |partial| {
        partial.with_rule(&[x], filling.around(partial.model, &partial.table, sort)?)
    });
    Ok(Class { conditions, instances: instances(pool, &pairs), ..class })
}

fn complete(partial: &Partial, pairs: &Pairs) -> Option<Definition> {
    let (pool, model, range) = (partial.pool, partial.model, partial.sort());
    let carrier = Some(model.carrier(range)).filter(|carrier| carrier.is_numeric())?;
    let shift = span(pool, partial.table.values().copied(), carrier)?;
    let code = match pairs.parameters[..] {
        [x] if pool.sort(x).is_numeric() => x,
        _ => numbered(model, pairs)?,
    };
    let moved = outwards(pool, pool.coerce(code, carrier), shift);
    partial.with_rule(&pairs.parameters, pool.fold(Op::Cast(range), &[moved]))
}

/// `x`, moved away from zero by `distance`.
pub fn outwards(pool: &Pool, x: Term, distance: Term) -> Term {
    let is_negative = simplify(pool, pool.lt(x, pool.whole(0, pool.sort(x))));
    pool.ite(is_negative, pool.sub(x, distance), pool.add(x, distance))
}

/// An integer of its own for each point of the domain. That is linear unless two arguments have
/// infinitely many values.
fn numbered(model: &Model, pairs: &Pairs) -> Option<Term> {
    let pool = &*model.pool;
    let (mut digits, mut endless) = (vec![], vec![]);
    for &x in &pairs.parameters {
        let ends = pairs.domain.iter().filter_map(|&literal| Bound::of(pool, literal, x));
        let end = |side: Side| {
            let mut own = ends.clone().filter(|end| end.side == side && pool.is_ground(end.term));
            own.next().map(|end| model.evaluate(end.term))
        };
        match (all_values(model, pool.sort(x)), end(Side::Lower), end(Side::Upper)) {
            (Some(all), ..) => digits.push((encoded(model, x, Sort::INT)?, pool.int(all.len()))),
            (_, Some(low), Some(high)) => {
                digits.push((pool.sub(x, low), pool.add(pool.sub(high, low), pool.int(1))))
            }
            _ => endless.push(x),
        }
    }
    let natural = |x: Term| {
        let twice = pool.mul(pool.int(2), x);
        pool.ite(pool.lt(x, pool.int(0)), pool.sub(pool.int(-1), twice), twice)
    };
    let paired = |a: Term, b: Term| {
        let sum = pool.add(natural(a), natural(b));
        pool.add(pool.mul(sum, sum), natural(a))
    };
    let leading = endless.into_iter().reduce(paired).unwrap_or(pool.int(0));
    let append = |code, (digit, base)| pool.add(pool.mul(base, code), digit);
    Some(digits.into_iter().fold(leading, append))
}
