//! Fortress's `.smttc` files: SMT-LIB with closures, cardinalities, scopes and named elements.

use itertools::Itertools;

use crate::logic::{Op, Problem, Remark, Scopes, Size, Sort, Term};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::limits;
use crate::text::read::sexpr::{self, Kind, SExpr};
use crate::text::read::smtlib::operators::Application;
use crate::text::read::smtlib::questions::questions;
use crate::text::read::smtlib::reader::{Reader, Superset};
use crate::text::read::smtlib::stack::Script;
use crate::text::read::source::Source;

/// Makes an exact size or an upper bound of a number.
type Sizing = fn(usize) -> Size;

/// The keys of `set-info` that give scopes. A sort under both has the later one.
const SCOPE_KEYS: [(&str, Sizing); 2] =
    [(":exact-scope", Size::Exactly), (":nonexact-scope", Size::AtMost)];

/// Fortress has none of these commands. A file with one is read as a script of several questions,
/// and any other as one question about all its assertions.
const SCRIPT_COMMANDS: [&str; 5] =
    ["push", "pop", "reset", "reset-assertions", "check-sat-assuming"];

pub(in crate::text::read) fn read(source: &Source) -> Read<Vec<Problem>> {
    let commands: Vec<SExpr> = sexpr::parse(&source.text).try_collect()?;
    let is_among = |command: &SExpr, names: &[&str]| {
        command.form().is_some_and(|(name, _)| names.contains(&name))
    };
    let is_script = commands.iter().any(|command| is_among(command, &SCRIPT_COMMANDS));
    let counts = |command: &&SExpr| {
        declared_element(command).is_none()
            && (is_script || !is_among(command, &["check-sat", "exit"]))
    };
    let mut script = Script::guiding();
    script.reader.superset = Superset::Fortress;
    let mut problems =
        questions(source, &mut script, commands.iter().filter(counts).map(Ok), usize::MAX)?;

    let line = |command: &SExpr| source.line(command.span.start);
    let checks = commands.iter().filter(|command| !is_script && is_among(command, &["check-sat"]));
    let mut remarks = Vec::from_iter(checks.map(line).nth(1).map(Remark::OneQuestion));
    let mut lists = vec![];
    for (key, size) in SCOPE_KEYS {
        let mut values =
            commands.iter().filter_map(|command| scope_list(command, key)).collect_vec();
        lists.extend(values.pop().map(|value| (value, size)));
        remarks.extend(values.into_iter().map(|value| Remark::ReplacedScopes(line(value))));
    }
    for problem in &mut problems {
        for &(value, size) in &lists {
            problem.scopes.extend(sizes(problem, value, size)?);
        }
    }
    problems[0].remarks = remarks;
    Ok(problems)
}

/// A warning if `command`, in plain SMT-LIB, would give a scope or name an element in Fortress.
pub fn ignored(source: &Source, command: &SExpr) -> Option<Remark> {
    let has_scopes = SCOPE_KEYS.iter().any(|(key, _)| scope_list(command, key).is_some());
    (has_scopes || declared_element(command).is_some())
        .then(|| Remark::MeantForFortress(source.line(command.span.start)))
}

fn scope_list<'c, 't>(command: &'c SExpr<'t>, wanted: &str) -> Option<&'c SExpr<'t>> {
    let ("set-info", [key, value]) = command.form()? else { return None };
    matches!(key.kind, Kind::Keyword(key) if key == wanted).then_some(value)
}

fn declared_element<'t>(command: &SExpr<'t>) -> Option<(usize, &'t str)> {
    let ("declare-const" | "declare-fun", [name, ..]) = command.form()? else { return None };
    element_named(name.symbol().ok()?)
}

/// The index and the sort in the name of an element. Names count from 1, so `_@2A` gives `(1,
/// "A")`.
fn element_named(word: &str) -> Option<(usize, &str)> {
    let rest = word.strip_prefix("_@")?;
    let (number, sort) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
    let number: usize =
        number.parse().ok().filter(|number| (1..=limits::SCOPE).contains(number))?;
    Some((number - 1, sort))
}

/// Reads a string such as `"(A 3) (B 2)"`. A sort that the problem never uses needs no scope.
fn sizes(problem: &Problem, value: &SExpr, size: Sizing) -> Read<Scopes> {
    let malformed = || value.expected("sorts with positive sizes", "for example \"(A 3) (B 2)\"");
    let Kind::Text(text) = value.kind else { return Err(malformed()) };
    let scope = Reader::over(problem).scope;
    let entry = |entry: Read<SExpr>| {
        let entry = entry.map_err(|_| malformed())?;
        let Ok([sort, count]) = entry.list() else { return Err(malformed()) };
        let name = match sort.symbol().map_err(|_| malformed())? {
            "IntSort" => "Int",
            name if scope.sorts.contains_key(name) => name,
            _ => return Ok(None),
        };
        scope.scoped(name, count.word().unwrap_or_default(), value.span, size).map(Some)
    };
    sexpr::parse(text).map(entry).flatten_ok().collect()
}

impl Reader {
    /// Reads `(closure R x y fixed...)`, or the same with `reflexive-closure`.
    pub fn closure(&mut self, head: &SExpr, relation: &SExpr, args: &[SExpr]) -> Read<Term> {
        let args: Vec<_> = args.iter().map(|arg| self.spanned(arg)).try_collect()?;
        let op = Op::Closure { is_reflexive: head.word() != Some("closure") };
        self.scope.closure(relation.symbol()?, relation.span, op, &args)
    }

    /// Reads `(cardinality p)`, the number of elements of which `p` holds.
    pub fn cardinality(&mut self, predicate: &SExpr) -> Read<Term> {
        let (pool, name) = (self.scope.pool.clone(), predicate.symbol()?);
        let binding = self.scope.resolve(name, predicate.span)?;
        let (parameters, Sort::BOOL) = self.scope.signature(binding) else {
            return Err(not_unary(predicate));
        };
        let [element] = pool.variables_for(&parameters)[..] else {
            return Err(not_unary(predicate));
        };
        let holds = self.apply(Application::of(name, predicate, &[(element, predicate.span)]))?;
        Ok(pool.make(Op::Cardinality, &[pool.lambda(&[element], holds)]))
    }

    pub fn named_element(&mut self, written: &SExpr) -> Option<Term> {
        let name = written.symbol().ok().filter(|_| self.superset == Superset::Fortress)?;
        let (index, sort) = element_named(name).filter(|_| self.scope.local(name).is_none())?;
        let sort = self.scope.sorts.get(sort).copied().or_else(|| self.implicit_sort(sort))?;
        self.scope.pool.is_declared(sort).then(|| self.scope.pool.element(sort, index))
    }

    /// In Fortress, the first use of a sort declares it.
    pub fn implicit_sort(&mut self, name: &str) -> Option<Sort> {
        (self.superset == Superset::Fortress).then(|| {
            let sort = self.scope.pool.declare_sort(name);
            self.scope.sorts.insert(name.to_owned(), sort);
            self.implicit_sorts.push(sort);
            sort
        })
    }
}

fn not_unary(predicate: &SExpr) -> Diagnostic {
    predicate.expected("a predicate of one argument", "define one with define-fun")
}
