//! What a name means where it is applied: a variable, one of several declarations, or a built-in.
//!
//! A bound variable comes first. Next is a declaration that takes the arguments exactly, then one
//! that takes them once integers are widened to reals, and last a built-in operator. So if `f` is
//! declared both on Int and on Real, `(f 1)` means the first. If it is only on Real, `1` is widened.

use itertools::Itertools;

use super::operators::Application;
use super::reader::Reader;
use super::{literals, operators};
use crate::logic::{Op, Sort, SortKind, Term, recurse};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::limits;
use crate::text::read::scope::{Binding, Spanned};
use crate::text::read::sexpr::SExpr;

/// How arguments may differ from the parameters of a declaration.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    Exact,
    /// An Int may stand for a Real.
    Widened,
}

impl Reader {
    pub(super) fn apply(&mut self, call: Application) -> Read<Term> {
        let (pool, Application { name, span, args, .. }) = (&self.scope.pool, call);
        let Some(local) = self.scope.local(name) else { return self.apply_global(call) };
        let own = self.scope.apply(name, Binding::Value(local), span, args);
        let is_function = matches!(pool.kind(pool.sort(local)), SortKind::Arrow(..));
        match own {
            // A variable may share its name with a function.
            Err(error) if !is_function && self.scope.meanings(name).is_empty() => {
                self.apply_global(call).or(Err(error))
            }
            Err(_) if !is_function => self.apply_global(call),
            own => own,
        }
    }

    fn apply_global(&mut self, call: Application) -> Read<Term> {
        let Application { name, span, args, .. } = call;
        let mut binding = self.overload(&self.scope.meanings(name), call, Fit::Exact)?;
        if binding.is_none() {
            self.infer_member(name, &call.terms(), span)?;
        }
        let (meanings, former) = (self.scope.meanings(name), self.scope.former_meanings(name));
        for candidates in [&meanings, &former] {
            if binding.is_none() {
                binding = self.overload(candidates, call, Fit::Exact)?;
            }
            if binding.is_none() {
                let widened = self.overload(candidates, call, Fit::Widened)?;
                binding = widened.filter(|_| !self.is_built_in_on_integers(call));
            }
        }
        if let Some(binding) = binding {
            return self.scope.apply(name, binding, span, args);
        }

        match (operators::apply(&self.scope, call), meanings.first()) {
            (Err(_), Some(&declared)) => match self.scope.apply(name, declared, span, &[]) {
                Ok(array) if self.is_array(array) => self.select(array, call),
                _ => self.scope.apply(name, declared, span, args),
            },
            (built_in, _) => built_in,
        }
    }

    /// Whether a built-in operator takes the integers of `call` without widening them. A
    /// declaration on the reals does not hide such an operator: `(abs (- 3))` stays 3, even if
    /// `abs` is declared on Real.
    fn is_built_in_on_integers(&self, call: Application) -> bool {
        let pool = &self.scope.pool;
        let widened = call.args.iter().map(|&(arg, span)| (pool.coerce(arg, Sort::REAL), span));
        let on_reals =
            operators::apply(&self.scope, Application { args: &widened.collect_vec(), ..call });
        operators::apply(&self.scope, call).is_ok_and(|term| on_reals != Ok(term))
    }

    pub(super) fn is_array(&self, term: Term) -> bool {
        matches!(self.scope.pool.kind(self.scope.pool.sort(term)), SortKind::Array(..))
    }

    /// Reads `(array i j)` as nested `select`s, since Z3 lets an array be applied like a function.
    pub(super) fn select(&self, array: Term, call: Application) -> Read<Term> {
        let read = |array, &index| {
            self.scope.make(call.name, Op::Select, call.span, &[(array, call.span), index])
        };
        call.args.iter().try_fold(array, read)
    }

    /// The one of `meanings` that takes the arguments. It is an error if several do.
    fn overload(&self, meanings: &[Binding], call: Application, fit: Fit) -> Read<Option<Binding>> {
        let pool = &self.scope.pool;
        let takes = |(&(arg, _), &sort): (&Spanned, &Sort)| {
            pool.sort(arg) == sort
                || fit == Fit::Widened && (pool.sort(arg), sort) == (Sort::INT, Sort::REAL)
        };
        let fits = |binding: &Binding| {
            let (parameters, result) = self.scope.signature(*binding);
            parameters.len() == call.args.len()
                && call.args.iter().zip(&parameters).all(takes)
                && call.result.is_none_or(|wanted| wanted == result)
        };
        meanings.iter().copied().filter(fits).at_most_one().map_err(|_| {
            let error = format!("`{}` has several meanings here", call.name);
            Diagnostic::new(call.span, error).hint(format!("write (as {} sort)", call.name))
        })
    }

