//! Interpolants. Z3 confirms each one that `lore` prints, from its text alone.

use fastrand::Rng;
use itertools::Itertools;

use crate::support::*;

/// Axioms of one class, and the atoms of random parts. In those, `X` and `Y` stand for elements, `V`
/// for a number, and `K` for a numeral.
struct Class {
    axioms: &'static str,
    element: &'static str,
    number: &'static str,
    atoms: &'static [&'static str],
}

const MONOTONE: &str = "(declare-fun f (Real) Real)
    (assert (forall ((x Real) (y Real)) (=> (<= x y) (<= (f x) (f y)))))";

const FREE: Class = Class {
    axioms: "(declare-sort U 0) (declare-fun f (U) U) (declare-fun g (U U) U)",
    element: "U",
    number: "Int",
    atoms: &[
        "(= X Y)",
        "(= X Y)",
        "(= (f X) Y)",
        "(distinct (f X) Y)",
        "(= (g X X) Y)",
        "(distinct (g X Y) X)",
    ],
};

const CLASSES: [(&str, Class); 9] = [
    ("free", FREE),
    ("linear integers", Class {
        axioms: "",
        element: "Int",
        number: "Int",
        atoms: &["(<= (* 2 X) (+ Y K))", "(= (* 3 X) (+ Y V))", "(< (+ X V) (* 2 Y))", "(= (mod X 2) (mod Y 2))", "(or (< X Y) (= V K))", "(> X (+ Y K))"],
    }),
    ("monotone", Class {
        axioms: MONOTONE,
        element: "Real",
        number: "Real",
        atoms: &["(<= X Y)", "(<= (* 2 X) (+ Y K))", "(< V (f X))", "(<= (f X) V)", "(or (<= X Y) (< (f X) V))"],
    }),
    ("monotone on the integers", Class {
        axioms: "(declare-fun f (Int) Int) (assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))))",
        element: "Int",
        number: "Int",
        atoms: &["(<= X Y)", "(<= (* 2 X) (+ Y K))", "(<= Y (* 2 X))", "(< V (f X))", "(<= (f X) V)"],
    }),
    ("bounds", Class {
        axioms: "(declare-fun f (Real) Real) (assert (forall ((x Real)) (=> (>= x 0) (<= x (f x) (* 2 x)))))",
        element: "Real",
        number: "Real",
        atoms: &["(= X Y)", "(<= K X)", "(< (* 3 X) (f Y))", "(<= (f X) V)", "(< V X)", "(= (f X) Y)"],
    }),
    ("sorted arrays", Class {
        axioms: "(declare-const a (Array Int Int))
            (assert (forall ((i Int) (j Int)) (=> (<= 0 i j) (<= (select a i) (select a j)))))",
        element: "Int",
        number: "Int",
        atoms: &["(<= 0 X Y)", "(< 0 X Y)", "(< V (select a X))", "(= (select a X) V)", "(= X (+ Y K))"],
    }),
    ("pointers", Class {
        axioms: "(declare-sort U 0) (declare-const null U) (declare-fun next (U) U) (declare-fun key (U) Int)
            (assert (forall ((p U)) (=> (distinct p null) (distinct (next p) null) (< (key p) (key (next p))))))",
        element: "U",
        number: "Int",
        atoms: &["(and (= (next X) Y) (distinct X Y null))", "(= X Y)", "(<= V (key X))", "(< (key X) (+ V K))"],
    }),
    ("semilattices", Class {
        axioms: "(declare-sort U 0) (declare-fun le (U U) Bool) (declare-fun meet (U U) U) (declare-fun f (U) U)
            (assert (forall ((x U)) (le x x)))
            (assert (forall ((x U) (y U) (z U)) (=> (le x y) (le y z) (le x z))))
            (assert (forall ((x U) (y U) (z U)) (= (le z (meet x y)) (and (le z x) (le z y)))))
            (assert (forall ((x U) (y U)) (=> (le x y) (le (f x) (f y)))))",
        element: "U",
        number: "Int",
        atoms: &["(le X Y)", "(le X Y)", "(le X (meet X Y))", "(le X (f Y))", "(not (le X (f Y)))"],
    }),
    ("chains", Class {
        axioms: "(declare-fun f (Real) Real) (declare-fun g (Real) Real)
            (assert (forall ((x Real) (y Real)) (=> (<= x y) (<= (f x) (f y)))))
            (assert (forall ((x Real)) (<= (g x) (f (+ x 1)))))",
        element: "Real",
        number: "Real",
        atoms: &["(<= (+ X K) Y)", "(and (<= X Y) (< V (g X)))", "(and (< (+ X 1) Y) (<= (f Y) V))", "(<= X (g Y))", "(<= (f X) Y)"],
    }),
];

