//! The types and the symbols of a TPTP problem, declared or implied by their use.

use itertools::Itertools;

use super::numbers::Rationals;
use super::parse::{Pair, Rule, name, unsupported};
use crate::logic::{Map, Op, Origin, Problem, Role, Sort, Symbol, Term};
use crate::text::read::conjectures::deny;
use crate::text::read::departures::Departures;
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::scope::Scope;
use crate::text::read::syntax::span;

/// The type of the terms for which none is declared.
const INDIVIDUALS: &str = "$i";

/// Where an expression stands. That decides the type of a name which has no declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Formula,
    Argument,
}

/// The types and the symbols that are known so far, with the problem that they belong to.
#[derive(Default)]
pub struct Signature {
    pub problem: Problem,
    /// It holds only the bound variables. It also checks sorts, and words the errors about them.
    pub scope: Scope,
    pub rationals: Rationals,
    pub departures: Departures,
    sorts: Map<String, Sort>,
    declared: Map<String, Symbol>,
    /// The symbols without a declaration. One name gives a different symbol for each number of
    /// arguments.
    implied: Map<(String, usize), Symbol>,
    /// The number of arguments with which each of those names was first used.
    arities: Map<String, usize>,
    /// The constants that differ from each other by their names.
    objects: Map<DistinctObject, Term>,
    /// The functions that the reader has added, for the results of division by zero.
    helpers: Map<String, Symbol>,
}

impl Signature {
    pub fn new() -> Signature {
        let problem = Problem::default();
        Signature { scope: Scope::new(problem.pool.clone()), problem, ..Signature::default() }
    }

    /// The signature in which all sorts and symbols of `problem` are declared.
    pub fn over(problem: &Problem) -> Signature {
        let pool = &problem.pool;
        let named = |&symbol: &Symbol| (pool.symbol(symbol).name.clone(), symbol);
        Signature {
            problem: problem.only_families(),
            scope: Scope::new(pool.clone()),
            sorts: problem.sorts.iter().map(|&sort| (pool.sort_name(sort), sort)).collect(),
            declared: problem.symbols.iter().map(named).collect(),
            ..Signature::default()
        }
    }

    pub fn individuals(&mut self) -> Sort {
        self.declare_sort(INDIVIDUALS)
    }

    fn declare_sort(&mut self, name: &str) -> Sort {
        *self.sorts.entry(name.to_owned()).or_insert_with(|| {
            let sort = self.problem.pool.declare_sort(name);
            self.problem.sorts.push(sort);
            sort
        })
    }

    pub fn sort(&mut self, written: &Pair) -> Read<Sort> {
        match written.as_str() {
            "$o" => Ok(Sort::BOOL),
            "$int" => Ok(Sort::INT),
            "$rat" | "$real" => Ok(Sort::REAL),
            INDIVIDUALS => Ok(self.individuals()),
            text if text == "$tType" || written.as_rule() == Rule::polymorphic => {
                Err(unsupported(written, "polymorphic types"))
            }
            text => self.sorts.get(&name(written)).copied().ok_or_else(|| {
                let known = self.sorts.keys().map(String::as_str);
                let hint = format!("declare it with `tff(name, type, {text}: $tType).`");
                Diagnostic::new(span(written), format!("unknown type `{text}`"))
                    .suggest(text, known, &hint)
            }),
        }
    }

