//! The sort rules of the operators.

use super::pool::Pool;
use super::sort::{Sort, SortKind};
use super::term::{Op, Term};

/// Why arguments do not fit an operator. Positions count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortError {
    Arity { expected: usize, found: usize },
    Mismatch { position: usize, expected: Sort, found: Sort },
    NotNumeric { position: usize, found: Sort },
    NotArray { found: Sort },
    NotFunction { found: Sort },
}

impl Pool {
    /// The term `op(args)` if it is well sorted, with integers widened where reals are meant.
    pub fn try_make(&self, op: Op, args: &[Term]) -> Result<Term, SortError> {
        let expected = self.expected_sorts(op, args)?;
        let args: Vec<Term> =
            args.iter().zip(expected).map(|(&arg, sort)| self.coerce(arg, sort)).collect();
        self.check_arguments(op, &args)?;
        Ok(self.make(op, &args))
    }

    /// Widens an integer term if `sort` is Real, and leaves any other term alone.
    pub fn coerce(&self, term: Term, sort: Sort) -> Term {
        if self.sort(term) == Sort::INT && sort == Sort::REAL {
            self.fold(Op::ToReal, &[term])
        } else {
            term
        }
    }

    pub(super) fn check_arguments(&self, op: Op, args: &[Term]) -> Result<(), SortError> {
        for (position, expected) in self.expected_sorts(op, args)?.into_iter().enumerate() {
            let found = self.sort(args[position]);
            if found != expected {
                return Err(SortError::Mismatch { position, expected, found });
            }
        }
        Ok(())
    }

    fn expected_sorts(&self, op: Op, args: &[Term]) -> Result<Vec<Sort>, SortError> {
        let found = args.len();
        let sorts = || args.iter().map(|&arg| self.sort(arg));
        let first = sorts().next().unwrap_or(Sort::BOOL);
        let common = |skip: usize| {
            let first = sorts().nth(skip).unwrap_or(Sort::BOOL);
            let widens = first == Sort::INT && sorts().skip(skip).any(|sort| sort == Sort::REAL);
            if widens { Sort::REAL } else { first }
        };
        let numeric = || match sorts().enumerate().find(|(_, sort)| !sort.is_numeric()) {
            Some((position, found)) => Err(SortError::NotNumeric { position, found }),
            None => Ok(common(0)),
        };
        let array = |sort: Sort| match *self.kind(sort) {
            SortKind::Array(index, element) => Ok((index, element)),
            _ => Err(SortError::NotArray { found: sort }),
        };
        let expected = match op {
            Op::Bool(_) | Op::Numeral(..) | Op::Element(..) | Op::Variable(..) => vec![],
            Op::Literal(..) => vec![],
            Op::Builtin(id) => self.builtin(id).parameters.clone(),
            Op::Sequence(sort) => match *self.kind(sort) {
                SortKind::Sequence(element) => vec![element; found],
                _ => return Err(SortError::NotArray { found: sort }),
            },
            Op::Apply(symbol) => self.symbol(symbol).parameters.clone(),
            Op::Not => vec![Sort::BOOL],
            Op::And | Op::Or => vec![Sort::BOOL; found.max(2)],
            Op::Implies => vec![Sort::BOOL; 2],
            Op::Eq => vec![common(0); 2],
            Op::Distinct => vec![common(0); found.max(2)],
            Op::Ite => vec![Sort::BOOL, common(1), common(1)],
            Op::Add | Op::Mul => vec![numeric()?; found.max(2)],
            Op::Sub | Op::Le | Op::Lt => vec![numeric()?; 2],
            Op::Neg | Op::Abs => vec![numeric()?],
            Op::Div => vec![Sort::REAL; 2],
            Op::IntDiv | Op::Mod => vec![Sort::INT; 2],
            Op::ToReal => vec![Sort::INT],
            Op::ToInt => vec![Sort::REAL],
            Op::Select => vec![first, array(first)?.0],
            Op::Store => vec![first, array(first)?.0, array(first)?.1],
            Op::ConstArray(sort) => vec![array(sort)?.1],
            Op::Construct(c) => self.field_sorts(c).collect(),
            Op::Field(c, _) | Op::Is(c) => vec![self.constructor(c).sort],
            Op::Forall | Op::Exists => {
                sorts().take(found.saturating_sub(1)).chain([Sort::BOOL]).collect()
            }
            Op::Lambda | Op::Comprehension | Op::Root(_) | Op::Note(_) => sorts().collect(),
            Op::Call => match self.kind(first) {
                SortKind::Arrow(parameters, _) => [&[first], &parameters[..]].concat(),
                _ => return Err(SortError::NotFunction { found: first }),
            },
            Op::Cast(_) | Op::Cardinality => vec![first],
            Op::Closure { .. } => vec![first, common(1), common(1)],
        };
        if expected.len() != found {
            return Err(SortError::Arity { expected: expected.len(), found });
        }
        Ok(expected)
    }

    pub(super) fn result_sort(&self, op: Op, args: &[Term]) -> Sort {
        let sort = |position: usize| self.sort(args[position]);
        match op {
            Op::Bool(_) | Op::Not | Op::And | Op::Or | Op::Implies => Sort::BOOL,
            Op::Eq | Op::Distinct | Op::Le | Op::Lt | Op::Is(_) => Sort::BOOL,
            Op::Forall | Op::Exists | Op::Closure { .. } => Sort::BOOL,
            Op::Numeral(_, sort) | Op::Element(_, sort) | Op::Variable(_, sort) => sort,
            Op::ConstArray(sort) | Op::Cast(sort) => sort,
            Op::Literal(_, sort) | Op::Sequence(sort) => sort,
            Op::Cardinality => Sort::INT,
            Op::Builtin(id) => self.builtin(id).result,
            Op::Note(_) => sort(0),
            Op::Apply(symbol) => self.symbol(symbol).result,
            Op::Ite => sort(1),
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Abs | Op::Store => sort(0),
            Op::Div | Op::ToReal | Op::Root(_) => Sort::REAL,
            Op::IntDiv | Op::Mod | Op::ToInt => Sort::INT,
            Op::Select | Op::Call => match self.kind(sort(0)) {
                SortKind::Array(_, result) | SortKind::Arrow(_, result) => *result,
                _ => unreachable!("only arrays and functions are applied"),
            },
            Op::Construct(c) => self.constructor(c).sort,
            Op::Field(c, field) => self.constructor(c).fields[field as usize].1,
            Op::Comprehension => self.array_sort(sort(0), sort(1)),
            Op::Lambda => {
                let last = args.len() - 1;
                self.arrow_sort((0..last).map(sort).collect(), sort(last))
            }
        }
    }

    /// The parameter and result sorts of a symbol, a constructor or a field.
    pub fn signature(&self, op: Op) -> Option<(Vec<Sort>, Sort)> {
        let parameters = match op {
            Op::Apply(symbol) => self.symbol(symbol).parameters.clone(),
            Op::Construct(c) => self.field_sorts(c).collect(),
            Op::Field(c, _) => vec![self.constructor(c).sort],
            _ => return None,
        };
        Some((parameters, self.result_sort(op, &[])))
    }
}
