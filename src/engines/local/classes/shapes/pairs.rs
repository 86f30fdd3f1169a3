//! What the classes about two points share: `domain(x) and domain(y) and x ~ y -> law(f(x), f(y))`.
//!
//! ```text
//! axiom:       0 <= i and i < j and j < n -> f(i) < f(j)
//! domain:      0 <= x and x < n
//! orders:      the first point is less than the second
//! conclusion:  f(i) < f(j)
//! ```

use std::cmp::Ordering;
use std::rc::Rc;

use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::two_points::TwoPoints;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{Instances, NeighbourOrder, Neighbours, Partial};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::logic::{Comparison, Number, Polynomial, Pool, Relation, Set, Term, simplify};

/// The axioms of a group, which all speak of the same domain.
pub struct Pairs {
    pub parameters: Vec<Term>,
    /// Literals over the parameters.
    pub domain: Set<Term>,
    pub laws: Vec<PairLaw>,
}

/// An axiom that relates the values of a function at two points.
pub struct PairLaw {
    pub axiom: Rc<Axiom>,
    /// The two applications.
    pub points: [Term; 2],
    /// For each argument, how the first point may compare to the second.
    pub orders: Vec<Vec<Ordering>>,
    pub conclusion: Term,
    pub domain: Set<Term>,
}

impl Pairs {
    pub fn read(group: &Group) -> Result<Pairs, Mismatch> {
        let parameters = group.pool.parameters_of(group.symbol());
        let read = |axiom| PairLaw::read(group, axiom, &parameters);
        let laws: Vec<PairLaw> = group.axioms.iter().map(read).try_collect()?;
        let domain = laws.first().or_unlike()?.domain.clone();
        let is_shared = laws.iter().all(|law| law.domain == domain);
        is_shared
            .or_near_miss("its axioms apply to different ranges; state them over one range")?;
        Ok(Pairs { parameters, domain, laws })
    }

    pub fn domain(&self, pool: &Pool) -> Term {
        pool.and(self.domain.iter().copied())
    }

    pub fn rules(&self) -> Vec<Rc<Axiom>> {
        self.laws.iter().map(|law| law.axiom.clone()).collect()
    }

    pub fn neighbours(&self, pool: &Pool, order: NeighbourOrder) -> Neighbours {
        Neighbours { parameters: self.parameters.clone(), domain: self.domain(pool), order }
    }

    /// The argument in which the two points of the laws may differ, if there is just one.
    pub fn varying(&self) -> Option<usize> {
        let may_differ = |allowed: &Vec<Ordering>| allowed.iter().any(|order| order.is_ne());
        let positions = self.laws.iter().flat_map(|law| law.orders.iter().positions(may_differ));
        positions.unique().exactly_one().ok()
    }

    /// Comparing neighbours is enough if the points differ in one numeric argument only.
    pub fn instances(&self, pool: &Pool) -> Instances {
        match self.varying().filter(|&at| pool.sort(self.parameters[at]).is_numeric()) {
            Some(at) => Instances::Neighbours(self.neighbours(pool, NeighbourOrder::Argument(at))),
            None => Instances::Matching,
        }
    }

    /// Whether the domain has no gaps in the argument at `position`.
    pub fn is_interval(&self, pool: &Pool, position: usize) -> bool {
        let parameter = self.parameters[position];
        self.domain.iter().all(|&literal| {
            !pool.depends_on(literal, parameter) || open_side(pool, literal, parameter).is_some()
        })
    }
}

impl Neighbours {
    /// The known points that lie in the domain, with their values as numbers.
    pub fn inside(&self, partial: &Partial) -> Option<Vec<(Vec<Term>, Number)>> {
        let Partial { model, table, .. } = partial;
        let (mut evaluator, mut points) = (model.evaluator(), vec![]);
        for (point, &value) in table {
            let mut environment =
                self.parameters.iter().copied().zip(point.iter().copied()).collect();
            if evaluator.value_in(self.domain, &mut environment)? == Term::TRUE {
                points.push((point.clone(), model.pool.as_number(model.carried(value))?.clone()));
            }
        }
        Some(points)
    }
}

