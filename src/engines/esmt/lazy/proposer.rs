//! The solver that has the facts so far, and whose models propose values and contracts.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::path::{Path, atoms};
use super::promises::Promises;
use crate::backend::context::{Context, Run};
use crate::backend::solver::{Outcome, SolverSession};
use crate::engines::esmt::fragment::Sentence;
use crate::engines::esmt::theories::{Contract, Theory, Values};
use crate::engines::shared::{Derivation, Fact};
use crate::logic::{Map, Op, Pool, Set, Term};

/// Formulas without quantifiers that follow from a sentence, in a live solver.
pub struct Proposer<'a> {
    pool: &'a Pool,
    solver: SolverSession<'a>,
    facts: Map<Term, Derivation>,
    /// The constants and images of the facts, and the arguments of those images.
    unknowns: Set<Term>,
    /// The subterms of the facts.
    seen: FxHashSet<Term>,
}

impl<'a> Proposer<'a> {
    pub fn new(pool: &'a Arc<Pool>, sentence: &Sentence, context: &Context) -> Self {
        let mut solver = SolverSession::new(pool, context).with_domains(sentence.carriers(pool));
        // A solver would have to start anew for a sort or a function that came up later.
        for symbol in sentence.existentials(pool) {
            solver.widen_logic([pool.apply(symbol, &pool.parameters_of(symbol))]);
        }
        let (facts, unknowns, seen) = Default::default();
        Proposer { pool, solver, facts, unknowns, seen }
    }

    pub fn facts(&self) -> &Map<Term, Derivation> {
        &self.facts
    }

    /// Tells whether `fact` was news.
    pub fn learn(&mut self, Fact { formula, derivation }: Fact) -> bool {
        let pool = self.pool;
        if formula == Term::TRUE || self.facts.contains_key(&formula) {
            return false;
        }
        for term in pool.subterms_where([formula], |term| self.seen.insert(term)) {
            if pool.head(term).is_some() {
                self.unknowns.extend(pool.args(term).iter().chain([&term]));
            }
        }
        self.solver.assert(formula);
        self.facts.insert(formula, derivation);
        true
    }

    /// Values at which all facts hold, or else what the solver said.
    pub fn propose(&mut self) -> Run<Result<Values, Outcome>> {
        match self.solver.check()? {
            Outcome::Sat => {}
            outcome => return Ok(Err(outcome)),
        }
        Ok(self.solver.exact_values(self.unknowns.iter().copied())?.ok_or(Outcome::Unknown))
    }

    /// After a proposal: formulas that hold in it, each of one theory, and that imply the facts.
    ///
    /// It has the promises that are not settled. `None` if the solver does not tell its values.
    pub fn contract(&mut self, promises: &Promises) -> Run<Option<Contract>> {
        let pool = self.pool;
        let Some(truths) = self.solver.exact_values(atoms(pool, self.facts.keys().copied()))?
        else {
            return Ok(None);
        };
        let (mut path, mut contract) = (Path::new(pool, truths), Contract::default());
        for &fact in self.facts.keys() {
            match only_theory(pool, fact, promises) {
                Some(theory) => contract.entry(theory).or_default().push(fact),
                None => path.explain(fact),
            }
        }
        for literal in path.literals {
            let theory = match promises.get(pool.unsigned(literal).0) {
                None => Theory::of(pool, literal),
                Some(promise) if promise.proposition == literal && !promise.is_settled => {
                    promise.theory
                }
                Some(_) => continue,
            };
            contract.entry(theory).or_default().push(literal);
        }
        Ok(Some(contract))
    }
}

/// The theory that can take `fact` as a whole, and make its own choice among the cases.
fn only_theory(pool: &Pool, fact: Term, promises: &Promises) -> Option<Theory> {
    let moves = |term: Term| {
        pool.head(term).is_some() && pool.args(term).iter().any(|&arg| pool.op(arg) == Op::Ite)
    };
    if pool.contains(fact, |term| promises.get(term).is_some() || moves(term)) {
        return None;
    }
    atoms(pool, [fact]).into_iter().map(|atom| Theory::of(pool, atom)).all_equal_value().ok()
}
