//! Terms over bit-vectors as code for machine words. It only guides a search: a solver verifies.

use num_traits::ToPrimitive;

use crate::logic::{Map, Op, Pool, Sort, Term};

/// A bit-vector of up to 64 bits, or 0 or 1 for a truth value.
pub type Word = u64;

/// An operation takes two operands and their width. Its result is masked to its own width
/// afterwards.
type Operation = fn(Word, Word, u32) -> Word;

/// A term as straight-line code. An operand is the position of an earlier instruction.
#[derive(Clone)]
pub struct Code(Vec<Instruction>);

#[derive(Clone)]
enum Instruction {
    Constant(Word),
    Input(usize),
    Choose([usize; 3]),
    /// Folds the operands from the left.
    Apply {
        operation: Operation,
        operands: Vec<usize>,
        width: u32,
        mask: Word,
    },
    Extract {
        operand: usize,
        low: u32,
        mask: Word,
    },
}

pub fn width(pool: &Pool, sort: Sort) -> Option<u32> {
    if sort == Sort::BOOL { Some(1) } else { pool.width(sort).filter(|&width| width <= Word::BITS) }
}

pub fn word(pool: &Pool, value: Term) -> Option<Word> {
    value.as_bool().map(Word::from).or_else(|| pool.as_literal(value)?.to_u64())
}

fn mask(width: u32) -> Word {
    Word::MAX >> (Word::BITS - width)
}

fn signed(word: Word, width: u32) -> i64 {
    (word << (Word::BITS - width)).cast_signed() >> (Word::BITS - width)
}

fn operation(name: &str) -> Option<Operation> {
    Some(match name {
        "bvnot" => |a, _, _| !a,
        "bvneg" => |a, _, _| a.wrapping_neg(),
        "bvand" => |a, b, _| a & b,
        "bvor" => |a, b, _| a | b,
        "bvxor" => |a, b, _| a ^ b,
        "bvnand" => |a, b, _| !(a & b),
        "bvnor" => |a, b, _| !(a | b),
        "bvxnor" => |a, b, _| !(a ^ b),
        "bvadd" => |a, b, _| a.wrapping_add(b),
        "bvsub" => |a, b, _| a.wrapping_sub(b),
        "bvmul" => |a, b, _| a.wrapping_mul(b),
        "bvudiv" => |a, b, _| a.checked_div(b).unwrap_or(Word::MAX),
        "bvurem" => |a, b, _| a.checked_rem(b).unwrap_or(a),
        "bvsdiv" => |a, b, width| match (signed(a, width), signed(b, width)) {
            (..0, 0) => 1,
            (_, 0) => Word::MAX,
            (a, b) => a.wrapping_div(b).cast_unsigned(),
        },
        "bvsrem" => |a, b, width| match signed(b, width) {
            0 => a,
            b => signed(a, width).wrapping_rem(b).cast_unsigned(),
        },
        "bvshl" => |a, b, _| a.unbounded_shl(b.min(64) as u32),
        "bvlshr" => |a, b, _| a.unbounded_shr(b.min(64) as u32),
        "bvashr" => |a, b, width| (signed(a, width) >> b.min(63)).cast_unsigned(),
        "bvult" => |a, b, _| Word::from(a < b),
        "bvule" => |a, b, _| Word::from(a <= b),
        "bvugt" => |a, b, _| Word::from(a > b),
        "bvuge" => |a, b, _| Word::from(a >= b),
        "bvslt" => |a, b, width| Word::from(signed(a, width) < signed(b, width)),
        "bvsle" => |a, b, width| Word::from(signed(a, width) <= signed(b, width)),
        "bvsgt" => |a, b, width| Word::from(signed(a, width) > signed(b, width)),
        "bvsge" => |a, b, width| Word::from(signed(a, width) >= signed(b, width)),
        "bvcomp" => |a, b, _| Word::from(a == b),
        "bvredor" => |a, _, _| Word::from(a != 0),
        "zero_extend" => |a, _, _| a,
        "sign_extend" => |a, _, width| signed(a, width).cast_unsigned(),
        _ => return None,
    })
}

