//! The loop of the lazy search: propose a candidate, check it, and learn from its failure.
//!
//! It departs from the ESMT paper in that nothing is built before it is needed. One solver has the
//! ground [`Abstraction`]. It takes the existential functions as they are, and so does the work of
//! Step 2. A clause of the CNF appears only when a candidate violates it. (Tseitin variables would
//! not help, since under the universal block they are not existential.) The model of the
//! abstraction says which theory takes each clause, and a theory that cannot satisfy its share
//! gives a conflict, as in Step 4.
//!
//! For `forall i: Int. i > n or r > 0`, the first candidate has `n = 0` and `r = 0`, and fails at
//! some `i <= 0`. The clause `p or r > 0` is learned, with the proxy `p` for `forall i. i > n`.
//! Eliminating that quantifier gives `not p`, so the next candidate has `r > 0`, and is a model.
//!
//! There are finitely many clauses and conflicts, so the search ends. Each follows from the
//! assertions, so if they contradict each other, they are a proof.

use std::sync::Arc;

use itertools::Itertools;

use super::abstraction::Abstraction;
use super::candidate::{Candidate, CandidateBuilder};
use super::conjunct::Conjunct;
use super::learning::{ClauseLearner, Learned};
use super::proxies::{Proxies, Proxy};
use super::violation::ViolationFinder;
use crate::backend::shrink::shrink;
use crate::backend::{Context, Outcome, Run};
use crate::engines::esmt::fragment::Prenex;
use crate::engines::esmt::theories::{
    Contract, ContractResult, PureTheory, Theories, Values, unknowns,
};
use crate::engines::shared::{Derivation, Fact, cut};
use crate::logic::rewrite::components;
use crate::logic::{Map, Pool, Problem, Proof, Sort, Term};

/// How many violations of one conjunct a round learns from. The number doubles whenever that many
/// are found, so that a large sentence takes few rounds.
const FIRST_BATCH: usize = 256;

/// The state of the search on one sentence.
pub struct LazySearch<'a> {
    pool: &'a Arc<Pool>,
    sentence: &'a Prenex,
    context: &'a Context,
    conjuncts: Vec<Conjunct<'a>>,
    abstraction: Abstraction<'a>,
    finder: ViolationFinder<'a>,
    theories: Theories<'a>,
    proxies: Proxies<'a>,
    batch: usize,
    /// A background sort that some fact takes to be infinite.
    infinite: Option<Sort>,
    /// Whether some conflict rests on a solver that gave up, so that no refutation counts.
    has_given_up: bool,
}

impl<'a> LazySearch<'a> {
    pub fn new(pool: &'a Arc<Pool>, sentence: &'a Prenex, context: &'a Context) -> Self {
        let (mut abstraction, mut conjuncts) = (Abstraction::new(pool, sentence, context), vec![]);
        for (&formula, premises) in &sentence.premises {
            match Conjunct::of(pool, sentence, formula) {
                Some(conjunct) => conjuncts.push(conjunct),
                None => {
                    let derivation = Derivation::lemma(formula, premises.clone());
                    abstraction.learn(Fact { formula, derivation });
                }
            }
        }
        LazySearch {
            pool,
            sentence,
            context,
            conjuncts,
            abstraction,
            finder: ViolationFinder::new(pool, sentence, context),
            theories: Theories::new(pool, sentence.carriers(pool), context),
            proxies: Proxies::new(pool, &sentence.introductions),
            batch: FIRST_BATCH,
            infinite: None,
            has_given_up: false,
        }
    }

    pub fn search(&mut self) -> Run<ContractResult> {
        let builder = CandidateBuilder::of(self.pool, self.sentence);
        loop {
            let mut values = match self.abstraction.propose()? {
                Ok(values) => values,
                Err(Outcome::Unsat) if !self.has_given_up => {
                    return Ok(ContractResult::Refuted { infinite: self.infinite });
                }
                Err(_) => return Ok(ContractResult::Undecided),
            };
            self.context.monitor.count("contracts", 1);
            let mut candidate = builder.candidate(&values);
            if self.proxies.open().any(|proxy| values.get(&proxy) == Some(&Term::TRUE)) {
                let Some(contract) = self.abstraction.contract(&self.proxies)? else {
                    return Ok(ContractResult::Undecided);
                };
                let Some(own) = self.solve_contract(contract, &candidate)? else { continue };
                values.retain(|term, _| !own.contains_key(term));
                values.extend(own);
                candidate = builder.candidate(&values);
            }
            let (known, learned) = (self.abstraction.facts().len(), self.learn_from(&candidate)?);
            let is_checked = !std::mem::take(&mut self.finder.has_given_up);
            if learned.is_empty() && is_checked {
                return Ok(ContractResult::Met(candidate.model.into()));
            }
            self.refine(learned)?;
            if self.abstraction.facts().len() == known {
                return Ok(ContractResult::Undecided);
            }
        }
    }

    /// After a search that has met a contract: that contract, with sentences in the places of its
    /// proxies.
    pub fn contract(&mut self) -> Run<Contract> {
        let mut contract = self.abstraction.contract(&self.proxies)?.unwrap_or_default();
        for part in contract.values_mut().flatten() {
            *part = self.proxies.concrete(*part);
        }
        Ok(contract)
    }

