//! Total models, as data that can be evaluated.
//!
//! ```text
//! definition   f: table {[0]: 5, [1]: 1}, rule x
//! function     f = lambda x. ite(x = 0, 5, x)
//! ```
//!
//! The entry for 1 is missing from the function, since the rule gives it anyway.

use std::sync::Arc;

use super::domain::{Domain, Domains};
use super::drawing::Drawing;
use super::evaluate::{Evaluator, Interpretation};
use crate::logic::problems::Problem;
use crate::logic::terms::{
    Map, Op, Origin, Pool, Set, Sort, SortKind, Symbol, Term, Witnesses, reachable, recurse,
};

/// The values of a function at finitely many points.
pub type Table = Map<Vec<Term>, Term>;

/// A total function: a table of the points that matter, and a rule for the rest.
#[derive(Clone, Debug)]
pub struct Definition {
    pub parameters: Vec<Term>,
    pub table: Table,
    /// A term over the parameters and the symbols that are defined earlier.
    pub rule: Term,
}

impl Definition {
    pub fn constant(value: Term) -> Definition {
        Definition { parameters: vec![], table: Table::default(), rule: value }
    }

    /// The definition that a lambda or, for a constant, any other term gives.
    pub fn of(pool: &Pool, function: Term) -> Definition {
        match pool.view(function) {
            (Op::Lambda, [parameters @ .., rule]) => {
                Definition { parameters: parameters.to_vec(), table: Table::default(), rule: *rule }
            }
            _ => Definition::constant(function),
        }
    }

    /// The rule, and all that stands in the table.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let entries = self.table.iter().flat_map(|(point, value)| point.iter().chain([value]));
        entries.copied().chain([self.rule])
    }

    /// The table, with the default value of the sort everywhere else.
    pub fn tabled(pool: &Pool, symbol: Symbol, table: Table) -> Definition {
        let rule = pool.default_value(pool.symbol(symbol).result);
        Definition { parameters: pool.parameters_of(symbol), table, rule }
    }
}

/// An engine's own picture of a model, for people. Nothing is judged by it.
#[derive(Clone, Debug)]
pub struct Sketch {
    pub lines: Vec<String>,
    pub drawing: Drawing,
}

/// A domain for each declared sort, and a total definition for each symbol.
#[derive(Clone, Debug)]
pub struct Model {
    pub pool: Arc<Pool>,
    pub domains: Domains,
    /// The picture that the engine which found the model has drawn of it.
    pub sketch: Option<Sketch>,
    /// Hints that spare a check the search for the values of existential variables.
    pub witnesses: Witnesses,
    /// For a division or a field, the function of its first argument that gives it a value where
    /// the logic does not: for the divisor zero, or on another constructor. For a special
    /// relation, the relation that it is.
    pub fallbacks: Map<Op, Symbol>,
    /// The definition of each symbol, after those of the symbols that it uses.
    pub definitions: Map<Symbol, Definition>,
    /// The same definitions as single terms, without the table entries that the rule gives anyway.
    pub functions: Map<Symbol, Term>,
    /// The symbols whose rules may use each other. The origin is `User` if the input itself defines
    /// the symbol by recursion.
    pub recursive: Map<Symbol, Origin>,
    /// The symbols whose tables have a point that is no literal value, and cannot be looked up.
    inexact: Set<Symbol>,
}

impl Model {
    pub fn new(pool: &Arc<Pool>, domains: Domains) -> Model {
        Model {
            pool: pool.clone(),
            domains,
            sketch: None,
            witnesses: Witnesses::default(),
            fallbacks: Map::default(),
            definitions: Map::default(),
            functions: Map::default(),
            recursive: Map::default(),
            inexact: Set::default(),
        }
    }

    /// Defines or redefines `symbol`, after all that is defined so far.
    pub fn define(&mut self, symbol: Symbol, mut definition: Definition) {
        definition.rule = self.totalise(self.carry_elements(definition.rule));
        self.definitions.shift_remove(&symbol);
        self.functions.shift_remove(&symbol);
        self.recursive.shift_remove(&symbol);
        let pool = &self.pool;
        let Definition { parameters, table, rule } = &definition;
        let mut evaluator = self.evaluator();
        let mut exceptions: Map<Term, Vec<Term>> = Map::default();
        for (point, &value) in table {
            let mut environment = parameters.iter().copied().zip(point.iter().copied()).collect();
            if evaluator.value_in(*rule, &mut environment) != Some(value) {
                exceptions.entry(value).or_default().push(pool.all_equal(parameters, point));
            }
        }
        if !table.keys().flatten().all(|&coordinate| pool.is_value(coordinate)) {
            self.inexact.insert(symbol);
        }
        let cases: Vec<(Term, Term)> =
            exceptions.into_iter().map(|(value, points)| (pool.or(points), value)).collect();
        self.functions.insert(symbol, pool.lambda(parameters, pool.cases(&cases, *rule)));
        self.definitions.insert(symbol, definition);
    }

