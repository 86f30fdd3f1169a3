//! Lazy instantiation: solve, sweep the candidate for violated instances, add them, solve again.

use std::rc::Rc;

use itertools::Itertools;

use super::Instantiation;
use super::candidate::{Candidate, Focus, is_observed};
use super::chain::Chain;
use super::eager::{self, Extent};
use super::search::{Sweep, Verdict};
use super::theory::{Axiom, FactKind, Theory};
use crate::budget::Limit;
use crate::context::{Context, Run};
use crate::logic::{Map, Problem, Set, Sort, Symbol, Term};
use crate::model::Table;
use crate::solver::{Outcome, Session};

const FIRST_QUOTA: usize = 2000;

pub struct Refiner<'p> {
    pub problem: &'p Problem,
    pub context: Context,
    pub theory: Theory<'p>,
    session: Session<'p>,
    /// How many facts and axioms have been passed on to the session.
    sent: (usize, usize),
    /// How many axioms there were when all instances were last added.
    exhausted: Option<usize>,
    subterms: Set<Term>,
    observed: Vec<Term>,
    /// The chain of the axioms that were last in force, by their indices.
    chain: Option<(Vec<usize>, Rc<Chain>)>,
    /// Literals that ask for a small model. They are dropped as soon as they stand in the way.
    wishes: Vec<Term>,
    quota: usize,
    depth: usize,
    rounds: usize,
}

pub enum Round {
    Refuted,
    GaveUp(String),
    Stable(Stable),
}

/// A candidate that violates no instance of any recognised level.
pub struct Stable {
    pub chain: Rc<Chain>,
    pub candidate: Candidate,
    /// The points that a completion must keep.
    pub tables: Map<Symbol, Table>,
    /// One for each level; none if the candidate has gaps and all instances were added instead.
    pub verdicts: Vec<Verdict>,
}

impl<'p> Refiner<'p> {
    pub fn new(problem: &'p Problem, theory: Theory<'p>, context: &Context) -> Self {
        Refiner {
            problem,
            context: context.clone(),
            theory,
            session: Session::new(&problem.pool, context),
            sent: (0, 0),
            exhausted: None,
            subterms: Set::default(),
            observed: vec![],
            chain: None,
            wishes: vec![],
            quota: FIRST_QUOTA,
            depth: 0,
            rounds: 0,
        }
    }

    pub fn start(&mut self, instantiation: Instantiation) -> Result<(), Limit> {
        match instantiation {
            Instantiation::Eager => self.exhaust().map(drop),
            Instantiation::Lazy => eager::instantiate(
                self.problem,
                &mut self.theory,
                Extent::Seeds,
                &self.context.budget,
            )
            .map(drop),
        }
    }

    /// Adds all instances, and tells whether that had still to be done.
    pub fn exhaust(&mut self) -> Result<bool, Limit> {
        let is_due = self.exhausted != Some(self.theory.axioms.len());
        if is_due {
            eager::instantiate(
                self.problem,
                &mut self.theory,
                Extent::Everything,
                &self.context.budget,
            )?;
            self.exhausted = Some(self.theory.axioms.len());
        }
        Ok(is_due)
    }

    /// Prefers candidates that satisfy `formula`, for as long as there are any.
    pub fn wish(&mut self, formula: Term) {
        let pool = &self.problem.pool;
        let literal = pool.fresh_constant("wish", Sort::BOOL);
        self.session.assert(pool.implies(literal, formula));
        self.wishes.push(literal);
    }

    pub fn has_wishes(&self) -> bool {
        !self.wishes.is_empty()
    }

    fn observe(&mut self, roots: Vec<Term>) {
        let pool = &self.problem.pool;
        let new = pool.subterms_where(roots, |term| self.subterms.insert(term));
        self.observed.extend(new.into_iter().filter(|&term| is_observed(pool, term)));
    }

