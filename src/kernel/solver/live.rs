//! One solver for a series of problems that share most of their assertions.
//!
//! The caller does not say what has changed. Each problem is compared with what the solver holds,
//! and everything from the first difference on is popped. If the solver holds `a b c` and the next
//! problem is `a b d`, it pops to the last level that starts at `c` or before, and asserts the
//! rest. So an assertion that was taken back cannot bear on an answer, whatever mistakes the caller
//! makes.

use std::sync::Arc;
use std::time::Duration;

use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::kernel::answer::{Answer, Grounds, Replay};
use crate::kernel::fingerprint::Fingerprint;
use crate::logic::{
    Assertion, Features, Map, Op, Pool, Problem, Proof, Role, Set, Sort, SortKind, Term,
};

/// A problem, with hints that let a solver keep its work for the next one.
#[derive(Clone, Copy)]
pub struct DirectQuery<'a> {
    pub problem: &'a Problem,
    /// Formulas that hold for this question only.
    pub assumptions: &'a [Term],
    /// The indices, in rising order, of the assertions at which a level is to start, since the next
    /// problem may differ from there on.
    pub boundaries: &'a [usize],
    /// The indices, in rising order, of the assertions that a core may leave out.
    pub tracked: &'a [usize],
}

impl<'a> DirectQuery<'a> {
    pub fn of(problem: &'a Problem) -> DirectQuery<'a> {
        DirectQuery { problem, assumptions: &[], boundaries: &[], tracked: &[] }
    }

    /// The problem with the assumptions as its last assertions.
    pub fn whole(&self) -> Problem {
        let mut problem = self.problem.clone();
        self.assumptions.iter().for_each(|&one| problem.assert(one, "an assumption", Role::Goal));
        problem
    }

    /// A refutation of the assertions as they stand is a proof of one step, on the word of the
    /// solver that answered `session` last.
    pub(super) fn refuted(&self, session: &SolverSession) -> Answer {
        let count = self.problem.assertions.len() + self.assumptions.len();
        let proof = Proof::in_one_step(&self.problem.pool, 0..count);
        let reason = format!("the assertions are refuted as they stand, {}", session.on_its_word());
        self.answer(Grounds::Proof(proof, Replay::None), reason)
    }

    pub(super) fn answer(&self, grounds: Grounds, reason: impl Into<String>) -> Answer {
        Answer::new(Fingerprint::of(self.problem, self.assumptions), grounds, reason)
    }
}

/// An assertion as the solver is to hold it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum StackEntry {
    Plain(Term),
    /// It holds only if its selector, a new Boolean constant, is assumed.
    Tracked(Term),
    /// It is the equation of a recursive function.
    Equation(Term),
}

/// What the formulas in a solver use.
#[derive(Clone, Copy, Default)]
pub(super) struct Content {
    pub features: Features,
    /// Whether they have closures, named elements or quantified functions, which no solver reads.
    pub needs_engine: bool,
}

/// The lengths of all lists at a `push`, to which a `pop` returns.
#[derive(Clone, Copy, Default)]
struct StackLevel {
    position: usize,
    held: usize,
    seen: usize,
    selectors: usize,
    content: Content,
}

/// A solver that holds exactly the assertions of the last query.
pub(super) struct AssertionStack<'p> {
    pub session: SolverSession<'p>,
    pub content: Content,
    held: Vec<StackEntry>,
    levels: Vec<StackLevel>,
    /// The terms that `content` accounts for.
    seen: Set<Term>,
    /// For a tracked assertion or an assumption, the constant that switches it on.
    selectors: Map<Term, Term>,
}

impl<'p> AssertionStack<'p> {
    pub fn new(session: SolverSession<'p>) -> Self {
        let (content, held, levels, seen, selectors) = Default::default();
        AssertionStack { session, content, held, levels, seen, selectors }
    }

