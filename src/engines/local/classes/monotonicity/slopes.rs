//! Strictly monotone functions and Lipschitz bounds, which both limit the slope between two points.
//!
//! The completion interpolates, since a slope between points on different segments is an average of
//! slopes that are within the limits.
//!
//! ```text
//! axiom:  i < j -> f(i) < f(j)
//! table:  f(0) = 0, f(4) = 2
//! reals:  f(i) = i/2 completes the table
//! ```
//!
//! Integer values leave no room for this table. For them the *spacing form*
//! `i < j -> f(j) - f(i) >= j - i` is instantiated instead, which follows by induction.

use std::cmp::Ordering;
use std::rc::Rc;

use itertools::Itertools;
use num_traits::Signed;

use crate::engines::local::axiom::{Axiom, Provenance, implication};
use crate::engines::local::classes::class::{
    Class, Condition, Instances, NeighbourOrder, Neighbours,
};
use crate::engines::local::classes::completions::curves::{Limits, interpolate};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::shapes::pairs::{PairLaw, Pairs, difference};
use crate::engines::local::order::{Inequality, Order};
use crate::engines::shared::Derivation;
use crate::logic::{Bound, Model, Polynomial, Pool, Relation, Side, Sort, Term, simplify};

/// Bounds on how fast a function changes along one argument.
pub struct Slopes {
    pub pairs: Pairs,
    position: usize,
    /// Ground limits on `(f(y) - f(x)) / (y - x)`.
    pub limits: Vec<Bound>,
    pub rules: Vec<Rc<Axiom>>,
    conditions: Vec<Condition>,
}

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    Ok(Slopes::read(group)?.class(group.pool))
}

impl Slopes {
    pub fn read(group: &Group) -> Result<Slopes, Mismatch> {
        let pairs = Pairs::read(group)?;
        let position = pairs.varying().or_unlike()?;
        let mut slopes =
            Slopes { pairs, position, limits: vec![], rules: vec![], conditions: vec![] };
        for law in std::mem::take(&mut slopes.pairs.laws) {
            slopes.add(group, &law)?;
        }
        Ok(slopes)
    }

    fn add(&mut self, group: &Group, law: &PairLaw) -> Result<(), Mismatch> {
        let (pool, [x, y]) =
            (group.pool, law.points.map(|point| group.pool.args(point)[self.position]));
        let [domain, range] =
            [x, law.points[0]].map(|term| group.line_of(pool.sort(term))?.line(pool.sort(term)));
        let (domain, range) = domain.zip(range).filter(|_| x != y).or_unlike()?;
        let (sign, rest, relation) = rise(group, law)?;
        matches!(relation, Relation::Le | Relation::Lt).or_unlike()?;
        // The restated law would say something even where the premises contradict each other.
        law.orders.iter().all(|allowed| !allowed.is_empty()).or_unlike()?;
        // The conclusion is `±(f(x) - f(y)) + rate * (x - y) + gap ⋈ 0`.
        let (rate, rest) = rest.split(x).or_unlike()?;
        let (of_y, mut gap) = rest.split(y).or_unlike()?;
        (rate.clone().plus(&of_y).is_zero()
            && rate.atoms().chain(gap.atoms()).all(|atom| pool.is_ground(atom)))
        .or_unlike()?;
        let (allowed, mut is_strict) = (&law.orders[self.position], relation == Relation::Lt);
        if allowed.contains(&Ordering::Equal) {
            (!is_strict && gap.is_zero()).or_unlike()?;
        }
        if range == Sort::INT {
            (domain == Sort::INT).or_near_miss(
                "the integers have no room for a function on the reals that keeps moving",
            )?;
            (rate.is_integral(pool) && gap.is_integral(pool)).or_unlike()?;
            gap = gap.plus(&Polynomial::whole(is_strict.into()));
            is_strict = false;
        }
        for order in allowed.iter().filter(|order| order.is_ne()) {
            // A fixed gap between any two integers adds up along the way: the spacing form.
            let rate = if order.is_lt() { rate.clone().negated() } else { rate.clone() }.plus(&gap);
            let (side, slope) =
                if *order == sign { (Side::Lower, rate) } else { (Side::Upper, rate.negated()) };
            let limit = Bound { side, term: slope.to_term(pool, range), is_strict };
            self.limits.push(limit);
            if !gap.is_zero() {
                self.add_spacing(pool, law, limit, gap.to_term(pool, range))?;
            }
        }
        self.rules.extend(gap.is_zero().then(|| law.axiom.clone()));
        Ok(())
    }

