//! The loop of lazy instantiation: solve, add the instances that the model violates, and solve again.
//!
//! *sweep* goes through the levels from the top, and looks for violated instances in each.
//!
//! ```text
//! axiom:    x <= y -> f(x) <= f(y)
//! goal:     a <= b and b <= c and f(a) > f(c)
//! round 1:  the candidate a = 0, b = 0, c = 1, f(a) = 1, f(c) = 0 violates a <= c -> f(a) <= f(c)
//! round 2:  with that instance, the solver refutes the goal
//! ```

use std::rc::Rc;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::cycles::CycleFinder;
use super::ground::{GroundSolver, Solution};
use super::search::{LevelResult, Sweep};
use crate::backend::{Context, Limit, Run, Slice};
use crate::engines::local::axiom::Axiom;
use crate::engines::local::candidate::{Candidate, RelevantPart};
use crate::engines::local::chain::{Chain, Level, Locality};
use crate::engines::local::classes::Class;
use crate::engines::local::eager::{self, EagerScope};
use crate::engines::local::order::Poset;
use crate::engines::local::theory::{FactKind, Theory};
use crate::engines::shared::Derivation;
use crate::logic::{Map, Problem, Set, Sort, Symbol, Table, Term};

/// Rounds spent on fitting a model into the known elements before deeper terms are allowed.
const ROUNDS_PER_DEPTH: usize = 50;
/// How many instances one rule may add in a sweep at first. One violated instance already
/// excludes the candidate, so the quota starts low. It doubles whenever a rule reaches it.
const FIRST_QUOTA: usize = 2000;

/// The state of lazy instantiation. Facts are only ever added, and each follows from the problem.
pub struct Refiner<'p> {
    pub problem: &'p Problem,
    pub context: Context,
    pub theory: Theory<'p>,
    pub ground: GroundSolver<'p>,
    /// Laws that were proved for updated functions.
    pub lemmas: Map<Symbol, Class>,
    /// How long the run may go on once some level is not known to be local.
    pub time_without_locality: Option<Duration>,
    pub aim: Aim,
    /// When to return, though the candidate is not stable yet.
    pub pause_at: Option<Instant>,
    /// How many facts and axioms have been passed on to the solver.
    sent_facts: usize,
    sent_axioms: usize,
    /// How many axioms there were when all instances were last added.
    exhausted: Option<usize>,
    /// The chain of the axioms that were last in force, by their indices.
    chain: Option<(Vec<usize>, Rc<Chain>)>,
    /// How many instances one rule may add in a sweep.
    quota: usize,
    /// How many applications of functions may lead from the goal's elements to those of a model.
    depth: usize,
    rounds: usize,
    /// The lowest level that the last sweep added instances to, counted from the bottom.
    level: usize,
    cycles: CycleFinder,
}

/// What to do about the levels that are in no class.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Look for a finite model of them, where there can be one.
    Decision,
    /// Only add the instances that contradict a candidate without any new term.
    Refutation,
}

/// What came of [`Refiner::add_triggered_instances`].
pub struct TriggeredInstances {
    pub has_added: bool,
    /// The axioms that had more instances than they were allowed.
    pub over_quota: Vec<Rc<Axiom>>,
}

/// How [`Refiner::stabilise`] ended.
pub enum Round {
    /// The time [`Refiner::pause_at`] has come.
    Paused,
    /// The facts are contradictory. If no solver was needed to see that, these lemmas show it.
    Refuted(Option<Vec<Derivation>>),
    GaveUp(&'static str),
    Stable(Box<StableCandidate>),
}

/// A candidate that violates no instance of any recognised level.
pub struct StableCandidate {
    pub chain: Rc<Chain>,
    pub candidate: Candidate,
    /// The points that a completion must keep.
    pub tables: Map<Symbol, Table>,
    /// What the sweep found at each level. This is empty if the candidate has inexact values, since
    /// all instances were then added instead.
    pub results: Vec<LevelResult>,
}

impl StableCandidate {
    /// The elements of each ordered sort.
    pub fn posets(&self) -> &[Poset] {
        match self.results.last() {
            Some(LevelResult::Ordered(posets)) => posets,
            _ => &[],
        }
    }
}

impl<'p> Refiner<'p> {
    pub fn new(problem: &'p Problem, theory: Theory<'p>, context: &Context) -> Self {
        Refiner {
            problem,
            context: context.clone(),
            theory,
            ground: GroundSolver::new(&problem.pool, context),
            lemmas: Map::default(),
            time_without_locality: None,
            aim: Aim::Decision,
            pause_at: None,
            sent_facts: 0,
            sent_axioms: 0,
            exhausted: None,
            chain: None,
            quota: FIRST_QUOTA,
            depth: 0,
            rounds: 0,
            level: 0,
            cycles: CycleFinder::default(),
        }
    }

