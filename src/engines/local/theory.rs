//! A problem as the local engine sees it: ground facts, and axioms in clause form.
//!
//! A universal formula inside a disjunction is replaced by a Boolean *switch*, and becomes an axiom
//! that is in force only while its switch is on. The same happens to instances that still have
//! quantifiers, which is how they become axioms of a lower level.

use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::arrays::Arrays;
use crate::logic::{
    Clause, Op, Pool, Problem, Set, Simplifier, Skolemiser, Sort, Symbol, Term, clausify, nnf,
};

/// What a formula was derived from, and when it applies.
#[derive(Clone, Debug)]
pub struct Provenance {
    /// Indices of assertions of the problem.
    pub sources: Rc<[usize]>,
    /// A conjunction of switches.
    pub guard: Term,
}

impl Provenance {
    pub fn joint<'a>(
        pool: &Pool,
        parts: impl Iterator<Item = &'a Provenance> + Clone,
    ) -> Provenance {
        let sources =
            parts.clone().flat_map(|part| part.sources.iter().copied()).unique().collect();
        Provenance { sources, guard: pool.and(parts.map(|part| part.guard)) }
    }
}

#[derive(Clone, Debug)]
pub struct Fact {
    pub formula: Term,
    pub provenance: Provenance,
    pub kind: FactKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FactKind {
    Goal,
    /// It matters only while the goal relies on its terms.
    Instance,
    /// An instance that no class asked for. A model keeps its points, so that it stays true.
    Probe,
}

#[derive(Clone, Debug)]
pub struct Axiom {
    pub clause: Clause,
    pub provenance: Provenance,
}

/// Who deals with quantified formulas that mention no function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BaseQuantifiers {
    Solver,
    /// They stay axioms, and are instantiated where a model breaks them.
    Counterexamples,
}

#[derive(Clone)]
pub struct Theory<'p> {
    pool: &'p Pool,
    base_quantifiers: BaseQuantifiers,
    simplifier: Simplifier<'p>,
    skolemiser: Skolemiser<'p>,
    pub facts: Vec<Fact>,
    pub axioms: Vec<Rc<Axiom>>,
    pub switches: FxHashSet<Term>,
    /// See [`Arrays::definitions`].
    pub arrays: Vec<(Symbol, Symbol, Term)>,
    /// The facts that each guarded instance turned into.
    instances: FxHashMap<(Term, Term), Range<usize>>,
    known_axioms: FxHashSet<(Term, Term)>,
    requested: FxHashSet<Term>,
    inhabitants: FxHashMap<Sort, Term>,
    converter: Arrays<'p>,
}

impl<'p> Theory<'p> {
    pub fn new(problem: &'p Problem, base_quantifiers: BaseQuantifiers) -> Self {
        let pool = &*problem.pool;
        // Skolemising first lets an existential array become a function too.
        let formulas =
            problem.formulas().map(|formula| pool.skolemise_outermost(formula)).collect_vec();
        let constants = pool
            .subterms(formulas.iter().copied())
            .into_iter()
            .filter(|&term| pool.head(term).is_some() && pool.args(term).is_empty());
        let mut theory = Theory {
            inhabitants: constants.rev().map(|constant| (pool.sort(constant), constant)).collect(),
            converter: Arrays::new(pool, &formulas),
            pool,
            base_quantifiers,
            simplifier: Simplifier::new(pool),
            skolemiser: Skolemiser::new(pool),
            facts: vec![],
            axioms: vec![],
            switches: FxHashSet::default(),
            arrays: vec![],
            requested: FxHashSet::default(),
            instances: FxHashMap::default(),
            known_axioms: FxHashSet::default(),
        };
        for (source, formula) in formulas.into_iter().enumerate() {
            let formula = theory.without_arrays(formula);
            theory.add(formula, &Provenance { sources: [source].into(), guard: Term::TRUE });
        }
        theory.arrays = theory.converter.definitions();
        theory
    }