    fn send_news(&mut self) {
        let pool = &self.problem.pool;
        let (facts, axioms) =
            std::mem::replace(&mut self.sent, (self.theory.facts.len(), self.theory.axioms.len()));
        let formulas =
            self.theory.facts[facts..].iter().map(|fact| self.theory.guarded(fact)).collect_vec();
        self.session.assert_all(formulas.iter().copied());
        self.observe(formulas);
        for axiom in self.theory.axioms[axioms..].to_vec() {
            let inhabitants =
                axiom.open_sorts(pool).into_iter().map(|sort| self.theory.inhabitant(sort));
            let roots = inhabitants
                .chain(axiom.clause.literals.iter().copied())
                .chain([axiom.provenance.guard])
                .collect_vec();
            self.observe(roots);
            self.session.foresee(axiom.clause.open_applications(pool));
        }
        self.session.foresee(self.observed.iter().copied());
    }

    fn solve(&mut self) -> Run<Outcome> {
        self.send_news();
        self.rounds += 1;
        let (monitor, instances) = (&self.context.monitor, self.theory.instance_count());
        let levels = self
            .chain
            .as_ref()
            .map_or(String::new(), |(_, chain)| format!("level {}, ", chain.levels.len()));
        monitor.count("rounds", 1);
        monitor.report(format!("local: {levels}round {}, {instances} instances", self.rounds));
        self.context.budget.admit(instances)?;
        if self.has_wishes() && self.session.check_assuming(&self.wishes)? == Outcome::Sat {
            return Ok(Outcome::Sat);
        }
        if !std::mem::take(&mut self.wishes).is_empty() {
            self.depth += 1;
        }
        self.session.check()
    }

    pub fn stabilise(&mut self) -> Run<Round> {
        loop {
            match self.solve()? {
                Outcome::Unsat => return Ok(Round::Refuted),
                Outcome::Unknown => {
                    return Ok(Round::GaveUp(
                        "the solver could not decide the reduced problem".into(),
                    ));
                }
                Outcome::Sat => {}
            }
            let values = self
                .observed
                .iter()
                .copied()
                .zip(self.session.values(&self.observed)?)
                .collect_vec();
            let Some(candidate) = Candidate::new(&self.problem.pool, &values) else {
                return Err(self.session.distrust("its model gives one term two values"));
            };
            if candidate.has_gaps {
                if self.exhaust()? {
                    continue;
                }
                let axioms = self.theory.axioms.clone();
                let chain = Rc::new(Chain::infer(
                    self.problem,
                    &mut self.theory,
                    axioms,
                    &self.context.budget,
                )?);
                return Ok(Round::Stable(Stable {
                    chain,
                    candidate,
                    tables: Map::default(),
                    verdicts: vec![],
                }));
            }
            let Some((chain, tables, verdicts)) = self.sweep(&candidate)? else { continue };
            let stable = Stable { chain, candidate, tables, verdicts };
            match stable.verdicts.iter().find_map(|verdict| {
                if let Verdict::TooFew(elements) = verdict { Some(elements) } else { None }
            }) {
                None => return Ok(Round::Stable(stable)),
                Some(elements) if self.fold_into(elements, &stable.candidate) => {}
                Some(_) => {
                    return Ok(Round::GaveUp(
                        "an axiom could not be evaluated in the candidate model".into(),
                    ));
                }
            }
        }
    }

    /// Wishes that the terms outside `elements` fall inside. Tells whether there are any.
    fn fold_into(&mut self, elements: &[Term], candidate: &Candidate) -> bool {
        const MOST_EQUATIONS: usize = 20_000;
        let pool = &self.problem.pool;
        let inside: Set<Term> = elements.iter().copied().collect();
        let sorts: Set<Sort> = pool.sorts_of(elements).into_iter().collect();
        let entries = candidate.tables.values().flat_map(Map::values);
        let outside = entries
            .filter(|entry| {
                sorts.contains(&pool.sort(entry.value)) && !inside.contains(&entry.value)
            })
            .collect_vec();
        if outside.len() * inside.len() > MOST_EQUATIONS || self.rounds > 50 * (self.depth + 1) {
            self.depth += 1;
            self.wishes.clear();
        } else {
            let homes = |term: Term| {
                let homes = inside.iter().filter(|&&element| pool.sort(element) == pool.sort(term));
                pool.or(homes
                    .filter_map(|&element| candidate.term_for(pool, element))
                    .map(|home| pool.eq(term, home)))
            };
            self.wish(pool.and(outside.iter().map(|entry| homes(entry.witness))));
        }
        !outside.is_empty()
    }

