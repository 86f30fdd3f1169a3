//! Axioms in clause form, each with the way in which it follows from the assertions.

use std::rc::Rc;

use itertools::Itertools;

use crate::engines::shared::{Derivation, Premises};
use crate::logic::{Clause, Pool, Set, Sort, Substitution, Symbol, Term};

/// What a formula was derived from, and when it applies.
#[derive(Clone, Debug)]
pub struct Provenance {
    /// Indices of assertions of the problem.
    pub sources: Rc<[usize]>,
    /// The formula holds only if this conjunction of [switches](super::theory) does.
    pub guard: Term,
    /// The steps of a proof that imply the formula under its guard.
    pub premises: Premises,
}

impl Provenance {
    /// The provenance of an assumption, which follows from nothing.
    pub fn none() -> Provenance {
        Provenance { sources: [].into(), guard: Term::TRUE, premises: [].into() }
    }

    /// The provenance of a consequence of several axioms.
    pub fn joint<'a>(pool: &Pool, axioms: impl Iterator<Item = &'a Axiom> + Clone) -> Provenance {
        let parts = axioms.clone().map(|axiom| &axiom.provenance);
        Provenance {
            sources: parts.clone().flat_map(|part| part.sources.iter().copied()).unique().collect(),
            guard: pool.and(parts.map(|part| part.guard)),
            premises: axioms.map(|axiom| axiom.derivation(pool, &[])).collect(),
        }
    }

    /// The same sources and guard, with other premises.
    pub fn through(&self, premises: impl Into<Premises>) -> Provenance {
        Provenance { premises: premises.into(), ..self.clone() }
    }

    /// The lemma that `body` holds under the guard, for all values of its variables.
    pub fn lemma(&self, pool: &Pool, body: Term) -> Derivation {
        let body = pool.implies(self.guard, body);
        Derivation::lemma(pool.forall(pool.free_variables(body), body), self.premises.clone())
    }
}

/// A universally quantified clause, and where it came from.
#[derive(Clone, Debug)]
pub struct Axiom {
    pub clause: Clause,
    pub provenance: Provenance,
    /// The clauses of the problem whose instances imply those of this one.
    parts: Vec<AxiomPart>,
}

/// A clause that follows from the assertions, as another axiom uses it.
#[derive(Clone, Debug)]
struct AxiomPart {
    /// Its body, under its guard.
    statement: Term,
    premises: Premises,
    /// Its variables, in terms of those of the axiom.
    shift: Substitution,
}

impl AxiomPart {
    fn shifted(&self, pool: &Pool, change: impl Fn(Term) -> Term) -> AxiomPart {
        let moved = |x: &Term| (*x, change(*self.shift.get(x).unwrap_or(x)));
        let shift = pool.free_variables(self.statement).iter().map(moved).collect();
        AxiomPart { shift, ..self.clone() }
    }
}

impl Axiom {
    pub fn new(pool: &Pool, clause: Clause, provenance: Provenance) -> Rc<Axiom> {
        let part = AxiomPart {
            statement: pool.implies(provenance.guard, clause.body(pool)),
            premises: provenance.premises.clone(),
            shift: Substitution::default(),
        };
        Rc::new(Axiom { clause, provenance, parts: vec![part] })
    }

    /// An axiom whose clause follows from instances of others, with no reasoning about quantifiers.
    /// Each of the `uses` is such an axiom, with terms over the clause's variables for its own.
    pub fn derived(pool: &Pool, clause: Clause, uses: &[(&Axiom, Substitution)]) -> Rc<Axiom> {
        let parts = uses.iter().flat_map(|(axiom, shift)| {
            axiom.parts.iter().map(|part| part.shifted(pool, |term| pool.substitute(term, shift)))
        });
        let key = |part: &AxiomPart| (part.statement, part.shift.values().copied().collect_vec());
        let provenance = Provenance::joint(pool, uses.iter().map(|(axiom, _)| *axiom));
        Rc::new(Axiom { clause, provenance, parts: parts.unique_by(key).collect() })
    }

