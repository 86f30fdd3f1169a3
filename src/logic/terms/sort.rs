//! Sorts, and the constructors of datatypes.

use std::sync::OnceLock;

/// A sort of one pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sort(pub(super) u32);

impl Sort {
    pub const BOOL: Sort = Sort(0);
    pub const INT: Sort = Sort(1);
    pub const REAL: Sort = Sort(2);

    pub fn is_numeric(self) -> bool {
        self == Sort::INT || self == Sort::REAL
    }

    pub fn is_bool_or_numeric(self) -> bool {
        self == Sort::BOOL || self.is_numeric()
    }
}

/// What a [`Sort`] stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortKind {
    Bool,
    Int,
    Real,
    /// An uninterpreted sort.
    Declared(String),
    /// The constructors are set after the sort exists, because their fields may refer to it.
    Datatype(String, OnceLock<Vec<Constructor>>),
    Array(Sort, Sort),
    /// The sort of a lambda or a second-order variable.
    Arrow(Vec<Sort>, Sort),
    BitVec(u32),
    /// The bits of the exponent, and of the significand with its hidden one.
    Float(u32, u32),
    RoundingMode,
    Char,
    /// A string is a sequence of characters.
    Sequence(Sort),
    /// The regular languages over a sort of sequences.
    Regex(Sort),
}

impl SortKind {
    /// The sorts that this one is written with. A sort with a name has none.
    pub fn parts(&self) -> Vec<Sort> {
        match self {
            SortKind::Array(index, element) => vec![*index, *element],
            SortKind::Sequence(part) | SortKind::Regex(part) => vec![*part],
            SortKind::Arrow(parameters, result) => [&parameters[..], &[*result]].concat(),
            _ => vec![],
        }
    }
}

/// A group of operators that only a solver interprets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Theory {
    BitVectors,
    Floats,
    /// With strings and regular expressions.
    Sequences,
    /// Z3's powers, sets and pseudo-Boolean constraints.
    Z3,
    /// Z3's transcendental functions, special relations and defaults of arrays.
    Experimental,
}

/// A constructor of a datatype of one pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constructor(pub(super) u32);

/// What a [`Constructor`] stands for.
#[derive(Clone, Debug)]
pub struct ConstructorInfo {
    pub name: String,
    pub sort: Sort,
    pub fields: Vec<(String, Sort)>,
}
