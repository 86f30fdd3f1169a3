//! Functions of one number that rise, fall or have limited slopes on several intervals, and those
//! that do so between fixed bounds.
//!
//! The ends of the intervals count as known points, so each piece can be interpolated by itself.
//! Where an interval has no end, a bounded function stays level, or else only approaches its bound.
//!
//! ```text
//! axioms:  f falls on x <= 0, and rises on 0 <= x
//! goal:    f(-1) < f(2)
//! points:  -1 and 2, and the end 0 that the two intervals share
//! ```

use std::rc::Rc;

use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::slopes::Slopes;
use crate::engines::local::axiom::{Axiom, implication};
use crate::engines::local::classes::class::{Class, ClosureTerm, Condition, Partial};
use crate::engines::local::classes::completions::curves::{Curve, Limits};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::one_point::bounds;
use crate::engines::local::classes::shapes::pairs::PairLaw;
use crate::engines::local::classes::shapes::pointwise::Pointwise;
use crate::engines::local::order::Order;
use crate::logic::{Bound, Clause, Number, Op, Pool, Set, Side, Sort, Term, integer, simplify};

/// The axioms on one interval.
struct Piece {
    slopes: Slopes,
    /// The parameter of the function.
    x: Term,
    domain: Term,
    /// The lower and the upper end.
    ends: [Option<Bound>; 2],
    /// What happens beyond the known points, towards each end that is not among them.
    tails: [Tail; 2],
}

#[derive(Clone, Copy)]
enum Tail {
    Straight,
    Level,
    /// The function approaches the nearest bound on this side.
    Approaches(Side),
}

/// Accepts only axioms about two points. It is tried before monotonicity with side conditions, which
/// would read them as one law, whose premise is a disjunction.
pub fn recognise_without_bounds(group: &Group) -> Result<Class, Mismatch> {
    group.split_by_points().0.axioms.is_empty().or_unlike()?;
    recognise(group)
}

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let (pool, symbol) = (group.pool, group.symbol());
    let (parameters, sort) = (pool.parameters_of(symbol), pool.symbol(symbol).result);
    let &[x] = &parameters[..] else { return Err(Mismatch::Unlike) };
    (pool.sort(x).is_numeric() && sort.is_numeric()).or_unlike()?;
    let (single, several) = group.split_by_points();
    let mut ranges: Vec<(Set<Term>, Vec<Rc<Axiom>>)> = vec![];
    for axiom in &several.axioms {
        let domain = PairLaw::read(group, axiom, &parameters)?.domain;
        match ranges.iter_mut().find(|range| range.0 == domain) {
            Some(range) => range.1.push(axiom.clone()),
            None => ranges.push((domain, vec![axiom.clone()])),
        }
    }
    (ranges.len() > 1 || ranges.len() == 1 && !single.axioms.is_empty()).or_unlike()?;
    let axioms = Pointwise::over(&single, parameters.clone())?;
    let limits = axioms.bounds(&Order::Numbers)?;
    let outside = bounds::recognise(&single)?;
    let (mut rules, mut conditions) = (outside.rules.clone(), outside.conditions.clone());
    let (mut pieces, mut closure_terms) = (vec![], vec![]);
    for (domain, laws) in ranges {
        let mut piece = Piece::read(&group.with(symbol, laws), x, &domain)?;
        let covers = |guard: Term| pool.conjuncts(guard).iter().all(|one| domain.contains(one));
        let (own, others): (Vec<_>, Vec<_>) =
            limits.iter().partition(|(case, _)| covers(case.guard));
        conditions.extend(others.iter().filter_map(|(case, _)| {
            let is_apart = pool.implies(pool.and([case.guard, piece.domain]), piece.is_end(pool));
            Condition::that(pool, "a bound covers an interval or none of it", is_apart)
        }));
        let own = own.into_iter().map(|(case, bound)| (&case.rule, bound)).collect_vec();
        rules.extend(piece.within(pool, &own)?);
        rules.extend(piece.slopes.rules.iter().cloned());
        conditions.extend(piece.slopes.conditions(pool));
        let points = piece.required_points(pool).into_iter();
        closure_terms.extend(points.map(|point| ClosureTerm::at_point(pool, symbol, point)));
        pieces.push((piece, own.into_iter().map(|(_, bound)| bound).collect_vec()));
    }
    conditions.extend(pieces.iter().tuple_combinations().filter_map(|((a, _), (b, _))| {
        let touch =
            pool.implies(pool.and([a.domain, b.domain]), pool.or([a.is_end(pool), b.is_end(pool)]));
        Condition::that(pool, "two intervals share only ends", touch)
    }));
    let name =
        if pieces.len() > 1 { "piecewise monotone" } else { "strictly monotone with bounds" };
    let class = Class::new(name, rules, move |partial| {
        let elsewhere = outside.completion.as_ref()?(partial)?;
        let elsewhere = partial.pool.assign(elsewhere.rule, &elsewhere.parameters, &parameters);
        let case = |(piece, bounds): &(Piece, Vec<Bound>)| {
            Some((piece.domain, piece.curve(partial, bounds)?))
        };
        let cases: Vec<(Term, Term)> = pieces.iter().map(case).collect::<Option<_>>()?;
        partial.with_rule(&parameters, partial.pool.cases(&cases, elsewhere))
    });
    Ok(Class { conditions, closure_terms, ..class })
}