    /// Applies `(_ map f)`: the array that holds, at each index, `f` of the elements that the
    /// arguments have there.
    fn map(&mut self, call: Application) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let SortKind::Array(sort, _) = *pool.kind(pool.sort(call.args[0].0)) else {
            return self.scope.make("map", Op::Select, call.span, call.args);
        };
        let point = (pool.variable("x", sort), call.span);
        let read = |&array: &Spanned| {
            Ok((self.scope.make("map", Op::Select, call.span, &[array, point])?, array.1))
        };
        let elements = call.args.iter().map(read).collect::<Read<Vec<_>>>()?;
        let call = Application { args: &elements, ..call };
        let image = match self.apply_global(call) {
            // An array with several indices is one of arrays.
            Err(_) if self.is_array(elements[0].0) => recurse(|| self.map(call))?,
            image => image?,
        };
        Ok(pool.comprehension(&[point.0], image))
    }

    /// Applies `(_ name index ...)` or `(as name sort)`.
    pub(super) fn qualified(&mut self, head: &SExpr, args: &[Spanned]) -> Read<Term> {
        match head.form() {
            Some(("_", [name, indices @ ..])) => {
                self.indexed(Application::of(name.symbol()?, head, args), indices)
            }
            Some(("as", [name, sort])) => {
                let sort = self.sort(sort)?;
                let term = match name.symbol() {
                    Ok(name) => self.apply(Application {
                        result: Some(sort),
                        ..Application::of(name, head, args)
                    })?,
                    Err(_) if args.is_empty() => self.term(name)?,
                    Err(_) => recurse(|| self.qualified(name, args))?,
                };
                self.scope.expect((term, name.span), sort)
            }
            _ => Err(head.expected(
                "the name of a function",
                "there may be one pair of parentheses too many",
            )),
        }
    }

    /// Applies `(_ name index ...)`.
    fn indexed(&mut self, call: Application, indices: &[SExpr]) -> Read<Term> {
        let (pool, Application { name, span, args, .. }) = (self.scope.pool.clone(), call);
        match (name, indices, args) {
            ("is", [constructor], [subject]) => {
                let test =
                    self.scope.tester(function(constructor)?, constructor.span, subject.0)?;
                self.scope.make("is", test, span, args)
            }
            ("divisible", [divisor], _) => {
                let args = [args, &[(self.term(divisor)?, divisor.span)]].concat();
                Ok(pool.eq(self.scope.make("divisible", Op::Mod, span, &args)?, pool.int(0)))
            }
            ("update-field", [field], &[record, value]) => self.update_field(field, record, value),
            ("as-array", [index], []) => self.as_array(call, index),
            ("map", [index], [_, ..]) => self.map(Application::of(function(index)?, index, args)),
            ("transitive-closure", [index], _) => self.transitive_closure(call, index),
            _ if literals::decimal_bits(name).is_some_and(|n| n.len() > limits::NUMERAL_DIGITS) => {
                Err(limits::too_many_digits(span))
            }
            _ => {
                let number = |index: &SExpr| {
                    let number = index.word().and_then(literals::index);
                    number.ok_or_else(|| {
                        index.expected("a numeral below 2^63", "an index is a numeral")
                    })
                };
                let indices: Vec<i64> = indices.iter().map(number).try_collect()?;
                match literals::indexed(&pool, name, &indices).filter(|_| args.is_empty()) {
                    Some(literal) => Ok(literal),
                    None => operators::of_theory(&self.scope, call, &indices),
                }
            }
        }
    }

    /// `record` with `value` in `field`. A record whose constructor lacks that field stays as it is.
    fn update_field(&mut self, field: &SExpr, record: Spanned, value: Spanned) -> Read<Term> {
        let (old, pool) =
            (self.apply(Application::of(function(field)?, field, &[record]))?, &self.scope.pool);
        let Op::Field(constructor, position) = pool.op(old) else {
            return Err(field.expected("a field", "name a selector of the datatype"));
        };
        let count = pool.constructor(constructor).fields.len() as u32;
        let kept = |field| pool.make(Op::Field(constructor, field), &[record.0]);
        let mut fields = (0..count).map(kept).collect_vec();
        fields[position as usize] = self.scope.expect(value, pool.sort(old))?;
        let updated = pool.make(Op::Construct(constructor), &fields);
        Ok(pool.ite(pool.not(pool.is_unspecified(old)), updated, record.0))
    }

    /// The array of the values of the function that `index` names.
    fn as_array(&self, call: Application, index: &SExpr) -> Read<Term> {
        let (pool, meanings) = (&self.scope.pool, self.scope.meanings(function(index)?));
        let signatures = meanings.iter().map(|&one| (one, self.scope.signature(one).0));
        let Ok((binding, sorts)) = signatures.filter(|one| !one.1.is_empty()).exactly_one() else {
            return Err(index.expected("the name of one function", "declare it first"));
        };
        let point = pool.variables_for(&sorts);
        let args = point.iter().map(|&x| (x, call.span)).collect_vec();
        Ok(pool.comprehension(&point, self.scope.apply(call.name, binding, call.span, &args)?))
    }

    /// Applies Z3's closure of the relation that `index` names.
    fn transitive_closure(&mut self, call: Application, index: &SExpr) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let ends = call.args.iter().map(|arg| (pool.variable("x", pool.sort(arg.0)), arg.1));
        let ends = ends.collect_vec();
        let step = self.apply_global(Application::of(function(index)?, index, &ends))?;
        // A definition may apply a relation to other arguments than its own.
        let is_direct = pool.args(step).iter().eq(ends.iter().map(|end| &end.0));
        match (pool.head(step), &pool.sorts_of(pool.args(step))[..], pool.sort(step)) {
            (Some(relation), [from, to], Sort::BOOL) if from == to && is_direct => {
                self.scope.make(call.name, pool.z3_closure(relation), call.span, call.args)
            }
            _ => Err(index.expected("a declared relation", "it must relate one sort")),
        }
    }
}

/// The name of the function in an index. Z3 may write it with its signature, as `(f (Int) Int)`.
fn function<'t>(index: &SExpr<'t>) -> Read<&'t str> {
    index.list().ok().and_then(<[_]>::first).unwrap_or(index).symbol()
}
