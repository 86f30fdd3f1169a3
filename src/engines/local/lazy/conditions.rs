//! Proves the side conditions of a chain, each from the goal and the levels below it.
//!
//! ```text
//! level 2:    0 <= g(x) and g(x) <= f(x)
//! level 1:    f(x) = abs(x)
//! condition:  0 <= f(x) for all x, or else no value fits g(x)
//! ```
//!
//! solver that knows only the goal's facts about constants cannot prove this condition. So it is
//! denied at a new constant, and lazy instantiation refutes that from level 1. If it found no
//! refutation, the condition could still be added as an axiom, because the axioms of `g` imply it.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::refine::refute;
use crate::backend::{Context, Run, Slice, SolverSession};
use crate::engines::local::axiom::{Axiom, Provenance};
use crate::engines::local::chain::Chain;
use crate::engines::local::classes::Condition;
use crate::engines::local::theory::{GroundFact, Theory};
use crate::logic::{Problem, Set, Sort, Symbol, Term};

/// A solver takes quadratic time in the number of conditions that one query has.
const CONDITIONS_PER_QUERY: usize = 64;
/// Above more levels than this, a condition is first tried with the nearby levels alone.
const LONG_CHAIN: usize = 32;
/// How many symbols count as nearby, and how many facts about each. That usually suffices, and its
/// cost does not grow with the chain.
const NEARBY: usize = 8;
/// Once this many conditions have failed under all levels of a long chain, the others get only the
/// nearby ones. Otherwise a chain in which every condition fails would take quadratic time.
const MOST_FAILURES: usize = 8;

/// How a side condition came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The lower levels imply it.
    Proved,
    /// It follows from the level's axioms, and has been added below them.
    Added,
    /// It was neither proved nor added.
    Open,
}

/// Proves the side conditions of classes, and remembers the outcomes.
pub struct ConditionProver<'p> {
    problem: &'p Problem,
    context: Context,
    /// This solver knows only the facts about constants, which are enough for most conditions.
    quick: SolverSession<'p>,
    /// For each symbol, the indices of the facts of the goal that mention it.
    mentions: FxHashMap<Symbol, Vec<usize>>,
    memo: Memo,
}

/// What is known of the conditions that have come up.
#[derive(Default)]
struct Memo {
    /// Whether `quick` has proved each condition that it was asked.
    is_immediate: FxHashMap<Term, bool>,
    /// For each condition, whether it followed from each conjunction of premises that was tried.
    tried: FxHashMap<Term, FxHashMap<Term, bool>>,
    /// The conditions that have failed under all levels of a long chain.
    failures: FxHashSet<Term>,
    /// The conditions that were added as axioms, each with its guard.
    added: FxHashSet<(Term, Term)>,
    /// Each condition, by its form over the standard `variables`.
    spellings: FxHashMap<Term, Term>,
    variables: FxHashMap<(usize, Sort), Term>,
}

impl<'p> ConditionProver<'p> {
    pub fn new(problem: &'p Problem, theory: &Theory, context: &Context) -> Self {
        let pool = &problem.pool;
        let mut quick = SolverSession::new(pool, context)
            .with_time_limit(context.budget.time_for(Slice::Short));
        let is_simple = |&formula: &Term| {
            !pool.has_quantifier(formula)
                && !pool.contains(formula, |part| pool.function_head(part).is_some())
        };
        quick.assert_all(theory.goal().map(|fact| theory.guarded(fact)).filter(is_simple));
        let mut mentions: FxHashMap<Symbol, Vec<usize>> = FxHashMap::default();
        for (index, fact) in theory.facts.iter().enumerate() {
            for symbol in pool.symbols_in([theory.guarded(fact)]) {
                mentions.entry(symbol).or_default().push(index);
            }
        }
        ConditionProver {
            problem,
            context: context.clone(),
            quick,
            mentions,
            memo: Memo::default(),
        }
    }

    /// Tries the conditions of `chain` many at a time, since they usually all hold.
    pub fn prepare(&mut self, chain: &Chain) -> Run<()> {
        let classes = chain.levels.iter().filter_map(|level| level.class());
        let conditions = classes.flat_map(|class| &class.conditions);
        let mut formulas = conditions.map(|one| self.standardised(one.formula)).collect_vec();
        formulas.retain(|formula| !self.memo.is_immediate.contains_key(formula));
        for batch in formulas.chunks(CONDITIONS_PER_QUERY) {
            if self.is_immediate(self.problem.pool.and(batch.iter().copied()))? {
                self.memo.is_immediate.extend(batch.iter().map(|&formula| (formula, true)));
            }
        }
        Ok(())
    }

    /// The first condition so far that differs from `formula` only in its variables. This lets the
    /// outcomes be remembered, although each inference of a chain makes new variables.
    fn standardised(&mut self, formula: Term) -> Term {
        let pool = &self.problem.pool;
        let variables = pool.subterms([formula]).into_iter().filter(|&term| pool.is_variable(term));
        let standard = |(position, x): (usize, Term)| {
            let known = self.memo.variables.entry((position, pool.sort(x)));
            (x, *known.or_insert_with(|| pool.rename(x)))
        };
        let mut renamed = variables.enumerate().map(standard).collect();
        let key = pool.rewrite(formula, &mut renamed, |term, args| pool.rebuild(term, args));
        *self.memo.spellings.entry(key).or_insert(formula)
    }

