//! Translates sets, which are written as arrays of truth values, to a declared lattice.
//!
//! The lattice gets only the operations that the problem uses. In its model the elements are
//! bit-vectors, which [`set_models`](super::set_models) turns back into arrays.
//!
//! ```text
//! forall e. a[e] -> b[e]            becomes   a <= b
//! forall e. a[e] and b[e] -> c[e]   becomes   meet(a, b) <= c
//! a[k]                              becomes   singleton_k <= a
//! ```

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::set_models::{Rest, SetModels};
use super::translated::Translation;
use crate::logic::{
    Extremum, Law, Map, Op, OrderSignature, Origin, Pool, Problem, Sort, SortKind, Symbol, Term,
    nnf, recurse,
};

/// The translation of one sort of arrays.
struct SetTranslator<'p> {
    pool: &'p Pool,
    arrays: Sort,
    /// It has the operations that have been used so far.
    lattice: OrderSignature,
    /// The copy of each symbol that takes or gives a set.
    copies: Map<Symbol, Symbol>,
    /// For each ground index, its singleton.
    singletons: Map<Term, Term>,
    done: FxHashMap<Term, Term>,
}

/// Translates `problem` if it quantifies over sets, and all of those have the same sort.
pub fn translate(problem: &Problem) -> Option<Translation> {
    let pool = &*problem.pool;
    let variables =
        pool.subterms(problem.formulas()).into_iter().filter(|&term| pool.is_variable(term));
    let is_set = |&sort: &Sort| matches!(pool.kind(sort), SortKind::Array(_, Sort::BOOL));
    let arrays = variables.map(|x| pool.sort(x)).filter(is_set).all_equal_value().ok()?;
    let sort = pool.declare_sort("Set");
    let le = pool.declare("subset", vec![sort, sort], Sort::BOOL, Origin::Fresh);
    let (lattice, (copies, singletons, done)) =
        (OrderSignature::new(pool, sort, le), Default::default());
    let mut sets = SetTranslator { pool, arrays, lattice, copies, singletons, done };
    let formulas: Vec<Term> =
        problem.formulas().map(|formula| sets.term(formula)).collect::<Option<_>>()?;
    let facts = sets.facts_of_singletons(&formulas);

    let mut translation = Translation::new(problem, formulas);
    for formula in sets.laws().into_iter().chain(facts) {
        translation.assert(formula, "the laws of sets", vec![]);
    }
    let Problem { sorts, symbols, parameters, extensions, .. } = &mut translation.inner;
    sorts.push(sort);
    let grouped = extensions.iter_mut().flat_map(|extension| &mut extension.symbols);
    for symbol in symbols.iter_mut().chain(parameters).chain(grouped) {
        *symbol = sets.copies.get(symbol).copied().unwrap_or(*symbol);
    }
    translation.sorts.insert(sort, arrays);
    translation.meanings = sets.meanings()?;
    // The lattice has two elements at least, whether or not the problem names its ends.
    let [empty, full] = [false, true].map(|value| {
        let set = pool.declare("set", vec![], sort, Origin::Fresh);
        translation.meanings.insert(set, pool.make(Op::ConstArray(arrays), &[value.into()]));
        pool.apply(set, &[])
    });
    translation.assert(pool.not(sets.le(full, empty)), "the laws of sets", vec![]);
    translation.has_room = sets.index_sort()?.is_numeric() && sets.singletons.is_empty();
    for rest in [Rest::LikeOneBit, Rest::Untouched] {
        let (copies, singletons) = (sets.copies.clone(), sets.singletons.clone());
        let models = SetModels { sort, arrays, copies, singletons, rest };
        translation.extensions.push(Box::new(move |model| models.extend(model)));
    }
    Some(translation)
}

