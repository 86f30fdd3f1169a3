//! Turns arrays into functions, so that one method serves both.
//!
//! A read becomes an application, a read of a write becomes an `ite`, and an equation becomes a
//! quantified one between elements. Arrays that are quantified over, passed to a function, used
//! as an index or kept in a datatype stay with the base theory.
//!
//! ```text
//! a[i := v][j]    becomes   ite(j = i, v, a(j))
//! a = b           becomes   forall x. a(x) = b(x)
//! ```

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::logic::terms::{Map, Op, Origin, Pool, Set, Sort, SortKind, Symbol, Term, recurse};

/// Rewrites reads of arrays as applications of functions, but for the sorts that must be kept.
#[derive(Clone)]
pub struct Arrays<'p> {
    pool: &'p Pool,
    kept: Set<Sort>,
    /// The function that takes the arguments and then the indices of an array-valued symbol.
    functions: Map<Symbol, Symbol>,
    reads: FxHashMap<(Term, Vec<Term>), Term>,
    done: FxHashMap<Term, Term>,
}

impl<'p> Arrays<'p> {
    /// Keeps the array sorts that `formulas` use in a way that a function cannot replace. If they
    /// have no quantifier and no lambda, it keeps all of them.
    pub fn new(pool: &'p Pool, formulas: &[Term]) -> Self {
        let terms = pool.subterms(formulas.iter().copied());
        let quantifies = |op: Op| op.is_quantifier() || op == Op::Comprehension;
        let is_quantified = terms.iter().any(|&term| quantifies(pool.op(term)));
        let (mut opaque, mut sorts) = (Set::default(), Set::default());
        for term in terms {
            let (op, args) = pool.view(term);
            match op {
                _ if !is_quantified => opaque.extend([pool.sort(term)]),
                Op::Apply(_) | Op::Construct(_) | Op::Field(..) | Op::Is(_) => {
                    opaque.extend(pool.sorts_of(args))
                }
                Op::Select | Op::Store => opaque.extend([pool.sort(args[1])]),
                Op::Variable(_, sort) => opaque.extend([sort]),
                Op::Builtin(_) => {
                    opaque.extend(args.iter().chain([&term]).map(|&part| pool.sort(part)))
                }
                _ => {}
            }
            // Datatypes, sequences and arrays that are indexed by arrays stay, with all the sorts
            // that they hold.
            let stays = |&part: &Sort| match *pool.kind(part) {
                SortKind::Array(index, _) => matches!(pool.kind(index), SortKind::Array(..)),
                ref kind => matches!(kind, SortKind::Datatype(..) | SortKind::Sequence(_)),
            };
            if !pool.sort(term).is_bool_or_numeric() && sorts.insert(pool.sort(term)) {
                opaque.extend(pool.component_sorts(pool.sort(term)).into_iter().filter(stays));
            }
        }
        let kept = opaque.into_iter().flat_map(|sort| pool.component_sorts(sort)).collect();
        Arrays { kept, ..Arrays::all(pool) }
    }

    /// Converts arrays of every sort. An array that is not read or compared stays in the result.
    pub fn all(pool: &'p Pool) -> Self {
        let (kept, functions, reads, done) = Default::default();
        Arrays { pool, kept, functions, reads, done }
    }

    /// The index sorts of all the dimensions that go away, and the sort that is left.
    fn dimensions(&self, mut sort: Sort) -> (Vec<Sort>, Sort) {
        let mut indices = vec![];
        while let SortKind::Array(index, element) = *self.pool.kind(sort)
            && !self.kept.contains(&sort)
        {
            indices.push(index);
            sort = element;
        }
        (indices, sort)
    }

    fn is_converted(&self, term: Term) -> bool {
        !self.dimensions(self.pool.sort(term)).0.is_empty()
    }

