//! Finds the shared terms at which a mixed instance can be split.
//!
//! The instance `a <= b -> f(a) <= f(b)` has a term of each side. If a refutation needs it, then the
//! sides together imply its premise. So some shared `t` has `a <= t` by one side and `t <= b` by the
//! other, and the instances at `a, t` and at `t, b` do the same work. The candidates for `t` are what
//! its own side says of `a` in shared terms:
//!
//! ```text
//! the side says                        separators of a
//! 2*a <= v + 2*u                       u + v/2, or over the integers u + v div 2
//! a = x and x = c                      c
//! le(a, device) and le(a, metal)       device, metal, and their meet
//! ```

use itertools::Itertools;

use super::base::{Valuation, bound_on, project};
use super::colouring::{Colour, Colouring, Core, Finding};
use super::sides::Side;
use crate::backend::{Budget, Run};
use crate::logic::rewrite::{Purified, components};
use crate::logic::{Map, Op, Set, Sort, Symbol, Term, simplify};

/// The most separators of one argument. Each one brings instances with all other terms.
const MOST_SEPARATORS: usize = 4;

/// The most applications that are made from one with several arguments.
const MOST_COMBINATIONS: usize = 16;

/// A relation, and the position at which a local element stands in it.
type Direction = (Symbol, usize);

/// One case of a refutation: the literals by which each side satisfies its facts in one model.
pub struct Case<'a, 'p> {
    colouring: &'a mut Colouring<'p>,
    valuation: Valuation<'p>,
    cubes: [Vec<Term>; 2],
    /// The separators of each purified argument so far, with their applications put back.
    known: Map<Term, Vec<Term>>,
    budget: &'a Budget,
}

impl<'a, 'p> Case<'a, 'p> {
    pub fn new(
        colouring: &'a mut Colouring<'p>,
        core: &Core,
        mut valuation: Valuation<'p>,
        budget: &'a Budget,
    ) -> Self {
        let pool = colouring.pool;
        let cubes =
            core.unmixed.sides.clone().map(|facts| valuation.cube(pool.and(facts), &|_| false));
        Case { colouring, valuation, cubes, known: Map::default(), budget }
    }

    /// The formula that holds just in this case.
    pub fn condition(&self) -> Term {
        self.colouring.pool.and(self.cubes.concat())
    }

    /// The function of `named` at the separators of its arguments. There are none if one side has
    /// the function to itself and also the arguments.
    pub fn applications_for(&mut self, named: Purified) -> Run<Vec<Term>> {
        let (pool, owner) = (self.colouring.pool, self.colouring.colour_of_symbol(named.symbol));
        let mut choices = vec![];
        for &arg in pool.args(named.application) {
            choices.push(match self.colouring.colour(arg) {
                colour if colour == Colour::Shared || colour == owner => {
                    vec![self.colouring.original(arg)]
                }
                Colour::Only(side) => self.separators(arg, side)?,
                _ => vec![],
            });
        }
        let points = choices.into_iter().multi_cartesian_product().take(MOST_COMBINATIONS);
        Ok(points.map(|point| pool.apply(named.symbol, &point)).collect())
    }

    fn separators(&mut self, arg: Term, side: Side) -> Run<Vec<Term>> {
        if let Some(known) = self.known.get(&arg) {
            return Ok(known.clone());
        }
        let (pool, sort) = (self.colouring.pool, self.colouring.pool.sort(arg));
        let mut terms = self.bounds(arg, side)?;
        if pool.is_declared(sort) {
            terms.extend(self.neighbours(arg)?);
        } else if pool.enumerate(sort).is_some() {
            terms.push(self.valuation.value(arg));
        }
        let terms = terms.into_iter().map(|term| simplify(pool, self.colouring.original(term)));
        let terms = terms.unique().collect_vec();
        Ok(self.known.entry(arg).or_insert(terms).clone())
    }

