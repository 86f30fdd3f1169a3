//! The vocabulary of terms: operators and symbols.

use super::sort::{Constructor, Sort, Theory};

/// An exact rational. Integers are stored the same way.
pub type Number = num_rational::BigRational;

/// A term of one pool. Two terms are the same expression exactly when their ids are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub(super) u32);

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);

    pub fn as_bool(self) -> Option<bool> {
        (self.0 < 2).then_some(self == Term::TRUE)
    }

    /// A small number that no other term of the pool has.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }
}

/// An uninterpreted constant or function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub(super) u32);

impl Symbol {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Whether the user declared a symbol, or we made it up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Declared in the input.
    User,
    /// Introduced by a pass. Its name is only a hint, and need not be unique.
    Fresh,
}

/// What a [`Symbol`] stands for. Two symbols may have the same name.
#[derive(Clone, Debug)]
pub struct SymbolInfo {
    pub name: String,
    pub parameters: Vec<Sort>,
    pub result: Sort,
    pub origin: Origin,
}

/// An operator of a [`Theory`], at one choice of its indices and sorts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Builtin {
    pub name: &'static str,
    pub theory: Theory,
    pub indices: Vec<i64>,
    /// The symbol that Z3's `transitive-closure` has for its index.
    pub relation: Option<Symbol>,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

/// An attribute that guides a solver's search, and leaves the meaning of its formula alone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Note {
    Pattern,
    NoPattern,
    Weight(u32),
    /// A name that Z3 reports in `(labels)` if the formula has this value in its model, and the
    /// model depends on that.
    Label(String, bool),
}

/// What stands at the root of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Bool(bool),
    /// An index into the pool's numbers, at sort Int or Real.
    Numeral(u32, Sort),
    /// The n-th element of a declared sort. Only models contain these.
    Element(u32, Sort),
    /// The n-th real root of the polynomial in the variable `args[0]` that `args[1]` gives.
    Root(u32),
    /// An index into the pool's variable names.
    Variable(u32, Sort),
    Apply(Symbol),

    Not,
    And,
    Or,
    Implies,
    Eq,
    Distinct,
    Ite,

    Add,
    Sub,
    Neg,
    Mul,
    Div,
    IntDiv,
    Mod,
    Abs,
    Le,
    Lt,
    ToReal,
    ToInt,

    Select,
    Store,
    /// The array of the given sort that holds its argument everywhere.
    ConstArray(Sort),
    Construct(Constructor),
    Field(Constructor, u32),
    Is(Constructor),

    /// The arguments of a binder are its variables, then its body.
    Forall,
    Exists,
    Lambda,
    /// An array given by a variable and a body.
    Comprehension,
    /// A second-order variable or a lambda, followed by its arguments.
    Call,
    /// A binary lambda and two elements: whether a path of its steps leads from one to the other.
    Closure {
        is_reflexive: bool,
    },
    /// How many elements satisfy a unary lambda.
    Cardinality,
    /// Moves a value between a declared sort and the sort that carries it in a model.
    Cast(Sort),
    /// A bit-vector, a float, a rounding mode or a character, by its code among the pool's numbers.
    Literal(u32, Sort),
    /// The sequence of this sort whose elements are the arguments.
    Sequence(Sort),
    /// An index into the pool's [`Builtin`] operators.
    Builtin(u32),
    /// An index into the pool's [`Note`]s. The note is about the first argument, and the other
    /// arguments are its pattern. These occur only in the guidance of a problem.
    Note(u32),
}

impl Op {
    pub fn is_quantifier(self) -> bool {
        matches!(self, Op::Forall | Op::Exists)
    }

    pub fn needs_scope(self) -> bool {
        matches!(self, Op::Closure { .. } | Op::Cardinality | Op::Element(..))
    }

    pub fn is_binder(self) -> bool {
        matches!(self, Op::Forall | Op::Exists | Op::Lambda | Op::Comprehension | Op::Root(_))
    }
}

/// The exact number `value`.
pub fn integer(value: impl Into<num_bigint::BigInt>) -> Number {
    Number::from_integer(value.into())
}