impl PairLaw {
    pub fn read(
        group: &Group,
        axiom: &Rc<Axiom>,
        parameters: &[Term],
    ) -> Result<PairLaw, Mismatch> {
        let pool = group.pool;
        let TwoPoints { applications: points, conclusions, guard_literals } =
            TwoPoints::of(group, axiom)?;
        axiom.clause.literals.iter().all(|&literal| !pool.has_quantifier(literal)).or_unlike()?;
        let [xs, ys] = points.map(|point| pool.args(point));
        let possible = |(x, y)| match x == y {
            true => vec![Ordering::Equal],
            false => vec![Ordering::Less, Ordering::Equal, Ordering::Greater],
        };
        let mut orders = xs.iter().zip(ys).map(possible).collect_vec();
        let mut domains = [Set::default(), Set::default()];
        for literal in guard_literals {
            let premise = pool.complement(literal);
            let is_about = |args: &[Term]| {
                pool.free_variables(literal).iter().all(|variable| args.contains(variable))
            };
            if is_about(xs) || is_about(ys) {
                for (domain, args) in
                    domains.iter_mut().zip([xs, ys]).filter(|(_, args)| is_about(args))
                {
                    domain.insert(simplify(pool, pool.assign(premise, args, parameters)));
                }
            } else {
                let compared = |position: usize| {
                    Some((position, comparison(group, premise, xs[position], ys[position])?))
                };
                let (position, allowed) = (0..xs.len()).find_map(compared).or_unlike()?;
                orders[position].retain(|order| allowed.contains(order));
            }
        }
        // A bound stated for one point must follow for the other: `0 <= i < j < n`.
        let is_inherited = |literal: Term, excluded: Ordering| match pool.free_variables(literal) {
            &[parameter] => parameters.iter().zip(&orders).any(|(&known, allowed)| {
                let side = open_side(pool, literal, parameter);
                known == parameter
                    && side.is_some_and(|side| {
                        !allowed.contains(&if side.is_gt() { excluded } else { excluded.reverse() })
                    })
            }),
            _ => false,
        };
        let [of_first, of_second] = &domains;
        let is_symmetric = of_first
            .difference(of_second)
            .all(|&literal| is_inherited(literal, Ordering::Greater))
            && of_second.difference(of_first).all(|&literal| is_inherited(literal, Ordering::Less));
        let conclusion = conclusions.into_iter().exactly_one().ok().or_unlike()?;
        is_symmetric
            .or_near_miss("its two points lie in different ranges; give both the same guard")?;
        let domain = of_first.union(of_second).copied().collect();
        Ok(PairLaw { axiom: axiom.clone(), points, orders, conclusion, domain })
    }
}

/// Writes a conclusion as `±(first - second) + rest ⋈ 0`, and returns the sign, the rest and the
/// relation. The sign is `Less` for plus, where the first value is bounded from above.
pub fn difference(
    pool: &Pool,
    conclusion: Term,
    points: [Term; 2],
) -> Option<(Ordering, Polynomial, Relation)> {
    let Comparison { polynomial, relation } = Comparison::of(pool, conclusion)?;
    let (of_first, rest) = polynomial.split(points[0])?;
    let (of_second, rest) = rest.split(points[1])?;
    let factor = of_first.as_constant().filter(|factor| !factor.is_zero())?;
    let is_hidden = rest.atoms().any(|atom| pool.contains(atom, |part| points.contains(&part)));
    let sign = if factor.is_positive() { Ordering::Less } else { Ordering::Greater };
    (of_second.as_constant()? == -&factor && !is_hidden)
        .then(|| (sign, rest.scaled(&factor.abs().recip()), relation))
}

/// The ways in which `x` may compare to `y`, if `premise` says nothing else.
fn comparison(group: &Group, premise: Term, x: Term, y: Term) -> Option<Vec<Ordering>> {
    use Ordering::*;
    let pool = group.pool;
    let is = |formula: Term| simplify(pool, formula) == premise;
    let mut forms = vec![(pool.ne(x, y), vec![Less, Greater])];
    if let Some(order) = group.line_of(pool.sort(x)) {
        let [up, down] = [order.le(pool, x, y), order.le(pool, y, x)];
        forms.extend([(pool.not(down), vec![Less]), (up, vec![Less, Equal])]);
        forms.extend([(pool.not(up), vec![Greater]), (down, vec![Equal, Greater])]);
    }
    forms.into_iter().find(|(formula, _)| is(*formula)).map(|(_, allowed)| allowed)
}

/// If `literal` bounds `variable` on one side, the direction in which it is free to move.
fn open_side(pool: &Pool, literal: Term, variable: Term) -> Option<Ordering> {
    let comparison = Comparison::of(pool, literal)
        .filter(|c| matches!(c.relation, Relation::Le | Relation::Lt))?;
    let (factor, rest) = comparison.polynomial.split(variable)?;
    let is_bound = !rest.atoms().any(|atom| pool.depends_on(atom, variable));
    let factor = factor.as_constant().filter(|factor| is_bound && !factor.is_zero())?;
    Some(if factor.is_positive() { Ordering::Less } else { Ordering::Greater })
}
