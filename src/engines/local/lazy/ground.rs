//! The solver for the ground part: facts go in, and candidate models come out.
//!
//! Solvers are slow to combine functions with arithmetic, often by a factor of fifty. So functions
//! on numbers are purified. Their congruence clauses are added at once while they are few, and
//! otherwise where a model violates them. Congruence on declared sorts is left to the solver.
//!
//! ```text
//! fact:    f(a) < f(b), which the solver gets as f_a < f_b
//! model:   a = 0, b = 0, f_a = 0, f_b = 1, which gives f two values at 0
//! repair:  a = b -> f_a = f_b
//! ```

use std::sync::Arc;

use itertools::Itertools;

use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::engines::local::candidate::{Candidate, is_observed};
use crate::logic::rewrite::{Purified, Purifier};
use crate::logic::{Map, Op, Pool, Set, Sort, Symbol, Term};

/// After this many rounds of violated congruence, the caller is told, so that it can add instances
/// that imply congruence. A single violation is no sign of trouble.
const REPAIRS_UNTIL_UNSTABLE: usize = 2;
/// A function that has violated congruence in this many rounds is handed back to the solver, since
/// each repair costs a whole check.
const CONGRUENCE_REPAIRS: usize = 24;
/// Up to this many applications, a function gets all its congruence clauses, about a thousand.
const FEW_APPLICATIONS: usize = 48;
/// The most such clauses of all functions together. In a chain of updates, most are redundant.
const MOST_EAGER_CLAUSES: usize = 4000;

/// The applications of one function that have been replaced by constants.
#[derive(Default)]
struct PurifiedFunction {
    definitions: Vec<Purified>,
    /// How many of the definitions have all their congruence clauses, or their equation.
    settled: usize,
    /// In how many rounds the function has violated congruence.
    repairs: usize,
    /// The solver has the equations that define the constants, and so keeps congruence itself.
    is_handed_back: bool,
}

/// The ground facts in a live solver.
pub struct GroundSolver<'p> {
    pool: &'p Pool,
    session: SolverSession<'p>,
    purifier: Purifier<'p>,
    functions: Map<Symbol, PurifiedFunction>,
    known_definitions: usize,
    eager_clauses: usize,
    repairs: usize,
    subterms: Set<Term>,
    /// The terms whose values make up a candidate, and their purified forms.
    observed: Map<Term, Term>,
    /// Literals that ask for a small model.
    soft_constraints: Vec<Term>,
}

/// What the solver makes of the ground facts so far.
pub enum Solution {
    Refuted,
    Undecided,
    /// Candidates keep violating congruence. This is returned at most once.
    CongruenceUnstable,
    Candidate(Box<Candidate>),
}

impl<'p> GroundSolver<'p> {
    pub fn new(pool: &'p Arc<Pool>, context: &Context) -> Self {
        GroundSolver {
            pool,
            session: SolverSession::new(pool, context),
            purifier: Purifier::new(pool),
            functions: Map::default(),
            known_definitions: 0,
            eager_clauses: 0,
            repairs: 0,
            subterms: Set::default(),
            observed: Map::default(),
            soft_constraints: vec![],
        }
    }

    fn purify(&mut self, term: Term) -> Term {
        self.purifier.purify(term, |symbol| is_purified(self.pool, symbol))
    }

    pub fn assert(&mut self, formula: Term) {
        self.observe(formula);
        let formula = self.purify(formula);
        self.session.assert(formula);
    }

    /// Makes the ground subterms of `term` part of every candidate.
    pub fn observe(&mut self, term: Term) {
        let pool = self.pool;
        for part in pool.subterms_where([term], |part| self.subterms.insert(part)) {
            if is_observed(pool, part) {
                let purified = self.purify(part);
                self.session.widen_logic([purified]);
                self.observed.insert(part, purified);
            } else if pool.function_head(part).is_some_and(|symbol| !is_purified(pool, symbol)) {
                self.session.widen_logic([part]);
            } else if pool.op(part) == Op::Comprehension {
                // The solver sees these functions under the lambda, and must know their other points.
                for symbol in pool.symbols_in([part]) {
                    self.functions.entry(symbol).or_default().repairs = CONGRUENCE_REPAIRS;
                }
            }
        }
    }

    /// Prefers candidates that satisfy `formula`, for as long as there are any.
    pub fn add_soft_constraint(&mut self, formula: Term) {
        let literal = self.pool.fresh_constant("soft", Sort::BOOL);
        let formula = self.purify(formula);
        self.session.assert(self.pool.implies(literal, formula));
        self.soft_constraints.push(literal);
    }