/// Named parts, each with constants of its own and some that it shares with each neighbour.
struct Path {
    context: String,
    parts: Vec<String>,
}

impl Path {
    fn random(class: &Class, count: usize, rng: &mut Rng) -> Path {
        let mut context = class.axioms.to_owned();
        for part in 0..count {
            let constants = [
                ("own", class.element),
                ("link", class.element),
                ("edge", class.element),
                ("value", class.number),
            ];
            context.extend(
                constants.map(|(stem, sort)| format!("(declare-const {stem}{part} {sort})")),
            );
        }
        let part = |part: usize| {
            let cuts = (part.saturating_sub(1)..=part.min(count - 2)).collect_vec();
            let shared = cuts.iter().flat_map(|cut| [format!("link{cut}"), format!("edge{cut}")]);
            let elements = shared.chain([format!("own{part}"), format!("own{part}")]).collect_vec();
            let mut atom = || {
                let pattern = rng.choice(class.atoms).unwrap();
                let fill = |letter: char| match letter {
                    'X' | 'Y' => rng.choice(&elements).unwrap().clone(),
                    'V' => format!("value{}", rng.choice(&cuts).unwrap()),
                    'K' => rng.u8(0..3).to_string(),
                    _ => letter.to_string(),
                };
                pattern.chars().map(fill).join("")
            };
            format!("(and {})", (0..4).map(|_| atom()).join(" "))
        };
        Path { parts: (0..count).map(part).collect(), context }
    }

    fn script(&self) -> String {
        let named = self
            .parts
            .iter()
            .enumerate()
            .map(|(at, part)| format!("(assert (! {part} :named P{at}))"));
        format!("{} {}", self.context, named.format("\n"))
    }
}

/// The words of `text`, without its parentheses.
fn words(text: &str) -> Vec<&str> {
    text.split(['(', ')', ' ', '\n']).filter(|word| !word.is_empty()).collect()
}

/// The items of a reply to `get-interpolants`, of which each has a line.
fn items(reply: &str) -> Vec<&str> {
    reply
        .trim()
        .strip_prefix('(')
        .unwrap()
        .strip_suffix(')')
        .unwrap()
        .lines()
        .map(str::trim)
        .collect()
}

/// Has Z3 confirm that `interpolants` are those of the sequence `path`.
#[track_caller]
fn confirm(path: &Path, interpolants: &[&str]) {
    assert_eq!(interpolants.len() + 1, path.parts.len());
    let chain = ["true"].iter().chain(interpolants).chain(&["false"]);
    for (part, (before, after)) in path.parts.iter().zip(chain.tuple_windows()) {
        let step = format!("(assert {before}) (assert {part}) (assert (not {after})) (check-sat)");
        assert_eq!(
            z3(&format!("{} {step}", path.context)).trim(),
            "unsat",
            "{}\n{step}",
            path.script()
        );
    }
    for (cut, interpolant) in (1..).zip(interpolants) {
        let [before, after] = [&path.parts[..cut], &path.parts[cut..]].map(|parts| parts.concat());
        let is_constant = |word: &&str| {
            ["own", "link", "edge", "value"].iter().any(|stem| word.starts_with(stem))
        };
        for word in words(interpolant).into_iter().filter(is_constant) {
            let is_shared = words(&before).contains(&word) && words(&after).contains(&word);
            assert!(
                is_shared || interpolant.contains(&format!("(({word} ")),
                "{}\n{interpolant}",
                path.script()
            );
        }
    }
}

