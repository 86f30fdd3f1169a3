//! Moves quantifiers inwards, so that their expansions add up and do not multiply.
//!
//! ```text
//! forall x, y. p(x) or q(y)    becomes   (forall x. p(x)) or (forall y. q(y))
//! ```
//!
//! Over n elements, the first has n² instances and the second has 2n.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::logic::terms::{Op, Pool, Term, recurse};

impl Pool {
    /// `formula` without the universal variables that a premise fixes, if its body is a clause. So
    /// `forall x. x != t or p(x)` becomes `p(t)`.
    pub fn without_fixed_variables(&self, formula: Term) -> Term {
        let (Op::Forall, [variables @ .., body]) = self.view(formula) else { return formula };
        let fixed = self.disjuncts(*body).into_iter().cartesian_product(variables).find_map(
            |(literal, &x)| {
                let (equation, false) = self.unsigned(literal) else { return None };
                Some((literal, x, self.solve(equation, x)?))
            },
        );
        let Some((literal, variable, value)) = fixed else { return formula };
        let rest = self.or(self.disjuncts(*body).into_iter().filter(|&other| other != literal));
        self.without_fixed_variables(
            self.forall(variables, self.assign(rest, &[variable], &[value])),
        )
    }

    /// An equivalent of a formula in NNF, in which a quantifier covers only parts with its variable.
    pub fn miniscope(&self, formula: Term) -> Term {
        let mut pushed = FxHashMap::default();
        self.transform(formula, |term, args| match (self.op(term), args) {
            (op @ (Op::Forall | Op::Exists), &[ref variables @ .., body]) => {
                // A variable that few parts have goes furthest, and must not be stopped by the others.
                let uses = |&&x: &&Term| {
                    self.args(body).iter().filter(|&&part| self.depends_on(part, x)).count()
                };
                let variables = variables.iter().rev().sorted_by_key(uses);
                variables.fold(body, |body, &x| self.push_in(op, x, body, &mut pushed))
            }
            (op @ (Op::And | Op::Or), _) => self.fold(op, args),
            _ => self.rebuild(term, args),
        })
    }

    fn push_in(
        &self,
        op: Op,
        x: Term,
        body: Term,
        done: &mut FxHashMap<(Op, Term, Term), Term>,
    ) -> Term {
        if !self.depends_on(body, x) {
            return body;
        }
        if let Some(&known) = done.get(&(op, x, body)) {
            return known;
        }
        let result = recurse(|| match (op, self.view(body)) {
            (Op::Forall, (inner @ Op::And, parts)) | (Op::Exists, (inner @ Op::Or, parts)) => {
                let parts = parts.iter().map(|&part| self.push_in(op, x, part, done));
                self.fold(inner, &parts.collect_vec())
            }
            (_, (inner @ (Op::And | Op::Or), parts)) => {
                let (own, mut others): (Vec<Term>, Vec<Term>) =
                    parts.iter().partition(|&&part| self.depends_on(part, x));
                others.push(match own[..] {
                    [only] => self.push_in(op, x, only, done),
                    _ => self.quantify(op, &[x], self.fold(inner, &own)),
                });
                self.fold(inner, &others)
            }
            (_, (inner, &[ref others @ .., body])) if inner == op => {
                self.quantify(op, &[&[x], others].concat(), body)
            }
            _ => self.quantify(op, &[x], body),
        });
        done.insert((op, x, body), result);
        result
    }
}
