//! What the classes about one point share: axioms of the form `guard(x) -> effect(f(x))`.
//!
//! Such axioms constrain each point by itself, so they are local whenever some value fits at
//! every point. The guard may hold quantifiers, which is extended locality.
//!
//! ```text
//! axiom:   x > 0 -> f(x + 1) <= g(x)
//! point:   f(y)
//! guard:   y - 1 > 0
//! effect:  f(y) <= g(y - 1)
//! ```

use std::rc::Rc;

use itertools::Itertools;

use crate::backend::Budget;
use crate::engines::local::axiom::{Axiom, Provenance};
use crate::engines::local::classes::class::{Class, Condition, SortUse};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::order::{Inequality, Order, Orders};
use crate::logic::{Bound, Clause, Law, Pool, Side, Substitution, Term, simplify};

/// Axioms that each speak of a function at one point only.
pub struct Pointwise<'p> {
    pool: &'p Pool,
    budget: &'p Budget,
    pub parameters: Vec<Term>,
    /// The symbol applied to the parameters.
    pub point: Term,
    pub cases: Vec<GuardedCase>,
    orders: Orders,
}

/// What one axiom demands at the points that meet its guard.
pub struct GuardedCase {
    pub guard: Term,
    /// The literals about the point, of which one must hold.
    pub effects: Vec<Term>,
    pub rule: Rc<Axiom>,
}

impl<'p> Pointwise<'p> {
    pub fn read(group: &Group<'p>) -> Result<Self, Mismatch> {
        Pointwise::over(group, group.pool.parameters_of(group.symbol()))
    }

    pub fn over(group: &Group<'p>, parameters: Vec<Term>) -> Result<Self, Mismatch> {
        let Group { pool, budget, .. } = *group;
        let point = pool.apply(group.symbol(), &parameters);
        let cases = group.axioms.iter().map(|axiom| case(group, axiom, point)).try_collect()?;
        Ok(Pointwise { pool, budget, parameters, point, cases, orders: group.orders.clone() })
    }

    /// The order in which the effects bound the point. Equations fit any.
    pub fn order(&self) -> Order {
        let effects = self.cases.iter().flat_map(|case| &case.effects);
        let mut found =
            effects.filter_map(|&effect| Inequality::of(self.pool, &self.orders, effect));
        found.next().map_or(Order::Numbers, |inequality| inequality.order)
    }

    /// Each case with its only effect as a bound in `order`.
    pub fn bounds(&self, order: &Order) -> Result<Vec<(&GuardedCase, Bound)>, Mismatch> {
        let pool = self.pool;
        let solve = |effect: Term| {
            let found = Inequality::of(pool, &self.orders, effect);
            match found.filter(|found| found.order == *order && *order != Order::Numbers) {
                Some(inequality) => inequality.bound_on(pool, self.point),
                None => Bound::of(pool, effect, self.point)
                    .filter(|bound| bound.side == Side::Exactly || *order == Order::Numbers),
            }
        };
        let only_effect = |case: &GuardedCase| case.effects.iter().copied().exactly_one().ok();
        let bounds = self.cases.iter().map(|case| Some((case, solve(only_effect(case)?)?)));
        bounds.collect::<Option<_>>().or_unlike()
    }

    /// The class whose completion is `rule`, a term over the parameters.
    pub fn class(&self, name: &'static str, rule: Term, conditions: Vec<Condition>) -> Class {
        let parameters = self.parameters.clone();
        let rules = self.cases.iter().map(|case| case.rule.clone()).collect();
        let class = Class::new(name, rules, move |partial| partial.with_rule(&parameters, rule));
        Class { conditions, sorts: SortUse::Updates, ..class }
    }

    /// The conditions that wherever two guards hold together, some value meets both of their bounds.
    /// The axioms imply these conditions.
    pub fn consistency(
        &self,
        order: &Order,
        bounds: &[(&GuardedCase, Bound)],
    ) -> Result<Vec<Condition>, Mismatch> {
        let pool = self.pool;
        let mut conditions = vec![];
        for (&(a, first), &(b, second)) in bounds.iter().tuple_combinations() {
            self.budget.check().ok().or_unlike()?;
            let (purpose, room) = match (first.side, second.side) {
                (Side::Exactly, Side::Exactly) => {
                    ("overlapping definitions agree", pool.eq(first.term, second.term))
                }
                (one, other) if one == other => continue,
                (Side::Lower, _) | (_, Side::Upper) => {
                    ("the bounds leave room", order.leaves_room(pool, first, second))
                }
                _ => ("the bounds leave room", order.leaves_room(pool, second, first)),
            };
            if pool.exclude_each_other(a.guard, b.guard) {
                continue;
            }
            let body = simplify(pool, pool.implies(pool.and([a.guard, b.guard]), room));
            let law = order.declared().and_then(|ordered| ordered.laws.get(&Law::Transitive));
            let sources = [&a.rule, &b.rule].into_iter().chain(law);
            let consequence_of = Some(Provenance::joint(pool, sources.map(Rc::as_ref)));
            let formula = pool.forall(&self.parameters, body);
            conditions.extend((body != Term::TRUE).then_some(Condition {
                purpose,
                formula,
                consequence_of,
            }));
        }
        Ok(conditions)
    }
}

/// Rewrites an axiom so that it speaks of `point`: `f(x + 1, 0)` becomes `y = 0 -> f(x, y)`.
fn case(group: &Group, axiom: &Axiom, point: Term) -> Result<GuardedCase, Mismatch> {
    let pool = group.pool;
    let term = group.own_terms(axiom).into_iter().exactly_one().ok().or_unlike()?;
    let mut substitution = Substitution::default();
    let mut guard_literals = vec![];
    for (&arg, &parameter) in pool.args(term).iter().zip(pool.args(point)) {
        let equation = pool.eq(pool.substitute(arg, &substitution), parameter);
        let variables = pool.free_variables(arg).iter().copied();
        let unbound = variables.filter(|variable| !substitution.contains_key(variable));
        match unbound.at_most_one().ok().or_unlike()? {
            None => guard_literals.push(pool.not(equation)),
            Some(variable) => {
                substitution.insert(variable, pool.solve(equation, variable).or_unlike()?);
            }
        }
    }
    substitution.keys().all(|variable| axiom.clause.variables.contains(variable)).or_unlike()?;
    let placeholder = pool.variable("point", pool.sort(point));
    substitution.insert(placeholder, point);
    let restate = |&literal: &Term| {
        pool.substitute(pool.replace(literal, [(term, placeholder)]), &substitution)
    };
    let clause = Clause::new(pool, axiom.clause.literals.iter().map(restate).chain(guard_literals))
        .or_unlike()?;
    let rule = axiom.restated(pool, clause, substitution);
    let (effects, guard_literals) = rule.split_literals(pool, &[point]);
    let is_local = |variable: &Term| pool.args(point).contains(variable);
    let is_plain = |&effect: &Term| {
        !pool.has_quantifier(effect) && pool.free_variables(effect).iter().all(is_local)
    };
    (!effects.is_empty() && effects.iter().all(is_plain)).or_unlike()?;
    let (plain, inner): (Vec<Term>, Vec<Term>) = guard_literals
        .iter()
        .partition(|&&literal| pool.free_variables(literal).iter().all(is_local));
    let premises = |literals: Vec<Term>| {
        pool.and(literals.into_iter().map(|literal| pool.complement(literal)))
    };
    let others = rule.clause.variables.iter().copied().filter(|x| !is_local(x)).collect_vec();
    let guard = pool.and([premises(plain), pool.exists(&others, premises(inner))]);
    Ok(GuardedCase { guard, effects, rule })
}
