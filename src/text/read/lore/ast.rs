//! Terms as written, with their places and before any sort is known.

use std::iter::Peekable;

use super::parse::{Pair, Rule, name, parts, span};
use crate::logic::{Op, recurse};
use crate::text::precedence::Power;
use crate::text::read::diagnostic::Span;
use crate::text::read::scope::Scope;

/// A term as it is written, after precedence and before names and sorts are resolved.
pub struct Expr<'t> {
    pub kind: Kind<'t>,
    pub span: Span,
    pub args: Vec<Expr<'t>>,
}

/// What stands at the root of an [`Expr`].
pub enum Kind<'t> {
    Number(&'t str),
    /// A name, with or without arguments.
    Name(&'t str),
    /// A built-in operator, and how it was spelled.
    Operator(Op, &'t str),
    /// `a < b <= c`: one comparison between each two arguments.
    Chain(Vec<(Rule, &'t str)>),
    Test(&'t str),
    Quantifier(Op, Vec<Variable<'t>>),
    /// The arguments are the value and the body.
    Let(&'t str),
}

/// A bound variable as it is written, perhaps without a sort.
pub struct Variable<'t> {
    pub name: &'t str,
    pub span: Span,
    pub sort: Option<Pair<'t>>,
}

impl<'t> Expr<'t> {
    /// For `closure(r, ...)` and `reflexive_closure(r, ...)`: the relation, and which of the two.
    pub fn as_closure(&self, scope: &Scope) -> Option<(&'t str, bool)> {
        let Kind::Name(name @ ("closure" | "reflexive_closure")) = self.kind else { return None };
        match self.args.first()? {
            &Expr { kind: Kind::Name(relation), ref args, .. }
                if args.is_empty() && scope.lookup(name).is_none() =>
            {
                Some((relation, name != "closure"))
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

type Tokens<'t> = Peekable<std::vec::IntoIter<Pair<'t>>>;

pub fn variables(bindings: Pair<'_>) -> Vec<Variable<'_>> {
    let mut sort = None;
    let mut variables: Vec<Variable> = parts(bindings)
        .into_iter()
        .rev()
        .map(|binding| {
            let parts = parts(binding);
            sort = parts.get(1).cloned().or(sort.take());
            Variable { name: name(&parts[0]), span: span(&parts[0]), sort: sort.clone() }
        })
        .collect();
    variables.reverse();
    variables
}

pub fn expression(term: Pair<'_>) -> Expr<'_> {
    climb(&mut parts(term).into_iter().peekable(), Power::Body)
}

/// Precedence climbing over the operators that bind more tightly than `floor`.
fn climb<'t>(tokens: &mut Tokens<'t>, floor: Power) -> Expr<'t> {
    let mut left = recurse(|| operand(tokens));
    while let Some(token) = tokens.next_if(|token| power(token.as_rule()) > floor) {
        let (rule, text, start) = (token.as_rule(), token.as_str(), left.span);
        let mut end = span(&token);
        let mut args = vec![left];
        let kind = match rule {
            Rule::index => {
                args.extend(parts(token).into_iter().map(expression));
                Kind::Operator(if args.len() == 2 { Op::Select } else { Op::Store }, "[]")
            }
            Rule::test => Kind::Test(name(&parts(token)[0])),
            Rule::implies => {
                args.push(recurse(|| climb(tokens, Power::Iff)));
                Kind::Operator(Op::Implies, text)
            }
            _ if power(rule) == Power::Comparison => {
                let mut links = vec![(rule, text)];
                args.push(climb(tokens, Power::Comparison));
                while let Some(link) =
                    tokens.next_if(|next| power(next.as_rule()) == Power::Comparison)
                {
                    links.push((link.as_rule(), link.as_str()));
                    args.push(climb(tokens, Power::Comparison));
                }
                Kind::Chain(links)
            }
            _ => {
                let is_variadic = matches!(rule, Rule::and | Rule::or | Rule::plus | Rule::times);
                args.push(climb(tokens, power(rule)));
                while tokens.next_if(|next| is_variadic && next.as_rule() == rule).is_some() {
                    args.push(climb(tokens, power(rule)));
                }
                Kind::Operator(operator(rule), text)
            }
        };
        end.end = end.end.max(args[args.len() - 1].span.end);
        left = Expr { kind, span: start.to(end), args };
    }
    left
}

fn operand<'t>(tokens: &mut Tokens<'t>) -> Expr<'t> {
    let token = tokens.next().expect("the grammar ends a term with an operand");
    let (rule, text, span) = (token.as_rule(), token.as_str(), span(&token));
    let leaf = |kind| Expr { kind, span, args: vec![] };
    let mut prefix = |kind, mut args: Vec<Expr<'t>>, floor| {
        let body = climb(tokens, floor);
        let span = span.to(body.span);
        args.push(body);
        Expr { kind, span, args }
    };
    match rule {
        Rule::term => return expression(token),
        Rule::number => return leaf(Kind::Number(text)),
        Rule::truth => return leaf(Kind::Operator(Op::Bool(text == "true"), text)),
        Rule::name => return leaf(Kind::Name(name(&token))),
        _ => {}
    }
    let parts = parts(token);
    let terms =
        parts.iter().filter(|part| part.as_rule() == Rule::term).cloned().map(expression).collect();
    match rule {
        Rule::call => Expr { kind: Kind::Name(name(&parts[0])), span, args: terms },
        Rule::not => prefix(Kind::Operator(Op::Not, text), terms, Power::Not),
        Rule::negate => prefix(Kind::Operator(Op::Neg, text), terms, Power::Sign),
        Rule::conditional => prefix(Kind::Operator(Op::Ite, "if"), terms, Power::Body),
        Rule::local => prefix(Kind::Let(name(&parts[0])), terms, Power::Body),
        _ => {
            let op = if parts[0].as_rule() == Rule::forall { Op::Forall } else { Op::Exists };
            prefix(Kind::Quantifier(op, variables(parts[1].clone())), terms, Power::Body)
        }
    }
}

fn power(rule: Rule) -> Power {
    match rule {
        Rule::iff => Power::Iff,
        Rule::implies => Power::Implies,
        Rule::or => Power::Or,
        Rule::and => Power::And,
        Rule::plus | Rule::minus => Power::Sum,
        Rule::times | Rule::over | Rule::div | Rule::r#mod => Power::Product,
        Rule::index | Rule::test => Power::Atom,
        _ => Power::Comparison,
    }
}

fn operator(rule: Rule) -> Op {
    match rule {
        Rule::or => Op::Or,
        Rule::and => Op::And,
        Rule::plus => Op::Add,
        Rule::minus => Op::Sub,
        Rule::times => Op::Mul,
        Rule::over => Op::Div,
        Rule::div => Op::IntDiv,
        Rule::r#mod => Op::Mod,
        _ => Op::Eq,
    }
}