    /// Restates a law with a gap as one about the slope, which it implies by induction.
    fn add_spacing(
        &mut self,
        pool: &Pool,
        law: &PairLaw,
        limit: Bound,
        gap: Term,
    ) -> Result<(), Mismatch> {
        let Pairs { parameters, .. } = &self.pairs;
        let range = pool.sort(limit.term);
        (pool.sort(parameters[self.position]) == Sort::INT
            && !pool.as_number(gap).is_some_and(Signed::is_negative))
        .or_unlike()?;
        let is_interval = self.pairs.is_interval(pool, self.position);
        is_interval
            .or_near_miss("its range has gaps, so the room between two points is not known")?;
        let [low, high] = law.points;
        let [x, y] = law.points.map(|point| pool.args(point)[self.position]);
        let rise = Bound { term: pool.sub(high, low), ..limit };
        let run = Bound { term: pool.mul(limit.term, pool.coerce(pool.sub(y, x), range)), ..limit };
        let conclusion = if limit.side == Side::Lower {
            run.is_below(pool, rise)
        } else {
            rise.is_below(pool, run)
        };
        let inside = law.points.iter().flat_map(|&point| {
            self.pairs.domain.iter().map(move |&d| pool.assign(d, parameters, pool.args(point)))
        });
        let pairs = pool.args(low).iter().zip(pool.args(high));
        let same_row = pairs.filter(|&(&u, _)| u != x).map(|(&u, &v)| pool.eq(u, v));
        let premises = inside.chain(same_row).chain([pool.lt(x, y)]);
        let clause = implication(pool, premises, conclusion).or_unlike()?;
        let provenance = by_induction(pool, &law.axiom, clause.body(pool), [x, y], pool.int(1));
        self.rules.push(Axiom::new(pool, clause, provenance));
        let (purpose, formula) = ("the gap is not negative", pool.le(pool.whole(0, range), gap));
        self.conditions.push(Condition { purpose, formula, consequence_of: None });
        Ok(())
    }

    /// The side conditions, which include that the limits allow some slope.
    pub fn conditions(&self, pool: &Pool) -> Vec<Condition> {
        let on = |side: Side| self.limits.iter().filter(move |limit| limit.side == side);
        let rooms =
            on(Side::Lower).cartesian_product(on(Side::Upper)).filter_map(|(lower, upper)| {
                Condition::that(pool, "some slope is allowed", lower.is_below(pool, *upper))
            });
        let all = self.conditions.iter().cloned().chain(rooms);
        all.filter(|one| simplify(pool, one.formula) != Term::TRUE).collect()
    }

    /// The tightest limits in `model`.
    pub fn limits_in(&self, model: &Model) -> Option<Limits> {
        let values = |side: Side| {
            let own = self.limits.iter().filter(|limit| limit.side == side);
            own.map(|limit| model.pool.as_number(model.evaluate(limit.term)).cloned())
                .collect::<Option<Vec<_>>>()
        };
        Some((values(Side::Lower)?.into_iter().max(), values(Side::Upper)?.into_iter().min()))
    }

    pub fn range(&self, pool: &Pool) -> Neighbours {
        self.pairs.neighbours(pool, NeighbourOrder::Argument(self.position))
    }

    /// Limits on one side make a function strictly monotone, and limits on both are a Lipschitz bound.
    fn class(self, pool: &Pool) -> Class {
        let is_one_sided = self.limits.iter().map(|limit| limit.side).all_equal();
        let name = if is_one_sided { "strictly monotone" } else { "Lipschitz" };
        let (conditions, range) = (self.conditions(pool), self.range(pool));
        let is_numeric = pool.sort(range.parameters[self.position]).is_numeric();
        let instances =
            if is_numeric { Instances::Neighbours(range.clone()) } else { Instances::Matching };
        let class = Class::new(name, self.rules.clone(), move |partial| {
            interpolate(partial, &range, self.position, self.limits_in(partial.model)?)
        });
        Class { conditions, instances, ..class }
    }
}

/// The conclusion of `law` as [`difference`] gives it, also where the values lie on a declared line.
fn rise(group: &Group, law: &PairLaw) -> Result<(Ordering, Polynomial, Relation), Mismatch> {
    let found = Inequality::of(group.pool, &group.orders, law.conclusion);
    let Some(Inequality { order: Order::Declared(ordered), low, high, is_strict }) = found else {
        return difference(group.pool, law.conclusion, law.points).or_unlike();
    };
    (is_strict && (law.points == [low, high] || law.points == [high, low])).or_unlike()?;
    ordered.extremes.is_empty().or_near_miss(
        "a strictly monotone function may find no room beyond the end of its order",
    )?;
    let sign = if low == law.points[0] { Ordering::Less } else { Ordering::Greater };
    Ok((sign, Polynomial::default(), Relation::Lt))
}

/// How `body`, which is about all `x < y`, follows from what `law` says of points `stride` apart.
pub fn by_induction(
    pool: &Pool,
    law: &Axiom,
    body: Term,
    [x, y]: [Term; 2],
    stride: Term,
) -> Provenance {
    let source = law.provenance.through([law.derivation(pool, &[])]);
    let nearer = pool.assign(body, &[y], &[pool.sub(y, stride)]);
    let step = source
        .lemma(pool, pool.implies(pool.implies(pool.le(pool.add(x, stride), y), nearer), body));
    let claim = pool.forall(pool.free_variables(body), pool.implies(source.guard, body));
    source.through([Derivation::induction(claim, pool.sub(y, x)), step])
}