    /// Defines `symbol` by a lambda that may use it. The kernel still has to show that this
    /// terminates.
    pub fn define_recursive(&mut self, symbol: Symbol, function: Term, origin: Origin) {
        self.define(symbol, Definition::of(&self.pool, function));
        self.recursive.insert(symbol, origin);
    }

    /// The symbols that occur in the definition of `symbol`.
    fn used_by(&self, symbol: Symbol) -> Set<Symbol> {
        self.pool.symbols_in(self.functions.get(&symbol).copied())
    }

    /// The recursive functions that `symbol` uses and that use it, in the model's order.
    pub fn cycle(&self, symbol: Symbol) -> Vec<Symbol> {
        let callees = |caller: Symbol| {
            self.used_by(caller).into_iter().filter(|used| self.recursive.contains_key(used))
        };
        let reached = |start: Symbol| reachable([start], callees);
        let own = reached(symbol);
        let members = self.recursive.keys().copied().filter(|other| own.contains(other));
        members.filter(|&other| reached(other).contains(&symbol)).collect()
    }

    /// The same model with each symbol defined after those that it uses, or a symbol that is
    /// undefined or defined by itself.
    ///
    /// [`Model::define`] drops the entries that a rule gives anyway. A later change to a symbol
    /// in that rule would let the table and the function drift apart, and this joins them again.
    pub fn settled(&self) -> Result<Model, Symbol> {
        let (definitions, functions, fallbacks, recursive) = Default::default();
        let mut settled = Model { definitions, functions, fallbacks, recursive, ..self.clone() };
        for &symbol in self.definitions.keys().chain(self.fallbacks.values()) {
            self.settle(symbol, &mut settled, &mut Set::default())?;
        }
        Ok(Model { fallbacks: self.fallbacks.clone(), ..settled })
    }

    fn settle(
        &self,
        symbol: Symbol,
        settled: &mut Model,
        open: &mut Set<Symbol>,
    ) -> Result<(), Symbol> {
        if settled.definitions.contains_key(&symbol) {
            return Ok(());
        }
        let group =
            if self.recursive.contains_key(&symbol) { self.cycle(symbol) } else { vec![symbol] };
        for &member in &group {
            let definition =
                self.definitions.get(&member).filter(|_| open.insert(member)).ok_or(member)?;
            let is_own = |used: &Symbol| self.recursive.contains_key(used) && group.contains(used);
            for used in self.pool.symbols_in(definition.terms()).into_iter().filter(|s| !is_own(s))
            {
                recurse(|| self.settle(used, settled, open))?;
            }
        }
        for member in group {
            settled.define(member, self.definitions[&member].clone());
            settled.recursive.extend(self.recursive.get(&member).map(|&origin| (member, origin)));
        }
        Ok(())
    }

    /// Gives the partial operator `op` the values in `table`, by its first argument.
    pub fn define_fallback(&mut self, op: Op, table: Table) {
        self.define_fallback_with(op, table, None);
    }

    /// Like [`Model::define_fallback`], with `rule` at all other points.
    pub fn define_fallback_with(&mut self, op: Op, table: Table, rule: Option<Term>) {
        let symbol = self.pool.declare_fallback(op);
        let tabled = Definition::tabled(&self.pool, symbol, table);
        self.define(symbol, Definition { rule: rule.unwrap_or(tabled.rule), ..tabled });
        self.fallbacks.insert(op, symbol);
    }

    /// `term` with the fallbacks in the places where a division or a field has no fixed value.
    pub fn totalise(&self, term: Term) -> Term {
        let pool = &self.pool;
        if self.fallbacks.is_empty() {
            return term;
        }
        pool.transform(term, |term, args| {
            let term = pool.rebuild(term, args);
            let Some(&fallback) = self.fallbacks.get(&pool.op(term)) else { return term };
            if pool.is_special_relation(pool.op(term)) {
                return pool.apply(fallback, args);
            }
            pool.ite(pool.is_unspecified(term), pool.apply(fallback, &args[..1]), term)
        })
    }

    /// `term` with the numbered elements of carried sorts written as values of their carriers. If
    /// the integers carry a sort, its n-th element is the number n. With another carrier, the first
    /// element is the default value of that.
    pub fn carry_elements(&self, term: Term) -> Term {
        let pool = &self.pool;
        if self.domains.values().all(|domain| matches!(domain, Domain::Finite(_))) {
            return term;
        }
        pool.transform(term, |term, args| match pool.op(term) {
            Op::Element(index, sort) if self.carrier(sort) == Sort::INT => {
                pool.make(Op::Cast(sort), &[pool.int(index)])
            }
            Op::Element(0, sort) if self.carrier(sort) != sort => {
                pool.make(Op::Cast(sort), &[pool.default_value(self.carrier(sort))])
            }
            _ => pool.rebuild(term, args),
        })
    }

