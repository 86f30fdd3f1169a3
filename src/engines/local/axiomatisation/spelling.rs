//! Other ways to say that one element is below another, and the axioms without them.

use std::rc::Rc;

use itertools::Itertools;

use crate::engines::local::axiom::Axiom;
use crate::logic::{Clause, Pool, Term};

/// An atom over two variables, and what it says in terms of the order.
pub struct Alias {
    pub atom: Term,
    /// Literals, all of which hold exactly if the atom does.
    pub meaning: Vec<Term>,
    /// The clauses of that equivalence, over the same variables.
    pub bridges: Vec<Rc<Axiom>>,
}

impl Alias {
    /// The clauses that say that `atom` is the conjunction of `meaning`.
    pub fn clauses(pool: &Pool, atom: Term, meaning: &[Term]) -> Vec<Clause> {
        let forwards = meaning.iter().map(|&literal| vec![pool.not(atom), literal]);
        let backwards = meaning.iter().map(|&literal| pool.not(literal)).chain([atom]).collect();
        forwards.chain([backwards]).filter_map(|literals| Clause::new(pool, literals)).collect()
    }
}

/// `axiom` in terms of the order: as it is if it has no alias, and else in any number of clauses.
pub fn respelled(pool: &Pool, axiom: &Rc<Axiom>, aliases: &[Alias]) -> Vec<Rc<Axiom>> {
    let mut uses = vec![axiom.at(&[])];
    // For each literal, disjunctions that together say the same.
    let mut factors: Vec<Vec<Vec<Term>>> = vec![];
    for &literal in &axiom.clause.literals {
        let (atom, is_positive) = pool.unsigned(literal);
        let found = aliases.iter().filter(|_| !pool.is_ground(atom)).find_map(|alias| {
            Some((alias, pool.matchings(alias.atom, atom, Default::default()).pop()?))
        });
        let Some((alias, shift)) = found else {
            factors.push(vec![vec![literal]]);
            continue;
        };
        let meaning = alias.meaning.iter().map(|&part| pool.substitute(part, &shift));
        factors.push(match is_positive {
            true => meaning.map(|part| vec![part]).collect(),
            false => vec![meaning.map(|part| pool.not(part)).collect()],
        });
        uses.extend(alias.bridges.iter().map(|bridge| (&**bridge, shift.clone())));
    }
    if uses.len() == 1 {
        return vec![axiom.clone()];
    }
    let clauses = factors.into_iter().multi_cartesian_product();
    let clauses = clauses.filter_map(|parts| Clause::new(pool, parts.concat()));
    clauses.map(|clause| Axiom::derived(pool, clause, &uses)).collect()
}