    pub fn has_soft_constraints(&self) -> bool {
        !self.soft_constraints.is_empty()
    }

    pub fn drop_soft_constraints(&mut self) {
        self.soft_constraints.clear();
    }

    pub fn solve(&mut self) -> Run<Solution> {
        loop {
            self.settle_congruence();
            if self.has_soft_constraints()
                && self.session.check_assuming(&self.soft_constraints)? != Outcome::Sat
            {
                self.drop_soft_constraints();
            }
            match if self.has_soft_constraints() { Outcome::Sat } else { self.session.check()? } {
                Outcome::Unsat => return Ok(Solution::Refuted),
                Outcome::Unknown => return Ok(Solution::Undecided),
                Outcome::Sat => {}
            }
            let values = self.session.values(&self.observed.values().copied().collect_vec())?;
            let (candidate, clashes) =
                Candidate::new(self.pool, &self.observed.keys().copied().zip(values).collect_vec());
            let mut unsettled =
                self.functions.values_mut().filter(|f| f.settled < f.definitions.len()).peekable();
            if candidate.is_inexact && unsettled.peek().is_some() {
                // Violations cannot be seen without exact values.
                unsettled.for_each(|function| function.repairs = CONGRUENCE_REPAIRS);
            } else if clashes.is_empty() {
                return Ok(Solution::Candidate(Box::new(candidate)));
            } else {
                self.repair(&clashes)?;
                self.repairs += 1;
                if self.repairs == REPAIRS_UNTIL_UNSTABLE {
                    return Ok(Solution::CongruenceUnstable);
                }
            }
        }
    }

    /// Gives the solver the congruence clauses or the equations that are due for new applications.
    fn settle_congruence(&mut self) {
        for definition in self.purifier.definitions().skip(self.known_definitions) {
            self.functions.entry(definition.symbol).or_default().definitions.push(definition);
            self.known_definitions += 1;
        }
        let pairs = |count: usize| count * count.saturating_sub(1) / 2;
        let few = self.functions.values().filter(|one| one.definitions.len() <= FEW_APPLICATIONS);
        let due: usize = few.map(|one| pairs(one.definitions.len()) - pairs(one.settled)).sum();
        let is_eager = self.eager_clauses + due <= MOST_EAGER_CLAUSES;
        self.eager_clauses += if is_eager { due } else { 0 };
        for function in self.functions.values_mut() {
            let PurifiedFunction { definitions, settled, repairs, is_handed_back } = function;
            if *repairs == CONGRUENCE_REPAIRS && !*is_handed_back {
                (*settled, *is_handed_back) = (0, true);
            }
            for new in *settled..definitions.len() {
                let Purified { application, constant, .. } = definitions[new];
                if *is_handed_back {
                    self.session.assert(self.pool.eq(application, constant));
                } else if is_eager && definitions.len() <= FEW_APPLICATIONS {
                    let clause = |&old: &Purified| self.purifier.congruence(old, definitions[new]);
                    self.session.assert_all(definitions[..new].iter().map(clause));
                } else {
                    break;
                }
                *settled = new + 1;
            }
        }
    }

    /// Adds the congruence clauses for pairs of applications that differ in value at one point.
    fn repair(&mut self, clashes: &[(Term, Term)]) -> Run<()> {
        let pool = self.pool;
        for symbol in clashes.iter().filter_map(|&(term, _)| pool.head(term)).unique() {
            match self.functions.get_mut(&symbol).filter(|one| one.repairs < CONGRUENCE_REPAIRS) {
                Some(function) => function.repairs += 1,
                None => return Err(self.session.distrust("its model gives one term two values")),
            }
        }
        for &(first, second) in clashes {
            let same_point = pool.all_equal(pool.args(first), pool.args(second));
            let clause = self.purify(pool.implies(same_point, pool.eq(first, second)));
            self.session.assert(clause);
        }
        Ok(())
    }
}

fn is_purified(pool: &Pool, symbol: Symbol) -> bool {
    let info = pool.symbol(symbol);
    let mut sorts = info.parameters.iter().copied().chain([info.result]);
    let is_plain = |sort: Sort| {
        sort.is_bool_or_numeric() || pool.is_declared(sort) || pool.is_enumeration(sort)
    };
    sorts.clone().all(is_plain) && sorts.any(Sort::is_numeric)
}
