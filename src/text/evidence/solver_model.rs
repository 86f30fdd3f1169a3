//! A model as Z3 and cvc5 print it, in reply to `get-model`.
//!
//! ```text
//! sat
//! ( (declare-fun U!val!0 () U)
//!   (define-fun a () (Array Int U) (_ as-array k!0))
//!   (define-fun k!0 ((x!0 Int)) U U!val!0) )
//! ```
//!
//! It differs from a [model file](super::model_file) in four ways. Its definitions stand in one
//! list, and in any order. It defines more than the problem declares, and may leave out what does
//! not matter. And it does not define the declared sorts, whose elements show only by their names.

use itertools::Itertools;

use crate::logic::{Map, Op, Problem, recurse};
use crate::text::read::sexpr::{self, Kind, SExpr};

/// Z3's names for the values of a division by zero. Each takes the dividend and the divisor.
pub const DIVISIONS_BY_ZERO: [(Op, &str); 3] =
    [(Op::Div, "/0"), (Op::IntDiv, "div0"), (Op::Mod, "mod0")];

/// The commands of the model, if `output` is a solver's. It may start with the answer `sat`.
pub fn commands<'e, 't>(output: &'e [SExpr<'t>]) -> Option<&'e [SExpr<'t>]> {
    let list = match output {
        [answer, list] if matches!(answer.word(), Some("sat" | "unknown")) => list,
        [list] => list,
        _ => return None,
    };
    match list.list().ok()? {
        [first, rest @ ..] if first.word() == Some("model") => Some(rest),
        [first, ..] if first.word().is_some() => None,
        all => Some(all),
    }
}

/// The terms in the comments of `text` by which cvc5 lists the elements of a sort.
pub fn representatives(text: &str) -> Vec<SExpr<'_>> {
    let terms = text.lines().filter_map(|line| line.strip_prefix("; rep:"));
    terms.filter_map(|term| sexpr::parse(term).next()?.ok()).collect()
}

/// How a reply tells the sort of an element.
pub enum SortOf<'e, 't> {
    /// As `S` in Z3's `(declare-fun e () S)`, or in cvc5's `(as @e S)`.
    Written(&'e SExpr<'t>),
    /// Only by the start of the name `S!val!0`.
    Prefix(&'t str),
}

/// Each mention of an element in `expressions`, with its name.
pub fn elements<'e, 't>(
    expressions: impl Iterator<Item = &'e SExpr<'t>>,
) -> Vec<(&'t str, SortOf<'e, 't>)> {
    let (mut pending, mut found) = (expressions.collect_vec(), vec![]);
    pending.reverse();
    while let Some(part) = pending.pop() {
        match (part.form(), &part.kind) {
            (Some(("declare-fun", [name, _, sort])), _) => {
                found.extend(name.symbol().map(|name| (name, SortOf::Written(sort))));
            }
            (Some(("as", [name, sort])), _)
                if name.symbol().is_ok_and(|it| it.starts_with('@')) =>
            {
                found.extend(name.symbol().map(|name| (name, SortOf::Written(sort))));
            }
            (_, Kind::List(items)) => pending.extend(items.iter().rev()),
            (_, Kind::Word(name) | Kind::Quoted(name)) => {
                found.extend(
                    name.rsplit_once("!val!").map(|(sort, _)| (*name, SortOf::Prefix(sort))),
                );
            }
            _ => {}
        }
    }
    found
}

/// Whether `command` adds nothing to the definitions that [`needed`] gives: it declares an element,
/// says how many there are, or repeats recursive definitions of `problem`.
pub fn is_redundant(problem: &Problem, command: &SExpr) -> bool {
    let is_given = |name: &str| {
        problem.recursive_functions().any(|(symbol, _)| problem.pool.symbol(symbol).name == name)
    };
    let heads_given = |head: &SExpr| {
        head.list()
            .ok()
            .and_then(<[_]>::first)
            .is_some_and(|name| name.symbol().is_ok_and(is_given))
    };
    match command.form() {
        Some(("declare-sort" | "forall" | "define-fun", _)) => true,
        Some(("declare-fun", [_, parameters, _])) => parameters.list().is_ok_and(<[_]>::is_empty),
        Some(("define-fun-rec", [name, ..])) => name.symbol().is_ok_and(is_given),
        Some(("define-funs-rec", [heads, _])) => {
            heads.list().is_ok_and(|heads| heads.iter().all(heads_given))
        }
        _ => false,
    }
}

/// The definitions among `commands` that the symbols of `problem` need, each after those it uses.
pub fn needed<'e, 't>(problem: &Problem, commands: &'e [SExpr<'t>]) -> Vec<&'e SExpr<'t>> {
    let mut unvisited: Map<&str, Vec<&SExpr>> = Map::default();
    for command in commands {
        if let Some(("define-fun", [name, ..])) = command.form()
            && let Ok(name) = name.symbol()
        {
            unvisited.entry(name).or_default().push(command);
        }
    }
    let names = problem.symbols.iter().map(|&symbol| problem.pool.symbol(symbol).name.as_str());
    let mut ordered = vec![];
    for name in names.chain(DIVISIONS_BY_ZERO.map(|(_, name)| name)) {
        visit(name, &mut unvisited, &mut ordered);
    }
    ordered
}

fn visit<'e, 't>(
    name: &str,
    unvisited: &mut Map<&'t str, Vec<&'e SExpr<'t>>>,
    ordered: &mut Vec<&'e SExpr<'t>>,
) {
    for definition in unvisited.swap_remove(name).unwrap_or_default() {
        let mut pending = vec![definition];
        while let Some(part) = pending.pop() {
            match &part.kind {
                Kind::List(items) => pending.extend(items),
                Kind::Word(used) | Kind::Quoted(used) => {
                    recurse(|| visit(used, unvisited, ordered))
                }
                Kind::Keyword(_) | Kind::Text(_) => {}
            }
        }
        ordered.push(definition);
    }
}
