//! Places where an input may not mean what its author thinks.

use std::fmt;

/// Something about an input that is no error, and that may change what its answer is worth.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remark {
    /// This line of plain SMT-LIB has a scope or an element of Fortress.
    MeantForFortress(usize),
    /// The scopes on this line give way to later ones with the same key.
    ReplacedScopes(usize),
    /// This line has a second `check-sat`, in a format that asks one question.
    OneQuestion(usize),
    /// The input breaks a rule of its format. Its meaning is clear, and it is read all the same.
    Nonstandard {
        /// The file and the line.
        place: String,
        /// What is written there, and the rule.
        departure: String,
    },
    /// A numeral lies outside the range of the finite integers.
    OutOfRange {
        /// The numeral.
        numeral: String,
        /// The range.
        range: std::ops::RangeInclusive<i64>,
    },
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Remark::MeantForFortress(line) => {
                write!(f, "line {line} has a scope or an element, which means nothing in SMT-LIB")
            }
            Remark::ReplacedScopes(line) => {
                write!(
                    f,
                    "the scopes on line {line} are replaced by later ones; list all in one string"
                )
            }
            Remark::OneQuestion(line) => {
                write!(
                    f,
                    "the check-sat on line {line} asks nothing, since the file is one question"
                )
            }
            Remark::Nonstandard { place, departure } => write!(f, "{place}: {departure}"),
            Remark::OutOfRange { numeral, range } => {
                let (low, high) = (range.start(), range.end());
                write!(f, "the numeral {numeral} lies outside the integers {low}..{high}")
            }
        }
    }
}
