//! The public terms and sorts. A term remembers its pool, so that a foreign one can be refused.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use num_traits::ToPrimitive;

use crate::logic::algebra::Algebraic;
use crate::logic::{self, Op, Pool, SortKind, recurse};
use crate::tasks::error::Error;
use crate::text::write::smtlib::Writer;
use crate::text::write::{Style, show};

/// The sort of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sort {
    /// The truth values.
    Bool,
    /// The integers.
    Int,
    /// The reals.
    Real,
    /// A declared sort or a datatype.
    Named(String),
    /// Arrays, by their index and their element.
    Array(Box<Sort>, Box<Sort>),
    /// Functions, by their parameters and their result.
    Function(Vec<Sort>, Box<Sort>),
    /// Bit-vectors of this width.
    BitVec(u32),
    /// Floating-point numbers, by the bits of their exponent and of their significand.
    Float(u32, u32),
    /// The rounding modes of floating-point operations.
    RoundingMode,
    /// The characters.
    Char,
    /// Sequences. A string is one of characters.
    Sequence(Box<Sort>),
    /// The regular languages over a sort of sequences.
    Regex(Box<Sort>),
}

impl Sort {
    fn of(pool: &Pool, sort: logic::Sort) -> Sort {
        let part = |sort: &logic::Sort| recurse(|| Sort::of(pool, *sort));
        match pool.kind(sort) {
            SortKind::Bool => Sort::Bool,
            SortKind::Int => Sort::Int,
            SortKind::Real => Sort::Real,
            SortKind::BitVec(width) => Sort::BitVec(*width),
            SortKind::Float(exponent, significand) => Sort::Float(*exponent, *significand),
            SortKind::RoundingMode => Sort::RoundingMode,
            SortKind::Char => Sort::Char,
            SortKind::Sequence(element) => Sort::Sequence(part(element).into()),
            SortKind::Regex(words) => Sort::Regex(part(words).into()),
            SortKind::Declared(name) | SortKind::Datatype(name, _) => Sort::Named(name.clone()),
            SortKind::Array(index, element) => {
                Sort::Array(part(index).into(), part(element).into())
            }
            SortKind::Arrow(parameters, result) => {
                Sort::Function(parameters.iter().map(part).collect(), part(result).into())
            }
        }
    }

    /// The sort of `problem` that this describes.
    pub(super) fn within(&self, problem: &logic::Problem) -> Result<logic::Sort, Error> {
        let (pool, part) = (&problem.pool, |sort: &Sort| recurse(|| sort.within(problem)));
        let impossible = || Error::Usage(format!("there is no sort {self:?}"));
        Ok(match self {
            Sort::Bool => logic::Sort::BOOL,
            Sort::Int => logic::Sort::INT,
            Sort::Real => logic::Sort::REAL,
            Sort::BitVec(width) => pool.bit_vector_sort(*width).ok_or_else(impossible)?,
            Sort::Float(exponent, significand) => {
                pool.float_sort(*exponent, *significand).ok_or_else(impossible)?
            }
            Sort::RoundingMode => pool.rounding_sort(),
            Sort::Char => pool.character_sort(),
            Sort::Sequence(element) => pool.sequence_sort(part(element)?),
            Sort::Regex(words) if matches!(**words, Sort::Sequence(_)) => {
                pool.regex_sort(part(words)?)
            }
            Sort::Regex(_) => return Err(impossible()),
            Sort::Named(name) => {
                let mut known = problem.sorts.iter().chain(&problem.datatypes);
                let unknown = || Error::Usage(format!("the problem has no sort `{name}`"));
                *known.find(|&&sort| pool.sort_name(sort) == *name).ok_or_else(unknown)?
            }
            Sort::Array(index, element) => pool.array_sort(part(index)?, part(element)?),
            Sort::Function(parameters, result) if parameters.is_empty() => part(result)?,
            Sort::Function(parameters, result) => {
                pool.arrow_sort(parameters.iter().map(part).try_collect()?, part(result)?)
            }
        })
    }
}

/// A built-in operator. An integer is widened wherever a real is expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// `not a`
    Not,
    /// `a and b and ...`
    And,
    /// `a or b or ...`
    Or,
    /// `a -> b`
    Implies,
    /// `a = b`
    Equal,
    /// `distinct(a, b, ...)`
    Distinct,
    /// `if a then b else c`
    If,
    /// `a + b + ...`
    Add,
    /// `a - b`
    Subtract,
    /// `-a`
    Negate,
    /// `a*b*...`
    Multiply,
    /// `a / b`, on the reals
    Divide,
    /// `a div b`
    Quotient,
    /// `a mod b`
    Remainder,
    /// `a < b`
    Less,
    /// `a <= b`
    LessOrEqual,
    /// `a[i]`
    Select,
    /// `a[i := v]`
    Store,
}

