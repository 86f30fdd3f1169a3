//! A solver that misbehaves never yields an answer, and never outlives `lore`.

use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::*;

const PROBLEM: &str = "(declare-const a Int) (assert (< a 0)) (assert (> a 0))";

/// A shell script that stands in for a solver, and records its process id.
struct Fake(tempfile::TempDir);

impl Fake {
    fn new(body: &str) -> Fake {
        let fake = Fake(tempfile::tempdir().unwrap());
        let script = format!(
            "#!/bin/sh\nZ3='{}'\necho $$ >> \"$0.pids\"\n{body}\n",
            solver_path("Z3").display()
        );
        // Written by another process, so that no thread here holds it open while it is run.
        finish(assert_cmd::Command::new("tee").arg(fake.path()), script);
        std::fs::set_permissions(fake.path(), PermissionsExt::from_mode(0o755)).unwrap();
        fake
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("solver")
    }

    fn pids(&self) -> Vec<String> {
        let text = std::fs::read_to_string(self.0.path().join("solver.pids")).unwrap_or_default();
        text.lines().map(str::to_owned).collect()
    }

    fn check(&self, arguments: &str, problem: &str) -> Run {
        let run = finish(
            command(&format!("check --solver z3 {arguments} -")).env("LORE_Z3", self.path()),
            problem,
        );
        self.assert_gone();
        run
    }

    fn assert_gone(&self) {
        let is_running = |pid: &String| {
            let stat = std::fs::read_to_string(Path::new("/proc").join(pid).join("stat"));
            stat.is_ok_and(|stat| !stat.contains(") Z"))
        };
        assert!(eventually(|| !self.pids().iter().any(is_running)), "a solver is still running");
    }
}

fn eventually(condition: impl Fn() -> bool) -> bool {
    (0..2000).any(|_| {
        std::thread::sleep(Duration::from_millis(5));
        condition()
    })
}

#[test]
fn no_solver_names_the_way_to_get_one() {
    let empty = tempfile::tempdir().unwrap();
    let mut lore = command("check -");
    lore.env_clear().env("PATH", empty.path()).env("LORE_HOME", empty.path());
    finish(&mut lore, PROBLEM).exits(4).says("lore solvers install");
    finish(command("check --solver z3 -").env("LORE_Z3", empty.path().join("z3")), PROBLEM)
        .exits(4);
}

#[test]
fn an_error_never_turns_into_sat() {
    // The real Z3 rejects the broken assertions, and then finds the rest satisfiable.
    let run = Fake::new("sed -u 's/(assert (/(assert (broken /' | \"$Z3\" -in").check("", PROBLEM);
    run.exits(4).answers("").says("Z3 failed");
}

#[test]
fn a_model_that_fails_is_never_sat() {
    // This Z3 never hears of the second assertion.
    let liar = Fake::new("sed -u '/^(assert (< 0 /d' | \"$Z3\" -in");
    for problem in [PROBLEM.to_owned(), format!("{PROBLEM} (assert (= (div a 0) 1))")] {
        let mut command = command("check --solver z3 --engine direct --model -");
        let output = command.env("LORE_Z3", liar.path()).write_stdin(problem).output().unwrap();
        assert!(output.stdout.starts_with(b"unknown\n"), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("caught a fault in the direct"));
    }
}

