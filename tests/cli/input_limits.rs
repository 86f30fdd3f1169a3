//! Input within the limits of the manual is read, and input past one is refused with that limit.
//! Both must work in an address space of 2 GB.

use assert_cmd::Command;

use crate::support::*;

fn check(format: &str, input: &str) -> Run {
    let script = r#"ulimit -v 2000000; exec "$0" check --engine local --input-format "$1" -"#;
    let mut shell = Command::new("sh");
    finish(shell.args(["-c", script, LORE, format]).env("LORE_Z3", solver_path("Z3")), input)
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

/// Problems without a model, one for each way in which a format nests.
fn nested_problems(depth: usize) -> [(&'static str, String); 11] {
    let deep = |open, core, close| nested(open, core, close, depth);
    [
        ("lore", format!("goal {}", deep("(", "false", ")"))),
        ("lore", format!("goal {}", deep("if ", "false", " then false else false"))),
        ("lore", format!("const a: Array(Int, Int) def b = {} goal false", deep("a[", "0", "]"))),
        ("smt2", format!("(assert {})", deep("(or ", "false", ")"))),
        ("smttc", format!("(assert {})", deep("(or ", "false", ")"))),
        ("stab", deep("(", "P_1 /\\ ~P_1", ")")),
        ("loc", format!("Query := {};", deep("(", "false", ")"))),
        ("loc", format!("Query := {};", deep("OR(", "false", ")"))),
        ("tptp", format!("fof(a, axiom, p('50% \\' `') & {}).", deep("(", "$false", ")"))),
        ("tptp", format!("tff(a, axiom, 0 = {}).", deep("$to_int(", "1", ")"))),
        ("tptp", format!("fof(a, axiom, $false, {}).", deep("[", "a", "]"))),
    ]
}

#[test]
fn nesting_up_to_the_limit_is_read() {
    for (format, problem) in nested_problems(99_990) {
        check(format, &problem).answers("unsat");
    }
    let lets = nested("(let ((p (not p))) ", "p", ")", 10_000);
    check("smt2", &format!("(declare-const p Bool) (assert (not p)) (assert {lets})"))
        .answers("unsat");
}

#[test]
fn nesting_without_brackets_is_read() {
    check("tptp", &format!("fof(a, axiom, $false, {}a).", "a:".repeat(50_000))).answers("unsat");
    check("lore", &format!("goal {} false", "not not ".repeat(50_000))).answers("unsat");
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let parentheses = nested("(", "true", ")", 100_001);
    let others = [("pyv", format!("safety {parentheses}")), ("sl", parentheses)];
    for (format, problem) in nested_problems(100_001).into_iter().chain(others) {
        let run = check(format, &problem);
        run.exits(2).says("nested more than 100000 levels");
        assert!(run.err.len() < 2000, "the message repeats the whole line");
    }
}

#[test]
fn no_grammar_parses_a_part_again_at_each_level() {
    let writes = nested("write(_0, _0, ", "_0", ")", 60);
    check("loc", &format!("Base_functions := {{(write, 3)}} Query := {writes} < {writes};"))
        .answers("unsat");
    check("loc", "Base_functions := {(f, 1)} Query := write(f, _1)(_0) = _0;")
        .exits(2)
        .says("expected a function or a `write`");
    check("tptp", &format!("tff(a, axiom, {}", "$let(".repeat(99_000))).exits(2);
}

#[test]
fn a_tower_of_powers_is_not_computed() {
    check("lore", "def huge = ((1.1^100)^100)^100  goal false").answers("unsat");
    check("smt2", "(define-const huge Real (^ (^ (^ (^ 1.1 64) 64) 64) 64)) (assert false)")
        .answers("unsat");
    check("lore", "goal 2^(((1.1^100)^100)^100) < 0").exits(2).says("this exponent");
}

#[test]
fn an_oversized_file_is_refused() {
    let file = tempfile::Builder::new().suffix(".lore").tempfile().unwrap();
    file.as_file().set_len((256 << 20) + 1).unwrap();
    finish(command("check").arg(file.path()), "").exits(2).says("larger than 256 MiB");
}

#[test]
fn numerals_and_scopes_have_limits() {
    let goal = |digits: usize| format!("goal {} < 0", "9".repeat(digits));
    check("lore", &goal(10_000)).answers("unsat");
    check("lore", &goal(10_001)).exits(2).says("more than 10000 digits");
    lore("check --scope 10001 -", "sort A").exits(2).says("10000");
}
