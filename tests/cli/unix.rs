//! `lore` treats descriptors, links, signals and the system's limits as a Unix tool should.

use assert_cmd::Command;

use crate::support::*;

/// `eventually CONDITION` waits for that, and `gone PID` tells whether a process has ended.
const PRELUDE: &str = r#"
echo 'const x: Int  goal x = 4' > sat.lore
echo 'const x: Int  prove x = x' > unsat.lore
echo 'system s { state x: Int  init x = 0  invariant x > 0 }' > system.lore
eventually() { for _ in $(seq 6000); do eval "$1" && return; sleep 0.01; done; echo "never: $1"; }
gone() { ! ps -o stat= -p "$1" | grep -qv Z; }
"#;

/// Runs a shell script in a folder of its own, with `lore` on the path.
fn shell(script: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let programs = std::path::Path::new(LORE).parent().unwrap().display();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("PATH='{programs}':$PATH\n{PRELUDE}\n{script}")]);
    finish(shell.env("Z3", solver_path("Z3")).current_dir(folder.path()), "")
}

/// Asserts that the words that `script` prints match `pattern` as a whole.
#[track_caller]
fn prints(script: &str, pattern: &str) {
    let run = shell(script);
    let words = run.out.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_match = regex_lite::Regex::new(&format!("^{pattern}$")).unwrap().is_match(&words);
    assert!(is_match, "{script}\n{}{}", run.out, run.err);
}

#[test]
fn every_output_file_may_be_the_log_that_standard_output_is() {
    for (command, part) in [
        ("check sat.lore --model-out", "define-fun"),
        ("check sat.lore --model-dot", "digraph"),
        ("check unsat.lore --proof-out", "lemma"),
        ("reduce sat.lore -o", "check-sat"),
        ("verify system.lore --trace-dot", "digraph"),
        ("derive region.lore --plot", "svg"),
    ] {
        let script = format!(
            "echo 'param a, b: Real  prove a < b' > region.lore
            {{ echo earlier; lore {command} /dev/stdout; echo later; }} >> log; cat log"
        );
        prints(&script, &format!("earlier .*{part}.* later"));
    }
}

#[test]
fn a_descriptor_is_written_at_its_position() {
    for (path, descriptor) in [
        ("/dev/stderr", 2),
        ("/dev/fd/1", 1),
        ("/dev/fd/7", 7),
        ("link", 7),
        ("log", 1),
        ("log", 2),
    ] {
        let script = format!(
            "ln -s /dev/fd/7 link; say() {{ echo $1 >&{descriptor}; }}
            {{ say earlier; lore reduce sat.lore -o {path}; say later; }} {descriptor}> log; cat log"
        );
        prints(&script, r"earlier ; .*\(check-sat\) later");
    }
    for closed in 3..10 {
        let script = format!("lore reduce sat.lore -o /dev/fd/{closed} {closed}>&-; echo $?");
        shell(&script).answers("2").says("cannot write /dev/fd/");
    }
}

#[test]
fn a_fifo_gets_all_of_the_output() {
    prints(
        "mkfifo f; cat f & lore reduce sat.lore -o f; wait; test -p f && echo kept",
        ".*sat. kept",
    );
    let session = r#"(set-option :regular-output-channel "f") (echo "one") (check-sat)"#;
    prints(&format!("mkfifo f; cat f & echo '{session}' | lore smt; wait"), "\"?one\"? sat");
}

#[test]
fn links_are_followed_and_permissions_kept() {
    let script = "mkdir d; ln -s ../second d/first; ln -s d/target second
        lore reduce sat.lore -o d/first; chmod 664 d/target; umask 077
        lore check sat.lore --model-out d/first > /dev/null
        test -L d/first -a -L second && ls -l d/target | cut -c1-10; cat d/target; ls -A d";
    prints(script, r"-rw-rw-r-- \(define-fun x \(\) Int 4\) first target");
    prints(
        "ln -s loop loop; lore reduce sat.lore -o loop; echo $?; test -L loop && echo kept",
        "2 kept",
    );
}

#[test]
fn a_file_that_cannot_be_written_whole_stays_as_it_was() {
    let script =
        "mkdir d; echo old > d/file; (ulimit -f 0; lore reduce sat.lore -o d/file; echo $?)
        cat d/file; ls -A d";
    prints(script, "2 old file");
}

#[test]
fn an_ignored_signal_ends_neither_a_session_nor_its_solver() {
    // Z3 catches SIGINT during a check, so the signal must also be blocked for it.
    let solver =
        r#"printf '#!/bin/sh\necho $$ >> pids\nexec "$Z3" "$@"\n' > solver; chmod +x solver"#;
    for program in ["lore smt --solver z3", "./z3 -in"] {
        let script = format!(
            r#"{solver}; lore link . > /dev/null; mkfifo in; trap '' HUP INT TERM
            LORE_Z3=./solver {program} < in > out & exec 3> in
            echo '(declare-const b (_ BitVec 4)) (check-sat)' >&3; eventually 'grep -q sat out'
            for signal in HUP INT TERM; do kill -$signal $! $(cat pids); done
            mask=$(ps -o blocked= -p $(head -1 pids) | tr -d ' '); echo $((0x$mask & 0x4003))
            echo '(assert (distinct b b)) (check-sat)' >&3; exec 3>&-; wait $!; echo $?; cat out"#
        );
        prints(&script, "16387 0 sat unsat");
    }
}

#[test]
fn the_end_of_the_parent_counts_under_nohup_too() {
    let script = r#"trap '' HUP; mkfifo in; exec 3<> in
        sh -c 'LORE_PARENT=$$ lore smt < in > /dev/null & echo $! > pid'
        eventually "gone $(cat pid)"; echo ended"#;
    prints(script, "ended");
}

