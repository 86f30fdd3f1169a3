//! The declarations, statements and extensions of a `.lore` file.

use itertools::Itertools;

use super::parse::{Pair, Rule, name};
use super::{sorts, terms};
use crate::logic::{Claim, Extension, Problem, Role, Size, Sort, Symbol, Term};
use crate::text::read::conjectures::deny;
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::infix;
use crate::text::read::scope::{Binding, Scope, Variant};
use crate::text::read::source::Source;
use crate::text::read::syntax::{descendants, parts, span};

pub fn read(source: &Source, items: Vec<Pair>) -> Read<Problem> {
    let problem = Problem::default();
    let mut file =
        LoreFile { source, scope: Scope::new(problem.pool.clone()), problem, conjectures: vec![] };
    for (position, item) in items.iter().enumerate() {
        file.item(item.clone(), None)
            .map_err(|error| declared_later(source, error, &items[position + 1..]))?;
    }
    deny(&mut file.problem, file.conjectures);
    Ok(file.problem)
}

/// If `error` is about a name that one of the `later` extensions declares, says so instead.
fn declared_later(source: &Source, error: Diagnostic, later: &[Pair]) -> Diagnostic {
    let used = source.text.get(error.span.start..error.span.end).unwrap_or_default();
    let declares = |extension: &&Pair| {
        descendants(extension, Rule::declarator).any(|one| name(&parts(&one)[0]) == used)
    };
    let Some(owner) = later.iter().filter(|item| item.as_rule() == Rule::extension).find(declares)
    else {
        return error;
    };
    let owner = name(&parts(owner)[1]);
    let message =
        format!("`{used}` is used below its level: it belongs to the extension `{owner}`");
    let hint =
        format!("a level sees only the levels before it; move this into `{owner}` or after it");
    Diagnostic::new(error.span, message).hint(hint)
}

/// What has been read of a `.lore` file so far.
pub(super) struct LoreFile<'s> {
    pub source: &'s Source,
    pub scope: Scope,
    pub problem: Problem,
    /// The formulas after `prove`, with their labels.
    conjectures: Vec<(Term, String)>,
}

