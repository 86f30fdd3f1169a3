//! Builds the tree of a `.pyv` formula, and resolves each name to the state that it speaks of.
//!
//! In a transition, `new(r(X)) <-> r(X)` becomes `forall X. r'(X) <-> r(X)`. The old dialect writes
//! the same as `r(X) <-> old(r(X))`. Names are resolved before any `let` is expanded, so that a
//! variable keeps its value under `new`.

use super::dialect::PyvDialect;
use super::parse::{Pair, Rule, all, the};
use crate::logic::{Map, Op, Sort, Term, recurse};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::infix::{
    self, Comparator, Expr, ExprKind, SortPiece, Variable, WrittenSort,
};
use crate::text::read::scope::{Binding, Scope};
use crate::text::read::syntax::{self, Tokens, span};
use crate::text::write::precedence::Power;

/// For each name whose meaning depends on the state, the name that it has in the next one.
pub type Primes = Map<String, String>;

/// How many states a formula can speak of.
#[derive(Clone, Copy)]
pub enum States {
    One,
    Two(PyvDialect),
}

pub fn built_in_sorts() -> Map<String, Sort> {
    [("bool".into(), Sort::BOOL), ("int".into(), Sort::INT)].into_iter().collect()
}

/// Reads a formula under `parameters`, and returns their variables with it. An undeclared name in
/// capitals is universally quantified.
pub fn formula(
    scope: &mut Scope,
    primes: &Primes,
    states: States,
    parameters: Option<Pair>,
    term: Pair,
) -> Read<(Vec<Term>, Term)> {
    let parameters = parameters.as_ref().map_or(vec![], variables);
    let bound = parameters.iter().map(|parameter| parameter.name).collect();
    let implicit = Map::default();
    let mut builder = TreeBuilder { scope, primes, states, is_shifted: false, bound, implicit };
    let body = builder.expression(term)?;
    let kind = ExprKind::Quantifier(Op::Forall, builder.implicit.into_values().collect());
    let closed = Expr { kind, span: body.span, args: vec![body] };
    let (variables, body) = infix::under(scope, &parameters, &closed)?;
    Ok((variables, scope.expect(body, Sort::BOOL)?))
}

/// Reads a term of `sort` about one state.
pub fn value(scope: &mut Scope, primes: &Primes, term: Pair, sort: Sort) -> Read<Term> {
    let (states, bound, implicit) = (States::One, vec![], Map::default());
    let tree = TreeBuilder { scope, primes, states, is_shifted: false, bound, implicit }
        .expression(term)?;
    let (_, value) = infix::under(scope, &[], &tree)?;
    scope.expect(value, sort)
}

fn variables<'t>(binder: &Pair<'t>) -> Vec<Variable<'t>> {
    let variable = |binding: Pair<'t>| {
        let (name, sort) = (the(&binding, Rule::name), all(&binding, Rule::name).nth(1));
        let sort = sort.map(|sort| WrittenSort(vec![SortPiece::Name(sort.as_str(), span(&sort))]));
        Variable { name: name.as_str(), span: span(&name), sort }
    };
    all(binder, Rule::binding).map(variable).collect()
}

/// The state of the walk over one formula.
struct TreeBuilder<'s, 't> {
    scope: &'s Scope,
    primes: &'t Primes,
    states: States,
    /// Whether the walk is inside `new` or `old`.
    is_shifted: bool,
    /// The names that parameters, quantifiers and `let`s bind here.
    bound: Vec<&'t str>,
    /// The undeclared names in capitals that have been found so far.
    implicit: Map<&'t str, Variable<'t>>,
}