impl Code {
    /// Compiles `term` as a function of its subterms `inputs`. There is no result if it has an
    /// operator or a sort that machine words do not support.
    pub fn of(pool: &Pool, term: Term, inputs: &[Term]) -> Option<Code> {
        let mut terms = inputs.to_vec();
        terms.extend(pool.subterms_where([term], |part| !inputs.contains(&part)));
        let places: Map<Term, usize> = terms.iter().copied().zip(0..).collect();
        let instruction = |&term: &Term| {
            let (mask, operands) = (mask(width(pool, pool.sort(term))?), pool.args(term));
            if let Some(position) = inputs.iter().position(|&input| input == term) {
                return Some(Instruction::Input(position));
            }
            let operands: Vec<usize> = operands.iter().map(|arg| places[arg]).collect();
            let operation: Operation = match (pool.op(term), operands.len()) {
                (_, 0) => return word(pool, term).map(Instruction::Constant),
                (Op::Ite, _) => return operands.try_into().ok().map(Instruction::Choose),
                (Op::Not, _) => operation("bvnot")?,
                (Op::And, _) => operation("bvand")?,
                (Op::Or, _) => operation("bvor")?,
                (Op::Implies, 2) => |a, b, _| !a | b,
                (Op::Eq, 2) => operation("bvcomp")?,
                (Op::Distinct, 2) => |a, b, _| Word::from(a != b),
                (Op::Builtin(id), _) if pool.builtin(id).name == "extract" => {
                    let low = (*pool.builtin(id).indices.get(1)?).try_into().ok()?;
                    return Some(Instruction::Extract { operand: operands[0], low, mask });
                }
                (Op::Builtin(id), _) => operation(pool.builtin(id).name)?,
                _ => return None,
            };
            let width = width(pool, pool.sort(pool.args(term)[0]))?;
            Some(Instruction::Apply { operation, operands, width, mask })
        };
        // The result is that of the last instruction, even if the term is itself an input.
        let all = terms.iter().chain(inputs.contains(&term).then_some(&term));
        all.map(instruction).collect::<Option<_>>().map(Code)
    }

    /// Runs the code. `results` is scratch space, which the caller keeps to save allocations.
    pub fn run(&self, input: impl Fn(usize) -> Word, results: &mut Vec<Word>) -> Word {
        results.clear();
        for instruction in &self.0 {
            results.push(match *instruction {
                Instruction::Constant(word) => word,
                Instruction::Input(position) => input(position),
                Instruction::Choose([test, then, otherwise]) => {
                    results[if results[test] == 1 { then } else { otherwise }]
                }
                Instruction::Extract { operand, low, mask } => results[operand] >> low & mask,
                Instruction::Apply { operation, ref operands, width, mask } => {
                    let step = |left, &right: &usize| operation(left, results[right], width) & mask;
                    match operands[..] {
                        [only] => step(results[only], &only),
                        _ => operands[1..].iter().fold(results[operands[0]], step),
                    }
                }
            });
        }
        results.last().copied().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::backend::context::Context;
    use crate::backend::solver::{SolverSession, installed_for_tests};

    #[test]
    fn each_operation_agrees_with_a_solver() {
        const NAMES: &str = "bvnot bvneg bvredor bvand bvor bvxor bvnand bvnor bvxnor bvadd bvsub \
            bvmul bvudiv bvurem bvsdiv bvsrem bvshl bvlshr bvashr bvult bvule bvugt bvuge bvslt \
            bvsle bvsgt bvsge bvcomp";
        let (pool, mut rng) = (Arc::new(Pool::default()), fastrand::Rng::with_seed(0));
        let context = Context { solvers: installed_for_tests(), ..Context::default() };
        let mut solver = SolverSession::new(&pool, &context);
        for (name, width) in itertools::iproduct!(NAMES.split_whitespace(), [3, 64]) {
            let sort = pool.bit_vector_sort(width).unwrap();
            let case = |_| {
                let edges = [0, 1, 2, Word::MAX, 1 << (width - 1), rng.u64(..)];
                let args = [(); 2].map(|()| pool.bit_vector(edges[rng.usize(..6)].into(), sort));
                let call = |args| pool.builtin_term(name, &[], args, None);
                let term = call(&args).or_else(|_| call(&args[..1])).ok().unwrap();
                let result = Code::of(&pool, term, &[]).unwrap().run(|_| 0, &mut vec![]);
                match pool.sort(term) {
                    Sort::BOOL => pool.signed(term, result == 1),
                    sort => pool.eq(term, pool.bit_vector(result.into(), sort)),
                }
            };
            assert!(solver.proves(pool.and((0..40).map(case))).unwrap(), "{name} of {width} bits");
        }
    }
}
