//! Has a solver refute flat facts, and reads from its proof the instances that it used.
//!
//! Z3 writes an instance as `((_ quant-inst t ...) (or (not Q) ...))`, and cvc5 as an Alethe step by
//! the rule `forall_inst`. Both have rewritten the quantifier `Q` by then, and may have dropped some
//! of its variables, but they keep the names of the others. Each variable has a name of its own, so
//! those names tell which fact is meant. Nothing that is read here is believed.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::finder::{Finder, Reply, Wanted};
use crate::backend::solver::Decoder;
use crate::backend::{Context, Run};
use crate::logic::{Domains, Map, Op, Pool, SortKind, Term, recurse};
use crate::text::read::Binding;
use crate::text::read::sexpr::{self, Kind, SExpr};
use crate::text::write::Entity;
use crate::text::write::smtlib::Writer;

/// What a solver's proof has used.
#[derive(Default)]
pub struct Transcript {
    /// For each instance, the terms for those of its variables that the proof tells.
    pub bindings: Vec<Map<Term, Term>>,
    /// The constants that stand for an index at which two arrays differ, each with those arrays.
    pub differences: Map<Term, [Term; 2]>,
    /// The atoms that Spacer has derived, each after those that it needs.
    pub atoms: Vec<Term>,
}

/// The transcript of a refutation of `formulas`, if `finder` has one. No two of their quantifiers
/// may bind the same variable.
pub fn refute(
    pool: &Arc<Pool>,
    formulas: &[Term],
    finder: Finder,
    context: &Context,
) -> Run<Option<Transcript>> {
    let reply = finder.ask(pool, formulas, Wanted::Proof, context)?;
    let Some(Reply { text, mut writer }) = reply else { return Ok(None) };
    let Ok(steps) = sexpr::parse(&text).try_collect::<_, Vec<_>, _>() else { return Ok(None) };

    let parts = pool.subterms(formulas.iter().copied());
    let variables = parts.into_iter().filter(|&part| pool.is_variable(part));
    let variables =
        variables.map(|x| (writer.names.get(Entity::Variable(x)).to_owned(), x)).collect();
    let decoder = Decoder::new(pool, finder.solver(), Domains::default());
    let (definitions, transcript) = Default::default();
    let mut reader = ProofReader { pool, writer, decoder, variables, definitions, transcript };
    let mut inferences = vec![];
    steps.iter().for_each(|step| reader.scan(step, &mut inferences));
    for inference in inferences {
        context.budget.check()?;
        reader.read(inference);
    }
    Ok(Some(reader.transcript))
}

/// A step of a solver's proof that matters here.
enum Inference<'e, 't> {
    /// The terms, and the clause `not Q or ...` that says that `Q` holds at them.
    Instance(&'e [SExpr<'t>], &'e SExpr<'t>),
    Atom(&'e SExpr<'t>),
}

struct ProofReader<'p, 'e, 't> {
    pool: &'p Pool,
    writer: Writer<'p>,
    decoder: Decoder<'p>,
    variables: FxHashMap<String, Term>,
    /// What each name of a `let` or a `:named` stands for. Both solvers keep those unique.
    definitions: FxHashMap<&'t str, &'e SExpr<'t>>,
    transcript: Transcript,
}