impl Piece {
    fn read(group: &Group, x: Term, domain: &Set<Term>) -> Result<Piece, Mismatch> {
        let (pool, mut ends) = (group.pool, [None, None]);
        for &literal in domain {
            let bound = Bound::of(pool, literal, x).or_unlike()?;
            (bound.side != Side::Exactly).or_unlike()?;
            ends[usize::from(bound.side == Side::Upper)].replace(bound).is_none().or_unlike()?;
        }
        let (slopes, domain) = (Slopes::read(group)?, pool.and(domain.iter().copied()));
        Ok(Piece { slopes, x, domain, ends, tails: [Tail::Straight; 2] })
    }

    fn closed_ends(&self) -> impl Iterator<Item = Term> {
        self.ends.iter().flatten().filter(|end| !end.is_strict).map(|end| end.term)
    }

    fn is_end(&self, pool: &Pool) -> Term {
        pool.or(self.closed_ends().map(|end| pool.eq(self.x, end)))
    }

    /// The points that must be known: the ends that belong to the interval, or else any point in it.
    fn required_points(&self, pool: &Pool) -> Vec<Term> {
        match self.ends {
            _ if self.closed_ends().next().is_some() => self.closed_ends().collect(),
            [Some(low), _] => vec![self.beyond(pool, low.term, 1)],
            [None, Some(high)] => vec![self.beyond(pool, high.term, 0)],
            [None, None] => vec![pool.whole(0, pool.sort(self.x))],
        }
    }

    /// A point between `point` and the end at `position`, which is open or missing.
    fn beyond(&self, pool: &Pool, point: Term, position: usize) -> Term {
        let whole = |value: i64| pool.whole(value, pool.sort(self.x));
        match self.ends[position] {
            Some(end) => pool.fold(Op::Div, &[pool.add(point, end.term), whole(2)]),
            None => pool.add(point, whole([-1, 1][position])),
        }
    }

    /// Chooses the tails for these bounds. A bound that is only approached is never reached, and
    /// the result has the rules that say so.
    fn within(
        &mut self,
        pool: &Pool,
        bounds: &[(&Rc<Axiom>, Bound)],
    ) -> Result<Vec<Rc<Axiom>>, Mismatch> {
        let is_fixed = |bound: &Bound| bound.side != Side::Exactly && pool.is_ground(bound.term);
        let are_fixed = bounds.iter().all(|(_, bound)| is_fixed(bound));
        are_fixed
            .or_near_miss("beside limits on its slope, a function may have only fixed bounds")?;
        // A limit that excludes the slope 0 forces the function to keep rising or to keep falling.
        let drives = |limit: &&Bound| {
            let level =
                Bound { term: pool.whole(0, pool.sort(limit.term)), is_strict: false, ..**limit };
            let [lower, upper] =
                if limit.side == Side::Lower { [**limit, level] } else { [level, **limit] };
            simplify(pool, lower.is_below(pool, upper)) != Term::TRUE
        };
        let driving = self.slopes.limits.iter().filter(drives).copied().collect_vec();
        let mut rules = vec![];
        let is_open =
            |&at: &usize| !bounds.is_empty() && self.ends[at].is_none_or(|end| end.is_strict);
        for position in (0..2).filter(is_open) {
            let Some(first) = driving.first() else {
                self.tails[position] = Tail::Level;
                continue;
            };
            let is_rising = (first.side == Side::Lower) == (position == 1);
            let side = if is_rising { Side::Upper } else { Side::Lower };
            let ahead = bounds.iter().filter(|(_, bound)| bound.side == side).collect_vec();
            let is_known =
                |limit: &Bound| limit.side == first.side && pool.as_number(limit.term).is_some();
            let is_slow = |limit: &Bound| pool.as_number(limit.term).is_some_and(Zero::is_zero);
            (driving.iter().all(is_known) && (ahead.is_empty() || driving.iter().all(is_slow)))
                .or_near_miss(
                    "its bounds may leave too few values for a function that keeps moving",
                )?;
            for &&(axiom, bound) in &ahead {
                self.tails[position] = Tail::Approaches(side);
                if !bound.is_strict {
                    rules.extend(self.never_reaches(pool, axiom, bound, position));
                }
            }
        }
        Ok(rules)
    }

