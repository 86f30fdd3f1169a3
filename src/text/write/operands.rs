//! The arguments of a term as text, for the notations that cannot write every term.

use crate::logic::{Pool, Term, recurse};

/// Writes one term, if the notation has all its operators.
pub type Notation = fn(&Pool, Term) -> Option<String>;

/// The arguments of `term` in `notation`, with `separator` between them.
pub fn joined(pool: &Pool, term: Term, notation: Notation, separator: &str) -> Option<String> {
    let parts = pool.args(term).iter().map(|&arg| recurse(|| notation(pool, arg)));
    Some(parts.collect::<Option<Vec<_>>>()?.join(separator))
}

/// `name`, followed by the arguments of `term` in parentheses if it has any.
pub fn call(pool: &Pool, term: Term, notation: Notation, name: &str) -> Option<String> {
    match pool.args(term) {
        [] => Some(name.to_owned()),
        _ => Some(format!("{name}({})", joined(pool, term, notation, ", ")?)),
    }
}
