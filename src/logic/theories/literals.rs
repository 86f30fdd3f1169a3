//! The values of bit-vectors, floats, rounding modes, characters and sequences.
//!
//! Each has one form, so that different terms are different values, as they are for numbers.

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

use crate::logic::terms::{Builtin, Op, Pool, Sort, SortKind, Term, integer};

/// The rounding modes in the order of their codes, by their long and their short names.
pub const ROUNDING_MODES: [[&str; 2]; 5] = [
    ["roundNearestTiesToEven", "RNE"],
    ["roundNearestTiesToAway", "RNA"],
    ["roundTowardPositive", "RTP"],
    ["roundTowardNegative", "RTN"],
    ["roundTowardZero", "RTZ"],
];

/// The greatest code of a character in SMT-LIB.
pub const LAST_CHARACTER: u32 = 0x2FFFF;

/// The three fields of a floating-point number.
pub struct FloatBits {
    pub is_negative: bool,
    pub exponent: BigInt,
    pub fraction: BigInt,
}

fn ones(count: u32) -> BigInt {
    (BigInt::one() << count) - 1
}

impl Pool {
    /// The value of `sort` with this `code`, which must be one that the sort has.
    pub fn literal(&self, code: impl Into<BigInt>, sort: Sort) -> Term {
        self.make(Op::Literal(self.number_id(integer(code)), sort), &[])
    }

    /// The bit-vector that `value` is modulo the size of `sort`.
    pub fn bit_vector(&self, value: BigInt, sort: Sort) -> Term {
        self.literal(value & ones(self.width(sort).unwrap_or(0)), sort)
    }

    /// The float with these `bits`, where `sort` must be a floating-point sort. All NaNs are one
    /// term.
    pub fn float(&self, bits: FloatBits, sort: Sort) -> Term {
        let FloatBits { mut is_negative, exponent, mut fraction } = bits;
        let (exponent_bits, fraction_bits) = self.float_widths(sort);
        let exponent = exponent & ones(exponent_bits);
        if exponent == ones(exponent_bits) && !fraction.is_zero() {
            (is_negative, fraction) = (false, BigInt::one());
        }
        let sign = BigInt::from(is_negative) << exponent_bits;
        self.literal((sign | exponent) << fraction_bits | fraction, sort)
    }

    /// The number of bits in the exponent, and in the fraction as it is stored.
    pub fn float_widths(&self, sort: Sort) -> (u32, u32) {
        match *self.kind(sort) {
            SortKind::Float(exponent, significand) => (exponent, significand - 1),
            _ => (0, 0),
        }
    }

    /// The fields of the float with this code, unless it is NaN.
    pub fn float_bits(&self, code: &BigInt, sort: Sort) -> Option<FloatBits> {
        let (exponent_bits, fraction_bits) = self.float_widths(sort);
        let bits = FloatBits {
            is_negative: code.bit((exponent_bits + fraction_bits).into()),
            exponent: (code >> fraction_bits) & ones(exponent_bits),
            fraction: code & ones(fraction_bits),
        };
        (bits.exponent != ones(exponent_bits) || bits.fraction.is_zero()).then_some(bits)
    }

    /// The string of the characters with these codes. No code may be above [`LAST_CHARACTER`].
    pub fn string(&self, codes: impl IntoIterator<Item = u32>) -> Term {
        let character = self.character_sort();
        let characters =
            Vec::from_iter(codes.into_iter().map(|code| self.literal(code, character)));
        self.make(Op::Sequence(self.string_sort()), &characters)
    }

    /// The codes of the characters, if `term` is a literal string.
    pub fn as_string(&self, term: Term) -> Option<Vec<u32>> {
        let (Op::Sequence(sort), characters) = self.view(term) else { return None };
        let code = |&character: &Term| self.as_literal(character)?.to_u32();
        (sort == self.string_sort()).then(|| characters.iter().map(code).collect())?
    }

    /// The value of an operator at `args`, if they are values and the operator is one that is
    /// computed here. Those are the ones with which SMT-LIB spells values, and some on bit-vectors.
    pub(in crate::logic) fn fold_builtin(&self, builtin: &Builtin, args: &[Term]) -> Option<Term> {
        match (builtin.name, args) {
            ("fp", &[sign, exponent, fraction]) => {
                let bits = FloatBits {
                    is_negative: self.as_literal(sign)?.is_one(),
                    exponent: self.as_literal(exponent)?.clone(),
                    fraction: self.as_literal(fraction)?.clone(),
                };
                Some(self.float(bits, builtin.result))
            }
            ("seq.++" | "str.++", _) => {
                let op = Op::Sequence(builtin.result);
                let parts = args.iter().map(|&arg| (self.op(arg) == op).then(|| self.args(arg)));
                let parts: Vec<&[Term]> = parts.collect::<Option<_>>()?;
                let length: usize = parts.iter().map(|part| part.len()).sum();
                (length <= LONGEST_JOINED).then(|| self.make(op, &parts.concat()))
            }
            _ => self.fold_bits(builtin, args),
        }
    }
}

/// A longer concatenation is not computed. Joining a sequence to itself doubles it, so a short
/// input could otherwise fill the memory.
const LONGEST_JOINED: usize = 10_000;
