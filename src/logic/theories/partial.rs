//! The one table of the values that the logic leaves open, such as that of a division by zero.
//!
//! Each such value is fixed within one model, but may be any. A model file can choose it for a
//! division, a field and a special relation, by a function that is called a fallback. For the other
//! operators, a model must hold whatever the value is. Z3 does fix a few of those values, such as
//! `0^0`, but its versions differ on them.

use itertools::Itertools;

use crate::logic::terms::{Builtin, Op, Origin, Pool, Sort, Symbol, Term, Theory};

impl Pool {
    /// A formula that holds wherever the root of `term` has no fixed value at its arguments.
    pub fn may_be_unspecified(&self, term: Term) -> Term {
        match self.view(term) {
            (Op::Builtin(id), args) => self.unspecified_in_theory(self.builtin(id), args),
            _ => self.is_unspecified(term),
        }
    }

    /// Like [`Pool::may_be_unspecified`], for divisions and fields only. It is exact for them, and
    /// `false` for all other operators.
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

    fn unspecified_in_theory(&self, builtin: &Builtin, args: &[Term]) -> Term {
        match (builtin.name, args) {
            ("seq.nth" | "seq.nth_i", &[sequence, index]) => {
                let length = self.builtin_term("seq.len", &[], &[sequence], None);
                let is_beyond = length.map_or(Term::TRUE, |length| self.le(length, index));
                self.or([self.lt(index, self.int(0)), is_beyond])
            }
            ("bvudiv_i" | "bvurem_i" | "bvsdiv_i" | "bvsrem_i" | "bvsmod_i", &[_, divisor]) => {
                self.eq(divisor, self.literal(0, builtin.result))
            }
            ("^" | "**", &[base, exponent]) => {
                let zero = self.whole(0, builtin.result);
                let is_whole = builtin.result == Sort::INT
                    || self.as_number(exponent).is_some_and(|number| number.is_integer());
                let is_product = self.and([is_whole.into(), self.lt(zero, exponent)]);
                let is_real_power =
                    self.and([(builtin.result == Sort::REAL).into(), self.lt(zero, base)]);
                self.not(self.or([is_product, is_real_power]))
            }
            (
                "fp.min" | "fp.max" | "fp.to_ubv" | "fp.to_sbv" | "fp.to_real" | "fp.to_ieee_bv"
                | "to_ieee_bv" | "char.from_bv",
                _,
            ) => Term::TRUE,
            _ => (builtin.theory == Theory::Experimental).into(),
        }
    }

    /// Whether some part of `terms` may have no fixed value.
    pub fn may_use_unspecified(&self, terms: impl IntoIterator<Item = Term>) -> bool {
        self.subterms(terms).into_iter().any(|part| self.may_be_unspecified(part) != Term::FALSE)
    }

    /// Whether Z3 defines the root of `term` by a division that may be by zero, as in `x^-1`.
    pub fn hides_division(&self, term: Term) -> bool {
        matches!(self.builtin_name(term), Some("^" | "**" | "tan"))
            && self.may_be_unspecified(term) != Term::FALSE
    }

    /// A formula that holds only where the value of `term` depends on no unspecified one.
    ///
    /// A branch that is not taken does not count, so `y != 0 and x / y > 1` is specified everywhere.
    pub fn is_specified(&self, term: Term) -> Term {
        self.transform(term, |term, specified| {
            let (op, args) = self.view(term);
            let all = self.and(specified.iter().copied());
            let decides = |position: usize, value: bool| {
                self.and([specified[position], self.signed(args[position], value)])
            };
            match op {
                _ if all == Term::TRUE => self.not(self.may_be_unspecified(term)),
                Op::And | Op::Or => {
                    let cases = (0..args.len()).map(|position| decides(position, op == Op::Or));
                    self.or(cases.chain([all]).collect_vec())
                }
                Op::Implies => self.or([decides(0, false), decides(1, true), all]),
                Op::Ite => self.and([specified[0], self.ite(args[0], specified[1], specified[2])]),
                _ if op.is_binder() => self.forall(self.binder(term).0, all),
                _ => self.and([all, self.not(self.may_be_unspecified(term))]),
            }
        })
    }

    /// What a model file calls the function that fills the gaps of a division or a field, or that
    /// stands for a special relation.
    pub fn fallback_name(&self, op: Op) -> String {
        let stem = match op {
            Op::Builtin(id) => {
                let Builtin { name, indices, parameters, .. } = self.builtin(id);
                let (sort, indices) = (self.sort_name(parameters[0]), indices.iter().join("."));
                return format!("{sort}.{name}.{indices}");
            }
            Op::Field(own, field) => &self.constructor(own).fields[field as usize].0,
            Op::IntDiv => "div",
            Op::Mod => "mod",
            _ => "/",
        };
        format!("{stem}.else")
    }

    pub fn declare_fallback(&self, op: Op) -> Symbol {
        let number = if op == Op::Div { Sort::REAL } else { Sort::INT };
        let (parameters, result) = match op {
            Op::Builtin(id) => (self.builtin(id).parameters.clone(), Sort::BOOL),
            _ => self.signature(op).unwrap_or((vec![number], number)),
        };
        self.declare(&self.fallback_name(op), parameters, result, Origin::User)
    }
}