impl LoreFile<'_> {
    /// Reads an item, which may stand in the extension with the index `extension`.
    fn item(&mut self, item: Pair, extension: Option<usize>) -> Read<()> {
        let rule = item.as_rule();
        let parts = parts(&item);
        let (word, rest) = (&parts[0], &parts[1..]);
        match rule {
            Rule::sorts if word.as_rule() == Rule::foreground_word => self.foreground(&rest[1..]),
            Rule::sorts => rest.iter().try_for_each(|title| self.sort(title).map(drop)),
            Rule::ordered_sort => self.ordered_sort(&rest[0], &rest[1], &rest[2..]),
            Rule::datatype => self.datatype(&rest[0], &rest[1..]),
            Rule::declaration => {
                let symbols = self.declaration(rest)?;
                if word.as_str() == "param" {
                    self.problem.parameters.extend(&symbols);
                }
                if let Some(index) = extension {
                    self.problem.extensions[index].symbols.extend(&symbols);
                }
                Ok(())
            }
            Rule::definition => self.definition(rest),
            Rule::statement => self.statement(word, rest, extension),
            Rule::synth => self.synth(&rest[0], &rest[1..]),
            Rule::scope => {
                let size = if rest[1].as_rule() == Rule::eq { Size::Exactly } else { Size::AtMost };
                let (sort, count) = (&rest[0], rest[2].as_str());
                let (sort, size) = self.scope.scoped(name(sort), count, span(sort), size)?;
                self.problem.scopes.insert(sort, size);
                Ok(())
            }
            Rule::system => self.system(&rest[0], &rest[1..]),
            _ => self.extension(&rest[0], &rest[1..]),
        }
    }

    /// Declares an uninterpreted sort.
    pub fn sort(&mut self, title: &Pair) -> Read<Sort> {
        let declared = self.problem.pool.declare_sort(name(title));
        self.problem.sorts.push(self.scope.name_sort(name(title), span(title), declared)?);
        Ok(declared)
    }

    fn foreground(&mut self, titles: &[Pair]) -> Read<()> {
        for title in titles {
            let sort = self.sort(title)?;
            if self.problem.foreground.replace(sort).is_some() {
                let error = Diagnostic::new(span(title), "this is a second foreground sort");
                return Err(error.hint("there can be only one"));
            }
        }
        Ok(())
    }

    fn datatype(&mut self, title: &Pair, variants: &[Pair]) -> Read<()> {
        let sort = self.problem.pool.declare_datatype(name(title));
        self.scope.name_sort(name(title), span(title), sort)?;
        let variants =
            variants.iter().map(|variant| self.variant(variant.clone())).try_collect()?;
        self.scope.define_datatype(sort, variants)?;
        self.problem.datatypes.push(sort);
        self.scope.expect_inhabited(sort, span(title))
    }

    fn variant(&self, variant: Pair) -> Read<Variant> {
        let parts = parts(&variant);
        let fields =
            parts.get(1).cloned().map_or(vec![], terms::variables).into_iter().map(|field| {
                Ok((field.name.to_owned(), field.span, field.written_sort("field", &self.scope)?))
            });
        Ok((name(&parts[0]).to_owned(), span(&parts[0]), fields.try_collect()?))
    }

    /// Declares the symbols of `f(Int), g(Real): Real`.
    pub fn declaration(&mut self, declaration: &[Pair]) -> Read<Vec<Symbol>> {
        let (declarators, result) = declaration.split_at(declaration.len() - 1);
        let result = sorts::sort(&self.scope, result[0].clone())?;
        let mut symbols = vec![];
        for declarator in declarators {
            let parts = parts(declarator);
            let sorts = parts[1..].iter().map(|sort| sorts::sort(&self.scope, sort.clone()));
            let (title, parameters) = (&parts[0], sorts.try_collect()?);
            symbols.push(self.scope.declare(name(title), span(title), parameters, result)?);
        }
        self.problem.symbols.extend(&symbols);
        Ok(symbols)
    }

    pub fn definition(&mut self, parts: &[Pair]) -> Read<()> {
        let (title, signature, body) =
            (&parts[0], &parts[1..parts.len() - 1], &parts[parts.len() - 1]);
        let (bindings, result): (Vec<Pair>, Vec<Pair>) =
            signature.iter().cloned().partition(|part| part.as_rule() == Rule::bindings);
        let variables = bindings.into_iter().flat_map(terms::variables).collect_vec();
        let outer = std::mem::take(&mut self.scope.mentioned);
        let (variables, mut body) =
            infix::under(&mut self.scope, &variables, &terms::expression(body.clone()))?;
        self.scope.mentioned_by.insert(name(title).to_owned(), self.scope.mentioned.clone());
        self.scope.mentioned.extend(outer);
        for sort in result {
            body.0 = self.scope.expect(body, sorts::sort(&self.scope, sort)?)?;
        }
        let function = self.problem.pool.lambda(&variables, body.0);
        self.problem.abbreviations.definitions.push((name(title).to_owned(), function));
        self.scope.define(name(title), span(title), Binding::Value(function))
    }

    /// Reads `name: formula`, or a bare formula, which is labelled with the line of `word`.
    pub fn labelled(&mut self, word: &Pair, statement: &[Pair]) -> Read<(Term, String)> {
        let label = match statement {
            [label, _] => name(&parts(label)[0]).to_owned(),
            _ => format!("line {}", self.source.line(span(word).start)),
        };
        let formula = terms::term(&mut self.scope, statement[statement.len() - 1].clone())?;
        Ok((self.scope.expect(formula, Sort::BOOL)?, label))
    }

    fn statement(&mut self, word: &Pair, statement: &[Pair], extension: Option<usize>) -> Read<()> {
        let (formula, label) = self.labelled(word, statement)?;
        match word.as_str() {
            "prove" => self.conjectures.push((formula, label)),
            "goal" => self.problem.assert(formula, label, Role::Goal),
            "assume" => self.problem.assert(formula, label, Role::Assumption),
            _ => self.problem.assert(formula, label, extension.map_or(Role::Fact, Role::Axiom)),
        }
        Ok(())
    }

    fn extension(&mut self, title: &Pair, body: &[Pair]) -> Read<()> {
        let index = self.problem.extensions.len();
        let extension = Extension { name: name(title).to_owned(), symbols: vec![], claim: None };
        self.problem.extensions.push(extension);
        let (claims, items): (Vec<Pair>, Vec<Pair>) =
            body.iter().cloned().partition(|p| p.as_rule() == Rule::claim);
        items.into_iter().try_for_each(|item| self.item(item, Some(index)))?;
        for claim in claims {
            self.problem.extensions[index].claim = Some(match &parts(&claim)[..] {
                [word] if word.as_rule() == Rule::stable_word => Claim::Stable,
                [_] => Claim::Local,
                all => {
                    let patterns = all[1..].iter().map(|term| {
                        infix::pattern(&mut self.scope, &terms::expression(term.clone()))
                    });
                    Claim::WithTerms(patterns.try_collect()?)
                }
            });
        }
        Ok(())
    }
}
