//! Guarded bounds: `guard(x) -> s(x) <= f(x) <= t(x)`, strict or not, and mixed with definitions.
//!
//! They are local only if the bounds leave room in the function's own sort, which the paper omits.
//! On a line, the completion takes the tightest bound that applies or, if bounds are strict, a
//! midpoint. In any other order it takes the join of the lower bounds, or the meet of the upper ones.
//!
//! ```text
//! axiom:       g(x) < f(x) and f(x) < h(x), over the reals
//! condition:   g(x) < h(x)
//! completion:  f(x) = (g(x) + h(x)) / 2
//! ```

use itertools::Itertools;

use crate::engines::local::axiom::Provenance;
use crate::engines::local::classes::class::{Class, Condition};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::shapes::pointwise::{GuardedCase, Pointwise};
use crate::engines::local::order::Order;
use crate::logic::{Bound, Extremum, Law, Op, Pool, Side, Sort, Term, simplify};

/// A bound, and where it applies.
pub type Guarded = (Term, Bound);

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let axioms = Pointwise::read(group)?;
    let (sort, order) = (pool.sort(axioms.point), axioms.order());
    (order != Order::Numbers || sort.is_numeric()).or_unlike()?;
    let bounds = axioms.bounds(&order)?;
    let mut conditions = axioms.consistency(&order, &bounds)?;
    let mut guarded = bounds.iter().map(|(case, bound)| (case.guard, *bound)).collect_vec();
    let rule = match order.line(sort) {
        Some(line) => {
            for (extreme, provenance) in extremes(pool, &order) {
                conditions.extend(bounds.iter().filter_map(|&(case, bound)| {
                    room_at(pool, &order, extreme, &provenance, case, bound)
                }));
                guarded.push((Term::TRUE, extreme));
            }
            for (_, bound) in &mut guarded {
                bound.term = pool.fold(Op::Cast(line), &[bound.term]);
            }
            pool.fold(Op::Cast(sort), &[on_a_line(pool, &guarded, line)])
        }
        None => by_extrema(pool, &order, &guarded, sort).or_unlike()?,
    };
    Ok(axioms.class("guarded bounds", simplify(pool, rule), conditions))
}

/// The bottom and the top of a declared sort as bounds, each with its law.
fn extremes(pool: &Pool, order: &Order) -> Vec<(Bound, Provenance)> {
    let Some(ordered) = order.declared() else { return vec![] };
    let bound = |(&side, &term): (&Extremum, &Term)| {
        let laws = [Law::Extreme(side), Law::Transitive].map(|law| &*ordered.laws[&law]);
        let side = side.oriented(Side::Lower, Side::Upper)[0];
        (Bound { side, term, is_strict: false }, Provenance::joint(pool, laws.into_iter()))
    };
    ordered.extremes.iter().map(bound).collect()
}

/// That a strict bound is not the very end of the sort.
fn room_at(
    pool: &Pool,
    order: &Order,
    extreme: Bound,
    laws: &Provenance,
    case: &GuardedCase,
    bound: Bound,
) -> Option<Condition> {
    (bound.is_strict && bound.side != extreme.side).then_some(())?;
    let [lower, upper] =
        if bound.side == Side::Lower { [bound, extreme] } else { [extreme, bound] };
    let room = pool.implies(case.guard, order.leaves_room(pool, lower, upper));
    let own = Provenance::joint(pool, [&*case.rule].into_iter());
    let premises = [&own.premises[..], &laws.premises].concat();
    let condition = Condition::that(pool, "the bounds leave room", room)?;
    Some(Condition { consequence_of: Some(own.through(premises)), ..condition })
}

/// The value in an order that has meets and joins. That needs bounds that are not strict.
fn by_extrema(pool: &Pool, order: &Order, bounds: &[Guarded], sort: Sort) -> Option<Term> {
    (!order.is_tree() && bounds.iter().all(|(_, bound)| !bound.is_strict)).then_some(())?;
    let on = |side: Side| bounds.iter().filter(move |(_, bound)| bound.side == side);
    let (side, tightest) = match on(Side::Lower).next() {
        Some(_) => (Side::Lower, Extremum::Join),
        None => (Side::Upper, Extremum::Meet),
    };
    let neutral = order.extreme(pool, tightest.dual(), sort)?;
    let terms = on(side).map(|&(guard, bound)| pool.ite(guard, bound.term, neutral)).collect_vec();
    let exact = on(Side::Exactly).map(|&(guard, bound)| (guard, bound.term)).collect_vec();
    Some(pool.cases(&exact, order.extremum_of(pool, tightest, &terms)?))
}

/// The value among the numbers of `sort`.
fn on_a_line(pool: &Pool, bounds: &[Guarded], sort: Sort) -> Term {
    let [exact, lower, upper] =
        [Side::Exactly, Side::Lower, Side::Upper].map(|side| tightest(pool, bounds, side));
    let is_strict =
        |side: Side| bounds.iter().any(|(_, bound)| bound.side == side && bound.is_strict);
    let inside = |bound: Term, side: Side, step: i64| match is_strict(side) {
        true => pool.add(bound, pool.whole(step, sort)),
        false => bound,
    };
    let mut cases = exact;
    for &(applies, low) in &lower {
        let limits = upper
            .iter()
            .filter(|(also, _)| is_strict(Side::Lower) && !pool.exclude_each_other(applies, *also));
        let midpoint =
            |high: Term| pool.fold(Op::Div, &[pool.add(low, high), pool.whole(2, Sort::REAL)]);
        cases.extend(limits.map(|&(also, high)| (pool.and([applies, also]), midpoint(high))));
        cases.push((applies, inside(low, Side::Lower, 1)));
    }
    let is_new = |(applies, _): &(Term, Term)| lower.iter().all(|(covered, _)| covered != applies);
    let only_upper = upper.into_iter().filter(is_new);
    cases.extend(only_upper.map(|(applies, high)| (applies, inside(high, Side::Upper, -1))));
    pool.cases(&cases, pool.whole(0, sort))
}

/// The bounds on one side as cases, of which the first that applies is the tightest.
pub fn tightest(pool: &Pool, bounds: &[Guarded], side: Side) -> Vec<(Term, Term)> {
    let own = bounds.iter().filter(|(_, bound)| bound.side == side);
    let bounds = own.map(|(guard, bound)| (*guard, bound.term)).collect_vec();
    let case = |(position, &(guard, term)): (usize, &(Term, Term))| {
        let rivals = bounds[position + 1..]
            .iter()
            .filter(|(other, _)| side != Side::Exactly && !pool.exclude_each_other(guard, *other));
        let beats = rivals.map(|&(other, rival)| {
            let [low, high] = if side == Side::Lower { [rival, term] } else { [term, rival] };
            pool.implies(other, pool.le(low, high))
        });
        (pool.and([guard].into_iter().chain(beats)), term)
    };
    bounds.iter().enumerate().map(case).collect()
}
