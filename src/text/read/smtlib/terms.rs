//! SMT-LIB sorts and terms.

use std::sync::Arc;

use itertools::Itertools;

use super::operators;
use crate::logic::{Map, Op, Pool, Problem, Sort, SortKind, Term, recurse};
use crate::text::read::diagnostic::{Diagnostic, Read, Span};
use crate::text::read::scope::{Binding, Scope, Spanned};
use crate::text::read::sexpr::{Kind, SExpr};
use crate::text::write::quotable;

/// A sort with parameters.
#[derive(Clone, Debug)]
pub(super) enum SortFamily {
    /// Each list of arguments gives a declared sort of its own.
    Declared { arity: usize },
    /// The placeholders stand for the arguments in the body.
    Defined { placeholders: Vec<Sort>, body: Sort },
}

/// Turns S-expressions into sorts and sort-checked terms.
#[derive(Clone, Debug)]
pub struct Reader {
    pub scope: Scope,
    pub(super) families: Map<String, SortFamily>,
    /// The sorts made from declared families.
    pub(super) members: Map<(String, Vec<Sort>), Sort>,
    /// The holes of a grammar by their places, each a function of [`Reader::hole_arguments`].
    pub(super) placeholders: Map<Span, Term>,
    /// The names of the parameters. A binder around a hole may give one a new meaning there.
    pub(super) hole_arguments: Vec<String>,
    pub(super) is_fortress: bool,
    /// Whether `12` is a Real, as in the logics without integers.
    pub(super) numerals_are_real: bool,
}

impl Reader {
    pub fn new(pool: Arc<Pool>) -> Reader {
        let scope = Scope::new(pool);
        Reader {
            scope,
            families: Map::default(),
            members: Map::default(),
            placeholders: Map::default(),
            hole_arguments: vec![],
            is_fortress: false,
            numerals_are_real: false,
        }
    }

    /// A reader that knows what `problem` declares and defines, by the names in a model file.
    pub fn over(problem: &Problem) -> Reader {
        let (pool, mut reader) = (&problem.pool, Reader::new(problem.pool.clone()));
        reader.scope.import(problem, quotable);
        for (&sort, (family, args)) in &problem.family_members {
            reader.families.insert(family.clone(), SortFamily::Declared { arity: args.len() });
            reader.members.insert((family.clone(), args.clone()), sort);
        }
        let named = problem.assertions.iter().map(|fact| (&fact.label, fact.formula));
        for (name, term) in
            problem.definitions.iter().map(|(name, term)| (name, *term)).chain(named)
        {
            reader.scope.globals.entry(quotable(name)).or_insert(Binding::Value(term));
        }
        for target in &problem.targets {
            let name = quotable(&pool.symbol(target.symbol).name);
            reader.scope.globals.insert(name, Binding::Operator(Op::Apply(target.symbol)));
        }
        reader
    }

    pub fn sort(&mut self, expression: &SExpr) -> Read<Sort> {
        let pool = self.scope.pool.clone();
        let foreign = |name: &str| {
            operators::foreign_theory(name).map(|t| Diagnostic::unsupported(expression.span, t))
        };
        let Kind::List(items) = &expression.kind else {
            let name = expression.symbol()?;
            return self
                .scope
                .sort(name, expression.span)
                .map_err(|error| foreign(name).unwrap_or(error));
        };
        let malformed = || expression.expected("a sort", "for example Int or (Array Int Real)");
        let (head, rest) = items.split_first().ok_or_else(malformed)?;
        let name = head.symbol()?;
        if name == "_" {
            return Err(rest
                .first()
                .and_then(SExpr::word)
                .and_then(foreign)
                .unwrap_or_else(malformed));
        }
        let args: Vec<Sort> = recurse(|| rest.iter().map(|item| self.sort(item)).try_collect())?;
        match (name, &args[..], self.families.get(name).cloned()) {
            (_, _, Some(SortFamily::Declared { arity })) if arity == args.len() => {
                Ok(self.member(name, args))
            }
            (_, _, Some(SortFamily::Defined { placeholders, body }))
                if placeholders.len() == args.len() =>
            {
                Ok(self.replace_sorts(body, &placeholders, &args))
            }
            ("Array", &[index, element], None) => Ok(pool.array_sort(index, element)),
            ("Array", [_, _, _, ..], None) => {
                Err(Diagnostic::unsupported(expression.span, "arrays with several indices"))
            }
            ("->", [parameters @ .., result], None) if !parameters.is_empty() => {
                Ok(pool.arrow_sort(parameters.to_vec(), *result))
            }
            _ => Err(foreign(name).unwrap_or_else(malformed)),
        }
    }

