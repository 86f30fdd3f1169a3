//! Bad input gets its place, its source line, its cause and a hint, and exit status 2.

use crate::support::*;

#[track_caller]
fn rejects(input: &str, place: &str, cause: &str) {
    let run = lore("check --engine local -", input);
    let line: usize = place.split(':').next().unwrap().parse().unwrap();
    run.exits(2).says(&format!("<stdin>:{place}: ")).says(cause).says("help: ");
    run.says(input.lines().nth(line - 1).unwrap_or_default());
    assert_eq!(run.out, "");
}

#[test]
fn in_the_lore_language() {
    rejects(
        "const n: Int\ngoal (n > 1",
        "2:12",
        "expected an operator or `)`, found the end of the file",
    );
    rejects("const n Int", "1:9", "`:`");
    rejects("const n: Int\ngoal n > 1 && n < 3", "2:12", "the connectives are");
    rejects("const speed: Real\ngoal sped > 1", "2:6", "did you mean `speed`?");
    rejects("const n: Itn", "1:10", "unknown sort `Itn`");
    rejects(
        "fun f(Int): Int\ngoal f(0.5) = 1",
        "2:8",
        "expected Int as an argument of `f`, found Real",
    );
    rejects("fun f(Int): Int\ngoal f(1, 2) = 1", "2:6", "`f` takes 1 argument, but has 2");
    rejects("const n: Int\ngoal n + 1", "2:6", "expected Bool, found Int");
    rejects("const n, n: Int", "1:10", "already declared");
    rejects("goal forall x. x > 0 -> x >= 1", "1:13", "cannot be inferred");
    rejects("fun first(Int): Int\ngoal forall x. frist(x) > 0", "2:16", "did you mean `first`?");
    rejects("datatype T { more(rest: T) }", "1:10", "has no values");
    rejects(
        "extension a {\naxiom g(0) > 0 }\nextension b { fun g(Int): Int }",
        "2:7",
        "below its level",
    );
}

#[test]
fn in_smtlib() {
    rejects("(declare-const a Int)\n(assert (> a 1)\n(check-sat)", "2:1", "never closed");
    rejects("(check-sat))", "1:12", "closes nothing");
    rejects("(assert |a)", "1:9", "never closed");
    rejects("(asert true)", "1:1", "did you mean `assert`?");
    rejects("(declare-fun f Int Int)", "1:16", "a list");
    rejects("(declare-const a)", "1:1", "(declare-const name sort)");
    rejects("(assert (+ 1 true))", "1:14", "needs a number");
    rejects("(assert (not true false))", "1:10", "takes 1 argument");
    rejects("(assert (select 1 2))", "1:17", "needs an array");
    rejects("(push)(declare-const a Bool)(pop)(assert a)", "1:42", "unknown name `a`");
    rejects("(pop 1)", "1:1", "no matching `push`");
    rejects("(declare-const a (_ BitVec 0))", "1:18", "sizes that exist");
    rejects("(assert (bvult #x1 #b1))", "1:10", "cannot be applied to (BitVec(4), BitVec(1))");
    rejects("(assert (= ((_ extract 4 0) #x1) #b1))", "1:13", "`extract` cannot be applied");
    rejects("(declare-const a Int) (declare-const a Bool) (assert a)", "1:54", "several meanings");
    rejects(
        "(declare-datatype D (par (T) ((c (f (D (Seq T)))))))\n(declare-const d (D Int))",
        "2:18",
        "ever deeper",
    );
    rejects("(declare-const a Int) (maximize a)", "1:23", "lore smt");
    rejects("(declare-const s (Bag Int))", "1:19", "bags and tuples are not supported");
}

#[test]
fn in_a_long_line_of_multibyte_characters() {
    for character in ["語", "\u{FFFD}", "\u{3000}", "𝔸"] {
        for indent in [0, 17, 40] {
            let line = format!("{}\0{}", " ".repeat(indent), character.repeat(100));
            for line in [line.clone(), line.chars().rev().collect()] {
                lore("check --input-format stab -", &format!("true\n{line}")).exits(2).says(":2:");
            }
        }
    }
}

#[test]
fn files_that_cannot_be_used() {
    lore("check no-such-file.lore", "").exits(2).says("cannot read no-such-file.lore");
    lore("check Cargo.toml", "").exits(2).says("--input-format");
    lore("reduce -o no/such/directory examples/monotone.lore", "").exits(2).says("cannot write");
    lore("check --timeout 0 examples/monotone.lore", "").exits(2);
}