    /// Whether the last sweep met a level that is in no class.
    pub fn has_unrecognised_level(&self) -> bool {
        self.chain.as_ref().is_some_and(|(_, chain)| !chain.is_recognised())
    }

    /// Shortens the budget to [`Refiner::time_without_locality`]. Only the first call counts.
    pub fn start_time_without_locality(&mut self) {
        if let Some(time) = self.time_without_locality.take() {
            self.context.budget.shorten_to(time);
        }
    }

    /// Adds the instances that are cheaper to state than to search for.
    pub fn add_cheap_instances(&mut self, scope: EagerScope) -> Result<(), Limit> {
        eager::instantiate(&mut self.theory, scope, &self.context.budget).map(drop)
    }

    /// Adds all instances, and tells whether that had still to be done.
    pub fn add_all_instances(&mut self) -> Result<bool, Limit> {
        let is_due = self.exhausted != Some(self.theory.axioms.len());
        if is_due {
            eager::instantiate(&mut self.theory, EagerScope::Everything, &self.context.budget)?;
            self.exhausted = Some(self.theory.axioms.len());
        }
        Ok(is_due)
    }

    fn send_additions(&mut self) {
        let pool = &self.problem.pool;
        let facts = std::mem::replace(&mut self.sent_facts, self.theory.facts.len());
        let axioms = std::mem::replace(&mut self.sent_axioms, self.theory.axioms.len());
        for fact in &self.theory.facts[facts..] {
            self.ground.assert(self.theory.guarded(fact));
        }
        self.theory.wanted.iter().for_each(|&term| self.ground.observe(term));
        for axiom in self.theory.axioms.clone().into_iter().skip(axioms) {
            let inhabitants =
                axiom.open_sorts(pool).into_iter().map(|sort| self.theory.inhabitant(sort));
            let parts = axiom.clause.literals.iter().copied().chain([axiom.provenance.guard]);
            inhabitants.chain(parts).for_each(|term| self.ground.observe(term));
        }
    }

    fn solve(&mut self) -> Run<Solution> {
        self.send_additions();
        self.rounds += 1;
        let (monitor, instances) = (&self.context.monitor, self.theory.instance_count());
        monitor.count("rounds", 1);
        let Refiner { level, rounds, .. } = self;
        monitor.report(format!("local: level {level}, round {rounds}, {instances} instances"));
        self.context.budget.admit(instances)?;
        let had_soft_constraints = self.ground.has_soft_constraints();
        let solution = self.ground.solve();
        self.depth += usize::from(had_soft_constraints && !self.ground.has_soft_constraints());
        solution
    }

