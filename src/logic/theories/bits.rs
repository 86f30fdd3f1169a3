//! Bit-vectors as numbers and as sets: the operators that order them, and their values.

use num_bigint::BigInt;
use num_traits::One;

use crate::logic::terms::{Builtin, Op, Pool, Term};

impl Pool {
    /// The operator `name` without indices, on bit-vectors of one width.
    pub fn on_bits(&self, name: &'static str, args: &[Term]) -> Term {
        self.builtin_term(name, &[], args, None).expect("the arguments are of one bit-vector sort")
    }

    /// The formula that says that each bit of `part` is set in `whole` too.
    pub fn is_submask(&self, part: Term, whole: Term) -> Term {
        self.eq(self.on_bits("bvand", &[part, whole]), part)
    }

    /// The name of the operator of a theory at the root of `term`.
    pub fn builtin_name(&self, term: Term) -> Option<&'static str> {
        match self.op(term) {
            Op::Builtin(id) => Some(self.builtin(id).name),
            _ => None,
        }
    }

    /// The value of a bitwise operator, a sum or a comparison whose arguments are values.
    pub(super) fn fold_bits(&self, builtin: &Builtin, args: &[Term]) -> Option<Term> {
        let width = self.width(*builtin.parameters.first()?)?;
        let codes: Vec<&BigInt> =
            args.iter().map(|&arg| self.as_literal(arg)).collect::<Option<_>>()?;
        let signed = |code: &BigInt| match code.bit(u64::from(width) - 1) {
            true => code - (BigInt::one() << width),
            false => code.clone(),
        };
        let combined = |step: fn(BigInt, &BigInt) -> BigInt| {
            codes[1..].iter().copied().fold(codes[0].clone(), step)
        };
        let value = match (builtin.name, &codes[..]) {
            ("bvule", [a, b]) | ("bvuge", [b, a]) => return Some(Term::from(a <= b)),
            ("bvult", [a, b]) | ("bvugt", [b, a]) => return Some(Term::from(a < b)),
            ("bvsle", [a, b]) | ("bvsge", [b, a]) => return Some((signed(a) <= signed(b)).into()),
            ("bvslt", [a, b]) | ("bvsgt", [b, a]) => return Some((signed(a) < signed(b)).into()),
            ("bvnot", &[code]) => !code,
            ("bvand", _) => combined(|a, b| a & b),
            ("bvor", _) => combined(|a, b| a | b),
            ("bvxor", _) => combined(|a, b| a ^ b),
            ("bvadd", _) => combined(|a, b| a + b),
            ("bvsub", _) => combined(|a, b| a - b),
            ("extract", &[code]) => code >> builtin.indices[1],
            _ => return None,
        };
        Some(self.bit_vector(value, builtin.result))
    }
}
