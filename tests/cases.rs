//! Each file below `tests/cases` is a test, named by its path, whose comments say what must happen.
//!
//! - `command:` a shell command, in which FILE is the file; it runs in the file's folder
//! - `expect:` a regular expression that must match in standard output
//! - `reject:` one that must not
//!
//! White space in the output counts as single spaces, with none inside a parenthesis. A file with
//! none of these comments is data for a case, and another file must mention its name.

#[allow(dead_code, reason = "most helpers serve the tests in `cli`")]
#[path = "cli/support.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use assert_cmd::Command;
use itertools::Itertools;
use libtest_mimic::{Arguments, Failed, Trial};
use regex_lite::Regex;
use walkdir::WalkDir;

use support::{LORE, Run, finish, root, solver_path};

struct Case {
    path: PathBuf,
    text: String,
}

impl Case {
    fn load(path: PathBuf) -> Case {
        let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        Case { path, text }
    }

    fn file_name(&self) -> &str {
        self.path.file_name().unwrap().to_str().unwrap()
    }

    /// What follows `key` and a colon, in each comment that starts with them.
    fn clauses(&self, key: &str) -> Vec<&str> {
        let comments = self.text.lines().filter(|line| line.starts_with([';', '/', '%', '#']));
        let comments = comments.map(|line| line.trim_start_matches([';', '/', '%', '#', ' ']));
        comments
            .filter_map(|line| Some(line.strip_prefix(key)?.strip_prefix(':')?.trim()))
            .collect()
    }

    fn is_data_for_one_of(&self, files: &[Case]) -> bool {
        ["command", "expect", "reject"].iter().all(|key| self.clauses(key).is_empty())
            && files
                .iter()
                .any(|file| file.path != self.path && file.text.contains(self.file_name()))
    }

    /// Runs `script` with `lore` and `z3` on the search path.
    fn run(&self, script: &str) -> Run {
        let programs = [Path::new(LORE).to_owned(), solver_path("Z3")];
        let folders = programs.map(|path| path.parent().unwrap().to_owned());
        let inherited = std::env::var_os("PATH").unwrap();
        let search = folders.into_iter().chain(std::env::split_paths(&inherited));
        let mut shell = Command::new("sh");
        shell.args(["-c", &script.replace("FILE", self.file_name())]);
        shell.env("PATH", std::env::join_paths(search).unwrap());
        finish(shell.current_dir(self.path.parent().unwrap()), "")
    }

    fn check(&self) -> Result<(), Failed> {
        let [script] = self.clauses("command")[..] else {
            return Err("a case needs exactly one `command:` comment".into());
        };
        if self.clauses("expect").is_empty() {
            return Err("a case needs an `expect:` comment".into());
        }
        let run = self.run(script);
        let output = run.out.split_whitespace().join(" ").replace("( ", "(").replace(" )", ")");
        let fail = |why: String| Err(format!("{why}\n{}{}", run.out, run.err).into());
        for pattern in self.clauses("expect") {
            if !Regex::new(pattern)?.is_match(&output) {
                return fail(format!("the output lacks `{pattern}`"));
            }
        }
        // `finish` looks for faults in standard error, which a command may have redirected.
        for pattern in self.clauses("reject").into_iter().chain(["panicked at", "caught a fault"]) {
            if Regex::new(pattern)?.is_match(&output) {
                return fail(format!("the output has `{pattern}`"));
            }
        }
        Ok(())
    }
}

fn main() -> ExitCode {
    let entries = WalkDir::new(root().join("tests/cases")).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file());
    let files: Vec<Case> = paths.map(Case::load).collect();
    let trials = files.iter().filter(|file| !file.is_data_for_one_of(&files)).map(|file| {
        let name = file.path.strip_prefix(root()).unwrap().display().to_string();
        let path = file.path.clone();
        Trial::test(name, move || Case::load(path).check())
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}
