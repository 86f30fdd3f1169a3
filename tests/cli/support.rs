//! Runs `lore`, and Z3 as an independent judge.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use assert_cmd::Command;
use serde_json::Value;

pub const LORE: &str = env!("CARGO_BIN_EXE_lore");

/// One object per solver. Asking for it installs the pinned solvers.
static SOLVERS: LazyLock<Vec<Value>> = LazyLock::new(|| {
    let output = Command::new(LORE).args(["solvers", "install", "--json"]).assert().success();
    let listing = String::from_utf8_lossy(&output.get_output().stdout).into_owned();
    listing.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
});

pub fn solver_path(name: &str) -> PathBuf {
    let solver = SOLVERS.iter().find(|solver| solver["solver"] == name).unwrap();
    solver["path"].as_str().unwrap_or_else(|| panic!("{name} is not installed")).into()
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn verdict(&self) -> &str {
        self.out.lines().next().unwrap_or_default()
    }

    /// The number after `what` in the statistics.
    pub fn count(&self, what: &str) -> usize {
        let line = self.err.lines().find_map(|line| line.strip_prefix(what)?.trim().parse().ok());
        line.unwrap_or_else(|| panic!("no count of {what} in {self:#?}"))
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Run {
        assert!(
            self.out.contains(text) || self.err.contains(text),
            "no `{text}` in\n{}{}",
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn answers(&self, verdict: &str) -> &Run {
        assert_eq!(self.verdict(), verdict, "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn exits(&self, status: i32) -> &Run {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        self
    }
}

pub fn finish(command: &mut Command, input: impl Into<Vec<u8>>) -> Run {
    let input = input.into();
    let output = command
        .write_stdin(input.clone())
        .timeout(std::time::Duration::from_secs(300))
        .output()
        .unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let run = Run {
        status: output.status.code().unwrap_or(-1),
        out: text(&output.stdout),
        err: text(&output.stderr),
    };
    let is_sound = !run.err.contains("panicked at") && !run.err.contains("caught a fault");
    assert!(is_sound && run.status >= 0, "{}\n{run:#?}", text(&input));
    run
}

/// `lore` with the blank-separated `arguments`, in the project's root.
pub fn command(arguments: &str) -> Command {
    LazyLock::force(&SOLVERS);
    let mut command = Command::new(LORE);
    command.current_dir(root()).args(arguments.split_whitespace());
    command
}

pub fn lore(arguments: &str, input: &str) -> Run {
    finish(&mut command(arguments), input)
}

/// What Z3 prints for `script` within `milliseconds` per query.
pub fn z3_within(milliseconds: u32, script: &str) -> String {
    let mut z3 = Command::new(solver_path("Z3"));
    z3.args(["-in", &format!("-t:{milliseconds}"), &format!("-T:{}", 1 + milliseconds / 500)]);
    finish(&mut z3, script).out.trim().to_owned()
}

pub fn z3(script: &str) -> String {
    z3_within(60_000, script)
}

/// An SMT-LIB problem in parts, so that a model file can replace its declarations.
#[derive(Clone, Debug, Default)]
pub struct Script {
    pub declarations: String,
    pub assertions: Vec<String>,
}

impl Script {
    pub fn new(declarations: &str, assertions: &[&str]) -> Script {
        Script {
            declarations: declarations.into(),
            assertions: assertions.iter().map(|&text| text.into()).collect(),
        }
    }

    pub fn text(&self) -> String {
        let assertions = self.assertions.iter().map(|assertion| format!("(assert {assertion})\n"));
        format!("{}\n{}(check-sat)\n", self.declarations, assertions.collect::<String>())
    }

    /// Checks the script, and has Z3 validate the model that must come with a `sat`.
    #[track_caller]
    pub fn check(&self, arguments: &str) -> Run {
        let run = lore(&format!("check {arguments} --model-out - -"), &self.text());
        if run.verdict() == "sat" {
            let model: String = run.out.lines().filter(|line| line.starts_with('(')).collect();
            // Z3 can take two different lambdas to be equal, so the judge compares elements.
            let same = "(define-fun same ((p (Array Int Int)) (q (Array Int Int))) Bool
                (forall ((i Int)) (= (select p i) (select q i))))";
            let query =
                format!("{model}{same}(assert (not (and true {})))", self.assertions.join(" "));
            // By default it also misreads a write to a lambda, unless that is spelled out.
            let strategy = "(then (using-params simplify :blast_select_store true) smt)";
            let mut judgement = z3_within(2000, &format!("{query}(check-sat-using {strategy})"));
            if matches!(judgement.as_str(), "unknown" | "timeout") {
                judgement = z3(&format!(
                    "{query}(check-sat-using (then (using-params simplify :blast_select_store true) qe smt))"
                ));
            }
            assert_eq!(judgement, "unsat", "{}\n{}{}", self.text(), run.out, run.err);
        }
        run
    }
}
