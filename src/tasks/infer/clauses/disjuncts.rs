//! Numbers all disjuncts that a clause over given variables can have, so that a clause is a set of
//! bits.
//!
//! ```text
//! variables   x, y
//! templates   holds(_), _ = _
//! bits        0: holds(x)   1: not holds(x)   2: holds(y)   3: not holds(y)   4: x = y   ...
//! ```

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::atoms::{Atom, Atoms};
use super::clause::{Clause, Cube, Literal};
use crate::backend::{Budget, Limit};
use crate::logic::{Set, Term};
use crate::tasks::infer::states::{Evaluator, FALSE, State, TRUE, Value};

/// A cube is a set of bits in one 64-bit word, and each atom takes two of those.
const MOST_INNER_ATOMS: usize = 32;
/// Each cube is a bit in every row of the hitting set search, and their number is cubic in the
/// atoms. The shorter ones are kept.
const MOST_CUBES: usize = 12_000;
/// The most instances of one template. Their number is exponential in its variables.
const MOST_INSTANCES: usize = 1000;

/// The variables of a clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The sorts of the universal ones, in rising order.
    pub sorts: Vec<usize>,
    /// The sort of the existential one.
    pub witness: Option<usize>,
}

/// The disjuncts of one shape. Bit `2n` is the atom `n`, and bit `2n + 1` its negation. The cubes
/// come after all of those.
pub struct Disjuncts {
    shape: Shape,
    atoms: Vec<Atom>,
    /// The atoms that have the existential variable.
    inner: Vec<Atom>,
    /// Each cube as a set of literals over `inner`, numbered in the same way.
    cubes: Vec<u64>,
}

impl Disjuncts {
    /// The instances of `templates` over the shape, and the cubes of up to `cube_length` of them.
    pub fn new(
        shape: Shape,
        templates: &[Term],
        cube_length: usize,
        atoms: &mut Atoms,
        budget: &Budget,
    ) -> Result<Disjuncts, Limit> {
        let (signature, pool) = (atoms.signature, &atoms.signature.pool);
        let sorts = shape.sorts.iter().chain(&shape.witness).map(|&sort| signature.sorts[sort]);
        let variables = atoms.variables(&sorts.collect_vec());
        let mut all = Set::default();
        for &template in templates {
            budget.check()?;
            let free = pool.free_variables(template);
            let options = |&x: &Term| {
                variables.iter().copied().filter(move |&y| pool.sort(x) == pool.sort(y))
            };
            for choice in free.iter().map(options).multi_cartesian_product().take(MOST_INSTANCES) {
                let atom = atoms.atom(pool.assign(template, free, &choice), &variables);
                let is_inner = |atom: &Atom| atom.arguments.contains(&shape.sorts.len());
                all.extend(atom.filter(|atom| !is_inner(atom) || !pool.has_quantifier(template)));
            }
        }
        let (mut inner, atoms): (Vec<Atom>, Vec<Atom>) =
            all.into_iter().partition(|atom| atom.arguments.contains(&shape.sorts.len()));
        inner.truncate(MOST_INNER_ATOMS);
        let cubes = (1..=cube_length)
            .flat_map(|length| (0..2 * inner.len()).combinations(length))
            .filter(|bits| bits.iter().map(|bit| bit / 2).all_unique())
            .map(|bits| bits.into_iter().fold(0, |cube, bit| cube | 1 << bit))
            .take(MOST_CUBES)
            .collect();
        Ok(Disjuncts { shape, atoms, inner, cubes })
    }

    /// The literals that mention the state, and all cubes. Each clause must have one of them, so
    /// that it says more than something about the rigid symbols.
    pub fn changing(&self, atoms: &Atoms) -> FixedBitSet {
        let mut bits = FixedBitSet::with_capacity(self.literal_count() + self.cubes.len());
        bits.insert_range(self.literal_count()..);
        for position in self.atoms.iter().positions(|atom| atoms.test(atom.test).reads_state) {
            bits.extend([2 * position, 2 * position + 1]);
        }
        bits
    }

    /// How many of the bits are literals.
    pub fn literal_count(&self) -> usize {
        2 * self.atoms.len()
    }

    /// The disjuncts that are known to be false in `state`, when the variables have these values.
    pub fn falsified(&self, state: &State, values: &[Value], atoms: &Atoms) -> FixedBitSet {
        let (mut values, mut bound) = (values.to_vec(), vec![]);
        let mut false_literal = |(position, atom): (usize, &Atom), values: &[Value]| {
            bound.clear();
            bound.extend(atom.arguments.iter().map(|&x| values[x]));
            match (Evaluator { state, bound: &mut bound }).value(&atoms.test(atom.test).code) {
                FALSE => Some(2 * position),
                TRUE => Some(2 * position + 1),
                _ => None,
            }
        };
        let mut bits = FixedBitSet::with_capacity(self.literal_count() + self.cubes.len());
        bits.extend(self.atoms.iter().enumerate().filter_map(|atom| false_literal(atom, &values)));
        if let Some(sort) = self.shape.witness {
            let false_at = |&at: &Value| {
                values.push(at);
                let literals =
                    self.inner.iter().enumerate().filter_map(|atom| false_literal(atom, &values));
                let word = literals.fold(0u64, |word, bit| word | 1 << bit);
                values.pop();
                word
            };
            let words = state.layout.ranges[sort].iter().map(false_at).collect_vec();
            let failing =
                self.cubes.iter().positions(|cube| words.iter().all(|word| word & cube != 0));
            bits.extend(failing.map(|cube| self.literal_count() + cube));
        }
        bits
    }

    /// The clause with these disjuncts.
    pub fn clause(&self, bits: &[usize]) -> Clause {
        let literal = |atoms: &[Atom], bit: usize| Literal {
            atom: atoms[bit / 2].clone(),
            is_positive: bit.is_multiple_of(2),
        };
        let (literals, cubes): (Vec<usize>, Vec<usize>) =
            bits.iter().sorted().partition(|&&bit| bit < self.literal_count());
        let cube = cubes.first().zip(self.shape.witness).map(|(bit, sort)| {
            let word = self.cubes[bit - self.literal_count()];
            let bits = (0..64).filter(|bit| word >> bit & 1 == 1);
            Cube { sort, literals: bits.map(|bit| literal(&self.inner, bit)).collect() }
        });
        let literals = literals.into_iter().map(|bit| literal(&self.atoms, bit)).collect();
        Clause { sorts: self.shape.sorts.clone(), literals, cube }
    }
}