    /// The shared terms that `side` sets equal to `arg`, or above or below it, the shortest first.
    fn bounds(&mut self, arg: Term, side: Side) -> Run<Vec<Term>> {
        let (pool, point) = (self.colouring.pool, self.valuation.constant_for(arg));
        let is_local = |&term: &Term| {
            pool.head(term).is_some() && self.colouring.colour(term) == Colour::Only(side)
        };
        let locals_in = |term| pool.subterms([term]).into_iter().filter(is_local).collect_vec();
        let definition = self.valuation.cube(pool.eq(point, arg), &|_| false);
        let all = [definition, self.cubes[side as usize].clone()].concat();
        let groups = components(&all, locals_in).into_iter();
        let is_about_point = |group: &Vec<Term>| pool.subterms(group.clone()).contains(&point);
        let literals = groups.filter(is_about_point).concat();
        let locals = literals.iter().flat_map(|&literal| locals_in(literal)).collect();

        let (literals, left) = project(&mut self.valuation, literals, &locals, self.budget)?;
        let bounds = literals.into_iter().filter_map(|literal| bound_on(pool, literal, point));
        let terms = bounds.map(|bound| bound.term).unique();
        let terms = terms.filter(|&term| !pool.contains(term, |part| left.contains(&part)));
        Ok(terms.sorted_by_key(|&term| pool.size(term)).take(MOST_SEPARATORS).collect())
    }

    /// The nearest shared elements to which `element` must be related in this case. Those in one
    /// direction are also combined by each shared operation, which may be their meet or their join.
    fn neighbours(&mut self, element: Term) -> Run<Vec<Term>> {
        let (pool, sort) = (self.colouring.pool, self.colouring.pool.sort(element));
        let pairs = self.implied_pairs(element)?;
        let mut directions: Map<Direction, Vec<Term>> = Map::default();
        for &(relation, ends) in &pairs {
            if let Some(position) = ends.iter().position(|&end| end == element) {
                directions.entry((relation, position)).or_default().push(ends[1 - position]);
            }
        }

        let operations = self.shared_applications(sort, sort).map(|named| named.symbol);
        let (operations, mut found) = (Set::from_iter(operations), vec![]);
        for ((relation, position), mut ends) in directions {
            let leads = |from: Term, to: Term| {
                pairs.contains(&(relation, if position == 0 { [from, to] } else { [to, from] }))
            };
            ends.retain(|&end| end != element);
            ends.sort_by_cached_key(|&end| pool.size(self.colouring.original(end)));
            let mut nearest: Vec<Term> = vec![];
            for end in ends {
                if !nearest.iter().any(|&near| leads(near, end)) {
                    nearest.retain(|&near| !leads(end, near));
                    nearest.push(end);
                }
            }
            for &operation in &operations {
                let combine = |left, right| pool.make(Op::Apply(operation), &[left, right]);
                found.extend(nearest.iter().copied().reduce(combine));
            }
            found.extend(nearest.into_iter().take(MOST_SEPARATORS));
        }
        Ok(found)
    }

    /// The applications of the shared functions from two elements of `sort` to `result`.
    fn shared_applications(&self, sort: Sort, result: Sort) -> impl Iterator<Item = Purified> {
        self.colouring.applications.values().copied().filter(move |named| {
            let info = self.colouring.pool.symbol(named.symbol);
            let is_shared = self.colouring.colour_of_symbol(named.symbol) == Colour::Shared;
            is_shared && info.parameters == [sort, sort] && info.result == result
        })
    }

    /// The atoms of shared binary relations over `element` and shared terms that this case implies.
    fn implied_pairs(&mut self, element: Term) -> Run<Set<(Symbol, [Term; 2])>> {
        let pool = self.colouring.pool;
        let is_end = |&end: &Term| end == element || self.colouring.colour(end) == Colour::Shared;
        let mut atoms = self.shared_applications(pool.sort(element), Sort::BOOL).collect_vec();
        atoms.retain(|named| pool.args(named.application).iter().all(is_end));
        atoms.retain(|named| self.valuation.holds(named.constant));
        // Each model in which some of them fail rules those out.
        loop {
            let all = pool.and(atoms.iter().map(|named| named.constant));
            let (exception, count) = (pool.and([self.condition(), pool.not(all)]), atoms.len());
            if let Finding::Model(mut other) = self.colouring.check_unmixed(exception)? {
                atoms.retain(|named| other.holds(named.constant));
            }
            if atoms.len() == count {
                let pair = |named: Purified| {
                    Some((named.symbol, pool.args(named.application).try_into().ok()?))
                };
                return Ok(atoms.into_iter().filter_map(pair).collect());
            }
        }
    }
}
