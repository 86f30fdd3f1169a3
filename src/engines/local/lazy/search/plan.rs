//! Clauses compiled into joins, which find the bindings that make every literal false.
//!
//! A clause has one plan for each premise, which runs when a new atom matches that premise.
//!
//! ```text
//! clause:  r(x, y) and r(y, z) -> r(x, z)
//! plan:    Scan r(x, y), which binds x and y to the new atom
//!          Scan r(y, z) among the atoms with that y, which binds z
//!          Lacks r(x, z), which keeps only the violations
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::matrix::MatrixRow;
use super::store::{AtomId, AtomStore};
use super::structure::TotalFunctions;
use crate::backend::{Budget, Limit};
use crate::engines::local::axiom::Axiom;
use crate::logic::{Environment, Evaluator, Map, Pool, Set, Sort, Symbol, Term};

/// A step builds no terms and is very cheap, so the budget is looked at only this often.
const STEPS_PER_CHECK: usize = 1 << 14;
/// A value in a binding takes little memory, so this many count as one instance towards the limit.
const VALUES_PER_INSTANCE: usize = 16;

/// A relation applied to arguments; a bare variable is given by its position in the clause.
pub struct RuleAtom {
    pub predicate: Symbol,
    args: Vec<(Term, Option<usize>)>,
}

/// A clause as premises and conclusions, with the plans that join them.
pub struct JoinRule {
    pub axiom: Rc<Axiom>,
    pub premises: Vec<RuleAtom>,
    pub conclusions: Vec<RuleAtom>,
    /// The literals that mention no relation.
    tests: Vec<Term>,
    /// The plan that starts from each premise; a rule without premises has one plan.
    pub plans: Vec<Vec<JoinStep>>,
}

/// One step of a join.
pub enum JoinStep {
    Scan(PremiseScan),
    /// Goes through all values of a variable.
    Each(usize),
    /// Goes on if this premise is true.
    Holds(usize),
    /// Goes on if this conclusion is not true.
    Lacks(usize),
    /// Goes on if this test is not true.
    Fails(usize),
}

/// A step that goes through the facts of a premise. Each pair is the position of an argument, and
/// that of its variable in the clause.
pub struct PremiseScan {
    predicate: Symbol,
    /// The variables that earlier steps have bound.
    known: Vec<(usize, usize)>,
    /// The variables that this step binds.
    binds: Vec<(usize, usize)>,
    /// The further occurrences of those.
    repeats: Vec<(usize, usize)>,
}

impl PremiseScan {
    fn new(atom: &RuleAtom, bound: &mut Set<Term>) -> PremiseScan {
        let (mut known, mut binds, mut repeats) = (vec![], vec![], vec![]);
        let earlier = bound.len();
        for (position, &(arg, slot)) in atom.args.iter().enumerate() {
            let Some(slot) = slot else { continue };
            match bound.insert_full(arg) {
                (_, true) => binds.push((position, slot)),
                (order, _) if order < earlier => known.push((position, slot)),
                _ => repeats.push((position, slot)),
            }
        }
        PremiseScan { predicate: atom.predicate, known, binds, repeats }
    }
}

impl JoinRule {
    /// Compiles `axiom`, whose literals over `relations` become premises and conclusions. The
    /// relations in `graphs` have few facts, and so are scanned first.
    pub fn compile(
        pool: &Pool,
        axiom: &Rc<Axiom>,
        relations: &Set<Symbol>,
        graphs: &Set<Symbol>,
    ) -> JoinRule {
        let (mut premises, mut conclusions, mut tests) = (vec![], vec![], vec![]);
        let argument = |&arg: &Term| (arg, axiom.clause.variables.iter().position(|&x| x == arg));
        for &literal in &axiom.clause.literals {
            let (atom, is_positive) = pool.unsigned(literal);
            let side = if is_positive { &mut conclusions } else { &mut premises };
            match pool.head(atom) {
                Some(predicate) if relations.contains(&predicate) && !pool.is_ground(atom) => {
                    let args = pool.args(atom).iter().map(argument).collect();
                    side.push(RuleAtom { predicate, args });
                }
                _ => tests.push(literal),
            }
        }
        let mut rule =
            JoinRule { axiom: axiom.clone(), premises, conclusions, tests, plans: vec![] };
        let seeds =
            (0..rule.premises.len()).map(Some).chain(rule.premises.is_empty().then_some(None));
        rule.plans = seeds.map(|seed| rule.plan(pool, seed, graphs)).collect();
        rule
    }

