//! Models from the values that a solver gives after `sat`.
//!
//! If the solver says that `a` is 2, `f(a)` is 5 and `f(0)` is 1, then [`tabulate`] gives `f` the
//! table `2 -> 5, 0 -> 1`. [`Model::with_tables`] makes that a total function, which is 0 at all
//! other points.

use itertools::Itertools;

use super::link::Entry;
use super::models::Definitions;
use super::session::SolverSession;
use crate::backend::context::Run;
use crate::logic::{Definition, Map, Model, Op, Origin, Pool, Problem, Symbol, Table, Term};

/// The table of each symbol that heads one of the ground `terms`. `value` gives the values of those
/// terms and of their arguments. Of two entries for one point, the later counts.
pub fn tabulate(
    pool: &Pool,
    terms: impl IntoIterator<Item = Term>,
    value: impl Fn(Term) -> Term,
) -> Map<Symbol, Table> {
    let mut tables: Map<Symbol, Table> = Map::default();
    for (symbol, term) in terms.into_iter().filter_map(|term| Some((pool.head(term)?, term))) {
        let point = pool.args(term).iter().map(|&arg| value(arg)).collect();
        tables.entry(symbol).or_default().insert(point, value(term));
    }
    tables
}

impl Definition {
    /// Like [`Definition::tabled`], but a constant is defined by its value and keeps no table.
    pub fn of_table(pool: &Pool, symbol: Symbol, table: Table) -> Definition {
        let constant = table.get([].as_slice()).copied().map(Definition::constant);
        constant.unwrap_or_else(|| Definition::tabled(pool, symbol, table))
    }
}

impl Model {
    /// Defines each of `symbols` by its table. Where it has no entry, or no table at all, it takes
    /// the default value of its sort.
    pub fn with_tables(
        mut self,
        symbols: impl IntoIterator<Item = Symbol>,
        mut tables: Map<Symbol, Table>,
    ) -> Model {
        for symbol in symbols {
            let table = tables.swap_remove(&symbol).unwrap_or_default();
            self.define(symbol, Definition::of_table(&self.pool, symbol, table));
        }
        self
    }
}

impl SolverSession<'_> {
    /// The solver's own definitions as a model of `problem`, if they can be read.
    pub fn total_model(&mut self, problem: &Problem) -> Run<Option<Model>> {
        let pool = &problem.pool;
        let fallbacks = self.fallbacks(problem.formulas())?;
        let Some((domains, functions)) = self.model_of(&problem.symbols)? else { return Ok(None) };
        let mut model = Model::new(pool, domains);
        for (op, table) in fallbacks {
            let rule = self.fallback_rule(op, &table)?;
            model.define_fallback_with(op, table, rule);
        }
        for (symbol, function) in functions {
            model.define(symbol, Definition::of(pool, function));
        }
        for (symbol, function) in problem.recursive_functions() {
            model.define_recursive(symbol, function, Origin::User);
        }
        model.complete(problem);
        Ok(Some(model))
    }

    /// The solver's definitions, in which it may leave out a symbol whose values do not matter. The
    /// client of a guided session may ask for values later, and those must agree with the model. So
    /// such a solver is first made to choose values for all `symbols`.
    fn model_of(&mut self, symbols: &[Symbol]) -> Run<Option<Definitions>> {
        let (pool, model) = (self.pool(), self.model()?);
        let Some((_, functions)) = model.as_ref().filter(|_| self.setup.guide.is_some()) else {
            return Ok(model);
        };

        let anywhere = |&symbol: &Symbol| {
            let sorts = pool.symbol(symbol).parameters.iter();
            pool.apply(symbol, &sorts.map(|&sort| pool.fresh_constant("any", sort)).collect_vec())
        };
        let undefined = symbols.iter().filter(|symbol| !functions.contains_key(*symbol));
        let open = undefined.map(anywhere).collect_vec();
        if open.is_empty() {
            return Ok(model);
        }
        self.answered()?.values_if_any(&open)?;
        self.model()
    }

    /// In a guided session, the value that the solver gives to a division by zero whose dividend is
    /// not in `table`. It is asked at one dividend beyond the greatest there.
    fn fallback_rule(&mut self, op: Op, table: &Table) -> Run<Option<Term>> {
        let pool = self.pool();
        let dividends =
            table.keys().filter_map(|point| Some((pool.as_number(point[0])?, point[0])));
        let Some((_, last)) = dividends.max().filter(|_| self.setup.guide.is_some()) else {
            return Ok(None);
        };
        let [zero, one] = [0, 1].map(|number| pool.whole(number, pool.sort(last)));
        let beyond = pool.make(op, &[pool.fold(Op::Add, &[last, one]), zero]);
        Ok(self.values(&[beyond])?[0])
    }

    /// The values of the asserted ground applications as a model of `problem`, if they are exact.
    /// The problem must have no declared sorts.
    pub fn tabled_model(&mut self, problem: &Problem) -> Run<Option<Model>> {
        let pool = self.pool();
        let asserted = self.log.iter().filter_map(Entry::formula).collect_vec();
        let mut applications = pool.subterms(asserted.iter().copied());
        applications.retain(|&term| pool.head(term).is_some() && pool.is_ground(term));
        let Some(tables) = self.tables(&applications)? else { return Ok(None) };
        let mut model = Model::new(pool, Default::default());
        for (op, table) in self.fallbacks(asserted)? {
            model.define_fallback(op, table);
        }
        let mut model = model.with_tables(tables.keys().copied().collect_vec(), tables);
        model.complete(problem);
        Ok(Some(model))
    }

    /// The table of each symbol at its ground `applications`, unless a value is not exact.
    pub fn tables(&mut self, applications: &[Term]) -> Run<Option<Map<Symbol, Table>>> {
        let pool = self.pool();
        let parts = applications.iter().flat_map(|term| pool.args(*term).iter().chain([term]));
        let values = self.exact_values(parts.copied())?;
        Ok(values.map(|values| tabulate(pool, applications.iter().copied(), |term| values[&term])))
    }

    /// Each of `terms` with its value, unless some value is not exact.
    pub fn exact_values(
        &mut self,
        terms: impl IntoIterator<Item = Term>,
    ) -> Run<Option<Map<Term, Term>>> {
        let terms = terms.into_iter().unique().collect_vec();
        let values = self.values(&terms)?;
        Ok(terms.into_iter().zip(values).map(|(term, value)| Some((term, value?))).collect())
    }

    /// The values that the solver chose for the ground terms of `formulas` that the logic leaves
    /// unspecified: divisions by zero, and fields of a value that another constructor has built.
    pub fn fallbacks(&mut self, formulas: impl IntoIterator<Item = Term>) -> Run<Map<Op, Table>> {
        let pool = self.pool();
        let mut partial = pool.subterms(formulas);
        partial.retain(|&term| {
            pool.is_ground(term)
                && !pool.has_quantifier(term)
                && pool.is_unspecified(term) != Term::FALSE
        });
        let parts =
            partial.iter().flat_map(|&term| [pool.is_unspecified(term), pool.args(term)[0], term]);
        let mut tables: Map<Op, Table> = Map::default();
        for (&term, values) in partial.iter().zip(self.values(&parts.collect_vec())?.chunks(3)) {
            if let &[Some(Term::TRUE), Some(argument), Some(value)] = values {
                tables.entry(pool.op(term)).or_default().insert(vec![argument], value);
            }
        }
        Ok(tables)
    }
}
