//! Formulas about a template, as formulas of arithmetic over its choices (Appendix D).
//!
//! A quantifier becomes a case for each node. Where its coordinates take only a few values, the
//! formula gets weaker for `forall`, and stronger for `exists`.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::template::{Template, Value};
use crate::backend::budget::{Budget, Limit};
use crate::logic::{Op, Sort, Term, recurse};

/// A witness lies this near to zero, or next to a coordinate that it may depend on.
const WITNESS_RADIUS: i64 = 2;

/// Variables with their values. A later entry hides an earlier one.
pub type Point = Vec<(Term, Value)>;

/// The coordinates over which quantifiers range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// All, for both.
    Exact,
    /// All for `forall`, so that the negation needs no quantifier.
    NearWitnesses,
    /// For `forall`, those this near to zero or to a coordinate of its free variables.
    Samples(i64),
}

/// Translates formulas in NNF, each part once for each value of its variables.
pub struct Translator<'t> {
    template: &'t Template<'t>,
    extent: Extent,
    budget: &'t Budget,
    done: FxHashMap<(Term, Vec<Value>), Value>,
    /// For a bound variable, those of its coordinates.
    variables: FxHashMap<Term, Vec<Term>>,
}

impl<'t> Translator<'t> {
    pub fn new(template: &'t Template, extent: Extent, budget: &'t Budget) -> Self {
        Translator {
            template,
            extent,
            budget,
            done: FxHashMap::default(),
            variables: FxHashMap::default(),
        }
    }

    pub fn formula(&mut self, formula: Term, point: &mut Point) -> Result<Term, Limit> {
        Ok(self.value(formula, point)?.nodes[1])
    }

    pub fn value(&mut self, term: Term, point: &mut Point) -> Result<Value, Limit> {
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

    fn root(&mut self, term: Term, free: &[Value], point: &mut Point) -> Result<Value, Limit> {
        let (template, pool) = (self.template, self.template.pool);
        let (op, parts) = pool.view(term);
        let junction = |op, parts: &mut dyn Iterator<Item = Result<Term, Limit>>| {
            let formula = parts.process_results(|parts| match op {
                Op::And | Op::Forall => pool.and(parts),
                _ => pool.or(parts),
            });
            formula.map(|formula| Value::of_formula(pool, formula))
        };
        if let Op::And | Op::Or = op {
            return junction(op, &mut parts.iter().map(|&part| self.formula(part, point)));
        }
        if let (Op::Forall | Op::Exists, [variable, rest @ .., body]) = (op, parts) {
            let (body, places) = (pool.quantify(op, rest, *body), self.places(op, *variable, free));
            let mut cases = places.into_iter().map(|place| {
                let (is_element, coordinates) =
                    (template.contains(pool.sort(*variable), &place), place.coordinates.clone());
                point.push((*variable, place));
                let case = if is_element == Term::FALSE {
                    Ok(Term::FALSE)
                } else {
                    self.formula(body, point)
                };
                point.pop();
                let is_own =
                    |x: &Term| self.variables.get(variable).is_some_and(|own| own.contains(x));
                let bound = coordinates.into_iter().filter(is_own).collect_vec();
                Ok(pool.quantify(op, &bound, pool.guard(op, is_element, case?)))
            });
            return junction(op, &mut cases);
        }

        let args: Vec<Value> = parts.iter().map(|&arg| self.value(arg, point)).try_collect()?;
        let position = |constructor| {
            let all = pool.constructors(pool.constructor(constructor).sort);
            all.iter().take_while(|&&other| other != constructor).count()
        };
        Ok(match op {
            Op::Apply(symbol) => template.apply(symbol, &args),
            Op::Eq | Op::Distinct => {
                let pairs = args.iter().tuple_combinations();
                let pairs = pairs.map(|(a, b)| pool.signed(a.equals(pool, b), op == Op::Eq));
                Value::of_formula(pool, pool.and(pairs))
            }
            Op::Ite => Value::select(pool, args[0].nodes[1], &args[1], &args[2]),
            Op::Is(constructor) => Value::of_formula(pool, args[0].nodes[position(constructor)]),
            Op::Construct(constructor) => {
                Value::at(position(constructor), template.layout(pool.sort(term)).0, vec![])
            }
            _ => {
                let plain =
                    |arg: &Value| arg.coordinates.first().copied().unwrap_or_else(|| arg.nodes[1]);
                match pool.refold(term, &args.iter().map(plain).collect_vec()) {
                    formula if pool.sort(term) == Sort::BOOL => Value::of_formula(pool, formula),
                    number => Value::at(0, 1, vec![number]),
                }
            }
        })
    }

    /// The values of `variable` under `op`, in a formula whose free variables have those in `free`.
    fn places(&mut self, op: Op, variable: Term, free: &[Value]) -> Vec<Value> {
        let (template, pool) = (self.template, self.template.pool);
        let (count, dimensions) = template.layout(pool.sort(variable));
        let axis = template.axis(pool.sort(variable));
        let radii = match (self.extent, op) {
            (Extent::Exact, _) | (Extent::NearWitnesses, Op::Forall) => None,
            (Extent::Samples(radius), Op::Forall) => Some([radius + 1, radius]),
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
    pub fn places(&self, sort: Sort, node: usize, coordinates: &[Vec<Term>]) -> Vec<Value> {
        let options = coordinates.iter().enumerate().map(|(dimension, options)| {
            let is_flat = self
                .nodes
                .get(&sort)
                .is_some_and(|nodes| nodes[node].reaches[dimension] == [Term::FALSE; 2]);
            if is_flat { vec![self.origin(sort)] } else { options.clone() }
        });
        let places = options
            .multi_cartesian_product()
            .map(|point| Value::at(node, self.layout(sort).0, point));
        places.filter(|place| self.contains(sort, place) != Term::FALSE).collect()
    }
}
