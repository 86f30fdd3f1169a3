//! Monotone functions: `R(x, y) -> f(x) <= f(y)`, into any order and for any transitive `R`.
//!
//! That covers rising and falling in any mix of arguments, ranges, blocks, and orders of tuples.
//! The completion is a [staircase](super::staircase).

use std::cmp::Ordering;
use std::rc::Rc;

use itertools::Itertools;

use super::class::{Class, Condition, Instances};
use super::group::{Group, OrUnlike, Refusal};
use super::pairs::Pairs;
use super::staircase::Staircase;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::order::{Inequality, Law, Order, Orders};
use crate::logic::{Clause, Definition, Op, Pool, Set, Substitution, Symbol, Term, simplify};
use crate::text::write::show_name;

/// The axioms that make one function monotone.
pub struct Monotone {
    pub staircase: Staircase,
    pub rules: Vec<Rc<Axiom>>,
    pub conditions: Vec<Condition>,
    pub instances: Instances,
}

/// One axiom, over the two points of a [`Staircase`].
struct Rise {
    axiom: Rc<Axiom>,
    order: Order,
    /// The variables of the axiom that stand at each point.
    points: [Vec<Term>; 2],
    premises: Set<Term>,
}

/// Accepts only what needs no side condition, so that other classes get the first try at the rest.
pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let class = recognise_with_conditions(group)?;
    class.conditions.is_empty().or_unlike()?;
    Ok(class)
}

pub fn recognise_with_conditions(group: &Group) -> Result<Class, Refusal> {
    let Monotone { staircase, rules, conditions, instances } = Monotone::read(group)?;
    let class = Class::new("monotone", rules, move |model, symbol, partial| {
        let rule = staircase.through(model, symbol, &partial.table)?;
        Some(Definition { parameters: staircase.high.clone(), table: partial.table.clone(), rule })
    });
    Ok(Class { conditions, instances, ..class })
}

impl Monotone {
    pub fn read(group: &Group) -> Result<Monotone, Refusal> {
        let (pool, symbol) = (group.pool, group.symbol());
        let high = pool.parameters_of(symbol);
        let twin = |&x: &Term| pool.variable(&format!("{}0", pool.variable_name(x)), pool.sort(x));
        let low = high.iter().map(twin).collect_vec();
        let reader = Reader { pool, orders: &group.orders, symbol, low: &low, high: &high };
        let rises: Vec<Rise> =
            group.axioms.iter().map(|axiom| reader.rise(group, axiom)).try_collect()?;
        let order =
            rises.iter().map(|rise| &rise.order).all_equal_value().ok().or_unlike()?.clone();

        let (mut rules, mut conditions) = (group.axioms.clone(), vec![]);
        let cases = match reader.joint(&rises, &order) {
            Some((premises, joint)) => {
                let relation = pool.and(premises.iter().copied());
                let is_covered = |rise: &Rise| reader.implies(&rise.premises, relation);
                let covered = pool.and(rises.iter().map(is_covered));
                conditions.extend(Condition::that(pool, "its axioms share one range", covered));
                // The joint form holds only while all the laws do, so one that holds more often stays.
                rules.retain(|rule| rule.provenance.guard != joint.provenance.guard);
                rules.push(joint);
                vec![premises]
            }
            None => weakest(rises.into_iter().map(|rise| rise.premises).collect()),
        };
        let relation = pool.or(cases.iter().map(|case| pool.and(case.iter().copied())));
        let is_evident = matches!(&cases[..], [only] if reader.is_transitive(only));
        if !is_evident {
            let last = high.iter().map(|&x| pool.rename(x)).collect_vec();
            let step = |from: &[Term], to: &[Term]| reader.at(relation, from, to);
            let chain = pool.implies(pool.and([relation, step(&high, &last)]), step(&low, &last));
            conditions.extend(Condition::that(pool, "its premise is transitive", chain));
        }
        if order.is_tree() && !reader.has_chains_below(&cases) {
            let (name, sort) =
                (&pool.symbol(symbol).name, pool.sort_name(pool.symbol(symbol).result));
            return Err(Refusal::NearMiss(format!(
                "the tree {sort} lacks the joins that `{}` needs above two incomparable points",
                show_name(name)
            )));
        }
        let pairs = Pairs::read(group).ok().filter(|_| is_evident);
        let instances = pairs.as_ref().map_or(Instances::Matching, |pairs| pairs.instances(pool));
        let steps = pairs.map(|pairs| (pairs.domain(pool), pairs.parameters));
        let direction = match (steps, &low[..], &high[..]) {
            (Some((domain, own)), &[x], &[y]) if pool.sort(x).is_numeric() => {
                let says = |low: Term, high: Term| {
                    let forms = [pool.le(low, high), pool.lt(low, high)];
                    forms.iter().any(|&form| cases[0].contains(&simplify(pool, form)))
                };
                let direction = says(y, x).cmp(&says(x, y));
                let domain = pool.assign(domain, &own, &high);
                (direction != Ordering::Equal).then_some((direction, domain))
            }
            _ => None,
        };
        let staircase = Staircase { order, low, high, relation, direction };
        Ok(Monotone { staircase, rules, conditions, instances })
    }
}

