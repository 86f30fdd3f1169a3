//! Rewrites axioms so that they use one relation to say that an element is below another.
//!
//! ```text
//! alias:   meet(x, y) = x means le(x, y)
//! before:  meet(x, y) = x -> le(f(x), f(y))
//! after:   le(x, y) -> le(f(x), f(y))
//! ```

use std::iter::repeat;
use std::rc::Rc;

use itertools::Itertools;

use crate::engines::local::axiom::Axiom;
use crate::engines::local::order::{Carrier, OrderedSort};
use crate::logic::{Clause, Law, Map, Op, Pool, Set, Term};

/// An atom over two variables, and what it says in terms of the order.
pub struct Alias {
    pub atom: Term,
    /// Literals, all of which hold exactly if the atom does.
    pub meaning: Vec<Term>,
    /// The clauses of that equivalence, over the same variables.
    pub equivalence: Vec<Rc<Axiom>>,
}

impl Alias {
    /// The clauses that say that `atom` is the conjunction of `meaning`.
    pub fn clauses(pool: &Pool, atom: Term, meaning: &[Term]) -> Vec<Clause> {
        let forwards = meaning.iter().map(|&literal| vec![pool.not(atom), literal]);
        let backwards = meaning.iter().map(|&literal| pool.not(literal)).chain([atom]).collect();
        forwards.chain([backwards]).filter_map(|literals| Clause::new(pool, literals)).collect()
    }
}

/// Replaces the aliases in `axiom` by their meanings, which may give any number of clauses.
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
        uses.extend(alias.equivalence.iter().map(|clause| (&**clause, shift.clone())));
    }
    if uses.len() == 1 {
        return vec![axiom.clone()];
    }
    let clauses = factors.into_iter().multi_cartesian_product();
    let clauses = clauses.filter_map(|parts| Clause::new(pool, parts.concat()));
    clauses.map(|clause| Axiom::derived(pool, clause, &uses)).collect()
}

/// `axiom` without the equations that its comparisons make needless, as in `x <= y or x = y`.
pub fn without_equations(pool: &Pool, ordered: &OrderedSort, axiom: Rc<Axiom>) -> Rc<Axiom> {
    let (literals, le) = (&axiom.clause.literals, |low, high| pool.apply(ordered.le, &[low, high]));
    let law = |law: Law, terms: &[Term]| ordered.laws[&law].at(terms);
    let shortened = |(equation, [s, t]): (Term, [Term; 2])| {
        let mut rest = literals.iter().copied().filter(|&one| one != equation).collect_vec();
        let strict = rest.iter().position(|&one| one == pool.not(le(t, s)));
        let uses = match strict.filter(|_| ordered.carrier() == Carrier::Line) {
            Some(position) => {
                rest[position] = le(s, t);
                vec![law(Law::Total, &[s, t]), law(Law::Reflexive, &[s])]
            }
            None => {
                // Where the equation holds, some comparison is between equal terms.
                let is_trivial = |&&one: &&Term| {
                    let sides = || pool.args(one).iter().map(|&side| pool.replace(side, [(s, t)]));
                    pool.head(one) == Some(ordered.le) && sides().all_equal()
                };
                vec![law(Law::Reflexive, &pool.args(*rest.iter().find(is_trivial)?)[..1])]
            }
        };
        Some(Axiom::derived(pool, Clause::new(pool, rest)?, &[uses, vec![axiom.at(&[])]].concat()))
    };
    let mut equations = literals.iter().flat_map(|&one| repeat(one).zip(sides(pool, ordered, one)));
    equations.find_map(shortened).map_or(axiom.clone(), |one| without_equations(pool, ordered, one))
}

/// The sides of an equation between elements, both ways round.
fn sides(pool: &Pool, ordered: &OrderedSort, literal: Term) -> Vec<[Term; 2]> {
    match pool.view(literal) {
        (Op::Eq, &[s, t]) if pool.sort(s) == ordered.sort => vec![[s, t], [t, s]],
        _ => vec![],
    }
}

/// In a total order, joins two axioms that conclude `s <= t` and `s != t` from the same premises.
pub fn with_strict_conclusions(
    pool: &Pool,
    ordered: &OrderedSort,
    axioms: Vec<Rc<Axiom>>,
) -> Vec<Rc<Axiom>> {
    if ordered.carrier() != Carrier::Line {
        return axioms;
    }
    let key =
        |literals: &[Term], guard: Term| (literals.iter().copied().sorted().collect_vec(), guard);
    let known: Map<_, &Rc<Axiom>> =
        axioms.iter().map(|one| (key(&one.clause.literals, one.provenance.guard), one)).collect();
    let (mut merged, mut used) = (vec![], Set::default());
    for axiom in &axioms {
        let (literals, guard) = (&axiom.clause.literals, axiom.provenance.guard);
        let with = |position: usize, literal: Term| {
            [&literals[..position], &[literal], &literals[position + 1..]].concat()
        };
        let mut apart = literals
            .iter()
            .enumerate()
            .flat_map(|(at, &one)| repeat(at).zip(sides(pool, ordered, pool.not(one))));
        let strict = apart.find_map(|(position, [s, t])| {
            let le = |low: Term, high: Term| pool.apply(ordered.le, &[low, high]);
            let partner = known.get(&key(&with(position, le(s, t)), guard))?;
            let clause = Clause::new(pool, with(position, pool.not(le(t, s))))?;
            let uses =
                [axiom.at(&[]), partner.at(&[]), ordered.laws[&Law::Antisymmetric].at(&[s, t])];
            used.insert(Rc::as_ptr(partner));
            Some(Axiom::derived(pool, clause, &uses))
        });
        merged.push(strict.unwrap_or_else(|| axiom.clone()));
    }
    merged.retain(|axiom| !used.contains(&Rc::as_ptr(axiom)));
    merged
}
