//! Horn clauses: each says that a predicate holds if some others and a constraint do.

use super::collections::Set;
use super::pool::Pool;
use super::problem::Problem;
use super::sort::Sort;
use super::term::{Op, Symbol, Term};

/// For all values of the `locals`, the `body` and the `constraints` imply the `head`.
#[derive(Clone, Debug, Default)]
pub struct HornClause {
    /// Constants that stand for the variables.
    pub locals: Vec<Symbol>,
    /// Applications of predicates.
    pub body: Vec<Term>,
    /// Formulas without a predicate.
    pub constraints: Vec<Term>,
    /// `None` stands for `false`.
    pub head: Option<Term>,
}

impl HornClause {
    /// The clauses of a problem whose only symbols are predicates over built-in sorts.
    pub fn all_of(problem: &Problem) -> Option<Vec<HornClause>> {
        let (pool, predicates) = (&problem.pool, problem.pool.symbols_in(problem.formulas()));
        if !problem.sorts.is_empty()
            || predicates.iter().any(|&p| pool.symbol(p).result != Sort::BOOL)
        {
            return None;
        }
        let sentences = problem.formulas().flat_map(|formula| pool.conjuncts(formula));
        sentences.map(|sentence| HornClause::of(pool, sentence, &predicates)).collect()
    }

    /// The clause that `sentence` is, however its implications and quantifiers are nested.
    pub fn of(pool: &Pool, sentence: Term, predicates: &Set<Symbol>) -> Option<HornClause> {
        let is_call =
            |term: Term| pool.head(term).is_some_and(|symbol| predicates.contains(&symbol));
        let is_plain = |term: Term| !pool.contains(term, is_call);
        // What must be true and what false, for the sentence to fail.
        let (mut clause, mut pending) = (HornClause::default(), vec![(sentence, false)]);
        let mut seen = Set::default();
        while let Some((part, is_true)) = pending.pop() {
            match (pool.view(part), is_true) {
                _ if !seen.insert((part, is_true)) => {}
                ((Op::Not, &[inner]), _) => pending.push((inner, !is_true)),
                ((Op::And, parts), true) | ((Op::Or, parts), false) => {
                    pending.extend(parts.iter().rev().map(|&part| (part, is_true)))
                }
                ((Op::Implies, &[premise, conclusion]), false) => {
                    pending.extend([(conclusion, false), (premise, true)])
                }
                ((Op::Exists, [variables @ .., _]), true)
                | ((Op::Forall, [variables @ .., _]), false) => {
                    let local =
                        |&x: &Term| pool.fresh_constant(pool.variable_name(x), pool.sort(x));
                    let locals: Vec<Term> = variables.iter().map(local).collect();
                    clause.locals.extend(locals.iter().filter_map(|&local| pool.head(local)));
                    pending.push((pool.instantiate(part, &locals), is_true));
                }
                _ if is_plain(part) => clause.constraints.push(pool.signed(part, is_true)),
                ((_, args), _) if !is_call(part) || !args.iter().all(|&arg| is_plain(arg)) => {
                    return None;
                }
                (_, true) => clause.body.push(part),
                (_, false) if clause.head.is_none() => clause.head = Some(part),
                _ => return None,
            }
        }
        clause.constraints.retain(|&constraint| constraint != Term::TRUE);
        Some(clause)
    }
}