    /// Refines until the facts are refuted, or until a candidate violates no instance.
    pub fn stabilise(&mut self) -> Run<Round> {
        loop {
            if self.pause_at.take_if(|time| *time <= Instant::now()).is_some() {
                return Ok(Round::Paused);
            }
            if let lemmas @ Some(_) = self.cycles.refute(&self.theory, &self.context.budget)? {
                return Ok(Round::Refuted(lemmas));
            }
            let candidate = match self.solve()? {
                Solution::Refuted => return Ok(Round::Refuted(None)),
                Solution::Undecided => {
                    return Ok(Round::GaveUp("the solver could not decide the reduced problem"));
                }
                Solution::CongruenceUnstable => {
                    self.add_cheap_instances(EagerScope::WHEN_CONGRUENCE_UNSTABLE)?;
                    continue;
                }
                Solution::Candidate(candidate) => *candidate,
            };
            if candidate.is_inexact {
                if self.add_all_instances()? {
                    continue;
                }
                let chain = Rc::new(Chain::of(&mut self.theory, &self.context.budget)?);
                let tables = candidate.all_tables();
                let stable = StableCandidate { chain, candidate, tables, results: vec![] };
                return Ok(Round::Stable(Box::new(stable)));
            }
            let Some(stable) = self.sweep(candidate)? else { continue };
            let too_few = stable.results.iter().find_map(|result| match result {
                LevelResult::TooFew(elements) => Some(elements),
                _ => None,
            });
            let Some(elements) = too_few else { return Ok(Round::Stable(Box::new(stable))) };
            if !self.prefer_known_elements(elements, &stable.candidate) {
                return Ok(Round::GaveUp("an axiom could not be evaluated in the candidate model"));
            }
        }
    }

    /// Reacts to a level that has no model over `elements`. It adds a soft constraint that each term
    /// with another value equals one of them, or else allows deeper terms as elements. It tells
    /// whether there is such a term.
    fn prefer_known_elements(&mut self, elements: &[Term], candidate: &Candidate) -> bool {
        /// The constraint has an equation for each term and element, so it may grow too large to pay.
        const MOST_EQUATIONS: usize = 20_000;
        let pool = &self.problem.pool;
        let inside: Set<Term> = elements.iter().copied().collect();
        let sorts: Set<Sort> = pool.sorts_of(elements).into_iter().collect();
        let mut outside = candidate.tables.values().flat_map(Map::values).collect_vec();
        outside.retain(|one| sorts.contains(&pool.sort(one.value)) && !inside.contains(&one.value));
        if outside.len() * inside.len() > MOST_EQUATIONS
            || self.rounds > ROUNDS_PER_DEPTH * (self.depth + 1)
        {
            self.depth += 1;
            self.ground.drop_soft_constraints();
        } else {
            let is_inside = |term: Term| {
                let own = inside.iter().filter(|&&element| pool.sort(element) == pool.sort(term));
                pool.or(own.filter_map(|&one| Some(pool.eq(term, candidate.term_for(pool, one)?))))
            };
            let all_inside = pool.and(outside.iter().map(|entry| is_inside(entry.witness)));
            self.ground.add_soft_constraint(all_inside);
        }
        !outside.is_empty()
    }

    /// Sweeps all levels from the top. If that adds no instance, it returns what it found.
    fn sweep(&mut self, candidate: Candidate) -> Result<Option<StableCandidate>, Limit> {
        let (problem, budget) = (self.problem, &self.context.budget);
        // A round takes time in proportion to the goal anyway, so it may add that many instances.
        self.quota = self.quota.max(self.theory.goal().count());
        let relevant = RelevantPart::new(&problem.pool, &candidate);
        let mut sweep = Sweep::new(relevant, &mut self.theory, budget, self.quota);
        loop {
            let active = rely_on_goal(&mut sweep);
            let chain = match self.chain.take() {
                Some((known, chain)) if known == active => chain,
                _ => {
                    let axioms =
                        active.iter().map(|&index| sweep.theory.axioms[index].clone()).collect();
                    Rc::new(Chain::infer(sweep.theory, axioms, budget)?)
                }
            };
            self.chain = Some((active.clone(), chain.clone()));
            if let Some(time) = self.time_without_locality.take_if(|_| !chain.is_recognised()) {
                budget.shorten_to(time);
            }
            let (mut results, mut seen) = (vec![], vec![]);
            for (position, level) in chain.levels.iter().enumerate() {
                let before = sweep.added;
                seen.push(extent(&sweep.relevant, level));
                if let Some(lemma) =
                    level.symbols.first().and_then(|symbol| self.lemmas.get(symbol))
                {
                    sweep.level(&level.symbols, lemma, self.depth)?;
                }
                results.push(match (&level.locality, level.class(), self.aim) {
                    (Locality::Unrecognised { .. }, class, Aim::Refutation) => {
                        sweep.without_new_terms(&level.symbols, &level.axioms, class)?;
                        LevelResult::Checked
                    }
                    (_, Some(class), _) => sweep.level(&level.symbols, class, self.depth)?,
                    (_, None, _) => LevelResult::Checked,
                });
                if sweep.added > before {
                    self.level = chain.levels.len() - position;
                }
            }
            if sweep.added > 0 {
                self.quota *= if sweep.hit_quota { 2 } else { 1 };
                return Ok(None);
            }
            // Relying on an instance may have turned a switch on, or added points to a swept level.
            let is_settled = rely_on_goal(&mut sweep) == active
                && chain.levels.iter().map(|level| extent(&sweep.relevant, level)).eq(seen);
            if is_settled {
                let tables = sweep.relevant.tables();
                drop(sweep);
                return Ok(Some(StableCandidate { chain, candidate, tables, results }));
            }
        }
    }

