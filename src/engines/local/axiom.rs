//! Axioms in clause form, each with the way in which it follows from the assertions.

use std::rc::Rc;

use itertools::Itertools;

use crate::engines::derivation::{Derivation, Premises};
use crate::logic::{Clause, Map, Pool, Set, Sort, Substitution, Symbol, Term};

/// What a formula was derived from, and when it applies.
#[derive(Clone, Debug)]
pub struct Provenance {
    /// Indices of assertions of the problem.
    pub sources: Rc<[usize]>,
    /// A conjunction of switches.
    pub guard: Term,
    /// What implies the formula under its guard.
    pub premises: Premises,
}

impl Provenance {
    /// For a formula that is only supposed.
    pub fn none() -> Provenance {
        Provenance { sources: [].into(), guard: Term::TRUE, premises: [].into() }
    }

    /// For a consequence of several axioms.
    pub fn joint<'a>(pool: &Pool, axioms: impl Iterator<Item = &'a Axiom> + Clone) -> Provenance {
        let parts = axioms.clone().map(|axiom| &axiom.provenance);
        Provenance {
            sources: parts.clone().flat_map(|part| part.sources.iter().copied()).unique().collect(),
            guard: pool.and(parts.map(|part| part.guard)),
            premises: axioms.map(|axiom| axiom.derivation(pool, &[])).collect(),
        }
    }

    /// The same source, by way of other premises.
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
    /// For a restatement: the body that it came from, and the variables of that in terms of its own.
    original: Option<(Term, Substitution)>,
}

impl Axiom {
    pub fn new(clause: Clause, provenance: Provenance) -> Rc<Axiom> {
        Rc::new(Axiom { clause, provenance, original: None })
    }

    /// The same axiom, taken to hold whatever its switches say.
    pub fn unguarded(&self) -> Rc<Axiom> {
        let provenance = Provenance { guard: Term::TRUE, ..self.provenance.clone() };
        Rc::new(Axiom { provenance, ..self.clone() })
    }

    /// How the instance at `binding` follows from the assertions.
    pub fn derivation(&self, pool: &Pool, binding: &[(Term, Term)]) -> Derivation {
        let Provenance { guard, premises, .. } = &self.provenance;
        let Some((body, shift)) = &self.original else {
            return Derivation::instance(
                pool.implies(*guard, self.clause.body(pool)),
                binding.to_vec(),
                premises.clone(),
            );
        };
        let values = binding.iter().copied().collect();
        let value = |x: &Term| (*x, pool.substitute(*shift.get(x).unwrap_or(x), &values));
        let binding =
            pool.free_variables(*body).iter().map(value).filter(|entry| pool.is_ground(entry.1));
        Derivation::instance(pool.implies(*guard, *body), binding.collect(), premises.clone())
    }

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

    /// A consequence that a class prefers to instantiate. Each of its instances follows from this
    /// axiom with `shift` for its variables.
    pub fn restated(&self, pool: &Pool, clause: Clause, shift: Substitution) -> Rc<Axiom> {
        let (body, earlier) =
            self.original.clone().unwrap_or((self.clause.body(pool), Map::default()));
        let composed = |x: &Term| (*x, pool.substitute(*earlier.get(x).unwrap_or(x), &shift));
        let original = Some((body, pool.free_variables(body).iter().map(composed).collect()));
        Rc::new(Axiom { clause, provenance: self.provenance.clone(), original })
    }
}
