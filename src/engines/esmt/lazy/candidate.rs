//! A model that may satisfy the sentence, made of the values of the terms that are known so far.

use std::sync::Arc;

use crate::backend::solver::tabulate;
use crate::engines::esmt::fragment::Sentence;
use crate::engines::esmt::theories::Values;
use crate::logic::{Domain, Map, Model, Op, Pool, Symbol, Term};

/// A total model whose foreground has only the values of constants (Lemma 2).
pub struct Candidate {
    pub model: Model,
    /// For each element of the foreground, a constant that has it for its value.
    pub names: Vec<Term>,
}

/// What all candidates for one sentence have in common.
pub struct Signature<'a> {
    pool: &'a Arc<Pool>,
    sentence: &'a Sentence,
    symbols: Vec<Symbol>,
    /// A constant of the foreground, which is not empty even if no fact speaks of it.
    first: Option<Term>,
}

impl<'a> Signature<'a> {
    pub fn of(pool: &'a Arc<Pool>, sentence: &'a Sentence) -> Self {
        let mut symbols = sentence.existentials(pool);
        let first = sentence.foreground.map(|sort| {
            let own = symbols.iter().find(|&&symbol| pool.symbol(symbol).result == sort);
            own.map(|&symbol| pool.apply(symbol, &[])).unwrap_or_else(|| {
                let inhabitant = sentence.origins.introductions.inhabitant(pool, sort);
                symbols.extend(pool.head(inhabitant));
                inhabitant
            })
        });
        Signature { pool, sentence, symbols, first }
    }

    /// The candidate with these values, and the default of its sort for all that has none.
    ///
    /// Of two images at one point the later counts.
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
    /// A term for `value` that means something outside this model too.
    pub fn name(&self, value: Term) -> Term {
        match self.model.pool.op(value) {
            Op::Element(index, _) => self.names.get(index as usize).copied().unwrap_or(value),
            _ => value,
        }
    }
}