    /// The points in the table of `symbol`. The points of an array hold its arguments and then its
    /// indices.
    pub fn points(&self, symbol: Symbol) -> Vec<Vec<Term>> {
        let definition = self.definitions.get(&self.wrapped_function(symbol).unwrap_or(symbol));
        definition.map_or(vec![], |definition| definition.table.keys().cloned().collect())
    }

    /// If `symbol` is an array that only wraps a function of the same name, that function.
    pub fn wrapped_function(&self, symbol: Symbol) -> Option<Symbol> {
        let (pool, mut body) = (&self.pool, self.definitions.get(&symbol)?.rule);
        while pool.op(body) == Op::Comprehension {
            body = pool.binder(body).1;
        }
        pool.head(body).filter(|&inner| pool.symbol(inner).name == pool.symbol(symbol).name)
    }

    /// Gives one element to each sort of `problem` that has no domain, and any value to its
    /// undefined symbols.
    pub fn complete(&mut self, problem: &Problem) {
        for &sort in &problem.sorts {
            self.domains.entry(sort).or_insert(Domain::Finite(1));
        }
        self.complete_with(problem.all_symbols());
    }

    /// Gives the default value of its sort to each of `symbols` that has no definition.
    pub fn complete_with(&mut self, symbols: Set<Symbol>) {
        for symbol in symbols {
            if !self.definitions.contains_key(&symbol) {
                self.define(symbol, Definition::tabled(&self.pool, symbol, Table::default()));
            }
        }
    }

    pub fn evaluator(&self) -> Evaluator<'_, Model> {
        Evaluator::new(&self.pool, self)
    }

    pub fn evaluate(&self, term: Term) -> Term {
        self.evaluator().evaluate(self.totalise(term))
    }

    /// The symbols of `problem` and the helpers that they need, in dependency order.
    pub fn needed_symbols(&self, problem: &Problem) -> Vec<Symbol> {
        let own = problem.symbols.iter().chain(self.fallbacks.values()).copied();
        let needed = reachable(own, |symbol| self.used_by(symbol));
        self.functions.keys().copied().filter(|symbol| needed.contains(symbol)).collect()
    }
}

impl Interpretation for Model {
    fn apply(&self, pool: &Pool, symbol: Symbol, args: &[Term]) -> Option<Term> {
        let Definition { parameters, table, rule } = self.definitions.get(&symbol)?;
        if !args.iter().all(|&arg| pool.is_value(arg)) || self.inexact.contains(&symbol) {
            // Without values, unfolding a recursion would never end.
            return (!self.is_recursive(symbol))
                .then(|| pool.instantiate(self.functions[&symbol], args));
        }
        Some(table.get(args).copied().unwrap_or_else(|| pool.assign(*rule, parameters, args)))
    }

    fn carrier(&self, sort: Sort) -> Sort {
        Model::carrier(self, sort)
    }

    fn is_recursive(&self, symbol: Symbol) -> bool {
        self.recursive.contains_key(&symbol)
    }

    fn size(&self, sort: Sort) -> Option<usize> {
        match self.domains.get(&sort)? {
            Domain::Finite(size) => Some(*size),
            Domain::Carried { .. } => None,
        }
    }
}

impl Model {
    /// The sort that stands for `sort` in a model file.
    pub fn carrier(&self, sort: Sort) -> Sort {
        match (self.domains.get(&sort), self.pool.kind(sort)) {
            (Some(Domain::Carried { carrier, .. }), _) => *carrier,
            (_, kind @ (SortKind::Array(..) | SortKind::Sequence(_))) => {
                self.pool.with_parts(kind, |part| self.carrier(part)).unwrap_or(sort)
            }
            _ => sort,
        }
    }

    /// `term` as one of the sort that carries its own.
    pub fn carried(&self, term: Term) -> Term {
        self.pool.fold(Op::Cast(self.carrier(self.pool.sort(term))), &[term])
    }

    /// Defines `symbol` by a function over the carriers of its sorts, if the sorts fit.
    pub fn define_carried(&mut self, symbol: Symbol, function: Term) -> Option<()> {
        let pool = self.pool.clone();
        let given = Definition::of(&pool, function);
        let parameters = pool.parameters_of(symbol);
        let carried: Vec<Term> = parameters.iter().map(|&one| self.carried(one)).collect();
        let result = pool.symbol(symbol).result;
        if pool.sorts_of(&carried) != pool.sorts_of(&given.parameters)
            || pool.sort(given.rule) != self.carrier(result)
        {
            return None;
        }
        let rule =
            pool.fold(Op::Cast(result), &[pool.assign(given.rule, &given.parameters, &carried)]);
        self.define(symbol, Definition { parameters, rule, ..given });
        Some(())
    }
}
