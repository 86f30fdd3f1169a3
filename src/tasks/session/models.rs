//! Values and models as a client reads them: over its own sorts, with abstract values.

use std::sync::Arc;

use itertools::Itertools;

use super::conversation::{Conversation, Persona};
use super::reply::Refused;
use crate::logic::{Domain, Domains, Model, Op, Pool, Problem, Role, Sort, Symbol, Term};
use crate::text::model_file;
use crate::text::read::Binding;
use crate::text::write::smtlib::{Writer, quote};
use crate::text::write::{Entity, tables};

impl Conversation {
    pub(super) fn value_texts(&mut self, terms: &[Term]) -> Refused<Vec<String>> {
        let (pool, values) = self.values(terms, &self.allowance())?;
        // An element of an infinite sort gets its abstract name when it is first shown.
        let shown = &mut self.satisfied()?.shown;
        let mut abstracted = |value: Term| {
            pool.transform(value, |term, args| match pool.op(term) {
                Op::Cast(sort) if pool.is_value(term) => {
                    pool.element(sort, shown.insert_full(term).0)
                }
                _ => pool.rebuild(term, args),
            })
        };
        let values = values.into_iter().map(&mut abstracted).collect_vec();

        // A value names no symbol, and a script may have very many.
        let datatypes = self.problem().datatypes.clone();
        let sorts = Problem { pool: pool.clone(), datatypes, ..self.problem().only_families() };
        let mut writer = self.writer(&pool, &sorts, &values);
        Ok(values.iter().map(|&value| writer.unshared_term(value)).collect())
    }

    pub(super) fn term_text(&self, term: Term) -> String {
        self.writer(&self.problem().pool, self.problem(), &[]).term(term)
    }

    /// The truth of each formula that has a name.
    pub(super) fn assignment(&mut self) -> Refused<String> {
        let (pool, mut named) = (self.problem().pool.clone(), self.script.reader.named.clone());
        named.retain(|&(_, term)| pool.sort(term) == Sort::BOOL);
        let terms = named.iter().map(|&(_, term)| self.script.bare(term)).collect_vec();
        let pairs = named.iter().zip(self.value_texts(&terms)?);
        let mut pairs = pairs.map(|((name, _), value)| format!("({} {value})", quote(name)));
        Ok(format!("({})", pairs.join(" ")))
    }

    pub(super) fn model_text(&mut self) -> Refused<String> {
        let model = self.model(&self.allowance())?.clone();
        // Abstract values cannot spell out an infinite sort, so its carrier stands in for it.
        if model.domains.values().any(|domain| matches!(domain, Domain::Carried { .. })) {
            return self.model_file_text();
        }

        let (problem, pool) = (self.visible_problem(&model), &model.pool);
        let elements = model.domains.iter().flat_map(|(&sort, domain)| {
            let size = if let Domain::Finite(size) = domain { *size } else { 0 };
            (0..size).map(move |index| pool.element(sort, index))
        });
        let (elements, symbols) = (elements.collect_vec(), model.needed_symbols(&problem));
        let functions = symbols.iter().map(|symbol| model.functions[symbol]);
        let terms = functions.chain(elements.iter().copied()).collect_vec();
        let mut writer = self.writer(pool, &problem, &terms);
        if self.preferences.prints_tables() {
            return Ok(format!("\"{}\"", tables::write(&mut writer, &model, &symbols)));
        }
        let mut text = "(\n".to_owned();
        for &element in elements.iter().filter(|_| self.persona != Persona::Standard) {
            let (name, sort) = (writer.term(element), writer.sort(pool.sort(element)));
            text += &format!("(declare-fun {name} () {sort})\n");
        }
        Ok(text + &model_file::functions(&mut writer, &model, &symbols) + ")")
    }

    /// The problem with those of its symbols that the model defines and the client can name.
    pub(super) fn visible_problem(&self, model: &Model) -> Problem {
        let (mut problem, scope) = (self.problem().clone(), &self.script.reader.scope);
        if let Some(checked) = self.last.as_ref().and_then(|last| last.source.problem()) {
            // Later declarations have no place in the model's own pool.
            (problem.symbols, problem.sorts) = (checked.symbols.clone(), checked.sorts.clone());
            problem.datatypes = checked.datatypes.clone();
            problem.abbreviations.family_members = checked.abbreviations.family_members.clone();
        }
        let defined = problem.assertions.iter().map(|fact| fact.role);
        let defined = defined.filter(|role| matches!(role, Role::Recursion(_))).collect_vec();
        problem.symbols.retain(|&symbol: &Symbol| {
            let is_it = |meaning: &Binding| matches!(meaning, Binding::Operator(Op::Apply(s)) if *s == symbol);
            model.definitions.contains_key(&symbol)
                && !defined.contains(&Role::Recursion(symbol))
                && scope.meanings(&model.pool.symbol(symbol).name).iter().any(is_it)
        });
        problem
    }

    /// A writer that has abstract values for the elements in `terms`.
    fn writer<'p>(&self, pool: &'p Arc<Pool>, problem: &Problem, terms: &[Term]) -> Writer<'p> {
        let mut writer = Writer::beside(pool, problem, Domains::default());
        writer.spell_members(problem, |_| true);
        writer.bits = self.preferences.bits();
        for term in pool.subterms(terms.iter().copied()) {
            let Op::Element(index, sort) = pool.op(term) else { continue };
            let name = pool.sort_name(sort);
            let text = match self.persona {
                Persona::Standard => {
                    format!("(as {} {})", quote(&format!("@{name}_{index}")), writer.sort(sort))
                }
                Persona::Z3 { .. } => quote(&format!("{name}!val!{index}")),
            };
            writer.names.call(Entity::Element(sort, index), &text);
        }
        writer
    }
}