/// Random paths that are unsatisfiable, although no part alone is.
fn refuted_paths(class: &Class, wanted: usize) -> Vec<Path> {
    let (rng, mut found) = (&mut Rng::with_seed(7), vec![]);
    let question = |path: &Path, parts: &[String]| {
        format!("(push) {} (assert (and {})) (check-sat) (pop)", path.context, parts.concat())
    };
    while found.len() < wanted {
        let paths = (0..40).map(|index| Path::random(class, 2 + index % 2, rng)).collect_vec();
        let questions = paths.iter().flat_map(|path| {
            [&path.parts[..]]
                .into_iter()
                .chain(path.parts.chunks(1))
                .map(|parts| question(path, parts))
        });
        // Z3 finds no models of these axioms, but soon has a refutation if there is one.
        let options = "(set-option :smt.mbqi false) (set-option :smt.qi.max_instances 500)";
        let replies = z3(&format!("{options} {}", questions.format("\n")));
        let mut are_refuted = replies.lines().map(|reply| reply == "unsat");
        for path in paths {
            let is_refuted = are_refuted.next().unwrap();
            let alone = are_refuted.by_ref().take(path.parts.len()).filter(|&is_so| is_so).count();
            found.extend((is_refuted && alone == 0).then_some(path));
        }
    }
    found.truncate(wanted);
    found
}

#[test]
fn z3_confirms_the_interpolants_of_random_paths_in_each_class() {
    const PATHS: usize = 6;
    for (name, class) in &CLASSES {
        let mut quantified = 0;
        for path in &refuted_paths(class, PATHS) {
            let names = (0..path.parts.len()).map(|at| format!("P{at}")).join(" ");
            let run = lore(
                "smt --timeout 60",
                &format!("{} (check-sat) (get-interpolants {names})", path.script()),
            );
            assert!(!run.out.contains("(error"), "{}\n{run:?}", path.script());
            confirm(path, &items(run.out.strip_prefix("unsat").unwrap()));
            quantified += usize::from(run.err.contains("has quantifiers"));
        }
        assert!(quantified <= 1, "{name}: {quantified} have quantifiers");
    }
}

/// The one interpolant between the formulas `a` and `b`, which Z3 has confirmed.
#[track_caller]
fn between(context: &str, a: &str, b: &str) -> String {
    let path = Path { context: context.into(), parts: vec![a.into(), b.into()] };
    let run = lore("smt", &format!("{} (check-sat) (get-interpolants P0 P1)", path.script()));
    let found = items(run.out.strip_prefix("unsat").unwrap());
    confirm(&path, &found);
    found.concat()
}

fn constants(sort: &str, names: &str) -> String {
    names.split(' ').map(|name| format!("(declare-const {name} {sort})")).join("")
}

#[test]
fn a_separator_may_be_a_term_that_no_part_has() {
    let context = format!("{MONOTONE} {}", constants("Real", "a b u v d"));
    let found = between(
        &context,
        "(and (<= (* 2 a) (+ (* 2 u) v)) (< d (f a)))",
        "(and (<= (+ v (* 2 u)) (* 2 b)) (<= (f b) d))",
    );
    assert_eq!(found, "(< d (f (+ u (* (/ 1.0 2.0) v))))");
    let context = format!("{} {}", CLASSES[3].1.axioms, constants("Int", "a b c"));
    let found = between(
        &context,
        "(and (<= (* 2 a) c) (>= (f a) 1))",
        "(and (<= c (+ (* 2 b) 1)) (<= (f b) 0))",
    );
    assert_eq!(found, "(< 0 (f (div c 2)))");
    let context = format!("{} {}", CLASSES[7].1.axioms, constants("U", "a x b c d e"));
    let b = "(and (le c x) (le (meet (meet c x) d) b) (not (le e (f b))))";
    assert!(
        between(&context, "(and (le a c) (le a d) (le e (f a)))", b).starts_with("(le e (f (meet ")
    );
}