    /// Derives the strict form of a bound. If the function reached the bound, it would exceed it at a
    /// point further towards the end at `position`.
    fn never_reaches(
        &self,
        pool: &Pool,
        axiom: &Axiom,
        bound: Bound,
        position: usize,
    ) -> Option<Rc<Axiom>> {
        let value = axiom.clause.open_applications(pool).into_iter().exactly_one().ok()?;
        let [low, high] =
            if bound.side == Side::Upper { [value, bound.term] } else { [bound.term, value] };
        let clause = implication(pool, pool.conjuncts(self.domain), pool.lt(low, high))?;
        let (x, further) = (pool.args(value)[0], self.beyond(pool, pool.args(value)[0], position));
        let literals = clause.literals.iter().map(|&one| pool.assign(one, &[self.x], &[x]));
        let clause = Clause::new(pool, literals)?;
        let laws =
            self.slopes.rules.iter().flat_map(|law| [law.at(&[x, further]), law.at(&[further, x])]);
        Some(Axiom::derived(pool, clause, &laws.chain([axiom.at(&[further])]).collect_vec()))
    }

    fn curve(&self, partial: &Partial, bounds: &[Bound]) -> Option<Term> {
        let (pool, model, sort, x) = (partial.pool, partial.model, partial.sort(), self.x);
        let coordinates =
            |(point, value): (Vec<Term>, Number)| Some((pool.as_number(point[0])?.clone(), value));
        let known = self.slopes.range(pool).inside(partial)?.into_iter();
        let points =
            known.map(coordinates).collect::<Option<Vec<_>>>()?.into_iter().sorted().collect_vec();
        let (Some(first), Some(last)) = (points.first().cloned(), points.last().cloned()) else {
            return Some(pool.whole(0, sort));
        };
        let limits = self.slopes.limits_in(model)?;
        let mut curve = Curve { pool, x, sort, limits: &limits }.through(points);
        for (position, (at, value)) in [first, last].into_iter().enumerate() {
            let at = pool.numeral(at, pool.sort(x));
            let [low, high] = if position == 0 { [x, at] } else { [at, x] };
            let tail = match self.tails[position] {
                Tail::Straight => continue,
                Tail::Level => pool.numeral(value, sort),
                Tail::Approaches(side) => {
                    let own = bounds.iter().filter(|bound| bound.side == side);
                    let gap =
                        |bound: &Bound| Some(pool.as_number(model.evaluate(bound.term))? - &value);
                    let gaps: Vec<Number> = own.map(gap).collect::<Option<_>>()?;
                    let gap = gaps.into_iter().min_by_key(Signed::abs)?;
                    asymptote(pool, pool.coerce(pool.sub(high, low), sort), value, gap, &limits)
                }
            };
            curve = pool.ite(pool.lt(low, high), tail, curve);
        }
        Some(curve)
    }
}

/// A curve that starts from `value` at the distance 0, and never gains all of `gap`.
fn asymptote(pool: &Pool, distance: Term, value: Number, gap: Number, limits: &Limits) -> Term {
    let steepest = [&limits.0, &limits.1].into_iter().flatten().filter(|limit| !limit.is_zero());
    let gap =
        steepest.fold(gap.abs(), |gap, limit| gap.min(limit.abs() / integer(2))) * gap.signum();
    let real = |number: Number| pool.numeral(number, Sort::REAL);
    let rest = pool.fold(Op::Div, &[real(gap.clone()), pool.add(distance, real(integer(1)))]);
    pool.sub(real(value + gap), rest)
}