/// A `python3` that records its id, and makes a program where pip would once the file `go` exists.
/// It first overfills its pipe, and so waits until `lore` has told the watchdog of it and reads.
const SLOW_PIP: &str = r#"mkdir bin; cat > bin/python3 <<'END'
#!/bin/sh
for target; do :; done
yes '' | head -200000 >&2
echo $$ >> pids; touch "$TMPDIR/download"
until [ -e go ]; do sleep 0.01; done
mkdir -p "$target/bin" && touch "$target/bin/z3"
END
chmod +x bin/python3; touch pids; export LORE_HOME=$PWD/home PATH=$PWD/bin:$PATH
scratch() { ls -A home/solvers | grep -c '^\.tmp'; }
"#;

#[test]
fn an_interrupted_installation_leaves_nothing() {
    for (signal, status) in [("TERM", 143), ("HUP", 129)] {
        let script = format!(
            "{SLOW_PIP} lore solvers install & eventually 'test -s pids'
            kill -{signal} $!; wait $!; echo $?; gone $(cat pids) && ls -A home/solvers"
        );
        prints(&script, &status.to_string());
    }
}

#[test]
fn what_a_killed_installation_left_is_removed_beside_a_running_one() {
    let script = format!(
        r#"{SLOW_PIP} started() {{ eventually "[ \$(wc -l < pids) = $1 ]"; }}
        lore solvers install > /dev/null 2> errors & first=$!; started 1
        lore solvers install & started 2; kill -KILL $!; eventually "gone $(tail -1 pids)"; scratch
        lore solvers install & started 3; scratch; kill $!; wait $!; scratch
        touch go; wait $first; scratch; grep -c z3-solver errors; cat home/solvers/z3.wheel"#
    );
    prints(&script, "2 2 1 0 0 z3-solver==.*");
}

const GREEDY: &str = "sort A  scope A = 10000  fun r(A, A, A): Bool";

#[test]
fn the_memory_of_one_file_costs_no_other_its_answer() {
    let files = format!(
        "mkdir d; echo '{GREEDY}  goal forall x, y, z. r(x, y, z)' > d/3.lore
        for n in 1 2 4 5 6; do cp unsat.lore d/$n.lore; done"
    );
    for jobs in [1, 3] {
        let script =
            format!("{files}; lore check --memory 150 -j {jobs} d 2>&1 | grep 'files\\|MB'");
        prints(&script, ".* memory limit of 150 MB was reached 6 files: 1 unknown, 5 unsat");
    }
    let system = "system s { state x: Int  init forall a, b, c. r(a, b, c)  invariant x > 0 }";
    let script = format!(
        "echo '{GREEDY} {system}' > big.lore
        lore verify --memory 150 big.lore system.lore system.lore 2>&1 | tail -1"
    );
    prints(&script, "3 files: 2 not inductive, 1 unknown");
}

#[test]
fn each_file_of_a_batch_gets_the_options_and_the_descriptors() {
    let script = "echo 'sort A, B  const a, b: A  goal a != b' > ./-.lore; cp ./-.lore 1
        lore check --json --input-format lore -S A=1 -S 'B<=2' --int-range -1..1 -j2 -- -.lore 1 - \
        /dev/fd/5 5< 1 < 1 | grep -c 'unsat.*|A| = 1, |B| <= 2, Int = -1..1'";
    prints(script, "4");
}

#[test]
fn no_worker_or_solver_outlives_a_batch() {
    for signal in ["TERM", "KILL"] {
        let script = format!(
            r#"printf '#!/bin/sh\necho $$ $PPID >> pids\nexec sleep 1000\n' > solver; chmod +x solver
            touch pids; LORE_Z3=./solver lore check --solver z3 -j 2 sat.lore sat.lore &
            eventually '[ $(cut -d" " -f2 pids | sort -u | wc -l) = 2 ]'; kill -{signal} $!
            for pid in $(cat pids); do eventually "gone $pid"; done; echo ended"#
        );
        prints(&script, "ended");
    }
}

#[test]
fn a_drawing_is_given_up_at_a_limit() {
    let problem = "sort A  scope A = 10000  fun r(A, A): Bool  const a: A  goal r(a, a)";
    let script = format!(
        "echo '{problem}' | lore check --engine finite --memory 150 --model-dot out -; echo $?; ls out"
    );
    let run = shell(&script);
    run.answers("sat").says("the output to out is left out, since the memory limit of 150 MB");
    assert!(run.out.ends_with("\n3\n"), "{run:?}");
}

#[test]
fn a_lack_of_descriptors_is_named() {
    for most in 6..9 {
        let run = shell(&format!("ulimit -n {most}; exec lore check sat.lore"));
        run.exits(4).says("warning: there are too many open files (ulimit -n)");
        run.says("failed: it could not be started: there are too many open files");
    }
}

#[test]
fn a_lack_of_threads_is_named() {
    // The limit on processes does not bind root, but nobody gets a thread with such a stack.
    shell("RUST_MIN_STACK=1000000000000000 lore check sat.lore").exits(4).says("(ulimit -u)");
}

#[test]
#[cfg(target_os = "linux")]
fn a_lack_of_address_space_is_named() {
    let limited = |input: &str| shell(&format!("ulimit -v 250000; {input} | lore check -"));
    limited(&format!("echo '{GREEDY}  goal forall x, y, z. r(x, y, z)'")).exits(4).says("memory");
    limited("cat /dev/zero").exits(2).says("larger than 256 MiB");
    let nested = |depth: usize| format!("{{ echo goal; yes '(' | head -{depth}; }}");
    limited(&nested(100_001)).exits(2).says("nested more than 100000");
    limited(&nested(99_000)).exits(2).says("found the end of the file");
}
