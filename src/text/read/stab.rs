//! The reader of propositional schemata, which are families of formulas with one parameter.
//!
//! A proposition becomes a predicate on the integers, and an iteration a bounded quantifier. So
//! `/\i=1..n (P_i -> P_i+1)` says that `P(i) -> P(i + 1)` for all `i` from 1 to `n`. The one name in
//! an index that nothing binds, here `n`, is the parameter.

use itertools::Itertools;

use super::diagnostic::{Diagnostic, Read, Span};
use super::limits::{self, Nesting};
use super::scope::{Binding, Scope, terms_of};
use super::source::Source;
use super::syntax::{self, Syntax, SyntaxError, Tokens, span};
use crate::logic::{
    Iteration, Map, Op, Origin, Polynomial, Problem, Role, Sort, Symbol, Term, integer, recurse,
};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/stab.pest"]
pub struct Grammar;

type Pair<'t> = pest::iterators::Pair<'t, Rule>;

const LARGEST_NUMBER: usize = 1_000_000_000;
/// The binary connectives, from the one that binds most loosely to the one that binds most tightly.
const CONNECTIVES: [Rule; 5] = [Rule::iff, Rule::implies, Rule::xor, Rule::or, Rule::and];

impl Syntax for Rule {
    type Parser = Grammar;
    const NESTING: Nesting =
        Nesting { openers: &["("], closers: &[")"], comment: "//", quotes: "" };
    const PUNCTUATION: &[Rule] = {
        use Rule::*;
        &[close, EOI]
    };

    fn describe(self) -> Option<&'static str> {
        Some(match self {
            Rule::in_word => "`in`",
            Rule::defines => "`:=`",
            Rule::close => "`)`",
            Rule::product | Rule::number | Rule::sign | Rule::index | Rule::sum => "an index",
            Rule::relation => "a comparison",
            Rule::EOI | Rule::xor | Rule::implies | Rule::iff | Rule::and | Rule::or => {
                "a connective"
            }
            _ => "a schema",
        })
    }

    fn hint(_: &SyntaxError) -> &'static str {
        "an iteration is written /\\i=1..n (P_i -> P_i+1), with no blanks inside an index"
    }
}

pub fn read(source: &Source) -> Read<Problem> {
    let mut problem = Problem::default();
    let scope = Scope::new(problem.pool.clone());
    let mut reader = SchemaReader { scope, propositions: Map::default(), parameter: None };
    let mut conjuncts = vec![];
    for part in syntax::parse(Rule::file, &source.text)? {
        match part.as_rule() {
            Rule::definition => reader.definition(part)?,

            _ => conjuncts.push(reader.primary(part)?),
        }
    }
    let pool = problem.pool.clone();
    let parameter =
        reader.parameter.unwrap_or_else(|| pool.declare("n", vec![], Sort::INT, Origin::User));
    problem.symbols = [parameter].into_iter().chain(reader.propositions.into_values()).collect();
    problem.schema_parameter = Some(parameter);
    let is_natural = pool.le(pool.int(0), pool.apply(parameter, &[]));
    problem.assert(is_natural, "the parameter is a natural number", Role::Assumption);
    problem.assert(pool.and(conjuncts), "the schema", Role::Goal);
    Ok(problem)
}

/// The definitions of a schema, and the symbols that its text has introduced by using them.
struct SchemaReader {
    scope: Scope,
    propositions: Map<String, Symbol>,
    parameter: Option<Symbol>,
}

impl SchemaReader {
    fn definition(&mut self, definition: Pair) -> Read<()> {
        let pool = self.scope.pool.clone();
        let (names, rest): (Vec<Pair>, Vec<Pair>) =
            definition.into_inner().partition(|part| part.as_rule() == Rule::name);
        let bind = |name| (name, pool.variable(name, Sort::INT));
        let bindings = names[1..].iter().map(Pair::as_str).map(bind).collect_vec();
        self.scope.bind(&bindings);
        let body = self.primary(rest[2].clone());
        self.scope.unbind(&bindings);
        let function = pool.lambda(&terms_of(&bindings), body?);
        self.scope.define(names[0].as_str(), span(&names[0]), Binding::Value(function))
    }