    fn member(&mut self, family: &str, args: Vec<Sort>) -> Sort {
        let pool = &self.scope.pool;
        let name = format!("{family}<{}>", args.iter().map(|&sort| pool.sort_name(sort)).join(","));
        *self.members.entry((family.to_owned(), args)).or_insert_with(|| pool.declare_sort(&name))
    }

    fn replace_sorts(&mut self, sort: Sort, old: &[Sort], new: &[Sort]) -> Sort {
        let pool = self.scope.pool.clone();
        if let Some(position) = old.iter().position(|&placeholder| placeholder == sort) {
            return new[position];
        }
        let member =
            self.members.iter().find(|(_, known)| **known == sort).map(|(key, _)| key.clone());
        let mut replace = |sort: &Sort| recurse(|| self.replace_sorts(*sort, old, new));
        match (pool.kind(sort), member) {
            (SortKind::Array(index, element), _) => {
                pool.array_sort(replace(index), replace(element))
            }
            (SortKind::Arrow(parameters, result), _) => {
                pool.arrow_sort(parameters.iter().map(&mut replace).collect(), replace(result))
            }
            (_, Some((family, args))) => {
                let args = args.iter().map(replace).collect();
                self.member(&family, args)
            }
            _ => sort,
        }
    }

    /// New variables for a list such as `((x Int) (y Real))`.
    pub fn variables<'t>(&mut self, list: &SExpr<'t>) -> Read<Vec<(&'t str, Term)>> {
        let read = |pair: &SExpr<'t>| match pair.list() {
            Ok([name, sort]) => {
                let sort = self.sort(sort)?;
                Ok((name.symbol()?, self.scope.pool.variable(name.symbol()?, sort)))
            }
            _ => Err(pair.expected(
                "a name and a sort",
                "write each variable as (x Int), inside one outer list",
            )),
        };
        list.list()?.iter().map(read).collect()
    }

    /// Reads `body` with `bindings` in scope.
    pub fn term_under(&mut self, bindings: &[(&str, Term)], body: &SExpr) -> Read<Spanned> {
        self.scope.bind(bindings);
        let result = self.spanned(body);
        self.scope.unbind(bindings);
        result
    }

    /// The lambda of a definition; with no parameters, its body.
    pub fn function(&mut self, parameters: &SExpr, result: &SExpr, body: &SExpr) -> Read<Term> {
        let (variables, result) = (self.variables(parameters)?, self.sort(result)?);
        let body = self.term_under(&variables, body)?;
        Ok(self.scope.pool.lambda(&terms_of(&variables), self.scope.expect(body, result)?))
    }

    pub fn formula(&mut self, expression: &SExpr) -> Read<Term> {
        let term = self.spanned(expression)?;
        self.scope.expect(term, Sort::BOOL)
    }

    fn spanned(&mut self, expression: &SExpr) -> Read<Spanned> {
        Ok((self.term(expression)?, expression.span))
    }

    pub fn term(&mut self, expression: &SExpr) -> Read<Term> {
        if let Some(&hole) = self.placeholders.get(&expression.span) {
            let meaning = |name: &String| Ok((self.apply(name, expression, &[])?, expression.span));
            let args: Vec<Spanned> =
                self.hole_arguments.iter().map(meaning).collect::<Read<_>>()?;
            return self.scope.apply(
                "this nonterminal",
                Binding::Value(hole),
                expression.span,
                &args,
            );
        }
        match &expression.kind {
            // Only between bars can a name start with a digit.
            Kind::Word(word)
                if expression.symbol().is_err() || self.scope.lookup(word).is_none() =>
            {
                match self.scope.numeral(word, expression.span)? {
                    Some(numeral) if self.numerals_are_real => {
                        Ok(self.scope.pool.coerce(numeral, Sort::REAL))
                    }
                    Some(numeral) => Ok(numeral),
                    None if expression.symbol().is_err() => Err(expression.expected(
                        "a numeral",
                        "a name that starts with a digit goes between bars",
                    )),
                    None => self
                        .named_element(word)
                        .filter(|_| self.is_fortress)
                        .map_or_else(|| self.apply(word, expression, &[]), Ok),
                }
            }
            Kind::Word(name) | Kind::Quoted(name) => self.apply(name, expression, &[]),
            Kind::Text(_) => Err(Diagnostic::unsupported(expression.span, "strings")),
            Kind::Keyword(_) => {
                Err(expression
                    .expected("a term", "an attribute belongs inside (! term :name value)"))
            }
            Kind::List(items) => recurse(|| self.compound(expression, items)),
        }
    }

    fn apply(&self, name: &str, head: &SExpr, args: &[Spanned]) -> Read<Term> {
        match self.scope.lookup(name) {
            // A variable may share its name with a function.
            Some(Binding::Value(term)) if !args.is_empty() && !self.is_function(term) => {
                match self.scope.globals.get(name) {
                    Some(&global) => self.scope.apply(name, global, head.span, args),
                    None => operators::apply(&self.scope, name, head.span, args)
                        .or_else(|_| self.scope.apply(name, Binding::Value(term), head.span, args)),
                }
            }
            Some(binding) => self.scope.apply(name, binding, head.span, args),
            None => operators::apply(&self.scope, name, head.span, args),
        }
    }

    fn is_function(&self, term: Term) -> bool {
        matches!(self.scope.pool.kind(self.scope.pool.sort(term)), SortKind::Arrow(..))
    }

    fn compound(&mut self, whole: &SExpr, items: &[SExpr]) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let Some((head, rest)) = items.split_first() else {
            return Err(whole.expected("a term", "empty parentheses are not a term"));
        };
        match (head.word(), rest) {
            (Some("let"), [bindings, body]) => {
                let bindings = self.let_bindings(bindings)?;
                Ok(self.term_under(&bindings, body)?.0)
            }
            (Some(word @ ("forall" | "exists")), [variables, body]) => {
                let variables = self.variables(variables)?;
                let body = self.term_under(&variables, body)?;
                let op = if word == "forall" { Op::Forall } else { Op::Exists };
                Ok(pool.quantify_all(
                    op,
                    &terms_of(&variables),
                    self.scope.expect(body, Sort::BOOL)?,
                ))
            }
            (Some(word @ ("let" | "forall" | "exists")), _) => Err(whole.expected(
                "a list of bindings and one body",
                &format!("write ({word} ((x ...)) body)"),
            )),
            (Some("lambda"), [variables, body]) if self.scope.lookup("lambda").is_none() => {
                let variables = self.variables(variables)?;
                let (body, _) = self.term_under(&variables, body)?;
                match variables[..] {
                    [(_, index)] => Ok(pool.bind(Op::Comprehension, &[index], body)),
                    _ => Err(Diagnostic::unsupported(whole.span, "arrays with several indices")),
                }
            }
            (Some("closure" | "reflexive-closure"), [relation, args @ ..]) if self.is_fortress => {
                self.closure(head, relation, args)
            }
            (Some("!"), [term, attributes @ ..]) => self.annotated(term, attributes),
            (Some("as"), [term, sort]) => {
                let (sort, term) = (self.sort(sort)?, self.spanned(term)?);
                self.scope.expect(term, sort)
            }
            (Some("match"), [subject, cases]) if self.scope.lookup("match").is_none() => {
                self.matching(subject, cases)
            }
            (Some("root-obj"), [polynomial, index]) => {
                let variable = pool.variable("x", Sort::REAL);
                let polynomial = self.term_under(&[("x", variable)], polynomial)?;
                let index = index.word().and_then(|word| word.parse().ok());
                let index = index
                    .ok_or_else(|| whole.expected("the number of a root", "roots count from 1"))?;
                Ok(pool.bind(
                    Op::Root(index),
                    &[variable],
                    self.scope.expect(polynomial, Sort::REAL)?,
                ))
            }
            (Some("_"), _) => self.indexed(whole, &[]),
            _ => {
                let args: Vec<Spanned> = rest.iter().map(|arg| self.spanned(arg)).try_collect()?;
                match head.kind {
                    Kind::List(_) => self.indexed(head, &args),
                    _ => self.apply(head.symbol()?, head, &args),
                }
            }
        }
    }

    fn let_bindings<'t>(&mut self, list: &SExpr<'t>) -> Read<Vec<(&'t str, Term)>> {
        let read = |pair: &SExpr<'t>| match pair.list() {
            Ok([name, value]) => Ok((name.symbol()?, self.term(value)?)),
            _ => Err(pair.expected(
                "a name and a term",
                "write each binding as (x 1), inside one outer list",
            )),
        };
        list.list()?.iter().map(read).collect()
    }

    /// Applies `(_ name index...)` or `(as name sort)`.
    fn indexed(&mut self, head: &SExpr, args: &[Spanned]) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let malformed = || {
            head.expected("the name of a function", "there may be one pair of parentheses too many")
        };
        let Some((form, [name, indices @ ..])) = head.form() else { return Err(malformed()) };
        match (form, name.symbol()?, indices) {
            ("as", "const", [sort]) => {
                let op = Op::ConstArray(self.sort(sort)?);
                self.scope.make("const", op, head.span, args)
            }
            ("as", name, [_]) => self.apply(name, head, args),
            ("_", "is", [constructor]) => {
                // Z3 writes the constructor with its signature.
                let name = constructor
                    .form()
                    .map_or_else(|| constructor.symbol(), |(name, _)| Ok(name))?;
                self.scope.make("is", self.scope.tester(name, constructor.span)?, head.span, args)
            }
            ("_", "divisible", [divisor]) => {
                let args = [args, &[self.spanned(divisor)?]].concat();
                Ok(pool.eq(self.scope.make("divisible", Op::Mod, head.span, &args)?, pool.int(0)))
            }
            ("_", "as-array", [function]) => match self.scope.lookup(function.symbol()?) {
                Some(Binding::Value(lambda))
                    if pool.op(lambda) == Op::Lambda && pool.args(lambda).len() == 2 =>
                {
                    Ok(pool.make(Op::Comprehension, pool.args(lambda)))
                }
                _ => Err(Diagnostic::unsupported(head.span, "arrays made from declared functions")),
            },
            ("_", name, _) => {
                let theory =
                    operators::foreign_theory(name).unwrap_or("indexed operators of this kind");
                Err(Diagnostic::unsupported(head.span, theory))
            }
            _ => Err(malformed()),
        }
    }

    /// Reads `(! term attribute...)`. Only `:named` matters.
    fn annotated(&mut self, term: &SExpr, attributes: &[SExpr]) -> Read<Term> {
        let term = self.term(term)?;
        if let Some(name) = name_attribute(attributes)
            && self.scope.pool.is_ground(term)
            && !self.scope.globals.contains_key(name)
        {
            self.scope.globals.insert(name.to_owned(), Binding::Value(term));
        }
        Ok(term)
    }

    fn matching(&mut self, subject: &SExpr, cases: &SExpr) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let subject = self.spanned(subject)?;
        let mut branches: Vec<(Term, Spanned)> = vec![];
        for case in cases.list()? {
            let [pattern, body] = case.list()? else {
                return Err(
                    case.expected("a pattern and a term", "write each case as ((cons x rest) x)")
                );
            };
            let (head, names) =
                pattern.list().ok().and_then(<[_]>::split_first).unwrap_or((pattern, &[]));
            let (test, bindings) = match self.scope.tester(head.symbol()?, head.span) {
                Ok(Op::Is(constructor))
                    if pool.constructor(constructor).fields.len() == names.len() =>
                {
                    let test =
                        self.scope.make("match", Op::Is(constructor), head.span, &[subject])?;
                    let field = |position: usize| {
                        pool.make(Op::Field(constructor, position as u32), &[subject.0])
                    };
                    let fields = names
                        .iter()
                        .enumerate()
                        .map(|(position, name)| Ok((name.symbol()?, field(position))));
                    (test, fields.collect::<Read<Vec<_>>>()?)
                }
                Err(_) if names.is_empty() => (Term::TRUE, vec![(head.symbol()?, subject.0)]),
                _ => {
                    return Err(pattern.expected(
                        "a constructor with one name per field",
                        "compare with the datatype",
                    ));
                }
            };
            branches.push((test, self.term_under(&bindings, body)?));
        }
        let is_covered =
            |op: Op| branches.iter().any(|&(test, _)| test == Term::TRUE || pool.op(test) == op);
        let is_exhaustive =
            pool.constructors(pool.sort(subject.0)).iter().all(|&c| is_covered(Op::Is(c)));
        let Some(((_, last), others)) = branches.split_last().filter(|_| is_exhaustive) else {
            return Err(cases.expected("a case for every constructor", "add the missing cases"));
        };
        others.iter().try_rfold(last.0, |rest, &(test, body)| {
            self.scope.make(
                "match",
                Op::Ite,
                cases.span,
                &[(test, cases.span), body, (rest, last.1)],
            )
        })
    }
}

pub(super) fn name_attribute<'t>(attributes: &[SExpr<'t>]) -> Option<&'t str> {
    let (_, name) = attributes
        .iter()
        .tuple_windows()
        .find(|(key, _)| matches!(key.kind, Kind::Keyword(":named")))?;
    name.symbol().ok()
}

pub(super) fn terms_of(bindings: &[(&str, Term)]) -> Vec<Term> {
    bindings.iter().map(|binding| binding.1).collect()
}
