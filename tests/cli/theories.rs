//! Bit-vectors, floats, sequences and the rest, with Z3 on the text itself as the judge.

use itertools::Itertools;

use crate::random::{Rng, assert_varied, for_seeds, pick};
use crate::smt::replies;
use crate::support::*;

const DECLARATIONS: &str = "
    (declare-datatypes ((Pair 2) (Tree 1)) ((par (A B) ((pair (left A) (right B))))
        (par (T) ((leaf) (node (item T) (children (List (Tree T))))))))
    (declare-datatypes (T) ((Stack empty (top (peek T) (rest Stack)))))
    (define-sort Table (K) (Array K K Bool))
    (define-fun twice ((n Int)) Int (* 2 n)) (define-fun twice ((b Bool)) Bool (and b b))
    (define-const half Float32 ((_ to_fp 8 24) RNE 0.5))
    (define-const ones (Seq Int) (seq.++ (seq.unit 1) (seq.unit 1) (as seq.empty (Seq Int))))
    (define-const odd (Set Int) (store ((as const (Set Int)) false) 1 true))";

const TERMS: &str = r#"
    (bvadd #x7 (_ bv25 4) #b0001)
    (concat ((_ extract 5 3) #x2c) ((_ sign_extend 2) #b10) ((_ repeat 2) #b01))
    (bvsdiv ((_ rotate_left 1) #x9) ((_ int2bv 4) (- 2)))
    (bvcomp (bvashr #x80 #x02) (bvnot #x1f))
    (+ (bv2nat #xff) (sbv_to_int #xff))
    (and (bvslt #x8 #x0) (bvuaddo #xf #x1))
    (bvsub (bvand #xc #xa #xf) (bvxor (bvor #x1 #x4) #xf))
    (and (bvule #x7 #x7) (bvuge #x8 #x7) (bvult #x7 #x8) (bvugt #xf #x0))
    (and (bvsle #x8 #x7) (bvsge #xf #xf) (bvsgt #x0 #xf))
    (or (bvult #x7 #x7) (bvugt #x7 #x8) (bvslt #x7 #x8) (bvsgt #xf #xf) (bvsle #x0 #xf))
    ((_ zero_extend 1100) #b1)
    (fp.add RTZ half (fp #b1 #x7f #b10000000000000000000000))
    (fp.div roundNearestTiesToEven (_ +zero 3 5) (_ -zero 3 5))
    (= (_ NaN 3 5) (fp #b1 #b111 #x6))
    (fp.lt (_ -oo 8 24) half (_ +oo 8 24))
    ((_ fp.to_ubv 4) RTP half)
    (fp.to_real ((_ to_fp 3 5) #x31))
    (ite (= RNA RTN) RTP RNA)
    (str.++ "a""b" "\u{5c}u0041A" "\u{30000}\x41 é" (_ char #x1F600))
    (str.len "\u{}\u{123456}\u12é")
    (str.replace_all (str.from_int 1011) "1" (str.substr "abc" 1 5))
    (str.in_re "abab" (re.++ ((_ re.loop 1 2) (str.to_re "ab")) (re.opt (re.range "a" "c")) re.all))
    (seq.nth "abc" 1)
    (seq.extract (seq.++ ones (seq.unit 2)) 1 2)
    (seq.foldl (lambda ((sum Int) (next Int)) (+ sum next)) 5 ones)
    (seq.map (lambda ((next Int)) (> next 0)) ones)
    (+ (rem (- 7) 2) (rem 7 (- 2)) (^ 2 70))
    (and ((_ at-most 1) true false) ((_ pbeq 5 2 3 4) true true false))
    (subset (intersection odd (complement odd)) (setminus odd (union odd odd)))
    (select ((_ map not) odd) 2)
    (select (store ((as const (Table Int)) false) 1 2 true) 1 2)
    (select (lambda ((i Int) (j Int)) (- i j)) 1 2)
    (pair (twice 2) (pair (twice true) #x1))
    (match (node 1.5 (as nil (List (Tree Real)))) ((leaf 0.0) ((node x others) x)))
    (rest (top "a" (as empty (Stack String))))
    (head (insert 1 (as nil (List Int))))
"#;

#[test]
fn each_term_has_the_value_that_z3_gives_its_text() {
    let terms = TERMS.trim().lines().collect_vec();
    let questions = terms.iter().map(|term| format!("(eval {term})")).join("\n");
    let replies = replies(&format!("{DECLARATIONS} (check-sat) {questions}"));
    assert_eq!(replies.len(), 1 + terms.len(), "{replies:#?}");
    let tests = terms.iter().zip(&replies[1..]).map(|(term, value)| {
        format!("(push) (assert (distinct {term} {value})) (check-sat) (pop)")
    });
    // Z3 knows a constructor at a sort only once that sort has been named.
    let sorts = "(declare-const named (Pair Int (Pair Bool (_ BitVec 4)))) (declare-const s (Stack String))";
    let verdicts = z3(&format!("{DECLARATIONS} {sorts} {}", tests.format("\n")));
    assert_eq!(verdicts.lines().collect_vec(), vec!["unsat"; terms.len()], "{replies:#?}");
}

#[test]
fn each_sort_has_a_model_that_reads_back() {
    let sorts = "(_ BitVec 70); Float16; RoundingMode; String; Unicode; (Seq (Seq Bool)); \
        (Tree (Pair Int String)); (Stack Real); (Array (_ BitVec 2) (List Int))";
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("model");
    for sort in sorts.split("; ") {
        let declarations =
            format!("{DECLARATIONS} (declare-const a {sort}) (declare-const b {sort})");
        let problem = format!("{declarations} (assert (distinct a b))");
        finish(command("check --certify - --model-out").arg(&file), problem.as_str())
            .answers("sat");
        finish(command("check-model -").arg(&file), problem.as_str()).answers("valid");
        let model = std::fs::read_to_string(&file).unwrap();
        assert_eq!(z3(&format!("{DECLARATIONS} {model} (assert (= a b)) (check-sat)")), "unsat");
    }
}

#[test]
fn a_monotone_function_beside_a_bit_vector_is_local() {
    let script = Script::new(
        "(declare-fun cost (Real) Real) (declare-const flags (_ BitVec 8))",
        &[
            "(forall ((x Real) (y Real)) (=> (< x y) (< (cost x) (cost y))))",
            "(> (cost (to_real (bv2nat flags))) (cost 200.0))",
        ],
    );
    script.check("--engine local").answers("sat").says("evidence: model");
}

#[test]
fn a_finite_sort_has_no_room_for_an_injection() {
    for sort in ["(_ BitVec 1)", "RoundingMode"] {
        let problem = format!(
            "(declare-fun f (Int) {sort})
             (assert (forall ((i Int) (j Int)) (=> (= (f i) (f j)) (= i j))))"
        );
        assert_ne!(lore("check --engine local --timeout 1 -", &problem).verdict(), "sat");
    }
}

#[test]
fn a_special_relation_is_never_sat_unchecked() {
    let problem =
        "(declare-sort U 0) (declare-fun r (U U) Bool) (declare-const a U) (declare-const b U)
        (assert ((_ transitive-closure r) a b)) (assert (distinct a b))
        (assert (forall ((x U) (y U)) (not (r x y))))";
    for engine in ["direct", "local", "finite --scope 2", "infinite", "esmt"] {
        assert_ne!(
            lore(&format!("check --timeout 1 --engine {engine} -"), problem).verdict(),
            "sat"
        );
    }
}

fn word(rng: &mut Rng, names: &[&str]) -> String {
    let leaf = |rng: &mut Rng| pick(rng, &[names, &["#b00", "#b11"]].concat()).to_owned();
    match rng.u8(..4) {
        0 => leaf(rng),
        1 => format!("({} {} {})", pick(rng, &["bvadd", "bvand", "bvudiv"]), leaf(rng), leaf(rng)),
        _ => format!("(f {})", leaf(rng)),
    }
}

#[test]
fn random_axioms_over_bit_vectors_agree_with_z3() {
    let results = for_seeds(24, |rng| {
        let mut atom = |names: &[&str]| {
            let relation = pick(rng, &["=", "distinct", "bvult", "bvsle"]);
            format!("({relation} {} {})", word(rng, names), word(rng, names))
        };
        let axiom = format!("(or {} {})", atom(&["x", "y"]), atom(&["x", "a"]));
        let script = Script::new(
            "(declare-fun f ((_ BitVec 2)) (_ BitVec 2)) (declare-const a (_ BitVec 2))",
            &[&format!("(forall ((x (_ BitVec 2)) (y (_ BitVec 2))) {axiom})"), &atom(&["a"])],
        );
        let verdict = script.check("--engine local --timeout 2").verdict().to_owned();
        assert!(verdict == "unknown" || verdict == z3(&script.text()), "{}", script.text());
        verdict
    });
    assert_varied(&results, &["sat", "unsat"]);
}
