//! Evaluates code in a state, in Kleene's three-valued logic. NaN stands for a value that is not
//! known, so `false and NaN` is false, and `true and NaN` is NaN.

use super::code::Code;
use super::state::{FALSE, INTEGERS, State, TRUE, Value};
use crate::logic::Op;

/// Numbers that differ by less than this are equal. Solvers give fractions such as 1/3.
const TOLERANCE: Value = 1e-9;

/// A state, and the values of the bound variables from the outermost on.
pub struct Evaluator<'s> {
    pub state: &'s State,
    pub bound: &'s mut Vec<Value>,
}

impl Evaluator<'_> {
    pub fn value(&mut self, code: &Code) -> Value {
        match code {
            Code::Value(value) => *value,
            Code::Variable(position) => self.bound[*position],
            Code::Cell(symbol, args) => {
                let cell = self.address(*symbol, args).and_then(|at| self.state.cells.get(at));
                cell.copied().unwrap_or(Value::NAN)
            }
            Code::Not(inner) => TRUE - self.value(inner),
            Code::Junction { decider, parts } => {
                decide(*decider, parts.iter().map(|part| self.value(part)))
            }
            Code::Quantifier { decider, sort, body } => {
                let range = self.state.layout.quantified(*sort, self.bound.len());
                let values = range.iter().map(|&at| self.value_at(body, at));
                // Functions have cells at only some integers. Instances that read another cell are
                // skipped, since otherwise hardly any quantified formula would have a value.
                decide(*decider, values.filter(|value| *sort != INTEGERS || !value.is_nan()))
            }
            Code::Equivalent(sides) => TRUE - (self.value(&sides[0]) - self.value(&sides[1])).abs(),
            Code::Comparison(op, sides) => {
                match (op, self.value(&sides[0]) - self.value(&sides[1])) {
                    (_, excess) if excess.is_nan() => excess,
                    (Op::Le, excess) => (excess < TOLERANCE).into(),
                    (Op::Lt, excess) => (excess < -TOLERANCE).into(),
                    (_, excess) => (excess.abs() < TOLERANCE).into(),
                }
            }
            Code::Ite(parts) => match self.value(&parts[0]) {
                TRUE => self.value(&parts[1]),
                FALSE => self.value(&parts[2]),
                unknown => unknown,
            },
            Code::Arithmetic(op, args) => {
                let result = compute(*op, args.iter().map(|arg| self.value(arg)));
                result.filter(|value| value.is_finite()).unwrap_or(Value::NAN)
            }
        }
    }

    /// The value of `body` with one more variable.
    pub fn value_at(&mut self, body: &Code, at: Value) -> Value {
        self.bound.push(at);
        let value = self.value(body);
        self.bound.pop();
        value
    }

    /// The cell of `symbol` at `args`, if it has one.
    pub fn address(&mut self, symbol: usize, args: &[(usize, Code)]) -> Option<usize> {
        let layout = &self.state.layout;
        let mut position = 0;
        for (sort, arg) in args {
            let coordinate = layout.coordinate(*sort, self.value(arg))?;
            position = position * layout.coordinates(*sort).len() + coordinate;
        }
        Some(layout.offset(symbol) + position)
    }

    /// Copies into `reason` cells that suffice to give `code` its value.
    pub fn justify(&mut self, code: &Code, reason: &mut State) {
        match code {
            Code::Junction { decider, parts } => {
                match parts.iter().find(|part| self.value(part) == Value::from(*decider)) {
                    Some(part) => self.justify(part, reason),
                    None => parts.iter().for_each(|part| self.justify(part, reason)),
                }
            }
            Code::Quantifier { decider, sort, body } => {
                let range = self.state.layout.quantified(*sort, self.bound.len());
                let deciding =
                    range.iter().find(|&&at| self.value_at(body, at) == Value::from(*decider));
                for &at in deciding.map_or(range, std::slice::from_ref) {
                    self.bound.push(at);
                    self.justify(body, reason);
                    self.bound.pop();
                }
            }
            Code::Ite(parts) => {
                let branch = if self.value(&parts[0]) == TRUE { &parts[1] } else { &parts[2] };
                self.justify(&parts[0], reason);
                self.justify(branch, reason);
            }
            _ => {
                code.parts().into_iter().for_each(|part| self.justify(part, reason));
                if let Code::Cell(symbol, args) = code
                    && let Some(at) = self.address(*symbol, args)
                {
                    reason.cells[at] = self.state.cells[at];
                }
            }
        }
    }
}

/// The disjunction of `values` if `decider` is true, and otherwise their conjunction.
fn decide(decider: bool, values: impl Iterator<Item = Value>) -> Value {
    let mut result = Value::from(!decider);
    for value in values {
        if value == Value::from(decider) {
            return value;
        } else if value.is_nan() {
            result = value;
        }
    }
    result
}

fn compute(op: Op, mut args: impl Iterator<Item = Value>) -> Option<Value> {
    let first = args.next()?;
    Some(match op {
        Op::Add => first + args.sum::<Value>(),
        Op::Mul => first * args.product::<Value>(),
        Op::Sub => first - args.next()?,
        Op::Div => first / args.next()?,
        Op::IntDiv => first.div_euclid(args.next()?),
        Op::Mod => first.rem_euclid(args.next()?),
        Op::Neg => -first,
        Op::Abs => first.abs(),
        Op::ToInt => first.floor(),
        Op::ToReal => first,
        _ => return None,
    })
}
