//! Reads an axiom about two points of a function as premises and a conclusion, in any order.
//!
//! ```text
//! axiom:       f(j) >= f(i) or j < i or i < 0
//! points:      low = (i), high = (j)
//! premises:    i <= j, 0 <= i
//! conclusion:  f(low) <= f(high)
//! ```

use std::rc::Rc;

use itertools::Itertools;

use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::order::{Inequality, Order, Orders};
use crate::logic::{Op, Pool, Set, Symbol, Term, simplify};

/// An axiom that says that the value at the low point is below that at the high one.
pub struct MonotoneLaw {
    pub axiom: Rc<Axiom>,
    pub order: Order,
    pub is_strict: bool,
    /// The variables of the axiom that stand at each point.
    pub points: [Vec<Term>; 2],
    pub premises: Set<Term>,
}

/// The parts of an axiom whose variables are just the arguments of two applications.
pub struct TwoPoints {
    pub applications: [Term; 2],
    /// The literals about their values.
    pub conclusions: Vec<Term>,
    /// The other literals.
    pub guard_literals: Vec<Term>,
}

impl TwoPoints {
    pub fn of(group: &Group, axiom: &Axiom) -> Result<TwoPoints, Mismatch> {
        let pool = group.pool;
        let applications: [Term; 2] =
            group.own_terms(axiom).into_iter().collect_array().or_unlike()?;
        let pairs = pool.args(applications[0]).iter().zip(pool.args(applications[1]));
        let variables = pairs.flat_map(|(&x, &y)| [x, y].into_iter().dedup());
        variables.sorted().eq(axiom.clause.variables.iter().copied()).or_unlike()?;
        let (conclusions, guard_literals) = axiom.split_literals(pool, &applications);
        Ok(TwoPoints { applications, conclusions, guard_literals })
    }
}

/// Reads axioms about `symbol` as statements about the points `low` and `high`.
pub struct PairReader<'a> {
    pub pool: &'a Pool,
    pub orders: &'a Orders,
    pub symbol: Symbol,
    pub low: Vec<Term>,
    pub high: Vec<Term>,
}

impl<'a> PairReader<'a> {
    pub fn new(group: &'a Group) -> Self {
        let (pool, symbol) = (group.pool, group.symbol());
        let high = pool.parameters_of(symbol);
        let twin = |&x: &Term| pool.variable(&format!("{}0", pool.variable_name(x)), pool.sort(x));
        let low = high.iter().map(twin).collect();
        PairReader { pool, orders: &group.orders, symbol, low, high }
    }

    /// `formula` for two other points.
    pub fn at(&self, formula: Term, low: &[Term], high: &[Term]) -> Term {
        let (own, other) = ([&self.low[..], &self.high].concat(), [low, high].concat());
        simplify(self.pool, self.pool.assign(formula, &own, &other))
    }

    /// A term over the arguments of the two `applications`, for the low and the high point.
    pub fn renamed(&self, term: Term, applications: [Term; 2]) -> Term {
        let variables = applications.map(|one| self.pool.args(one)).concat();
        let points = [&self.low[..], &self.high].concat();
        simplify(self.pool, self.pool.assign(term, &variables, &points))
    }

    /// What holds of the low and the high point where none of `guard_literals` does.
    pub fn premises(&self, guard_literals: &[Term], applications: [Term; 2]) -> Set<Term> {
        let (pool, [xs, ys]) = (self.pool, applications.map(|one| self.pool.args(one)));
        let shared = xs.iter().zip(ys).positions(|(x, y)| x == y).map(|at| self.is_same(at));
        let others = guard_literals.iter().map(|&one| self.renamed(pool.not(one), applications));
        shared.chain(others.flat_map(|premise| pool.conjuncts(premise))).collect()
    }

    /// That the two points agree in one argument.
    pub fn is_same(&self, position: usize) -> Term {
        simplify(self.pool, self.pool.eq(self.low[position], self.high[position]))
    }

    pub fn monotone_law(&self, group: &Group, axiom: &Rc<Axiom>) -> Result<MonotoneLaw, Mismatch> {
        let TwoPoints { applications: terms, conclusions, guard_literals } =
            TwoPoints::of(group, axiom)?;
        let Inequality { order, low, high, is_strict } =
            Inequality::of_any(self.pool, self.orders, &conclusions).or_unlike()?;
        (terms == [low, high] || terms == [high, low]).or_unlike()?;
        let points = [low, high].map(|term| self.pool.args(term).to_vec());
        let premises = self.premises(&guard_literals, [low, high]);
        Ok(MonotoneLaw { axiom: axiom.clone(), order, is_strict, points, premises })
    }

    /// Recognises a premise that compares a term over the low point with the same term over the high
    /// one, such as `key(x0) <= key(x)`. It returns whether the comparison holds of equal points.
    pub fn comparison(&self, premise: Term) -> Option<bool> {
        let pool = self.pool;
        let (sides, is_reflexive) =
            match (Inequality::of(pool, self.orders, premise), pool.view(premise)) {
                (Some(found), _) => ([found.low, found.high], !found.is_strict),
                (None, (Op::Eq, &[left, right])) => ([left, right], true),
                _ => return None,
            };
        let is_copy = |[first, second]: [Term; 2]| {
            self.is_about(first, &self.low) && self.at(first, &self.high, &self.high) == second
        };
        (is_copy(sides) || is_copy([sides[1], sides[0]])).then_some(is_reflexive)
    }

    /// Whether `premise` speaks of one of the two points alone.
    pub fn is_guard(&self, premise: Term) -> bool {
        self.is_about(premise, &self.low) || self.is_about(premise, &self.high)
    }

    /// Whether all variables of `term` are among those of `point`.
    pub fn is_about(&self, term: Term, point: &[Term]) -> bool {
        self.pool.free_variables(term).iter().all(|x| point.contains(x))
    }

    /// Whether each premise is a comparison, or says something of one point alone.
    pub fn is_transitive(&self, premises: &Set<Term>) -> bool {
        premises.iter().all(|&one| self.is_guard(one) || self.comparison(one).is_some())
    }

    /// Whether the points below any one are comparable among themselves.
    pub fn has_chains_below(&self, cases: &[Set<Term>]) -> bool {
        let (pool, [premises], &[x], &[y]) = (self.pool, cases, &self.low[..], &self.high[..])
        else {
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
}
