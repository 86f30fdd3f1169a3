//! Purification and Ackermann's reduction: applications become constants, plus congruence clauses.
//!
//! ```text
//! formula      f(a) < f(b + 1)
//! purified     f_a < f_b_plus_1
//! congruence   a = b + 1 -> f_a = f_b_plus_1
//! ```

use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use crate::logic::arithmetic::Simplifier;
use crate::logic::terms::{Map, Op, Pool, Symbol, Term};

/// The name of a constant spells its term for people, and is cut to stay readable.
const LONGEST_NAME: usize = 48;

/// An application over purified arguments, and the constant that stands for it.
#[derive(Clone, Copy, Debug)]
pub struct Purified {
    pub symbol: Symbol,
    pub application: Term,
    pub constant: Term,
}

/// Replaces ground applications by fresh constants, from the leaves up.
#[derive(Clone)]
pub struct Purifier<'p> {
    pool: &'p Pool,
    simplifier: Simplifier<'p>,
    done: FxHashMap<Term, Term>,
    /// Each application, with purified arguments, and the constant that stands for it.
    definitions: Map<Term, Term>,
}

impl<'p> Purifier<'p> {
    pub fn new(pool: &'p Pool) -> Self {
        let simplifier = Simplifier::new(pool);
        Purifier { pool, simplifier, done: FxHashMap::default(), definitions: Map::default() }
    }

    /// Purifies the applications of the symbols that pass `is_chosen`. Results are remembered, so
    /// every call must choose the same symbols.
    pub fn purify(&mut self, term: Term, is_chosen: impl Fn(Symbol) -> bool) -> Term {
        let pool = self.pool;
        pool.rewrite(term, &mut self.done, |original, args| {
            let term = pool.rebuild(original, args);
            if !pool.is_ground(term) || !pool.function_head(term).is_some_and(&is_chosen) {
                return term;
            }
            let name = || pool.fresh_constant(&spell(pool, original), pool.sort(term));
            *self.definitions.entry(term).or_insert_with(name)
        })
    }

    /// The applications that have been replaced, the oldest first.
    pub fn definitions(&self) -> impl Iterator<Item = Purified> {
        self.definitions.iter().filter_map(|(&application, &constant)| {
            Some(Purified { symbol: self.pool.head(application)?, application, constant })
        })
    }

    /// The congruence clause for two applications of one symbol, which says that equal arguments
    /// give equal results.
    pub fn congruence(&mut self, left: Purified, right: Purified) -> Term {
        let pool = self.pool;
        let same_point = pool.all_equal(pool.args(left.application), pool.args(right.application));
        pool.implies(self.simplifier.simplify(same_point), pool.eq(left.constant, right.constant))
    }
}

/// A name that reads like the term: `pos(k + 1)` gives `pos_k_plus_1`.
fn spell(pool: &Pool, term: Term) -> String {
    let mut words = vec![];
    push_words(pool, term, &mut words, &mut 24);
    words.join("_").chars().take(LONGEST_NAME).collect()
}

/// Adds the words for `term`. `fuel` is the number of subterms that may still be spelled, which
/// keeps a large term from taking long.
fn push_words(pool: &Pool, term: Term, words: &mut Vec<String>, fuel: &mut usize) {
    let Some(left) = fuel.checked_sub(1) else { return };
    *fuel = left;
    let (op, args) = pool.view(term);
    if let Some(number) = pool.as_number(term) {
        words.extend(number.is_negative().then(|| "minus".to_owned()));
        words.push(number.numer().abs().to_string());
        words.extend((!number.denom().is_one()).then(|| format!("over_{}", number.denom())));
    }
    let infix = match op {
        Op::Add => Some("plus"),
        Op::Sub => Some("minus"),
        Op::Mul => Some("times"),
        Op::Div | Op::IntDiv => Some("over"),
        Op::Mod => Some("mod"),
        _ => None,
    };
    match op {
        Op::Apply(symbol) => words.push(pool.symbol(symbol).name.clone()),
        Op::Construct(constructor) => words.push(pool.constructor(constructor).name.clone()),
        Op::Bool(value) => words.push(value.to_string()),
        Op::Neg => words.push("minus".into()),
        _ => {}
    }
    for (position, &arg) in args.iter().enumerate().take(left) {
        words.extend(infix.filter(|_| position > 0).map(str::to_owned));
        push_words(pool, arg, words, fuel);
    }
}
