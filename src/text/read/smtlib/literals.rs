//! The literals of bit-vectors, floats, rounding modes, characters and strings.

use num_bigint::BigInt;

use crate::logic::{FloatBits, LAST_CHARACTER, Pool, ROUNDING_MODES, Term};

pub fn rounding_mode(pool: &Pool, name: &str) -> Option<Term> {
    let mode = ROUNDING_MODES.iter().position(|names| names.contains(&name))?;
    Some(pool.literal(mode, pool.rounding_sort()))
}

/// Reads `#x2A` or `#b101`.
pub fn bit_vector(pool: &Pool, word: &str) -> Option<Term> {
    let (digits, bits_each) = digits(word)?;
    let sort = pool.bit_vector_sort(u32::try_from(digits.len()).ok()?.checked_mul(bits_each)?)?;
    Some(pool.bit_vector(BigInt::parse_bytes(digits.as_bytes(), 1 << bits_each)?, sort))
}

/// The digits of a name such as `bv5`.
pub fn decimal_bits(name: &str) -> Option<&str> {
    name.strip_prefix("bv").filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The digits of `#x2A` or `#b101`, and how many bits each stands for.
pub fn digits(word: &str) -> Option<(&str, u32)> {
    let (prefix, digits) = word.split_at_checked(2)?;
    let bits_each = [("#x", 4), ("#b", 1)].into_iter().find(|kind| kind.0 == prefix)?.1;
    digits.chars().all(|digit| digit.is_digit(1 << bits_each)).then_some((digits, bits_each))
}

/// The value of an index, which may be written as a bit-vector.
pub fn index(word: &str) -> Option<i64> {
    match digits(word) {
        Some((digits, bits_each)) => i64::from_str_radix(digits, 1 << bits_each).ok(),
        None => word.parse().ok(),
    }
}

/// Reads `(_ bv5 8)`, `(_ NaN 8 24)`, `(_ char #x41)` and their like.
pub fn indexed(pool: &Pool, name: &str, indices: &[i64]) -> Option<Term> {
    let size = |size: i64| u32::try_from(size).ok();
    match (name, indices) {
        ("char" | "Char", &[code]) => {
            let code = size(code).filter(|&code| code <= LAST_CHARACTER)?;
            let character = pool.literal(code, pool.character_sort());
            Some(if name == "char" { pool.string([code]) } else { character })
        }
        ("+zero" | "-zero" | "+oo" | "-oo" | "NaN", &[exponent, significand]) => {
            let bits = FloatBits {
                is_negative: name.starts_with('-'),
                exponent: if name.ends_with("zero") { 0 } else { -1 }.into(),
                fraction: (name == "NaN").into(),
            };
            Some(pool.float(bits, pool.float_sort(size(exponent)?, size(significand)?)?))
        }
        (_, &[width]) => Some(
            pool.bit_vector(decimal_bits(name)?.parse().ok()?, pool.bit_vector_sort(size(width)?)?),
        ),
        _ => None,
    }
}

/// The string between the quotes. As in Z3, a character beyond ASCII counts as its bytes.
pub fn string(pool: &Pool, text: &str) -> Term {
    let (text, mut codes) = (text.replace("\"\"", "\""), vec![]);
    let mut rest = text.as_bytes();
    while let [first, ..] = rest {
        let (code, length) = escape(rest).unwrap_or(((*first).into(), 1));
        codes.push(code);
        rest = &rest[length..];
    }
    pool.string(codes)
}

/// The code and the length of the `\u{X}` or `\uXXXX` at the start of `text`.
fn escape(text: &[u8]) -> Option<(u32, usize)> {
    let (digits, frame) = match text.strip_prefix(b"\\u")? {
        [b'{', rest @ ..] => (&rest[..rest.iter().take(6).position(|&byte| byte == b'}')?], 4),
        rest => (rest.get(..4)?, 2),
    };
    let add = |code: u32, &digit: &u8| Some(16 * code + char::from(digit).to_digit(16)?);
    let code = digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())?;
    (code <= LAST_CHARACTER).then_some((code, digits.len() + frame))
}
