//! The `synth` form of a `.lore` file, which declares a function to synthesise and its grammar.
//!
//! In `rule S: Int = x | S + S`, each `S` on the right is a hole of its own. So the second
//! production is the term `hole1 + hole2`, with the note that `S` fills both.

use itertools::Itertools;

use super::items::LoreFile;
use super::parse::{Pair, Rule, name};
use super::{sorts, terms};
use crate::logic::{Nonterminal, Pattern, Production, Sort, Target, Term};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::scope::terms_of;
use crate::text::read::syntax::{parts, span};

impl LoreFile<'_> {
    pub(super) fn synth(&mut self, title: &Pair, rest: &[Pair]) -> Read<()> {
        let pool = self.problem.pool.clone();
        let (rules, signature): (Vec<Pair>, Vec<Pair>) =
            rest.iter().cloned().partition(|part| part.as_rule() == Rule::productions);
        let (bindings, result) = signature.split_at(signature.len() - 1);
        let result = sorts::sort(&self.scope, result[0].clone())?;
        let mut names: Vec<(&str, Term)> = vec![];
        for parameter in bindings.iter().cloned().flat_map(terms::variables) {
            let sort = parameter.written_sort("parameter", &self.scope)?;
            names.push((parameter.name, pool.variable(parameter.name, sort)));
        }
        let (arity, rules) = (names.len(), rules.iter().map(parts).collect_vec());
        for rule in &rules {
            let sort = sorts::sort(&self.scope, rule[2].clone())?;
            names.push((name(&rule[1]), pool.variable(name(&rule[1]), sort)));
        }
        let variables = terms_of(&names);
        let (parameters, nonterminals) = variables.split_at(arity);
        if nonterminals.first().is_some_and(|&start| pool.sort(start) != result) {
            let message = "the first rule must have the function's sort";
            return Err(Diagnostic::new(span(&rules[0][1]), message).hint("it is the start"));
        }
        let mut grammar = vec![];
        self.scope.nonterminals = nonterminals.to_vec();
        for (rule, sort) in rules.iter().zip(pool.sorts_of(nonterminals)) {
            let written = rule[3..].iter().filter(|part| part.as_rule() != Rule::bar);
            let productions =
                written.map(|one| self.production(one, sort, &names)).try_collect()?;
            grammar.push(Nonterminal { sort, productions });
        }
        self.scope.nonterminals.clear();
        let symbol =
            self.scope.declare(name(title), span(title), pool.sorts_of(parameters), result)?;
        self.problem.targets.push(Target { symbol, parameters: parameters.to_vec(), grammar });
        Ok(())
    }

    /// Reads one alternative of a rule, in which `names` are the parameters and the nonterminals.
    fn production(
        &mut self,
        written: &Pair,
        sort: Sort,
        names: &[(&str, Term)],
    ) -> Read<Production> {
        if written.as_rule() == Rule::any_word {
            return Ok(Production::Constant);
        }
        let term = self.scope.with_locals(names, |scope| terms::term(scope, written.clone()))?;
        let (meaning, holes) =
            (self.scope.expect(term, sort)?, std::mem::take(&mut self.scope.holes));
        Ok(Production::Pattern(Pattern { meaning, holes, arguments: vec![], text: None }))
    }
}
