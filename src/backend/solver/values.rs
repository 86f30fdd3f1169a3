//! Reads the terms in a solver's replies. A number is exact, or it is not read at all.

use std::sync::Arc;

use crate::backend::catalogue::Solver;
use crate::logic::{Domain, Domains, Map, Op, Optimum, Pool, Set, Sort, Term};
use crate::text::read::Binding;
use crate::text::read::sexpr::{Kind, SExpr};
use crate::text::read::smtlib::Reader;
use crate::text::write::Entity;
use crate::text::write::smtlib::Writer;

/// Reads a solver's values as terms, and numbers its elements of declared sorts.
pub struct Decoder<'p> {
    pool: &'p Pool,
    solver: Solver,
    domains: Domains,
    pub reader: Reader,
    /// How many of the writer's declarations the reader knows.
    learnt: usize,
    /// The solver's names for the elements of each declared sort, in the current model.
    pub elements: Map<Sort, Set<String>>,
}

impl<'p> Decoder<'p> {
    pub fn new(pool: &'p Arc<Pool>, solver: Solver, domains: Domains) -> Self {
        let reader = Reader::new(pool.clone());
        Decoder { pool, solver, domains, reader, learnt: 0, elements: Map::default() }
    }

    fn element(&mut self, sort: Sort, name: &str) -> Term {
        let (index, _) = self.elements.entry(sort).or_default().insert_full(name.to_owned());
        self.pool.element(sort, index)
    }

    pub fn value(
        &mut self,
        writer: &mut Writer,
        reply: &str,
        value: &SExpr,
        sort: Sort,
    ) -> Option<Term> {
        let pool = self.pool;
        let text = &reply[value.span.start..value.span.end];
        let value = match self.domains.get(&sort) {
            None if pool.is_declared(sort) => {
                let name = value.form().and_then(|(_, rest)| rest.first()?.word());
                return Some(self.element(sort, name.unwrap_or(text)));
            }
            // Yices writes rationals as fractions; a decimal is a rounded irrational.
            _ if self.solver == Solver::Yices && text.contains('.') => return None,
            _ if sort.is_bool_or_numeric() && !text.contains("root") => {
                self.reader.term(value).ok()?
            }
            _ => self.term(writer, value)?,
        };
        let value = match self.domains.get(&sort) {
            Some(Domain::Carried { .. }) => pool.fold(Op::Cast(sort), &[value]),
            _ => pool.coerce(value, sort),
        };
        (pool.sort(value) == sort).then_some(value)
    }

    /// Reads an entry of `get-objectives` for a maximum. If Z3 gives only an interval, there is no
    /// result.
    pub fn optimum(&mut self, entry: &SExpr) -> Option<Optimum<Term>> {
        if entry.word() == Some("oo") {
            return Some(Optimum::Unbounded);
        }
        let (pool, epsilon) = (self.pool, self.pool.variable("epsilon", Sort::REAL));
        let (term, _) = self.reader.term_under(&[("epsilon", epsilon)], entry).ok()?;
        let value = pool.replace(term, [(epsilon, pool.whole(0, Sort::REAL))]);
        let kind = if pool.is_ground(term) { Optimum::Attained } else { Optimum::Approached };
        pool.is_value(value).then(|| kind(value))
    }

    /// Any term over the declared names.
    pub fn term(&mut self, writer: &mut Writer, term: &SExpr) -> Option<Term> {
        self.prepare(writer, term);
        self.reader.term(term).ok()
    }

    /// Makes the reader know the names that `term` may use.
    pub fn prepare(&mut self, writer: &mut Writer, term: &SExpr) {
        self.learn_names(writer);
        let mut pending = vec![term];
        while let Some(part) = pending.pop() {
            match &part.kind {
                Kind::List(items) => pending.extend(items.iter().rev()),
                Kind::Word(word) => self.learn_element(word),
                _ => {}
            }
        }
    }

    /// Tells the reader of `word`, if it names an element. Z3 calls elements `S!val!0`, and cvc5
    /// `@S_0`.
    fn learn_element(&mut self, word: &str) {
        let sort = word.split_once("!val!").or_else(|| word.strip_prefix('@')?.split_once('_'));
        if let Some(&sort) = sort.and_then(|(sort, _)| self.reader.scope.sorts.get(sort)) {
            let element = self.element(sort, word);
            self.reader.scope.globals.insert(word.to_owned(), Binding::Value(element));
        }
    }

    fn learn_names(&mut self, writer: &mut Writer) {
        let pool = self.pool;
        if self.learnt == writer.declared().len() {
            return;
        }
        let declared: Vec<Entity> = writer.declared().skip(self.learnt).collect();
        self.learnt += declared.len();
        let mut operators = vec![];
        for entity in declared {
            match entity {
                Entity::Symbol(symbol) => operators.push((entity, Op::Apply(symbol))),
                Entity::Sort(sort) => {
                    self.reader.scope.sorts.insert(writer.sort(sort), sort);
                    for &c in pool.constructors(sort) {
                        operators.push((Entity::Constructor(c), Op::Construct(c)));
                        let field = |index| (Entity::Field(c, index), Op::Field(c, index));
                        operators.extend((0..pool.constructor(c).fields.len() as u32).map(field));
                    }
                    if let Some(&Domain::Finite(size)) = self.domains.get(&sort) {
                        let element =
                            |index| (Entity::Element(sort, index), Op::Element(index, sort));
                        operators.extend((0..size as u32).map(element));
                    }
                }
                _ => {}
            }
        }
        for (entity, op) in operators {
            let name = writer.names.get(entity).to_owned();
            self.reader.scope.globals.insert(name, Binding::Operator(op));
        }
    }
}
