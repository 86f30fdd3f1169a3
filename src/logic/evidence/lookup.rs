//! Finds the tables in a function that is written as one term, so that a value is looked up.
//!
//! A model file spells a table as `ite(x = 1 or x = 4, 7, ite(x = 2, 9, rest))`, and evaluating that
//! at each of its points takes quadratic time. It becomes `ite(listed(x), value(x), rest)`, with two
//! new symbols that the model defines by the tables `{1, 4, 2}` and `{1: 7, 4: 7, 2: 9}`.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::model::{Definition, Model, Table};
use crate::logic::arithmetic::simplify;
use crate::logic::terms::{Op, Origin, Pool, Term, recurse};

/// A shorter table is quick enough as it stands.
const FEWEST_POINTS: usize = 32;

impl Model {
    /// A term that equals `term` in this model, which gets a symbol for each long table in it.
    pub fn with_lookups(&mut self, term: Term) -> Term {
        self.lookups_in(term, &mut FxHashMap::default())
    }

    fn lookups_in(&mut self, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        let pool = self.pool.clone();
        if (pool.size(term) as usize) < FEWEST_POINTS {
            return term;
        }
        if let Some(&known) = done.get(&term) {
            return known;
        }
        let ((op, args), mut cases) = (pool.view(term), Cases::default());
        // A conjunction is the negation of a disjunction.
        let signed = |formula: Term| pool.signed(formula, op == Op::Or);
        let rest = match op {
            Op::Ite => cases.take_chain(&pool, term),
            Op::Or | Op::And => cases.take_points(&pool, args.iter().copied().map(signed)),
            _ => None,
        };
        let result = recurse(|| match rest.map(|rest| self.lookups_in(rest, done)) {
            Some(rest) if op == Op::Ite => {
                pool.ite(self.listed(&cases), self.tabulate(&cases.keys, &cases.table), rest)
            }
            Some(rest) => signed(pool.or([self.listed(&cases), rest])),
            None => {
                let args = args.iter().map(|&arg| self.lookups_in(arg, done)).collect_vec();
                pool.rebuild(term, &args)
            }
        });
        *done.entry(term).or_insert(result)
    }

    /// The formula that says that the keys of `cases` are at one of its points.
    fn listed(&mut self, cases: &Cases) -> Term {
        let points = cases.table.keys().map(|point| (point.clone(), Term::TRUE));
        self.tabulate(&cases.keys, &points.collect())
    }

    /// A new symbol with `table`, applied to `keys`. Elsewhere it has the default value of its sort.
    fn tabulate(&mut self, keys: &[Term], table: &Table) -> Term {
        let pool = self.pool.clone();
        let symbol = pool.declare("table", pool.sorts_of(keys), pool.sort(table[0]), Origin::Fresh);
        self.define(symbol, Definition::tabled(&pool, symbol, table.clone()));
        pool.apply(symbol, keys)
    }
}

/// Cases that compare the same terms, the keys, with literal values.
#[derive(Default)]
struct Cases {
    keys: Vec<Term>,
    /// The result of the first case at each point.
    table: Table,
}

impl Cases {
    /// Adds the cases at the head of a chain of `ite` to the table. If they are many, it returns
    /// the rest of the chain.
    fn take_chain(&mut self, pool: &Pool, mut chain: Term) -> Option<Term> {
        while let (Op::Ite, &[condition, then, otherwise]) = pool.view(chain)
            && let Some(value) = literal_value(pool, then)
            && let Some(points) = (pool.disjuncts(condition).into_iter())
                .map(|case| self.point(pool, case))
                .collect::<Option<Vec<_>>>()
        {
            for point in points {
                self.table.entry(point).or_insert(value);
            }
            chain = otherwise;
        }
        (self.table.len() >= FEWEST_POINTS).then_some(chain)
    }

    /// Takes the `disjuncts` that are points. If they are many, it returns the disjunction of the others.
    fn take_points(&mut self, pool: &Pool, disjuncts: impl Iterator<Item = Term>) -> Option<Term> {
        let mut others = vec![];
        for disjunct in disjuncts {
            match self.point(pool, disjunct) {
                Some(point) => drop(self.table.insert(point, Term::TRUE)),
                None => others.push(disjunct),
            }
        }
        (self.table.len() >= FEWEST_POINTS).then(|| pool.or(others))
    }

    /// The values that `condition` demands of the keys. The first such condition sets the keys.
    fn point(&mut self, pool: &Pool, condition: Term) -> Option<Vec<Term>> {
        let coordinate = |literal: Term| match (pool.view(literal), pool.unsigned(literal)) {
            ((Op::Eq, &[left, right]), _) => [(left, right), (right, left)]
                .into_iter()
                .find_map(|(key, value)| Some((key, literal_value(pool, value)?))),
            (_, (atom, truth)) => pool.is_variable(atom).then_some((atom, truth.into())),
        };
        let coordinates = pool.conjuncts(condition).into_iter().map(coordinate);
        let (keys, point): (Vec<Term>, Vec<Term>) = coordinates.collect::<Option<_>>()?;
        if self.keys.is_empty() {
            self.keys.clone_from(&keys);
        }
        (keys == self.keys && !keys.is_empty()).then_some(point)
    }
}

/// The value that `term` spells, as `(- 5)` and `(/ 1 2)` do.
fn literal_value(pool: &Pool, term: Term) -> Option<Term> {
    pool.is_ground(term).then(|| simplify(pool, term)).filter(|&value| pool.is_value(value))
}
