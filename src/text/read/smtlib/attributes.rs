//! Reads `(! term attribute ...)`, which names a term or gives it notes that guide a solver.

use itertools::Itertools;

use super::reader::Reader;
use crate::logic::{Note, Op, Origin, Sort, Term};
use crate::text::read::diagnostic::Read;
use crate::text::read::scope::Binding;
use crate::text::read::sexpr::{Kind, SExpr};

/// Each keyword among `items`, with what follows it.
pub fn pairs<'a, 't>(items: &'a [SExpr<'t>]) -> impl Iterator<Item = (&'t str, &'a SExpr<'t>)> {
    items.iter().tuple_windows().filter_map(|(key, value)| match key.kind {
        Kind::Keyword(key) => Some((key, value)),
        _ => None,
    })
}

/// The name in `term`, if it has the form `(! ... :named name)`.
pub fn name_of<'t>(term: &SExpr<'t>) -> Option<&'t str> {
    let (_, attributes) = term.form().filter(|(head, _)| *head == "!")?;
    pairs(attributes).find(|(key, _)| *key == ":named")?.1.symbol().ok()
}

impl Reader {
    pub(super) fn annotated(&mut self, term: &SExpr, attributes: &[SExpr]) -> Read<Term> {
        let (pool, mut term) = (self.scope.pool.clone(), self.term(term)?);
        for (key, value) in pairs(attributes) {
            if key == ":named" {
                self.give_name(value, term)?;
            } else if self.keeps_notes
                && pool.sort(term) == Sort::BOOL
                && let Some((note, terms)) = self.note(key, value)
            {
                term = pool.annotate(term, note, &terms);
            }
        }
        Ok(term)
    }

    /// Lets `name` stand for `term` from now on, if the term is closed and the name is free.
    fn give_name(&mut self, name: &SExpr, term: Term) -> Read<()> {
        let Ok(text) = name.symbol() else { return Ok(()) };
        let is_constant = |&meaning: &Binding| self.scope.signature(meaning).0.is_empty();
        if self.refuses_taken_names && self.scope.meanings(text).iter().any(is_constant) {
            self.scope.expect_new(text, name.span)?;
        }
        if self.scope.pool.is_ground(term) && !self.scope.globals.contains_key(text) {
            self.scope.globals.insert(text.to_owned(), Binding::Value(term));
            self.named.push((text.to_owned(), term));
        }
        Ok(())
    }

    /// The note that an attribute makes, with its terms. An unknown or malformed attribute is
    /// ignored, as it is by Z3.
    fn note(&mut self, key: &str, value: &SExpr) -> Option<(Note, Vec<Term>)> {
        Some(match key {
            ":pattern" => {
                let items = value.list().ok().filter(|items| !items.is_empty())?;
                // Z3 takes one term without the list around it.
                let is_bare = items[0].list().is_err();
                let written = if is_bare { std::slice::from_ref(value) } else { items };
                (Note::Pattern, self.pattern(written).unwrap_or_else(|| self.unmatchable_pattern()))
            }
            ":no-pattern" => (Note::NoPattern, self.pattern(std::slice::from_ref(value))?),
            ":weight" => (Note::Weight(value.word()?.parse().ok()?), vec![]),
            ":lblpos" | ":lblneg" => {
                (Note::Label(value.symbol().ok()?.to_owned(), key == ":lblpos"), vec![])
            }
            _ => return None,
        })
    }

    /// The terms of a pattern, with its constants last. It is `None` if one cannot be read, or is
    /// not an application, which Z3 requires.
    fn pattern(&mut self, written: &[SExpr]) -> Option<Vec<Term>> {
        let pool = self.scope.pool.clone();
        let mut terms: Vec<Term> = written.iter().map(|term| self.term(term)).try_collect().ok()?;
        terms.sort_by_key(|&term| pool.args(term).is_empty());
        let is_application = |&term: &Term| {
            !pool.op(term).is_binder() && !matches!(pool.op(term), Op::Note(_) | Op::Variable(..))
        };
        terms.iter().all(is_application).then_some(terms)
    }

    /// A pattern that matches nothing, to replace one that cannot be used. Without any pattern Z3
    /// would choose its own, and make instances that the script does not allow.
    fn unmatchable_pattern(&self) -> Vec<Term> {
        let (pool, variables) = (&self.scope.pool, self.scope.variables());
        let function =
            pool.declare("unmatched", pool.sorts_of(&variables), Sort::BOOL, Origin::Fresh);
        vec![pool.apply(function, &variables)]
    }
}