    /// Brings the solver up to date, and returns the literals to assume: one for each tracked
    /// assertion, and then one for each assumption. It returns `None` if the problem has another
    /// pool.
    pub fn synchronise(&mut self, query: DirectQuery) -> Option<Vec<Term>> {
        let DirectQuery { problem, assumptions, boundaries, tracked } = query;
        if !Arc::ptr_eq(&problem.pool, self.session.pool()) {
            return None;
        }
        let wanted = |index: usize| match problem.assertions[index].role {
            _ if tracked.binary_search(&index).is_ok() => {
                StackEntry::Tracked(problem.annotated(index))
            }
            Role::Recursion(_) => StackEntry::Equation(problem.annotated(index)),
            _ => StackEntry::Plain(problem.annotated(index)),
        };
        let count = problem.assertions.len();
        // This runs over all assertions at each check, and most scripts have only plain ones.
        let is_bare = tracked.is_empty() && !problem.has_notes();
        let is_same = |held: StackEntry, index: usize, assertion: &Assertion| match held {
            StackEntry::Plain(formula) if is_bare => {
                formula == assertion.formula && !matches!(assertion.role, Role::Recursion(_))
            }
            _ => held == wanted(index),
        };
        let pairs = self.held.iter().zip(&problem.assertions).enumerate();
        let kept = pairs.take_while(|&(index, (&held, one))| is_same(held, index, one)).count();
        while self.held.len() > kept {
            self.pop();
        }
        for index in self.held.len()..count {
            let has_level = self.levels.last().is_some_and(|level| level.held == index);
            if !has_level && boundaries.binary_search(&index).is_ok() {
                self.push();
            }
            self.hold(wanted(index));
        }
        let switched = tracked.iter().map(|&index| problem.annotated(index));
        Some(switched.chain(assumptions.iter().copied()).map(|one| self.selector(one)).collect())
    }

    fn push(&mut self) {
        self.levels.push(StackLevel {
            position: self.session.push(),
            held: self.held.len(),
            seen: self.seen.len(),
            selectors: self.selectors.len(),
            content: self.content,
        });
    }

    fn pop(&mut self) {
        let level = self.levels.pop();
        match level {
            Some(level) => self.session.pop_to(level.position),
            None => self.session.clear(),
        }
        let StackLevel { held, seen, selectors, content, .. } = level.unwrap_or_default();
        self.held.truncate(held);
        self.seen.truncate(seen);
        self.selectors.truncate(selectors);
        self.content = content;
    }

    fn hold(&mut self, held: StackEntry) {
        let (StackEntry::Plain(formula)
        | StackEntry::Tracked(formula)
        | StackEntry::Equation(formula)) = held;
        self.account_for(formula);
        match held {
            StackEntry::Plain(_) => self.session.assert(formula),
            StackEntry::Tracked(_) => drop(self.selector(formula)),
            StackEntry::Equation(_) => self.session.define(formula),
        }
        self.held.push(held);
    }

    /// A literal that implies `formula`, and says nothing else.
    fn selector(&mut self, formula: Term) -> Term {
        self.account_for(formula);
        let (pool, session) = (self.session.pool(), &mut self.session);
        if matches!(pool.view(pool.unsigned(formula).0), (Op::Apply(_), [])) {
            return formula;
        }
        *self.selectors.entry(formula).or_insert_with(|| {
            let selector = pool.fresh_constant("selector", Sort::BOOL);
            session.assert(pool.make(Op::Implies, &[selector, formula]));
            selector
        })
    }

    fn account_for(&mut self, formula: Term) {
        let pool = self.session.pool();
        let new = pool.subterms_where([formula], |term| self.seen.insert(term));
        self.content.features.add(pool, &new);
        self.content.needs_engine |= new.iter().any(|&term| match pool.op(term) {
            Op::Variable(_, sort) => matches!(pool.kind(sort), SortKind::Arrow(..)),
            op => op.needs_scope(),
        });
    }
}

/// A solver for a series of problems that are expected to be unsatisfiable, and that differ in
/// their last assertion.
pub struct Refuter<'p>(AssertionStack<'p>);

/// What came of an attempt at a refutation.
pub enum QuickRefutation {
    Refuted(Answer),
    /// The solver said `sat`. That has not been checked, and is no verdict.
    MayBeSatisfiable,
    Undecided,
}

impl<'p> Refuter<'p> {
    /// A problem that takes longer than `limit` is undecided.
    pub fn new(pool: &'p Arc<Pool>, limit: Duration, context: &Context) -> Self {
        Refuter(AssertionStack::new(SolverSession::new(pool, context).with_time_limit(limit)))
    }

    pub fn refute(&mut self, problem: &Problem) -> Run<QuickRefutation> {
        let Some(last) = problem.assertions.last().filter(|_| problem.bound().is_none()) else {
            return Ok(QuickRefutation::Undecided);
        };
        let boundaries = &[problem.assertions.len() - 1];
        let (query, denial) = (
            DirectQuery { boundaries, ..DirectQuery::of(problem) },
            problem.pool.not(last.formula),
        );
        if self.0.synchronise(query).is_none() || self.0.content.needs_engine {
            return Ok(QuickRefutation::Undecided);
        }
        if problem.formulas().any(|formula| formula == denial) {
            return Ok(QuickRefutation::Refuted(query.refuted(&self.0.session)));
        }
        Ok(match self.0.session.check()? {
            Outcome::Unsat => QuickRefutation::Refuted(query.refuted(&self.0.session)),
            Outcome::Sat => QuickRefutation::MayBeSatisfiable,
            Outcome::Unknown => QuickRefutation::Undecided,
        })
    }
}
