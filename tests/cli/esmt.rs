//! The ESMT engine.

use itertools::{Itertools, iproduct};

use crate::random::{Rng, assert_varied, for_seeds};
use crate::support::*;

fn esmt(problem: &str) -> Run {
    lore("check --engine esmt --model -", problem)
}

#[test]
fn each_rule_of_the_fragment_is_named() {
    for (problem, rule) in [
        (
            "fun f(U): U  goal forall u. f(u) != u",
            "`f` is an existential function into the foreground",
        ),
        (
            "fun p(Int): Bool  goal forall i. p(i)",
            "`p` is an existential relation over the background sort Int",
        ),
        ("const r: Real  goal forall i: Int. i < r", "mix the sorts"),
        ("goal forall i: Int. exists j. i < j", "further alternation"),
    ] {
        esmt(&format!("sort U  {problem}")).answers("unknown").says(rule);
    }
}

#[test]
fn equal_arguments_have_equal_images() {
    esmt("sort U  const a, b: U  fun w(U): Int  goal a = b and forall u. u = a -> w(u) < w(b)")
        .answers("unsat");
}

#[test]
fn witnesses_are_pulled_back_and_checked() {
    let problem =
        "const c, d: Int  goal forall g: (Int) -> Int, x. g(g(x + c) + d) = g(g(x + 3) - 4)";
    esmt(problem).says("c = 3").says("d = -4").says("passed a check");
    esmt("sort U  goal exists w: (U) -> Int. forall u: U. w(u) = 5").answers("sat");
}

#[test]
fn an_infinite_background_sort_is_stated() {
    let problem =
        "sort U  sort V  const a: U  const v: V  goal a = a and forall u, w. u != a or w = v";
    esmt(problem).answers("unknown");
    esmt(&format!("foreground {problem}")).answers("unsat").says("bound: the sort V is infinite");
}

#[test]
fn the_foreground_may_be_named_before_it_is_declared() {
    let script = |foreground: &str| {
        format!(
            "(set-info :foreground {foreground}) (declare-sort U 0) (declare-sort V 0)
            (declare-const a U) (declare-const v V)
            (assert (forall ((u U) (w V)) (or (distinct u a) (= w v))))"
        )
    };
    esmt(&script("U")).answers("unsat").says("bound: the sort V is infinite");
    // With one element in V there is a model, so the portfolio may not take that `unsat`.
    lore("check -", &script("U")).answers("sat");
    esmt(&script("W")).exits(2).says("unknown sort `W`");
    esmt(&script("Int")).exits(2).says("a declared sort");
}

#[test]
fn the_trace_shows_steps_and_contract() {
    let run = lore("reduce --engine esmt --trace examples/esmt/weights.lore", "");
    run.says("Step 2").says("any_weight").says("Step 4").says("Real takes").says("(forall (");
}

#[derive(Clone)]
enum Formula {
    /// A relation (r is existential, p universal) or an equation, over the terms a, b, u and g(u).
    Atom(u8, [usize; 2]),
    /// The existential q or the universal s.
    Flag(usize),
    Not(Box<Formula>),
    Or(Box<[Formula; 2]>),
}

impl Formula {
    fn random(rng: &mut Rng, depth: u32) -> Formula {
        let formula = match rng.u8(..6) {
            0 if depth == 0 => Formula::Flag(rng.usize(..2)),
            _ if depth == 0 => Formula::Atom(rng.u8(..3), [rng.usize(..4), rng.usize(..4)]),
            _ => Formula::Or(Box::new([
                Formula::random(rng, depth - 1),
                Formula::random(rng, depth - 1),
            ])),
        };
        if rng.u8(..5) < 2 { Formula::Not(Box::new(formula)) } else { formula }
    }

    fn text(&self) -> String {
        let term = |index: usize| ["a", "b", "u", "g(u)"][index];
        match self {
            Formula::Atom(2, [left, right]) => format!("{} = {}", term(*left), term(*right)),
            Formula::Atom(relation, [arg, _]) => {
                format!("{}({})", ["r", "p"][usize::from(*relation)], term(*arg))
            }
            Formula::Flag(index) => ["q", "s"][*index].into(),
            Formula::Not(inner) => format!("not ({})", inner.text()),
            Formula::Or(parts) => format!("({} or {})", parts[0].text(), parts[1].text()),
        }
    }

    fn holds(&self, terms: [u32; 4], relations: [u32; 2], flags: [u32; 2]) -> bool {
        match self {
            Formula::Atom(2, [left, right]) => terms[*left] == terms[*right],
            Formula::Atom(relation, [arg, _]) => {
                relations[usize::from(*relation)] >> terms[*arg] & 1 == 1
            }
            Formula::Flag(index) => flags[*index] == 1,
            Formula::Not(inner) => !inner.holds(terms, relations, flags),
            Formula::Or(parts) => parts.iter().any(|part| part.holds(terms, relations, flags)),
        }
    }

