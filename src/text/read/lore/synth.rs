//! The `synth` form of a `.lore` file.

use itertools::Itertools;

use super::items::File;
use super::parse::{Pair, Rule, name};
use super::{sorts, terms};
use crate::logic::{Nonterminal, Pattern, Production, Target, Term};
use crate::text::read::diagnostic::Diagnostic;
use crate::text::read::syntax::{parts, span};

impl File<'_> {
    pub(super) fn synth(&mut self, title: &Pair, rest: &[Pair]) -> Result<(), Diagnostic> {
        let pool = self.problem.pool.clone();
        let (rules, signature): (Vec<Pair>, Vec<Pair>) =
            rest.iter().cloned().partition(|part| part.as_rule() == Rule::productions);
        let (bindings, result) = signature.split_at(signature.len() - 1);
        let result = sorts::sort(&self.scope, result[0].clone())?;
        let mut names: Vec<(&str, Term)> = vec![];
        for parameter in bindings.iter().cloned().flat_map(terms::variables) {
            let missing = || {
                Diagnostic::new(parameter.span, "this parameter has no sort")
                    .hint("write it as `x: Int`")
            };
            let sort = parameter.sort.as_ref().ok_or_else(missing)?.resolve(&self.scope)?;
            names.push((parameter.name, pool.variable(parameter.name, sort)));
        }
        let (arity, rules) = (names.len(), rules.iter().map(parts).collect_vec());
        for rule in &rules {
            names.push((
                name(&rule[1]),
                pool.variable(name(&rule[1]), sorts::sort(&self.scope, rule[2].clone())?),
            ));
        }
        let variables = names.iter().map(|entry| entry.1).collect_vec();
        let (parameters, nonterminals) = variables.split_at(arity);
        if nonterminals.first().is_some_and(|&start| pool.sort(start) != result) {
            return Err(Diagnostic::new(
                span(&rules[0][1]),
                "the first rule must have the function's sort",
            )
            .hint("it is the start"));
        }
        let mut grammar = vec![];
        self.scope.nonterminals = nonterminals.to_vec();
        for (rule, sort) in rules.iter().zip(pool.sorts_of(nonterminals)) {
            let production = |written: &Pair| match written.as_rule() {
                Rule::any_word => Ok(Production::Constant),
                _ => {
                    let term = self
                        .scope
                        .with_locals(&names, |scope| terms::term(scope, written.clone()))?;
                    let (meaning, holes) =
                        (self.scope.expect(term, sort)?, std::mem::take(&mut self.scope.holes));
                    Ok(Production::Pattern(Pattern {
                        meaning,
                        holes,
                        arguments: vec![],
                        text: None,
                    }))
                }
            };
            let written = rule[3..].iter().filter(|part| part.as_rule() != Rule::bar);
            grammar.push(Nonterminal {
                sort,
                productions: written.map(production).collect::<Result<_, Diagnostic>>()?,
            });
        }
        self.scope.nonterminals.clear();
        let symbol =
            self.scope.declare(name(title), span(title), pool.sorts_of(parameters), result)?;
        self.problem.targets.push(Target { symbol, parameters: parameters.to_vec(), grammar });
        Ok(())
    }
}
