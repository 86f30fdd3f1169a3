//! TPTP's formulas and terms.

use itertools::Itertools;

use super::arithmetic::{self, DivisionOperator, NumberType};
use super::numbers;
use super::parse::{Pair, Rule, name, unsupported};
use super::signature::{DistinctObject, Position, Signature};
use crate::logic::{Map, Op, Sort, Term, recurse};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::scope::{Spanned, terms_of};
use crate::text::read::syntax::{parts, span};

/// The language of one statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TptpLanguage {
    /// Its variables are universal without a quantifier.
    Cnf,
    Fof,
    /// Only here do numbers have their arithmetic meaning. Elsewhere they are distinct objects.
    Tff,
}

/// The state of the walk over one formula.
struct FormulaReader<'s> {
    signature: &'s mut Signature,
    language: TptpLanguage,
    /// The variables of a clause, which no quantifier binds.
    free: Map<String, Term>,
}

/// Reads a formula, and closes it universally if it is a clause.
pub fn sentence(signature: &mut Signature, language: TptpLanguage, written: &Pair) -> Read<Term> {
    let mut reader = FormulaReader { signature, language, free: Map::default() };
    let body = reader.formula(written)?;
    let variables = reader.free.into_values().collect_vec();
    Ok(signature.problem.pool.quantify_all(Op::Forall, &variables, body))
}