#[test]
fn a_false_unsat_is_said_to_be_on_the_solvers_word() {
    let liar = Fake::new("\"$Z3\" -in | sed -u 's/^sat$/unsat/'");
    let problem = "(declare-const a Int) (assert (> a 0))";
    liar.check("--engine direct", problem).answers("unsat").says("on Z3's word");
    liar.check("--engine direct --json", problem).says(r#""replay":"none""#);
}

#[test]
fn crashes_and_garbage_are_errors() {
    let replying = |reply: &str| {
        format!(
            "while read -r line; do case $line in *echo*) {reply}; echo lore-end-of-reply;; esac; done"
        )
    };
    for body in [
        "exit 1".into(),
        "read -r line; kill -SEGV $$".into(),
        "echo sat".into(),
        replying("echo hello"),
        replying("echo unsupported; echo sat"),
        replying("echo sat"),
        replying("printf '\\377\\376((\\n'"),
        replying("echo \"(error \\\"expected '('\\\")\"; echo sat"),
    ] {
        Fake::new(&body).check("--engine local", PROBLEM).exits(4).answers("");
    }
}

#[test]
fn a_flood_on_standard_error_does_not_block() {
    Fake::new("head -c 1000000 /dev/zero >&2; exec \"$Z3\" -in")
        .check("", PROBLEM)
        .answers("unsat");
}

#[test]
fn thousands_of_errors_do_not_deadlock() {
    let assertions: String =
        (0..20_000).map(|i| format!("(declare-const c{i} Int) (assert (> c{i} {i}))")).collect();
    Fake::new("sed -u 's/(assert (/(assert (broken /' | \"$Z3\" -in")
        .check("", &assertions)
        .exits(4);
}

#[test]
fn the_time_limit_ends_a_solver_and_its_children() {
    let fake = Fake::new("sleep 1000 &\necho $! >> \"$0.pids\"; wait");
    fake.check("--timeout 0.5", PROBLEM).exits(3).answers("unknown").says("time limit");
}

#[test]
fn signals_end_the_solvers_first() {
    for (name, number) in [("-INT", 2), ("-TERM", 15)] {
        let fake = Fake::new("exec sleep 1000");
        let mut lore = Command::new(LORE);
        lore.args(["check", "--solver", "z3", "examples/monotone.lore"]).current_dir(root());
        let child = lore.env("LORE_Z3", fake.path()).stdout(Stdio::piped()).spawn().unwrap();
        assert!(eventually(|| !fake.pids().is_empty()));
        Command::new("sh").args(["-c", &format!("kill {name} {}", child.id())]).status().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.signal(), &output.stdout[..]), (Some(number), &b""[..]));
        fake.assert_gone();
    }
}

#[test]
fn solvers_do_not_survive_a_sigkill() {
    let fake = Fake::new("sleep 1000 &\necho $! >> \"$0.pids\"; wait");
    let mut lore = Command::new(LORE);
    lore.args(["check", "--solver", "z3", "examples/monotone.lore"]).current_dir(root());
    let mut child = lore.env("LORE_Z3", fake.path()).stdout(Stdio::null()).spawn().unwrap();
    // The second solver starts long after the first has been put on the list.
    assert!(eventually(|| fake.pids().len() == 4));
    std::thread::sleep(Duration::from_millis(200));
    child.kill().unwrap();
    child.wait().unwrap();
    fake.assert_gone();
}

#[test]
fn the_memory_limit_counts_the_solvers() {
    let fake = Fake::new("head -c 2000000000 /dev/zero | tail");
    fake.check("--memory 200", PROBLEM).exits(3).says("the memory limit of 200 MB was reached");
    lore("check --memory 200 -", PROBLEM).answers("unsat");
}

#[test]
fn inference_keeps_a_bounded_number_of_solvers_alive() {
    let fake = Fake::new(&format!(
        r#"n=0; while read pid; do kill -0 $pid 2>/dev/null && n=$((n + 1)); done < "$0.pids"
        echo $n >> "$0.alive"; exec '{}' "$@""#,
        solver_path("Yices").display()
    ));
    let step = |k| format!("transition t{k} {{ assume x > -{k}  x := x + {k}  y := y + x }}\n");
    let system = format!(
        "system s {{ state x, y: Int  init x = 0 and y = 0  invariant y >= 0\n{}}}",
        (2..64).map(step).collect::<String>()
    );
    let mut command = command("verify --infer --timeout 250 -");
    finish(command.env("LORE_YICES", fake.path()), system).exits(0);
    let alive = std::fs::read_to_string(fake.0.path().join("solver.alive")).unwrap();
    let most = alive.lines().map(|count| count.parse::<usize>().unwrap()).max().unwrap();
    assert!((10..50).contains(&most), "{most} solvers were alive at once");
}

