//! Builds the formulas and terms of a `.loc` file, once every name has a sort.

use itertools::Itertools;

use super::interval::Interval;
use super::parse::{Pair, Rule, Writes, unwrapped};
use crate::logic::{Map, Op, Sort, Term, recurse};
use crate::text::read::diagnostic::{Diagnostic, Read, Span};
use crate::text::read::scope::{Scope, Spanned, terms_of};
use crate::text::read::syntax::{parts, span};

/// Turns parsed terms into sort-checked ones, once the sorts of variables are inferred.
pub struct ClauseReader {
    pub scope: Scope,
    /// The sort of each variable, by the place that binds it.
    pub variables: Map<Span, Sort>,
    pub interval: Interval,
}

/// The truth value that `name` stands for unless it is declared.
pub fn truth(name: &str) -> Option<Term> {
    name.to_ascii_lowercase().parse::<bool>().ok().map(Term::from)
}

impl ClauseReader {
    pub fn formula(&mut self, pair: Pair) -> Read<Term> {
        self.term_of_sort(pair, Sort::BOOL)
    }

    fn formulas(&mut self, pairs: &[Pair]) -> Read<Vec<Term>> {
        pairs.iter().map(|pair| self.formula(pair.clone())).collect()
    }

    fn term_of_sort(&mut self, pair: Pair, sort: Sort) -> Read<Term> {
        let term = self.term(pair)?;
        self.scope.expect(term, sort)
    }

    fn term(&mut self, pair: Pair) -> Read<Spanned> {
        let pair = unwrapped(pair);
        let place = span(&pair);
        let term = recurse(|| match pair.as_rule() {
            Rule::clause | Rule::formula => self.quantified(place, &parts(&pair)),
            Rule::connective => self.connective(place, &parts(&pair)),
            Rule::atom | Rule::sum | Rule::product => self.chain(&parts(&pair)),
            Rule::factor => self.negated(place, &parts(&pair)),
            Rule::application => self.application(place, &parts(&pair)),
            Rule::read => self.read(Writes::of(pair)?),
            Rule::numeral => self.scope.numeral(&pair.as_str()[1..], place),
            _ => Err(ambiguous_list(place)),
        })?;
        Ok((term, place))
    }

