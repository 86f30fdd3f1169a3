//! Writes a ground problem over an ordered sort with numbers or bit-vectors, and without its laws.
//!
//! The instances of transitivity alone are cubic in the number of terms. Here a term of a total
//! order is a real number. Any other term is a set, with enough bits to show each inclusion that
//! fails: in a distributive lattice one for each comparison, and else one for each term, which
//! stands for the term itself. Each comparison is read from its own bit, and then implies the
//! whole inclusion, so that a solver need not search among the bits.
//!
//! ```text
//! goal in a distributive lattice:  not (meet(a, b) <= c)
//! encoding, with one bit:          a & b has the bit, and c lacks it
//! ```

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::comparison::Order;
use super::ordered_sort::{Carrier, OrderedSort};
use crate::logic::rewrite::Resorter;
use crate::logic::{Extremum, Law, Map, Op, Pool, Set, Sort, Symbol, Term};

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
    let negative = &atoms & &negative_parts(pool, &formulas);
    let side = if let Carrier::Principal(side) = ordered.carrier() { side } else { Extremum::Meet };
    let sets = match ordered.carrier() {
        Carrier::Line => return Some(on_a_line(pool, ordered, &formulas, &terms)),
        Carrier::Primes(_) => SetEncoding::of_primes(pool, ordered, &terms, &negative)?,
        _ => SetEncoding::of_lower_terms(pool, ordered, &terms, side)?,
    };
    let (mut constraints, mut tests) = (sets.constraints.clone(), FxHashMap::default());
    for &atom in &atoms {
        let [low, high] = side.oriented(pool.args(atom)[0], pool.args(atom)[1]);
        let inclusion = sets.includes(low, high);
        let test = match ordered.carrier() {
            _ if !negative.contains(&atom) => inclusion,
            Carrier::Primes(_) => pool.implies(sets.has(low, atom)?, sets.has(high, atom)?),
            _ => sets.has(high, low)?,
        };
        constraints.push(pool.implies(test, inclusion));
        tests.insert(atom, test);
    }
    for ((&own, &extreme), &term) in ordered.extremes.iter().cartesian_product(&terms) {
        let [low, high] = if own == side { [extreme, term] } else { [term, extreme] };
        constraints.push(sets.includes(low, high));
    }
    constraints.retain(|&constraint| constraint != Term::TRUE);
    let tested =
        |&formula: &Term| pool.rewrite(formula, &mut tests, |term, args| pool.refold(term, args));
    let formulas = formulas.iter().map(tested).collect();
    Some(Encoding { formulas, constraints, copies: sets.copies })
}

/// A bit-vector for each term of an ordered sort.
struct SetEncoding<'a> {
    pool: &'a Pool,
    /// What each bit stands for.
    bits: &'a Set<Term>,
    sets: Map<Term, Term>,
    constraints: Vec<Term>,
    copies: Map<Symbol, Symbol>,
}

impl<'a> SetEncoding<'a> {
    /// A bit for each of the `comparisons`: a prime filter that shows it if it fails.
    fn of_primes(
        pool: &'a Pool,
        ordered: &OrderedSort,
        terms: &Set<Term>,
        comparisons: &'a Set<Term>,
    ) -> Option<Self> {
        let carrier = carrier(pool, comparisons)?;
        let mut meanings = Map::from_iter([
            (ordered.operation(Extremum::Meet), bitwise(pool, "bvand", carrier)),
            (ordered.operation(Extremum::Join), bitwise(pool, "bvor", carrier)),
        ]);
        // Only the bits in this set count, so that a Boolean algebra may have a single element.
        let (all, x) = (pool.fresh_constant("all", carrier), pool.variable("x", carrier));
        let opposite = pool.lambda(&[x], pool.on_bits("bvxor", &[x, all]));
        meanings.extend(ordered.complement.map(|symbol| (symbol, opposite)));
        let mut resorter = Resorter::new(pool, Map::from_iter([(ordered.sort, carrier)]), meanings);
        let sets: Map<Term, Term> = terms.iter().map(|&term| (term, resorter.term(term))).collect();
        let mut constraints = vec![];
        if ordered.complement.is_some() {
            constraints.extend(sets.values().map(|&set| pool.is_submask(set, all)));
            constraints.extend(ordered.extremes.iter().map(|(side, extreme)| {
                pool.eq(sets[extreme], side.oriented(pool.literal(0, carrier), all)[0])
            }));
        }
        Some(SetEncoding { pool, bits: comparisons, sets, constraints, copies: resorter.copies })
    }

