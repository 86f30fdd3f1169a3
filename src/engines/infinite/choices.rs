//! The constants whose values pick one structure out of a template.

use itertools::Itertools;

use crate::logic::{Number, Pool, Sort, Term};

/// The choices of a template, and the constraints on their values.
#[derive(Clone)]
pub struct Choices<'p> {
    pool: &'p Pool,
    pub all: Vec<Term>,
    pub constraints: Vec<Term>,
}

impl<'p> Choices<'p> {
    pub fn new(pool: &'p Pool) -> Self {
        Choices { pool, all: vec![], constraints: vec![] }
    }

    fn add(&mut self, sort: Sort) -> Term {
        let choice = self.pool.fresh_constant("choice", sort);
        self.all.push(choice);
        choice
    }

    pub fn flag(&mut self) -> Term {
        self.add(Sort::BOOL)
    }

    /// An integer that is at most the whole number `largest` away from zero.
    pub fn integer(&mut self, largest: Number) -> Term {
        let (pool, choice) = (self.pool, self.add(Sort::INT));
        let [least, most] = [-&largest, largest].map(|bound| pool.numeral(bound, Sort::INT));
        self.constraints.extend([pool.le(least, choice), pool.le(choice, most)]);
        choice
    }

    /// `count` new flags, of which at most one may be set.
    pub fn at_most_one(&mut self, count: usize) -> Vec<Term> {
        let flags = (0..count).map(|_| self.flag()).collect_vec();
        self.constraints.push(self.pool.at_most_one(&flags));
        flags
    }

    /// Each of `options` with a flag, of which at most one is set.
    pub fn among<T>(&mut self, options: Vec<T>) -> Vec<(Term, T)> {
        self.at_most_one(options.len()).into_iter().zip(options).collect()
    }
}
