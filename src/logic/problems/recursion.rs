//! Recursive definitions: their equations, and the calls that their values depend on.
//!
//! ```text
//! body    ite(n <= 0, 1, n * f(n - 1))
//! call    f(n - 1), with the guard not n <= 0
//! ```

use super::assertion::Role;
use super::problem::Problem;
use crate::logic::terms::{Op, Pool, Set, Symbol, Term};

/// An application, and a condition outside of which its value does not matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub guard: Term,
    pub term: Term,
}

/// The most paths to calls that are followed. Shared subterms can make them exponentially many.
const MOST_PATHS: usize = 10_000;

impl Pool {
    /// The symbol, the parameters and the body of `forall x. f(x) = body`.
    pub fn as_equation(&self, formula: Term) -> Option<(Symbol, &[Term], Term)> {
        let (variables, equation) = self.binder(formula);
        let (Op::Eq, &[call, body]) = self.view(equation) else { return None };
        (self.args(call) == variables).then_some((self.head(call)?, variables, body))
    }

    /// The applications of `symbols` in `term`, if they are not too many.
    ///
    /// A guard relies only on calls that are listed under a weaker guard. So a value is fixed by
    /// the calls whose guards hold. A variable that `term` binds is a new one in them.
    pub fn calls(&self, term: Term, symbols: &Set<Symbol>) -> Option<Vec<Call>> {
        let is_call = |term: Term| self.head(term).is_some_and(|head| symbols.contains(&head));
        let note = |term: Term, has_calls: &mut Set<Term>| {
            for part in self.subterms([term]) {
                if is_call(part) || self.args(part).iter().any(|arg| has_calls.contains(arg)) {
                    has_calls.insert(part);
                }
            }
        };
        let (mut has_calls, mut paths) = (Set::default(), Set::from_iter([(Term::TRUE, term)]));
        note(term, &mut has_calls);
        let (mut next, mut calls) = (0, vec![]);
        while let Some(&(guard, term)) = paths.get_index(next) {
            next += 1;
            if next > MOST_PATHS {
                return None;
            }
            if is_call(term) {
                calls.push(Call { guard, term });
            }
            let parts = self.guarded_parts(term);
            if self.op(term).is_binder() {
                note(parts[0].1, &mut has_calls);
            }
            let parts = parts.into_iter().filter(|(_, part)| has_calls.contains(part));
            paths.extend(parts.map(|(condition, part)| (self.and([guard, condition]), part)));
        }
        Some(calls)
    }

    /// The arguments of `term`, each with the condition under which those before it leave its
    /// value open.
    fn guarded_parts(&self, term: Term) -> Vec<(Term, Term)> {
        match self.view(term) {
            (Op::Ite, &[condition, then, otherwise]) => {
                vec![(Term::TRUE, condition), (condition, then), (self.not(condition), otherwise)]
            }
            (Op::Implies, &[premise, conclusion]) => {
                vec![(Term::TRUE, premise), (premise, conclusion)]
            }
            (op @ (Op::And | Op::Or), args) => {
                let mut undecided = Term::TRUE;
                let guarded = |&arg: &Term| {
                    let further = self.and([undecided, self.signed(arg, op == Op::And)]);
                    (std::mem::replace(&mut undecided, further), arg)
                };
                args.iter().map(guarded).collect()
            }
            (op, [variables @ .., _]) if op.is_binder() => {
                let copies = Vec::from_iter(variables.iter().map(|&x| self.rename(x)));
                vec![(Term::TRUE, self.instantiate(term, &copies))]
            }
            (_, args) => args.iter().map(|&arg| (Term::TRUE, arg)).collect(),
        }
    }
}

impl Problem {
    /// The functions that the input defines by recursion, each with its lambda.
    pub fn recursive_functions(&self) -> impl Iterator<Item = (Symbol, Term)> {
        let equations =
            self.assertions.iter().filter(|fact| matches!(fact.role, Role::Recursion(_)));
        equations.filter_map(|fact| {
            let (symbol, parameters, body) = self.pool.as_equation(fact.formula)?;
            Some((symbol, self.pool.lambda(parameters, body)))
        })
    }
}
