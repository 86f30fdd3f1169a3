//! Recursive definitions and recurrences, unfolded on demand.
//!
//! A solver gets the other facts, and what the definitions say of the calls met so far. It is first
//! asked for a model that reaches no call beyond those. With the definitions, that is a total
//! model. If there is none, the calls in the unsatisfiable core are unfolded next.
//!
//! Take `f(n) = (if n <= 0 then 0 else f(n - 1) + 2)` and the fact `f(k) = 2`. The fact reaches
//! `f(k)`, which is unfolded first. A model that does not reach `f(k - 1)` has `k <= 0`, and there
//! is none, so that call is unfolded too. Then `k = 1` is a model that does not reach `f(k - 2)`.

use itertools::Itertools;

use super::shared::{Fact, Recurrences, cut};
use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::kernel::{Evidence, Rejection, Report, Warrant, check_model};
use crate::logic::{Call, Map, Problem, Set, Sort, Term};
use crate::text::write::counted;

/// After each so many rounds, the facts are also checked without assumptions. A core need not be
/// minimal, so it can name calls even when the facts contradict each other alone.
const UNFOLDINGS_PER_REFUTATION: usize = 2;

pub fn check(problem: &Problem, context: &Context) -> Run<Report> {
    if problem.is_second_order() {
        return Ok(Report::nothing("the problem quantifies over functions or relations"));
    }
    let recurrences = Recurrences::of(problem, context)?;
    if recurrences.symbols().is_empty() {
        return Ok(Report::new(Evidence::Irrelevant, "no axiom defines a function"));
    }
    let mut unfolder = Unfolder {
        problem,
        session: SolverSession::new(&problem.pool, context).with_cores(),
        facts: vec![],
        frontier: Map::default(),
        unfolded: Set::default(),
        reached: Map::default(),
        recurrences: &recurrences,
    };
    for fact in &recurrences.facts {
        unfolder.add(fact.clone());
        unfolder.reach(Term::TRUE, recurrences.calls_in(fact.formula));
    }
    unfolder.run(context)
}

/// The facts and the calls that have been unfolded so far, in a live solver.
struct Unfolder<'a, 'p> {
    problem: &'p Problem,
    recurrences: &'a Recurrences<'p>,
    session: SolverSession<'p>,
    facts: Vec<Fact>,
    /// For each call, a constant that is true if the value of the facts depends on it.
    reached: Map<Term, Term>,
    /// The calls that are not unfolded yet, by the literal that says that they are not reached.
    frontier: Map<Term, Term>,
    unfolded: Set<Term>,
}

impl Unfolder<'_, '_> {
    fn run(&mut self, context: &Context) -> Run<Report> {
        for round in 1.. {
            context.budget.admit(self.facts.len())?;
            context.monitor.report(format!("recursion: round {round}"));
            let blocked = self.frontier.keys().copied().collect_vec();
            let core = match self.session.check_assuming(&blocked)? {
                Outcome::Sat => return self.model(context),
                Outcome::Unknown => break,
                Outcome::Unsat => self.session.core()?,
            };
            if core.is_empty()
                || round % UNFOLDINGS_PER_REFUTATION == 0 && self.session.check()? == Outcome::Unsat
            {
                return Ok(self.refutation(context));
            }
            // The oldest call is unfolded too, or an endless branch could starve the others.
            for literal in core.iter().chain(blocked.first()) {
                if let Some(call) = self.frontier.shift_remove(literal) {
                    self.unfold(call);
                }
            }
        }
        Ok(Report::nothing("the solver could not decide the unfolded problem"))
    }

    fn add(&mut self, fact: Fact) {
        self.session.assert(fact.formula);
        self.facts.push(fact);
    }

    /// Says that each of `calls` is reached if its guard and the formula `is_reached` hold.
    fn reach(&mut self, is_reached: Term, calls: Vec<Call>) {
        let pool = &self.problem.pool;
        for Call { guard, term } in calls {
            let fresh = || pool.fresh_constant("reached", Sort::BOOL);
            let flag = *self.reached.entry(term).or_insert_with(fresh);
            self.session.assert(pool.implies(pool.and([is_reached, guard]), flag));
            if !self.unfolded.contains(&term) {
                self.frontier.insert(pool.not(flag), term);
            }
        }
    }

    fn unfold(&mut self, call: Term) {
        self.unfolded.insert(call);
        let (facts, calls) = self.recurrences.unfold(call);
        facts.into_iter().for_each(|fact| self.add(fact));
        self.reach(self.reached[&call], calls);
    }

    fn model(&mut self, context: &Context) -> Run<Report> {
        let Some(mut model) = self.session.total_model(self.problem)? else {
            return Ok(Report::nothing("the solver's model could not be read"));
        };
        self.recurrences.install(&mut model);
        model.witnesses = self.recurrences.witnesses.clone();
        let unfoldings = counted(self.unfolded.len(), "unfolding");
        let reason = format!("the definitions are a model after {unfoldings}");
        Ok(match check_model(self.problem, &model, context)? {
            Ok(model) => Report::model(model, Warrant::Guess, reason),
            Err(Rejection::Fails(why) | Rejection::Undecided(why)) => {
                Report::nothing(format!("the definitions gave no model: {why}"))
            }
        })
    }

    fn refutation(&self, context: &Context) -> Report {
        let formulas = self.facts.iter().map(|fact| fact.formula).collect_vec();
        let used = cut(self.problem, &formulas, context).into_iter();
        let premises = used.map(|index| self.facts[index].derivation.clone()).collect_vec();
        let proof = self.recurrences.introductions.prove(self.problem, &premises, &Map::default());
        let reason = format!("a solver refuted {}", counted(self.unfolded.len(), "unfolding"));
        Report::new(Evidence::Proof(proof), reason)
    }
}
