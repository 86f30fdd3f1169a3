//! What follows from the ground facts at a glance: by unit resolution, and by using equations.

use rustc_hash::FxHashMap;

use crate::engines::local::theory::Theory;
use crate::logic::{Op, Pool, Set, Term, simplify};

/// An equation is used only on a term that so few facts have, to keep each case cheap.
const MOST_OCCURRENCES: usize = 16;
const MOST_CONSEQUENCES: usize = 16;
const LARGEST_FACT: u32 = 200;

/// Literals, and the indices of the facts that they rest on.
#[derive(Default)]
pub struct Supported {
    pub literals: Set<Term>,
    pub support: Set<usize>,
}

/// The ground facts, ready to be looked up.
pub struct Propagator<'p> {
    pool: &'p Pool,
    facts: Vec<Term>,
    positions: FxHashMap<Term, usize>,
    /// For each application of a function, the facts that have it.
    occurrences: FxHashMap<Term, Vec<usize>>,
}

impl<'p> Propagator<'p> {
    pub fn new(pool: &'p Pool, theory: &Theory) -> Self {
        let facts: Vec<Term> = theory.facts.iter().map(|fact| theory.guarded(fact)).collect();
        let positions = facts.iter().enumerate().map(|(index, &fact)| (fact, index)).collect();
        Propagator { pool, facts, positions, occurrences: FxHashMap::default() }
    }

    /// The literals of a fact that no other fact denies. One of them holds.
    pub fn cases(&self, index: usize) -> Supported {
        self.rest(index, self.facts[index])
    }

    fn rest(&self, index: usize, clause: Term) -> Supported {
        let mut rest = Supported { literals: Set::default(), support: Set::from_iter([index]) };
        for literal in self.pool.disjuncts(clause) {
            let denial = (literal != clause).then(|| self.pool.complement(literal));
            match denial.and_then(|denial| self.positions.get(&denial)) {
                Some(&denial) => rest.support.insert(denial),
                None => rest.literals.insert(literal),
            };
        }
        rest
    }

    /// Makes [`Propagator::consequences`] use equations.
    pub fn index_applications(&mut self) {
        let pool = self.pool;
        for (index, &fact) in self.facts.iter().enumerate() {
            if pool.size(fact) <= LARGEST_FACT && !pool.has_quantifier(fact) {
                let terms = pool.subterms([fact]).into_iter();
                for term in terms.filter(|&term| pool.function_head(term).is_some()) {
                    self.occurrences.entry(term).or_default().push(index);
                }
            }
        }
    }

    /// `literal`, and some literals that hold where it does.
    pub fn consequences(&self, literal: Term) -> Supported {
        let mut found = Supported { literals: Set::from_iter([literal]), support: Set::default() };
        let mut rewrites = vec![];
        for next in 0..MOST_CONSEQUENCES {
            let Some(&known) = found.literals.get_index(next) else { break };
            let Some((larger, smaller, facts)) = self.as_rewrite(known) else { continue };
            rewrites.push((larger, smaller));
            for &index in facts {
                let clause = self.pool.replace(self.facts[index], rewrites.iter().copied());
                let rest = self.rest(index, simplify(self.pool, clause));
                if rest.literals.len() == 1
                    && rest.literals[0] != Term::TRUE
                    && found.literals.insert(rest.literals[0])
                {
                    found.support.extend(rest.support);
                }
            }
        }
        found
    }

    /// The larger side of an equation, the smaller one, and the facts that have the larger.
    fn as_rewrite(&self, literal: Term) -> Option<(Term, Term, &[usize])> {
        let (Op::Eq, &[left, right]) = self.pool.view(literal) else { return None };
        let is_ordered = self.pool.size(left) >= self.pool.size(right);
        let (larger, smaller) = if is_ordered { (left, right) } else { (right, left) };
        let facts =
            self.occurrences.get(&larger).filter(|facts| facts.len() <= MOST_OCCURRENCES)?;
        Some((larger, smaller, facts))
    }
}
