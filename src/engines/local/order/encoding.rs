//! Writes a ground problem over an ordered sort with numbers or bit-vectors, and without its laws.
//!
//! The instances of transitivity alone are cubic in the number of terms. Here a term of a total
//! order is a real number. Any other term is a set, with enough bits to show each inclusion that
//! fails: in a distributive lattice one for each comparison, and else one for each term, which
//! stands for the term itself. Each comparison is read from its own bit, and then implies the
//! whole inclusion, so that a solver need not search among the bits.

use itertools::Itertools;

use super::comparison::Order;
use super::ordered_sort::{Carrier, OrderedSort};
use crate::logic::{Extremum, Law, Map, Op, Pool, Resorter, Set, Sort, Symbol, Term};

/// The new form of some formulas.
pub struct Encoding {
    pub formulas: Vec<Term>,
    /// What takes the place of the laws.
    pub constraints: Vec<Term>,
    /// For each constant that changed its sort, the new one.
    pub copies: Map<Symbol, Symbol>,
}

/// Whether the sort has an encoding. Trees and preorders keep their instances.
pub fn is_encodable(ordered: &OrderedSort) -> bool {
    ordered.carrier() != Carrier::Listed && ordered.obeys(Law::Antisymmetric)
}

/// `formulas` must be ground in the sort, and have only constants and its own operations there.
pub fn encode(pool: &Pool, ordered: &OrderedSort, formulas: &[Term]) -> Option<Encoding> {
    let formulas =
        formulas.iter().map(|&formula| by_comparisons(pool, ordered, formula)).collect_vec();
    let all = pool.subterms(formulas.iter().chain(ordered.extremes.values()).copied());
    let terms: Set<Term> =
        all.iter().copied().filter(|&term| pool.sort(term) == ordered.sort).collect();
    let atoms: Set<Term> =
        all.into_iter().filter(|&term| pool.head(term) == Some(ordered.le)).collect();
    let doubted = &atoms & &doubted_atoms(pool, &formulas);
    let (side, witnesses) = match ordered.carrier() {
        Carrier::Line => return Some(on_a_line(pool, ordered, &formulas, &terms)),
        Carrier::Principal(side) => (side, &terms),
        Carrier::Primes(_) => (Extremum::Meet, &doubted),
        _ => (Extremum::Meet, &terms),
    };
    let carrier = pool.bit_vector_sort(u32::try_from(witnesses.len().max(1)).ok()?)?;
    let has_primes = matches!(ordered.carrier(), Carrier::Primes(_));
    let [x, y] = ["x", "y"].map(|name| pool.variable(name, carrier));
    let mut meanings = Map::from_iter([(
        ordered.operation(side),
        pool.lambda(&[x, y], pool.on_bits("bvand", &[x, y])),
    )]);
    let (mut names, mut universe) = (vec![], None);
    if has_primes {
        meanings.insert(
            ordered.operation(side.dual()),
            pool.lambda(&[x, y], pool.on_bits("bvor", &[x, y])),
        );
        // Only the bits in this set count, so that the algebra may have a single element.
        let all = pool.fresh_constant("all", carrier);
        let opposite = pool.lambda(&[x], pool.on_bits("bvxor", &[x, all]));
        meanings.extend(ordered.complement.map(|symbol| (symbol, opposite)));
        universe = ordered.complement.map(|_| all);
    } else {
        let joins =
            terms.iter().filter(|&&term| pool.head(term) == Some(ordered.operation(side.dual())));
        names.extend(joins.map(|&join| (join, pool.fresh_constant("join", ordered.sort))));
    }
    let mut resorter = Resorter::new(pool, Map::from_iter([(ordered.sort, carrier)]), meanings);
    let sets: Map<Term, Term> = terms
        .iter()
        .map(|&term| (term, resorter.term(pool.replace(term, names.iter().copied()))))
        .collect();
    let bit = |set: Term, witness: Term| {
        let position = witnesses.get_index_of(&witness)? as i64;
        let bit = pool.builtin_term("extract", &[position; 2], &[set], None).ok()?;
        Some(pool.eq(bit, pool.literal(1, pool.sort(bit))))
    };
    let (mut constraints, mut replaced) = (vec![], vec![]);
    for &atom in &atoms {
        let [low, high] = side.oriented(pool.args(atom)[0], pool.args(atom)[1]);
        let inclusion = pool.is_submask(sets[&low], sets[&high]);
        let test = match has_primes {
            _ if !doubted.contains(&atom) => inclusion,
            true => pool.implies(bit(sets[&low], atom)?, bit(sets[&high], atom)?),
            false => bit(sets[&high], low)?,
        };
        constraints.push(pool.implies(test, inclusion));
        replaced.push((atom, test));
    }
    for (&term, &set) in &sets {
        constraints.extend(bit(set, term).filter(|_| !has_primes));
        constraints.extend(universe.map(|all| pool.is_submask(set, all)));
        for (&own, extreme) in &ordered.extremes {
            let [low, high] = if own == side { [sets[extreme], set] } else { [set, sets[extreme]] };
            constraints.push(pool.is_submask(low, high));
        }
        for &(join, _) in names.iter().filter(|_| pool.head(term) != Some(ordered.operation(side)))
        {
            let above = pool.and([bit(set, pool.args(join)[0])?, bit(set, pool.args(join)[1])?]);
            constraints.push(pool.implies(above, pool.is_submask(sets[&join], set)));
        }
    }
    for &(join, _) in &names {
        constraints
            .extend(pool.args(join).iter().map(|part| pool.is_submask(sets[part], sets[&join])));
    }
    for (&own, extreme) in &ordered.extremes {
        let value = |all: Term| own.oriented(pool.literal(0, carrier), all)[0];
        constraints.extend(universe.map(|all| pool.eq(sets[extreme], value(all))));
    }
    constraints.retain(|&constraint| constraint != Term::TRUE);
    let mut tests = replaced.into_iter().collect();
    let tested =
        |&formula: &Term| pool.rewrite(formula, &mut tests, |term, args| pool.refold(term, args));
    let formulas = formulas.iter().map(tested).collect();
    Some(Encoding { formulas, constraints, copies: resorter.copies })
}

