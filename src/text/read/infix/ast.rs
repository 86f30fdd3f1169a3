//! Terms as written, with their places and before any sort is known.

use crate::logic::{Op, Sort, recurse};
use crate::text::read::diagnostic::{Diagnostic, Read, Span};
use crate::text::read::scope::Scope;

/// A term as it is written, after precedence and before names and sorts are resolved.
pub struct Expr<'t> {
    pub kind: ExprKind<'t>,
    pub span: Span,
    pub args: Vec<Expr<'t>>,
}

/// What stands at the root of an [`Expr`].
pub enum ExprKind<'t> {
    Number(&'t str),
    /// A numeral of a language that has no reals, so that its sort is certain.
    Integer(&'t str),
    /// A name, with or without arguments.
    Name(&'t str),
    /// A built-in operator, and how it was spelled.
    Operator(Op, &'t str),
    /// A chain such as `a < b <= c`, with one comparison between each two neighbouring arguments.
    Chain(Vec<(Comparator, &'t str)>),
    /// The arguments are a base and its exponents. More than one exponent is an error.
    Power,
    /// `x is cons`, with the name of the constructor.
    Test(&'t str),
    /// The only argument is the body.
    Quantifier(Op, Vec<Variable<'t>>),
    /// The arguments are the value and the body.
    Let(&'t str),
}

/// One comparison of a chain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparator {
    Le,
    Lt,
    Ge,
    Gt,
    Eq,
    Ne,
}

/// A sort as it is written, in postfix order: `Array(Int, Real)` is `Int`, `Real`, `Array`. A flat
/// list can be cloned and dropped without recursion, however deep the sort is.
#[derive(Clone)]
pub struct WrittenSort<'t>(pub Vec<SortPiece<'t>>);

/// The name of a sort, or a way to combine the sorts that come before it.
#[derive(Clone, Copy)]
pub enum SortPiece<'t> {
    Name(&'t str, Span),
    Array,
    Arrow { parameters: usize },
}

impl WrittenSort<'_> {
    pub fn resolve(&self, scope: &Scope) -> Read<Sort> {
        let mut sorts = vec![];
        for &piece in &self.0 {
            let mut take = |count: usize| sorts.split_off(sorts.len() - count);
            let sort = match piece {
                SortPiece::Name(name, span) => scope.sort(name, span)?,
                SortPiece::Array => {
                    let parts = take(2);
                    scope.pool.array_sort(parts[0], parts[1])
                }
                SortPiece::Arrow { parameters } => {
                    let result = take(1)[0];
                    scope.pool.arrow_sort(take(parameters), result)
                }
            };
            sorts.push(sort);
        }
        Ok(sorts[0])
    }
}

/// A bound variable as it is written, perhaps without a sort.
pub struct Variable<'t> {
    pub name: &'t str,
    pub span: Span,
    pub sort: Option<WrittenSort<'t>>,
}

impl Variable<'_> {
    /// The sort of a field or a parameter, which is never inferred. `role` says which it is.
    pub fn written_sort(&self, role: &str, scope: &Scope) -> Read<Sort> {
        let missing = || {
            Diagnostic::new(self.span, format!("this {role} has no sort"))
                .hint(format!("write it as `{}: Int`", self.name))
        };
        self.sort.as_ref().ok_or_else(missing)?.resolve(scope)
    }
}

impl<'t> Expr<'t> {
    /// If this is `closure(r, ...)` or `reflexive_closure(r, ...)`, the name `r` and the operator.
    pub fn as_closure(&self, scope: &Scope) -> Option<(&'t str, Op)> {
        let ExprKind::Name(name @ ("closure" | "reflexive_closure")) = self.kind else {
            return None;
        };
        match self.args.first()? {
            &Expr { kind: ExprKind::Name(relation), ref args, .. }
                if args.is_empty() && scope.lookup(name).is_none() =>
            {
                Some((relation, Op::Closure { is_reflexive: name != "closure" }))
            }
            _ => None,
        }
    }
}

impl Drop for Expr<'_> {
    fn drop(&mut self) {
        recurse(|| self.args.clear());
    }
}
