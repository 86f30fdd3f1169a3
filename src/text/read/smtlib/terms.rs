//! Reads SMT-LIB terms: binders and other special forms here, and applications through `names`.

use itertools::Itertools;

use super::literals;
use super::operators::Application;
use super::reader::{Reader, Superset};
use crate::logic::{Op, Sort, Term, recurse};
use crate::text::read::application::digits_of;
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::scope::{Binding, Bindings, Spanned, terms_of};
use crate::text::read::sexpr::{Kind, SExpr};

impl Reader {
    /// New variables for a list such as `((x Int) (y Real))`.
    pub fn variables<'t>(&mut self, list: &SExpr<'t>) -> Read<Bindings<'t>> {
        let read = |pair: &SExpr<'t>| {
            let Ok([name, sort]) = pair.list() else {
                let hint = "write each variable as (x Int), inside one outer list";
                return Err(pair.expected("a name and a sort", hint));
            };
            let sort = self.sort(sort)?;
            Ok((name.symbol()?, self.scope.pool.variable(name.symbol()?, sort)))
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

    /// Reads a definition as a lambda. If it has no parameters, that is just its body.
    pub fn function(&mut self, parameters: &SExpr, result: &SExpr, body: &SExpr) -> Read<Term> {
        let (variables, result) = (self.variables(parameters)?, self.sort(result)?);
        let body = self.term_under(&variables, body)?;
        Ok(self.scope.pool.lambda(&terms_of(&variables), self.scope.expect(body, result)?))
    }

    pub fn formula(&mut self, expression: &SExpr) -> Read<Term> {
        let term = self.spanned(expression)?;
        self.scope.expect(term, Sort::BOOL)
    }

    pub(super) fn spanned(&mut self, expression: &SExpr) -> Read<Spanned> {
        Ok((self.term(expression)?, expression.span))
    }

    pub fn term(&mut self, expression: &SExpr) -> Read<Term> {
        if let Some(&hole) = self.holes.get(&expression.span) {
            let names = self.hole_arguments.clone();
            let span = expression.span;
            let meaning =
                |name: &String| Ok((self.apply(Application::of(name, expression, &[]))?, span));
            let args: Vec<Spanned> = names.iter().map(meaning).collect::<Read<_>>()?;
            return self.scope.apply("this nonterminal", Binding::Value(hole), span, &args);
        }
        if let Some(element) = self.named_element(expression) {
            return Ok(element);
        }
        match &expression.kind {
            Kind::Word(word) => self.word(word, expression),
            Kind::Quoted(name) => self.apply(Application::of(name, expression, &[])),
            Kind::Text(text) => Ok(literals::string(&self.scope.pool, text)),
            Kind::Keyword(_) => {
                Err(expression
                    .expected("a term", "an attribute belongs inside (! term :name value)"))
            }
            Kind::List(items) => recurse(|| self.compound(expression, items)),
        }
    }

    /// Reads a numeral, a bit-vector or a name.
    fn word(&mut self, word: &str, expression: &SExpr) -> Read<Term> {
        // Only between bars can a name start with a digit. One such as `-1` may be declared.
        let may_be_name = expression.symbol().is_ok();
        if digits_of(word).is_some() && !(may_be_name && self.scope.lookup(word).is_some()) {
            let numeral = self.scope.numeral(word, expression.span)?;
            let real = || self.scope.pool.coerce(numeral, Sort::REAL);
            return Ok(if self.numerals_are_real { real() } else { numeral });
        }
        if !may_be_name {
            let hint = "a name that starts with a digit goes between bars";
            return Err(expression.expected("a numeral", hint));
        }
        let bits = literals::bit_vector(&self.scope.pool, word);
        bits.map_or_else(|| self.apply(Application::of(word, expression, &[])), Ok)
    }

    /// Reads a term in parentheses. `items` are those of `whole`.
    fn compound(&mut self, whole: &SExpr, items: &[SExpr]) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let Some((head, rest)) = items.split_first() else {
            return Err(whole.expected("a term", "empty parentheses are not a term"));
        };
        let is_fortress = self.superset == Superset::Fortress;
        match (head.word(), rest) {
            (Some("let"), [bindings, body]) => {
                let bindings = self.let_bindings(bindings)?;
                Ok(self.term_under(&bindings, body)?.0)
            }
            (Some(word @ ("forall" | "exists")), [variables, body]) => {
                let variables = self.variables(variables)?;
                let body = self.term_under(&variables, body)?;
                let op = if word == "forall" { Op::Forall } else { Op::Exists };
                let body = self.scope.expect(body, Sort::BOOL)?;
                Ok(pool.quantify_all(op, &terms_of(&variables), body))
            }
            (Some(word @ ("let" | "forall" | "exists")), _) => Err(whole.expected(
                "a list of bindings and one body",
                &format!("write ({word} ((x ...)) body)"),
            )),
            (Some("lambda"), [variables, body]) if self.scope.lookup("lambda").is_none() => {
                let variables = self.variables(variables)?;
                let (body, _) = self.term_under(&variables, body)?;
                Ok(pool.comprehension(&terms_of(&variables), body))
            }
            (Some("closure" | "reflexive-closure"), [relation, args @ ..]) if is_fortress => {
                self.closure(head, relation, args)
            }
            (Some("cardinality"), [predicate])
                if is_fortress && self.scope.lookup("cardinality").is_none() =>
            {
                self.cardinality(predicate)
            }
            (Some("!"), [term, attributes @ ..]) => self.annotated(term, attributes),
            (Some("match"), [subject, cases]) if self.scope.lookup("match").is_none() => {
                self.matching(subject, cases)
            }
            (Some("match"), [_, _, _, ..]) if self.scope.lookup("match").is_none() => {
                Err(Diagnostic::unsupported(head.span, "cases outside one list"))
            }
            (Some("root-obj"), [polynomial, index]) => self.root(whole, polynomial, index),
            (Some("_" | "as"), _) => self.qualified(whole, &[]),
            _ => self.application(head, rest),
        }
    }

    /// Reads `(head argument ...)`, where `head` is a name, a qualified name or an array.
    fn application(&mut self, head: &SExpr, args: &[SExpr]) -> Read<Term> {
        let args: Vec<Spanned> = args.iter().map(|arg| self.spanned(arg)).try_collect()?;
        let Kind::List(_) = head.kind else {
            return self.apply(Application::of(head.symbol()?, head, &args));
        };
        let is_qualified = matches!(head.form(), Some(("_" | "as", _)));
        if !is_qualified
            && !args.is_empty()
            && let Ok(array) = self.term(head)
            && self.is_array(array)
        {
            return self.select(array, Application::of("select", head, &args));
        }
        self.qualified(head, &args)
    }

    /// Reads an algebraic number as Z3 writes it: `(root-obj (- (^ x 2) 2) 1)` is the least root.
    fn root(&mut self, whole: &SExpr, polynomial: &SExpr, index: &SExpr) -> Read<Term> {
        let variable = self.scope.pool.variable("x", Sort::REAL);
        let polynomial = self.term_under(&[("x", variable)], polynomial)?;
        let index = index.word().and_then(|word| word.parse().ok());
        let index =
            index.ok_or_else(|| whole.expected("the number of a root", "roots count from 1"))?;
        let polynomial = self.scope.expect(polynomial, Sort::REAL)?;
        Ok(self.scope.pool.bind(Op::Root(index), &[variable], polynomial))
    }

    fn let_bindings<'t>(&mut self, list: &SExpr<'t>) -> Read<Bindings<'t>> {
        let read = |pair: &SExpr<'t>| match pair.list() {
            Ok([name, value]) => Ok((name.symbol()?, self.term(value)?)),
            Ok([name, sort, value]) if self.superset == Superset::Sygus => {
                let (sort, value) = (self.sort(sort)?, self.spanned(value)?);
                Ok((name.symbol()?, self.scope.expect(value, sort)?))
            }
            _ => Err(pair.expected(
                "a name and a term",
                "write each binding as (x 1), inside one outer list",
            )),
        };
        list.list()?.iter().map(read).collect()
    }

    /// Reads a `match` as a chain of `ite`s. The last case needs no test.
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
            let (test, bindings) = self.match_pattern(pattern, subject.0)?;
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
            let args = [(test, cases.span), body, (rest, last.1)];
            self.scope.make("match", Op::Ite, cases.span, &args)
        })
    }

    /// The condition under which `subject` matches `pattern`, and what its names then stand for.
    fn match_pattern<'t>(&self, pattern: &SExpr<'t>, subject: Term) -> Read<(Term, Bindings<'t>)> {
        let pool = &self.scope.pool;
        let (head, names) =
            pattern.list().ok().and_then(<[_]>::split_first).unwrap_or((pattern, &[]));
        let constructor = match self.scope.tester(head.symbol()?, head.span, subject) {
            Ok(Op::Is(found)) if pool.constructor(found).sort == pool.sort(subject) => Some(found),
            _ => None,
        };
        match constructor {
            Some(constructor) if pool.constructor(constructor).fields.len() == names.len() => {
                let field = |(position, name): (u32, &SExpr<'t>)| {
                    Ok((name.symbol()?, pool.make(Op::Field(constructor, position), &[subject])))
                };
                let fields = (0..).zip(names).map(field).collect::<Read<_>>()?;
                Ok((pool.make(Op::Is(constructor), &[subject]), fields))
            }
            None if names.is_empty() => Ok((Term::TRUE, vec![(head.symbol()?, subject)])),
            _ => Err(pattern
                .expected("a constructor with one name per field", "compare with the datatype")),
        }
    }
}
