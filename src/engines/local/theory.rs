//! A problem as the local engine sees it: ground facts, and axioms in clause form.
//!
//! A universal formula inside a disjunction is replaced by a Boolean *switch*, and becomes an axiom
//! that is in force only while its switch is on. The same happens to instances that still have
//! quantifiers, which is how they become axioms of a lower level.
//!
//! ```text
//! assertion:  p or forall x. f(x) > 0
//! fact:       p or holds
//! axiom:      f(x) > 0, in force while `holds` is true
//! ```

use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::axiom::{Axiom, Provenance};
use super::declarations::Declarations;
use super::order::{OrderedSort, Orders};
use crate::engines::shared::{Derivation, Normaliser, Premises};
use crate::logic::rewrite::{Arrays, clausify};
use crate::logic::{
    Clause, Existentials, Features, Map, Op, Pool, Problem, Set, Simplifier, Sort, Symbol, Term,
};

/// A formula for the solver, and where it came from.
#[derive(Clone, Debug)]
pub struct GroundFact {
    pub formula: Term,
    pub provenance: Provenance,
    pub kind: FactKind,
}

/// Why a fact was added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FactKind {
    /// A ground part of the assertions, which every model must make true.
    Goal,
    /// An instance of an axiom. It matters only while the goal relies on its terms.
    Instance,
    /// An instance that no class asked for. A model keeps its points, so that it stays true.
    Retained,
}

/// What became of an instance.
pub struct AddedInstance {
    /// The indices of the facts that express it.
    pub facts: Range<usize>,
    pub is_new: bool,
}

/// Who deals with quantified formulas that mention no function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BaseQuantifiers {
    Solver,
    /// They stay axioms, and are instantiated where a model breaks them.
    Counterexamples,
}

/// A problem as ground facts and axioms. It grows by instances.
#[derive(Clone)]
pub struct Theory<'p> {
    pub pool: &'p Pool,
    pub declarations: Rc<Declarations<'p>>,
    base_quantifiers: BaseQuantifiers,
    simplifier: Simplifier<'p>,
    pub normaliser: Normaliser<'p>,
    pub facts: Vec<GroundFact>,
    pub axioms: Vec<Rc<Axiom>>,
    pub has_switches: bool,
    /// Ground terms that a class needs values for, though no fact may have them.
    pub wanted: Set<Term>,
    /// The sorts whose laws of order are among the axioms.
    pub orders: Orders,
    /// The lambda of each symbol that only abbreviates a formula.
    pub meanings: Map<Symbol, Term>,
    /// For each instance and its guard, the indices of the facts that express it.
    instances: FxHashMap<(Term, Term), Range<usize>>,
    /// The universal formulas that have been added, each with its guard.
    known_axioms: FxHashSet<(Term, Term)>,
    /// The instances that [`Theory::is_first_request`] has been asked about.
    requested: FxHashSet<Term>,
    inhabitants: FxHashMap<Sort, Term>,
}

impl<'p> Theory<'p> {
    pub fn new(problem: &'p Problem, base_quantifiers: BaseQuantifiers) -> Self {
        let pool = &*problem.pool;
        // Skolemising first lets an existential array become a function too.
        let mut normaliser = Normaliser::new(pool);
        let skolemise = |(index, formula)| {
            normaliser.skolemise(Existentials::Outermost, formula, &Derivation::assertion(index))
        };
        let (formulas, premises): (Vec<Term>, Vec<Premises>) =
            problem.formulas().enumerate().map(skolemise).unzip();
        let is_constant = |&term: &Term| pool.head(term).is_some() && pool.args(term).is_empty();
        let constants = pool.subterms(formulas.iter().copied()).into_iter().filter(is_constant);
        let mut converter = Arrays::new(pool, &formulas);
        let formulas: Vec<Term> = formulas.iter().map(|&one| converter.convert(one)).collect();
        let mut theory = Theory {
            inhabitants: constants.rev().map(|constant| (pool.sort(constant), constant)).collect(),
            normaliser,
            ..Theory::empty(pool, Rc::new(Declarations::new(problem, converter)), base_quantifiers)
        };
        for (source, (formula, premises)) in formulas.into_iter().zip(premises).enumerate() {
            let provenance = Provenance { sources: [source].into(), guard: Term::TRUE, premises };
            theory.add(formula, &provenance);
        }
        theory
    }

