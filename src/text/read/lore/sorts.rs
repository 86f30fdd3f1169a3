//! Reads the sorts of the `.lore` language, such as `Array(Int, Real)` and `(Int) -> Bool`.

use super::parse::{Pair, Rule, name};
use crate::logic::{Sort, recurse};
use crate::text::read::diagnostic::Read;
use crate::text::read::infix::{SortPiece, WrittenSort};
use crate::text::read::scope::Scope;
use crate::text::read::syntax::{parts, span};

pub fn sort(scope: &Scope, sort: Pair) -> Read<Sort> {
    written(sort).resolve(scope)
}

pub fn written(sort: Pair<'_>) -> WrittenSort<'_> {
    let mut pieces = vec![];
    push_pieces(sort, &mut pieces);
    WrittenSort(pieces)
}

fn push_pieces<'t>(sort: Pair<'t>, pieces: &mut Vec<SortPiece<'t>>) {
    let rule = sort.as_rule();
    if rule == Rule::name {
        return pieces.push(SortPiece::Name(name(&sort), span(&sort)));
    }
    let mut parts = parts(&sort);
    parts.retain(|part| part.as_rule() != Rule::implies);
    let parameters = parts.len() - 1;
    recurse(|| parts.into_iter().for_each(|part| push_pieces(part, pieces)));
    let is_array = rule == Rule::array_sort;
    pieces.push(if is_array { SortPiece::Array } else { SortPiece::Arrow { parameters } });
}
