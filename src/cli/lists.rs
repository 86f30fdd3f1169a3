//! Arguments that list names of a problem, with commas between them.

use crate::api::{Error, Problem};

/// The names in a list that was split at every comma.
pub fn names(pieces: &[String], problem: &Problem) -> Vec<String> {
    rejoin(pieces, |name| is_name(name, problem))
}

/// The name and the value of each setting of `--set`.
pub fn settings(pieces: &[String], problem: &Problem) -> Result<Vec<(String, String)>, Error> {
    let end_of_name = |text: &str| {
        text.match_indices('=').map(|(at, _)| at).find(|&at| is_name(&text[..at], problem))
    };
    let split = |setting: String| {
        let malformed = || Error::Usage(format!("cannot use `--set {setting}`: write name=value"));
        let at = end_of_name(&setting).or(setting.find('=')).ok_or_else(malformed)?;
        Ok((setting[..at].to_owned(), setting[at + 1..].to_owned()))
    };
    rejoin(pieces, |text| end_of_name(text).is_some()).into_iter().map(split).collect()
}

fn is_name(name: &str, problem: &Problem) -> bool {
    problem.declares(name) || problem.declares(name.trim())
}

/// The items of a list that was split at every comma, although a name such as `x[1,2]` may hold one.
/// Each item is the shortest run of pieces that `is_item` accepts, or else a single piece.
fn rejoin(mut pieces: &[String], is_item: impl Fn(&str) -> bool) -> Vec<String> {
    let mut items = vec![];
    while !pieces.is_empty() {
        let count = (1..=pieces.len()).find(|&count| is_item(&pieces[..count].join(",")));
        let (item, rest) = pieces.split_at(count.unwrap_or(1));
        items.push(item.join(","));
        pieces = rest;
    }
    items
}
