//! Each file below `tests/cases` says in its comments what must happen.
//!
//! - `command:` a shell command, in which FILE is the file; it runs in the file's folder
//! - `expect:` a regular expression that must match in standard output
//! - `reject:` one that must not
//!
//! White space in the output counts as single spaces, with none inside a parenthesis.

use std::path::Path;

use assert_cmd::Command;
use regex_lite::Regex;

use crate::examples::files;
use crate::support::*;

fn clauses<'t>(text: &'t str, key: &str) -> Vec<&'t str> {
    let clause = |line: &'t str| {
        line.trim_start_matches([';', '/', '%', '#']).strip_prefix(&format!(" {key}: "))
    };
    text.lines().filter_map(clause).collect()
}

/// What is wrong with the case in `path`.
fn failure(path: &Path) -> Option<String> {
    let text = std::fs::read_to_string(path).unwrap();
    let script = clauses(&text, "command").first()?.replace("FILE", path.file_name()?.to_str()?);
    let programs = [Path::new(LORE).to_owned(), solver_path("Z3")]
        .map(|path| path.parent().unwrap().to_owned());
    let search = std::env::var_os("PATH").unwrap();
    let search =
        std::env::join_paths(programs.into_iter().chain(std::env::split_paths(&search))).unwrap();
    let run = finish(
        Command::new("sh").args(["-c", &script]).env("PATH", search).current_dir(path.parent()?),
        "",
    );

    let output = run
        .out
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .replace("( ", "(")
        .replace(" )", ")");
    let matches = |pattern: &&str| Regex::new(pattern).unwrap().is_match(&output);
    let expected = clauses(&text, "expect");
    assert!(!expected.is_empty(), "{} expects nothing", path.display());
    let unmet =
        expected
            .into_iter()
            .find(|pattern| !matches(pattern))
            .or(clauses(&text, "reject").into_iter().find(matches))?;
    Some(format!("{}: {unmet}\n{}{}", path.display(), run.out, run.err))
}

#[test]
fn each_case_does_what_it_says() {
    let failures: Vec<String> =
        files(&root().join("tests/cases")).iter().filter_map(|path| failure(path)).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
