//! Tables and total models, from a solver's last `sat`.

use itertools::Itertools;

use super::link::Entry;
use super::models::Definitions;
use super::session::SolverSession;
use crate::backend::context::Run;
use crate::logic::{Definition, Map, Model, Op, Origin, Problem, Set, Symbol, Table, Term};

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

    /// The solver's definitions. A client may ask a guided one for values later, and those must
    /// agree. So it is made to choose for the `symbols` that do not matter, too.
    fn model_of(&mut self, symbols: &[Symbol]) -> Run<Option<Definitions>> {
        let (pool, model) = (self.pool(), self.model()?);
        let Some((_, functions)) = model.as_ref().filter(|_| self.setup.guide.is_some()) else {
            return Ok(model);
        };

        let anywhere = |&symbol: &Symbol| {
            let sorts = pool.symbol(symbol).parameters.iter();
            pool.apply(symbol, &sorts.map(|&sort| pool.fresh_constant("any", sort)).collect_vec())
        };
        let open = symbols
            .iter()
            .filter(|symbol| !functions.contains_key(*symbol))
            .map(anywhere)
            .collect_vec();
        if open.is_empty() {
            return Ok(model);
        }
        self.answered()?.values_if_any(&open)?;
        self.model()
    }

    /// What the solver takes for a division by zero of the numbers that `table` lacks.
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
        for (symbol, table) in tables {
            let constant = table.get([].as_slice()).copied().map(Definition::constant);
            model.define(
                symbol,
                constant.unwrap_or_else(|| Definition::tabled(pool, symbol, table)),
            );
        }
        model.complete(problem);
        Ok(Some(model))
    }

    /// The table of each symbol at its ground `applications`, unless a value is not exact.
    pub fn tables(&mut self, applications: &[Term]) -> Run<Option<Map<Symbol, Table>>> {
        let pool = self.pool();
        let parts =
            applications.iter().flat_map(|&term| pool.args(term).iter().copied().chain([term]));
        let parts: Set<Term> = parts.collect();
        let values: Option<Vec<Term>> =
            self.values(&parts.iter().copied().collect_vec())?.into_iter().collect();
        let Some(values) = values else { return Ok(None) };
        let values: Map<Term, Term> = parts.into_iter().zip(values).collect();
        let mut tables: Map<Symbol, Table> = Map::default();
        for (symbol, term) in applications.iter().filter_map(|term| Some((pool.head(*term)?, term)))
        {
            let point = pool.args(*term).iter().map(|arg| values[arg]).collect();
            tables.entry(symbol).or_default().insert(point, values[term]);
        }
        Ok(Some(tables))
    }

    /// The values that the solver chose for the ground divisions by zero in `formulas`, and for
    /// the fields of other constructors.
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
