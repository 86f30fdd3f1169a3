//! The operators that the logic leaves open in places: divisions, and the fields of datatypes.

use super::pool::Pool;
use super::sort::Sort;
use super::term::{Op, Origin, Symbol, Term};

impl Pool {
    /// The formula that says that the root of `term` has no fixed value at its arguments.
    pub fn is_unspecified(&self, term: Term) -> Term {
        match self.view(term) {
            (Op::Div | Op::IntDiv | Op::Mod, &[_, divisor]) => {
                self.eq(divisor, self.whole(0, self.sort(divisor)))
            }
            (Op::Field(own, _), _) if self.constructors(self.constructor(own).sort) == [own] => {
                Term::FALSE
            }
            (Op::Field(own, _), args) => self.not(self.fold(Op::Is(own), args)),
            _ => Term::FALSE,
        }
    }

    /// What a model file calls the function that fills the gaps of a division or a field.
    pub fn fallback_name(&self, op: Op) -> String {
        let stem = match op {
            Op::Field(own, field) => &self.constructor(own).fields[field as usize].0,
            Op::IntDiv => "div",
            Op::Mod => "mod",
            _ => "/",
        };
        format!("{stem}.else")
    }

    pub fn declare_fallback(&self, op: Op) -> Symbol {
        let number = if op == Op::Div { Sort::REAL } else { Sort::INT };
        let (parameters, result) = self.signature(op).unwrap_or((vec![number], number));
        self.declare(&self.fallback_name(op), parameters, result, Origin::User)
    }
}
