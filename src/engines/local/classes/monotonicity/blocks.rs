//! Strictly monotone by blocks: `key(x) < key(y) -> f(x) < f(y)`, as with `key(x) = x div 100`.
//!
//! The completion starts from the greatest value in the nearest known block below, and rises slowly
//! with the key. Integer values need room for that, so the spacing form is instantiated for them.
//!
//! ```text
//! table:  f(10) = 1, f(50) = 4, f(300) = 10, with real values
//! rule:   4 + key(x) in the blocks 0 to 2, and 10 + (key(x) - 3) from block 3 on
//! ```

use std::rc::Rc;

use itertools::Itertools;
use num_traits::Signed;

use super::slopes::by_induction;
use crate::engines::local::axiom::{Axiom, implication};
use crate::engines::local::classes::class::{Class, Condition, Partial};
use crate::engines::local::classes::completions::curves::{affine, piecewise};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::shapes::two_points::{MonotoneLaw, PairReader};
use crate::engines::local::order::{Inequality, Order};
use crate::logic::{Definition, Map, Number, Op, Polynomial, Sort, Term, integer, simplify};

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let (pool, reader) = (group.pool, PairReader::new(group));
    let law = reader.monotone_law(group, group.axioms.iter().exactly_one().ok().or_unlike()?)?;
    let (guards, comparisons): (Vec<Term>, Vec<Term>) =
        law.premises.iter().partition(|&&one| reader.is_guard(one));
    let premise = *comparisons.iter().exactly_one().ok().or_unlike()?;
    let Inequality { order, low, high, .. } =
        Inequality::of(pool, &group.orders, premise).or_unlike()?;
    let is_numeric = order == Order::Numbers && law.order == Order::Numbers;
    (is_numeric && law.is_strict && reader.comparison(premise) == Some(false)).or_unlike()?;
    let is_rising = reader.is_about(high, &reader.high);
    let block = if is_rising { high } else { reader.at(low, &reader.high, &reader.high) };
    let key = if is_rising { block } else { pool.fold(Op::Neg, &[block]) };
    let on = |point: &[Term]| pool.and(guards.iter().map(|&guard| reader.at(guard, point, point)));
    let (domain, sort) = (on(&reader.high), pool.symbol(reader.symbol).result);
    let inside = pool.and(pool.conjuncts(on(&reader.low)).into_iter().chain([domain]));
    let is_shared = pool.implies(pool.and(law.premises.iter().copied()), inside);

    let rule = match sort {
        Sort::INT => {
            let width = width(group, &reader, block, &guards)
                .or_near_miss("the integers may have no room for the blocks between two points")?;
            let [x, y] = [reader.low[0], reader.high[0]];
            spacing(&reader, &law, key, if is_rising { [x, y] } else { [y, x] }, width)
                .or_unlike()?
        }
        _ => law.axiom.clone(),
    };
    let conditions =
        Vec::from_iter(Condition::that(pool, "both points lie in one range", is_shared));
    let blocks = Blocks { parameters: reader.high.clone(), domain, key };
    let class = Class::new("strictly monotone by blocks", vec![rule], move |partial| {
        blocks.complete(partial)
    });
    Ok(Class { conditions, ..class })
}

/// The `b` of a `block` that is `(x + a) div b`, if `guards` confine `x` to an interval.
fn width(group: &Group, reader: &PairReader, block: Term, guards: &[Term]) -> Option<Term> {
    let pool = group.pool;
    let ((Op::IntDiv, &[shifted, width]), &[x]) = (pool.view(block), &reader.high[..]) else {
        return None;
    };
    let is_plain = |side: Term| pool.is_variable(side) || pool.is_ground(side);
    let is_end = |&guard: &Term| {
        let found = Inequality::of(pool, &group.orders, guard);
        found.is_some_and(|found| is_plain(found.low) && is_plain(found.high))
    };
    let is_shift = pool.is_ground(simplify(pool, pool.sub(shifted, x)));
    (is_shift && pool.as_number(width)?.is_positive() && guards.iter().all(is_end)).then_some(width)
}

/// The rule that the values gain at least as much as the key. `ends` are its points from the left.
fn spacing(
    reader: &PairReader,
    law: &MonotoneLaw,
    key: Term,
    ends: [Term; 2],
    width: Term,
) -> Option<Rc<Axiom>> {
    let (pool, low, high) = (reader.pool, &reader.low, &reader.high);
    let steps = pool.sub(key, reader.at(key, low, low));
    let gain = pool.sub(pool.apply(reader.symbol, high), pool.apply(reader.symbol, low));
    let clause = implication(pool, law.premises.iter().copied(), pool.le(steps, gain))?;
    let provenance = by_induction(pool, &law.axiom, clause.body(pool), ends, width);
    Some(Axiom::new(pool, clause, provenance))
}

/// Within `domain`, the function rises strictly with `key`. Both are terms over `parameters`.
struct Blocks {
    parameters: Vec<Term>,
    domain: Term,
    key: Term,
}

impl Blocks {
    fn complete(&self, partial: &Partial) -> Option<Definition> {
        let &Blocks { ref parameters, domain, key } = self;
        let (pool, sort, mut evaluator) = (partial.pool, partial.sort(), partial.model.evaluator());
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
            affine(pool, Polynomial::of(pool, key), &slope, value - &slope * at, sort)
        };
        let origin = (&Number::default(), &Default::default());
        let (first, (least, _)) = blocks.first().unwrap_or(origin);
        let pieces = blocks
            .iter()
            .map(|(at, (_, most))| (pool.numeral(at.clone(), pool.sort(key)), line(at, most)));
        partial.with_rule(parameters, piecewise(pool, key, line(first, least), pieces))
    }
}