    /// A bit for each term, which those above it have. The operation of `side` is then bitwise.
    /// Each term of the other is a constant, which is constrained to be the least upper bound.
    fn of_lower_terms(
        pool: &'a Pool,
        ordered: &OrderedSort,
        terms: &'a Set<Term>,
        side: Extremum,
    ) -> Option<Self> {
        let carrier = carrier(pool, terms)?;
        let is_of = |side: Extremum, term: Term| pool.head(term) == Some(ordered.operation(side));
        let joins = terms.iter().copied().filter(|&term| is_of(side.dual(), term));
        let names =
            joins.map(|join| (join, pool.fresh_constant("join", ordered.sort))).collect_vec();
        let meanings = Map::from_iter([(ordered.operation(side), bitwise(pool, "bvand", carrier))]);
        let mut resorter = Resorter::new(pool, Map::from_iter([(ordered.sort, carrier)]), meanings);
        let set = |&term: &Term| (term, resorter.term(pool.replace(term, names.iter().copied())));
        let sets = terms.iter().map(set).collect();
        let own =
            SetEncoding { pool, bits: terms, sets, constraints: vec![], copies: resorter.copies };

        let mut constraints: Vec<Term> =
            terms.iter().map(|&term| own.has(term, term)).collect::<Option<_>>()?;
        for &(join, _) in &names {
            let &[x, y] = pool.args(join) else { return None };
            constraints.extend([own.includes(x, join), own.includes(y, join)]);
            for &term in terms.iter().filter(|&&term| !is_of(side, term)) {
                let is_above = pool.and([own.has(term, x)?, own.has(term, y)?]);
                constraints.push(pool.implies(is_above, own.includes(join, term)));
            }
        }
        Some(SetEncoding { constraints, ..own })
    }

    /// That the set of `term` has the bit of `witness`.
    fn has(&self, term: Term, witness: Term) -> Option<Term> {
        let (pool, position) = (self.pool, self.bits.get_index_of(&witness)? as i64);
        let bit = pool.builtin_term("extract", &[position; 2], &[self.sets[&term]], None).ok()?;
        Some(pool.eq(bit, pool.literal(1, pool.sort(bit))))
    }

    fn includes(&self, part: Term, whole: Term) -> Term {
        self.pool.is_submask(self.sets[&part], self.sets[&whole])
    }
}

fn carrier(pool: &Pool, bits: &Set<Term>) -> Option<Sort> {
    pool.bit_vector_sort(u32::try_from(bits.len().max(1)).ok()?)
}

/// The lambda of a binary operator.
fn bitwise(pool: &Pool, name: &'static str, sort: Sort) -> Term {
    let variables = pool.variables_for(&[sort, sort]);
    pool.lambda(&variables, pool.on_bits(name, &variables))
}

fn on_a_line(pool: &Pool, ordered: &OrderedSort, formulas: &[Term], terms: &Set<Term>) -> Encoding {
    let [x, y] = ["x", "y"].map(|name| pool.variable(name, Sort::REAL));
    let extremum = |side: Extremum| Order::Numbers.extremum(pool, side, x, y);
    let operations = ordered.operations.iter().map(|(&side, &symbol)| (symbol, extremum(side)));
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
fn negative_parts(pool: &Pool, formulas: &[Term]) -> Set<Term> {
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