    /// `clause` as an axiom, if one of `axioms` subsumes it.
    pub fn implied_by(pool: &Pool, axioms: &[Rc<Axiom>], clause: &Clause) -> Option<Rc<Axiom>> {
        let mut axioms = axioms.iter();
        let (axiom, shift) =
            axioms.find_map(|one| Some((one, one.clause.subsumes(pool, clause)?)))?;
        Some(axiom.restated(pool, clause.clone(), shift))
    }

    /// This axiom as [`Axiom::derived`] uses it, with `terms` for its variables in their order.
    pub fn at(&self, terms: &[Term]) -> (&Axiom, Substitution) {
        (self, self.clause.variables.iter().copied().zip(terms.iter().copied()).collect())
    }

    /// The same axiom, taken to hold whatever its switches say.
    pub fn unguarded(&self) -> Rc<Axiom> {
        let provenance = Provenance { guard: Term::TRUE, ..self.provenance.clone() };
        Rc::new(Axiom { provenance, ..self.clone() })
    }

    /// How the instance at `binding` follows from the assertions.
    pub fn derivation(&self, pool: &Pool, binding: &[(Term, Term)]) -> Derivation {
        let values: Substitution = binding.iter().copied().collect();
        let instance = |part: &AxiomPart| {
            let value = |x: &Term| (*x, pool.substitute(*part.shift.get(x).unwrap_or(x), &values));
            let binding = pool.free_variables(part.statement).iter().map(value);
            let binding = binding.filter(|entry| pool.is_ground(entry.1)).collect();
            Derivation::instance(part.statement, binding, part.premises.clone())
        };
        Derivation::all(self.parts.iter().map(instance).collect_vec())
    }

    /// The function symbols that are applied to variables.
    pub fn symbols(&self, pool: &Pool) -> Set<Symbol> {
        self.clause.open_applications(pool).into_iter().filter_map(|term| pool.head(term)).collect()
    }

    /// The applications of `symbols` that have a variable.
    pub fn applications_of(&self, pool: &Pool, symbols: &[Symbol]) -> Vec<Term> {
        let mut terms = self.clause.open_applications(pool);
        terms.retain(|&term| pool.head(term).is_some_and(|symbol| symbols.contains(&symbol)));
        terms
    }

    /// The literals that contain one of `terms`, and the other literals.
    pub fn split_literals(&self, pool: &Pool, terms: &[Term]) -> (Vec<Term>, Vec<Term>) {
        let has_term = |literal: &&Term| pool.contains(**literal, |part| terms.contains(&part));
        self.clause.literals.iter().partition(has_term)
    }

    /// The declared sorts of the terms that have a variable.
    pub fn open_sorts(&self, pool: &Pool) -> Set<Sort> {
        let parts = pool.open_subterms(self.clause.literals.iter().copied());
        let sorts: Set<Sort> = parts.into_iter().map(|part| pool.sort(part)).collect();
        let components = sorts.into_iter().flat_map(|sort| pool.component_sorts(sort));
        components.filter(|&sort| pool.is_declared(sort)).collect()
    }

    /// The same axiom with `change` applied to its terms, which must keep their meaning.
    pub fn rewritten(&self, pool: &Pool, change: impl Fn(Term) -> Term) -> Option<Rc<Axiom>> {
        let clause =
            Clause::new(pool, self.clause.literals.iter().map(|&literal| change(literal)))?;
        let parts = self.parts.iter().map(|part| part.shifted(pool, &change)).collect();
        Some(Rc::new(Axiom { clause, provenance: self.provenance.clone(), parts }))
    }

    /// A consequence that a class prefers to instantiate. Each of its instances follows from this
    /// axiom with `shift` for its variables.
    pub fn restated(&self, pool: &Pool, clause: Clause, shift: Substitution) -> Rc<Axiom> {
        Axiom::derived(pool, clause, &[(self, shift)])
    }
}

/// The clause that `premises` imply `conclusion`, unless it is trivially true.
pub fn implication(
    pool: &Pool,
    premises: impl IntoIterator<Item = Term>,
    conclusion: Term,
) -> Option<Clause> {
    Clause::new(pool, premises.into_iter().map(|premise| pool.not(premise)).chain([conclusion]))
}
