//! One induction on one claim: a solver refutes its least counterexample.
//!
//! For `append(x, nil) = x`, the solver gets a constant `x` at which the claim fails, though it
//! holds at the tail of `x` if there is one. It also gets the definition of `append`, unfolded at
//! the calls in these formulas. Its `unsat` is the induction step, the base case included.

use std::collections::VecDeque;

use itertools::Itertools;

use super::claim::{Descent, InductiveClaim};
use crate::backend::catalogue::Solver;
use crate::backend::{Context, Outcome, Run, Selectors, Slice, SolverSession};
use crate::engines::shared::{Derivation, Fact, Recurrences};
use crate::logic::{Problem, Set, Term};

/// How deep the calls in a step are unfolded. A step mostly needs one level, and seldom more than two.
const UNFOLDING_DEPTH: usize = 3;
/// How many calls are unfolded at most, which keeps the query small where the recursion branches.
const MOST_UNFOLDED: usize = 60;

/// The options of Z3 for a quick attempt. Without them, a step that fails would match its lemmas
/// against each other until its time is up.
const QUICK: [(&str, &str); 4] = [
    ("rlimit", "100000"),
    ("smt.mbqi", "false"),
    ("smt.qi.eager_threshold", "3"),
    ("smt.qi.lazy_threshold", "3"),
];

/// How hard a solver tries a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepEffort {
    /// Lemmas are instantiated by patterns only, which fails as quickly as it succeeds.
    Quick,
    /// The solver has all its methods, and the definitions as axioms.
    Thorough,
}

/// Proves claims from the axioms of a problem, and from the lemmas that it has proved.
pub struct InductionProver<'a, 'p> {
    problem: &'p Problem,
    recurrences: &'a Recurrences<'p>,
    context: &'a Context,
    quick: SolverSession<'p>,
    thorough: SolverSession<'p>,
    pub lemmas: Vec<Fact>,
    /// The conjectures that have failed. They are tried again once there is a new lemma.
    failed: Vec<InductiveClaim>,
    /// How many lemmas there were when the first of them failed.
    lemmas_at_failure: usize,
}

impl<'a, 'p> InductionProver<'a, 'p> {
    pub fn new(
        problem: &'p Problem,
        recurrences: &'a Recurrences<'p>,
        context: &'a Context,
    ) -> Self {
        let session = |options: &[(&str, &str)]| {
            let mut session = SolverSession::new(&problem.pool, context).with_cores();
            session.guide(None, &options.iter().copied().collect());
            session
        };
        let (quick, thorough) = (session(&QUICK), session(&[]));
        let (lemmas, failed, lemmas_at_failure) = Default::default();
        InductionProver {
            problem,
            recurrences,
            context,
            quick,
            thorough,
            lemmas,
            failed,
            lemmas_at_failure,
        }
    }

    /// Proves the next of `laws` that needs an induction, and tells whether there was one.
    pub fn learn_one(&mut self, laws: &mut VecDeque<InductiveClaim>) -> Run<bool> {
        loop {
            if laws.is_empty() && self.lemmas.len() > self.lemmas_at_failure {
                laws.extend(self.failed.drain(..));
            }
            let Some(law) = laws.pop_front() else { return Ok(false) };
            if self.step(law.body, &[], StepEffort::Quick)?.is_some() {
                continue;
            }
            if let Some(lemma) = self.by_induction(&law, StepEffort::Quick)? {
                self.lemmas.push(lemma);
                return Ok(true);
            }
            if self.failed.is_empty() {
                self.lemmas_at_failure = self.lemmas.len();
            }
            self.failed.push(law);
        }
    }

    /// The claim as a fact, from the lemmas alone or by an induction.
    pub fn prove(&mut self, claim: &InductiveClaim, effort: StepEffort) -> Run<Option<Fact>> {
        if !self.lemmas.is_empty()
            && let Some(derivation) = self.step(claim.body, &[], effort)?
        {
            return Ok(Some(Fact { formula: claim.formula(&self.problem.pool), derivation }));
        }
        self.by_induction(claim, effort)
    }

