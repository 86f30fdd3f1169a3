//! What strict monotonicity and Lipschitz bounds share: limits on the slope between two points.
//!
//! Slopes within limits stay within them when segments are joined, so the completion interpolates.

use std::cmp::Ordering;
use std::rc::Rc;

use itertools::Itertools;
use num_traits::{One, Signed};

use super::class::{Class, Condition, Instances, NeighbourOrder, Neighbours, Partial};
use super::group::{Group, OrUnlike, Refusal};
use super::pairs::{Law, Pairs};
use crate::engines::derivation::Derivation;
use crate::engines::local::axiom::{Axiom, Provenance};
use crate::logic::{
    Bound, Clause, Definition, Map, Model, Number, Polynomial, Pool, Relation, Side, Sort, Symbol,
    Term, integer, simplify,
};

/// Bounds on how fast a function changes along one argument.
pub struct Slopes {
    pairs: Pairs,
    position: usize,
    /// Ground limits on `(f(y) - f(x)) / (y - x)`.
    pub limits: Vec<Bound>,
    rules: Vec<Rc<Axiom>>,
    conditions: Vec<Condition>,
}

impl Slopes {
    pub fn read(group: &Group) -> Result<Slopes, Refusal> {
        let pairs = Pairs::read(group)?;
        let position =
            pairs.laws.iter().flat_map(Law::varying).unique().exactly_one().ok().or_unlike()?;
        let mut slopes =
            Slopes { pairs, position, limits: vec![], rules: vec![], conditions: vec![] };
        for law in std::mem::take(&mut slopes.pairs.laws) {
            slopes.add(group.pool, &law)?;
        }
        Ok(slopes)
    }

    fn add(&mut self, pool: &Pool, law: &Law) -> Result<(), Refusal> {
        let [x, y] = law.points.map(|point| pool.args(point)[self.position]);
        let (sign, rest, relation) = law.difference(pool).filter(|_| x != y).or_unlike()?;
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
        let (domain, range) = (pool.sort(x), pool.sort(law.points[0]));
        if range == Sort::INT {
            if domain != Sort::INT {
                return Err(Refusal::NearMiss(
                    "the integers have no room for a function on the reals that keeps moving"
                        .into(),
                ));
            }
            (rate.is_integral(pool) && gap.is_integral(pool)).or_unlike()?;
            gap =
                gap.plus(&Polynomial::constant(integer(u8::from(std::mem::take(&mut is_strict)))));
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
        law: &Law,
        limit: Bound,
        gap: Term,
    ) -> Result<(), Refusal> {
        let Pairs { parameters, .. } = &self.pairs;
        let range = pool.sort(limit.term);
        (pool.sort(parameters[self.position]) == Sort::INT
            && !pool.as_number(gap).is_some_and(Signed::is_negative))
        .or_unlike()?;
        if !self.pairs.is_interval(pool, self.position) {
            return Err(Refusal::NearMiss(
                "its range has gaps, so the room between two points is not known".into(),
            ));
        }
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
        let literals = inside
            .chain(same_row)
            .chain([pool.lt(x, y)])
            .map(|premise| pool.not(premise))
            .chain([conclusion]);
        let clause = Clause::new(pool, literals).or_unlike()?;
        let provenance = by_induction(pool, &law.axiom, clause.body(pool), [x, y]);
        self.rules.push(Axiom::new(pool, clause, provenance));
        let formula = pool.le(pool.whole(0, range), gap);
        self.conditions.push(Condition {
            purpose: "the gap is not negative",
            formula,
            consequence_of: None,
        });
        Ok(())
    }

    pub fn class(self, pool: &Pool, name: &'static str) -> Class {
        let Slopes { pairs, position, limits, rules, mut conditions } = self;
        let on = |side: Side| limits.iter().filter(move |limit| limit.side == side);
        for (lower, upper) in on(Side::Lower).cartesian_product(on(Side::Upper)) {
            let formula = simplify(pool, lower.is_below(pool, *upper));
            conditions.push(Condition {
                purpose: "some slope is allowed",
                formula,
                consequence_of: None,
            });
        }
        conditions.retain(|condition| condition.formula != Term::TRUE);
        let range = pairs.neighbours(pool, NeighbourOrder::Argument(position));
        let instances = Instances::Neighbours(range.clone());
        let class = Class::new(name, rules, move |model, symbol, partial| {
            let value = |limit: &Bound| model.pool.as_number(model.evaluate(limit.term)).cloned();
            let values = |side: Side| {
                limits
                    .iter()
                    .filter(|limit| limit.side == side)
                    .map(value)
                    .collect::<Option<Vec<_>>>()
            };
            let limits =
                (values(Side::Lower)?.into_iter().max(), values(Side::Upper)?.into_iter().min());
            interpolate(model, symbol, partial, &range, position, limits)
        });
        Class { conditions, instances, ..class }
    }
}

/// How `body`, which is about all `x < y`, follows from what `law` says of neighbours.
fn by_induction(pool: &Pool, law: &Axiom, body: Term, [x, y]: [Term; 2]) -> Provenance {
    let source = law.provenance.through([law.derivation(pool, &[])]);
    let nearer = pool.assign(body, &[y], &[pool.sub(y, pool.int(1))]);
    let step = source.lemma(pool, pool.implies(pool.implies(pool.lt(x, y), nearer), body));
    let claim = pool.forall(pool.free_variables(body), pool.implies(source.guard, body));
    source.through([Derivation::induction(claim, pool.sub(y, x)), step])
}

/// A guess for a function in no class: straight lines through its points, continued outwards.
pub fn interpolate_freely(model: &Model, symbol: Symbol, partial: &Partial) -> Option<Definition> {
    let pool = &model.pool;
    let parameters = pool.parameters_of(symbol);
    let position = parameters.iter().rposition(|&parameter| pool.sort(parameter).is_numeric())?;
    let range =
        Neighbours { parameters, domain: Term::TRUE, order: NeighbourOrder::Argument(position) };
    pool.symbol(symbol)
        .result
        .is_numeric()
        .then(|| interpolate(model, symbol, partial, &range, position, (None, None)))?
}

type Limits = (Option<Number>, Option<Number>);

fn interpolate(
    model: &Model,
    symbol: Symbol,
    partial: &Partial,
    range: &Neighbours,
    position: usize,
    limits: Limits,
) -> Option<Definition> {
    let pool = &model.pool;
    let (x, sort) = (range.parameters[position], pool.symbol(symbol).result);
    if sort == Sort::INT && pool.sort(x) != Sort::INT {
        return None;
    }
    let mut rows: Map<Term, Vec<(Number, Number)>> = Map::default();
    for (mut point, value) in range.inside(model, &partial.table)? {
        let coordinate = pool.as_number(std::mem::replace(&mut point[position], x))?.clone();
        rows.entry(pool.all_equal(&range.parameters, &point))
            .or_default()
            .push((coordinate, value));
    }
    let curve =
        |points: Vec<(Number, Number)>| Curve { pool, x, sort, limits: &limits }.through(points);
    let cases = rows.into_iter().map(|(row, points)| (row, curve(points))).collect_vec();
    let rule = pool.cases(&cases, curve(vec![Default::default()]));
    Some(Definition { parameters: range.parameters.clone(), table: partial.table.clone(), rule })
}

struct Curve<'a> {
    pool: &'a Pool,
    x: Term,
    sort: Sort,
    limits: &'a Limits,
}