    /// Sweeps all levels from the top. If that adds no instance, it returns what it found.
    #[allow(clippy::type_complexity)]
    fn sweep(
        &mut self,
        candidate: &Candidate,
    ) -> Result<Option<(Rc<Chain>, Map<Symbol, Table>, Vec<Verdict>)>, Limit> {
        let (problem, budget) = (self.problem, &self.context.budget);
        let mut sweep =
            Sweep::new(Focus::new(&problem.pool, candidate), &mut self.theory, budget, self.quota);
        loop {
            let active = rely_on_goal(&mut sweep);
            let chain = match self.chain.take() {
                Some((known, chain)) if known == active => chain,
                _ => {
                    let axioms =
                        active.iter().map(|&index| sweep.theory.axioms[index].clone()).collect();
                    Rc::new(Chain::infer(problem, sweep.theory, axioms, budget)?)
                }
            };
            self.chain = Some((active.clone(), chain.clone()));
            let (mut verdicts, mut seen) = (vec![], vec![]);
            for level in &chain.levels {
                seen.push(sweep.focus.point_count(&level.symbols));
                let verdict =
                    level.class().map(|class| sweep.level(&level.symbols, class, self.depth));
                verdicts.push(verdict.transpose()?.unwrap_or(Verdict::Checked));
            }
            if sweep.added > 0 {
                self.quota *= if sweep.was_benched { 2 } else { 1 };
                return Ok(None);
            }
            // Relying on an instance may have turned a switch on, or added points to a swept level.
            let is_settled = rely_on_goal(&mut sweep) == active
                && chain
                    .levels
                    .iter()
                    .map(|level| sweep.focus.point_count(&level.symbols))
                    .eq(seen);
            if is_settled {
                return Ok(Some((chain, sweep.focus.tables(), verdicts)));
            }
        }
    }

    /// Adds instances of `axioms` that any of their terms trigger, and tells whether there were any.
    pub fn explore(&mut self, axioms: &[Rc<Axiom>], candidate: &Candidate) -> Result<bool, Limit> {
        const QUOTA: usize = 64;
        let known = self.theory.facts.len();
        let mut focus = Focus::new(&self.problem.pool, candidate);
        focus.include_everything();
        let mut sweep =
            Sweep::new(focus, &mut self.theory, &self.context.budget, QUOTA + self.rounds);
        axioms.iter().try_for_each(|axiom| sweep.match_any_terms(axiom))?;
        Ok(self.theory.keep(known..self.theory.facts.len()))
    }
}

/// Justifies the goal and the ground parts of the axioms in force, and returns their indices.
fn rely_on_goal(sweep: &mut Sweep) -> Vec<usize> {
    let Sweep { focus, theory, .. } = sweep;
    let mut active = None;
    loop {
        let mut in_force = 0;
        for fact in theory.facts.iter().filter(|fact| fact.kind != FactKind::Instance) {
            if fact.provenance.guard == Term::TRUE || focus.is_on(fact.provenance.guard) {
                focus.justify(fact.formula, &mut vec![]);
                in_force += 1;
            }
        }
        let axioms = theory
            .axioms
            .iter()
            .positions(|axiom| focus.is_on(axiom.provenance.guard))
            .collect_vec();
        for &index in &axioms {
            for part in
                focus.pool.ground_parts(theory.axioms[index].clause.literals.iter().copied())
            {
                focus.justify(part, &mut vec![]);
            }
        }
        if theory.switches.is_empty()
            || active.replace((in_force, axioms.len())) == Some((in_force, axioms.len()))
        {
            return axioms;
        }
    }
}
