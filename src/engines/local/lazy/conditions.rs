//! Discharges the side conditions of a chain, each under the levels below it.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::refine::refute;
use crate::backend::context::{Context, Run};
use crate::backend::slice::Slice;
use crate::backend::solver::SolverSession;
use crate::engines::local::axiom::Provenance;
use crate::engines::local::chain::Chain;
use crate::engines::local::classes::Condition;
use crate::engines::local::theory::Theory;
use crate::logic::{Problem, Sort, Term};

/// How a side condition came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The lower levels imply it.
    Proved,
    /// It follows from the level's axioms, and has been added below them.
    Added,
    /// Neither.
    Open,
}

/// Proves the side conditions of classes, and remembers the outcomes.
pub struct Prover<'p> {
    problem: &'p Problem,
    context: Context,
    /// Knows the facts about constants alone, which is enough for most conditions.
    quick: SolverSession<'p>,
    proved: FxHashSet<Term>,
    /// Outcomes under lower levels, by the condition and the conjunction of those levels.
    tried: FxHashMap<(Term, Term), bool>,
    added: FxHashSet<(Term, Term)>,
    /// Each condition, by its form over the standard `variables`.
    spellings: FxHashMap<Term, Term>,
    variables: FxHashMap<(usize, Sort), Term>,
}

impl<'p> Prover<'p> {
    pub fn new(problem: &'p Problem, theory: &Theory, context: &Context) -> Self {
        let pool = &problem.pool;
        let mut quick = SolverSession::new(pool, context)
            .with_time_limit(context.budget.time_for(Slice::Short));
        let is_simple = |&formula: &Term| {
            !pool.has_quantifier(formula)
                && !pool.contains(formula, |part| pool.function_head(part).is_some())
        };
        quick.assert_all(theory.goal().map(|fact| theory.guarded(fact)).filter(is_simple));
        Prover {
            problem,
            context: context.clone(),
            quick,
            proved: Default::default(),
            tried: Default::default(),
            added: Default::default(),
            spellings: Default::default(),
            variables: Default::default(),
        }
    }

    /// Tries all conditions of `chain` in one query, which is how they usually go.
    pub fn prepare(&mut self, chain: &Chain) -> Run<()> {
        let conditions = chain
            .levels
            .iter()
            .filter_map(|level| level.class())
            .flat_map(|class| &class.conditions);
        let mut formulas = conditions.map(|one| self.standardised(one.formula)).collect_vec();
        formulas.retain(|formula| !self.proved.contains(formula));
        if formulas.len() > 1
            && self.is_immediate(self.problem.pool.and(formulas.iter().copied()))?
        {
            self.proved.extend(formulas);
        }
        Ok(())
    }

    /// The first spelling of `formula` that has come up. Each inference of a chain has new variables.
    fn standardised(&mut self, formula: Term) -> Term {
        let pool = &self.problem.pool;
        let variables = pool.subterms([formula]).into_iter().filter(|&term| pool.is_variable(term));
        let standard = |(position, x): (usize, Term)| {
            (x, *self.variables.entry((position, pool.sort(x))).or_insert_with(|| pool.rename(x)))
        };
        let mut renamed = variables.enumerate().map(standard).collect();
        let key = pool.rewrite(formula, &mut renamed, |term, args| pool.rebuild(term, args));
        *self.spellings.entry(key).or_insert(formula)
    }

    fn is_immediate(&mut self, formula: Term) -> Run<bool> {
        let pool = &self.problem.pool;
        let counterexample = pool.skolemise_outermost(pool.not(formula));
        self.quick.proves(pool.not(counterexample))
    }

    /// Settles a condition of the level at `position`. If it is added, `theory` gets new axioms.
    pub fn discharge(
        &mut self,
        theory: &mut Theory<'p>,
        chain: &Chain,
        position: usize,
        condition: &Condition,
    ) -> Run<Status> {
        let (pool, formula) = (&self.problem.pool, self.standardised(condition.formula));
        let key = condition.consequence_of.as_ref().map(|provenance| (formula, provenance.guard));
        if key.is_some_and(|key| self.added.contains(&key)) {
            return Ok(Status::Added);
        }
        if self.proved.contains(&formula) {
            return Ok(Status::Proved);
        }
        let lower = chain.levels[position + 1..].iter().flat_map(|level| &level.axioms);
        let setting = pool.and(lower.clone().map(|axiom| axiom.clause.formula(pool)));
        if !self.tried.contains_key(&(formula, setting)) {
            if self.is_immediate(formula)? {
                self.proved.insert(formula);
                return Ok(Status::Proved);
            }
            let mut below = theory.with_axioms(lower);
            below.add(pool.not(formula), &Provenance::none());
            let holds = refute(self.problem, below, Slice::Short, &self.context)?.is_some();
            self.tried.insert((formula, setting), holds);
        }
        Ok(match (&condition.consequence_of, key) {
            _ if self.tried[&(formula, setting)] => Status::Proved,
            (Some(provenance), Some(key)) => {
                self.added.insert(key);
                theory.add(formula, provenance);
                Status::Added
            }
            _ => Status::Open,
        })
    }
}
