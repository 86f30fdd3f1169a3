//! Z3's `minimize`, `maximize` and `assert-soft`.

use super::attributes::pairs;
use super::reader::Reader;
use crate::logic::{SortKind, Term};
use crate::text::read::diagnostic::Read;
use crate::text::read::sexpr::SExpr;

/// A number that a model is to make as great or as small as it can.
#[derive(Clone, Debug)]
pub struct Objective {
    /// The term as it was written, or the group of a soft assertion.
    pub name: String,
    pub term: Term,
    pub aim: Aim,
}

/// What is wanted of an [`Objective`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    Maximize,
    Minimize,
    /// The term is what it costs to violate a soft assertion. The sum of those with the same name
    /// is to be minimised.
    Soft,
}

impl Reader {
    pub(super) fn objective(&mut self, aim: Aim, written: &SExpr) -> Read<Objective> {
        let (pool, term) = (self.scope.pool.clone(), self.term(written)?);
        let term = match pool.kind(pool.sort(term)) {
            SortKind::Int | SortKind::Real => Some(term),
            SortKind::BitVec(_) => pool.builtin_term("bv2nat", &[], &[term], None).ok(),
            _ => None,
        };
        let misfit = || written.expected("a number or a bit-vector", "only those have an order");
        Ok(Objective { name: written.to_string(), term: term.ok_or_else(misfit)?, aim })
    }

    pub(super) fn soft(&mut self, formula: &SExpr, attributes: &[SExpr]) -> Read<Objective> {
        let (pool, holds) = (self.scope.pool.clone(), self.formula(formula)?);
        let (mut name, mut weight) = (String::new(), pool.int(1));
        for (key, value) in pairs(attributes) {
            match key {
                ":id" => name = value.to_string(),
                ":weight" | ":dweight" => {
                    weight = Some(self.term(value)?)
                        .filter(|&weight| pool.as_number(weight).is_some())
                        .ok_or_else(|| value.expected("a number", "for example :weight 2"))?;
                }
                _ => {}
            }
        }
        let term = pool.ite(holds, pool.whole(0, pool.sort(weight)), weight);
        Ok(Objective { name, term, aim: Aim::Soft })
    }
}