impl<'e, 't> ProofReader<'_, 'e, 't> {
    /// Collects the definitions and the inferences in `proof`, the inner ones first.
    fn scan(&mut self, proof: &'e SExpr<'t>, found: &mut Vec<Inference<'e, 't>>) {
        let Kind::List(items) = &proof.kind else { return };
        recurse(|| items.iter().for_each(|item| self.scan(item, found)));
        let rule = items.first().and_then(SExpr::form).filter(|form| form.0 == "_");
        match (proof.form(), rule.and_then(|form| Some((form.1.first()?.word()?, &form.1[1..])))) {
            (Some(("let", [bindings, _])), _) => {
                let bindings = bindings.list().into_iter().flatten().filter_map(SExpr::form);
                self.definitions
                    .extend(bindings.filter_map(|(name, rest)| Some((name, rest.first()?))));
            }
            (Some(("!", [term, key, name])), _) if matches!(key.kind, Kind::Keyword(":named")) => {
                self.definitions.extend(name.word().map(|name| (name, term)));
            }
            (Some(("step", [_, clause, _, rule, _, terms])), _)
                if rule.word() == Some("forall_inst") =>
            {
                let clause = clause.form().and_then(|(_, literals)| literals.first());
                found.extend(
                    terms
                        .list()
                        .ok()
                        .zip(clause)
                        .map(|(terms, clause)| Inference::Instance(terms, clause)),
                );
            }
            (_, Some(("quant-inst", terms))) => {
                found.extend(items.last().map(|clause| Inference::Instance(terms, clause)));
            }
            (_, Some(("hyper-res", _))) => found.extend(items.last().map(Inference::Atom)),
            _ => {}
        }
    }

    /// `expression` without the names and the annotations at its root.
    fn resolve(&self, mut expression: &'e SExpr<'t>) -> &'e SExpr<'t> {
        // A proof that defines a name by itself must not keep us here.
        for _ in 0..=2 * self.definitions.len() {
            expression = match (
                expression.word().and_then(|name| self.definitions.get(name)),
                expression.form(),
            ) {
                (Some(definition), _) => definition,
                (_, Some(("!", [term, ..]) | ("let", [_, term]))) => term,
                _ => break,
            };
        }
        expression
    }

    /// The arguments of `expression`, if it is an application of `head`.
    fn arguments(&self, head: &str, expression: &'e SExpr<'t>) -> Option<&'e [SExpr<'t>]> {
        self.resolve(expression).form().filter(|form| form.0 == head).map(|form| form.1)
    }

    fn read(&mut self, inference: Inference<'e, 't>) -> Option<()> {
        match inference {
            Inference::Atom(atom) => {
                let atom = self.term(atom)?;
                self.transcript.atoms.push(atom);
            }
            Inference::Instance(terms, clause) => {
                let denial = self.arguments("or", clause).and_then(<[_]>::first).unwrap_or(clause);
                let quantifier = self.arguments("not", denial)?.first()?;
                let variables = self.arguments("forall", quantifier)?.first()?.list().ok()?;
                let bind = |(variable, term): (&SExpr, &'e SExpr<'t>)| {
                    let variable = *self.variables.get(variable.form()?.0)?;
                    let term = self.pool.coerce(self.term(term)?, self.pool.sort(variable));
                    (self.pool.sort(term) == self.pool.sort(variable)).then_some((variable, term))
                };
                let binding = variables.iter().zip(terms).filter_map(bind).collect();
                self.transcript.bindings.push(binding);
            }
        }
        Some(())
    }

    /// The ground term that `expression` spells, if it has only symbols that we know.
    fn term(&mut self, expression: &'e SExpr<'t>) -> Option<Term> {
        let text = self.spell(expression)?;
        let written = sexpr::parse(&text).next()?.ok()?;
        self.decoder.term(&mut self.writer, &written)
    }

    /// `expression` as text for the reader, which is taught each name in it.
    fn spell(&mut self, expression: &'e SExpr<'t>) -> Option<String> {
        if let Some(arrays) = self.compared_arrays(expression) {
            let name = format!("difference!{}", expression.span.start);
            let index = self.difference(arrays)?;
            self.decoder.reader.scope.globals.insert(name.clone(), Binding::Value(index));
            return Some(name);
        }
        match (&expression.kind, expression.form()) {
            (_, Some(("!", [term, ..]))) => recurse(|| self.spell(term)),
            (Kind::List(items), _) => {
                let items: Option<Vec<_>> =
                    recurse(|| items.iter().map(|item| self.spell(item)).collect());
                Some(format!("({})", items?.join(" ")))
            }
            (Kind::Word(name), _) if !self.decoder.reader.scope.globals.contains_key(*name) => {
                // It is taken out meanwhile, so that a circular definition fails.
                if let Some(definition) = self.definitions.remove(name) {
                    let term = recurse(|| self.term(definition));
                    self.definitions.insert(name, definition);
                    self.decoder
                        .reader
                        .scope
                        .globals
                        .insert(name.to_string(), Binding::Value(term?));
                }
                Some(name.to_string())
            }
            _ => Some(expression.to_string()),
        }
    }

    /// The arrays `a` and `b`, if `expression` is the solver's term for an index at which they differ:
    /// `((_ array-ext 0) a b)` for Z3, and `(choice (i) (or (= a b) ...))` for cvc5.
    fn compared_arrays(&self, expression: &'e SExpr<'t>) -> Option<&'e [SExpr<'t>]> {
        let (head, rest) = expression.list().ok()?.split_first()?;
        match (head.word(), head.form()) {
            (Some("choice"), _) => {
                self.arguments("=", self.arguments("or", rest.get(1)?)?.first()?)
            }
            (_, Some(("_", [name, _]))) if name.word() == Some("array-ext") => Some(rest),
            _ => None,
        }
    }

    fn difference(&mut self, arrays: &'e [SExpr<'t>]) -> Option<Term> {
        let (pool, [left, right]) = (self.pool, arrays) else { return None };
        let arrays = [self.term(left)?, self.term(right)?];
        let SortKind::Array(index, _) = *pool.kind(pool.sort(arrays[0])) else { return None };
        pool.try_make(Op::Eq, &arrays).ok()?;
        let differences = &mut self.transcript.differences;
        let known = differences.iter().find(|known| *known.1 == arrays).map(|known| *known.0);
        let constant = known.unwrap_or_else(|| pool.fresh_constant("index", index));
        differences.insert(constant, arrays);
        Some(constant)
    }
}
