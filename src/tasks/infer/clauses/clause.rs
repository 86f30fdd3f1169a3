//! A candidate invariant.

use itertools::Itertools;

use super::atoms::{Atom, Atoms};
use crate::logic::Term;

/// An atom or its negation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub atom: Atom,
    pub is_positive: bool,
}

/// For all values of the variables, one of the literals holds, or else the cube does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    /// The sort of each variable.
    pub sorts: Vec<usize>,
    pub literals: Vec<Literal>,
    pub cube: Option<Cube>,
}

/// For some value of one more variable, all of the literals hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cube {
    pub sort: usize,
    pub literals: Vec<Literal>,
}

impl Clause {
    /// The variables and the disjuncts, with the names of definitions.
    pub fn parts(&self, atoms: &mut Atoms) -> (Vec<Term>, Vec<Term>) {
        let (signature, pool) = (atoms.signature, &atoms.signature.pool);
        let sorts = self.sorts.iter().chain(self.cube.as_ref().map(|cube| &cube.sort));
        let mut variables =
            atoms.variables(&sorts.map(|&sort| signature.sorts[sort]).collect_vec());
        let term = |Literal { atom, is_positive }: &Literal| {
            let (test, arguments) = (atoms.test(atom.test), atom.arguments.iter());
            let arguments = arguments.map(|&position| variables[position]).collect_vec();
            pool.signed(pool.assign(test.shown, &test.variables, &arguments), *is_positive)
        };
        let cube = self.cube.iter().map(|cube| {
            pool.exists(&variables[self.sorts.len()..], pool.and(cube.literals.iter().map(term)))
        });
        let disjuncts = self.literals.iter().map(term).chain(cube).collect();
        variables.truncate(self.sorts.len());
        (variables, disjuncts)
    }

    pub fn formula(&self, atoms: &mut Atoms) -> Term {
        let (pool, (variables, disjuncts)) = (&atoms.signature.pool, self.parts(atoms));
        atoms.meaning(pool.forall(&variables, pool.or(disjuncts)))
    }
}