impl Curve<'_> {
    fn line(&self, (at, value): &(Number, Number), slope: &Number) -> Term {
        Polynomial::atom(self.x)
            .scaled(slope)
            .plus(&Polynomial::constant(value - slope * at))
            .to_term(self.pool, self.sort)
    }

    fn through(&self, mut points: Vec<(Number, Number)>) -> Term {
        points.sort();
        let slope = |(a, b): (&(Number, Number), &(Number, Number))| (&b.1 - &a.1) / (&b.0 - &a.0);
        let slopes = points.iter().tuple_windows().map(slope).collect_vec();
        let outer = |nearest: Option<&Number>| match (nearest, self.limits) {
            (Some(slope), _) if self.sort == Sort::REAL || slope.is_integer() => slope.clone(),
            (_, (Some(lower), Some(upper))) if self.sort == Sort::REAL => {
                (lower + upper) / integer(2)
            }
            (_, (Some(lower), _)) if self.sort == Sort::INT => lower.clone(),
            (_, (Some(lower), _)) => lower + Number::one(),
            (_, (_, Some(upper))) => upper - Number::one(),
            _ => Number::default(),
        };
        let mut pieces = vec![self.line(&points[0], &outer(slopes.first()))];
        pieces.extend(
            points
                .iter()
                .tuple_windows()
                .zip(&slopes)
                .map(|((a, b), slope)| self.segment(a, b, slope)),
        );
        pieces.push(self.line(&points[points.len() - 1], &outer(slopes.last())));
        let starts =
            points.into_iter().map(|(at, _)| self.pool.numeral(at, self.pool.sort(self.x)));
        piecewise(self.pool, self.x, pieces[0], starts.zip(pieces[1..].iter().copied()))
    }

    /// Between integers the slope may be fractional. The two whole slopes around it are allowed
    /// too, and a segment with one bend uses just those.
    fn segment(&self, left: &(Number, Number), right: &(Number, Number), slope: &Number) -> Term {
        if self.sort == Sort::REAL || slope.is_integer() {
            return self.line(left, slope);
        }
        let (slow, fast) = (self.line(left, &slope.floor()), self.line(right, &slope.ceil()));
        self.pool.ite(simplify(self.pool, self.pool.le(fast, slow)), slow, fast)
    }
}

/// `first` below the first start, and from each ascending start on its piece; a balanced tree.
pub fn piecewise(
    pool: &Pool,
    x: Term,
    first: Term,
    pieces: impl Iterator<Item = (Term, Term)>,
) -> Term {
    fn tree(pool: &Pool, x: Term, pieces: &[(Term, Term)]) -> Term {
        let (left, right) = pieces.split_at(pieces.len() / 2);
        if left.is_empty() {
            right[0].1
        } else {
            pool.ite(pool.lt(x, right[0].0), tree(pool, x, left), tree(pool, x, right))
        }
    }
    let distinct = std::iter::once((x, first)).chain(pieces).dedup_by(|a, b| a.1 == b.1);
    tree(pool, x, &distinct.collect_vec())
}
