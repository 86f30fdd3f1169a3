//! Steps 1 to 3 of Section 4 of the ESMT paper. Each keeps satisfiability, and together they leave
//! only constants.
//!
//! Take `forall x: Node. weight(x) > 0` with one foreground constant `a`. Step 2 makes a constant
//! `weight_a` and a universal function `any_weight`, and gives `any_weight(a) = weight_a and x = a
//! -> any_weight(x) > 0`. Step 3 replaces the two applications of `any_weight` by universal
//! constants, which are assumed equal if `a = x`.

use itertools::Itertools;

use super::fragment::Prenex;
use crate::logic::rewrite::{Purified, Purifier};
use crate::logic::{Map, Op, Origin, Pool, Sort, Symbol, Term};

/// A function may have at most this many images, since each pair of them needs a congruence clause.
const MOST_IMAGES: usize = 1000;

/// Each application of an existential function to foreground constants, and the new constant that
/// stands for its value, its *image*.
pub type Images = Map<Term, Term>;

/// Step 1: each relation becomes its characteristic function.
pub fn relations_to_functions(pool: &Pool, sentence: &Prenex) -> Prenex {
    let matrix = pool.rewrite(sentence.matrix, &mut Default::default(), |term, args| {
        let term = pool.rebuild(term, args);
        let is_relation = pool.function_head(term).is_some() && pool.sort(term) == Sort::BOOL;
        if is_relation { pool.make(Op::Eq, &[term, Term::TRUE]) } else { term }
    });
    Prenex { matrix, ..sentence.clone() }
}

/// Step 2: the foreground shrinks to its constants, so an existential function is a finite table
/// of images, which a universal function emulates.
///
/// The paper omits that equal arguments must have equal images. Without that, no function could
/// emulate the table, and the matrix would hold vacuously.
pub fn eliminate_existential_functions(
    pool: &Pool,
    sentence: &Prenex,
) -> Result<(Prenex, Images), String> {
    let Some(foreground) = sentence.foreground else {
        return Ok((sentence.clone(), Images::default()));
    };
    let (constants, functions): (Vec<Symbol>, Vec<Symbol>) = sentence
        .existentials(pool)
        .into_iter()
        .partition(|&symbol| pool.symbol(symbol).parameters.is_empty());
    let mut elements = constants.iter().map(|&symbol| pool.apply(symbol, &[])).collect_vec();
    elements.retain(|&constant| pool.sort(constant) == foreground);
    if elements.is_empty() {
        elements.push(pool.fresh_constant("element", foreground));
    }
    let (mut universal, mut images, mut emulators) =
        (sentence.universal.clone(), Images::default(), Map::default());
    let (mut premises, mut table) = (vec![], Purifier::new(pool));
    for symbol in functions {
        let info = pool.symbol(symbol);
        if elements.len().saturating_pow(info.parameters.len() as u32) > MOST_IMAGES {
            return Err(format!("`{}` has more than {MOST_IMAGES} images", info.name));
        }
        let name = format!("any_{}", info.name);
        let emulator = pool.declare(&name, info.parameters.clone(), info.result, Origin::Fresh);
        for point in info.parameters.iter().map(|_| elements.clone()).multi_cartesian_product() {
            let image = table.purify(pool.apply(symbol, &point), |_| true);
            premises.push(pool.eq(pool.apply(emulator, &point), image));
            images.insert(pool.apply(symbol, &point), image);
        }
        emulators.insert(symbol, pool.partly_apply(emulator, &[]));
        universal.insert(emulator);
    }
    let matrix = pool.inline(sentence.matrix, |symbol| emulators.get(&symbol).copied());
    let is_universal = |&term: &Term| {
        pool.sort(term) == foreground && pool.head(term).is_some_and(|s| universal.contains(&s))
    };
    let is_element = |term: Term| pool.or(elements.iter().map(|&element| pool.eq(term, element)));
    premises.extend(pool.subterms([matrix]).into_iter().filter(is_universal).map(is_element));
    let matrix = pool.and([congruence(pool, &mut table), pool.implies(pool.and(premises), matrix)]);
    Ok((Prenex { universal, matrix, ..sentence.clone() }, images))
}

/// Step 3: Ackermann's reduction. Each application becomes a universal constant.
pub fn eliminate_universal_functions(pool: &Pool, sentence: &Prenex) -> Prenex {
    let mut universal = sentence.universal.clone();
    let parts = pool.conjuncts(sentence.matrix).into_iter().map(|original| {
        let (part, applications) = ackermann(pool, original, |_| true);
        universal.extend(applications.iter().filter_map(|named| pool.head(named.constant)));
        part
    });
    let matrix = pool.and(parts.collect_vec());
    Prenex { universal, matrix, ..sentence.clone() }
}

/// `formula` with new constants for the applications of the functions that pass `is_universal`. It
/// holds for all values of those just if `formula` does for all functions.
pub fn ackermann(
    pool: &Pool,
    formula: Term,
    is_universal: impl Fn(Symbol) -> bool,
) -> (Term, Vec<Purified>) {
    let mut purifier = Purifier::new(pool);
    let pure = purifier.purify(formula, is_universal);
    (pool.implies(congruence(pool, &mut purifier), pure), purifier.definitions().collect())
}

/// The formula that says that the applications which `purifier` has named are equal at equal
/// arguments.
fn congruence(pool: &Pool, purifier: &mut Purifier) -> Term {
    let definitions = purifier.definitions().collect_vec();
    let pairs = definitions.into_iter().tuple_combinations().filter(|(a, b)| a.symbol == b.symbol);
    pool.and(pairs.map(|(first, second)| purifier.congruence(first, second)))
}
