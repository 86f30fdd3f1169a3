//! Translates formulas about a template into arithmetic over its choices (Appendix D of the paper).
//!
//! A quantifier becomes a case for each node. With one node whose coordinates are the integers from
//! 0 up, and where `next` adds 1, `forall x. next(x) != x` becomes
//! `forall i. 0 <= i -> i + 1 != i`.
//!
//! The coordinates of a quantifier may also be given just a few values. That makes the formula
//! weaker for `forall`, and stronger for `exists`.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::template::{Encoded, Template};
use crate::backend::{Budget, Limit};
use crate::logic::{Op, Sort, Term, recurse};

/// A witness lies this near to zero, or next to a coordinate that it may depend on.
const WITNESS_RADIUS: i64 = 2;

/// Variables with their values. A later entry hides an earlier one.
pub type Bindings = Vec<(Term, Encoded)>;

/// The coordinates over which quantifiers range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantifiers {
    /// Both kinds of quantifier range over all coordinates.
    Exact,
    /// `forall` ranges over all coordinates, and `exists` over a few. So the negation of the formula
    /// needs no quantifier.
    NearWitnesses,
    /// Both range over a few. Those of `forall` are this near to a coordinate of its free variables,
    /// or one step further from zero.
    Samples(i64),
}

/// Translates formulas in NNF, each part once for each value of its variables.
pub struct Translator<'t> {
    template: &'t Template<'t>,
    quantifiers: Quantifiers,
    budget: &'t Budget,
    done: FxHashMap<(Term, Vec<Encoded>), Encoded>,
    /// For each bound variable, the variables that stand for its coordinates.
    variables: FxHashMap<Term, Vec<Term>>,
}

impl<'t> Translator<'t> {
    pub fn new(template: &'t Template, quantifiers: Quantifiers, budget: &'t Budget) -> Self {
        let (done, variables) = Default::default();
        Translator { template, quantifiers, budget, done, variables }
    }

    pub fn formula(&mut self, formula: Term, point: &mut Bindings) -> Result<Term, Limit> {
        Ok(self.value(formula, point)?.nodes[1])
    }

    pub fn value(&mut self, term: Term, point: &mut Bindings) -> Result<Encoded, Limit> {
        let pool = self.template.pool;
        let value_of = |variable: &Term| point.iter().rfind(|entry| entry.0 == *variable);
        if let Some((_, value)) = value_of(&term) {
            return Ok(value.clone());
        }
        let values = pool.free_variables(term).iter().filter_map(value_of);
        let key = (term, values.map(|entry| entry.1.clone()).collect_vec());
        if let Some(known) = self.done.get(&key) {
            return Ok(known.clone());
        }
        if self.done.len().is_multiple_of(1024) {
            self.budget.admit(self.done.len() / 2)?;
        }
        let value = recurse(|| self.root(term, &key.1, point))?;
        self.done.insert(key, value.clone());
        Ok(value)
    }

