//! Random formulas whose values Rust computes without a pool: the oracle of the property tests.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::logic::evidence::{Evaluator, Interpretation};
use crate::logic::terms::{Op, Origin, Pool, Sort, Symbol, Term};

pub const NAMES: [&str; 3] = ["x", "y", "z"];

/// The same cases in every run. `PROPTEST_CASES` sets how many.
pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A value for each of [`NAMES`].
#[derive(Clone, Copy, Debug)]
pub struct Point(pub [i128; 3]);

#[derive(Clone, Debug)]
pub enum Sum {
    Name(usize),
    Number(i128),
    Binary(Op, Box<Sum>, Box<Sum>),
    Quotient(Box<Sum>, i128),
    Remainder(Box<Sum>, i128),
}

#[derive(Clone, Debug)]
pub enum Formula {
    Compare(Op, Sum, Sum),
    Not(Box<Formula>),
    Connect(Op, Box<Formula>, Box<Formula>),
    Ite(Box<[Formula; 3]>),
}

/// Each quantifier is over a truth value, which says whether one of [`NAMES`] is moved up by one.
#[derive(Clone, Debug)]
pub enum Sentence {
    Plain(Formula),
    Quantified(Op, usize, Box<Sentence>),
    Implies(Box<[Sentence; 2]>),
    Iff(Box<[Sentence; 2]>),
}

pub fn point() -> impl Strategy<Value = Point> {
    prop::array::uniform3(-4..=4_i128).prop_map(Point)
}

pub fn sum() -> impl Strategy<Value = Sum> {
    let leaf =
        prop_oneof![(0..NAMES.len()).prop_map(Sum::Name), (-3..=3_i128).prop_map(Sum::Number)];
    leaf.prop_recursive(3, 8, 2, |part| {
        let op = prop::sample::select(&[Op::Add, Op::Sub, Op::Mul][..]);
        let divisor = prop::sample::select(&[2, 3, -2][..]);
        let binary = (op, part.clone(), part.clone());
        let division = (part, divisor);
        prop_oneof![
            4 => binary.prop_map(|(op, a, b)| Sum::Binary(op, a.into(), b.into())),
            1 => division.clone().prop_map(|(a, by)| Sum::Quotient(a.into(), by)),
            1 => division.prop_map(|(a, by)| Sum::Remainder(a.into(), by)),
        ]
    })
}

pub fn comparison() -> impl Strategy<Value = Formula> {
    let op = prop::sample::select(&[Op::Le, Op::Lt, Op::Eq][..]);
    (op, sum(), sum()).prop_map(|(op, left, right)| Formula::Compare(op, left, right))
}

pub fn formula() -> impl Strategy<Value = Formula> {
    comparison().prop_recursive(3, 8, 2, |part| {
        let op = prop::sample::select(&[Op::And, Op::Or, Op::Implies, Op::Eq][..]);
        let binary = (op, part.clone(), part.clone());
        prop_oneof![
            4 => binary.prop_map(|(op, a, b)| Formula::Connect(op, a.into(), b.into())),
            1 => part.clone().prop_map(|a| Formula::Not(a.into())),
            1 => prop::array::uniform3(part).prop_map(|parts| Formula::Ite(parts.into())),
        ]
    })
}

pub fn sentence() -> impl Strategy<Value = Sentence> {
    comparison().prop_map(Sentence::Plain).prop_recursive(4, 8, 2, |part| {
        let op = prop::sample::select(&[Op::Forall, Op::Exists][..]);
        let quantified = (op, 0..NAMES.len(), part.clone());
        let pair = prop::array::uniform2(part).prop_map(Box::new);
        prop_oneof![
            2 => quantified.prop_map(|(op, name, body)| Sentence::Quantified(op, name, body.into())),
            1 => pair.clone().prop_map(Sentence::Implies),
            1 => pair.prop_map(Sentence::Iff),
        ]
    })
}

/// Declares [`NAMES`] as integer constants.
pub fn constants(pool: &Pool) -> [Term; 3] {
    NAMES.map(|name| pool.apply(pool.declare(name, vec![], Sort::INT, Origin::User), &[]))
}

impl Point {
    /// What the code under test makes of `term` here.
    pub fn evaluate(self, pool: &Pool, term: Term) -> Term {
        Evaluator::new(pool, &self).evaluate(term)
    }

    pub fn satisfies(self, pool: &Pool, formula: Term) -> bool {
        let value = self.evaluate(pool, formula);
        assert!(value == Term::TRUE || value == Term::FALSE, "the formula has no value");
        value == Term::TRUE
    }
}

