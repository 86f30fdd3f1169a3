//! The search that learns its clauses and its contracts from conflicts.
//!
//! It departs from the paper in that nothing is built before it is needed. One solver, the
//! proposer, has the facts so far, and no quantifier. It takes the existential functions as they
//! are, so an image exists once a fact has it, and congruence is the solver's business (Step 2).
//! A clause of the CNF appears when a candidate violates it. (Tseitin variables would not help,
//! since under the universal block they are not existential.) The model of the proposer says who
//! takes each clause, and a theory that refuses its share gives a conflict (Step 4).
//!
//! There are finitely many clauses and conflicts, so the search ends. Each follows from the
//! assertions, so if they contradict each other, they are a proof.

use std::sync::Arc;

use itertools::Itertools;

use super::candidate::{Candidate, Signature};
use super::conjunct::Conjunct;
use super::lesson::{Lesson, Teacher};
use super::promises::{Promise, Promises};
use super::proposer::Proposer;
use super::violation::Critic;
use crate::backend::context::{Context, Run};
use crate::backend::shrink::shrink;
use crate::backend::solver::Outcome;
use crate::engines::esmt::fragment::Sentence;
use crate::engines::esmt::theories::{Conclusion, Contract, Theories, Theory, Values, unknowns};
use crate::engines::shared::{Derivation, Fact, cut};
use crate::logic::rewrite::components;
use crate::logic::{Map, Pool, Problem, Proof, Sort, Term};

/// The violations of one conjunct that a round learns from. It doubles when that many are found.
const FIRST_BATCH: usize = 256;

/// The state of the search on one sentence.
pub struct Learner<'a> {
    pool: &'a Arc<Pool>,
    sentence: &'a Sentence,
    context: &'a Context,
    conjuncts: Vec<Conjunct<'a>>,
    proposer: Proposer<'a>,
    critic: Critic<'a>,
    theories: Theories<'a>,
    promises: Promises<'a>,
    batch: usize,
    /// A background sort that some fact takes to be infinite.
    infinite: Option<Sort>,
    /// Some refusal was a solver giving up.
    has_gap: bool,
}

impl<'a> Learner<'a> {
    pub fn new(pool: &'a Arc<Pool>, sentence: &'a Sentence, context: &'a Context) -> Self {
        let (mut proposer, mut conjuncts) = (Proposer::new(pool, sentence, context), vec![]);
        for (&formula, premises) in &sentence.origins.premises {
            match Conjunct::of(pool, sentence, formula) {
                Some(conjunct) => conjuncts.push(conjunct),
                None => {
                    let derivation = Derivation::lemma(formula, premises.clone());
                    proposer.learn(Fact { formula, derivation });
                }
            }
        }
        Learner {
            pool,
            sentence,
            context,
            conjuncts,
            proposer,
            critic: Critic::new(pool, sentence, context),
            theories: Theories::new(pool, sentence.carriers(pool), context),
            promises: Promises::new(pool, &sentence.origins.introductions),
            batch: FIRST_BATCH,
            infinite: None,
            has_gap: false,
        }
    }

    pub fn search(&mut self) -> Run<Conclusion> {
        let signature = Signature::of(self.pool, self.sentence);
        loop {
            let mut values = match self.proposer.propose()? {
                Ok(values) => values,
                Err(Outcome::Unsat) if !self.has_gap => {
                    return Ok(Conclusion::Refuted { infinite: self.infinite });
                }
                Err(_) => return Ok(Conclusion::Undecided),
            };
            self.context.monitor.count("contracts", 1);
            let mut candidate = signature.candidate(&values);
            if self.promises.open().any(|promise| values.get(&promise) == Some(&Term::TRUE)) {
                let Some(contract) = self.proposer.contract(&self.promises)? else {
                    return Ok(Conclusion::Undecided);
                };
                let Some(own) = self.offer(contract, &candidate)? else { continue };
                values.retain(|term, _| !own.contains_key(term));
                values.extend(own);
                candidate = signature.candidate(&values);
            }
            let (known, lessons) = (self.proposer.facts().len(), self.lessons(&candidate)?);
            let is_checked = !std::mem::take(&mut self.critic.has_gap);
            if lessons.is_empty() && is_checked {
                return Ok(Conclusion::Met(candidate.model.into()));
            }
            self.learn(lessons)?;
            if self.proposer.facts().len() == known {
                return Ok(Conclusion::Undecided);
            }
        }
    }

    /// After a search that has met a contract: that contract, with its promises spelled out.
    pub fn contract(&mut self) -> Run<Contract> {
        let mut contract = self.proposer.contract(&self.promises)?.unwrap_or_default();
        for part in contract.values_mut().flatten() {
            *part = self.promises.spelled_out(*part);
        }
        Ok(contract)
    }

    /// After a refutation that takes no sort to be infinite: its proof.
    pub fn proof(&self, problem: &Problem) -> Proof {
        let (facts, origins) = (self.proposer.facts(), &self.sentence.origins);
        let used = cut(problem, &facts.keys().copied().collect_vec(), self.context);
        let premises = used.into_iter().map(|index| facts[index].clone()).collect_vec();
        origins.introductions.prove(problem, &premises, &Map::default())
    }