    pub fn convert(&mut self, formula: Term) -> Term {
        let pool = self.pool;
        let mut done = std::mem::take(&mut self.done);
        let result = pool.rewrite(formula, &mut done, |term, args| match (pool.op(term), args) {
            (Op::Select, &[array, index])
                if self.is_converted(array) && !self.is_converted(term) =>
            {
                self.read(array, vec![index])
            }
            (Op::Eq, &[left, right]) if self.is_converted(left) => self.equal(left, right),
            (Op::Distinct, _) if self.is_converted(args[0]) => pool
                .and(args.iter().tuple_combinations().map(|(&a, &b)| pool.not(self.equal(a, b)))),
            _ => pool.rebuild(term, args),
        });
        self.done = done;
        result
    }

    fn equal(&mut self, left: Term, right: Term) -> Term {
        let indices = self.pool.variables_for(&self.dimensions(self.pool.sort(left)).0);
        let (left, right) = (self.read(left, indices.clone()), self.read(right, indices.clone()));
        self.pool.forall(&indices, self.pool.eq(left, right))
    }

    /// The element of `array` at `indices`, one for each of its dimensions.
    fn read(&mut self, array: Term, indices: Vec<Term>) -> Term {
        let pool = self.pool;
        let Some((&first, rest)) = indices.split_first() else { return array };
        let key = (array, indices.clone());
        if let Some(&known) = self.reads.get(&key) {
            return known;
        }
        let element = recurse(|| match pool.view(array) {
            (Op::Store, &[old, index, value]) => pool.ite(
                pool.eq(first, index),
                self.read(value, rest.to_vec()),
                self.read(old, indices.clone()),
            ),
            (Op::Ite, &[condition, then, otherwise]) => pool.ite(
                condition,
                self.read(then, indices.clone()),
                self.read(otherwise, indices.clone()),
            ),
            (Op::Select, &[outer, index]) => self.read(outer, [&[index], &indices[..]].concat()),
            (Op::ConstArray(_), &[value]) => self.read(value, rest.to_vec()),
            (Op::Comprehension, _) => self.read(pool.instantiate(array, &[first]), rest.to_vec()),
            (Op::Apply(symbol), args) => {
                pool.apply(self.function(symbol), &[args, &indices].concat())
            }
            _ => pool.select(array, &indices),
        });
        self.reads.insert(key, element);
        element
    }

    /// The symbol that stands for `symbol`, which is itself unless it is an array that goes away.
    pub fn function(&mut self, symbol: Symbol) -> Symbol {
        let (pool, info) = (self.pool, self.pool.symbol(symbol));
        let (indices, element) = self.dimensions(info.result);
        if indices.is_empty() {
            return symbol;
        }
        let parameters = [&info.parameters[..], &indices].concat();
        let declare = || pool.declare(&info.name, parameters, element, Origin::Fresh);
        *self.functions.entry(symbol).or_insert_with(declare)
    }

    /// Each array symbol, and the function that replaced it.
    pub fn functions(&self) -> Map<Symbol, Symbol> {
        self.functions.clone()
    }

    /// `formula` with a lambda over its function for each array symbol that has one so far. Unlike
    /// [`Arrays::convert`], this also replaces an array that is used as a whole.
    pub fn as_lambdas(&self, formula: Term) -> Term {
        let pool = self.pool;
        let lambda = |symbol| Some(pool.array_of(symbol, *self.functions.get(&symbol)?));
        // Folding turns each read of a lambda into an application.
        if self.functions.is_empty() {
            formula
        } else {
            pool.replace(pool.inline(formula, lambda), [])
        }
    }
}

impl Pool {
    /// `term` with a read of an array for each application of the function that has replaced it.
    pub fn with_arrays(&self, term: Term, functions: &Map<Symbol, Symbol>) -> Term {
        self.inline(term, |symbol| {
            let (&array, _) = functions.iter().find(|pair| *pair.1 == symbol)?;
            Some(self.reader_of(array, symbol))
        })
    }
}
