//! Strictly monotone by blocks: `key(x) < key(y) -> f(x) < f(y)`, as with `key(x) = x div 100`.
//!
//! The completion starts from the greatest value in the nearest known block below, and rises slowly
//! with the key. Integer values need room for that, so the spacing form is instantiated for them.

use itertools::Itertools;
use num_traits::One;

use super::class::{Class, Condition};
use super::curves::piecewise;
use super::group::{Group, OrUnlike, Refusal};
use super::slopes::by_induction;
use super::two_points::Reader;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::order::{Inequality, Order};
use crate::logic::{Clause, Map, Number, Op, Polynomial, Sort, Term, integer, simplify};

pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let (pool, reader) = (group.pool, Reader::new(group));
    let rise = reader.rise(group, group.axioms.iter().exactly_one().ok().or_unlike()?)?;
    let is_guard =
        |&&one: &&Term| reader.is_about(one, &reader.low) || reader.is_about(one, &reader.high);
    let (guards, comparisons): (Vec<Term>, Vec<Term>) = rise.premises.iter().partition(is_guard);
    let premise = *comparisons.iter().exactly_one().ok().or_unlike()?;
    let Inequality { order, low, high, .. } =
        Inequality::of(pool, &group.orders, premise).or_unlike()?;
    let is_numeric = order == Order::Numbers && rise.order == Order::Numbers;
    (is_numeric && rise.is_strict && reader.comparison(premise) == Some(false)).or_unlike()?;
    let is_rising = reader.is_about(high, &reader.high);
    let block = if is_rising { high } else { reader.at(low, &reader.high, &reader.high) };
    let key = if is_rising { block } else { pool.fold(Op::Neg, &[block]) };
    let on = |point: &[Term]| pool.and(guards.iter().map(|&guard| reader.at(guard, point, point)));
    let (domain, sort) = (on(&reader.high), pool.symbol(reader.symbol).result);
    let inside = pool.and(pool.conjuncts(on(&reader.low)).into_iter().chain([domain]));
    let is_shared = pool.implies(pool.and(rise.premises.iter().copied()), inside);

    let mut rule = rise.axiom.clone();
    if sort == Sort::INT {
        let width = match (pool.view(block), &reader.high[..]) {
            ((Op::IntDiv, &[shifted, width]), &[y])
                if pool.is_ground(simplify(pool, pool.sub(shifted, y))) =>
            {
                Some(width)
            }
            _ => None,
        };
        let width =
            width.filter(|&width| pool.as_number(width).is_some_and(|n| *n >= Number::one()));
        let is_interval = guards.iter().all(|&guard| {
            Inequality::of(pool, &group.orders, guard).is_some_and(|one| {
                [one.low, one.high]
                    .iter()
                    .all(|&side| pool.is_variable(side) || pool.is_ground(side))
            })
        });
        let Some(width) = width.filter(|_| is_interval) else {
            return Err(Refusal::NearMiss(
                "the integers may have no room for the blocks between two points".into(),
            ));
        };
        let [x, y] = [reader.low[0], reader.high[0]];
        let steps = pool.sub(key, reader.at(key, &[x], &[x]));
        let gain = pool.sub(pool.apply(reader.symbol, &[y]), pool.apply(reader.symbol, &[x]));
        let escapes = rise.premises.iter().map(|&one| pool.not(one));
        let clause = Clause::new(pool, escapes.chain([pool.le(steps, gain)])).or_unlike()?;
        let ends = if is_rising { [x, y] } else { [y, x] };
        let provenance = by_induction(pool, &rise.axiom, clause.body(pool), ends, width);
        rule = Axiom::new(pool, clause, provenance);
    }
    let conditions =
        Vec::from_iter(Condition::that(pool, "both points lie in one range", is_shared));
    let parameters = reader.high.clone();
    let class = Class::new("strictly monotone by blocks", vec![rule], move |model, _, partial| {
        let (pool, mut evaluator) = (&model.pool, model.evaluator());
        // The least and the greatest value in each known block.
        let mut blocks: Map<Number, (Number, Number)> = Map::default();
        for (point, &value) in &partial.table {
            let mut environment = parameters.iter().copied().zip(point.iter().copied()).collect();
            if evaluator.value_in(domain, &mut environment)? == Term::TRUE {
                let own = pool.as_number(evaluator.value_in(key, &mut environment)?)?.clone();
                let value = pool.as_number(value)?;
                let range = blocks.entry(own).or_insert((value.clone(), value.clone()));
                *range = (value.min(&range.0).clone(), value.max(&range.1).clone());
            }
        }
        blocks.sort_keys();
        let slopes =
            blocks.iter().tuple_windows().map(|((a, low), (b, high))| (&high.0 - &low.1) / (b - a));
        let slope = slopes.fold(integer(1), Ord::min);
        let line = |at: &Number, value: &Number| {
            Polynomial::of(pool, key)
                .scaled(&slope)
                .plus(&Polynomial::constant(value - &slope * at))
                .to_term(pool, sort)
        };
        let origin = (&Number::default(), &Default::default());
        let (first, (least, _)) = blocks.first().unwrap_or(origin);
        let pieces = blocks
            .iter()
            .map(|(at, (_, most))| (pool.numeral(at.clone(), pool.sort(key)), line(at, most)));
        partial.with_rule(&parameters, piecewise(pool, key, line(first, least), pieces))
    });
    Ok(Class { conditions, ..class })
}
