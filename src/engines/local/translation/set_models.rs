//! Turns a model whose sets are bit-vectors into one whose sets are arrays.
//!
//! Each bit gets an index: that of its singleton, or else a new one.
//!
//! ```text
//! indices:  bit 0 stands for 7, and bit 1 for 0
//! set:      the bit-vector with only bit 0 becomes the array that is true at 7 and false at 0
//! ```
//!
//! [`Rest`] says what the arrays hold at all other indices.

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::One;

use crate::logic::rewrite::Resorter;
use crate::logic::{Definition, Domain, Map, Model, Op, Pool, Set, Sort, SortKind, Symbol, Term};

/// What the translation of sets has to remember.
pub struct SetModels {
    pub sort: Sort,
    pub arrays: Sort,
    /// For each symbol that takes or gives a set, its copy over the lattice.
    pub copies: Map<Symbol, Symbol>,
    /// For each ground index, its singleton.
    pub singletons: Map<Term, Term>,
    pub rest: Rest,
}

/// What becomes of the indices that no bit stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rest {
    /// Each behaves as one bit does that is no singleton's. That keeps all ground facts, and the
    /// axioms in which no function is applied to the result of another.
    LikeOneBit,
    /// No constant has them, and a function passes on those of its arguments.
    Untouched,
}

/// The correspondence between bit-vectors and arrays.
struct BitIndices<'a> {
    pool: &'a Pool,
    carrier: Sort,
    /// For each bit, its index.
    indices: Vec<Term>,
    /// The bit that all other indices follow, if they follow one.
    rest: Option<usize>,
}

impl SetModels {
    pub fn extend(&self, mut inner: Model) -> Option<Model> {
        let pool = inner.pool.clone();
        let Some(&Domain::Carried { carrier, member: None }) = inner.domains.get(&self.sort) else {
            return None;
        };
        let bits = self.bits(&pool, &mut inner, carrier)?;
        let mut domains = inner.domains.clone();
        domains.shift_remove(&self.sort);
        let mut model = Model::new(&pool, domains);
        (model.fallbacks, model.sketch) = (inner.fallbacks.clone(), inner.sketch.clone());
        let mut plain =
            Resorter::new(&pool, Map::from_iter([(self.sort, carrier)]), Map::default());
        for (&symbol, definition) in &inner.definitions {
            let is_kept =
                plain.symbol(symbol) == symbol && pool.symbols_in([definition.rule]).is_empty();
            let definition = match is_kept {
                true => definition.clone(),
                false => Definition::of(&pool, plain.term(inner.functions[&symbol])),
            };
            model.define(plain.symbol(symbol), definition);
        }
        for (&symbol, &copy) in &self.copies {
            let parameters = pool.parameters_of(symbol);
            let at = |other: Option<Term>| {
                let code =
                    |&x: &Term| if pool.sort(x) == self.arrays { bits.code(x, other) } else { x };
                pool.apply(plain.copies[&copy], &parameters.iter().map(code).collect_vec())
            };
            let rule = match pool.symbol(symbol).result == self.arrays {
                true if parameters.is_empty() => {
                    bits.by_writes(model.evaluate(at(None)), self.arrays)?
                }
                true => {
                    let index = pool.variable("e", pool.sort(bits.indices[0]));
                    let sets = parameters.iter().filter(|&&x| pool.sort(x) == self.arrays);
                    let elsewhere = match bits.rest {
                        Some(rest) => pool.is_submask(bits.mask(rest), at(Some(index))),
                        None => pool.or(sets.map(|&set| pool.make(Op::Select, &[set, index]))),
                    };
                    pool.bind(Op::Comprehension, &[index], bits.has(index, at(None), elsewhere))
                }
                false => at(None),
            };
            model.define(symbol, Definition { parameters, table: Default::default(), rule });
        }
        Some(model)
    }

    /// Chooses an index for each bit. A declared sort of indices grows in `inner` if it is too small.
    fn bits<'a>(&self, pool: &'a Pool, inner: &mut Model, carrier: Sort) -> Option<BitIndices<'a>> {
        let SortKind::Array(sort, _) = *pool.kind(self.arrays) else { return None };
        let width = pool.width(carrier)? as usize;
        let mut own: Map<usize, Term> = Map::default();
        for (&index, &singleton) in &self.singletons {
            let code = pool.as_literal(inner.carried(inner.evaluate(singleton)))?;
            own.insert(code.trailing_zeros()? as usize, inner.evaluate(index));
        }
        if let Some(Domain::Finite(size)) = inner.domains.get_mut(&sort) {
            *size = width.max(*size);
        }
        let numbered = |number: usize| match pool.kind(sort) {
            SortKind::Int | SortKind::Real => Some(pool.whole(number as i64, sort)),
            SortKind::Declared(_) => Some(inner.carry_elements(pool.element(sort, number))),
            SortKind::BitVec(_) => Some(pool.bit_vector(number.into(), sort)),
            SortKind::Sequence(_) if sort == pool.string_sort() => {
                Some(pool.string(number.to_string().chars().map(u32::from)))
            }
            _ => pool.enumerate(sort)?.get(number).copied(),
        };
        let taken: Set<Term> = own.values().copied().collect();
        let mut fresh =
            (0..width).map_while(numbered).unique().filter(|index| !taken.contains(index));
        let indices = (0..width).map(|bit| own.get(&bit).copied().or_else(|| fresh.next()));
        let rest = (0..width).find(|bit| !own.contains_key(bit)).unwrap_or(0);
        let rest = (self.rest == Rest::LikeOneBit).then_some(rest);
        Some(BitIndices { pool, carrier, indices: indices.collect::<Option<_>>()?, rest })
    }
}

impl BitIndices<'_> {
    fn mask(&self, bit: usize) -> Term {
        self.pool.literal(BigInt::one() << bit, self.carrier)
    }

    /// The bit-vector of `set`. With `other`, that index takes the place of the one that it follows.
    fn code(&self, set: Term, other: Option<Term>) -> Term {
        let (pool, zero) = (self.pool, self.pool.literal(0, self.carrier));
        let part = |(bit, &index): (usize, &Term)| {
            let index = other.filter(|_| Some(bit) == self.rest).unwrap_or(index);
            pool.ite(pool.make(Op::Select, &[set, index]), self.mask(bit), zero)
        };
        pool.on_bits("bvor", &self.indices.iter().enumerate().map(part).chain([zero]).collect_vec())
    }

    /// Whether `index` is in the set with this code. `elsewhere` tells that for one without a bit.
    fn has(&self, index: Term, code: Term, elsewhere: Term) -> Term {
        let pool = self.pool;
        let own = self.indices.iter().enumerate().filter(|(bit, _)| Some(*bit) != self.rest);
        let case = |(bit, &one)| (pool.eq(index, one), pool.is_submask(self.mask(bit), code));
        pool.cases(&own.map(case).collect_vec(), elsewhere)
    }

    /// The array with the value `code`.
    fn by_writes(&self, code: Term, arrays: Sort) -> Option<Term> {
        let (pool, code) = (self.pool, self.pool.as_literal(code)?);
        let usual = self.rest.is_some_and(|rest| code.bit(rest as u64));
        let unusual =
            self.indices.iter().enumerate().filter(|(bit, _)| code.bit(*bit as u64) != usual);
        let constant = pool.make(Op::ConstArray(arrays), &[usual.into()]);
        Some(unusual.fold(constant, |array, (_, &index)| {
            pool.make(Op::Store, &[array, index, (!usual).into()])
        }))
    }
}
