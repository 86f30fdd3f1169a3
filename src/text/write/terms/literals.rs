//! Numbers and the other literal values, in SMT-LIB.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use crate::logic::{FloatBits, Number, Pool, ROUNDING_MODES, Sort, SortKind, Term};

/// A wider bit-vector is written by its value, which is mostly shorter.
const WIDEST_SPELLED: u32 = 1024;

/// How bit-vectors are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Bits {
    /// `#x05`, or `#b101` where the width is no multiple of four.
    #[default]
    Digits,
    /// `(_ bv5 8)`.
    Indexed,
}

/// The text of `term`, if it is a literal of a theory that only a solver interprets.
pub fn literal(pool: &Pool, term: Term, style: Bits) -> Option<String> {
    if let Some(codes) = pool.as_string(term) {
        return Some(format!("\"{}\"", codes.into_iter().map(character).collect::<String>()));
    }
    let (code, sort) = (pool.as_literal(term)?, pool.sort(term));
    Some(match *pool.kind(sort) {
        SortKind::BitVec(width) => bit_vector(code, width, style),
        SortKind::Float(exponent_bits, significand_bits) => match pool.float_bits(code, sort) {
            Some(FloatBits { is_negative, exponent, fraction }) => format!(
                "(fp {} {} {})",
                bit_vector(&is_negative.into(), 1, style),
                bit_vector(&exponent, exponent_bits, style),
                bit_vector(&fraction, significand_bits - 1, style)
            ),
            None => format!("(_ NaN {exponent_bits} {significand_bits})"),
        },
        SortKind::RoundingMode => ROUNDING_MODES.get(code.to_usize()?)?[0].to_owned(),
        _ => format!("(_ Char {code})"),
    })
}

fn bit_vector(value: &BigInt, width: u32, style: Bits) -> String {
    match width as usize {
        _ if style == Bits::Indexed || width > WIDEST_SPELLED => format!("(_ bv{value} {width})"),
        bits if bits.is_multiple_of(4) => format!("#x{value:0digits$x}", digits = bits / 4),
        bits => format!("#b{value:0bits$b}"),
    }
}

fn character(code: u32) -> String {
    match char::from_u32(code) {
        Some('"') => "\"\"".into(),
        Some(plain @ ' '..='~') if plain != '\\' => plain.into(),
        _ => format!("\\u{{{code:x}}}"),
    }
}

pub fn numeral(number: &Number, sort: Sort) -> String {
    let point = if sort == Sort::REAL { ".0" } else { "" };
    let mut text = format!("{}{point}", number.numer().abs());
    if !number.is_integer() {
        text = format!("(/ {text} {}.0)", number.denom());
    }
    if number.is_negative() { format!("(- {text})") } else { text }
}
