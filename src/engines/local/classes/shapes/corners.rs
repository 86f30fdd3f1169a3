//! Joins axioms that each move some arguments of a function into one that moves them all.
//!
//! ```text
//! axioms:  x0 <= x -> f(x0, y) <= f(x, y),  y0 <= y -> f(x, y0) <= f(x, y)
//! joint:   x0 <= x and y0 <= y -> f(x0, y0) <= f(x, y)
//! proof:   f(x0, y0) <= f(x, y0) <= f(x, y), through the corner (x, y0)
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::two_points::{MonotoneLaw, PairReader};
use crate::engines::local::axiom::{Axiom, implication};
use crate::engines::local::order::{Inequality, Order};
use crate::logic::{Law, Set, Term};

impl PairReader<'_> {
    /// The formula that `premises` imply `conclusion`. Arguments that the premises make equal are
    /// identified, and the conjuncts that then hold plainly are left out.
    pub fn implies(&self, premises: &Set<Term>, conclusion: Term) -> Term {
        let pool = self.pool;
        let is_shared = |at: usize| premises.contains(&self.is_same(at));
        let low =
            (0..self.low.len()).map(|at| [&self.low, &self.high][usize::from(is_shared(at))][at]);
        let low = low.collect_vec();
        let known: Set<Term> = premises.iter().map(|&one| self.at(one, &low, &self.high)).collect();
        let is_plain = |part: Term| {
            let found = Inequality::of(pool, self.orders, part).filter(|found| !found.is_strict);
            known.contains(&part)
                || found.is_some_and(|Inequality { order, low, high, .. }| {
                    low == high
                        || known.contains(&pool.complement(order.le(pool, high, low)))
                            && order.is_total()
                })
        };
        let mut open = pool.conjuncts(self.at(conclusion, &low, &self.high));
        open.retain(|&part| !is_plain(part));
        pool.implies(pool.and(known), pool.and(open))
    }

    /// The joint form of `laws`, with its premises. The separate laws would need instances at corners
    /// that the goal does not name, and the joint form does not. The result is `None` if one law
    /// moves all the arguments already, or if the laws cannot be joined.
    pub fn joint(&self, laws: &[MonotoneLaw], order: &Order) -> Option<(Set<Term>, Rc<Axiom>)> {
        let (pool, arity) = (self.pool, self.low.len());
        let (mut guards, mut steps) = (Set::default(), vec![Set::default(); arity]);
        let mut moves = vec![];
        for law in laws {
            let mut own = vec![vec![]; arity];
            for &premise in &law.premises {
                let is_at = |at: &usize| self.is_about(premise, &[self.low[*at], self.high[*at]]);
                let at = (0..arity).find(is_at)?;
                match pool.free_variables(premise).len() {
                    2 => own[at].push(premise),
                    _ => guards.extend(
                        [&self.low, &self.high].map(|point| self.at(premise, point, point)),
                    ),
                }
            }
            let moved = (0..arity).filter(|&at| own[at] != [self.is_same(at)]).collect_vec();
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
                _ => pool.or([option, self.is_same(at)]),
            };
            if options.is_empty() {
                self.is_same(at)
            } else {
                pool.or(options.iter().map(weakened))
            }
        };
        let steps = steps.iter().enumerate().flat_map(|one| pool.conjuncts(step(one)));
        let premises: Set<Term> = guards.into_iter().chain(steps).collect();
        let corner = |moved: usize| [&self.high[..moved], &self.low[moved..]].concat();
        let mut uses = vec![];
        for (law, own) in laws.iter().zip(&moves) {
            let variables = law.points.concat();
            let shift = |&at: &usize| {
                variables.iter().copied().zip([corner(at), corner(at + 1)].concat()).collect()
            };
            uses.extend(own.iter().map(|at| (&*law.axiom, shift(at))));
        }
        let value = |moved: usize| pool.apply(self.symbol, &corner(moved));
        let link = |at: usize| order.law(Law::Transitive, &[value(0), value(at), value(at + 1)]);
        uses.extend((1..arity).filter_map(link));
        uses.extend((0..arity).filter_map(|at| order.law(Law::Reflexive, &[value(at)])));
        let conclusion = order.le(pool, value(0), value(arity));
        let clause = implication(pool, premises.iter().copied(), conclusion)?;
        Some((premises, Axiom::derived(pool, clause, &uses)))
    }
}
