//! A whole satisfiability query, before a dialect is chosen.

use itertools::Itertools;

use super::guarantee::Guarantee;
use crate::logic::{Map, Origin, Pool, Symbol, Term};
use crate::text::write::terms::control::Control;
use crate::text::write::terms::lore::{show, show_name};
use crate::text::write::terms::names::{Entity, Names};
use crate::text::write::terms::words::one_line;

/// Assertions to hand to a solver, with the comments that explain them.
#[derive(Clone, Debug, Default)]
pub struct Query {
    /// Comments for the top of the file.
    pub notes: Vec<String>,
    /// What an answer says of the original problem, if the query is the reduction of one.
    pub guarantee: Option<Guarantee>,
    /// What each fresh constant stands for.
    pub definitions: Map<Symbol, Term>,
    /// Assertions in groups, each under a comment.
    pub sections: Vec<(String, Vec<Term>)>,
}

/// A query uses something that the dialect lacks.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{dialect} has no {what}; choose another dialect with {}", Control::Dialect)]
pub struct Unwritable {
    pub(super) dialect: &'static str,
    pub(super) what: &'static str,
}

impl Query {
    /// Assertions under one heading.
    pub fn of(title: &str, assertions: Vec<Term>) -> Query {
        Query { sections: vec![(title.to_owned(), assertions)], ..Query::default() }
    }

    pub fn assertions(&self) -> impl Iterator<Item = Term> {
        self.sections.iter().flat_map(|(_, assertions)| assertions).copied()
    }

    /// The notes and the meaning of each new or changed name, as comments.
    pub(super) fn preamble(&self, pool: &Pool, names: &mut Names, marker: &str) -> String {
        let mut lines = self.notes.clone();
        lines.extend(self.guarantee.iter().flat_map(|guarantee| guarantee.lines(pool)));
        // The user's symbols get the first choice of names.
        let symbols = pool.symbols_in(self.assertions()).into_iter().sorted();
        for symbol in symbols.sorted_by_key(|&symbol| pool.symbol(symbol).origin == Origin::Fresh) {
            let (info, name) = (pool.symbol(symbol), names.get(Entity::Symbol(symbol)));
            match self.definitions.get(&symbol) {
                Some(&meaning) => lines.push(format!("{name} = {}", show(pool, meaning))),
                None if info.origin == Origin::User && name.trim_matches('|') != info.name => {
                    lines.push(format!("{name} = {}", show_name(&info.name)))
                }
                None => {}
            }
        }
        lines.iter().map(|line| format!("{marker} {}\n", one_line(line))).collect()
    }

    /// The sections, each under its title. `marker` starts a comment, and `statement` writes an assertion.
    pub(super) fn body(&self, marker: &str, mut statement: impl FnMut(Term) -> String) -> String {
        let sections = self.sections.iter().filter(|(_, assertions)| !assertions.is_empty());
        let write = |(title, assertions): &(String, Vec<Term>)| {
            let statements = assertions.iter().map(|&one| statement(one)).join("\n");
            format!("\n{marker} {}\n{statements}\n", one_line(title))
        };
        sections.map(write).collect()
    }
}
