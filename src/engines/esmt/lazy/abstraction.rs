//! The ground abstraction of a sentence: the consequences without quantifiers that are known so
//! far.
//!
//! Its models propose both values and contracts. If it has the clause `n > 0 or p` for a proxy `p`,
//! a model that makes only `p` true gives that clause to the theory of `p`.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::implicant::{Implicant, atoms};
use super::proxies::Proxies;
use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::engines::esmt::fragment::Prenex;
use crate::engines::esmt::theories::{Contract, PureTheory, Values};
use crate::engines::shared::{Derivation, Fact};
use crate::logic::{Map, Op, Pool, Set, Term};

/// Formulas without quantifiers that follow from a sentence, in a live solver.
pub struct Abstraction<'a> {
    pool: &'a Pool,
    solver: SolverSession<'a>,
    facts: Map<Term, Derivation>,
    /// The constants and applications in the facts, and the arguments of those applications.
    unknowns: Set<Term>,
    /// The subterms of the facts.
    seen: FxHashSet<Term>,
}

impl<'a> Abstraction<'a> {
    pub fn new(pool: &'a Arc<Pool>, sentence: &Prenex, context: &Context) -> Self {
        let mut solver = SolverSession::new(pool, context).with_domains(sentence.carriers(pool));
        // A solver would have to start anew for a sort or a function that came up later.
        for symbol in sentence.existentials(pool) {
            solver.widen_logic([pool.apply(symbol, &pool.parameters_of(symbol))]);
        }
        let (facts, unknowns, seen) = Default::default();
        Abstraction { pool, solver, facts, unknowns, seen }
    }

    pub fn facts(&self) -> &Map<Term, Derivation> {
        &self.facts
    }

    /// Adds a fact, and tells whether it was new.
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

    /// After a proposal: formulas that are true in it, each of one theory, and that imply the
    /// facts.
    ///
    /// The proxies whose quantifiers are not eliminated are among them. The result is `None` if the
    /// solver has no exact values.
    pub fn contract(&mut self, proxies: &Proxies) -> Run<Option<Contract>> {
        let pool = self.pool;
        let Some(truths) = self.solver.exact_values(atoms(pool, self.facts.keys().copied()))?
        else {
            return Ok(None);
        };
        let (mut implicant, mut contract) = (Implicant::new(pool, truths), Contract::default());
        for &fact in self.facts.keys() {
            match only_theory(pool, fact, proxies) {
                Some(theory) => contract.entry(theory).or_default().push(fact),
                None => implicant.explain(fact),
            }
        }
        for literal in implicant.literals {
            let theory = match proxies.get(pool.unsigned(literal).0) {
                None => PureTheory::of(pool, literal),
                Some(proxy) if proxy.proposition == literal && !proxy.is_eliminated => proxy.theory,
                Some(_) => continue,
            };
            contract.entry(theory).or_default().push(literal);
        }
        Ok(Some(contract))
    }
}

/// The theory that can take `fact` as a whole, and make its own choice among the cases.
fn only_theory(pool: &Pool, fact: Term, proxies: &Proxies) -> Option<PureTheory> {
    let has_conditional_argument = |term: Term| {
        pool.head(term).is_some() && pool.args(term).iter().any(|&arg| pool.op(arg) == Op::Ite)
    };
    if pool.contains(fact, |term| proxies.get(term).is_some() || has_conditional_argument(term)) {
        return None;
    }
    atoms(pool, [fact]).into_iter().map(|atom| PureTheory::of(pool, atom)).all_equal_value().ok()
}
