//! A model that may satisfy the sentence, made of the values of the terms that are known so far.
//!
//! If the foreground constants `a` and `b` have one value and `weight(a)` is 3, then the candidate
//! has one element, whose name is `a`, and whose weight is 3.

use std::sync::Arc;

use crate::backend::solver::tabulate;
use crate::engines::esmt::fragment::Prenex;
use crate::engines::esmt::theories::Values;
use crate::logic::{Domain, Map, Model, Op, Pool, Symbol, Term};

/// A total model whose foreground has only the values of constants. By Lemma 2 of the ESMT paper, a
/// satisfiable sentence has such a model.
pub struct Candidate {
    pub model: Model,
    /// For each element of the foreground, a constant that has it for its value.
    pub names: Vec<Term>,
}

/// What all candidates for one sentence have in common.
pub struct CandidateBuilder<'a> {
    pool: &'a Arc<Pool>,
    sentence: &'a Prenex,
    symbols: Vec<Symbol>,
    /// A constant of the foreground. It names the one element that there is if no fact speaks of
    /// any.
    first: Option<Term>,
}

impl<'a> CandidateBuilder<'a> {
    pub fn of(pool: &'a Arc<Pool>, sentence: &'a Prenex) -> Self {
        let mut symbols = sentence.existentials(pool);
        let first = sentence.foreground.map(|sort| {
            let own = symbols.iter().find(|&&symbol| pool.symbol(symbol).result == sort);
            own.map(|&symbol| pool.apply(symbol, &[])).unwrap_or_else(|| {
                let inhabitant = sentence.introductions.inhabitant(pool, sort);
                symbols.extend(pool.head(inhabitant));
                inhabitant
            })
        });
        CandidateBuilder { pool, sentence, symbols, first }
    }

    /// The candidate with these `values`. All that has no value takes the default of its sort, and
    /// of two applications at one point the later counts.
    pub fn candidate(&self, values: &Values) -> Candidate {
        let (pool, foreground) = (self.pool, self.sentence.foreground);
        let mut names: Map<Term, Term> = Map::default();
        for (&term, &value) in values {
            if Some(pool.sort(term)) == foreground && pool.head(term).is_some() {
                names.entry(value).or_insert(term);
            }
        }
        let value_of = |term: Term| {
            let (sort, value) = (pool.sort(term), values.get(&term));
            match value.filter(|_| Some(sort) != foreground) {
                Some(&value) => value,
                None => {
                    pool.element(sort, value.and_then(|it| names.get_index_of(it)).unwrap_or(0))
                }
            }
        };
        let tables = tabulate(pool, values.keys().copied(), value_of);

        let mut names: Vec<Term> = names.into_values().collect();
        names.extend(self.first.filter(|_| names.is_empty()));
        let mut domains = self.sentence.carriers(pool);
        domains.extend(foreground.map(|sort| (sort, Domain::Finite(names.len()))));
        let model = Model::new(pool, domains).with_tables(self.symbols.clone(), tables);
        Candidate { model, names }
    }
}

impl Candidate {
    /// The constant that names `value` if that is an element of the foreground, and otherwise
    /// `value`.
    pub fn name(&self, value: Term) -> Term {
        match self.model.pool.op(value) {
            Op::Element(index, _) => self.names.get(index as usize).copied().unwrap_or(value),
            _ => value,
        }
    }
}