impl SetTranslator<'_> {
    fn index_sort(&self) -> Option<Sort> {
        let SortKind::Array(index, _) = *self.pool.kind(self.arrays) else { return None };
        Some(index)
    }

    fn sort(&self, sort: Sort) -> Option<Sort> {
        match sort == self.arrays {
            true => Some(self.lattice.sort),
            false => (!self.pool.component_sorts(sort).contains(&self.arrays)).then_some(sort),
        }
    }

    fn extreme(&mut self, side: Extremum) -> Term {
        let (pool, sort) = (self.pool, self.lattice.sort);
        let new = || pool.fresh_constant(side.oriented("empty", "full")[0], sort);
        *self.lattice.extremes.entry(side).or_insert_with(new)
    }

    fn operation(&mut self, side: Extremum) -> Symbol {
        let (pool, sort, name) =
            (self.pool, self.lattice.sort, side.oriented("intersection", "union")[0]);
        let new = || pool.declare(name, vec![sort, sort], sort, Origin::Fresh);
        *self.lattice.operations.entry(side).or_insert_with(new)
    }

    fn combined(&mut self, side: Extremum, sets: Vec<Term>) -> Term {
        let pool = self.pool;
        let all =
            sets.into_iter().reduce(|left, right| pool.apply(self.operation(side), &[left, right]));
        all.unwrap_or_else(|| self.extreme(side.dual()))
    }

    /// The full set for `true`, and the empty set for `false`.
    fn constant(&mut self, value: bool) -> Term {
        self.extreme(if value { Extremum::Join } else { Extremum::Meet })
    }

    fn complement(&mut self, set: Term) -> Term {
        let (pool, sort) = (self.pool, self.lattice.sort);
        let new = || pool.declare("complement", vec![sort], sort, Origin::Fresh);
        pool.apply(*self.lattice.complement.get_or_insert_with(new), &[set])
    }

    fn singleton(&mut self, index: Term) -> Option<Term> {
        let (pool, sort) = (self.pool, self.lattice.sort);
        let is_plain = pool.is_ground(index) && self.term(index) == Some(index);
        is_plain.then(|| {
            *self.singletons.entry(index).or_insert_with(|| pool.fresh_constant("singleton", sort))
        })
    }

    fn le(&self, part: Term, whole: Term) -> Term {
        self.pool.apply(self.lattice.le, &[part, whole])
    }

    fn term(&mut self, term: Term) -> Option<Term> {
        if let Some(&known) = self.done.get(&term) {
            return Some(known);
        }
        let result = recurse(|| self.root(term))?;
        self.done.insert(term, result);
        Some(result)
    }

    fn all(&mut self, terms: &[Term]) -> Option<Vec<Term>> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn root(&mut self, term: Term) -> Option<Term> {
        let (pool, sort) = (self.pool, self.sort(self.pool.sort(term))?);
        let ((op, args), is_set) = (pool.view(term), pool.sort(term) == self.arrays);
        let takes_sets = pool.sorts_of(args).contains(&self.arrays);
        Some(match (op, args) {
            (Op::Variable(..), _) if is_set => pool.variable(pool.variable_name(term), sort),
            (Op::Forall | Op::Exists, _) => self.quantified(term)?,
            (Op::Apply(symbol), _) if is_set || takes_sets => {
                let (info, args) = (pool.symbol(symbol), self.all(args)?);
                let copy = || pool.declare(&info.name, pool.sorts_of(&args), sort, info.origin);
                pool.apply(*self.copies.entry(symbol).or_insert_with(copy), &args)
            }
            (Op::Eq | Op::Distinct | Op::Ite, _) => pool.make(op, &self.all(args)?),
            _ if !is_set && !takes_sets => pool.rebuild(term, &self.all(args)?),
            (Op::Select, &[set, index]) => {
                let [singleton, set] = [self.singleton(index)?, self.term(set)?];
                self.le(singleton, set)
            }
            (Op::Store, &[set, index, value]) => {
                let (set, singleton, value) =
                    (self.term(set)?, self.singleton(index)?, self.term(value)?);
                let others = self.complement(singleton);
                let with = self.combined(Extremum::Join, vec![set, singleton]);
                pool.ite(value, with, self.combined(Extremum::Meet, vec![set, others]))
            }
            (Op::ConstArray(_), &[value]) => self.constant(value.as_bool()?),
            (Op::Comprehension, &[index, body]) => {
                self.set_of(index, nnf(pool, body, |_| false))?
            }
            _ => match (pool.builtin_name(term)?, self.all(args)?) {
                ("union", sets) => self.combined(Extremum::Join, sets),
                ("intersection", sets) => self.combined(Extremum::Meet, sets),
                ("complement", sets) => self.complement(sets[0]),
                ("setminus", sets) => {
                    let others = self.complement(sets[1]);
                    self.combined(Extremum::Meet, vec![sets[0], others])
                }
                ("subset", sets) => self.le(sets[0], sets[1]),
                _ => return None,
            },
        })
    }

    /// Translates a quantifier. A variable that indexes sets is eliminated in favour of inclusions.
    fn quantified(&mut self, formula: Term) -> Option<Term> {
        let (pool, (variables, body)) = (self.pool, self.pool.binder(formula));
        let indexes = |&x: &Term| {
            pool.contains(body, |part| {
                let (Op::Select, &[set, index]) = pool.view(part) else { return false };
                index == x && pool.sort(set) == self.arrays
            })
        };
        let (indices, others): (Vec<Term>, Vec<Term>) = variables.iter().partition(|x| indexes(x));
        let (op, others) = (pool.op(formula), self.all(&others)?);
        let body = match indices[..] {
            [] => self.term(body)?,
            [index] => {
                let is_universal = op == Op::Forall;
                let claim = nnf(pool, pool.signed(body, is_universal), |part| {
                    !pool.depends_on(part, index)
                });
                pool.signed(self.everywhere(index, claim)?, is_universal)
            }
            _ => return None,
        };
        Some(pool.quantify_all(op, &others, body))
    }

    /// That `claim`, which is in negation normal form, holds for each value of `index`.
    fn everywhere(&mut self, index: Term, claim: Term) -> Option<Term> {
        let pool = self.pool;
        let (own, others): (Vec<Term>, Vec<Term>) =
            pool.disjuncts(claim).into_iter().partition(|&part| pool.depends_on(part, index));
        let own = match own[..] {
            [] => Term::FALSE,
            [only] if pool.op(only) == Op::And => {
                let parts =
                    pool.args(only).iter().map(|&part| recurse(|| self.everywhere(index, part)));
                pool.and(parts.collect::<Option<Vec<_>>>()?)
            }
            _ => {
                let is_negative =
                    |&part: &Term| pool.conjuncts(part).iter().all(|&one| pool.op(one) == Op::Not);
                let (lower, upper): (Vec<Term>, Vec<Term>) = own.into_iter().partition(is_negative);
                let lower = lower.into_iter().map(|part| nnf(pool, pool.not(part), |_| false));
                let lower = self.sets_of(index, &lower.collect_vec())?;
                let upper = self.sets_of(index, &upper)?;
                let [lower, upper] =
                    [self.combined(Extremum::Meet, lower), self.combined(Extremum::Join, upper)];
                self.le(lower, upper)
            }
        };
        Some(pool.or(self.all(&others)?.into_iter().chain([own])))
    }

    fn sets_of(&mut self, index: Term, formulas: &[Term]) -> Option<Vec<Term>> {
        formulas.iter().map(|&formula| recurse(|| self.set_of(index, formula))).collect()
    }

    /// The set of the values of `index` for which `formula` holds.
    fn set_of(&mut self, index: Term, formula: Term) -> Option<Term> {
        let pool = self.pool;
        Some(match pool.view(formula) {
            (op @ (Op::And | Op::Or), args) => {
                let sets = self.sets_of(index, args)?;
                self.combined(if op == Op::And { Extremum::Meet } else { Extremum::Join }, sets)
            }
            (Op::Not, args) => {
                let set = self.sets_of(index, args)?[0];
                self.complement(set)
            }
            (Op::Bool(value), _) => self.constant(value),
            (Op::Select, &[set, own]) if own == index && !pool.depends_on(set, index) => {
                self.term(set).filter(|&set| pool.sort(set) == self.lattice.sort)?
            }
            _ => self.singleton(pool.solve(formula, index)?)?,
        })
    }

    /// A singleton is not empty, and lies inside or outside of each set that the problem names.
    fn facts_of_singletons(&mut self, formulas: &[Term]) -> Vec<Term> {
        let pool = self.pool;
        let is_named = |&term: &Term| {
            pool.sort(term) == self.lattice.sort
                && pool.is_ground(term)
                && pool.head(term).is_some_and(|head| self.copies.values().contains(&head))
        };
        let named =
            pool.subterms(formulas.iter().copied()).into_iter().filter(is_named).collect_vec();
        let (singletons, mut facts) = (self.singletons.clone(), vec![]);
        for (position, (&index, &singleton)) in singletons.iter().enumerate() {
            facts.push(pool.ne(singleton, self.extreme(Extremum::Meet)));
            for &set in &named {
                let others = self.complement(set);
                facts.push(pool.or([self.le(singleton, set), self.le(singleton, others)]));
            }
            for (&other, &second) in singletons.iter().take(position) {
                let others = self.complement(second);
                let (are_equal, are_apart) =
                    (pool.eq(singleton, second), self.le(singleton, others));
                facts.push(pool.ite(pool.eq(index, other), are_equal, are_apart));
            }
        }
        facts
    }

    /// The laws of the operations in use. If there is none, a meet is added, so that the elements are
    /// still bit-vectors in a model.
    fn laws(&mut self) -> Vec<Term> {
        if self.lattice.complement.is_some() {
            for side in Extremum::BOTH {
                self.operation(side);
            }
        } else if self.lattice.operations.is_empty() {
            self.operation(Extremum::Meet);
        }
        let (pool, lattice) = (self.pool, &self.lattice);
        let mut further = vec![Law::Antisymmetric];
        further
            .extend((lattice.operations.len() == 2).then_some(Law::Distributive(Extremum::Meet)));
        lattice.axioms(pool, &further)
    }

    /// What each new symbol is among arrays.
    fn meanings(&self) -> Option<Map<Symbol, Term>> {
        let (pool, lattice) = (self.pool, &self.lattice);
        let [x, y] = ["x", "y"].map(|name| pool.variable(name, self.arrays));
        let index = pool.variable("e", self.index_sort()?);
        let has = |set: Term| pool.make(Op::Select, &[set, index]);
        let builtin = |name: &str, args: &[Term]| {
            Some(pool.lambda(args, pool.builtin_term(name, &[], args, None).ok()?))
        };
        let constant = |value: bool| pool.make(Op::ConstArray(self.arrays), &[value.into()]);
        let inclusion = pool.forall(&[index], pool.implies(has(x), has(y)));
        let mut meanings = Map::from_iter([(lattice.le, pool.lambda(&[x, y], inclusion))]);
        for (side, &operation) in &lattice.operations {
            meanings
                .insert(operation, builtin(side.oriented("intersection", "union")[0], &[x, y])?);
        }
        meanings.extend(lattice.complement.zip(builtin("complement", &[x])));
        for (&side, &extreme) in &lattice.extremes {
            meanings.insert(pool.head(extreme)?, constant(side == Extremum::Join));
        }
        for (&index, &singleton) in &self.singletons {
            let set = pool.make(Op::Store, &[constant(false), index, Term::TRUE]);
            meanings.insert(pool.head(singleton)?, set);
        }
        for (&symbol, &copy) in &self.copies {
            let point = pool.parameters_of(symbol);
            meanings.insert(copy, pool.lambda(&point, pool.apply(symbol, &point)));
        }
        Some(meanings)
    }
}
