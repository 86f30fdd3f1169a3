//! Builds the tree of a `.lore` term by precedence climbing.
//!
//! The grammar gives a flat list of operands and operators. For `a or not b and c`, [`climb`] takes
//! `a` and `or`, and then calls itself for everything that binds more tightly than `or`. That gives
//! `a or ((not b) and c)`.

use super::parse::{Pair, Rule, name};
use super::sorts::written;
use crate::logic::{Op, recurse};
use crate::text::read::diagnostic::Read;
use crate::text::read::infix::{self, Comparator, Expr, ExprKind, Variable};
use crate::text::read::scope::{Scope, Spanned};
use crate::text::read::syntax::{self, Tokens, parts, span};
use crate::text::write::precedence::Power;

/// The variables of a list of bindings. In `i, j: Int`, the sort belongs to both.
pub fn variables(bindings: Pair<'_>) -> Vec<Variable<'_>> {
    let (mut sort, mut variables) = (None, vec![]);
    for parts in parts(&bindings).iter().rev().map(parts) {
        sort = parts.get(1).cloned().map(written).or(sort);
        variables.push(Variable {
            name: name(&parts[0]),
            span: span(&parts[0]),
            sort: sort.clone(),
        });
    }
    variables.reverse();
    variables
}

/// Reads and sort-checks a term.
pub fn term(scope: &mut Scope, term: Pair) -> Read<Spanned> {
    Ok(infix::under(scope, &[], &expression(term))?.1)
}

pub fn expression(term: Pair<'_>) -> Expr<'_> {
    recurse(|| climb(&mut syntax::tokens(&term), Power::Body))
}

/// Reads an operand, and then all operators that bind more tightly than `floor`, with their
/// operands.
fn climb<'t>(tokens: &mut Tokens<'t, Rule>, floor: Power) -> Expr<'t> {
    let mut left = recurse(|| operand(tokens));
    while let Some(token) = tokens.next_if(|token| power(token.as_rule()) > floor) {
        let (rule, text, start) = (token.as_rule(), token.as_str(), left.span);
        let mut end = span(&token);
        let mut args = vec![left];
        let kind = match rule {
            Rule::index | Rule::element => {
                args.extend(parts(&token).into_iter().map(expression));
                ExprKind::Operator(if args.len() == 2 { Op::Select } else { Op::Store }, "[]")
            }
            Rule::test => ExprKind::Test(name(&parts(&token)[0])),
            Rule::raise => {
                let exponents = &mut syntax::tokens(&token);
                while exponents.peek().is_some() {
                    args.push(operand(exponents));
                }
                ExprKind::Power
            }
            Rule::implies => {
                args.push(recurse(|| climb(tokens, Power::Iff)));
                ExprKind::Operator(Op::Implies, text)
            }
            _ if power(rule) == Power::Comparison => {
                let mut comparators = vec![(comparator(rule), text)];
                args.push(climb(tokens, Power::Comparison));
                while let Some(sign) =
                    tokens.next_if(|next| power(next.as_rule()) == Power::Comparison)
                {
                    comparators.push((comparator(sign.as_rule()), sign.as_str()));
                    args.push(climb(tokens, Power::Comparison));
                }
                ExprKind::Chain(comparators)
            }
            _ => {
                let is_variadic = matches!(rule, Rule::and | Rule::or | Rule::plus | Rule::times);
                args.push(climb(tokens, power(rule)));
                while tokens.next_if(|next| is_variadic && next.as_rule() == rule).is_some() {
                    args.push(climb(tokens, power(rule)));
                }
                ExprKind::Operator(operator(rule), text)
            }
        };
        end.end = end.end.max(args[args.len() - 1].span.end);
        left = Expr { kind, span: start.to(end), args };
    }
    left
}

/// Reads a leaf, a call or a term in parentheses, or else a prefix with all that it applies to.
fn operand<'t>(tokens: &mut Tokens<'t, Rule>) -> Expr<'t> {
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
        Rule::number => return leaf(ExprKind::Number(text)),
        Rule::truth => return leaf(ExprKind::Operator(Op::Bool(text == "true"), text)),
        Rule::name => return leaf(ExprKind::Name(name(&token))),
        _ => {}
    }
    let parts = parts(&token);
    let terms =
        parts.iter().filter(|part| part.as_rule() == Rule::term).cloned().map(expression).collect();
    match rule {
        Rule::call => Expr { kind: ExprKind::Name(name(&parts[0])), span, args: terms },
        Rule::not => prefix(ExprKind::Operator(Op::Not, text), terms, Power::Not),
        Rule::negate => prefix(ExprKind::Operator(Op::Neg, text), terms, Power::Sign),
        Rule::conditional => prefix(ExprKind::Operator(Op::Ite, "if"), terms, Power::Body),
        Rule::local => prefix(ExprKind::Let(name(&parts[0])), terms, Power::Body),
        _ => {
            let op = if parts[0].as_rule() == Rule::forall { Op::Forall } else { Op::Exists };
            prefix(ExprKind::Quantifier(op, variables(parts[1].clone())), terms, Power::Body)
        }
    }
}

/// How tightly an infix or postfix operator binds.
fn power(rule: Rule) -> Power {
    match rule {
        Rule::iff => Power::Iff,
        Rule::implies => Power::Implies,
        Rule::or => Power::Or,
        Rule::and => Power::And,
        Rule::plus | Rule::minus => Power::Sum,
        Rule::times | Rule::over | Rule::div | Rule::r#mod => Power::Product,
        Rule::index | Rule::element | Rule::test | Rule::raise => Power::Atom,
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

fn comparator(rule: Rule) -> Comparator {
    match rule {
        Rule::le => Comparator::Le,
        Rule::lt => Comparator::Lt,
        Rule::ge => Comparator::Ge,
        Rule::gt => Comparator::Gt,
        Rule::eq => Comparator::Eq,
        _ => Comparator::Ne,
    }
}