    /// Brute force over universes of up to three elements.
    fn is_satisfiable(&self) -> bool {
        (1..=3).any(|size| {
            let choices = || iproduct!(0..size, 0..size, 0..1 << size, 0..2);
            choices().any(|(a, b, r, q)| {
                choices().all(|(u, image, p, s)| self.holds([a, b, u, image], [r, p], [q, s]))
            })
        })
    }
}

#[test]
fn lazy_contracts_enumerated_contracts_and_brute_force_agree() {
    let results = for_seeds(50, |rng| {
        let formula = Formula::random(rng, 2);
        let problem = format!(
            "sort U  const a, b: U  const q: Bool  fun r(U): Bool
             goal forall u: U, s: Bool, g: (U) -> U, p: (U) -> Bool. {}",
            formula.text()
        );
        let expected = if formula.is_satisfiable() { "sat" } else { "unsat" };
        assert_eq!(esmt(&problem).verdict(), expected, "{problem}");
        let enumerated = lore("check --engine esmt --contracts enumerate --timeout 1 -", &problem);
        assert!(enumerated.verdict() == expected || enumerated.out.contains("limit"), "{problem}");
        enumerated.verdict().to_owned()
    });
    assert_varied(&results, &["sat", "unsat"]);
}

#[test]
fn a_universal_function_tells_two_elements_apart() {
    let problem = "sort U  const a, b: U  goal a != b and forall g: (U) -> Int. g(a) = g(b)";
    lore("check --engine esmt -", problem).answers("unsat");
}

fn certified(problem: &str) -> Run {
    lore("check --engine esmt --certify --stats -", problem)
}

#[test]
fn a_refutation_has_a_proof_however_the_quantifiers_are_written() {
    for claim in [
        "exists w: (U) -> Int. forall g: (Int) -> Int, u: U. g(w(u)) = g(3) and w(a) > w(b)",
        "not forall w: (U) -> Int. exists g: (Int) -> Int. g(w(a)) != g(w(b)) or w(a) = w(b)",
        "forall p: (U) -> Bool, u: U. p(u) and a = b and not p(u)",
        "forall p: (U) -> Bool, g: (U) -> Real. p(a) and g(a) <= g(a) + g(b) * g(b)",
    ] {
        certified(&format!("sort U  const a, b: U  goal {claim}")).answers("unsat");
    }
}

#[test]
fn a_proof_with_functions_survives_the_proof_file() {
    let problem = "sort U  const a, b: U
        goal exists w: (U) -> Int. w(a) < w(b) and forall g: (Int, U) -> Real. g(w(a), a) <= g(w(b), a)";
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("proof").display().to_string();
    lore(&format!("check --proof-out {file} -"), problem).answers("unsat");
    lore(&format!("check-proof - {file}"), problem).answers("valid");
}

/// `size` nodes, each of which has an `edge` to the next, and the last to the first.
fn ring(size: usize) -> String {
    let nodes = (0..size).map(|index| format!("(declare-const n{index} N)"));
    let edges = (0..size).map(|index| format!("(assert (edge n{index} n{}))", (index + 1) % size));
    format!("(declare-sort N 0) (declare-fun edge (N N) Bool) {}", nodes.chain(edges).join(" "))
}

#[test]
fn the_solvers_do_not_grow_with_the_contracts() {
    // Each node gives its clause to the integers or to the reals, and neighbours must differ.
    let windows = "(declare-fun low (N) Int) (declare-fun late (N) Real)
        (assert (forall ((n N) (i Int) (t Real)) (not (and (< (low n) i 0) (< 0.0 t (late n))))))
        (assert (forall ((m N) (n N)) (=> (edge m n) (and
            (or (< (low m) (- 1)) (< (low n) (- 1))) (or (> (late m) 0.0) (> (late n) 0.0))))))";
    let processes = |size: usize, verdict: &str| {
        let run = certified(&format!("{} {windows}", ring(size)));
        assert!(run.answers(verdict).count("clauses") >= size, "{run:#?}");
        run.count("solver processes")
    };
    assert!(processes(40, "sat") < 20);
    // The ground proof takes further solvers. A slow query may bring a rival, so the count can vary.
    assert!(processes(121, "unsat") < processes(41, "unsat") + 10);
}

