//! The normal form of arithmetic: sums of monomials with exact coefficients.
//!
//! ```text
//! term         (x + 1) * (x - f(y))
//! atoms        x and f(y)
//! polynomial   {[x]: 1, [x, x]: 1, [x, f(y)]: -1, [f(y)]: -1}
//! ```
//!
//! A [`Comparison`] sets such a polynomial against zero. Over the integers, `2*x + 4 < 2*y` and `y
//! >= x + 3` both get the normal form `x + 3 <= y`.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::logic::terms::{Number, Op, Pool, Sort, Term, add, integer, is_huge, multiply, recurse};

/// Larger subterms count as atoms. This bounds the cost of multiplying out and of shared sums.
const LARGEST_EXPANDED: u32 = 400;
/// A product of sums counts as an atom if it would have more terms than this. Their number grows
/// exponentially with that of the factors.
const MOST_PRODUCT_TERMS: usize = 64;

/// A sum of products of atoms, where an atom is any term that is not `+`, `-` or `*`.
///
/// Integer atoms lose their `to_real`, and get it back in [`Polynomial::to_term`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(BTreeMap<Vec<Term>, Number>);

impl Polynomial {
    pub fn constant(value: Number) -> Polynomial {
        let mut polynomial = Polynomial::default();
        polynomial.add_monomial(vec![], &value);
        polynomial
    }

    pub fn atom(term: Term) -> Polynomial {
        Polynomial(BTreeMap::from([(vec![term], Number::one())]))
    }

    pub fn of(pool: &Pool, term: Term) -> Polynomial {
        let part = |arg: Term| match pool.size(arg) {
            ..=LARGEST_EXPANDED => recurse(|| Polynomial::of(pool, arg)),
            _ => Polynomial::atom(arg),
        };
        if let Some(value) = pool.as_number(term).filter(|value| !is_huge(value)) {
            return Polynomial::constant(value.clone());
        }
        match pool.view(term) {
            (Op::Add, args) => {
                args.iter().fold(Polynomial::default(), |sum, &arg| sum.plus(&part(arg)))
            }
            (Op::Sub, &[left, right]) => part(left).minus(&part(right)),
            (Op::Neg, &[arg]) => part(arg).negated(),
            (Op::ToReal, &[arg]) => part(arg),
            (Op::Mul, args) => {
                let product = args.iter().try_fold(Polynomial::whole(1), |product, &arg| {
                    let factor = part(arg);
                    let is_small = product.0.len().min(factor.0.len()) <= 1
                        || product.0.len() * factor.0.len() <= MOST_PRODUCT_TERMS;
                    let product = is_small.then(|| product.times(&factor))?;
                    (!product.0.values().any(is_huge)).then_some(product)
                });
                product.unwrap_or_else(|| Polynomial::atom(term))
            }
            (Op::Div, &[left, right]) => match pool.as_number(right) {
                Some(divisor) if !divisor.is_zero() && !is_huge(divisor) => {
                    part(left).scaled(&divisor.recip())
                }
                _ => Polynomial::atom(term),
            },
            _ => Polynomial::atom(term),
        }
    }

    /// Adds `coefficient` times the product of the atoms in `monomial`, which must be sorted.
    pub fn add_monomial(&mut self, monomial: Vec<Term>, coefficient: &Number) {
        let sum = match self.0.remove(&monomial) {
            Some(known) => add(&known, coefficient),
            None => coefficient.clone(),
        };
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    pub fn plus(mut self, other: &Polynomial) -> Polynomial {
        for (monomial, coefficient) in &other.0 {
            self.add_monomial(monomial.clone(), coefficient);
        }
        self
    }

    pub fn minus(self, other: &Polynomial) -> Polynomial {
        self.plus(&other.clone().negated())
    }

    pub fn negated(self) -> Polynomial {
        Polynomial(self.0.into_iter().map(|(monomial, number)| (monomial, -number)).collect())
    }

    pub fn scaled(self, factor: &Number) -> Polynomial {
        self.times(&Polynomial::constant(factor.clone()))
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        let mut product = Polynomial::default();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let mut monomial = [&left[..], right].concat();
                monomial.sort_unstable();
                product.add_monomial(monomial, &multiply(a, b));
            }
        }
        product
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn constant_part(&self) -> Number {
        self.0.get([].as_slice()).cloned().unwrap_or_default()
    }

