//! Lipschitz bounds in several arguments, or for any distance: `f(x) - f(y) <= d(x, y)`.
//!
//! The axioms may give `d` by cases, and for some pairs not at all. It need not be symmetric, so
//! monotonicity is the case `d = 0`. But it must obey the triangle inequality. The completion is
//! McShane's: the least of the cones `f(a) + d(x, a)` over the known points.
//!
//! ```text
//! axiom:  f(x) - f(y) <= abs(x - y)
//! table:  f(0) = 0, f(4) = 2
//! rule:   the least of abs(x), 2 + abs(x - 4), and the greatest known value 2
//! ```

use std::cmp::Ordering;
use std::rc::Rc;

use itertools::Itertools;

use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{Class, Condition};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::one_point::bounds::{Guarded, tightest};
use crate::engines::local::classes::shapes::pairs::difference;
use crate::engines::local::classes::shapes::two_points::{PairReader, TwoPoints};
use crate::engines::local::order::Order;
use crate::logic::{Bound, Clause, Extremum, Relation, Side, Sort, Substitution, Term, simplify};

/// An axiom that bounds by how much the value at the low point exceeds that at the high one.
struct DifferenceLaw {
    axiom: Rc<Axiom>,
    /// The variables of the axiom at the two points.
    variables: Vec<Term>,
    guard: Term,
    most: Term,
}

impl DifferenceLaw {
    fn read(group: &Group, reader: &PairReader, axiom: &Rc<Axiom>) -> Result<Self, Mismatch> {
        let (pool, sort) = (group.pool, group.pool.symbol(reader.symbol).result);
        let TwoPoints { applications: [first, second], conclusions, guard_literals } =
            TwoPoints::of(group, axiom)?;
        let conclusion = *conclusions.iter().exactly_one().ok().or_unlike()?;
        let (sign, rest, relation) = difference(pool, conclusion, [first, second]).or_unlike()?;
        let is_whole = sort == Sort::REAL || rest.is_integral(pool);
        (relation == Relation::Le && is_whole && !pool.has_quantifier(axiom.clause.body(pool)))
            .or_unlike()?;
        let points = if sign == Ordering::Less { [first, second] } else { [second, first] };
        Ok(DifferenceLaw {
            axiom: axiom.clone(),
            variables: points.map(|point| pool.args(point)).concat(),
            guard: pool.and(reader.premises(&guard_literals, points).into_iter().sorted()),
            most: reader.renamed(rest.negated().to_term(pool, sort), points),
        })
    }

    fn at(&self, low: &[Term], high: &[Term]) -> (&Axiom, Substitution) {
        (&self.axiom, self.variables.iter().copied().zip([low, high].concat()).collect())
    }
}

/// The condition that one of `laws` applies, and the least bound among those that do.
fn joined(reader: &PairReader, laws: &[DifferenceLaw]) -> (Term, Term) {
    let (pool, sort) = (reader.pool, reader.pool.symbol(reader.symbol).result);
    let bound = |(guard, term)| (guard, Bound { side: Side::Upper, term, is_strict: false });
    let bounds: Vec<Guarded> =
        laws.iter().map(|one| (one.guard, one.most)).unique().map(bound).collect();
    let least = pool.cases(&tightest(pool, &bounds, Side::Upper), pool.whole(0, sort));
    (pool.or(bounds.iter().map(|bound| bound.0)), least)
}

/// In a monotone function, only the arguments that move the wrong way cost anything. This gives the
/// rule that says so by way of a corner, with its guard and its bound.
fn by_corner(
    reader: &PairReader,
    rises: &[DifferenceLaw],
    slopes: &[DifferenceLaw],
) -> Option<(Rc<Axiom>, Term, Term)> {
    let (pool, (x, y)) = (reader.pool, (&reader.low, &reader.high));
    let premises = pool.conjuncts(rises.first()?.guard);
    let coordinate = |(&x, &y): (&Term, &Term)| {
        let is_stated =
            |&side: &Extremum| premises.contains(&Order::Numbers.below(pool, side, x, y));
        let side =
            Extremum::BOTH.into_iter().find(|side| pool.sort(x).is_numeric() && is_stated(side));
        side.map_or(y, |side| Order::Numbers.extremum(pool, side, x, y))
    };
    let corner = x.iter().zip(y).map(coordinate).collect_vec();
    let ((applies, most), (is_above, _)) = (joined(reader, slopes), joined(reader, rises));
    let guard = pool.and([reader.at(applies, x, &corner), reader.at(is_above, &corner, y)]);
    let most = reader.at(most, x, &corner);
    let excess = pool.sub(pool.apply(reader.symbol, x), pool.apply(reader.symbol, y));
    let clause = Clause::new(pool, [pool.not(guard), pool.le(excess, most)])?;
    let uses = slopes.iter().map(|one| one.at(x, &corner));
    let uses = uses.chain(rises.iter().map(|one| one.at(&corner, y)));
    Some((Axiom::derived(pool, clause, &uses.collect_vec()), guard, most))
}

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let (pool, reader) = (group.pool, PairReader::new(group));
    let sort = pool.symbol(group.symbol()).result;
    let read = |axiom| DifferenceLaw::read(group, &reader, axiom);
    let laws: Vec<DifferenceLaw> = group.axioms.iter().map(read).try_collect()?;
    laws.iter().any(|one| !pool.is_ground(one.most)).or_unlike()?;
    let (x, y, zero) = (reader.low.clone(), reader.high.clone(), pool.whole(0, sort));
    let (mut rules, (mut applies, mut distance)) = (group.axioms.clone(), joined(&reader, &laws));
    let (rises, slopes): (Vec<DifferenceLaw>, Vec<DifferenceLaw>) =
        laws.into_iter().partition(|one| one.most == zero);
    let mut claims = vec![];
    if let Some((rule, guard, most)) = by_corner(&reader, &rises, &slopes) {
        let is_tighter = pool.implies(applies, pool.and([guard, pool.le(most, distance)]));
        claims.push(("the way round a corner is no longer", is_tighter));
        rules.push(rule);
        (applies, distance) = (guard, most);
    }
    let z = y.iter().map(|&one| pool.rename(one)).collect_vec();
    let detour = pool.add(distance, reader.at(distance, &y, &z));
    let is_shorter =
        pool.and([reader.at(applies, &x, &z), pool.le(reader.at(distance, &x, &z), detour)]);
    let has_detour = pool.and([applies, reader.at(applies, &y, &z)]);
    claims.push(("the bound is not negative", pool.implies(applies, pool.le(zero, distance))));
    claims.push(("the bound obeys the triangle inequality", pool.implies(has_detour, is_shorter)));
    let conditions =
        claims.into_iter().filter_map(|(purpose, body)| Condition::that(pool, purpose, body));
    let class = Class::new("Lipschitz", rules, move |partial| {
        let (pool, values) = (partial.pool, partial.table.values().copied().collect_vec());
        let greatest = Order::Numbers.extremum_of(pool, Extremum::Join, &values).unwrap_or(zero);
        let cone = |(point, &value): (&Vec<Term>, &Term)| {
            let own = pool.ite(applies, pool.add(value, distance), greatest);
            simplify(pool, pool.assign(own, &[&x[..], &y].concat(), &[&y[..], point].concat()))
        };
        let cones = partial.table.iter().map(cone).chain([greatest]).collect_vec();
        partial.with_rule(&y, Order::Numbers.extremum_of(pool, Extremum::Meet, &cones)?)
    });
    Ok(Class { conditions: conditions.collect(), ..class })
}