    fn quantified(&mut self, place: Span, items: &[Pair]) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let length = items.iter().take_while(|part| part.as_rule() == Rule::quantifier).count();
        let mut prefix = vec![];
        for quantifier in &items[..length] {
            let words = parts(quantifier);
            let op = if words[0].as_str() == "FORALL" { Op::Forall } else { Op::Exists };
            let variable = |name: &Pair| pool.variable(name.as_str(), self.variables[&span(name)]);
            let bindings =
                words[1..].iter().map(|name| (name.as_str(), variable(name))).collect_vec();
            self.scope.bind(&bindings);
            prefix.push((op, bindings));
        }
        let mut formula = self.clause(place, &items[length..])?;
        for (op, bindings) in prefix.into_iter().rev() {
            self.scope.unbind(&bindings);
            let variables = terms_of(&bindings);
            let inside = self.interval.holds(&pool, &variables);
            if inside != Term::TRUE {
                formula = pool.guard(op, inside, formula);
            }
            formula = pool.quantify_all(op, &variables, formula);
        }
        Ok(formula)
    }

    /// Reads `A, B --> C, D`, `A <--> B` or `A`. A comma is `and` on the left, and `or` on the
    /// right.
    fn clause(&mut self, place: Span, items: &[Pair]) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let Some(arrow) = items.iter().position(|part| part.as_rule() == Rule::arrow) else {
            return self.formula(items[0].clone());
        };
        let [left, right] = [&items[..arrow], &items[arrow + 1..]]
            .map(|side| side.iter().flat_map(parts).collect_vec());
        let (left, right) = (self.formulas(&left)?, self.formulas(&right)?);
        match (items[arrow].as_str(), &left[..], &right[..]) {
            ("-->", ..) => Ok(pool.implies(pool.and(left), pool.or(right))),
            (_, &[left], &[right]) => Ok(pool.eq(left, right)),
            _ => Err(Diagnostic::new(place, "`<-->` needs one formula on each side")
                .hint("join several with AND(..) or OR(..)")),
        }
    }

    fn connective(&mut self, place: Span, items: &[Pair]) -> Read<Term> {
        let (operands, pool) = (self.formulas(&items[1..])?, &self.scope.pool);
        match (items[0].as_str(), &operands[..]) {
            ("AND", _) => Ok(pool.and(operands)),
            ("OR", _) => Ok(pool.or(operands)),
            (_, &[operand]) => Ok(pool.not(operand)),
            _ => Err(ambiguous_list(place)),
        }
    }

    /// Reads operands with operators between them, which associate to the left.
    fn chain(&mut self, items: &[Pair]) -> Read<Term> {
        let mut left = self.term(items[0].clone())?;
        for (operator, operand) in items[1..].iter().tuples() {
            let right = self.term(operand.clone())?;
            let place = left.1.to(right.1);
            left = (self.binary(operator.as_str(), place, left, right)?, place);
        }
        Ok(left.0)
    }

    fn binary(&self, operator: &str, place: Span, left: Spanned, right: Spanned) -> Read<Term> {
        let pool = &self.scope.pool;
        let (op, args) = match operator {
            "+" => (Op::Add, [left, right]),
            "-" => (Op::Sub, [left, right]),
            "*" => (Op::Mul, [left, right]),
            "/" => (Op::Div, [left, right]),
            "<=" => (Op::Le, [left, right]),
            ">=" => (Op::Le, [right, left]),
            "<" => (Op::Lt, [left, right]),
            ">" => (Op::Lt, [right, left]),
            _ => (Op::Eq, [left, right]),
        };
        if op == Op::Div && args.iter().all(|arg| pool.sort(arg.0) == Sort::INT) {
            return Err(Diagnostic::new(place, "a division of integers may or may not round")
                .hint("for exact division make an operand real, as in _1.0 / _2"));
        }
        let term = self.scope.make(operator, op, place, &args)?;
        Ok(if operator == "!=" { pool.not(term) } else { term })
    }

    /// Reads an operand after at least one minus sign.
    fn negated(&mut self, place: Span, items: &[Pair]) -> Read<Term> {
        let signs = items.len() - 1;
        let operand = self.term(items[signs].clone())?;
        let negation = self.scope.make("-", Op::Neg, place, &[operand])?;
        Ok(if signs % 2 == 1 { negation } else { operand.0 })
    }

    fn application(&mut self, place: Span, items: &[Pair]) -> Read<Term> {
        let args: Vec<_> = items[1..].iter().map(|arg| self.term(arg.clone())).try_collect()?;
        self.apply(&items[0], place, &args)
    }

    fn apply(&self, name: &Pair, place: Span, args: &[Spanned]) -> Read<Term> {
        let text = name.as_str();
        match self.scope.lookup(text) {
            Some(binding) => self.scope.apply(text, binding, place, args),
            None => truth(text).ok_or_else(|| self.scope.unknown_name(text, span(name))),
        }
    }

    /// Reads `write(f, i, v)(j)` as `if j = i then v else f(j)`.
    fn read(&mut self, Writes { function, updates, argument }: Writes) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let argument = self.term(argument)?;
        let old = self.apply(&function, span(&function), &[argument])?;
        let mut cases = vec![];
        for (index, value) in updates {
            let index = self.term(index)?;
            // The index must be one that the function takes.
            self.apply(&function, span(&function), &[index])?;
            let is_hit = self.scope.make("write", Op::Eq, index.1, &[argument, index])?;
            cases.push((is_hit, self.term_of_sort(value, pool.sort(old))?));
        }
        Ok(pool.cases(&cases, old))
    }
}

fn ambiguous_list(place: Span) -> Diagnostic {
    Diagnostic::new(place, "expected one formula, found a list")
        .hint("join the parts with AND(..) or OR(..)")
}