    /// Whether `formula` follows from the goal's facts about constants.
    fn is_immediate(&mut self, formula: Term) -> Run<bool> {
        if !self.memo.is_immediate.contains_key(&formula) {
            let pool = &self.problem.pool;
            let counterexample = pool.skolemise_outermost(pool.not(formula));
            self.memo.is_immediate.insert(formula, self.quick.proves(pool.not(counterexample))?);
        }
        Ok(self.memo.is_immediate[&formula])
    }

    /// Settles the conditions of the level at `position`, and returns the purpose, the formula and
    /// the outcome of each. If one is added, `theory` gets new axioms.
    pub fn discharge(
        &mut self,
        theory: &mut Theory<'p>,
        chain: &Chain,
        position: usize,
    ) -> Run<Vec<(&'static str, Term, Status)>> {
        let conditions = chain.levels[position].class().into_iter().flat_map(|one| &one.conditions);
        let settle = |one: &Condition| {
            Ok((one.purpose, one.formula, self.settle(theory, chain, position, one)?))
        };
        conditions.map(settle).collect()
    }

    fn settle(
        &mut self,
        theory: &mut Theory<'p>,
        chain: &Chain,
        position: usize,
        condition: &Condition,
    ) -> Run<Status> {
        self.context.budget.check()?;
        let formula = self.standardised(condition.formula);
        let key = condition.consequence_of.as_ref().map(|provenance| (formula, provenance.guard));
        if key.is_some_and(|key| self.memo.added.contains(&key)) {
            return Ok(Status::Added);
        }
        if self.is_immediate(formula)? || self.follows(formula, theory, chain, position)? {
            return Ok(Status::Proved);
        }
        let Some(provenance) = &condition.consequence_of else { return Ok(Status::Open) };
        self.memo.added.extend(key);
        theory.add(formula, provenance);
        Ok(Status::Added)
    }

    /// Whether `formula` follows from the goal and the levels below `position`.
    fn follows(
        &mut self,
        formula: Term,
        theory: &Theory<'p>,
        chain: &Chain,
        position: usize,
    ) -> Run<bool> {
        let lower = &chain.levels[position + 1..];
        let is_long = lower.len() > LONG_CHAIN;
        if is_long {
            let (facts, axioms) = self.nearby(formula, theory, chain, position);
            if self.follows_from(formula, theory, facts, axioms)? {
                return Ok(true);
            }
            let has_held = self.memo.tried[&formula].values().any(|&holds| holds);
            if self.memo.failures.len() >= MOST_FAILURES && !has_held {
                return Ok(false);
            }
        }
        let axioms = lower.iter().flat_map(|level| &level.axioms).collect();
        let holds = self.follows_from(formula, theory, theory.goal().collect(), axioms)?;
        self.memo.failures.extend((is_long && !holds).then_some(formula));
        Ok(holds)
    }

    fn follows_from<'a>(
        &mut self,
        formula: Term,
        theory: &Theory<'p>,
        facts: Vec<&'a GroundFact>,
        axioms: Vec<&'a Rc<Axiom>>,
    ) -> Run<bool> {
        let pool = theory.pool;
        let premises = axioms.iter().map(|axiom| axiom.clause.formula(pool));
        let setting = pool.and(premises.chain(facts.iter().map(|fact| theory.guarded(fact))));
        let outcomes = self.memo.tried.entry(formula).or_default();
        if outcomes.get(&setting).is_none() {
            let mut part = theory.part(facts.into_iter(), axioms.into_iter());
            part.add(pool.not(formula), &Provenance::none());
            let refuted = refute(self.problem, part, Slice::Short, &self.context)?;
            outcomes.insert(setting, refuted.is_some());
        }
        Ok(outcomes[&setting])
    }

    /// The facts and the lower axioms about the symbols of `formula`, then those about the symbols
    /// that these bring, and so on for a few symbols. The laws of order are always among them.
    fn nearby<'a>(
        &self,
        formula: Term,
        theory: &'a Theory,
        chain: &'a Chain,
        position: usize,
    ) -> (Vec<&'a GroundFact>, Vec<&'a Rc<Axiom>>) {
        let (pool, mut facts) = (theory.pool, Set::<usize>::default());
        let mut levels: Set<usize> =
            (chain.levels.len() - theory.orders.len()..chain.levels.len()).collect();
        let mut symbols = pool.symbols_in([formula]);
        for next in 0..symbols.len().max(NEARBY) {
            let Some(&symbol) = symbols.get_index(next) else { break };
            if let Some(&own) = chain.positions.get(&symbol)
                && own > position
                && levels.insert(own)
            {
                let bodies = chain.levels[own].axioms.iter().map(|axiom| axiom.clause.body(pool));
                symbols.extend(pool.symbols_in(bodies));
            }
            facts.extend(self.mentions.get(&symbol).into_iter().flatten().take(NEARBY));
        }
        let axioms = levels.into_iter().flat_map(|own| &chain.levels[own].axioms);
        (facts.into_iter().map(|index| &theory.facts[index]).collect(), axioms.collect())
    }
}
