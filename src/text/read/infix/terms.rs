//! Turns an [`Expr`] into a sort-checked term, once the sorts of its variables are inferred.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::ast::{Comparator, Expr, ExprKind, Variable};
use super::inference::infer;
use crate::logic::{Map, Op, Sort, Term, recurse};
use crate::text::read::diagnostic::{Diagnostic, Read, Span};
use crate::text::read::scope::{Bindings, Scope, Spanned, terms_of};

const BUILT_IN: [&str; 7] =
    ["abs", "min", "max", "floor", "distinct", "closure", "reflexive_closure"];

/// Reads `term` with `variables` in scope. Returns the terms of those variables too.
pub fn under<'t>(
    scope: &mut Scope,
    variables: &[Variable<'t>],
    term: &Expr<'t>,
) -> Read<(Vec<Term>, Spanned)> {
    SortChecker::for_term(scope, variables, term)?.binder(variables, term)
}

/// Like [`under`], for several terms that share the variables. Their sorts are inferred as if they
/// were compared with each other.
pub fn all_under<'t>(
    scope: &mut Scope,
    variables: &[Variable<'t>],
    terms: Vec<Expr<'t>>,
) -> Read<(Vec<Term>, Vec<Spanned>)> {
    let together = Expr { kind: ExprKind::Chain(vec![]), span: Span::default(), args: terms };
    let mut checker = SortChecker::for_term(scope, variables, &together)?;
    let bindings = checker.bindings_for(variables, &together)?;
    let terms = together.args.iter().map(|term| checker.check_under(&bindings, term));
    Ok((terms_of(&bindings), terms.try_collect()?))
}

/// Reads a term in which every undeclared name without arguments is a variable.
pub fn pattern(scope: &mut Scope, term: &Expr) -> Read<Term> {
    let mut free = Map::default();
    let mut pending = vec![term];
    while let Some(part) = pending.pop() {
        match part.kind {
            ExprKind::Name(name) if part.args.is_empty() && scope.lookup(name).is_none() => {
                free.entry(name).or_insert(Variable { name, span: part.span, sort: None });
            }
            _ => pending.extend(part.args.iter().rev()),
        }
    }
    let (_, (pattern, _)) = under(scope, &free.into_values().collect_vec(), term)?;
    Ok(pattern)
}

/// Resolves the names in a tree and checks its sorts, from the leaves up.
struct SortChecker<'a> {
    scope: &'a mut Scope,
    /// The inferred sort of each variable, by the span at which it is bound.
    sorts: FxHashMap<Span, Sort>,
}

impl<'s> SortChecker<'s> {
    /// A checker that knows the sorts which `term` implies for its variables.
    fn for_term<'t>(
        scope: &'s mut Scope,
        variables: &[Variable<'t>],
        term: &Expr<'t>,
    ) -> Read<Self> {
        let (written, unsorted): (Vec<_>, Vec<_>) =
            variables.iter().partition(|variable| variable.sort.is_some());
        let mut checker = SortChecker { scope, sorts: FxHashMap::default() };
        let written = checker.bindings(written)?;
        let implicit = unsorted.iter().map(|variable| (variable.name, variable.span)).collect_vec();
        checker.sorts = checker.scope.with_locals(&written, |scope| infer(scope, &implicit, term));
        Ok(checker)
    }