    fn lessons(&mut self, candidate: &Candidate) -> Run<Vec<Lesson>> {
        let (mut lessons, batch) = (vec![], self.batch);
        for conjunct in &self.conjuncts {
            let teacher = Teacher { pool: self.pool, sentence: self.sentence, conjunct, candidate };
            let violations = self.critic.violations(conjunct, candidate, batch)?;
            if violations.len() == batch {
                self.batch = batch.saturating_mul(2);
            }
            for violation in violations {
                self.context.budget.admit(self.proposer.facts().len() + lessons.len())?;
                lessons.push(teacher.lesson(violation, &mut self.promises));
            }
        }
        Ok(lessons)
    }

    /// Tells the proposer the lessons, and what their promises take if a quantifier is not needed.
    fn learn(&mut self, lessons: Vec<Lesson>) -> Run<()> {
        for Lesson { clause, instance, infinite } in lessons {
            let literals = self.pool.disjuncts(clause.formula);
            if !self.proposer.learn(clause) {
                continue;
            }
            self.context.monitor.count("clauses", 1);
            self.infinite = self.infinite.or(infinite);
            if let Some(instance) = instance {
                self.proposer.learn(instance);
            }
            literals.into_iter().try_for_each(|literal| self.settle(literal))?;
        }
        Ok(())
    }

    /// If `literal` is a promise whose quantifier can be eliminated, tells the proposer what it takes.
    fn settle(&mut self, literal: Term) -> Run<()> {
        let promise = self.promises.get(literal).filter(|promise| !promise.is_settled);
        let Some(promise @ &Promise { theory, sentence, .. }) = promise else { return Ok(()) };
        let facts = if let Some(condition) = self.theories.eliminate(theory, sentence)? {
            vec![self.promises.conflict(&[literal, self.pool.not(condition)], &mut self.theories)]
        } else if let Some(cover) = self.theories.cover(theory, sentence)? {
            cover.iter().map(|terms| self.promises.instance(promise, terms)).collect()
        } else {
            return Ok(());
        };
        for fact in facts {
            self.proposer.learn(fact);
        }
        self.promises.settle(literal);
        Ok(())
    }

    /// The values with which the theories keep the promises of `contract`, unless one refuses.
    /// The proposer then has the conflicts.
    fn offer(&mut self, contract: Contract, candidate: &Candidate) -> Run<Option<Values>> {
        let (pool, mut values, mut is_met) = (self.pool, Values::default(), true);
        for (theory, mut parts) in contract {
            let links = |part| unknowns(pool, self.promises.spelled_out(part));
            let images = parts.iter().flat_map(|&part| links(part)).unique().collect_vec();
            parts.extend(congruence(images, candidate));
            for share in components(&parts, links) {
                if share.iter().all(|&part| self.promises.get(part).is_none()) {
                    continue;
                }
                match self.ask(theory, &share)? {
                    Ok(own) => values.extend(own),
                    Err(_) => {
                        self.block(theory, share)?;
                        is_met = false;
                    }
                }
            }
        }
        Ok(is_met.then_some(values))
    }

    fn ask(&mut self, theory: Theory, parts: &[Term]) -> Run<Result<Values, Outcome>> {
        let sentences = parts.iter().map(|&part| self.promises.spelled_out(part));
        self.theories.solve(theory, self.pool.and(sentences))
    }

    /// Rules out the contracts that ask as much of `theory` as it has refused in `share`.
    fn block(&mut self, theory: Theory, share: Vec<Term>) -> Run<()> {
        // Promises that fail by themselves are cheap to find, and all are blocked at once.
        let mut cores = vec![];
        for &part in &share {
            if self.promises.get(part).is_some() && self.ask(theory, &[part])?.is_err() {
                cores.push(vec![part]);
            }
        }
        if cores.is_empty() {
            // A core that the solver merely gives up on would cost a refutation.
            let refusal = self.ask(theory, &share)?.err();
            cores.push(shrink(share, |parts| Run::Ok(self.ask(theory, parts)?.err() == refusal))?);
        }
        for core in cores {
            self.has_gap |= self.ask(theory, &core)? != Err(Outcome::Unsat);
            self.context.monitor.count("conflicts", 1);
            self.proposer.learn(self.promises.conflict(&core, &mut self.theories));
        }
        Ok(())
    }
}

/// Equations between those of `images` that are at one point in `candidate`.
fn congruence(images: Vec<Term>, candidate: &Candidate) -> Vec<Term> {
    let (pool, mut evaluator) = (&candidate.model.pool, candidate.model.evaluator());
    let mut first_at = Map::default();
    let equation = |image: Term| {
        let point = pool.args(image).iter().map(|&arg| evaluator.evaluate(arg)).collect_vec();
        pool.eq(image, *first_at.entry((pool.head(image), point)).or_insert(image))
    };
    images.into_iter().map(equation).filter(|&equation| equation != Term::TRUE).collect()
}