    /// Reads `subject: type`, where `written` has the sorts and the arrows of the type.
    pub fn declare(&mut self, subject: &Pair, written: &[Pair]) -> Read<()> {
        let (arrows, sorts): (Vec<&Pair>, Vec<&Pair>) =
            written.iter().partition(|part| part.as_rule() == Rule::arrow);
        match (written, &arrows[..]) {
            _ if subject.as_rule() == Rule::defined => {
                return Err(unsupported(subject, "declarations of defined names"));
            }
            ([only], _) if only.as_str() == "$tType" => {
                self.declare_sort(&name(subject));
                return Ok(());
            }
            ([_], _) => {}
            ([.., last, _], [arrow]) if last == *arrow => {}
            _ => return Err(unsupported(&written[0], "higher-order and product types")),
        }
        let mut parameters: Vec<Sort> = sorts.iter().map(|sort| self.sort(sort)).try_collect()?;
        let result = parameters.pop().unwrap_or(Sort::BOOL);

        let (name, pool) = (name(subject), self.problem.pool.clone());
        let used = self.implied.get(&(name.clone(), parameters.len()));
        let symbol = match self.declared.get(&name).or(used) {
            None => self.add(&name, parameters, result),
            Some(&old) if pool.signature(Op::Apply(old)) == Some((parameters, result)) => old,
            Some(_) => {
                let error = format!("`{name}` already has another type");
                return Err(Diagnostic::new(span(subject), error).hint("declare it once, first"));
            }
        };
        if sorts.last().is_some_and(|result| result.as_str() == "$rat") {
            self.rationals.symbols.insert(symbol);
        }
        self.declared.insert(name, symbol);
        Ok(())
    }

    fn add(&mut self, name: &str, parameters: Vec<Sort>, result: Sort) -> Symbol {
        let symbol = self.problem.pool.declare(name, parameters, result, Origin::User);
        self.problem.symbols.push(symbol);
        symbol
    }

    /// The symbol that `head` names. One without a declaration takes individuals, and is a
    /// predicate if it is first used as a formula.
    pub fn symbol(&mut self, head: &Pair, arity: usize, position: Position) -> Symbol {
        let key = (name(head), arity);
        if let Some(&known) = self.declared.get(&key.0).or(self.implied.get(&key)) {
            return known;
        }
        let first = *self.arities.entry(key.0.clone()).or_insert(arity);
        if first != arity {
            let departure = format!(
                "`{}` has the arity {arity} here and {first} before, which makes it two symbols",
                key.0
            );
            self.departures.note(span(head), departure);
        }
        let parameters = (0..arity).map(|_| self.individuals()).collect();
        let result = if position == Position::Formula { Sort::BOOL } else { self.individuals() };
        let symbol = self.add(&key.0, parameters, result);
        self.implied.insert(key, symbol);
        symbol
    }

    /// The function of one argument that the reader itself calls `name`.
    pub fn helper(&mut self, name: &str, parameter: Sort, result: Sort) -> Symbol {
        if !self.helpers.contains_key(name) {
            let symbol = self.add(name, vec![parameter], result);
            self.helpers.insert(name.to_owned(), symbol);
        }
        self.helpers[name]
    }

    /// The individual that is written `text`, and that differs from all others of its kind.
    pub fn object(&mut self, object: DistinctObject, text: &str) -> Term {
        if let Some(&known) = self.objects.get(&object) {
            return known;
        }
        let sort = self.individuals();
        let symbol = self.add(text, vec![], sort);
        *self.objects.entry(object).or_insert(self.problem.pool.apply(symbol, &[]))
    }

    /// The whole problem, with the axioms for distinct objects and rationals, and with
    /// `conjectures` to prove.
    pub fn finish(self, conjectures: Vec<(Term, String)>) -> Problem {
        let Signature { mut problem, rationals, departures, objects, .. } = self;
        problem.remarks = departures.into_remarks();
        if objects.len() > 1 {
            let differ = problem.pool.make(Op::Distinct, &objects.into_values().collect_vec());
            problem.assert(differ, "the distinct objects", Role::Fact);
        }
        deny(&mut problem, conjectures);
        rationals.confine(problem)
    }
}

/// A constant that differs from all others of its kind: a string in double quotes or, outside
/// `tff`, a number.
#[derive(PartialEq, Eq, Hash)]
pub enum DistinctObject {
    Text(String),
    Number { value: Term, is_fraction: bool },
}
