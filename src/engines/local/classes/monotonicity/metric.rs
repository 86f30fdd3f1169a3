//! Distances: a triangle inequality, which may be relaxed by factors, and any laws of two points.
//!
//! The instances range over all points that the goal measures. The completion puts each other point
//! equally far from all, and no nearer than any two known points are.
//!
//! ```text
//! table:       d(a, b) = 2, d(b, c) = 3, d(a, c) = 4, and so on
//! completion:  d(x, x) = 0, and d(x, y) = 4 for any other pair outside the table
//! ```

use itertools::Itertools;
use num_traits::{Signed, Zero};

use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{Class, Condition, Instances, Partial};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::logic::{Comparison, Definition, Number, Pool, Relation, Sort, Symbol, Term, integer};

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let (pool, info) = (group.pool, group.pool.symbol(group.symbol()));
    let is_space = |sort| pool.is_declared(sort) || sort == Sort::INT || sort == Sort::REAL;
    (matches!(info.parameters[..], [a, b] if a == b && is_space(a)) && info.result.is_numeric())
        .or_unlike()?;
    let (triangles, others): (Vec<_>, Vec<_>) =
        group.axioms.iter().partition(|axiom| axiom.clause.variables.len() > 2);
    (!triangles.is_empty()).or_unlike()?;
    triangles.iter().try_for_each(|axiom| triangle(group, axiom))?;

    let points = pool.parameters_of(group.symbol());
    let laws: Vec<Term> = others.iter().map(|axiom| law(group, axiom, &points)).try_collect()?;
    let laws = pool.and(laws);
    let numbers = pool.subterms([laws]).into_iter().filter_map(|term| pool.as_number(term));
    let least = numbers.map(|number| number.abs().ceil()).max().unwrap_or_default() + integer(1);

    let conditions = conditions(pool, group.symbol(), &points, laws, &least);
    let class =
        Class::new("metric", group.axioms.clone(), move |partial| complete(partial, &least));
    Ok(Class { instances: Instances::Indices(vec![]), conditions, ..class })
}

/// Accepts `d(x, y) <= j*d(x, z) + k*d(z, y)`, with the points of each pair in either order.
fn triangle(group: &Group, axiom: &Axiom) -> Result<(), Mismatch> {
    let (pool, variables) = (group.pool, &axiom.clause.variables);
    let literal = axiom.clause.literals.iter().exactly_one().ok().or_unlike()?;
    let Comparison { polynomial, relation } = Comparison::of(pool, *literal).or_unlike()?;
    (variables.len() == 3 && relation == Relation::Le && polynomial.constant_part().is_zero())
        .or_unlike()?;

    let side = |(monomial, factor): (&[Term], &Number)| match *monomial {
        [term] if pool.head(term) == Some(group.symbol()) => {
            let opposite = variables.iter().filter(|x| !pool.args(term).contains(x));
            Some((factor.clone(), *opposite.exactly_one().ok()?))
        }
        _ => None,
    };
    let sides: Vec<_> = polynomial.monomials().map(side).collect::<Option<_>>().or_unlike()?;
    let [first, second, direct] = sides.into_iter().sorted().collect_array().or_unlike()?;
    [first.1, second.1, direct.1].iter().all_unique().or_unlike()?;
    (direct.0.is_positive() && second.0.is_negative()).or_unlike()?;
    (second.0.abs() >= direct.0).or_near_miss("a factor in its triangle inequality is less than 1")
}

/// What an axiom of one or two variables says of `points`, in both orders.
fn law(group: &Group, axiom: &Axiom, points: &[Term]) -> Result<Term, Mismatch> {
    let (pool, variables) = (group.pool, &axiom.clause.variables);
    let body = axiom.clause.body(pool);
    let is_about_all = |term: Term| {
        pool.args(term).iter().all(|arg| variables.contains(arg))
            && variables.iter().all(|variable| pool.args(term).contains(variable))
    };
    let is_other = |term: Term| pool.head(term) == Some(group.symbol()) && !is_about_all(term);
    (!pool.has_quantifier(body) && !pool.contains(body, is_other)).or_unlike()?;
    let orders = points.iter().copied().permutations(variables.len());
    Ok(pool.and(orders.map(|order| pool.assign(body, variables, &order))))
}

/// That the completion obeys the `laws`, and that they leave no distance negative.
fn conditions(
    pool: &Pool,
    symbol: Symbol,
    points: &[Term],
    laws: Term,
    least: &Number,
) -> Vec<Condition> {
    let (x, y, sort) = (points[0], points[1], pool.symbol(symbol).result);
    let (zero, there, back) =
        (pool.whole(0, sort), pool.variable("there", sort), pool.variable("back", sort));
    let with = |laws: Term, there: Term, back: Term| {
        let values = [([x, x], zero), ([y, y], zero), ([x, y], there), ([y, x], back)];
        pool.replace(laws, values.map(|(pair, value)| (pool.apply(symbol, &pair), value)))
    };
    let (is_apart, is_far) = (pool.ne(x, y), pool.le(pool.numeral(least.clone(), sort), there));
    // With the triangle inequality, a distance that is the same both ways is not negative.
    let is_sound = pool.or([pool.le(zero, there), pool.eq(there, back)]);
    let at_one_point = with(pool.assign(laws, &[y], &[x]), zero, zero);
    let when_far = pool.implies(pool.and([is_apart, is_far]), with(laws, there, there));
    let when_lawful = pool.implies(pool.and([is_apart, with(laws, there, back)]), is_sound);
    let claims = [
        ("a point may be at distance 0 from itself", at_one_point),
        ("two points may be far apart", when_far),
        ("no distance is negative", when_lawful),
    ];
    claims.into_iter().filter_map(|(purpose, body)| Condition::that(pool, purpose, body)).collect()
}

fn complete(partial: &Partial, least: &Number) -> Option<Definition> {
    let (pool, sort) = (partial.pool, partial.sort());
    let known = partial.table.values().map(|&value| pool.as_number(value));
    let far = known.collect::<Option<Vec<_>>>()?.into_iter().fold(least, Ord::max);
    let parameters = pool.parameters_of(partial.symbol);
    let is_same = pool.eq(parameters[0], parameters[1]);
    let rule = pool.ite(is_same, pool.whole(0, sort), pool.numeral(far.clone(), sort));
    partial.with_rule(&parameters, rule)
}
