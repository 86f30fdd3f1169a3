//! Reports the chain, the class of each level, and how its side conditions came out.

use std::rc::Rc;

use super::chain::{Chain, Locality};
use super::lazy::conditions::{ConditionProver, Status};
use super::order::{Carrier, OrderedSort, is_encodable};
use super::theory::Theory;
use super::theory_choice::TheoryChoice;
use super::translation;
use crate::backend::{Context, Run};
use crate::logic::{Features, Pool, Problem, Term};

/// The chain that was found in a problem.
pub struct Explanation {
    /// From the bottom up.
    pub levels: Vec<LevelReport>,
    /// Why the levels might not be local together.
    pub conflict: Option<String>,
    /// Quantifiers stand inside axioms or disjunctions, so the chain depends on the model.
    pub is_open_ended: bool,
    /// Why a solver may be unable to decide the problem from the reduction.
    pub undecidable: Option<&'static str>,
    /// Why some axioms that nearly define an order do not.
    pub near_misses: Vec<String>,
}

/// One level with its class and side conditions, or with the reason that it has none.
pub struct LevelReport {
    pub title: String,
    pub axioms: String,
    /// The name of the class, or why there is none.
    pub class: Result<&'static str, String>,
    pub is_claimed: bool,
    /// The purpose, the formula and the outcome of each side condition.
    pub conditions: Vec<(&'static str, Term, Status)>,
}

pub fn explain(problem: &Problem, context: &Context) -> Run<Explanation> {
    let translation = translation::by_axioms(problem);
    let problem = translation.as_ref().map_or(problem, |translation| &translation.inner);
    let pool = &problem.pool;
    let TheoryChoice { theory, ordered, near_misses } = TheoryChoice::of(problem, context)?;
    let mut theory = ordered.unwrap_or(theory);
    let chain = Chain::of(&mut theory, &context.budget)?;
    let mut prover = ConditionProver::new(problem, &theory, context);
    prover.prepare(&chain)?;
    let is_open_ended =
        translation.as_ref().is_some_and(|one| one.shortfall(&theory.orders).is_some())
            || theory.has_switches
            || theory.has_lambdas()
            || chain.has_quantified_instances(pool);
    let undecidable = undecidable(pool, &theory);
    let mut levels = vec![];
    for (position, level) in chain.levels.iter().enumerate().rev() {
        let (class, is_claimed) = match &level.locality {
            Locality::Recognised(class) => (Ok(class.name), false),
            Locality::Unrecognised { why, claim, .. } => (Err(why.clone()), claim.is_some()),
        };
        let conditions = prover.discharge(&mut theory, &chain, position)?;
        let (title, axioms) = (level.title(problem), level.labels(problem));
        levels.push(LevelReport { title, axioms, class, is_claimed, conditions });
    }
    let conflict = chain.conflict(&theory);
    Ok(Explanation { levels, conflict, is_open_ended, undecidable, near_misses })
}

fn undecidable(pool: &Pool, theory: &Theory) -> Option<&'static str> {
    let facts = || theory.goal().map(|fact| fact.formula);
    let quantified = Features::of(pool, facts().filter(|&fact| pool.has_quantifier(fact)));
    let axioms = theory.axioms.iter().map(|axiom| axiom.clause.body(pool));
    let all = Features::of(pool, facts().chain(axioms));
    let lacks_primes = |ordered: &Rc<OrderedSort>| {
        matches!(ordered.carrier(), Carrier::Primes(_)) && !is_encodable(ordered)
    };
    let kinds = [
        (quantified.arrays, "keeps quantifiers over arrays or their indices"),
        (all.nonlinear && all.integers, "keeps nonlinear arithmetic on integers"),
        (all.experimental, "keeps an operator that no solver decides"),
        (theory.orders.iter().any(lacks_primes), "leaves out distributivity"),
    ];
    kinds.into_iter().find(|kind| kind.0).map(|kind| kind.1)
}

impl Explanation {
    /// Whether the eager reduction is equisatisfiable with the problem.
    pub fn is_complete(&self) -> bool {
        let is_local = |level: &LevelReport| {
            level.class.is_ok() && level.conditions.iter().all(|c| c.2 == Status::Proved)
        };
        self.conflict.is_none() && !self.is_open_ended && self.levels.iter().all(is_local)
    }
}
