//! Writes a clause the way a person would: `alarm >= len + dt*(vmax - vmin)`.

use itertools::Itertools;
use num_traits::{One, Signed};

use crate::logic::{Comparison, Number, Op, Polynomial, Pool, Relation, Sort, Term};

pub fn clause(pool: &Pool, literals: &[Term]) -> Term {
    let occurrences = literals.iter().filter_map(|&literal| Comparison::of(pool, literal));
    let occurrences =
        occurrences.flat_map(|comparison| comparison.polynomial.atoms().collect_vec()).counts();
    let reword =
        |&literal: &Term| solved(pool, literal, |atom| occurrences[&atom]).unwrap_or(literal);
    pool.or(literals.iter().map(reword))
}

/// The comparison solved for the atom that occurs least in the clause.
fn solved(pool: &Pool, literal: Term, occurrences: impl Fn(Term) -> usize) -> Option<Term> {
    let Comparison { polynomial, relation } = Comparison::of(pool, literal)?;
    let is_lone =
        |(atoms, coefficient): &(&[Term], &Number)| atoms.len() == 1 && coefficient.abs().is_one();
    let lone =
        polynomial.monomials().filter(is_lone).map(|(atoms, coefficient)| (atoms[0], coefficient));
    let (subject, coefficient) =
        lone.min_by_key(|&(atom, _)| (occurrences(atom), pool.head(atom)))?;
    let (factor, rest) =
        polynomial.split(subject).filter(|_| polynomial.monomials().count() > 2)?;
    let sort = if polynomial.is_integral(pool) { Sort::INT } else { Sort::REAL };
    let sides =
        [pool.coerce(subject, sort), factored(pool, rest.scaled(&-factor.as_constant()?), sort)];
    let [left, right] = if coefficient.is_positive() { sides } else { [sides[1], sides[0]] };
    Some(match relation {
        Relation::Le => pool.le(left, right),
        Relation::Lt => pool.lt(left, right),
        _ => pool.signed(pool.eq(sides[0], sides[1]), relation == Relation::Eq),
    })
}

/// The polynomial with an atom taken out that several products share.
fn factored(pool: &Pool, polynomial: Polynomial, sort: Sort) -> Term {
    let mut splits = polynomial.atoms().filter_map(|atom| Some((atom, polynomial.split(atom)?)));
    let Some((atom, (factor, rest))) =
        splits.find(|(_, (factor, _))| factor.monomials().count() > 1)
    else {
        return polynomial.to_term(pool, sort);
    };
    let product = pool.make(Op::Mul, &[pool.coerce(atom, sort), factor.to_term(pool, sort)]);
    if rest.is_zero() { product } else { pool.make(Op::Add, &[rest.to_term(pool, sort), product]) }
}
