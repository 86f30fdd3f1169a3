//! Monotone and antitone functions, in any mix of arguments and over any one range.
//!
//! The completion is a staircase: the greatest value of a known point that lies below.

use std::cmp::Ordering;
use std::rc::Rc;

use itertools::Itertools;

use super::class::{Class, NeighbourOrder, Neighbours};
use super::group::{Group, OrUnlike, Refusal};
use super::pairs::{Law, Pairs};
use super::slopes::piecewise;
use crate::engines::local::axiom::{Axiom, Provenance};
use crate::logic::{Definition, Model, Op, Pool, Relation, Sort, Table, Term, clausify};

/// For each argument, how a point compares to one with a value at least as great.
#[derive(Clone)]
pub struct Monotone {
    pub directions: Vec<Ordering>,
    pub range: Neighbours,
}

pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let pairs = Pairs::read(group)?;
    let (monotone, rules) = Monotone::read(group, &pairs)?;
    let class = Class::new("monotone", rules, move |model, symbol, partial| {
        let rule = monotone.staircase(model, &partial.table, model.pool.symbol(symbol).result)?;
        Some(Definition {
            parameters: monotone.range.parameters.clone(),
            table: partial.table.clone(),
            rule,
        })
    });
    Ok(Class { instances: pairs.instances(group.pool), ..class })
}

impl Monotone {
    /// The directions, and the clauses to instantiate.
    pub fn read(group: &Group, pairs: &Pairs) -> Result<(Monotone, Vec<Rc<Axiom>>), Refusal> {
        let pool = group.pool;
        let each: Vec<Vec<Ordering>> = pairs
            .laws
            .iter()
            .map(|law| directions(pool, law))
            .collect::<Option<_>>()
            .or_unlike()?;
        let joint = |position: usize| {
            let mut stated =
                each.iter().map(|directions| directions[position]).filter(|order| order.is_ne());
            let first = stated.next().unwrap_or(Ordering::Equal);
            stated.all(|order| order == first).then_some(first)
        };
        let directions: Vec<Ordering> =
            (0..pairs.parameters.len()).map(joint).collect::<Option<_>>().or_unlike()?;
        let monotone =
            Monotone { directions, range: pairs.neighbours(pool, NeighbourOrder::Value) };
        if each.contains(&monotone.directions) {
            return Ok((monotone, pairs.rules()));
        }
        // Stated argument by argument, monotonicity needs corner points. Its joint form does not.
        pairs.domain.iter().all(|&literal| pool.free_variables(literal).len() <= 1).or_unlike()?;
        let symbol = group.symbol();
        let (low, high, premise) = monotone.pair(pool);
        let corner = |moved: usize| pool.apply(symbol, &[&high[..moved], &low[moved..]].concat());
        let laws = Provenance::joint(pool, pairs.laws.iter().map(|law| &*law.axiom));
        let path = (0..low.len()).map(|moved| pool.le(corner(moved), corner(moved + 1)));
        let path = path.map(|step| laws.lemma(pool, pool.implies(premise, step))).collect_vec();

        let formula = monotone.holds_for(pool, |point| pool.apply(symbol, point));
        let clause = clausify(pool, formula).into_iter().exactly_one().ok().or_unlike()?;
        // The joint form holds only while all the laws do, so one that holds more often stays.
        let mut rules = pairs.rules();
        rules.retain(|rule| rule.provenance.guard != laws.guard);
        rules.push(Axiom::new(pool, clause, laws.through(path)));
        Ok((monotone, rules))
    }

    /// Two points, and that both are in the range with the first below the second.
    fn pair(&self, pool: &Pool) -> (&[Term], Vec<Term>, Term) {
        let Neighbours { parameters: low, domain, .. } = &self.range;
        let twin = |&x: &Term| pool.variable(&format!("{}'", pool.variable_name(x)), pool.sort(x));
        let high = low.iter().map(twin).collect_vec();
        let premise =
            pool.and([*domain, pool.assign(*domain, low, &high), self.is_below(pool, low, &high)]);
        (low, high, premise)
    }

    fn is_below(&self, pool: &Pool, low: &[Term], high: &[Term]) -> Term {
        pool.and(itertools::izip!(&self.directions, low, high).map(|(direction, &low, &high)| {
            match direction {
                Ordering::Less => pool.le(low, high),
                Ordering::Equal => pool.eq(low, high),
                Ordering::Greater => pool.le(high, low),
            }
        }))
    }

    /// The sentence that says that `function` is monotone in this way.
    pub fn holds_for(&self, pool: &Pool, function: impl Fn(&[Term]) -> Term) -> Term {
        let (low, high, premise) = self.pair(pool);
        pool.forall(
            &[low, &high].concat(),
            pool.implies(premise, pool.le(function(low), function(&high))),
        )
    }

    pub fn staircase(&self, model: &Model, table: &Table, sort: Sort) -> Option<Term> {
        let pool = &model.pool;
        let mut points = self.range.inside(model, table)?;
        let position = |point: &[Term]| {
            let coordinates =
                point.iter().zip(&self.directions).filter_map(|(&value, direction)| {
                    let number = pool.as_number(value)?;
                    Some(if direction.is_gt() { -number } else { number.clone() })
                });
            coordinates.collect_vec()
        };
        points.sort_by_cached_key(|(point, value)| (value.clone(), position(point)));
        let least = points.first().map_or_else(Default::default, |(_, value)| value.clone());
        points.retain(|(_, value)| *value != least);
        points.dedup_by(|(later, a), (earlier, b)| {
            a == b && self.is_below(pool, earlier, later) == Term::TRUE
        });
        if let (&[x], [direction @ (Ordering::Less | Ordering::Greater)]) =
            (&self.range.parameters[..], &self.directions[..])
        {
            let along =
                |term: Term| if direction.is_gt() { pool.fold(Op::Neg, &[term]) } else { term };
            let steps = points
                .into_iter()
                .map(|(point, value)| (along(point[0]), pool.numeral(value, sort)));
            return Some(piecewise(pool, along(x), pool.numeral(least, sort), steps));
        }
        let step = |(point, value): (Vec<Term>, _)| {
            (self.is_below(pool, &point, &self.range.parameters), pool.numeral(value, sort))
        };
        Some(
            pool.cases(
                &points.into_iter().rev().map(step).collect_vec(),
                pool.numeral(least, sort),
            ),
        )
    }
}

fn directions(pool: &Pool, law: &Law) -> Option<Vec<Ordering>> {
    let (sign, rest, relation) = law.difference(pool)?;
    let is_single = law.varying().count() == 1;
    let direction = |allowed: &Vec<Ordering>| {
        let direction = allowed.iter().copied().filter(|order| order.is_ne()).at_most_one().ok()?;
        // With several arguments, strict premises say less than monotonicity.
        let is_complete = is_single && direction.is_some() || allowed.contains(&Ordering::Equal);
        let direction = direction.unwrap_or(Ordering::Equal);
        is_complete.then_some(if sign.is_lt() { direction } else { direction.reverse() })
    };
    (rest.is_zero() && relation == Relation::Le)
        .then(|| law.orders.iter().map(direction).collect())?
}