impl FormulaReader<'_> {
    fn formula(&mut self, node: &Pair) -> Read<Term> {
        let term = self.spanned(node, Position::Formula)?;
        self.signature.scope.expect(term, Sort::BOOL)
    }

    fn spanned(&mut self, node: &Pair, position: Position) -> Read<Spanned> {
        Ok((recurse(|| self.term(node, position))?, span(node)))
    }

    fn term(&mut self, node: &Pair, position: Position) -> Read<Term> {
        match node.as_rule() {
            Rule::formula => recurse(|| self.connected(&parts(node), position)),
            Rule::unit => self.unit(&parts(node), position),
            Rule::application => self.application(node, position),
            Rule::variable => self.variable(node),
            Rule::number if self.language == TptpLanguage::Tff => {
                numbers::number(&self.signature.scope, node)
            }
            Rule::number => {
                let (scope, text) = (&self.signature.scope, node.as_str());
                let value = numbers::number(scope, node)?;
                let object = DistinctObject::Number { value, is_fraction: text.contains('/') };
                Ok(self.signature.object(object, text))
            }
            Rule::object => {
                Ok(self.signature.object(DistinctObject::Text(node.as_str().into()), node.as_str()))
            }
            Rule::local => Err(unsupported(node, "`$let` terms")),
            Rule::sequent => Err(unsupported(node, "sequents")),
            Rule::tuple => Err(unsupported(node, "tuples")),
            _ => Err(unsupported(node, "non-classical connectives")),
        }
    }

    fn variable(&mut self, node: &Pair) -> Read<Term> {
        let (name, pool) = (node.as_str(), self.signature.problem.pool.clone());
        if let Some(bound) = self.signature.scope.local(name) {
            return Ok(bound);
        }
        if self.language != TptpLanguage::Cnf {
            let error = Diagnostic::new(span(node), format!("the variable `{name}` is not bound"));
            return Err(error.hint(format!("put `! [{name}] :` in front, with parentheses")));
        }
        let sort = self.signature.individuals();
        Ok(*self.free.entry(name.to_owned()).or_insert_with(|| pool.variable(name, sort)))
    }

    /// Reads one unit, or several with connectives between them.
    fn connected(&mut self, items: &[Pair], position: Position) -> Read<Term> {
        let Some(connective) = items.get(1).map(Pair::as_str) else {
            return self.term(&items[0], position);
        };
        let goes_on =
            |next: &&Pair| next.as_str() == connective && ["&", "|"].contains(&connective);
        if let Some(odd) = items.iter().skip(3).step_by(2).find(|next| !goes_on(next)) {
            let error = format!("`{}` follows `{connective}` without parentheses", odd.as_str());
            return Err(Diagnostic::new(span(odd), error).hint("TPTP has no precedences"));
        }
        if connective != "|" {
            self.note_if_in_clause(&items[1]);
        }
        let sides: Vec<Term> =
            items.iter().step_by(2).map(|unit| self.formula(unit)).try_collect()?;
        let pool = &self.signature.problem.pool;
        Ok(match connective {
            "&" => pool.make(Op::And, &sides),
            "|" => pool.make(Op::Or, &sides),
            "=>" => pool.make(Op::Implies, &sides),
            "<=" => pool.make(Op::Implies, &[sides[1], sides[0]]),
            "<=>" => pool.make(Op::Eq, &sides),
            "<~>" => pool.not(pool.make(Op::Eq, &sides)),
            "~|" => pool.not(pool.make(Op::Or, &sides)),
            _ => pool.not(pool.make(Op::And, &sides)),
        })
    }

    /// Reads any negations and quantifiers, and then a term or an equation.
    fn unit(&mut self, items: &[Pair], position: Position) -> Read<Term> {
        let pool = self.signature.problem.pool.clone();
        let below = |reader: &mut Self| {
            let body = recurse(|| reader.unit(&items[1..], Position::Formula))?;
            reader.signature.scope.expect((body, span(&items[1])), Sort::BOOL)
        };
        match items {
            [first, ..] if first.as_rule() == Rule::not => Ok(pool.not(below(self)?)),
            [first, ..] if first.as_rule() == Rule::quantifier => {
                self.note_if_in_clause(first);
                let parts = parts(first);
                let op = if parts[0].as_rule() == Rule::forall { Op::Forall } else { Op::Exists };
                let bindings: Vec<_> =
                    parts[1..].iter().map(|one| self.binding(one)).try_collect()?;
                self.signature.scope.bind(&bindings);
                let body = below(self);
                self.signature.scope.unbind(&bindings);
                Ok(pool.quantify_all(op, &terms_of(&bindings), body?))
            }
            [left, relation, right] => {
                let sides = [left, right].map(|side| self.spanned(side, Position::Argument));
                let sides: Vec<Spanned> = sides.into_iter().try_collect()?;
                let equation = self.signature.scope.make("=", Op::Eq, span(relation), &sides)?;
                Ok(pool.signed(equation, relation.as_str() == "="))
            }
            _ => self.term(&items[0], position),
        }
    }

    fn note_if_in_clause(&mut self, node: &Pair) {
        if self.language == TptpLanguage::Cnf {
            let departure = "this `cnf` formula is no clause, and is read as `fof`";
            self.signature.departures.note(span(node), departure);
        }
    }

    fn binding<'t>(&mut self, node: &Pair<'t>) -> Read<(&'t str, Term)> {
        let parts = parts(node);
        let sort = match &parts[1..] {
            [] => self.signature.individuals(),
            [sort] => self.signature.sort(sort)?,
            _ => return Err(unsupported(node, "variables of higher-order types")),
        };
        if parts.len() > 1 && self.language != TptpLanguage::Tff {
            self.signature.departures.note(span(node), "the TPTP has types only in `tff`");
        }
        let variable = self.signature.problem.pool.variable(parts[0].as_str(), sort);
        if parts.last().is_some_and(|sort| sort.as_str() == "$rat") {
            self.signature.rationals.variables.insert(variable);
        }
        Ok((parts[0].as_str(), variable))
    }

    /// Whether `node`, which has been read already, has the type `$real`. The text is needed for
    /// that, since `1.0` and `1/1` give the same term.
    fn is_real(&mut self, node: &Pair) -> bool {
        let (pool, parts) = (self.signature.problem.pool.clone(), parts(node));
        let inner = match node.as_rule() {
            Rule::number => return node.as_str().contains(['.', 'e', 'E']),
            Rule::variable => {
                let variable = self.signature.scope.local(node.as_str());
                return variable.is_some_and(|x| !self.signature.rationals.contains(&pool, x));
            }
            Rule::application if parts[0].as_rule() != Rule::defined => {
                let symbol = self.signature.symbol(&parts[0], parts.len() - 1, Position::Argument);
                return pool.symbol(symbol).result == Sort::REAL
                    && !self.signature.rationals.symbols.contains(&symbol);
            }
            Rule::application => match parts[0].as_str() {
                "$to_real" => return true,
                "$to_rat" | "$to_int" => return false,
                _ => parts[1..].last(),
            },
            _ => parts.first(),
        };
        inner.is_some_and(|inner| recurse(|| self.is_real(inner)))
    }

    fn application(&mut self, node: &Pair, position: Position) -> Read<Term> {
        let parts = parts(node);
        let (head, name) = (&parts[0], name(&parts[0]));
        let is_choice = head.as_rule() == Rule::defined && name.starts_with("$ite");
        let argument = |(index, arg)| match index {
            0 if is_choice => self.spanned(arg, Position::Formula),
            _ => self.spanned(arg, if is_choice { position } else { Position::Argument }),
        };
        let args: Vec<Spanned> = parts[1..].iter().enumerate().map(argument).try_collect()?;
        let op = match name.as_str() {
            _ if head.as_rule() != Rule::defined => {
                Op::Apply(self.signature.symbol(head, args.len(), position))
            }
            "$true" | "$false" => Op::Bool(name == "$true"),
            "$distinct" if args.len() == 1 => return Ok(Term::TRUE),
            "$distinct" => Op::Distinct,
            "$ite" | "$ite_f" | "$ite_t" => Op::Ite,
            _ => {
                let Some(division) = DivisionOperator::named(&name) else {
                    return arithmetic::apply(self.signature, head, &args);
                };
                let is_real = parts.get(1).is_some_and(|first| self.is_real(first));
                let dividend = if is_real { NumberType::Real } else { NumberType::IntOrRat };
                return division.apply(self.signature, head, &args, dividend);
            }
        };
        self.signature.scope.make(&name, op, span(head), &args)
    }
}
