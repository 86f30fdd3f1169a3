//! Infers the sorts of bound variables from how they are used.
//!
//! Each pass over the term collects hints at the sorts that are still open, and adopts only those
//! of the most telling [`Usage`]. Take `fun f(Int): Real` and `forall i, j, r. f(i) <= r -> j = i`.
//! The first pass finds that `i` is an Int, since it is an argument of `f`. The second finds that
//! `j` is one, by the equation. The third finds that `r` is a Real, by the comparison.
//!
//! A whole numeral gives no hint, since the choice of Int or Real would change what
//! `forall x. x > 0 -> x >= 1` means. Such a variable needs its sort written down.

use rustc_hash::FxHashMap;

use super::ast::{Comparator, Expr, ExprKind, Variable};
use crate::logic::{Op, Sort, SortKind, recurse};
use crate::text::read::diagnostic::Span;
use crate::text::read::scope::Scope;

/// How a variable is used, from the use that tells most about its sort to the one that tells least.
#[derive(Clone, Copy, PartialEq)]
enum Usage {
    /// It stands where one sort is required, as the argument of a function does.
    Argument,
    Equation,
    Comparison,
}

/// The sorts that could be found, by the place where each variable is bound.
///
/// `implicit` are variables that the surroundings of `expression` bind.
pub fn infer<'t>(
    scope: &Scope,
    implicit: &[(&'t str, Span)],
    expression: &Expr<'t>,
) -> FxHashMap<Span, Sort> {
    let (known, names, hints) = Default::default();
    let mut pass = InferencePass { scope, known, names, hints };
    for &(name, span) in implicit {
        pass.names.entry(name).or_default().push(span);
    }
    loop {
        pass.visit(expression, None);
        let hints = std::mem::take(&mut pass.hints);
        let usages = [Usage::Argument, Usage::Equation, Usage::Comparison].into_iter();
        match usages.map(|usage| settled_by(usage, &hints)).find(|sorts| !sorts.is_empty()) {
            Some(sorts) => pass.known.extend(sorts),
            None => return pass.known,
        }
    }
}

/// The sorts that the hints of one `usage` give. A variable that is used both as an Int and as a
/// Real is an Int, since that fits both places. Mere comparisons with both leave it open.
fn settled_by(usage: Usage, hints: &[(Span, Sort, Usage)]) -> Vec<(Span, Sort)> {
    let mut found: FxHashMap<Span, Option<Sort>> = FxHashMap::default();
    for &(variable, sort, _) in hints.iter().filter(|hint| hint.2 == usage) {
        let entry = found.entry(variable).or_insert(Some(sort));
        if *entry != Some(sort) && sort.is_numeric() {
            *entry = (usage != Usage::Comparison).then_some(Sort::INT);
        }
    }
    found.into_iter().filter_map(|(variable, sort)| Some((variable, sort?))).collect()
}

/// The state of a walk over the term. A variable is identified by the span at which it is bound.
struct InferencePass<'a, 't> {
    scope: &'a Scope,
    known: FxHashMap<Span, Sort>,
    /// The variables that each name stands for, the innermost last.
    names: FxHashMap<&'t str, Vec<Span>>,
    hints: Vec<(Span, Sort, Usage)>,
}

impl<'t> InferencePass<'_, 't> {
    fn variable(&self, name: &str) -> Option<Span> {
        self.names.get(name)?.last().copied()
    }

    /// Collects the hints in `expression`, whose context may require the sort `expected`. Returns
    /// its sort, if that is known yet.
    fn visit(&mut self, expression: &Expr<'t>, expected: Option<Sort>) -> Option<Sort> {
        if let Some(sort) = expected {
            self.hint(expression, sort, Usage::Argument);
        }
        recurse(|| self.visit_root(expression))
    }

    /// Notes that `expression` has `sort`. Through arithmetic, that reaches the variables inside
    /// it.
    fn hint(&mut self, expression: &Expr<'t>, sort: Sort, usage: Usage) {
        match expression.kind {
            ExprKind::Name(name) if expression.args.is_empty() => {
                let unknown =
                    self.variable(name).filter(|variable| !self.known.contains_key(variable));
                self.hints.extend(unknown.map(|variable| (variable, sort, usage)));
            }
            ExprKind::Power => recurse(|| self.hint(&expression.args[0], sort, usage)),
            ExprKind::Operator(Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div, _) => {
                // A Real sum may well have Int parts.
                let usage = if sort == Sort::REAL { Usage::Comparison } else { usage };
                recurse(|| expression.args.iter().for_each(|arg| self.hint(arg, sort, usage)));
            }
            _ => {}
        }
    }

    fn visit_all(&mut self, args: &[Expr<'t>], sort: Option<Sort>) -> Vec<Option<Sort>> {
        args.iter().map(|arg| self.visit(arg, sort)).collect()
    }

    fn visit_root(&mut self, expression: &Expr<'t>) -> Option<Sort> {
        let pool = &self.scope.pool;
        let args = &expression.args[..];
        match &expression.kind {
            ExprKind::Number(text) => text.contains('.').then_some(Sort::REAL),
            ExprKind::Integer(_) => Some(Sort::INT),
            ExprKind::Name(name) => self.visit_application(name, expression),
            ExprKind::Operator(
                Op::Not | Op::And | Op::Or | Op::Implies | Op::Eq | Op::Bool(_),
                _,
            ) => {
                self.visit_all(args, Some(Sort::BOOL));
                Some(Sort::BOOL)
            }
            ExprKind::Operator(Op::IntDiv | Op::Mod, _) => {
                self.visit_all(args, Some(Sort::INT));
                Some(Sort::INT)
            }
            ExprKind::Operator(Op::Ite, _) => {
                self.visit_all(&args[..1], Some(Sort::BOOL));
                self.compare(&args[1..], Usage::Comparison)
            }
            ExprKind::Operator(op @ (Op::Select | Op::Store), _) => {
                let array = self.visit(&args[0], None)?;
                let SortKind::Array(index, element) = *pool.kind(array) else { return None };
                self.visit_all(&args[1..2], Some(index));
                self.visit_all(&args[2..], Some(element));
                Some(if *op == Op::Select { element } else { array })
            }
            ExprKind::Operator(op, _) => {
                let widest = widest(self.visit_all(args, None));
                if *op == Op::Div { Some(Sort::REAL) } else { widest }
            }
            ExprKind::Chain(comparators) => {
                let is_equation =
                    comparators.iter().all(|one| matches!(one.0, Comparator::Eq | Comparator::Ne));
                self.compare(args, if is_equation { Usage::Equation } else { Usage::Comparison });
                Some(Sort::BOOL)
            }
            ExprKind::Power => self.visit(&args[0], None),
            ExprKind::Test(name) => {
                self.visit_all(args, self.signature(name).map(|signature| signature.1));
                Some(Sort::BOOL)
            }
            ExprKind::Quantifier(_, variables) => self.visit_quantifier(variables, &args[0]),
            ExprKind::Let(name) => {
                let value = self.visit(&args[0], None);
                self.known.extend(value.map(|sort| (expression.span, sort)));
                self.names.entry(name).or_default().push(expression.span);
                let body = self.visit(&args[1], None);
                self.forget(name);
                body
            }
        }
    }

    fn visit_application(&mut self, name: &str, expression: &Expr<'t>) -> Option<Sort> {
        let args = &expression.args[..];
        if let Some((mut sorts, result)) =
            expression.as_closure(self.scope).and_then(|(relation, _)| self.signature(relation))
        {
            // The closure of a function relates its argument to its result, so it takes one more.
            if result != Sort::BOOL {
                sorts.insert(0, result);
            }
            for (arg, sort) in args[1..].iter().zip(sorts) {
                self.visit(arg, Some(sort));
            }
            return Some(Sort::BOOL);
        }
        match (self.signature(name), name) {
            (Some((parameters, result)), _) => {
                for (position, arg) in args.iter().enumerate() {
                    self.visit(arg, parameters.get(position).copied());
                }
                Some(result)
            }
            (None, "distinct") => self.compare(args, Usage::Equation).and(Some(Sort::BOOL)),
            (None, "floor") => self.compare(args, Usage::Comparison).and(Some(Sort::INT)),
            (None, _) => widest(self.visit_all(args, None)),
        }
    }

    fn visit_quantifier(&mut self, variables: &[Variable<'t>], body: &Expr<'t>) -> Option<Sort> {
        for variable in variables {
            let written = variable.sort.as_ref().and_then(|sort| sort.resolve(self.scope).ok());
            self.known.extend(written.map(|sort| (variable.span, sort)));
            self.names.entry(variable.name).or_default().push(variable.span);
        }
        self.visit(body, Some(Sort::BOOL));
        variables.iter().for_each(|variable| self.forget(variable.name));
        Some(Sort::BOOL)
    }

    fn forget(&mut self, name: &str) {
        self.names.get_mut(name).and_then(Vec::pop);
    }

    /// Visits terms that must have one sort, and passes the sort of any of them on to the others.
    fn compare(&mut self, args: &[Expr<'t>], usage: Usage) -> Option<Sort> {
        let sort = widest(self.visit_all(args, None))?;
        args.iter().for_each(|arg| self.hint(arg, sort, usage));
        Some(sort)
    }

    fn signature(&self, name: &str) -> Option<(Vec<Sort>, Sort)> {
        match self.variable(name) {
            Some(variable) => Some(self.scope.signature_of_sort(*self.known.get(&variable)?)),
            None => Some(self.scope.signature(self.scope.lookup(name)?)),
        }
    }
}

/// The common sort of `sorts`, which is Real if there are both Int and Real.
fn widest(sorts: Vec<Option<Sort>>) -> Option<Sort> {
    sorts.into_iter().flatten().max()
}
