//! Sorts as they are written.

use itertools::Itertools;

use super::parse::{Pair, Rule, name, parts, span};
use crate::logic::{Sort, recurse};
use crate::text::read::diagnostic::Diagnostic;
use crate::text::read::scope::Scope;

pub fn sort(scope: &Scope, written: Pair) -> Result<Sort, Diagnostic> {
    if written.as_rule() == Rule::name {
        return scope.sort(name(&written), span(&written));
    }
    let is_array = written.as_rule() == Rule::array_sort;
    let parts = parts(written).into_iter().filter(|part| part.as_rule() != Rule::implies);
    let mut sorts: Vec<Sort> = recurse(|| parts.map(|part| sort(scope, part)).try_collect())?;
    let last = sorts.remove(sorts.len() - 1);
    Ok(if is_array {
        scope.pool.array_sort(sorts[0], last)
    } else {
        scope.pool.arrow_sort(sorts, last)
    })
}