    /// Translates the root of `term`, whose free variables have the values `free`.
    fn root(
        &mut self,
        term: Term,
        free: &[Encoded],
        point: &mut Bindings,
    ) -> Result<Encoded, Limit> {
        let (template, pool) = (self.template, self.template.pool);
        let (op, parts) = pool.view(term);
        let of_formula = |formula| Encoded::of_formula(pool, formula);
        if let Op::And | Op::Or = op {
            let parts = parts.iter().map(|&part| self.formula(part, point));
            return pool.try_join(op, parts).map(of_formula);
        }
        if let (Op::Forall | Op::Exists, [variable, rest @ .., body]) = (op, parts) {
            let (body, places) = (pool.quantify(op, rest, *body), self.places(op, *variable, free));
            let cases = places.into_iter().map(|place| {
                let (is_element, coordinates) =
                    (template.contains(pool.sort(*variable), &place), place.coordinates.clone());
                point.push((*variable, place));
                let case = match is_element {
                    Term::FALSE => Ok(Term::FALSE),
                    _ => self.formula(body, point),
                };
                point.pop();
                let is_own =
                    |x: &Term| self.variables.get(variable).is_some_and(|own| own.contains(x));
                let bound = coordinates.into_iter().filter(is_own).collect_vec();
                Ok(pool.quantify(op, &bound, pool.guard(op, is_element, case?)))
            });
            return pool.try_join(op, cases).map(of_formula);
        }

        let args: Vec<Encoded> = parts.iter().map(|&arg| self.value(arg, point)).try_collect()?;
        let position = |constructor| {
            let all = pool.constructors(pool.constructor(constructor).sort);
            all.iter().take_while(|&&other| other != constructor).count()
        };
        Ok(match op {
            Op::Apply(symbol) => template.apply(symbol, &args),
            Op::Eq | Op::Distinct => {
                let pairs = args.iter().tuple_combinations();
                let pairs = pairs.map(|(a, b)| pool.signed(a.equals(pool, b), op == Op::Eq));
                Encoded::of_formula(pool, pool.and(pairs))
            }
            Op::Ite => Encoded::select(pool, args[0].nodes[1], &args[1], &args[2]),
            Op::Is(constructor) => Encoded::of_formula(pool, args[0].nodes[position(constructor)]),
            Op::Construct(constructor) => {
                Encoded::at(position(constructor), template.layout(pool.sort(term)).0, vec![])
            }
            _ => {
                let plain = |arg: &Encoded| {
                    arg.coordinates.first().copied().unwrap_or_else(|| arg.nodes[1])
                };
                match pool.refold(term, &args.iter().map(plain).collect_vec()) {
                    formula if pool.sort(term) == Sort::BOOL => Encoded::of_formula(pool, formula),
                    number => Encoded::at(0, 1, vec![number]),
                }
            }
        })
    }

    /// The values of `variable` under `op`, in a formula whose free variables have those in `free`.
    fn places(&mut self, op: Op, variable: Term, free: &[Encoded]) -> Vec<Encoded> {
        let (template, pool) = (self.template, self.template.pool);
        let (count, dimensions) = template.layout(pool.sort(variable));
        let axis = template.axis(pool.sort(variable));
        let radii = match (self.quantifiers, op) {
            (Quantifiers::Exact, _) | (Quantifiers::NearWitnesses, Op::Forall) => None,
            (Quantifiers::Samples(radius), Op::Forall) => Some([radius + 1, radius]),
            _ => Some([WITNESS_RADIUS, 1]),
        };
        let coordinates = |dimension: usize| {
            let Some([around_zero, around_others]) = radii else {
                let fresh = || pool.variables_for(&vec![axis; dimensions]);
                return vec![self.variables.entry(variable).or_insert_with(fresh)[dimension]];
            };
            let others = free.iter().filter_map(|value| value.coordinates.get(dimension));
            let others = others.filter(|&&other| pool.sort(other) == axis);
            let centres = others
                .map(|&centre| (centre, around_others))
                .chain([(pool.whole(0, axis), around_zero)]);
            let near = |(centre, radius): (Term, i64)| {
                (-radius..=radius).map(move |step| pool.add(centre, pool.whole(step, axis)))
            };
            centres.flat_map(near).unique().collect_vec()
        };
        let coordinates = (0..dimensions).map(coordinates).collect_vec();
        (0..count)
            .flat_map(|node| template.places(pool.sort(variable), node, &coordinates))
            .collect()
    }
}

impl Template<'_> {
    /// The places in `node` that have, in each dimension in which it may extend, one of `coordinates`.
    pub fn places(&self, sort: Sort, node: usize, coordinates: &[Vec<Term>]) -> Vec<Encoded> {
        let options = coordinates.iter().enumerate().map(|(dimension, options)| {
            let bound = self.nodes.get(&sort).map(|nodes| &nodes[node]);
            let is_flat = bound.is_some_and(|bound| bound.reaches[dimension] == [Term::FALSE; 2]);
            if is_flat { vec![self.origin(sort)] } else { options.clone() }
        });
        let count = self.layout(sort).0;
        let places = options.multi_cartesian_product().map(|point| Encoded::at(node, count, point));
        places.filter(|place| self.contains(sort, place) != Term::FALSE).collect()
    }
}