fn on_a_line(pool: &Pool, ordered: &OrderedSort, formulas: &[Term], terms: &Set<Term>) -> Encoding {
    let [x, y] = ["x", "y"].map(|name| pool.variable(name, Sort::REAL));
    let operations = ordered
        .operations
        .iter()
        .map(|(&side, &symbol)| (symbol, Order::Numbers.extremum(pool, side, x, y)));
    let meanings = operations.chain([(ordered.le, pool.le(x, y))]);
    let meanings = meanings.map(|(symbol, rule)| (symbol, pool.lambda(&[x, y], rule))).collect();
    let mut resorter = Resorter::new(pool, Map::from_iter([(ordered.sort, Sort::REAL)]), meanings);
    let bounds = ordered.extremes.iter().cartesian_product(terms);
    let bounds = bounds
        .map(|((&side, &extreme), &term)| resorter.term(ordered.below(pool, side, extreme, term)));
    let constraints = bounds.collect();
    let formulas = formulas.iter().map(|&formula| resorter.term(formula)).collect();
    Encoding { formulas, constraints, copies: resorter.copies }
}

/// `formula` with two comparisons for each equation between elements, and none of them an `ite`.
fn by_comparisons(pool: &Pool, ordered: &OrderedSort, formula: Term) -> Term {
    let le = |low: Term, high: Term| {
        if low == high { Term::TRUE } else { pool.apply(ordered.le, &[low, high]) }
    };
    let equal = |left: Term, right: Term| pool.and([le(left, right), le(right, left)]);
    let is_choice = |term: Term| pool.op(term) == Op::Ite && pool.sort(term) == ordered.sort;
    let formula = pool.lift_conditions(formula, &|atom, _| pool.contains(atom, is_choice));
    pool.rewrite(formula, &mut Default::default(), |term, args| match (pool.op(term), args) {
        (Op::Apply(symbol), &[low, high]) if symbol == ordered.le => le(low, high),
        (Op::Eq, &[left, right]) if pool.sort(left) == ordered.sort => equal(left, right),
        (Op::Distinct, _) if pool.sort(args[0]) == ordered.sort => {
            pool.and(args.iter().tuple_combinations().map(|(&a, &b)| pool.not(equal(a, b))))
        }
        _ => pool.refold(term, args),
    })
}

/// The subformulas that `formulas` may need to be false.
fn doubted_atoms(pool: &Pool, formulas: &[Term]) -> Set<Term> {
    let mut seen: Set<(Term, bool)> = formulas.iter().map(|&formula| (formula, true)).collect();
    let mut next = 0;
    while let Some(&(formula, sign)) = seen.get_index(next) {
        next += 1;
        let (op, args) = pool.view(formula);
        for (position, &arg) in args.iter().enumerate() {
            match (op, position) {
                (Op::Not, _) | (Op::Implies, 0) => seen.extend([(arg, !sign)]),
                (Op::And | Op::Or | Op::Implies, _) => seen.extend([(arg, sign)]),
                _ => seen.extend([(arg, true), (arg, false)]),
            }
        }
    }
    seen.into_iter().filter(|(_, sign)| !sign).map(|(formula, _)| formula).collect()
}