    /// Reads operands that are joined by `CONNECTIVES[level]`, or by connectives that bind more
    /// tightly.
    fn chain(&mut self, tokens: &mut Tokens<Rule>, level: usize) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let Some(&connective) = CONNECTIVES.get(level) else {
            return recurse(|| self.operand(tokens));
        };
        let mut parts = vec![self.chain(tokens, level + 1)?];
        while tokens.next_if(|token| token.as_rule() == connective).is_some() {
            parts.push(self.chain(tokens, level + 1)?);
        }
        let join = |right: Term, left: Term| match connective {
            Rule::implies => pool.implies(left, right),
            _ => pool.signed(pool.eq(left, right), connective == Rule::iff),
        };
        Ok(match connective {
            Rule::and => pool.and(parts),
            Rule::or => pool.or(parts),
            _ => parts.into_iter().rev().reduce(join).unwrap_or(Term::TRUE),
        })
    }

    fn operand(&mut self, tokens: &mut Tokens<Rule>) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let token = tokens.next().expect("the grammar ends a schema with an operand");
        match token.as_rule() {
            Rule::not => Ok(pool.not(self.chain(tokens, CONNECTIVES.len())?)),
            Rule::iteration => {
                let parts = token.into_inner().collect_vec();
                let (low, high) = (self.linear(parts[2].clone())?, self.linear(parts[3].clone())?);
                let binding = [(parts[1].as_str(), pool.variable(parts[1].as_str(), Sort::INT))];
                self.scope.bind(&binding);
                let body = self.chain(tokens, CONNECTIVES.len());
                self.scope.unbind(&binding);
                let (is_conjunction, counter) = (parts[0].as_rule() == Rule::and, binding[0].1);
                Ok(Iteration { is_conjunction, counter, low, high, body: body? }.to_term(&pool))
            }
            _ => self.primary(token),
        }
    }

    fn primary(&mut self, token: Pair) -> Read<Term> {
        let (pool, place) = (self.scope.pool.clone(), span(&token));
        match token.as_rule() {
            Rule::schema => return self.chain(&mut syntax::tokens(&token), 0),
            Rule::truth => return Ok(Term::from(token.as_str() == "true")),
            _ => {}
        }
        let (rule, parts) = (token.as_rule(), token.into_inner().collect_vec());
        let operands =
            parts.iter().filter(|part| matches!(part.as_rule(), Rule::index | Rule::sum));
        let index = |part: &Pair| Read::Ok((self.linear(part.clone())?, span(part)));
        let args: Vec<(Term, Span)> = operands.map(index).try_collect()?;
        let name = parts[0].as_str();
        match rule {
            Rule::proposition => {
                let declare = || pool.declare(name, vec![Sort::INT], Sort::BOOL, Origin::User);
                let symbol = *self.propositions.entry(name.to_owned()).or_insert_with(declare);
                Ok(pool.apply(symbol, &[args[0].0]))
            }
            Rule::call => match self.scope.globals.get(name) {
                Some(&definition) => self.scope.apply(name, definition, place, &args),
                None => Err(Diagnostic::new(place, format!("`{name}` is not defined"))
                    .hint(format!("a proposition needs an index, as in {name}_0"))),
            },
            _ => Ok(match (parts[1].as_str(), args[0].0, args[1].0) {
                ("<=", low, high) | (">=", high, low) => pool.le(low, high),
                ("<", low, high) | (">", high, low) => pool.lt(low, high),
                (relation, left, right) => pool.signed(pool.eq(left, right), relation == "="),
            }),
        }
    }

    /// Reads an index such as `2i+n-1`.
    fn linear(&mut self, index: Pair) -> Read<Term> {
        let pool = self.scope.pool.clone();
        let (mut sum, mut sign) = (Polynomial::default(), 1);
        for part in index.into_inner() {
            if part.as_rule() == Rule::sign {
                sign = if part.as_str() == "+" { 1 } else { -1 };
                continue;
            }
            let mut product = Polynomial::constant(integer(sign));
            for factor in part.into_inner() {
                product = product.times(&self.factor(&factor)?);
            }
            sum = sum.plus(&product);
        }
        Ok(sum.to_term(&pool, Sort::INT))
    }

    /// Reads a number or a name in an index. A name that is not bound is the parameter.
    fn factor(&mut self, factor: &Pair) -> Read<Polynomial> {
        let (pool, text, place) = (&self.scope.pool, factor.as_str(), span(factor));
        if factor.as_rule() == Rule::number {
            let number = limits::count(text, place, LARGEST_NUMBER)?;
            return Ok(Polynomial::constant(integer(number)));
        }
        if let Some(Binding::Value(counter)) = self.scope.lookup(text)
            && matches!(pool.op(counter), Op::Variable(..))
        {
            return Ok(Polynomial::atom(counter));
        }
        let declare = || pool.declare(text, vec![], Sort::INT, Origin::User);
        let parameter = *self.parameter.get_or_insert_with(declare);
        let known = &pool.symbol(parameter).name;
        if known == text {
            return Ok(Polynomial::atom(pool.apply(parameter, &[])));
        }
        Err(Diagnostic::new(
            place,
            format!("`{text}` would be a second parameter beside `{known}`"),
        )
        .hint("an iteration covers only the next operand; put its body in parentheses"))
    }
}