#[test]
fn address_ranges_that_masks_select_are_kept_apart() {
    let ranges = |last: &str| {
        format!(
            "(declare-sort Bank 0) (declare-const low Bank) (declare-const high Bank)
            (define-sort Word () (_ BitVec 32))
            (declare-fun prefix (Bank) Word) (declare-fun mask (Bank) Word)
            (define-fun has ((b Bank) (w Word)) Bool (= (bvand w (mask b)) (prefix b)))
            (assert (distinct low high))
            (assert (forall ((b Bank) (c Bank) (w Word)) (=> (and (has b w) (has c w)) (= b c))))
            (assert (and (has low #x00001000) (has low {last})))
            (assert (and (has high #x00001400) (has high #x000017ff)))"
        )
    };
    certified(&ranges("#x000013ff")).answers("sat");
    certified(&ranges("#x00001fff")).answers("unsat");
    lore("check --certify -", &ranges("#x000013ff")).answers("sat");
}

#[test]
fn wide_words_alternate_only_in_an_even_ring() {
    let masks = "(define-sort W () (_ BitVec 32)) (declare-fun mask (N) W)
        (assert (forall ((m N) (n N) (x W) (g (-> W Int)))
            (=> (edge m n) (= (g (bvand x (mask m))) (g (bvand x (bvnot (mask n))))))))";
    certified(&format!("{} {masks}", ring(6))).answers("sat");
    certified(&format!("{} {masks}", ring(7))).answers("unsat");
}

/// The terms on words of two bits from which [`WordLiteral`] builds its own.
const WORDS: [&str; 6] = ["(w a)", "(w b)", "(w u)", "x", "y", "#b01"];

/// An operator's name, and its meaning before the result is cut to two bits.
type Operator = (&'static str, fn(u8, u8) -> u8);
const OPERATORS: [Operator; 4] = [
    ("bvand", |x, y| x & y),
    ("bvadd", |x, y| x + y),
    ("bvmul", |x, y| x * y),
    ("bvudiv", |x, y| x.checked_div(y).unwrap_or(3)),
];

/// Compares an operation with a word: by `=`, by `bvult`, or under the universal relation p.
struct WordLiteral {
    words: [usize; 3],
    operator: Operator,
    comparison: u8,
    is_positive: bool,
}

impl WordLiteral {
    fn random(rng: &mut Rng) -> WordLiteral {
        WordLiteral {
            words: [(); 3].map(|()| rng.usize(..WORDS.len())),
            operator: OPERATORS[rng.usize(..OPERATORS.len())],
            comparison: rng.u8(..3),
            is_positive: rng.bool(),
        }
    }

    fn text(&self) -> String {
        let [first, second, right] = self.words.map(|word| WORDS[word]);
        let left = format!("({} {first} {second})", self.operator.0);
        let atom = match self.comparison {
            0 => format!("(= {left} {right})"),
            1 => format!("(bvult {left} {right})"),
            _ => format!("(= (p {left}) (p {right}))"),
        };
        if self.is_positive { atom } else { format!("(not {atom})") }
    }

    fn holds(&self, words: [u8; 6], p: u8) -> bool {
        let [first, second, right] = self.words.map(|word| words[word]);
        let left = self.operator.1(first, second) & 3;
        self.is_positive
            == match self.comparison {
                0 => left == right,
                1 => left < right,
                _ => p >> left & 1 == p >> right & 1,
            }
    }
}

#[test]
fn sentences_on_words_agree_with_brute_force() {
    let results = for_seeds(40, |rng| {
        let clauses = [(); 2].map(|()| [(); 2].map(|()| WordLiteral::random(rng)));
        let text =
            |[first, second]: &[WordLiteral; 2]| format!("(or {} {})", first.text(), second.text());
        let problem = format!(
            "(declare-sort N 0) (define-sort W () (_ BitVec 2))
             (declare-const a N) (declare-const b N) (declare-fun w (N) W)
             (assert (forall ((u N) (x W) (y W) (p (-> W Bool))) (and {})))",
            clauses.iter().map(text).join(" ")
        );
        let is_satisfiable = iproduct!(0..4, 0..4).any(|(a, b)| {
            iproduct!([a, b], 0..4, 0..4, 0..16).all(|(u, x, y, p)| {
                let holds = |literal: &WordLiteral| literal.holds([a, b, u, x, y, 1], p);
                clauses.iter().all(|clause| clause.iter().any(holds))
            })
        });
        let expected = if is_satisfiable { "sat" } else { "unsat" };
        assert_eq!(certified(&problem).verdict(), expected, "{problem}");
        expected.to_owned()
    });
    assert_varied(&results, &["sat", "unsat"]);
}

#[test]
fn a_function_with_too_many_images_is_not_reduced() {
    let problem = "sort N  const a, b: N  fun f(N, N, N, N, N, N, N, N, N, N): Int
        goal f(a, b, a, b, a, b, a, b, a, b) > 0";
    lore("reduce --engine esmt -", problem).says("`f` has more than 1000 images");
}
