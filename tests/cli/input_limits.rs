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
fn a_numeral_has_at_most_10000_digits() {
    for (format, problem) in [
        ("lore", "goal 9N < 0"),
        ("lore", "goal 0.N < 0"),
        ("smt2", "(assert (> -9N 0))"),
        ("loc", "Query := _9N < _0;"),
        ("tptp", "tff(a, axiom, $less(9N, 0))."),
    ] {
        check(format, &problem.replace('N', &"9".repeat(9_999))).answers("unsat");
        let run = check(format, &problem.replace('N', &"9".repeat(10_000)));
        run.exits(2).says("more than 10000 digits");
    }
    for (format, problem) in [
        ("smt2", "(assert (= #x0 (_ bvN 4)))"),
        ("sl", "(constraint (< N 0))"),
        ("pyv", "safety N < 0"),
        ("tptp", "tff(a, axiom, $less(1e10001, 0.0))."),
    ] {
        let run = check(format, &problem.replace('N', &"9".repeat(10_001)));
        run.exits(2).says("more than 10000 digits");
    }
}

/// A session shows no hints, so the limit has to be in the first line.
#[track_caller]
fn refuses(format: &str, problem: &str, limit: &str) {
    let run = check(format, problem);
    assert!(run.exits(2).err.lines().next().unwrap().contains(limit), "{}", run.err);
}

#[test]
fn counts_have_limits() {
    refuses("lore", "goal 2^101 < 0", "above 100");
    refuses("lore", "sort A  scope A <= 10001", "from 1 to 10000");
    refuses("smttc", "(declare-sort A 0) (set-info :exact-scope \"(A 10001)\")", "from 1 to 10000");
    refuses("stab", "P_1000000001", "above 1000000000");
    refuses("loc", "Base_functions := {(f, 1001)}", "above 1000");
    lore("check --scope 10001 -", "sort A").exits(2).says("10000");
}

#[test]
fn a_bit_vector_has_at_most_2_to_the_24_bits() {
    for term in [
        "(_ bv1 16777217)",
        "(_ NaN 8 16777217)",
        "(concat (_ bv0 16777216) #b1)",
        "((_ repeat 4194305) #x1)",
        "((_ zero_extend 16777216) #b1)",
        "((_ int2bv 16777217) 1)",
        "(as x (_ BitVec 16777217))",
        &format!("#x{}", "0".repeat((1 << 22) + 1)),
    ] {
        refuses("smt2", &format!("(assert (= #b0 {term}))"), "16777216 bits");
    }
}

#[test]
fn definitions_expand_to_at_most_5_million_terms() {
    let first = format!("(define-fun f0 ((x Int)) Int (+ {}))", "x ".repeat(300));
    let double = |n: usize| format!("(define-fun f{} ((x Int)) Int (f{n} (f{n} x)))", n + 1);
    refuses("smt2", &(first + &String::from_iter((0..40).map(double))), "5000000 terms");
}
