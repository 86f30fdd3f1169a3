//! `check-proof`: each rule has cases that it accepts, and near misses that it refuses.

use crate::support::*;

fn check(problem: &str, proof: &str, arguments: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, proof).unwrap();
    finish(command(&format!("check-proof {arguments} -")).arg(file.path()), problem)
}

#[track_caller]
fn accepts(problem: &str, proof: &str) {
    check(problem, proof, "").answers("valid").exits(0);
}

#[track_caller]
fn refuses(problem: &str, proof: &str, status: i32, cause: &str) {
    assert_ne!(proof, "");
    check(problem, proof, "").exits(status).says(cause);
}

const POSITIVE: &str = "(declare-fun f (Int) Int) (define-fun three () Int 3)
    (assert (forall ((x Int) (unused Real)) (> (f x) 0))) (assert (< (f 3) 0))";

#[test]
fn an_instance_takes_one_term_of_the_right_sort_for_each_variable() {
    let proof =
        |fact: &str, terms: &str| format!("(instance i {fact} ({terms})) (lemma end false (i @2))");
    accepts(POSITIVE, &proof("@1", "three 0"));
    refuses(POSITIVE, &proof("@1", "4 0.0"), 1, "step end: it does not follow");
    refuses(POSITIVE, &proof("@1", "3"), 1, "step i: it needs 2 terms");
    refuses(POSITIVE, &proof("@1", "3.5 0.0"), 1, "not of the sort Int");
    refuses(POSITIVE, &proof("@2", "3 0.0"), 1, "does not start with `forall`");
    refuses(POSITIVE, &proof("@3", "3 0.0"), 2, "unknown fact `@3`");
    refuses(POSITIVE, &proof("@1", "x 0.0"), 2, "unknown name `x`");
    refuses(
        "(assert (exists ((x Int)) (> x 0)))",
        "(instance i @1 (0)) (lemma end false (i))",
        1,
        "`forall`",
    );
}

#[test]
fn an_instance_captures_no_variable() {
    let problem = "(declare-const y Int) (assert (forall ((x Int)) (exists ((y Int)) (> y x))))";
    refuses(problem, "(instance i @1 (y)) (lemma end false (i))", 1, "does not follow");
}

#[test]
fn a_witness_is_new_and_depends_on_the_outer_variables() {
    let problem = "(declare-fun r (Int Int) Bool) (declare-const c Int)
        (assert (forall ((x Int)) (exists ((y Int)) (r x y)))) (assert (forall ((y Int)) (not (r c y))))";
    let proof = |symbols: &str| {
        format!(
            "(witness w ({symbols}) (forall ((x Int)) (exists ((y Int)) (r x y))))
             (instance a w (c)) (instance b @1 (c)) (instance d @2 ((g c))) (lemma end false (a b d))"
        )
    };
    accepts(problem, &proof("g"));
    refuses(problem, &proof("c"), 2, "already declared");
    refuses(problem, &proof("g h"), 2, "one symbol for each");
    refuses(problem, "(witness w (g) (exists ((y Int)) (> y g)))", 2, "unknown name `g`");
    refuses(problem, "(witness w (g) (forall ((y Int)) (r y y)))", 2, "one symbol for each");
    // The witness is good only if there is one.
    refuses(
        "",
        "(witness w (g) (exists ((y Int)) false)) (lemma end false (w))",
        1,
        "does not follow",
    );
}

