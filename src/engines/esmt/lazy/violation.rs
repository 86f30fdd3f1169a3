//! Finds the values of the universals at which a candidate fails.
//!
//! The universals of the foreground run through its elements, and evaluation mostly decides the
//! rest. What it leaves goes to one live solver, in which the elements are numbers, so that it
//! serves for a foreground of any size.
//!
//! For `forall x: Node, i: Int. i != weight(x)` and an element of weight 3, evaluation leaves
//! `i != 3`. The solver finds that this fails at `i = 3`.

use std::sync::Arc;

use itertools::Itertools;
use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet};

use super::candidate::Candidate;
use super::conjunct::Conjunct;
use super::implicant::{Implicant, atoms};
use crate::backend::{Budget, Context, Outcome, Run, SolverSession};
use crate::engines::esmt::fragment::Prenex;
use crate::logic::{Domain, Environment, Evaluator, Model, Op, Pool, Sort, Substitution, Term};

/// Up to this many foreground variables always run through the elements, since a guard mostly cuts
/// that short.
const ALWAYS_ENUMERATED: usize = 3;
/// More variables run through the elements if that gives at most this many tuples. Otherwise the
/// solver chooses their values.
const MOST_TUPLES: usize = 1_000_000;

/// Values of the universals at which a conjunct does not hold.
pub struct FailingPoint {
    /// The value of each universal constant. An element of the foreground is given by its name.
    pub values: Substitution,
    /// Literals that hold there and contradict the conjunct, unless it has foreground variables only.
    pub literals: Option<Vec<Term>>,
}

/// The search for violations, over all candidates for one sentence.
pub struct ViolationFinder<'a> {
    pool: &'a Pool,
    foreground: Option<Sort>,
    budget: &'a Budget,
    solver: SolverSession<'a>,
    /// An empty model with the domains of the solver, in which integers stand for the foreground.
    numbering: Model,
    /// The formulas that the solver has shown to hold for all values.
    valid: FxHashSet<Term>,
    /// For each other formula, the values of some terms where it fails. Many tuples of elements
    /// leave the same formula.
    failures: FxHashMap<(Term, Vec<Term>), Vec<Term>>,
    /// Whether the solver has given up on some formula, so that a violation may have been missed.
    pub has_given_up: bool,
}

impl<'a> ViolationFinder<'a> {
    pub fn new(pool: &'a Arc<Pool>, sentence: &Prenex, context: &'a Context) -> Self {
        let mut domains = sentence.carriers(pool);
        domains.extend(sentence.foreground.map(|sort| (sort, Domain::INTEGERS)));
        ViolationFinder {
            pool,
            foreground: sentence.foreground,
            budget: &context.budget,
            solver: SolverSession::new(pool, context).with_domains(domains.clone()),
            numbering: Model::new(pool, domains),
            valid: FxHashSet::default(),
            failures: FxHashMap::default(),
            has_given_up: false,
        }
    }

    /// Up to `most` points at which `conjunct` fails. If there is one, one is found, unless the
    /// solver gives up.
    pub fn violations(
        &mut self,
        conjunct: &Conjunct,
        candidate: &Candidate,
        most: usize,
    ) -> Run<Vec<FailingPoint>> {
        let pool = self.pool;
        let mut enumerated = conjunct.own_constants.clone();
        enumerated.retain(|&constant| self.is_foreground(constant));
        let tuples = candidate.names.len().saturating_pow(enumerated.len() as u32);
        if enumerated.len() > ALWAYS_ENUMERATED && tuples > MOST_TUPLES {
            enumerated.clear();
        }
        let variables = pool.variables_for(&pool.sorts_of(&enumerated));
        let open = pool.replace(conjunct.flat, enumerated.iter().copied().zip(variables.clone()));
        let mut evaluator = candidate.model.evaluator();
        let mut suspects = Tuples::new(pool, open, variables, candidate.names.len());
        let mut found = vec![];
        while found.len() < most
            && let Some(tuple) = suspects.next(&mut evaluator, self.budget)?
        {
            let names = tuple.into_iter().map(|element| candidate.name(element));
            let placement = enumerated.iter().copied().zip(names).collect();
            found.extend(self.violation(conjunct, placement, candidate, &mut evaluator)?);
        }
        Ok(found)
    }