    /// A new variable for each of `variables`, with its written or its inferred sort.
    fn bindings<'a, 't: 'a>(
        &self,
        variables: impl IntoIterator<Item = &'a Variable<'t>>,
    ) -> Read<Bindings<'t>> {
        let bind = |&Variable { name, span, sort: ref written }: &Variable<'t>| {
            let sort = match written {
                Some(written) => written.resolve(self.scope)?,
                None => self.sorts.get(&span).copied().ok_or_else(|| {
                    Diagnostic::new(span, format!("the sort of `{name}` cannot be inferred"))
                        .hint(format!("write it down, as in `{name}: Int`"))
                })?,
            };
            Ok((name, self.scope.pool.variable(name, sort)))
        };
        variables.into_iter().map(bind).collect()
    }

    /// Like [`SortChecker::bindings`], with a better error if `body` explains why a sort is
    /// missing.
    fn bindings_for<'t>(&self, variables: &[Variable<'t>], body: &Expr) -> Read<Bindings<'t>> {
        // A misspelt function hides the sort of its arguments, and is the error to report.
        self.bindings(variables).map_err(|error| self.unknown_function(body).unwrap_or(error))
    }

    fn binder(&mut self, variables: &[Variable], body: &Expr) -> Read<(Vec<Term>, Spanned)> {
        let bindings = self.bindings_for(variables, body)?;
        Ok((terms_of(&bindings), self.check_under(&bindings, body)?))
    }

    fn unknown_function(&self, expression: &Expr) -> Option<Diagnostic> {
        match expression.kind {
            ExprKind::Name(name)
                if !expression.args.is_empty()
                    && self.scope.lookup(name).is_none()
                    && !BUILT_IN.contains(&name) =>
            {
                Some(self.scope.unknown_name(name, name_span(name, expression)))
            }
            _ => recurse(|| expression.args.iter().find_map(|arg| self.unknown_function(arg))),
        }
    }

    fn check_under(&mut self, bindings: &[(&str, Term)], body: &Expr) -> Read<Spanned> {
        self.scope.bind(bindings);
        let body = self.check(body);
        self.scope.unbind(bindings);
        body
    }

    fn check(&mut self, expression: &Expr) -> Read<Spanned> {
        Ok((recurse(|| self.check_root(expression))?, expression.span))
    }

    fn check_root(&mut self, expression: &Expr) -> Read<Term> {
        let Expr { kind, span, args } = expression;
        if let Some((relation, op)) = expression.as_closure(self.scope) {
            let ends: Vec<Spanned> = args[1..].iter().map(|arg| self.check(arg)).try_collect()?;
            self.scope.mention(relation);
            return self.scope.closure(relation, args[0].span, op, &ends);
        }
        match kind {
            ExprKind::Quantifier(op, variables) => {
                let (variables, body) = self.binder(variables, &args[0])?;
                let body = self.scope.expect(body, Sort::BOOL)?;
                Ok(self.scope.pool.quantify_all(*op, &variables, body))
            }
            ExprKind::Let(name) => {
                let (value, _) = self.check(&args[0])?;
                Ok(self.check_under(&[(name, value)], &args[1])?.0)
            }
            _ => {
                let args: Vec<Spanned> = args.iter().map(|arg| self.check(arg)).try_collect()?;
                self.apply(expression, *span, &args)
            }
        }
    }

    fn apply(&mut self, expression: &Expr, span: Span, args: &[Spanned]) -> Read<Term> {
        let binding = match expression.kind {
            ExprKind::Name(name) => self.scope.mention(name),
            _ => None,
        };
        let (scope, pool) = (&*self.scope, &self.scope.pool);
        match &expression.kind {
            ExprKind::Number(text) | ExprKind::Integer(text) => scope.numeral(text, span),
            ExprKind::Name(name) => {
                // A constant called `abs` does not hide the built-in function.
                let is_call = BUILT_IN.contains(name) && !args.is_empty();
                match binding.filter(|&one| !is_call || !scope.signature(one).0.is_empty()) {
                    Some(binding) => scope.apply(name, binding, span, args),
                    None => self.built_in(name, name_span(name, expression), args),
                }
            }
            ExprKind::Operator(op, text) => {
                if *op == Op::Eq {
                    args.iter().try_for_each(|&arg| scope.expect(arg, Sort::BOOL).map(drop))?;
                }
                let term = scope.make(text, *op, span, args)?;
                let is_literal = matches!(op, Op::Neg | Op::Div);
                Ok(if is_literal { pool.refold(term, pool.args(term)) } else { term })
            }
            ExprKind::Chain(comparators) => {
                let pairs = comparators.iter().zip(args.iter().tuple_windows());
                let links =
                    pairs.map(|(&(sign, text), (&a, &b))| sign.apply(scope, text, span, [a, b]));
                Ok(pool.and(links.collect::<Read<Vec<_>>>()?))
            }
            ExprKind::Power => scope.power(args[0], &args[1..]),
            ExprKind::Test(name) => {
                scope.make("is", scope.tester(name, span, args[0].0)?, span, args)
            }
            ExprKind::Quantifier(..) | ExprKind::Let(_) => {
                unreachable!("binders are checked with their scope")
            }
        }
    }

    fn built_in(&self, name: &str, span: Span, args: &[Spanned]) -> Read<Term> {
        let pool = &self.scope.pool;
        let make = |op: Op| self.scope.make(name, op, span, args);
        match name {
            _ if args.is_empty() => Err(self.scope.unknown_name(name, span)),
            "abs" => make(Op::Abs),
            "floor" => make(Op::ToInt),
            "distinct" => make(Op::Distinct),
            "min" => make(Op::Le).map(|le| pool.ite(le, pool.args(le)[0], pool.args(le)[1])),
            "max" => make(Op::Le).map(|le| pool.ite(le, pool.args(le)[1], pool.args(le)[0])),
            _ => Err(self.scope.unknown_name(name, span)),
        }
    }
}

impl Comparator {
    /// Compares `left` with `right`. Errors call the comparison `text`.
    fn apply(
        self,
        scope: &Scope,
        text: &str,
        span: Span,
        [left, right]: [Spanned; 2],
    ) -> Read<Term> {
        let (op, sides) = match self {
            Comparator::Le => (Op::Le, [left, right]),
            Comparator::Lt => (Op::Lt, [left, right]),
            Comparator::Ge => (Op::Le, [right, left]),
            Comparator::Gt => (Op::Lt, [right, left]),
            Comparator::Eq | Comparator::Ne => (Op::Eq, [left, right]),
        };
        let comparison = scope.make(text, op, span, &sides)?;
        Ok(scope.pool.signed(comparison, self != Comparator::Ne))
    }
}

/// The span of `name` alone, where `call` starts with it.
fn name_span(name: &str, call: &Expr) -> Span {
    Span { start: call.span.start, end: call.span.start + name.len() }
}
