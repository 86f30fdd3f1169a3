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

use crate::logic::{Map, Op, Problem, Set, Sort, recurse};
use crate::text::read::sexpr::{Kind, SExpr};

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

/// The names of the elements of `sort` in `text`: `S!val!0` for Z3, and `@S_0` for cvc5. cvc5 lists
/// some of them only in comments.
pub fn elements<'t>(problem: &Problem, sort: Sort, text: &'t str) -> Set<&'t str> {
    let (name, mut found) = (problem.pool.sort_name(sort), Set::default());
    let is_separator = |c: char| c.is_whitespace() || "(|".contains(c);
    for prefix in [format!("{name}!val!"), format!("@{name}_")] {
        for (start, _) in text.match_indices(&prefix) {
            let rest = &text[start + prefix.len()..];
            let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
            let is_whole = text[..start].ends_with(is_separator)
                && after.starts_with(|c| is_separator(c) || c == ')');
            if is_whole && after.len() < rest.len() {
                found.insert(&text[start..text.len() - after.len()]);
            }
        }
    }
    found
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
    let given: Set<_> = problem.recursive_functions().map(|(symbol, _)| symbol).collect();
    let declared = problem.symbols.iter().filter(|symbol| !given.contains(*symbol));
    let names = declared.map(|&symbol| problem.pool.symbol(symbol).name.as_str()).collect_vec();
    let mut ordered = vec![];
    for name in names.into_iter().chain(DIVISIONS_BY_ZERO.map(|(_, name)| name)) {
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