    /// The goal of this theory with other axioms, which hold unconditionally.
    pub fn with_axioms(&self, clauses: impl Iterator<Item = Clause>) -> Theory<'p> {
        let provenance = Provenance { sources: [].into(), guard: Term::TRUE };
        Theory {
            facts: self.goal().cloned().collect(),
            axioms: clauses
                .map(|clause| Rc::new(Axiom { clause, provenance: provenance.clone() }))
                .collect(),
            instances: FxHashMap::default(),
            known_axioms: FxHashSet::default(),
            ..self.clone()
        }
    }

    /// The facts other than instances.
    pub fn goal(&self) -> impl Iterator<Item = &Fact> {
        self.facts.iter().filter(|fact| fact.kind == FactKind::Goal)
    }

    /// Turns the instances among `facts` into probes, and tells whether there were any.
    pub fn keep(&mut self, facts: Range<usize>) -> bool {
        let instances = self.facts[facts].iter_mut().filter(|fact| fact.kind == FactKind::Instance);
        instances.map(|fact| fact.kind = FactKind::Probe).count() > 0
    }

    /// Whether the search asks for `instance` for the first time.
    pub fn is_first_request(&mut self, instance: Term) -> bool {
        self.requested.insert(instance)
    }

    pub fn instance_count(&self) -> usize {
        self.instances.len()
    }

    /// A constant of `sort`, so that no sort is empty.
    pub fn inhabitant(&mut self, sort: Sort) -> Term {
        *self.inhabitants.entry(sort).or_insert_with(|| self.pool.fresh_constant("some", sort))
    }

    /// The declared sorts that stand inside arrays or datatypes of the base theory.
    pub fn base_sorts(&self) -> Set<Sort> {
        let pool = self.pool;
        let literals = self.axioms.iter().flat_map(|axiom| axiom.clause.literals.iter().copied());
        let terms = pool.subterms(self.goal().map(|fact| fact.formula).chain(literals));
        let sorts: Set<Sort> = terms
            .into_iter()
            .map(|term| pool.sort(term))
            .filter(|&sort| !pool.is_declared(sort))
            .collect();
        sorts.into_iter().flat_map(|sort| pool.component_sorts(sort)).collect()
    }

    /// A term of the input with its arrays read as functions.
    pub fn without_arrays(&mut self, term: Term) -> Term {
        self.converter.convert(term)
    }

    /// The fact as a solver gets it.
    pub fn guarded(&self, fact: &Fact) -> Term {
        self.pool.implies(fact.provenance.guard, fact.formula)
    }

    fn witnessed(&mut self, formula: Term) -> Term {
        let pool = self.pool;
        self.skolemiser.outermost(nnf(pool, formula, |part| !pool.has_quantifier(part)))
    }

    /// Adds any sentence.
    pub fn add(&mut self, formula: Term, provenance: &Provenance) {
        let pool = self.pool;
        let formula = self.simplifier.simplify(formula);
        for conjunct in pool.conjuncts(self.witnessed(formula)) {
            match pool.op(conjunct) {
                Op::Forall => self.add_universal(conjunct, provenance),
                _ => {
                    let formula = self.switched(conjunct, provenance);
                    self.add_fact(formula, provenance);
                }
            }
        }
    }

    fn add_fact(&mut self, formula: Term, provenance: &Provenance) {
        let formula = self.simplifier.simplify(formula);
        self.facts.push(Fact { formula, provenance: provenance.clone(), kind: FactKind::Goal });
    }

    /// Replaces the universal parts of a formula in NNF by switches.
    fn switched(&mut self, formula: Term, provenance: &Provenance) -> Term {
        let pool = self.pool;
        let mut switches = vec![];
        pool.subterms_where([formula], |part| {
            if pool.op(part) == Op::Forall {
                switches.push((part, pool.fresh_constant("holds", Sort::BOOL)));
            }
            pool.has_quantifier(part) && matches!(pool.op(part), Op::And | Op::Or)
        });
        for &(universal, switch) in &switches {
            self.switches.insert(switch);
            self.add_universal(universal, &Provenance { guard: switch, ..provenance.clone() });
        }
        if switches.is_empty() { formula } else { pool.replace(formula, switches) }
    }

    fn add_universal(&mut self, formula: Term, provenance: &Provenance) {
        let pool = self.pool;
        if !self.known_axioms.insert((formula, provenance.guard)) {
            return;
        }
        for clause in clausify(pool, formula) {
            let is_closed_existential =
                |&literal: &Term| pool.is_ground(literal) && pool.op(literal) == Op::Exists;
            if clause.variables.is_empty() {
                self.add(clause.body(pool), provenance);
            } else if self.base_quantifiers == BaseQuantifiers::Solver
                && is_in_base_theory(pool, &clause)
            {
                self.add_fact(clause.formula(pool), provenance);
            } else if clause.literals.iter().any(is_closed_existential) {
                let witness = |literal: &Term| {
                    if is_closed_existential(literal) { self.witnessed(*literal) } else { *literal }
                };
                let body = pool.or(clause.literals.iter().map(witness));
                self.add(pool.forall(&clause.variables, body), provenance);
            } else {
                self.axioms.push(Rc::new(Axiom { clause, provenance: provenance.clone() }));
            }
        }
    }

    /// The axiom with a function for each of its existential quantifiers.
    pub fn skolemised(&mut self, axiom: &Rc<Axiom>) -> Vec<Rc<Axiom>> {
        let pool = self.pool;
        if !axiom.clause.literals.iter().any(|&literal| pool.has_quantifier(literal)) {
            return vec![axiom.clone()];
        }
        let formula = self
            .skolemiser
            .all(nnf(pool, axiom.clause.formula(pool), |part| !pool.has_quantifier(part)));
        let with_provenance =
            |clause| Rc::new(Axiom { clause, provenance: axiom.provenance.clone() });
        clausify(pool, formula).into_iter().map(with_provenance).collect()
    }

    /// Adds the instance of `axiom` at `binding`; variables that it leaves out stay quantified.
    ///
    /// Returns the indices of the facts that express the instance, and whether it is new.
    pub fn instantiate(&mut self, axiom: &Axiom, binding: &[(Term, Term)]) -> (Range<usize>, bool) {
        let pool = self.pool;
        let body = pool.substitute(axiom.clause.body(pool), &binding.iter().copied().collect());
        let mut instance = self.simplifier.simplify(pool.forall(&axiom.clause.variables, body));
        if pool.op(instance) == Op::Or && Clause::is_tautology(pool, instance) {
            instance = Term::TRUE;
        }
        let key = (instance, axiom.provenance.guard);
        if let Some(facts) =
            self.instances.get(&key).cloned().or((instance == Term::TRUE).then_some(0..0))
        {
            return (facts, false);
        }
        let start = self.facts.len();
        self.add(instance, &axiom.provenance);
        self.facts[start..].iter_mut().for_each(|fact| fact.kind = FactKind::Instance);
        self.instances.insert(key, start..self.facts.len());
        (start..self.facts.len(), true)
    }
}

