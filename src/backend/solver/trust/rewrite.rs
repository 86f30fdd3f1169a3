//! Rewrites a query into one on which Z3's `unsat` counts.
//!
//! Each operator that is not listed becomes a new function, of which only some laws are stated.
//! The operator itself is one such function, so a refutation of the result refutes the query.
//! For example, `tree-order(a, b) and tree-order(b, a) and a != b` becomes the same formula over a
//! declared relation, with the axioms of a tree order.

use rustc_hash::FxHashMap;

use super::constructs::of_root;
use super::solvers::{SolverClaim, is_listed_for_z3};
use crate::logic::{
    Builtin, Domains, Features, Map, Op, Origin, Pool, Sort, SortKind, Symbol, Term, pointwise,
};

/// A formula that has a model if `query` has one.
pub fn rewritten(pool: &Pool, domains: &Domains, query: Term) -> Term {
    let mut query = pool.without_notes(query, &mut FxHashMap::default());
    if Features::of(pool, [query]).lambdas {
        // This leaves only the lambdas that are arguments of functions.
        let compared = pointwise(pool, query);
        query = pool.transform(compared, |term, args| pool.refold(term, args));
    }
    let mut abstraction = Abstraction { pool, functions: Map::default(), laws: vec![] };
    let result = pool.transform(query, |term, args| {
        let rebuilt = pool.rebuild(term, args);
        match of_root(pool, domains, term) {
            Some(construct) if !is_listed_for_z3(SolverClaim::Unsat, construct) => {
                abstraction.replace(rebuilt)
            }
            _ => rebuilt,
        }
    });
    pool.and(abstraction.laws.into_iter().chain([result]))
}

/// The functions that stand for operators, and what is known of them.
struct Abstraction<'p> {
    pool: &'p Pool,
    functions: Map<Op, Symbol>,
    laws: Vec<Term>,
}

impl Abstraction<'_> {
    fn replace(&mut self, term: Term) -> Term {
        let pool = self.pool;
        match pool.view(term) {
            (Op::Comprehension, &[index, element]) => {
                let point = pool.free_variables(term);
                let array = pool.apply(self.declare(term, point), point);
                let is_element = pool.eq(pool.make(Op::Select, &[array, index]), element);
                self.laws.push(pool.forall(&[point, &[index]].concat(), is_element));
                array
            }
            (op @ (Op::ConstArray(_) | Op::Builtin(_)), args) => {
                if !self.functions.contains_key(&op) {
                    let function = self.declare(term, args);
                    self.functions.insert(op, function);
                    self.laws.push(self.law(op, function));
                }
                pool.apply(self.functions[&op], args)
            }
            _ => term,
        }
    }

    /// A new function that gives the sort of `term` at `args`.
    fn declare(&self, term: Term, args: &[Term]) -> Symbol {
        let pool = self.pool;
        pool.declare("abstract", pool.sorts_of(args), pool.sort(term), Origin::Fresh)
    }

    /// A sentence that holds of `function` if that is `op`.
    fn law(&self, op: Op, function: Symbol) -> Term {
        let (pool, point) = (self.pool, self.pool.parameters_of(function));
        let value = pool.apply(function, &point);
        let law = match op {
            _ if pool.is_special_relation(op) => {
                pool.and(pool.special_laws(op, Op::Apply(function)))
            }
            Op::Builtin(id) => self.builtin_law(pool.builtin(id), function, &point),
            _ => self.at_each_index(value, |at| pool.eq(at(value), point[0])),
        };
        pool.forall(&point, law)
    }

    fn builtin_law(&self, builtin: &Builtin, function: Symbol, point: &[Term]) -> Term {
        let (pool, value) = (self.pool, self.pool.apply(function, point));
        let has_members = |member: &dyn Fn(Vec<Term>) -> Term| {
            self.at_each_index(value, |at| {
                pool.eq(at(value), member(point.iter().map(|&set| at(set)).collect()))
            })
        };
        match (builtin.name, point) {
            ("union", _) => has_members(&|sets| pool.or(sets)),
            ("intersection", _) => has_members(&|sets| pool.and(sets)),
            ("setminus", _) => has_members(&|sets| pool.and([sets[0], pool.not(sets[1])])),
            ("complement", _) => has_members(&|sets| pool.not(sets[0])),
            ("subset", &[part, whole]) => {
                pool.eq(value, self.at_each_index(part, |at| pool.implies(at(part), at(whole))))
            }
            ("default", &[array]) => {
                let SortKind::Array(index, _) = *pool.kind(pool.sort(array)) else {
                    return Term::TRUE;
                };
                let element = pool.make(Op::Select, &[array, pool.fresh_constant("any", index)]);
                let is_constant = self.at_each_index(array, |at| pool.eq(at(array), element));
                pool.implies(is_constant, pool.eq(value, element))
            }
            ("sin" | "cos", _) => pool.le(pool.make(Op::Abs, &[value]), pool.whole(1, Sort::REAL)),
            ("transitive-closure", &[x, y]) => {
                let (z, below) = (pool.rename(x), |low, high| pool.apply(function, &[low, high]));
                let step = builtin.relation.map_or(Term::FALSE, |step| pool.apply(step, &[x, y]));
                let transitive = pool.implies(pool.and([value, below(y, z)]), below(x, z));
                pool.and([pool.implies(step, value), pool.forall(&[z], transitive)])
            }
            _ => Term::TRUE,
        }
    }

    /// The formula that says that `claim` holds at each index of `array`. `claim` is given a
    /// function that reads any array at that index.
    fn at_each_index(&self, array: Term, claim: impl Fn(&dyn Fn(Term) -> Term) -> Term) -> Term {
        let pool = self.pool;
        let SortKind::Array(sort, _) = *pool.kind(pool.sort(array)) else { return Term::TRUE };
        let index = pool.variable("index", sort);
        pool.forall(&[index], claim(&|array| pool.make(Op::Select, &[array, index])))
    }
}
