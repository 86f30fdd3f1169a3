//! A candidate invariant.

use itertools::Itertools;

use super::atoms::{Atom, Atoms};
use crate::logic::{Op, Term};

/// An atom or its negation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub atom: Atom,
    pub is_positive: bool,
}

/// The formula `forall xs. l1 or ... or ln or cube`, where the cube may be absent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    /// The sort of each variable.
    pub sorts: Vec<usize>,
    pub literals: Vec<Literal>,
    pub cube: Option<Cube>,
}

/// The formula `exists y. l1 and ... and ln`. The variable `y` is numbered after those of its
/// clause.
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

    /// The comparisons of the same two numbers that imply the literal at `position`. For `a <= b`
    /// these are `a = b` and `a < b`.
    pub fn stronger_literals(&self, position: usize, atoms: &mut Atoms) -> Vec<Literal> {
        let (pool, (variables, disjuncts)) = (&atoms.signature.pool, self.parts(atoms));
        let (atom, is_positive) = pool.unsigned(disjuncts[position]);
        let stronger = match (pool.view(atom), is_positive) {
            ((Op::Le, &[a, b]), true) | ((Op::Lt, &[b, a]), false) => {
                [pool.eq(a, b), pool.lt(a, b)]
            }
            ((Op::Eq, &[a, b]), false) if pool.sort(a).is_numeric() => {
                [pool.lt(a, b), pool.lt(b, a)]
            }
            _ => return vec![],
        };
        let literal =
            |term| Some(Literal { atom: atoms.atom(term, &variables)?, is_positive: true });
        stronger.into_iter().filter(|term| term.as_bool().is_none()).filter_map(literal).collect()
    }

    /// The clause as a sentence, with definitions inlined.
    pub fn formula(&self, atoms: &mut Atoms) -> Term {
        let (pool, (variables, disjuncts)) = (&atoms.signature.pool, self.parts(atoms));
        atoms.meaning(pool.forall(&variables, pool.or(disjuncts)))
    }
}