impl Operator {
    pub(super) fn op(self) -> Op {
        match self {
            Operator::Not => Op::Not,
            Operator::And => Op::And,
            Operator::Or => Op::Or,
            Operator::Implies => Op::Implies,
            Operator::Equal => Op::Eq,
            Operator::Distinct => Op::Distinct,
            Operator::If => Op::Ite,
            Operator::Add => Op::Add,
            Operator::Subtract => Op::Sub,
            Operator::Negate => Op::Neg,
            Operator::Multiply => Op::Mul,
            Operator::Divide => Op::Div,
            Operator::Quotient => Op::IntDiv,
            Operator::Remainder => Op::Mod,
            Operator::Less => Op::Lt,
            Operator::LessOrEqual => Op::Le,
            Operator::Select => Op::Select,
            Operator::Store => Op::Store,
        }
    }
}

/// A term of one problem, or a value of one model. It displays in the `.lore` language.
#[derive(Clone)]
pub struct Term {
    pub(super) pool: Arc<Pool>,
    pub(super) term: logic::Term,
}

impl Term {
    pub(super) fn new(pool: &Arc<Pool>, term: logic::Term) -> Term {
        Term { pool: pool.clone(), term }
    }

    /// The inner term, if it was built in `pool` and uses only what `problem` declares.
    pub(super) fn within(
        &self,
        pool: &Arc<Pool>,
        problem: &logic::Problem,
    ) -> Result<logic::Term, Error> {
        // A clone of a problem has the same pool, and may have declared more since.
        let is_known = |part: logic::Term| {
            let mut sorts = pool.component_sorts(pool.sort(part)).into_iter();
            pool.head(part).is_none_or(|symbol| problem.symbols.contains(&symbol))
                && sorts.all(|sort| !pool.is_declared(sort) || problem.sorts.contains(&sort))
        };
        match Arc::ptr_eq(pool, &self.pool) && pool.subterms([self.term]).into_iter().all(is_known)
        {
            true => Ok(self.term),
            false => Err(Error::Usage(format!("`{self}` is a term of another problem"))),
        }
    }

    /// Its sort.
    pub fn sort(&self) -> Sort {
        Sort::of(&self.pool, self.pool.sort(self.term))
    }

    /// Its value, if it is `true` or `false`.
    pub fn as_bool(&self) -> Option<bool> {
        self.term.as_bool()
    }

    /// Its numerator and denominator in lowest terms, if it is a number and they fit.
    pub fn as_fraction(&self) -> Option<(i128, i128)> {
        let number = self.pool.as_number(self.term)?;
        number.numer().to_i128().zip(number.denom().to_i128())
    }

    /// Its value, if it is a whole number that fits.
    pub fn as_integer(&self) -> Option<i128> {
        self.as_fraction().filter(|fraction| fraction.1 == 1).map(|fraction| fraction.0)
    }

    /// Its approximate value, if it is an irrational number.
    pub fn as_irrational(&self) -> Option<f64> {
        Some(Algebraic::of(&self.pool, self.term)?.approximation)
    }

    /// An irrational number in a form such as `2*sqrt(5) - 1`, if it has a simple one.
    pub fn to_radical(&self) -> Option<String> {
        Algebraic::of(&self.pool, self.term)?.radical()
    }

    /// The term in SMT-LIB.
    pub fn to_smtlib(&self) -> String {
        let mut writer = Writer::new(&self.pool, Style::Exact);
        for symbol in self.pool.symbols_in([self.term]) {
            writer.names.reserve(&self.pool.symbol(symbol).name);
        }
        writer.term(self.term)
    }

    /// The name of the symbol at its root, if that is a declared one.
    pub fn symbol(&self) -> Option<&str> {
        self.pool.head(self.term).map(|symbol| self.pool.symbol(symbol).name.as_str())
    }

    pub(crate) fn has_arguments(&self) -> bool {
        !self.pool.args(self.term).is_empty()
    }
}

/// Two terms are equal if they are the same expression of the same problem or model.
impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        Arc::ptr_eq(&self.pool, &other.pool) && self.term == other.term
    }
}

impl Eq for Term {}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&show(&self.pool, self.term))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "`{self}`")
    }
}