#[test]
fn the_base_theory_has_divisibility_products_and_datatypes() {
    let integers = constants("Int", "a b x y");
    assert_eq!(between(&integers, "(= x (* 2 a))", "(= x (+ (* 2 b) 1))"), "(= (mod x 2) 0)");
    between(&integers, "(= (+ (* 3 a) y) (* 6 x))", "(= y (+ (* 3 b) 1))");
    let reals = constants("Real", "v dt limit x y");
    let found = between(
        &reals,
        "(and (<= 0 v limit) (> dt 0) (= y (+ x (* v dt))))",
        "(> y (+ x (* limit dt)))",
    );
    assert!(!words(&found).contains(&"v"), "{found}");
    let lists = format!(
        "(declare-datatype L ((nil) (cons (head Int) (tail L)))) {} {integers}",
        constants("L", "l m")
    );
    let found =
        between(&lists, "(and (= l (cons a m)) (> a x))", "(and (= l (cons b nil)) (< b x))");
    assert!(found.contains("(head l)") && !words(&found).contains(&"m"), "{found}");
    let words = constants("(_ BitVec 8)", "a b x y");
    between(&words, "(and (= a (bvadd x #x01)) (= y (bvmul a #x02)))", "(= y (bvor b #x01))");
}

#[test]
fn an_interpolant_may_compare_whole_arrays() {
    let context = constants("(Array Int Int)", "old mid new") + &constants("Int", "i j v");
    let a = "(and (= mid (store old i v)) (= new mid))";
    let found = between(
        &context,
        a,
        "(and (distinct i j) (distinct (select old j) (select new j)) (> v 0))",
    );
    assert!(found.contains("store") && !found.contains("forall"), "{found}");
}

#[test]
fn axioms_that_are_not_local_get_their_instances_from_a_proof() {
    let context = format!(
        "(declare-fun f (Int) Int) (assert (forall ((x Int)) (< (f x) (f (+ x 1))))) {}",
        constants("Int", "a b c d")
    );
    let found = between(
        &context,
        "(and (= (+ a 3) c) (<= d (f a)))",
        "(and (= b (+ c 3)) (< (f b) (+ d 6)))",
    );
    assert!(!found.contains("forall") && !found.contains("exists"), "{found}");
}

#[test]
fn without_a_ground_interpolant_there_is_a_warning_and_a_quantifier() {
    let text = "fun f(Int): Int  const j, n: Int
        assume filled: forall i. 0 <= i < n -> f(i) = 0   assume hole: 0 <= j < n and f(j) > 0";
    let run = lore("interpolate --parts filled,hole -", text);
    run.exits(0)
        .says("forall j: Int. j >= 0 and j < n -> f(j) = 0")
        .says("no ground interpolant was found after filled");
    lore("interpolate --parts hole,filled --json -", text)
        .says("exists j: Int.")
        .says("\"ground\":false");
}

#[test]
fn the_interpolants_of_a_tree_together_contradict_its_root() {
    let script = format!(
        "{MONOTONE} {} (assert (! (<= x a) :named A)) (assert (! (<= (f a) y) :named A2)) (assert (! (<= y b) :named B))
         (assert (! (< b z) :named C)) (assert (! (<= z (f x)) :named D))",
        constants("Real", "a b x y z")
    );
    let run = lore("smt", &format!("{script} (check-sat) (get-interpolants (and A A2) (B C) D)"));
    assert_eq!(
        items(run.out.strip_prefix("unsat").unwrap()),
        ["(<= (f x) y)", "(<= y b)", "(< y z)"]
    );
    let run = lore("interpolate --stats --certify=strict --parts A+A2,(B,C),D -", &script);
    assert_eq!(run.out, "; after A+A2\n(<= (f x) y)\n; after B\n(<= y b)\n; after C\n(< y z)\n");
    run.says("replayed without quantifiers");
}