    /// A violation in which some constants have the `values` that are given.
    fn violation(
        &mut self,
        conjunct: &Conjunct,
        mut values: Substitution,
        candidate: &Candidate,
        evaluator: &mut Evaluator<Model>,
    ) -> Run<Option<FailingPoint>> {
        let (pool, placed) = (self.pool, self.pool.replace(conjunct.flat, values.clone()));
        let open = conjunct.constants.iter().filter(|constant| !values.contains_key(*constant));
        let (open, residue) = (open.copied().collect_vec(), evaluator.evaluate(placed));
        if open.is_empty() && residue == Term::FALSE {
            return Ok(Some(FailingPoint { values, literals: None }));
        }
        let in_foreground = open.iter().filter(|&&constant| self.is_foreground(constant));
        let is_element = |&constant: &Term| {
            let elements = (0..candidate.names.len()).map(|n| pool.element(pool.sort(constant), n));
            pool.or(elements.map(|element| pool.eq(constant, element)))
        };
        let claim = pool.implies(pool.and(in_foreground.map(is_element)), residue);
        if claim == Term::TRUE || self.valid.contains(&claim) {
            return Ok(None);
        }

        let atoms = atoms(pool, [placed]);
        let residues = atoms.iter().map(|&atom| evaluator.evaluate(atom));
        let wanted = residues.chain(open.iter().copied()).collect_vec();
        let Some(mut truths) = self.counterexample(claim, &wanted)? else { return Ok(None) };
        let chosen = truths.split_off(atoms.len()).into_iter();
        values.extend(open.into_iter().zip(chosen.map(|value| candidate.name(value))));
        let mut implicant = Implicant::new(pool, atoms.into_iter().zip(truths));
        implicant.explain(pool.not(placed));
        Ok(Some(FailingPoint {
            values,
            literals: Some(implicant.literals.into_iter().sorted().collect()),
        }))
    }

    /// The values of `terms` where `claim` fails, if the solver finds such a place.
    fn counterexample(&mut self, claim: Term, terms: &[Term]) -> Run<Option<Vec<Term>>> {
        let question = (claim, terms.to_vec());
        if let Some(known) = self.failures.get(&question) {
            return Ok(Some(known.clone()));
        }
        let numbered = |term: Term| self.numbering.carry_elements(term);
        let asked = terms.iter().filter(|term| term.as_bool().is_none());
        let asked = asked.map(|&term| numbered(term)).collect_vec();
        match self.solver.counterexample(numbered(claim), &asked)? {
            Ok(values) => {
                let mut values = values.into_iter().map(|value| self.unnumbered(value));
                let value = |&term: &Term| term.as_bool().map(Term::from).or_else(|| values.next());
                let values: Option<Vec<Term>> = terms.iter().map(value).collect();
                self.failures.extend(values.clone().map(|values| (question, values)));
                return Ok(values);
            }
            Err(Outcome::Unsat) => drop(self.valid.insert(claim)),
            Err(_) => self.has_given_up = true,
        }
        Ok(None)
    }

    /// The element of the foreground that a value of the solver numbers. Other values stay.
    fn unnumbered(&self, value: Term) -> Term {
        let pool = self.pool;
        let element = || {
            let (Op::Cast(sort), &[number]) = pool.view(value) else { return None };
            Some(pool.element(sort, pool.as_number(number)?.to_usize()?))
        };
        self.is_foreground(value).then(element).flatten().unwrap_or(value)
    }

    fn is_foreground(&self, term: Term) -> bool {
        Some(self.pool.sort(term)) == self.foreground
    }
}

/// The tuples of elements at which a formula is not plainly true, in lexicographic order.
struct Tuples<'p> {
    pool: &'p Pool,
    formula: Term,
    variables: Vec<Term>,
    size: usize,
    /// The prefixes that are still to be looked at, the next one last.
    pending: Vec<Environment>,
}

impl<'p> Tuples<'p> {
    fn new(pool: &'p Pool, formula: Term, variables: Vec<Term>, size: usize) -> Self {
        Tuples { pool, formula, variables, size, pending: vec![vec![]] }
    }

    fn next(
        &mut self,
        evaluator: &mut Evaluator<Model>,
        budget: &Budget,
    ) -> Run<Option<Vec<Term>>> {
        while let Some(mut prefix) = self.pending.pop() {
            let Some(&variable) = self.variables.get(prefix.len()) else {
                return Ok(Some(prefix.into_iter().map(|entry| entry.1).collect()));
            };
            budget.check()?;
            for index in (0..self.size).rev() {
                prefix.push((variable, self.pool.element(self.pool.sort(variable), index)));
                if evaluator.value_in(self.formula, &mut prefix) != Some(Term::TRUE) {
                    self.pending.push(prefix.clone());
                }
                prefix.pop();
            }
        }
        Ok(None)
    }
}