#[test]
fn induction_on_integers_needs_its_base() {
    let problem = "(declare-fun f (Int) Int) (assert (forall ((i Int)) (<= (f i) (f (+ i 1)))))
        (assert (exists ((n Int)) (and (> n 0) (> (f 0) (f n)))))";
    let proof = |measure: &str| {
        format!(
            "(witness w (n0) (exists ((n Int)) (and (> n 0) (> (f 0) (f n)))))
             (lemma goal (and (> n0 0) (> (f 0) (f n0))) (@2 w))
             (induction ind (forall ((k Int)) (=> (>= k 0) (<= (f 0) (f k)))) {measure})
             (lemma step (forall ((k Int)) (=> (and (> k 0) (<= (f 0) (f (- k 1)))) (<= (f 0) (f k)))) (@1))
             (lemma rising (forall ((k Int)) (=> (>= k 0) (<= (f 0) (f k)))) (ind step))
             (instance i1 rising (n0)) (lemma end false (goal i1))"
        )
    };
    accepts(problem, &proof("k"));
    refuses(problem, &proof("(/ k 2)"), 1, "the measure is neither");
    // Every integer has a smaller one, but below zero that gives no hypothesis.
    refuses(
        "",
        "(induction ind (forall ((k Int)) false) k) (lemma end false (ind))",
        1,
        "does not follow",
    );
    refuses(
        "",
        "(induction ind (forall ((k Int)) false) 0) (lemma end false (ind))",
        1,
        "does not follow",
    );
    refuses(
        "",
        "(induction ind (exists ((k Int)) false) k) (lemma end false (ind))",
        1,
        "`forall`",
    );
}

#[test]
fn induction_on_a_datatype_goes_by_its_fields() {
    let problem = "(declare-datatype L ((nil) (cons (head Int) (tail L))))
        (define-fun-rec len ((l L)) Int (ite ((_ is nil) l) 0 (+ 1 (len (tail l)))))
        (declare-const c L) (assert (< (len c) 0))";
    let proof = |measure: &str| {
        format!(
            "(induction ind (forall ((l L)) (>= (len l) 0)) {measure})
             (lemma all (forall ((l L)) (>= (len l) 0)) (ind @len)) (instance i all (c)) (lemma end false (i @1))"
        )
    };
    accepts(problem, &proof("l"));
    refuses(problem, &proof("(tail l)"), 1, "the measure is neither");
    // The tail of nil may be nil itself, and is not smaller.
    let circular = "(declare-datatype L ((nil) (cons (tail L))))";
    let proof = "(induction ind (forall ((l L)) false) l) (lemma end false (ind))";
    assert_ne!(check(circular, proof, "--timeout 1").verdict(), "valid");
}

#[test]
fn a_lemma_follows_from_what_it_names_and_the_last_is_false() {
    accepts(
        POSITIVE,
        "(define-fun low () Bool (< (f 3) 0)) (lemma a low (@2)) (lemma end false (a @1))",
    );
    refuses(POSITIVE, "(lemma end false (@2))", 1, "does not follow");
    refuses(POSITIVE, "(lemma a false ()) (lemma end false (@1 @2))", 1, "step a");
    refuses(POSITIVE, "(lemma end false (end))", 2, "unknown fact");
    refuses(POSITIVE, "(lemma a true ()) (lemma a false (@1 @2))", 2, "stated twice");
    refuses(POSITIVE, "(lemma @1 false (@1 @2))", 2, "stated twice");
    refuses(POSITIVE, "(lemma end false (@1 @2)) (lemma more true ())", 1, "the last step");
    refuses(POSITIVE, "; nothing", 1, "the last step");
    refuses(
        POSITIVE,
        "(define-fun f ((x Int)) Int 0) (lemma end false (@1))",
        2,
        "already declared",
    );
    refuses(POSITIVE, "(assert false) (lemma end false ())", 2, "expected a step");
    refuses(POSITIVE, "(lemma end false (@1 @2)", 2, "never closed");
}

#[test]
fn a_scope_is_a_fact_and_finite_integers_are_not() {
    let (problem, proof) =
        ("sort U  const a, b: U  goal a != b", "(lemma end false (@1 @scope.U))");
    check(problem, proof, "--scope 1").answers("valid").says("bound: |U| = 1");
    check(problem, proof, "--scope 2").answers("invalid");
    check(problem, proof, "").exits(2);
    check("goal 7 + 1 < 0", "(lemma end false (@1))", "--int-range=-8..7 --ints ubv")
        .answers("unknown");
}

#[test]
fn a_check_that_runs_out_of_time_is_not_valid() {
    let problem = "const x, y, z: Int  goal x > 0 and y > 0 and z > 0 and x*x*x + y*y*y = z*z*z";
    check(problem, "(lemma end false (@1))", "--timeout 0.5").answers("unknown").exits(3);
}