    /// The plan that starts from the premise `seed`. It checks each literal as soon as its variables
    /// are bound.
    fn plan(&self, pool: &Pool, seed: Option<usize>, graphs: &Set<Symbol>) -> Vec<JoinStep> {
        let variables = &self.axiom.clause.variables;
        let terms = |atom: &RuleAtom| atom.args.iter().map(|arg| arg.0).collect_vec();
        let mut checks: Vec<(JoinStep, Vec<Term>)> = vec![];
        checks.extend((0..).map(JoinStep::Fails).zip(self.tests.iter().map(|&test| vec![test])));
        checks.extend((0..).map(JoinStep::Lacks).zip(self.conclusions.iter().map(terms)));
        checks.extend((0..).map(JoinStep::Holds).zip(self.premises.iter().map(terms)));
        let (mut steps, mut bound, mut next) = (vec![], Set::<Term>::default(), seed);
        loop {
            if let Some(index) = next {
                let atom = &self.premises[index];
                steps.push(JoinStep::Scan(PremiseScan::new(atom, &mut bound)));
                let is_flat = atom.args.iter().all(|arg| arg.1.is_some());
                checks.retain(|(step, _)| {
                    !(is_flat && matches!(step, JoinStep::Holds(held) if *held == index))
                });
            }
            let is_ready = |terms: &[Term]| {
                terms.iter().flat_map(|&term| pool.free_variables(term)).all(|v| bound.contains(v))
            };
            steps.extend(checks.extract_if(.., |(_, terms)| is_ready(terms)).map(|check| check.0));
            let Some(unbound) = variables.iter().position(|variable| !bound.contains(variable))
            else {
                return steps;
            };
            // The best premise has a known argument, is a graph, and binds few variables.
            let cost = |(index, atom): (usize, &RuleAtom)| {
                let new = atom.args.iter().filter(|(x, slot)| slot.is_some() && !bound.contains(x));
                let (count, is_graph) = (new.count(), graphs.contains(&atom.predicate));
                (count > 0).then_some((count == atom.args.len(), !is_graph, count, index))
            };
            next = self.premises.iter().enumerate().filter_map(cost).min().map(|(.., index)| index);
            if next.is_none() {
                steps.push(JoinStep::Each(unbound));
                bound.insert(variables[unbound]);
            }
        }
    }
}

/// Runs plans over a store of facts and a fixed interpretation of the functions.
pub struct Joiner<'a> {
    pub pool: &'a Pool,
    evaluator: Evaluator<'a, TotalFunctions<'a>>,
    domains: &'a Map<Sort, Vec<Term>>,
    budget: &'a Budget,
    /// The violating bindings, one after the other.
    found: Vec<Term>,
    steps: usize,
    environment: Environment,
    arguments: Vec<Term>,
}

impl<'a> Joiner<'a> {
    pub fn new(
        pool: &'a Pool,
        functions: &'a TotalFunctions,
        domains: &'a Map<Sort, Vec<Term>>,
        budget: &'a Budget,
    ) -> Self {
        let evaluator = Evaluator::new(pool, functions);
        let (found, environment, arguments) = Default::default();
        Joiner { pool, evaluator, domains, budget, found, steps: 0, environment, arguments }
    }

    pub fn load(&mut self, rule: &JoinRule, values: &[Term]) {
        self.environment.clear();
        self.environment
            .extend(rule.axiom.clause.variables.iter().copied().zip(values.iter().copied()));
    }

    /// The values of the atom's arguments under the loaded binding.
    pub fn ground(&mut self, atom: &RuleAtom) -> Option<&[Term]> {
        self.arguments.clear();
        for &(arg, slot) in &atom.args {
            self.arguments.push(match slot {
                Some(slot) => self.environment[slot].1,
                None => self.evaluator.value_in(arg, &mut self.environment)?,
            });
        }
        Some(&self.arguments)
    }