    /// Adds instances of `axioms` that any of their terms trigger.
    pub fn add_triggered_instances(
        &mut self,
        axioms: &[Rc<Axiom>],
        candidate: &Candidate,
    ) -> Result<TriggeredInstances, Limit> {
        /// These instances bring new terms, which trigger further ones, so each axiom gets only a few.
        const QUOTA: usize = 64;
        let known = self.theory.facts.len();
        let mut relevant = RelevantPart::new(&self.problem.pool, candidate);
        relevant.include_everything();
        let mut sweep =
            Sweep::new(relevant, &mut self.theory, &self.context.budget, QUOTA + self.rounds);
        let mut over_quota = vec![];
        for axiom in axioms {
            sweep.match_any_terms(axiom)?;
            over_quota.extend(std::mem::take(&mut sweep.hit_quota).then(|| axiom.clone()));
        }
        let has_added = self.theory.retain(known..self.theory.facts.len());
        Ok(TriggeredInstances { has_added, over_quota })
    }
}

/// `theory` with the instances that refute it, if those are found within `time`.
pub fn refute<'p>(
    problem: &'p Problem,
    theory: Theory<'p>,
    time: Slice,
    context: &Context,
) -> Run<Option<Theory<'p>>> {
    let outcome = context.attempt(time, |context| {
        let mut refiner = Refiner::new(problem, theory, context);
        refiner.add_cheap_instances(EagerScope::AT_FIRST)?;
        Ok(matches!(refiner.stabilise()?, Round::Refuted(_)).then_some(refiner.theory))
    });
    Ok(outcome?.flatten())
}

/// How many relevant points a sweep of `level` depends on. A triggered clause may range over the
/// elements in any table, so for its level the points of all symbols count.
fn extent(relevant: &RelevantPart, level: &Level) -> usize {
    match level.class().is_some_and(|class| !class.triggered.is_empty()) {
        true => relevant.point_count(relevant.candidate.tables.keys()),
        false => relevant.point_count(&level.symbols),
    }
}

/// Justifies the goal and the ground parts of the axioms in force, and returns their indices.
fn rely_on_goal(sweep: &mut Sweep) -> Vec<usize> {
    let Sweep { relevant, theory, .. } = sweep;
    let mut active = None;
    loop {
        let mut in_force = 0;
        for fact in theory.facts.iter().filter(|fact| fact.kind != FactKind::Instance) {
            if fact.provenance.guard == Term::TRUE || relevant.is_on(fact.provenance.guard) {
                relevant.justify(fact.formula, &mut vec![]);
                in_force += 1;
            }
        }
        let guards = theory.axioms.iter().map(|axiom| axiom.provenance.guard);
        let axioms = guards.positions(|guard| relevant.is_on(guard)).collect_vec();
        for &index in &axioms {
            let parts = relevant.pool.ground_parts(theory.axioms[index].clause.literals.clone());
            parts.into_iter().for_each(|part| relevant.justify(part, &mut vec![]));
        }
        let counts = (in_force, axioms.len());
        if !theory.has_switches || active.replace(counts) == Some(counts) {
            return axioms;
        }
    }
}