/// No function is applied to a variable, and no variable has a declared sort.
fn is_in_base_theory(pool: &Pool, clause: &Clause) -> bool {
    let parts = pool.open_subterms(clause.literals.iter().copied());
    let is_extension = |&part: &Term| {
        pool.head(part).is_some() || pool.is_variable(part) && pool.is_declared(pool.sort(part))
    };
    !parts.iter().any(is_extension)
}

impl Axiom {
    /// The function symbols that are applied to variables.
    pub fn symbols(&self, pool: &Pool) -> Set<Symbol> {
        self.clause.open_applications(pool).into_iter().filter_map(|term| pool.head(term)).collect()
    }

    /// The declared sorts of the terms that have a variable.
    pub fn open_sorts(&self, pool: &Pool) -> Set<Sort> {
        let parts = pool.open_subterms(self.clause.literals.iter().copied());
        let sorts: Set<Sort> = parts.into_iter().map(|part| pool.sort(part)).collect();
        sorts
            .into_iter()
            .flat_map(|sort| pool.component_sorts(sort))
            .filter(|&sort| pool.is_declared(sort))
            .collect()
    }

    /// The same source, in a form that a class prefers to instantiate.
    pub fn restated(&self, clause: Clause) -> Rc<Axiom> {
        Rc::new(Axiom { clause, provenance: self.provenance.clone() })
    }
}