    /// After a refutation that takes no sort to be infinite: its proof.
    pub fn proof(&self, problem: &Problem) -> Proof {
        let facts = self.abstraction.facts();
        let used = cut(problem, &facts.keys().copied().collect_vec(), self.context);
        let premises = used.into_iter().map(|index| facts[index].clone()).collect_vec();
        self.sentence.introductions.prove(problem, &premises, &Map::default())
    }

    /// What can be learned from the points at which `candidate` fails.
    fn learn_from(&mut self, candidate: &Candidate) -> Run<Vec<Learned>> {
        let (mut learned, batch) = (vec![], self.batch);
        for conjunct in &self.conjuncts {
            let learner =
                ClauseLearner { pool: self.pool, sentence: self.sentence, conjunct, candidate };
            let violations = self.finder.violations(conjunct, candidate, batch)?;
            if violations.len() == batch {
                self.batch = batch.saturating_mul(2);
            }
            for violation in violations {
                self.context.budget.admit(self.abstraction.facts().len() + learned.len())?;
                learned.push(learner.learn(violation, &mut self.proxies));
            }
        }
        Ok(learned)
    }

    /// Adds the `learned` clauses and instances to the abstraction.
    fn refine(&mut self, learned: Vec<Learned>) -> Run<()> {
        for Learned { clause, instance, infinite } in learned {
            let literals = self.pool.disjuncts(clause.formula);
            if !self.abstraction.learn(clause) {
                continue;
            }
            self.context.monitor.count("clauses", 1);
            self.infinite = self.infinite.or(infinite);
            if let Some(instance) = instance {
                self.abstraction.learn(instance);
            }
            literals.into_iter().try_for_each(|literal| self.eliminate(literal))?;
        }
        Ok(())
    }

    /// If `literal` is a proxy whose quantifier can be eliminated, tells the abstraction what it
    /// requires.
    fn eliminate(&mut self, literal: Term) -> Run<()> {
        let proxy = self.proxies.get(literal).filter(|proxy| !proxy.is_eliminated);
        let Some(proxy @ &Proxy { theory, sentence, .. }) = proxy else { return Ok(()) };
        let facts = if let Some(condition) = self.theories.eliminate(theory, sentence)? {
            vec![self.proxies.conflict(&[literal, self.pool.not(condition)], &mut self.theories)]
        } else if let Some(cover) = self.theories.cover(theory, sentence)? {
            cover.iter().map(|terms| self.proxies.instance(proxy, terms)).collect()
        } else {
            return Ok(());
        };
        for fact in facts {
            self.abstraction.learn(fact);
        }
        self.proxies.mark_eliminated(literal);
        Ok(())
    }

    /// The values with which the theories meet `contract`. If one of them cannot, there are none,
    /// and the abstraction has been given the conflicts.
    fn solve_contract(&mut self, contract: Contract, candidate: &Candidate) -> Run<Option<Values>> {
        let (pool, mut values, mut is_met) = (self.pool, Values::default(), true);
        for (theory, mut parts) in contract {
            let links = |part| unknowns(pool, self.proxies.concrete(part));
            let images = parts.iter().flat_map(|&part| links(part)).unique().collect_vec();
            parts.extend(congruence(images, candidate));
            for share in components(&parts, links) {
                if share.iter().all(|&part| self.proxies.get(part).is_none()) {
                    continue;
                }
                match self.solve(theory, &share)? {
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

    fn solve(&mut self, theory: PureTheory, parts: &[Term]) -> Run<Result<Values, Outcome>> {
        let sentences = parts.iter().map(|&part| self.proxies.concrete(part));
        self.theories.solve(theory, self.pool.and(sentences))
    }

    /// Rules out all contracts that contain a core of `share`, which `theory` could not satisfy.
    fn block(&mut self, theory: PureTheory, share: Vec<Term>) -> Run<()> {
        // The proxies that fail by themselves are cheap to find, and all are blocked at once.
        let mut cores = vec![];
        for &part in &share {
            if self.proxies.get(part).is_some() && self.solve(theory, &[part])?.is_err() {
                cores.push(vec![part]);
            }
        }
        if cores.is_empty() {
            // A subset must have the same outcome. A conflict on which the solver merely gives up
            // would turn a refutation into `unknown`.
            let outcome = self.solve(theory, &share)?.err();
            cores
                .push(shrink(share, |parts| Run::Ok(self.solve(theory, parts)?.err() == outcome))?);
        }
        for core in cores {
            self.has_given_up |= self.solve(theory, &core)? != Err(Outcome::Unsat);
            self.context.monitor.count("conflicts", 1);
            self.abstraction.learn(self.proxies.conflict(&core, &mut self.theories));
        }
        Ok(())
    }
}

/// Equations between those of the applications `images` that are at one point in `candidate`.
fn congruence(images: Vec<Term>, candidate: &Candidate) -> Vec<Term> {
    let (pool, mut evaluator) = (&candidate.model.pool, candidate.model.evaluator());
    let mut first_at = Map::default();
    let equation = |image: Term| {
        let point = pool.args(image).iter().map(|&arg| evaluator.evaluate(arg)).collect_vec();
        pool.eq(image, *first_at.entry((pool.head(image), point)).or_insert(image))
    };
    images.into_iter().map(equation).filter(|&equation| equation != Term::TRUE).collect()
}