    /// The claim as a fact, by the first descent on one of its subjects whose step can be proved.
    fn by_induction(&mut self, claim: &InductiveClaim, effort: StepEffort) -> Run<Option<Fact>> {
        let pool = &self.problem.pool;
        for &subject in &claim.subjects {
            for Descent { measure, predecessors } in claim.descents(pool, subject) {
                // The hypothesis holds for all values of the variables that the measure lacks.
                let (outer, inner): (Vec<Term>, Vec<Term>) =
                    (pool.free_variables(claim.body).iter())
                        .partition(|&&variable| pool.depends_on(measure, variable));
                let copies = inner.iter().map(|&variable| pool.rename(variable)).collect_vec();
                let holds = pool.forall(&copies, pool.assign(claim.body, &inner, &copies));
                let below = |body: Term| {
                    let at = |&(is_smaller, value): &(Term, Term)| {
                        pool.implies(is_smaller, pool.assign(body, &[subject], &[value]))
                    };
                    pool.and(predecessors.iter().map(at))
                };
                let step = pool.implies(below(holds), claim.body);
                let Some(step) = self.step(step, &[below(claim.body)], effort)? else { continue };

                let general = pool.forall(&outer, holds);
                let carried = pool.forall(&outer, pool.implies(below(holds), holds));
                let premises =
                    [Derivation::induction(general, measure), Derivation::lemma(carried, [step])];
                let formula = claim.formula(pool);
                let derivation = Derivation::lemma(formula, [Derivation::lemma(general, premises)]);
                return Ok(Some(Fact { formula, derivation }));
            }
        }
        Ok(None)
    }

    /// Derives that `body` holds for all values of its variables. The calls in `hints` are unfolded
    /// too.
    fn step(&mut self, body: Term, hints: &[Term], effort: StepEffort) -> Run<Option<Derivation>> {
        let (pool, recurrences) = (&self.problem.pool, self.recurrences);
        let variables = pool.free_variables(body);
        let constant = |&x: &Term| pool.fresh_constant(pool.variable_name(x), pool.sort(x));
        let point = variables.iter().map(constant).collect_vec();
        let at_point = |term: Term| pool.assign(term, variables, &point);

        let failure = at_point(pool.not(body));
        let mut facts = self.unfoldings(hints.iter().copied().map(at_point).chain([failure]));
        facts.extend(recurrences.facts.iter().chain(&self.lemmas).cloned());
        facts.extend(
            recurrences.equations.iter().filter(|_| effort == StepEffort::Thorough).cloned(),
        );
        let Some(used) = self.refute(failure, &facts, effort)? else { return Ok(None) };

        let counterexample = pool.exists(variables, pool.not(body));
        let witness = (!point.is_empty())
            .then(|| recurrences.introductions.introduce(pool, counterexample, &point));
        let used = used.into_iter().map(|index| facts[index].derivation.clone()).collect_vec();
        let premises = witness.into_iter().chain([Derivation::lemma(at_point(body), used)]);
        Ok(Some(Derivation::lemma(pool.forall(variables, body), premises.collect_vec())))
    }

    /// What the definitions say of the calls in `formulas`, and of the calls that those bring.
    fn unfoldings(&self, formulas: impl Iterator<Item = Term>) -> Vec<Fact> {
        let calls = formulas.flat_map(|formula| self.recurrences.calls_in(formula));
        let mut calls: Set<Term> = calls.map(|call| call.term).collect();
        let (mut facts, mut done) = (vec![], 0);
        for _ in 0..UNFOLDING_DEPTH {
            for index in std::mem::replace(&mut done, calls.len())..calls.len().min(MOST_UNFOLDED) {
                let (new, further) = self.recurrences.unfold(calls[index]);
                facts.extend(new);
                calls.extend(further.iter().map(|call| call.term));
            }
        }
        facts
    }

    /// The indices of some of `facts` that contradict `formula`.
    fn refute(
        &mut self,
        formula: Term,
        facts: &[Fact],
        effort: StepEffort,
    ) -> Run<Option<Vec<usize>>> {
        let pool = &self.problem.pool;
        let (session, slice) = match effort {
            StepEffort::Quick => (&mut self.quick, Slice::Short),
            StepEffort::Thorough => (&mut self.thorough, Slice::Long),
        };
        let selectors = Selectors::new(pool, facts.iter().map(|fact| fact.formula));
        let query = pool.and(selectors.guarded.iter().copied().chain([formula]));
        let solver = self.context.solvers.usable(&[Solver::Z3, Solver::Cvc5])?[0];
        let core = self.context.attempt(slice, |context| {
            session.assuming(query, |session| {
                let outcome = session.check_on(solver, &selectors.literals, &context.budget)?;
                (outcome == Outcome::Unsat).then(|| session.core()).transpose()
            })
        })?;
        Ok(core.flatten().map(|core| selectors.positions(&core)))
    }
}