    pub fn as_constant(&self) -> Option<Number> {
        self.monomials().next().is_none().then(|| self.constant_part())
    }

    /// All monomials, with their coefficients.
    pub fn terms(&self) -> impl Iterator<Item = (&[Term], &Number)> {
        self.0.iter().map(|(monomial, coefficient)| (&monomial[..], coefficient))
    }

    /// The monomials other than the constant one, with their coefficients.
    pub fn monomials(&self) -> impl Iterator<Item = (&[Term], &Number)> {
        self.terms().filter(|(monomial, _)| !monomial.is_empty())
    }

    pub fn atoms(&self) -> impl Iterator<Item = Term> {
        self.0.keys().flatten().copied()
    }

    /// Writes the polynomial as `factor * atom + rest`, if `atom` has degree at most one.
    pub fn split(&self, atom: Term) -> Option<(Polynomial, Polynomial)> {
        let mut coefficients = self.coefficients(atom).into_iter();
        let (rest, factor) = (coefficients.next()?, coefficients.next().unwrap_or_default());
        coefficients.next().is_none().then_some((factor, rest))
    }

    /// Whether the value is an integer however the atoms are read.
    pub fn is_integral(&self, pool: &Pool) -> bool {
        self.0.values().all(Number::is_integer) && self.has_integer_atoms(pool)
    }

    /// The floor of the value, written with `div`, if all atoms are integers.
    pub fn floor(&self, pool: &Pool) -> Option<Term> {
        let scale =
            self.0.values().fold(BigInt::one(), |lcm, coefficient| lcm.lcm(coefficient.denom()));
        let dividend = || self.clone().scaled(&integer(scale.clone())).to_term(pool, Sort::INT);
        self.has_integer_atoms(pool)
            .then(|| pool.fold(Op::IntDiv, &[dividend(), pool.int(scale.clone())]))
    }

    fn has_integer_atoms(&self, pool: &Pool) -> bool {
        self.atoms().all(|atom| pool.sort(atom) == Sort::INT)
    }

    /// The polynomial as a term. `sort` may be Int only if it is integral.
    pub fn to_term(&self, pool: &Pool, sort: Sort) -> Term {
        match self.sides(pool, sort) {
            (Some(positive), Some(negative)) => pool.make(Op::Sub, &[positive, negative]),
            (Some(positive), None) => positive,
            (None, Some(negative)) => pool.fold(Op::Neg, &[negative]),
            (None, None) => pool.whole(0, sort),
        }
    }

    /// The sum of the positive monomials, and the negated sum of the negative ones.
    fn sides(&self, pool: &Pool, sort: Sort) -> (Option<Term>, Option<Term>) {
        let combine = |op: Op, parts: Vec<Term>| match parts[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(pool.make(op, &parts)),
        };
        let constant = self.constant_part();
        let side = |is_positive: bool| {
            let constant = (!constant.is_zero()).then_some((&[][..], &constant));
            let chosen =
                self.monomials().chain(constant).filter(|(_, c)| c.is_positive() == is_positive);
            let products = chosen.filter_map(|(monomial, coefficient)| {
                let size = coefficient.abs();
                let numeral =
                    (monomial.is_empty() || !size.is_one()).then(|| pool.numeral(size, sort));
                let atoms = monomial.iter().map(|&atom| pool.coerce(atom, sort));
                combine(Op::Mul, numeral.into_iter().chain(atoms).collect())
            });
            combine(Op::Add, products.collect())
        };
        (side(true), side(false))
    }
}

/// The positive number that leaves coprime whole `coefficients` when it is divided out.
pub(super) fn content<'a>(coefficients: impl Iterator<Item = &'a Number>) -> Number {
    let (numerator, denominator) = coefficients
        .fold((BigInt::zero(), BigInt::one()), |(gcd, lcm), c| {
            (gcd.gcd(c.numer()), lcm.lcm(c.denom()))
        });
    if numerator.is_zero() { Number::one() } else { Number::new(numerator, denominator) }
}

/// How a polynomial compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Le,
    Lt,
    Eq,
    Ne,
}

/// The literal `polynomial relation 0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comparison {
    pub polynomial: Polynomial,
    pub relation: Relation,
}