#[test]
fn each_format_gets_its_own_notation() {
    let tptp = "tff(f, type, f: $real > $real). tff(a, type, a: $real). tff(c, type, 'C 1': $real).
        tff(rising, axiom, ![X: $real, Y: $real]: ($lesseq(X, Y) => $lesseq(f(X), f(Y)))).
        tff(low, axiom, $lesseq($product(2.0, a), 'C 1') & $less(1.0, f(a))).
        tff(high, conjecture, ![B: $real]: ($lesseq('C 1', $sum(B, B)) => $less(0.0, f(B)))).";
    lore("interpolate -", tptp)
        .says("% after low\n$less(1.0, f($product($quotient(1.0, 2.0), 'C 1')))\n");
    let untyped = "fof(a, axiom, a = c & p(a)). fof(b, axiom, b = c & ~p(b)).";
    lore("interpolate -", untyped).says("% after a\np(c)\n");
    let loc = |bound: &str| {
        format!(
        "Extension_functions := {{(f, 1, 1)}}\nClauses := (FORALL x, y). x <= y --> f(x) <= f(y);
         Query := AND({bound} <= c, d <= f(a));\n AND(c <= {}, f(b) < d);", bound.replace('a', "b"))
    };
    lore("interpolate -", &loc("a - _1")).says("% after line 3\nd <= f(c + _1)\n");
    lore("interpolate -", &loc("_2 * a"))
        .says("% after line 3, in the .lore language\nd <= f(c div 2)\n");
    let pyv = "sort s\nimmutable relation p(s)\nimmutable constant a: s\nimmutable constant c: s
        axiom [one] a = c & !p(a)\naxiom [two] p(c)\nsafety true";
    lore("interpolate --input-format pyv -", pyv).says("# after one\n!p(c)\n");
}

#[test]
fn a_bad_request_names_its_cause_and_the_session_goes_on() {
    let script = "(declare-const x Int) (assert (! (> x 0) :named A)) (assert (! (> x 1) :named B))
        (get-interpolants A B) (check-sat) (get-interpolants A B) (get-interpolant (> x 0) (> x 1))
        (get-interpolant I (> x 5)) (get-interpolant I x)
        (assert (! (< x 0) :named C)) (check-sat)
        (get-interpolants A Z) (get-interpolants A A) (get-interpolants A) (get-interpolants A (B C))
        (get-interpolants A 1) (get-interpolants (and A B) C)";
    let run = lore("smt", script);
    let expected = [
        "no check-sat has answered unsat",
        "sat",
        "the parts are satisfiable together",
        "satisfiable together",
        "satisfiable together",
        "expected a formula",
        "unsat",
        "no statement is named `Z`; the names are A, B, C",
        "the name `A` is given twice",
        "at least two parts",
        "must end with a part",
        "expected the name of an assertion",
        "(<= 2 x)",
    ];
    for (line, text) in run.out.lines().zip_eq(expected) {
        assert!(line.contains(text), "{line} lacks {text}");
    }
    let file = "const x: Int  assume a: x > 0  assume b: x > 1";
    for (parts, cause) in [
        ("a,b", "satisfiable together"),
        ("a,,b", "a label is missing"),
        ("(a,b", "never closed"),
        ("a),b", "closes nothing"),
    ] {
        lore(&format!("interpolate --parts {parts} -"), file).exits(2).says(cause);
    }
    lore("interpolate -", "const x: Int  assume x > 0  assume x < 0")
        .exits(2)
        .says("label them, or use --parts");
}

#[test]
fn z3s_command_assumes_the_assertions_only_if_it_must_and_says_so() {
    let context = format!("{MONOTONE} {}", constants("Real", "a b c"));
    let run = lore(
        "smt",
        &format!(
            "{context} (get-interpolant (and (<= a c) (< 0 (f a))) (and (<= c b) (<= (f b) 0)))"
        ),
    );
    run.says("(< 0.0 (f c))").says("only with the assertions");
    let run =
        lore("smt", &format!("{context} (assert (< c a)) (get-interpolant (< a b c) (< c 0 a))"));
    assert_eq!((run.out.as_str(), run.err.as_str()), ("(< a c)\n", ""));
}

#[test]
fn an_abduct_explains_its_goal_by_other_symbols() {
    let abduct =
        |context: &str, goal: &str| lore("smt", &format!("{context} (get-abduct A {goal})"));
    let speeds = format!("{MONOTONE} {} (assert (<= 0 v vmax))", constants("Real", "v vmax room"));
    abduct(&speeds, "(<= (f v) room)").says("(define-fun A () Bool (<= (f vmax) room))");
    abduct(&speeds, "(< v 0)").says("the assertions contradict the goal");
    abduct(&speeds, "(> room 1)").says("Bool (< 1.0 room))");
    abduct(&speeds, "(<= v 3) ((B Bool)) ((B Bool ((<= room 3))))").says("no assumption was found");
    abduct(&speeds, "(<= v 3) ((B Bool)) ((B Bool ((<= vmax 3))))")
        .says("(<= vmax 3.0))")
        .says("may not have its form");
    let rules = "(declare-sort U 0) (declare-fun man (U) Bool) (declare-fun mortal (U) Bool) (declare-const s U)
        (assert (forall ((x U)) (=> (man x) (mortal x))))";
    abduct(rules, "(mortal s)").says("Bool (man s))");
}

#[test]
fn the_goal_of_qe_is_equivalent_to_the_assertions() {
    let context = format!(
        "(declare-fun f (Int) Int) {}{}",
        constants("Int", "m n"),
        constants("Real", "a b")
    );
    for formula in [
        "(exists ((k Int)) (and (>= k 3) (<= (* 4 k) (f m))))",
        "(forall ((k Int)) (=> (<= m k n) (distinct k 7)))",
        "(or (< m 0) (exists ((k Int)) (= n (* 3 k))))",
        "(forall ((x Real)) (exists ((y Real) (p Bool)) (and (< x y) (=> (< x a) (and p (< y b))))))",
        "(exists ((x Real)) (< (+ (* x x) (* a x) b) 0))",
    ] {
        let run = lore("smt", &format!("{context} (assert {formula}) (apply (then simplify qe))"));
        let goal = run
            .out
            .strip_prefix("(goals\n(goal")
            .unwrap()
            .split_once(":precision precise")
            .unwrap()
            .0;
        assert!(!goal.contains("forall") && !goal.contains("exists"), "{run:?}");
        let differs =
            format!("{context} (assert (distinct {formula} (and true {goal}))) (check-sat)");
        assert_eq!(z3(&differs).trim(), "unsat", "{formula}: {goal}");
    }
}

#[test]
fn a_quantifier_that_cannot_be_eliminated_stays() {
    let context = "(declare-sort U 0) (declare-const u U) (declare-fun f (Int) Int)";
    for formula in ["(exists ((x U)) (distinct x u))", "(exists ((k Int)) (< (f k) 0))"] {
        lore("smt", &format!("{context} (assert {formula}) (apply qe)"))
            .says("(exists ((")
            .says("could not be eliminated");
    }
    let nested =
        "(assert (forall ((k Int)) (exists ((j Int)) (< k j (f k))))) (apply qe) (apply bit-blast)";
    let run = lore("smt", &format!("{context} {nested}"));
    assert!(run.says("(forall ((").says("unsupported").out.find("exists").is_none(), "{run:?}");
}

#[test]
fn simplify_gives_the_values_that_a_theory_fixes() {
    let script = "(declare-const x Int) (simplify (bvand (bvshl #x03 #x02) #x0f)) (simplify (+ x (str.len \"abc\") 1))
        (simplify (fp.isNaN (fp.div RNE (_ +zero 8 24) (_ +zero 8 24)))) (simplify (div 1 0))
        (define-fun-rec fact ((n Int)) Int (ite (<= n 0) 1 (* n (fact (- n 1))))) (simplify (fact 5))";
    assert_eq!(lore("smt", script).out, "#x0c\n(+ x 4)\ntrue\n(div 1 0)\n120\n");
}