#[test]
fn a_solver_that_dies_in_a_session_is_replaced() {
    // Each process ends after its first check.
    let fake = Fake::new("sed -u '/(check-sat)/{n;q}' | \"$Z3\" -in");
    let script = "(declare-const a Int) (assert (> a 0)) (push) (assert (< a 0)) (check-sat)
        (pop) (assert (< a 2)) (check-sat) (get-value (a)) (assert (distinct a 1)) (check-sat)";
    let run = finish(command("smt --engine direct").env("LORE_Z3", fake.path()), script);
    assert!(run.out.starts_with("unsat\nsat\n") && run.out.ends_with("\nunsat\n"), "{run:?}");
    assert!(fake.pids().len() >= 3);

    let broken = Fake::new("exit 1");
    let run = finish(command("smt --solver z3").env("LORE_Z3", broken.path()), script);
    assert!(run.out.lines().all(|reply| reply.starts_with("(error ")), "{run:?}");
}

#[test]
fn only_a_session_that_warms_up_starts_a_solver_before_a_check() {
    solver_path("Z3");
    for warms_up in [true, false] {
        let mut command = Command::new(LORE);
        command.arg("smt").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let script = format!("(set-option :warm-up {warms_up}) (declare-const a Int) (echo \"\")");
        child.stdin.as_mut().unwrap().write_all(script.as_bytes()).unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();

        let parents = Command::new("ps").args(["-A", "-o", "ppid="]).output().unwrap().stdout;
        let (parents, own) = (String::from_utf8(parents).unwrap(), child.id().to_string());
        assert_eq!(parents.split_whitespace().any(|parent| parent == own), warms_up);
        child.wait().unwrap();
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut lore = Command::new(LORE);
    let output = lore
        .args(["reduce", "examples/monotone.lore"])
        .current_dir(root())
        .stdout(writer)
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
}

#[test]
fn values_are_exact_with_either_solver() {
    let problem = "sort U  const a, b: Real  const α, β: U  goal 20*a = 1 and 3*b = -1 and α != β";
    for solver in ["z3", "yices"] {
        lore(&format!("check --model --solver {solver} -"), problem)
            .says("= 1/20")
            .says("= -1/3")
            .says("U = {U#0, U#1}");
    }
}

#[test]
fn a_chosen_solver_that_cannot_take_a_query_is_told_from_a_broken_one() {
    for (problem, what) in [
        ("(assert (forall ((x Int)) (exists ((y Int)) (> y x))))", "quantifiers"),
        ("(declare-datatype L ((a) (b))) (declare-const l L) (assert (distinct l a))", "datatypes"),
        ("(declare-const s String) (assert (= (str.len s) 2))", "operators beyond arithmetic"),
    ] {
        lore("check --engine local --solver yices -", problem)
            .exits(4)
            .says(&format!("Yices failed: it was chosen for every query, but one has {what}"));
    }
}

#[test]
fn an_irrational_value_is_never_rounded() {
    let problem = "const a: Real  goal a*a = 2 and a > 0";
    lore("check --engine local --model --solver z3 -", problem)
        .answers("sat")
        .says("real root 2 of x*x");
    let run = lore("check --engine local --model --solver yices -", problem);
    assert!(!run.answers("sat").says("no total model").out.contains("1.41"));
}

#[test]
fn solvers_are_found_beside_the_program() {
    // A link within one file system costs no copy.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let [own, z3, cvc5] = ["lore", "z3", "lore-cvc5"].map(|name| folder.path().join(name));
    std::fs::hard_link(LORE, &own).unwrap();
    std::os::unix::fs::symlink(solver_path("Z3"), &z3).unwrap();
    std::os::unix::fs::symlink(solver_path("cvc5"), &cvc5).unwrap();
    let mut command = Command::new(own);
    let listing = command.arg("solvers").env_clear().env("HOME", folder.path()).output().unwrap();
    let listing = String::from_utf8(listing.stdout).unwrap();
    for path in [z3, cvc5] {
        let name = path.file_name().unwrap().to_str().unwrap();
        let tail = Path::new(folder.path().file_name().unwrap()).join(name);
        assert!(listing.contains(tail.to_str().unwrap()), "{listing}");
    }
}
