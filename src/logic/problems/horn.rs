//! Horn clauses: each says that a predicate holds if some others and a constraint do.
//!
//! The clauses of a sentence are found by listing the ways in which it can be false.
//!
//! ```text
//! sentence   forall x. p(x) and (x < 0 or q(x)) -> r(x + 1)
//! clause 1   body p(x),         constraint x < 0,   head r(x + 1)
//! clause 2   body p(x), q(x),                       head r(x + 1)
//! ```

use super::problem::Problem;
use crate::logic::terms::{Op, Pool, Set, Sort, Symbol, Term};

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
        let clauses =
            problem.formulas().map(|sentence| HornClause::of(pool, sentence, &predicates));
        Some(clauses.collect::<Option<Vec<_>>>()?.concat())
    }

    /// The clauses that `sentence` amounts to, however its connectives and quantifiers are nested.
    pub fn of(pool: &Pool, sentence: Term, predicates: &Set<Symbol>) -> Option<Vec<HornClause>> {
        let parts = pool.conjuncts(sentence).into_iter().rev();
        let mut open: Vec<Draft> =
            parts.map(|part| Draft { pending: vec![(part, false)], ..Draft::default() }).collect();
        let (most, mut clauses) = (open.len() + MOST_CASES, vec![]);
        while let Some(mut draft) = open.pop() {
            match draft.pending.pop() {
                None => clauses.push(draft.clause),
                Some(demand) => open.extend(draft.meet(pool, demand, predicates)?),
            }
            if open.len() + clauses.len() > most {
                return None;
            }
        }
        Some(clauses)
    }

    /// The clause as a sentence that says nothing where it would depend on an unspecified value.
    /// The clause implies it, whatever those values are.
    pub fn where_specified(&self, pool: &Pool) -> Term {
        let constraint = pool.and(self.constraints.iter().copied());
        let parts = self.body.iter().chain(&self.head).chain([&constraint]);
        let guards = parts.map(|&part| pool.is_specified(part));
        let premise = pool.and(self.body.iter().copied().chain([constraint]).chain(guards));
        let rule = pool.implies(premise, self.head.unwrap_or(Term::FALSE));
        pool.generalise(rule, |symbol| self.locals.contains(symbol))
    }
}

/// The most clauses into which the disjunctions of one sentence are split. Their number can grow
/// exponentially.
const MOST_CASES: usize = 256;

/// A formula, and the value that it must have for a sentence to fail.
type Demand = (Term, bool);

/// One way in which a sentence can fail, as far as it has been followed. The `pending` demands have
/// yet to become parts of the clause.
#[derive(Clone, Default)]
struct Draft {
    clause: HornClause,
    pending: Vec<Demand>,
    met: Set<Demand>,
}

impl Draft {
    /// Takes one demand apart, and returns a draft for each of its cases. It fails if the sentence
    /// is no set of Horn clauses.
    fn meet(
        mut self,
        pool: &Pool,
        (part, is_true): Demand,
        predicates: &Set<Symbol>,
    ) -> Option<Vec<Draft>> {
        let is_call =
            |term: Term| pool.head(term).is_some_and(|symbol| predicates.contains(&symbol));
        let is_plain = |term: Term| !pool.contains(term, is_call);
        match (pool.view(part), is_true) {
            _ if !self.met.insert((part, is_true)) || part == Term::from(is_true) => {}
            ((Op::Not, &[inner]), _) => self.pending.push((inner, !is_true)),
            ((Op::And, parts), true) | ((Op::Or, parts), false) => {
                self.pending.extend(parts.iter().rev().map(|&part| (part, is_true)))
            }
            ((Op::Implies, &[premise, conclusion]), false) => {
                self.pending.extend([(conclusion, false), (premise, true)])
            }
            ((Op::Exists, [variables @ .., _]), true)
            | ((Op::Forall, [variables @ .., _]), false) => {
                let local = |&x: &Term| pool.fresh_constant(pool.variable_name(x), pool.sort(x));
                let locals: Vec<Term> = variables.iter().map(local).collect();
                self.clause.locals.extend(locals.iter().filter_map(|&local| pool.head(local)));
                self.pending.push((pool.instantiate(part, &locals), is_true));
            }
            _ if is_plain(part) => self.clause.constraints.push(pool.signed(part, is_true)),
            ((Op::And | Op::Or, cases), _) => {
                let case = |&case: &Term| {
                    let mut draft = self.clone();
                    draft.pending.push((case, is_true));
                    draft
                };
                return (cases.len() <= MOST_CASES).then(|| cases.iter().rev().map(case).collect());
            }
            ((_, args), _) if !is_call(part) || !args.iter().all(|&arg| is_plain(arg)) => {
                return None;
            }
            (_, true) => self.clause.body.push(part),
            (_, false) if self.clause.head.is_none() => self.clause.head = Some(part),
            _ => return None,
        }
        Some(vec![self])
    }
}
