//! Terms compiled for evaluation on concrete states.

use itertools::Itertools;

use super::state::{Signature, Value};
use crate::logic::{Op, Sort, Term};

/// A term as a tree, with positions in place of symbols, sorts and variables.
#[derive(Clone, Debug)]
pub enum Code {
    Value(Value),
    /// A bound variable, counted from the outermost.
    Variable(usize),
    /// An application: the position of the symbol, and for each argument that of its sort and its
    /// code.
    Cell(usize, Box<[(usize, Code)]>),
    Not(Box<Code>),
    /// A conjunction or a disjunction. `decider` is the value of a part that decides the whole:
    /// false for a conjunction, and true for a disjunction.
    Junction {
        decider: bool,
        parts: Box<[Code]>,
    },
    /// A quantifier over one variable. `decider` is false for `forall`, and true for `exists`.
    Quantifier {
        decider: bool,
        sort: usize,
        body: Box<Code>,
    },
    Equivalent(Box<[Code; 2]>),
    /// `=`, `<=` or `<`.
    Comparison(Op, Box<[Code; 2]>),
    Ite(Box<[Code; 3]>),
    Arithmetic(Op, Box<[Code]>),
}

impl Code {
    /// The code of `term`, whose free variables are among `variables`.
    pub fn of(signature: &Signature, term: Term, variables: &[Term]) -> Code {
        let pool = &signature.pool;
        let code = |term: Term| Code::of(signature, term, variables);
        let all = |terms: &[Term]| terms.iter().map(|&term| code(term)).collect();
        if let Some(value) = signature.value(term) {
            return Code::Value(value);
        }
        match pool.view(term) {
            (Op::Variable(..), _) => {
                let position = variables.iter().rposition(|&variable| variable == term);
                position.map_or(Code::Value(Value::NAN), Code::Variable)
            }
            (Op::Apply(symbol), args) => {
                let argument = |&arg: &Term| (signature.sort_position(pool.sort(arg)), code(arg));
                Code::Cell(signature.position(symbol), args.iter().map(argument).collect())
            }
            (Op::Not, &[inner]) => Code::Not(Box::new(code(inner))),
            (op @ (Op::And | Op::Or), parts) => {
                Code::Junction { decider: op == Op::Or, parts: all(parts) }
            }
            (Op::Implies, &[premise, conclusion]) => {
                Code::Junction { decider: true, parts: all(&[pool.not(premise), conclusion]) }
            }
            (Op::Distinct, args) => {
                code(pool.and(args.iter().tuple_combinations().map(|(&a, &b)| pool.ne(a, b))))
            }
            (Op::Is(constructor), &[value]) => {
                code(pool.eq(value, pool.make(Op::Construct(constructor), &[])))
            }
            (op @ (Op::Forall | Op::Exists), [bound @ .., body]) => {
                let body = Code::of(signature, *body, &[variables, bound].concat());
                bound.iter().rfold(body, |body, &variable| Code::Quantifier {
                    decider: op == Op::Exists,
                    sort: signature.sort_position(pool.sort(variable)),
                    body: Box::new(body),
                })
            }
            (Op::Eq, &[left, right]) if pool.sort(left) == Sort::BOOL => {
                Code::Equivalent(Box::new([left, right].map(code)))
            }
            (op @ (Op::Eq | Op::Le | Op::Lt), &[left, right]) => {
                Code::Comparison(op, Box::new([left, right].map(code)))
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                Code::Ite(Box::new([condition, then, otherwise].map(code)))
            }
            (op, args) => Code::Arithmetic(op, all(args)),
        }
    }

    /// The code of each of the closed `formulas`.
    pub fn of_all(signature: &Signature, formulas: &[Term]) -> Vec<Code> {
        formulas.iter().map(|&formula| Code::of(signature, formula, &[])).collect()
    }

    /// The direct parts.
    pub fn parts(&self) -> Vec<&Code> {
        match self {
            Code::Value(_) | Code::Variable(_) => vec![],
            Code::Cell(_, args) => args.iter().map(|arg| &arg.1).collect(),
            Code::Not(inner) | Code::Quantifier { body: inner, .. } => vec![inner],
            Code::Junction { parts, .. } | Code::Arithmetic(_, parts) => parts.iter().collect(),
            Code::Equivalent(sides) | Code::Comparison(_, sides) => sides.iter().collect(),
            Code::Ite(parts) => parts.iter().collect(),
        }
    }
}