/// The conjunctions that have no other one within them.
fn weakest(cases: Vec<Set<Term>>) -> Vec<Set<Term>> {
    let mut kept: Vec<Set<Term>> = vec![];
    for case in cases.into_iter().sorted_by_key(Set::len) {
        if !kept.iter().any(|known| known.is_subset(&case)) {
            kept.push(case);
        }
    }
    kept
}

/// Reads axioms about `symbol` as statements about the points `low` and `high`.
struct Reader<'a> {
    pool: &'a Pool,
    orders: &'a Orders,
    symbol: Symbol,
    low: &'a [Term],
    high: &'a [Term],
}

impl Reader<'_> {
    fn at(&self, formula: Term, low: &[Term], high: &[Term]) -> Term {
        let (own, other) = ([self.low, self.high].concat(), [low, high].concat());
        simplify(self.pool, self.pool.assign(formula, &own, &other))
    }

    fn rise(&self, group: &Group, axiom: &Rc<Axiom>) -> Result<Rise, Refusal> {
        let pool = self.pool;
        let terms = group.own_terms(axiom);
        let (conclusions, escapes): (Vec<Term>, Vec<Term>) = (axiom.clause.literals.iter())
            .partition(|&&literal| pool.contains(literal, |part| terms.contains(&part)));
        let Inequality { order, low, high, is_strict } =
            Inequality::of_any(pool, self.orders, &conclusions).or_unlike()?;
        (!is_strict && (terms == [low, high] || terms == [high, low])).or_unlike()?;
        let points = [low, high].map(|term| pool.args(term).to_vec());
        let pairs = points[0].iter().zip(&points[1]);
        let variables = pairs.clone().flat_map(|(&x, &y)| [x, y].into_iter().dedup());
        variables.sorted().eq(axiom.clause.variables.iter().copied()).or_unlike()?;

        let shared =
            pairs.positions(|(x, y)| x == y).map(|at| pool.eq(self.low[at], self.high[at]));
        let own = [self.low, self.high].concat();
        let renamed =
            escapes.iter().map(|&escape| pool.assign(pool.not(escape), &points.concat(), &own));
        let premises =
            shared.chain(renamed).flat_map(|premise| pool.conjuncts(simplify(pool, premise)));
        Ok(Rise { axiom: axiom.clone(), order, premises: premises.collect(), points })
    }

    /// Whether `premise` compares a term over the low point with the same over the high one. If so,
    /// whether it holds of equal points.
    fn comparison(&self, premise: Term) -> Option<bool> {
        let pool = self.pool;
        let (sides, is_reflexive) =
            match (Inequality::of(pool, self.orders, premise), pool.view(premise)) {
                (Some(found), _) => ([found.low, found.high], !found.is_strict),
                (None, (Op::Eq, &[left, right])) => ([left, right], true),
                _ => return None,
            };
        let is_copy = |[first, second]: [Term; 2]| {
            self.is_about(first, self.low) && self.at(first, self.high, self.high) == second
        };
        (is_copy(sides) || is_copy([sides[1], sides[0]])).then_some(is_reflexive)
    }

    fn is_about(&self, term: Term, point: &[Term]) -> bool {
        self.pool.free_variables(term).iter().all(|x| point.contains(x))
    }

    /// Whether each premise is a comparison, or says something of one point alone.
    fn is_transitive(&self, premises: &Set<Term>) -> bool {
        premises.iter().all(|&premise| {
            self.is_about(premise, self.low)
                || self.is_about(premise, self.high)
                || self.comparison(premise).is_some()
        })
    }

    /// Whether the points below any one are comparable among themselves.
    fn has_chains_below(&self, cases: &[Set<Term>]) -> bool {
        let (pool, [premises], &[x], &[y]) = (self.pool, cases, self.low, self.high) else {
            return false;
        };
        let only = premises.iter().exactly_one().ok();
        only.and_then(|&premise| Inequality::of(pool, self.orders, premise)).is_some_and(|found| {
            let is_total = found.order.is_total() && [found.high, found.low] == [x, y];
            is_total
                || (found.order.is_total() || found.order.is_tree())
                    && [found.low, found.high] == [x, y]
        })
    }

    /// That `premises` imply `conclusion`, which is often plain once equal arguments are one.
    fn implies(&self, premises: &Set<Term>, conclusion: Term) -> Term {
        let pool = self.pool;
        let is_shared =
            |at: usize| premises.contains(&simplify(pool, pool.eq(self.low[at], self.high[at])));
        let low =
            (0..self.low.len()).map(|at| [self.low, self.high][usize::from(is_shared(at))][at]);
        let low = low.collect_vec();
        let known: Set<Term> = premises.iter().map(|&one| self.at(one, &low, self.high)).collect();
        let is_plain = |part: Term| {
            let found = Inequality::of(pool, self.orders, part).filter(|found| !found.is_strict);
            known.contains(&part)
                || found.is_some_and(|Inequality { order, low, high, .. }| {
                    low == high
                        || known.contains(&pool.complement(order.le(pool, high, low)))
                            && order.is_total()
                })
        };
        let mut open = pool.conjuncts(self.at(conclusion, &low, self.high));
        open.retain(|&part| !is_plain(part));
        pool.implies(pool.and(known), pool.and(open))
    }

    /// Stated argument by argument, monotonicity needs corner points. Its joint form does not.
    /// This gives the premises of that form and the form itself, unless some axiom is it already.
    fn joint(&self, rises: &[Rise], order: &Order) -> Option<(Set<Term>, Rc<Axiom>)> {
        let (pool, arity) = (self.pool, self.low.len());
        let is_same = |at: usize| simplify(pool, pool.eq(self.low[at], self.high[at]));
        let (mut guards, mut steps) = (Set::default(), vec![Set::default(); arity]);
        let mut moves = vec![];
        for rise in rises {
            let mut own = vec![vec![]; arity];
            for &premise in &rise.premises {
                let is_at = |at: &usize| self.is_about(premise, &[self.low[*at], self.high[*at]]);
                let at = (0..arity).find(is_at)?;
                match pool.free_variables(premise).len() {
                    2 => own[at].push(premise),
                    _ => guards
                        .extend([self.low, self.high].map(|point| self.at(premise, point, point))),
                }
            }
            let moved = (0..arity).filter(|&at| own[at] != [is_same(at)]).collect_vec();
            let is_reflexive = |premise: &Term| self.comparison(*premise) == Some(true);
            (moved.len() == 1 || own.iter().flatten().all(is_reflexive)).then_some(())?;
            for &at in &moved {
                steps[at].insert(pool.and(own[at].iter().copied()));
            }
            moves.push(moved);
        }
        let moved: Set<usize> = moves.iter().flatten().copied().collect();
        moves.iter().all(|own| own.len() < moved.len()).then_some(())?;

        let step = |(at, options): (usize, &Set<Term>)| {
            let is_reflexive = |&option: &Term| {
                pool.conjuncts(option).iter().all(|&part| self.comparison(part) == Some(true))
            };
            let weakened = |&option: &Term| match Inequality::of(pool, self.orders, option) {
                _ if is_reflexive(&option) => option,
                Some(Inequality { order, low, high, .. })
                    if pool.is_variable(low)
                        && pool.is_variable(high)
                        && !matches!(order, Order::Declared(_)) =>
                {
                    order.le(pool, low, high)
                }
                _ => pool.or([option, is_same(at)]),
            };
            if options.is_empty() { is_same(at) } else { pool.or(options.iter().map(weakened)) }
        };
        let steps = steps.iter().enumerate().flat_map(|one| pool.conjuncts(step(one)));
        let premises: Set<Term> = guards.into_iter().chain(steps).collect();
        let corner = |moved: usize| [&self.high[..moved], &self.low[moved..]].concat();
        let mut uses = vec![];
        for (rise, &at) in
            rises.iter().zip(&moves).flat_map(|(rise, own)| own.iter().map(move |at| (rise, at)))
        {
            let values = [corner(at), corner(at + 1)].concat();
            uses.push((
                &*rise.axiom,
                Substitution::from_iter(rise.points.concat().into_iter().zip(values)),
            ));
        }
        let value = |moved: usize| pool.apply(self.symbol, &corner(moved));
        if let Order::Declared(ordered) = order {
            let link = |at: usize| {
                ordered.laws[&Law::Transitive].at(&[value(0), value(at), value(at + 1)])
            };
            uses.extend((1..arity).map(link));
            uses.extend((0..arity).map(|at| ordered.laws[&Law::Reflexive].at(&[value(at)])));
        }
        let conclusion = order.le(pool, value(0), value(arity));
        let clause =
            Clause::new(pool, premises.iter().map(|&one| pool.not(one)).chain([conclusion]))?;
        Some((premises, Axiom::derived(pool, clause, &uses)))
    }
}