    fn empty(
        pool: &'p Pool,
        declarations: Rc<Declarations<'p>>,
        base_quantifiers: BaseQuantifiers,
    ) -> Self {
        Theory {
            pool,
            declarations,
            base_quantifiers,
            simplifier: Simplifier::new(pool),
            normaliser: Normaliser::new(pool),
            facts: vec![],
            axioms: vec![],
            has_switches: false,
            wanted: Set::default(),
            orders: Orders::default(),
            meanings: Map::default(),
            requested: FxHashSet::default(),
            instances: FxHashMap::default(),
            known_axioms: FxHashSet::default(),
            inhabitants: FxHashMap::default(),
        }
    }

    /// A theory over the same symbols with only these `facts` and `axioms`. The axioms hold whatever
    /// their switches say.
    pub fn part<'a>(
        &self,
        facts: impl Iterator<Item = &'a GroundFact>,
        axioms: impl Iterator<Item = &'a Rc<Axiom>>,
    ) -> Theory<'p> {
        Theory {
            facts: facts.cloned().collect(),
            axioms: axioms.map(|axiom| axiom.unguarded()).collect(),
            has_switches: self.has_switches,
            orders: self.orders.clone(),
            inhabitants: self.inhabitants.clone(),
            ..Theory::empty(self.pool, self.declarations.clone(), self.base_quantifiers)
        }
    }

    /// The laws of one sort, with no goal.
    pub fn of_order_alone(&self, ordered: &Rc<OrderedSort>) -> Theory<'p> {
        Theory { orders: [ordered.clone()].into(), ..self.part([].iter(), ordered.laws.values()) }
    }

    /// The facts other than instances.
    pub fn goal(&self) -> impl Iterator<Item = &GroundFact> {
        self.facts.iter().filter(|fact| fact.kind == FactKind::Goal)
    }

    /// Marks the instances among `facts` as [`FactKind::Retained`], and tells whether there were any.
    pub fn retain(&mut self, facts: Range<usize>) -> bool {
        let instances = self.facts[facts].iter_mut().filter(|fact| fact.kind == FactKind::Instance);
        instances.map(|fact| fact.kind = FactKind::Retained).count() > 0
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
        let new = || self.normaliser.introductions.inhabitant(self.pool, sort);
        *self.inhabitants.entry(sort).or_insert_with(new)
    }

    /// An index for a level whose goal has none.
    pub fn any_index(&mut self, sort: Sort) -> Term {
        let pool = self.pool;
        if pool.is_declared(sort) { self.inhabitant(sort) } else { pool.default_value(sort) }
    }

    fn formulas(&self) -> impl Iterator<Item = Term> {
        let literals = self.axioms.iter().flat_map(|axiom| axiom.clause.literals.iter().copied());
        self.goal().map(|fact| fact.formula).chain(literals)
    }

    /// Whether an array that is given by a formula has stayed. That formula is like an axiom, but
    /// belongs to no level.
    pub fn has_lambdas(&self) -> bool {
        Features::of(self.pool, self.formulas()).lambdas
    }

    /// Whether a solver's model may rest on more than the values of ground terms: on the size of
    /// a sort that a container holds, or on a division or a field under a quantifier.
    pub fn has_unobserved_choices(&self) -> bool {
        let pool = self.pool;
        let open = pool.open_subterms(self.facts.iter().map(|fact| fact.formula));
        self.base_sorts().iter().any(|&sort| pool.is_declared(sort))
            || open.into_iter().any(|term| pool.is_unspecified(term) != Term::FALSE)
    }

    /// The declared sorts that stand inside arrays or datatypes of the base theory.
    pub fn base_sorts(&self) -> Set<Sort> {
        let pool = self.pool;
        let sorts = pool.sorts_of(&pool.subterms(self.formulas())).into_iter().unique();
        let built_in = sorts.filter(|&sort| !pool.is_declared(sort));
        built_in.flat_map(|sort| pool.component_sorts(sort)).collect()
    }

    /// The fact as a solver gets it.
    pub fn guarded(&self, fact: &GroundFact) -> Term {
        self.pool.implies(fact.provenance.guard, fact.formula)
    }

    pub fn guarded_facts(&self) -> Vec<Term> {
        self.facts.iter().map(|fact| self.guarded(fact)).collect()
    }

    /// How a fact, with its guard, follows from the assertions.
    pub fn derivation(&self, fact: &GroundFact) -> Derivation {
        fact.provenance.lemma(self.pool, fact.formula)
    }

    /// Adds any sentence.
    pub fn add(&mut self, formula: Term, provenance: &Provenance) {
        let pool = self.pool;
        let formula = self.simplifier.simplify(formula);
        let (formula, premises) =
            self.normaliser.skolemise(Existentials::Outermost, formula, &provenance.premises);
        let provenance = &provenance.through(premises);
        for conjunct in pool.conjuncts(formula) {
            match pool.op(conjunct) {
                Op::Forall => self.add_universal(conjunct, provenance),
                _ => self.add_switched(conjunct, provenance),
            }
        }
    }

    fn add_fact(&mut self, formula: Term, provenance: &Provenance) {
        let (formula, provenance) = (self.simplifier.simplify(formula), provenance.clone());
        self.facts.push(GroundFact { formula, provenance, kind: FactKind::Goal });
    }

    /// Adds a formula in NNF, with switches for its universal parts.
    fn add_switched(&mut self, formula: Term, provenance: &Provenance) {
        let pool = self.pool;
        let mut switches = vec![];
        pool.subterms_where([formula], |part| {
            if pool.op(part) == Op::Forall {
                switches.push((part, pool.fresh_constant("holds", Sort::BOOL)));
            }
            pool.has_quantifier(part) && matches!(pool.op(part), Op::And | Op::Or)
        });
        if switches.is_empty() {
            return self.add_fact(formula, provenance);
        }
        let mut premises = provenance.premises.to_vec();
        for &(universal, switch) in &switches {
            let truth = pool.variable("truth", Sort::BOOL);
            let choice = pool.exists(&[truth], pool.eq(truth, universal));
            let meaning = self.normaliser.introductions.introduce(pool, choice, &[switch]);
            let direction =
                |from: Term, to: Term| Derivation::lemma(pool.implies(from, to), [meaning.clone()]);
            premises.push(direction(universal, switch));
            self.has_switches = true;
            let inner =
                Provenance { guard: switch, ..provenance.through([direction(switch, universal)]) };
            self.add_universal(universal, &inner);
        }
        self.add_fact(pool.replace(formula, switches), &provenance.through(premises));
    }

    fn add_universal(&mut self, formula: Term, provenance: &Provenance) {
        let pool = self.pool;
        if !self.known_axioms.insert((formula, provenance.guard)) {
            return;
        }
        for clause in clausify(pool, formula) {
            if clause.variables.is_empty() {
                self.add(clause.body(pool), provenance);
            } else if self.base_quantifiers == BaseQuantifiers::Solver
                && is_in_base_theory(pool, &clause)
            {
                self.add_fact(clause.formula(pool), provenance);
            } else {
                // An existential without free variables gets its constant here. If that came up only
                // with the Skolem functions, it would not count as a term of the goal.
                let given = &provenance.premises;
                let (witnessed, premises) =
                    self.normaliser.skolemise(Existentials::Closed, clause.formula(pool), given);
                match premises.len() == given.len() {
                    true => self.axioms.push(Axiom::new(pool, clause, provenance.clone())),
                    false => self.add(witnessed, &provenance.through(premises)),
                }
            }
        }
    }

    /// The axiom with a function for each of its existential quantifiers.
    pub fn skolemised(&mut self, axiom: &Rc<Axiom>) -> Vec<Rc<Axiom>> {
        let pool = self.pool;
        if !axiom.clause.literals.iter().any(|&literal| pool.has_quantifier(literal)) {
            return vec![axiom.clone()];
        }
        let given = [axiom.derivation(pool, &[])].into();
        let (clauses, premises) = self.normaliser.clausify(axiom.clause.formula(pool), &given);
        let provenance = axiom.provenance.through(premises);
        clauses.into_iter().map(|clause| Axiom::new(pool, clause, provenance.clone())).collect()
    }

    /// Adds the instance of `axiom` at `binding`; variables that it leaves out stay quantified.
    pub fn instantiate(&mut self, axiom: &Axiom, binding: &[(Term, Term)]) -> AddedInstance {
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
            return AddedInstance { facts, is_new: false };
        }
        let start = self.facts.len();
        self.add(instance, &axiom.provenance.through([axiom.derivation(pool, binding)]));
        self.facts[start..].iter_mut().for_each(|fact| fact.kind = FactKind::Instance);
        self.instances.insert(key, start..self.facts.len());
        AddedInstance { facts: start..self.facts.len(), is_new: true }
    }
}

/// Whether no function or sequence is read at a variable, and no variable has a declared sort.
fn is_in_base_theory(pool: &Pool, clause: &Clause) -> bool {
    let parts = pool.open_subterms(clause.literals.iter().copied());
    let is_extension = |&part: &Term| {
        pool.head(part).is_some()
            || pool.builtin_name(part) == Some("seq.nth")
            || pool.is_variable(part) && pool.is_declared(pool.sort(part))
    };
    !parts.iter().any(is_extension)
}