impl<'t> TreeBuilder<'_, 't> {
    fn expression(&mut self, term: Pair<'t>) -> Read<Expr<'t>> {
        self.climb(&mut syntax::tokens(&term), Power::Body)
    }

    fn arguments(&mut self, node: &Pair<'t>) -> Read<Vec<Expr<'t>>> {
        all(node, Rule::term).map(|term| self.expression(term)).collect()
    }

    /// Reads an operand, and then all operators that bind more tightly than `floor`, with their
    /// operands.
    fn climb(&mut self, tokens: &mut Tokens<'t, Rule>, floor: Power) -> Read<Expr<'t>> {
        let mut left = recurse(|| self.operand(tokens))?;
        while let Some(sign) = tokens.next_if(|sign| operator(sign).1 > floor) {
            let (kind, power) = operator(&sign);
            let right_floor = if power == Power::Implies { Power::Iff } else { power };
            let mut args = vec![left, recurse(|| self.climb(tokens, right_floor))?];
            let is_variadic = matches!(power, Power::And | Power::Or);
            while tokens.next_if(|next| is_variadic && next.as_rule() == sign.as_rule()).is_some() {
                args.push(self.climb(tokens, power)?);
            }
            let is_unchained = matches!(power, Power::Iff | Power::Comparison);
            if let Some(next) = tokens.next_if(|next| is_unchained && operator(next).1 == power) {
                let message = format!("`{}` cannot follow `{}`", next.as_str(), sign.as_str());
                return Err(Diagnostic::new(span(&next), message).hint("add parentheses"));
            }
            left = Expr { kind, span: args[0].span.to(args[args.len() - 1].span), args };
        }
        Ok(left)
    }

    fn operand(&mut self, tokens: &mut Tokens<'t, Rule>) -> Read<Expr<'t>> {
        let token = tokens.next().expect("the grammar ends a term with an operand");
        let (text, place) = (token.as_str(), span(&token));
        let leaf = |kind| Ok(Expr { kind, span: place, args: vec![] });
        let (kind, names, floor) = match token.as_rule() {
            Rule::term => return self.expression(token),
            Rule::number => return leaf(ExprKind::Integer(text)),
            Rule::truth => return leaf(ExprKind::Operator(Op::Bool(text == "true"), text)),
            Rule::call => return self.call(&token),
            Rule::shifted => return self.shifted(&token),
            Rule::not => (ExprKind::Operator(Op::Not, text), vec![], Power::Sign),
            Rule::conditional => (ExprKind::Operator(Op::Ite, "if"), vec![], Power::Body),
            Rule::local => {
                let name = variables(&token)[0].name;
                (ExprKind::Let(name), vec![name], Power::Body)
            }
            _ => {
                let op = if text.starts_with("forall") { Op::Forall } else { Op::Exists };
                let variables = variables(&token);
                let names = variables.iter().map(|variable| variable.name).collect();
                (ExprKind::Quantifier(op, variables), names, Power::Body)
            }
        };
        let (mut args, outer) = (self.arguments(&token)?, self.bound.len());
        self.bound.extend(names);
        let body = self.climb(tokens, floor)?;
        self.bound.truncate(outer);
        let span = place.to(body.span);
        args.push(body);
        Ok(Expr { kind, span, args })
    }

    fn shifted(&mut self, token: &Pair<'t>) -> Read<Expr<'t>> {
        self.check_marker(&the(token, Rule::shift_word))?;
        self.is_shifted = true;
        let inner = self.expression(the(token, Rule::term));
        self.is_shifted = false;
        inner
    }

    /// Checks that `marker`, which is `new`, `old` or a prime, may stand here.
    fn check_marker(&self, marker: &Pair) -> Read<()> {
        let text = marker.as_str();
        let own = if text == "old" { PyvDialect::Old } else { PyvDialect::New };
        let (fault, hint) = match self.states {
            States::One => {
                ("needs two states", "only a transition or a twostate definition has them")
            }
            States::Two(dialect) if dialect != own => {
                ("belongs to the other dialect", "a file has either `old`, or `new` and primes")
            }
            _ if self.is_shifted => ("would lead to a third state", "remove it"),
            _ => return Ok(()),
        };
        Err(Diagnostic::new(span(marker), format!("`{text}` {fault}")).hint(hint))
    }

    /// Reads a name with its arguments. If it speaks of the next state, its primed name replaces
    /// it.
    fn call(&mut self, token: &Pair<'t>) -> Read<Expr<'t>> {
        let head = all(token, Rule::name).next().unwrap_or_else(|| the(token, Rule::safety_word));
        let (mut name, args) = (head.as_str(), self.arguments(token)?);
        let prime = all(token, Rule::prime).next();
        prime.iter().try_for_each(|prime| self.check_marker(prime))?;
        let is_next = match self.states {
            States::One => false,
            States::Two(PyvDialect::New) => self.is_shifted || prime.is_some(),
            States::Two(PyvDialect::Old) => !self.is_shifted,
        };
        let is_capitals = name.contains(char::is_uppercase) && !name.contains(char::is_lowercase);
        let refuse = |message: String, hint| Err(Diagnostic::new(span(&head), message).hint(hint));
        match (self.scope.lookup(name), self.primes.get(name)) {
            _ if self.bound.contains(&name) && prime.is_some() => {
                return refuse(
                    format!("the variable `{name}` has no next value"),
                    "remove the prime",
                );
            }
            _ if self.bound.contains(&name) => {}
            (None, Some(_)) => {
                let message = format!("`{name}` is used before its definition");
                return refuse(message, "move the definition up");
            }
            (None, _) if is_capitals && args.is_empty() => {
                let variable = Variable { name, span: span(&head), sort: None };
                self.implicit.entry(name).or_insert(variable);
            }
            (_, Some(next)) if is_next => name = next,
            (Some(Binding::Operator(_)), None) if prime.is_some() => {
                let message = format!("`{name}` is immutable, and has no next value");
                return refuse(message, "declare it `mutable`");
            }
            // A definition without a primed form is a twostate one.
            (Some(Binding::Value(_)), None) if self.is_shifted || prime.is_some() => {
                return refuse(format!("`{name}` speaks of two states already"), "use it bare");
            }
            _ => {}
        }
        Ok(Expr { kind: ExprKind::Name(name), span: span(token), args })
    }
}

fn operator<'t>(sign: &Pair<'t>) -> (ExprKind<'t>, Power) {
    let infix = |op, power| (ExprKind::Operator(op, sign.as_str()), power);
    let comparator =
        |comparator| (ExprKind::Chain(vec![(comparator, sign.as_str())]), Power::Comparison);
    match sign.as_rule() {
        Rule::iff => infix(Op::Eq, Power::Iff),
        Rule::implies => infix(Op::Implies, Power::Implies),
        Rule::or => infix(Op::Or, Power::Or),
        Rule::and => infix(Op::And, Power::And),
        Rule::plus => infix(Op::Add, Power::Sum),
        Rule::minus => infix(Op::Sub, Power::Sum),
        Rule::times => infix(Op::Mul, Power::Product),
        Rule::le => comparator(Comparator::Le),
        Rule::lt => comparator(Comparator::Lt),
        Rule::ge => comparator(Comparator::Ge),
        Rule::gt => comparator(Comparator::Gt),
        Rule::eq => comparator(Comparator::Eq),
        _ => comparator(Comparator::Ne),
    }
}
