//! Arrays as functions, so that an array that is a parameter stays one through the reduction.

use std::sync::Arc;

use crate::logic::{Map, Origin, Pool, Problem, SortKind, Symbol, Term};

/// The functions that stand in for arrays during elimination.
pub struct Functions<'p> {
    pool: &'p Arc<Pool>,
    /// Each array-valued symbol, and the function that takes its arguments and then its indices.
    replacements: Map<Symbol, Symbol>,
}

impl<'p> Functions<'p> {
    pub fn for_arrays(problems: &'p [Problem]) -> Self {
        let pool = &problems[0].pool;
        let mut replacements = Map::default();
        for symbol in problems.iter().flat_map(Problem::all_symbols) {
            let info = pool.symbol(symbol);
            let (mut parameters, mut result) = (info.parameters.clone(), info.result);
            while let SortKind::Array(index, element) = *pool.kind(result) {
                parameters.push(index);
                result = element;
            }
            if result != info.result {
                let declare = || pool.declare(&info.name, parameters, result, Origin::Fresh);
                replacements.entry(symbol).or_insert_with(declare);
            }
        }
        Functions { pool, replacements }
    }

    pub fn replacing(&self, symbol: Symbol) -> Symbol {
        self.replacements.get(&symbol).copied().unwrap_or(symbol)
    }

    pub fn flatten(&self, problem: &Problem) -> Problem {
        let (pool, mut flat) = (self.pool, problem.clone());
        if self.replacements.is_empty() {
            return flat;
        }
        flat.symbols.iter_mut().for_each(|symbol| *symbol = self.replacing(*symbol));
        for assertion in &mut flat.assertions {
            let array =
                |symbol: Symbol| Some(pool.array_of(symbol, *self.replacements.get(&symbol)?));
            // Folding reads through the lambdas.
            assertion.formula = pool.replace(pool.inline(assertion.formula, array), []);
        }
        flat
    }

    pub fn restore(&self, formula: Term) -> Term {
        self.pool.inline(formula, |symbol| {
            let (&array, _) = self.replacements.iter().find(|pair| *pair.1 == symbol)?;
            Some(self.pool.reader_of(array, symbol))
        })
    }
}
