//! Galois connections on a line: `f(x) <= y <-> x <= g(y)`.
//!
//! Each known point of either function gives a pair with `x <= g(y)`. The completion takes for `f`
//! the least `y` of a pair beyond its argument, and for `g` the greatest `x` of a pair before it.
//!
//! ```text
//! table:  f(2) = 5, g(9) = 4, which give the pairs (2, 5) and (4, 9)
//! rules:  f(3) = 9, from the pair (4, 9), and g(6) = 2, from the pair (2, 5)
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::monotone;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::Class;
use crate::engines::local::classes::completions::curves::{moved, span};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::order::{Inequality, Order};
use crate::logic::{Clause, Extremum, Law, Symbol, Term};

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let &[first, second] = &group.symbols[..] else { return Err(Mismatch::Unlike) };
    let sort = group.operator_sort().or_unlike()?;
    let literal =
        *group.axioms.first().and_then(|axiom| axiom.clause.literals.last()).or_unlike()?;
    let found =
        [literal, pool.complement(literal)].map(|one| Inequality::of(pool, &group.orders, one));
    let order = found.into_iter().flatten().next().or_unlike()?.order;
    let mut orientations = [[first, second], [second, first]].into_iter();
    let ([lower, upper], rules) =
        orientations.find_map(|pair| Some((pair, rules(group, &order, pair)?))).or_unlike()?;
    let has_ends = Extremum::BOTH.iter().any(|&side| order.extreme(pool, side, sort).is_some());
    let line = order.line(sort).filter(|_| !has_ends).or_near_miss(
    "a Galois connection is local over a total order without ends; elsewhere it must also keep all joins",
    )?;
    Ok(Class::new("Galois connection", rules, move |partial| {
        let (pool, x) = (partial.pool, partial.pool.parameters_of(partial.symbol)[0]);
        let side = if partial.symbol == lower { Extremum::Meet } else { Extremum::Join };
        let others = &partial.tables[&side.oriented(upper, lower)[0]];
        let own = partial.table.iter().map(|(point, &value)| (point[0], value));
        let pairs = own.chain(others.iter().map(|(point, &value)| (value, point[0])));
        let far = moved(pool, x, side.dual(), span(pool, partial.known(), line)?);
        let steps = pairs.map(|(at, value)| pool.ite(order.below(pool, side, x, at), value, far));
        partial.with_rule(&[x], order.extremum_of(pool, side, &steps.chain([far]).collect_vec())?)
    }))
}

/// Both directions of the connection and the monotonicity that follows, if the axioms say just that.
fn rules(group: &Group, order: &Order, [lower, upper]: [Symbol; 2]) -> Option<Vec<Rc<Axiom>>> {
    let pool = group.pool;
    let [x, y] = ["x", "y"].map(|name| pool.variable(name, pool.symbol(lower).result));
    let (f, g) = (|x: Term| pool.apply(lower, &[x]), |y: Term| pool.apply(upper, &[y]));
    let implication = |[a, b, c, d]: [Term; 4]| {
        Clause::new(pool, [pool.not(order.le(pool, a, b)), order.le(pool, c, d)])
    };
    let stated = |terms: [Term; 4]| Axiom::implied_by(pool, &group.axioms, &implication(terms)?);
    let (raise, fall) = (stated([f(x), y, x, g(y)])?, stated([x, g(y), f(x), y])?);
    let monotone = |terms: [Term; 4], uses: [[Term; 2]; 2], chain: [Term; 3], fixed: Term| {
        let laws = [order.law(Law::Transitive, &chain), order.law(Law::Reflexive, &[fixed])];
        let uses =
            [raise.at(&uses[0]), fall.at(&uses[1])].into_iter().chain(laws.into_iter().flatten());
        Some(Axiom::derived(pool, implication(terms)?, &uses.collect_vec()))
    };
    let rules = vec![
        monotone([x, y, f(x), f(y)], [[y, f(y)], [x, f(y)]], [x, y, g(f(y))], f(y))?,
        monotone([x, y, g(x), g(y)], [[g(x), y], [g(x), x]], [f(g(x)), x, y], g(x))?,
        raise.clone(),
        fall.clone(),
    ];
    let is_covered = |axiom: &Rc<Axiom>| {
        let is_monotone = |symbol: Symbol| {
            monotone::plain_staircase(group, symbol, axiom).is_some_and(|own| own.order == *order)
        };
        rules.iter().any(|rule| rule.clause.subsumes(pool, &axiom.clause).is_some())
            || is_monotone(lower)
            || is_monotone(upper)
    };
    group.axioms.iter().all(is_covered).then_some(rules)
}