    /// The violating bindings of a plan, whose first scan sees only `seed` if there is one.
    pub fn run(
        &mut self,
        facts: &AtomStore,
        rule: &JoinRule,
        plan: &[JoinStep],
        seed: Option<AtomId>,
    ) -> Result<Vec<Term>, Limit> {
        self.load(rule, &rule.axiom.clause.variables);
        match (plan, seed) {
            ([JoinStep::Scan(scan), rest @ ..], Some(seed)) => {
                self.scan(facts, rule, scan, &[seed], rest)?
            }
            _ => self.step(facts, rule, plan)?,
        }
        Ok(std::mem::take(&mut self.found))
    }

    fn step(&mut self, facts: &AtomStore, rule: &JoinRule, plan: &[JoinStep]) -> Result<(), Limit> {
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_PER_CHECK) {
            self.budget.admit(self.found.len() / VALUES_PER_INSTANCE)?;
        }
        let Some((step, rest)) = plan.split_first() else {
            self.found.extend(self.environment.iter().map(|entry| entry.1));
            // A clause without variables still needs one entry to show that it is violated.
            self.found.extend(self.environment.is_empty().then_some(Term::TRUE));
            return Ok(());
        };
        let mut truth = |atom: &RuleAtom| Some(facts.is_true(atom.predicate, self.ground(atom)?));
        // What cannot be evaluated counts towards a violation.
        let continues = match step {
            JoinStep::Holds(index) => truth(&rule.premises[*index]) != Some(false),
            JoinStep::Lacks(index) => truth(&rule.conclusions[*index]) != Some(true),
            JoinStep::Fails(index) => {
                self.evaluator.value_in(rule.tests[*index], &mut self.environment)
                    != Some(Term::TRUE)
            }
            JoinStep::Scan(scan) => {
                if let Some((slot, line, known)) = self.lines(rule, scan, rest) {
                    return facts.matrix.beyond(line, known).try_for_each(|value| {
                        self.environment[slot].1 = value;
                        self.step(facts, rule, &rest[1..])
                    });
                }
                let known =
                    scan.known.iter().map(|&(position, slot)| (position, self.environment[slot].1));
                return self.scan(facts, rule, scan, facts.candidates(scan.predicate, known), rest);
            }
            JoinStep::Each(slot) => {
                return self.domains[&self.pool.sort(self.environment[*slot].0)]
                    .iter()
                    .try_for_each(|&value| {
                        self.environment[*slot].1 = value;
                        self.step(facts, rule, rest)
                    });
            }
        };
        if continues { self.step(facts, rule, rest) } else { Ok(()) }
    }

    /// Recognises a scan of a binary relation whose next step asks that a pair with the new element
    /// is lacking, as in transitivity. It returns the new variable, and the two rows to compare.
    fn lines(
        &self,
        rule: &JoinRule,
        scan: &PremiseScan,
        rest: &[JoinStep],
    ) -> Option<(usize, MatrixRow, MatrixRow)> {
        let (&[(position, from)], &[(_, new)], [JoinStep::Lacks(next), ..]) =
            (&scan.known[..], &scan.binds[..], rest)
        else {
            return None;
        };
        let RuleAtom { predicate, args } = &rule.conclusions[*next];
        let (side, other) = match args[..] {
            [(_, Some(other)), (_, Some(slot))] if slot == new && other != new => (0, other),
            [(_, Some(slot)), (_, Some(other))] if slot == new && other != new => (1, other),
            _ => return None,
        };
        let line =
            |predicate, position, slot: usize| (predicate, position, self.environment[slot].1);
        (self.pool.symbol(scan.predicate).parameters.len() == 2)
            .then(|| (new, line(scan.predicate, position, from), line(*predicate, side, other)))
    }

    fn scan(
        &mut self,
        facts: &AtomStore,
        rule: &JoinRule,
        scan: &PremiseScan,
        candidates: &[AtomId],
        rest: &[JoinStep],
    ) -> Result<(), Limit> {
        for &id in candidates {
            let (_, args) = facts.atom(id);
            for &(position, slot) in &scan.binds {
                self.environment[slot].1 = args[position];
            }
            let agrees =
                |&(position, slot): &(usize, usize)| self.environment[slot].1 == args[position];
            if scan.known.iter().all(agrees) && scan.repeats.iter().all(agrees) {
                self.step(facts, rule, rest)?;
            }
        }
        Ok(())
    }
}