impl Comparison {
    /// Reads an arithmetic literal.
    pub fn of(pool: &Pool, literal: Term) -> Option<Comparison> {
        let (atom, is_positive) = pool.unsigned(literal);
        let (op, &[left, right]) = pool.view(atom) else { return None };
        let relation = match op {
            Op::Le => Relation::Le,
            Op::Lt => Relation::Lt,
            Op::Eq if pool.sort(left).is_numeric() => Relation::Eq,
            _ => return None,
        };
        let polynomial = Polynomial::of(pool, left).minus(&Polynomial::of(pool, right));
        let comparison = Comparison { polynomial, relation };
        Some(if is_positive { comparison } else { comparison.negated() })
    }

    pub fn negated(self) -> Comparison {
        let Comparison { polynomial, relation } = self;
        let (polynomial, relation) = match relation {
            Relation::Le => (polynomial.negated(), Relation::Lt),
            Relation::Lt => (polynomial.negated(), Relation::Le),
            Relation::Eq => (polynomial, Relation::Ne),
            Relation::Ne => (polynomial, Relation::Eq),
        };
        Comparison { polynomial, relation }
    }

    /// The literal in normal form: coprime whole coefficients, each on the side where it is
    /// positive, and over the integers no strict inequality other than a bare `a < b`.
    pub fn to_term(&self, pool: &Pool) -> Term {
        if self.relation == Relation::Ne {
            return pool.not(self.clone().negated().to_term(pool));
        }
        if let Some(value) = self.polynomial.as_constant() {
            let holds = match self.relation {
                Relation::Le => !value.is_positive(),
                Relation::Lt => value.is_negative(),
                _ => value.is_zero(),
            };
            return Term::from(holds);
        }
        let (mut polynomial, mut relation) = (self.primitive(), self.relation);
        let sort = if polynomial.has_integer_atoms(pool) { Sort::INT } else { Sort::REAL };
        if sort == Sort::INT {
            let constant = polynomial.constant_part();
            let mut rounded = match relation {
                Relation::Eq if !constant.is_integer() => return Term::FALSE,
                Relation::Lt => constant.floor() + integer(1),
                _ => constant.ceil(),
            };
            if relation != Relation::Eq {
                relation = Relation::Le;
                if rounded.is_one() {
                    (rounded, relation) = (Number::zero(), Relation::Lt);
                }
            }
            polynomial.add_monomial(vec![], &add(&rounded, &-constant));
        }
        let (left, right) = polynomial.sides(pool, sort);
        let sides = [left, right].map(|side| side.unwrap_or_else(|| pool.whole(0, sort)));
        let op = match relation {
            Relation::Le => Op::Le,
            Relation::Lt => Op::Lt,
            _ => Op::Eq,
        };
        pool.make(op, &sides)
    }

    /// The multiple with coprime whole coefficients; for an equation, the first one is positive.
    fn primitive(&self) -> Polynomial {
        let coefficients = || self.polynomial.monomials().map(|(_, coefficient)| coefficient);
        let mut factor = Number::one();
        if !coefficients().all(|c| c.is_integer() && c.numer().magnitude().is_one()) {
            factor = content(coefficients()).recip();
        }
        if self.relation == Relation::Eq && coefficients().next().is_some_and(Signed::is_negative) {
            factor = -factor;
        }
        if factor.is_one() {
            self.polynomial.clone()
        } else {
            self.polynomial.clone().scaled(&factor)
        }
    }

    /// Whether the two literals contradict each other as bounds on the same sum, as `x + y < 1` and
    /// `x + y > 2` do. Other contradictions are not seen.
    pub fn excludes(&self, other: &Comparison) -> bool {
        use Relation::*;
        if !self.polynomial.atoms().eq(other.polynomial.atoms()) {
            return false;
        }
        let (mine, theirs) = (self.primitive(), other.primitive());
        let sum = mine.clone().plus(&theirs).as_constant();
        let difference = mine.minus(&theirs).as_constant();
        let exceeds = |gap: Option<Number>, is_strict: bool| {
            gap.is_some_and(|gap| gap.is_positive() || is_strict && gap.is_zero())
        };
        match (self.relation, other.relation) {
            (Eq, Ne) => self.polynomial == other.polynomial,
            (Eq, Eq) => difference.is_some_and(|gap| !gap.is_zero()),
            (Eq, bound @ (Le | Lt)) => {
                exceeds(sum, bound == Lt) || exceeds(difference.map(|gap| -gap), bound == Lt)
            }
            (_, Eq) => other.excludes(self),
            (Ne, _) | (_, Ne) => false,
            (first, second) => exceeds(sum, first == Lt || second == Lt),
        }
    }
}