impl Interpretation for Point {
    fn apply(&self, pool: &Pool, symbol: Symbol, _: &[Term]) -> Option<Term> {
        let position = NAMES.iter().position(|name| *name == pool.symbol(symbol).name)?;
        Some(pool.int(self.0[position]))
    }
}

impl Sum {
    pub fn value(&self, point: Point) -> i128 {
        match self {
            Sum::Name(position) => point.0[*position],
            Sum::Number(value) => *value,
            Sum::Binary(Op::Add, a, b) => a.value(point) + b.value(point),
            Sum::Binary(Op::Sub, a, b) => a.value(point) - b.value(point),
            Sum::Binary(_, a, b) => a.value(point) * b.value(point),
            Sum::Quotient(a, by) => a.value(point).div_euclid(*by),
            Sum::Remainder(a, by) => a.value(point).rem_euclid(*by),
        }
    }

    /// The term as it stands, with nothing folded.
    pub fn term(&self, pool: &Pool, names: &[Term]) -> Term {
        let term = |part: &Sum| part.term(pool, names);
        match self {
            Sum::Name(position) => names[*position],
            Sum::Number(value) => pool.int(*value),
            Sum::Binary(op, a, b) => pool.make(*op, &[term(a), term(b)]),
            Sum::Quotient(a, by) => pool.make(Op::IntDiv, &[term(a), pool.int(*by)]),
            Sum::Remainder(a, by) => pool.make(Op::Mod, &[term(a), pool.int(*by)]),
        }
    }
}

impl Formula {
    pub fn holds(&self, point: Point) -> bool {
        match self {
            Formula::Compare(Op::Le, a, b) => a.value(point) <= b.value(point),
            Formula::Compare(Op::Lt, a, b) => a.value(point) < b.value(point),
            Formula::Compare(_, a, b) => a.value(point) == b.value(point),
            Formula::Not(a) => !a.holds(point),
            Formula::Connect(Op::And, a, b) => a.holds(point) && b.holds(point),
            Formula::Connect(Op::Or, a, b) => a.holds(point) || b.holds(point),
            Formula::Connect(Op::Implies, a, b) => !a.holds(point) || b.holds(point),
            Formula::Connect(_, a, b) => a.holds(point) == b.holds(point),
            Formula::Ite(parts) => parts[if parts[0].holds(point) { 1 } else { 2 }].holds(point),
        }
    }

    pub fn term(&self, pool: &Pool, names: &[Term]) -> Term {
        let term = |part: &Formula| part.term(pool, names);
        match self {
            Formula::Compare(op, a, b) => {
                pool.make(*op, &[a.term(pool, names), b.term(pool, names)])
            }
            Formula::Not(a) => pool.make(Op::Not, &[term(a)]),
            Formula::Connect(op, a, b) => pool.make(*op, &[term(a), term(b)]),
            Formula::Ite(parts) => pool.make(Op::Ite, &parts.each_ref().map(term)),
        }
    }
}

impl Sentence {
    pub fn holds(&self, point: Point) -> bool {
        match self {
            Sentence::Plain(formula) => formula.holds(point),
            Sentence::Implies(parts) => !parts[0].holds(point) || parts[1].holds(point),
            Sentence::Iff(parts) => parts[0].holds(point) == parts[1].holds(point),
            Sentence::Quantified(op, name, body) => {
                let mut moved = point;
                moved.0[*name] += 1;
                let (here, there) = (body.holds(point), body.holds(moved));
                if *op == Op::Forall { here && there } else { here || there }
            }
        }
    }

    /// All its variables have one name, which a writer must tell apart.
    pub fn term(&self, pool: &Pool, names: &[Term]) -> Term {
        let term = |part: &Sentence| part.term(pool, names);
        match self {
            Sentence::Plain(formula) => formula.term(pool, names),
            Sentence::Implies(parts) => pool.make(Op::Implies, &parts.each_ref().map(term)),
            Sentence::Iff(parts) => pool.make(Op::Eq, &parts.each_ref().map(term)),
            Sentence::Quantified(op, name, body) => {
                let (is_moved, mut names) = (pool.variable("x", Sort::BOOL), names.to_vec());
                names[*name] = pool.add(names[*name], pool.ite(is_moved, pool.int(1), pool.int(0)));
                pool.bind(*op, &[is_moved], body.term(pool, &names))
            }
        }
    }
}
