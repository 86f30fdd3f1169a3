//! Shortens the negation of a region, under the assumptions, to a few clauses of few literals.
//!
//! A point of the region is described by the signs of all polynomials that occur. That description
//! is widened for as long as it stays inside the region, and its negation is one clause.
//!
//! ```text
//! region     (a > 1 and b > 0) or (a > 1 and b <= 0)
//! a point    a > 1, b > 0
//! widened    a > 1, which covers the whole region
//! clause     a <= 1
//! ```

use std::cmp::Reverse;

use itertools::Itertools;

use crate::backend::shrink::shrink;
use crate::backend::{Outcome, Run, SolverSession};
use crate::logic::{Comparison, Polynomial, Pool, Relation, Set, Term, simplify};

/// A constraint that needs more clauses is left as the plain negation of the region. It would not
/// be readable either way, and each clause costs many queries.
const CONSTRAINT_CLAUSES: usize = 64;

/// Clauses that are equivalent to the negation of `region`, given what `session` assumes.
pub fn clauses(pool: &Pool, session: &mut SolverSession, region: Term) -> Run<Vec<Vec<Term>>> {
    // A piece that the others cover is dropped first, since its atoms would only lengthen the
    // description of each point.
    let pieces =
        pool.disjuncts(region).into_iter().sorted_by_key(|&piece| Reverse(pool.size(piece)));
    let region = pool.or(shrink(pieces.collect(), |rest| {
        session.proves(pool.implies(region, pool.or(rest.iter().copied())))
    })?);
    let atoms = atoms(pool, session, region)?;
    let mut cubes: Vec<Vec<Term>> = vec![];
    let union =
        |cubes: &[Vec<Term>]| pool.or(cubes.iter().map(|cube| pool.and(cube.iter().copied())));
    loop {
        let uncovered = pool.and([region, pool.not(union(&cubes))]);
        let mut point = match sample(pool, session, uncovered, &atoms)? {
            Err(Outcome::Unsat) => break,
            Ok(signs) if cubes.len() < CONSTRAINT_CLAUSES => signs,
            _ => return Ok(vec![vec![simplify(pool, pool.not(region))]]),
        };
        // Literals that hold in all of the uncovered part do not narrow the cube there, so they are
        // the last to be dropped.
        let mut shared = point.clone();
        let outside = |signs: &[Term]| pool.and([uncovered, pool.not(pool.and(signs.to_vec()))]);
        while let Ok(other) = sample(pool, session, outside(&shared), &atoms)? {
            shared.retain(|sign| other.contains(sign));
        }
        point.sort_by_key(|sign| {
            (shared.contains(sign), Reverse(pool.size(pool.unsigned(*sign).0)))
        });
        cubes.push(shrink(point, |rest| {
            session.proves(pool.implies(pool.and(rest.iter().copied()), region))
        })?);
    }
    let cubes = shrink(cubes, |rest| {
        Run::Ok(!rest.is_empty() && session.proves(pool.implies(region, union(rest)))?)
    })?;
    cubes.iter().map(|cube| clause(pool, session, cube)).collect()
}

/// The literals over the atoms that hold at one point, or the outcome of a check that gave no point.
type Sample = Result<Vec<Term>, Outcome>;

/// Describes some point of `region` by the truth values of `atoms`.
fn sample(pool: &Pool, session: &mut SolverSession, region: Term, atoms: &[Term]) -> Run<Sample> {
    let sign = |(&atom, truth): (&Term, Term)| {
        if truth == Term::TRUE { atom } else { pool.complement(atom) }
    };
    Ok(session.counterexample(pool.not(region), atoms)?.map(|truths| {
        atoms.iter().zip(truths).map(sign).flat_map(|sign| halves(pool, sign)).unique().collect()
    }))
}

/// The atoms of `region`, with both inequalities for each factor of a polynomial.
fn atoms(pool: &Pool, session: &mut SolverSession, region: Term) -> Run<Vec<Term>> {
    let mut atoms = Set::default();
    for leaf in pool.atoms(region) {
        let Some(Comparison { polynomial, .. }) = Comparison::of(pool, leaf) else {
            atoms.insert(leaf);
            continue;
        };

        // A factor of one sign, as in `dt*vmax - dt*vmin`, does not change the boundary.
        let mut boundaries = vec![];
        for (factor, _) in polynomial.factors().powers {
            let [negative, positive] = [factor.clone(), factor.clone().negated()]
                .map(|side| side.compared(pool, Relation::Lt));
            if !session.proves(positive)? && !session.proves(negative)? {
                boundaries.push(factor);
            }
        }
        // A cone such as `x*x + y*y <= z*z` has two halves, and the sign of one parameter often
        // tells them apart.
        let is_curved = |part: &Polynomial| part.atoms().any(|atom| part.degree_in(atom) > 1);
        let axes = boundaries.iter().filter(|part| is_curved(part)).flat_map(Polynomial::atoms);
        boundaries.extend(axes.unique().map(Polynomial::atom).collect_vec());
        let sides = boundaries.into_iter().flat_map(|factor| [factor.clone(), factor.negated()]);
        atoms.extend(sides.map(|side| side.compared(pool, Relation::Le)));
    }
    Ok(atoms.into_iter().collect())
}

/// Splits `p < 0` into `p != 0` and `p <= 0`, either of which may turn out to be enough. Other
/// literals stay as they are.
fn halves(pool: &Pool, literal: Term) -> Vec<Term> {
    let Some(Comparison { polynomial, relation: Relation::Lt }) = Comparison::of(pool, literal)
    else {
        return vec![literal];
    };
    vec![polynomial.compared(pool, Relation::Ne), polynomial.compared(pool, Relation::Le)]
}

/// The negation of `cube`. Literals about one polynomial are merged, so `p < 0 or p = 0` becomes
/// `p <= 0`. An inequality becomes an equation where the assumptions make the two equivalent.
fn clause(pool: &Pool, session: &mut SolverSession, cube: &[Term]) -> Run<Vec<Term>> {
    let mut literals: Set<Term> =
        cube.iter().rev().map(|&literal| pool.complement(literal)).collect();
    for literal in literals.clone() {
        let Some(Comparison { polynomial, relation }) = Comparison::of(pool, literal) else {
            continue;
        };
        let equation = polynomial.compared(pool, Relation::Eq);
        let opposite = polynomial.clone().negated().compared(pool, Relation::Lt);
        let joined = match relation {
            _ if !literals.contains(&literal) => continue,
            Relation::Lt if literals.shift_remove(&equation) => {
                polynomial.compared(pool, Relation::Le)
            }
            Relation::Lt if literals.shift_remove(&opposite) => pool.not(equation),
            _ => literal,
        };
        let is_equation = matches!(relation, Relation::Le | Relation::Lt)
            && session.proves(pool.eq(joined, equation))?;
        let position = literals.shift_remove_full(&literal).map_or(0, |(position, _)| position);
        literals.insert_before(position, if is_equation { equation } else { joined });
    }
    Ok(literals.into_iter().collect())
}
