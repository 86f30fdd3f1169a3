//! Ordered sorts: each structure in several spellings, its near misses, and random goals over it.

use itertools::Itertools;

use crate::random::{Rng, assert_varied, for_seeds, pick};
use crate::support::*;

const SYMBOLS: &str = "sort E  const a, b, c, zero, one: E  fun le(E, E), lt(E, E): Bool
    fun meet(E, E), join(E, E), neg(E), f(E), g(E): E";
const PREORDER: &str = "forall x. le(x, x); forall x, y, z. le(x, y) and le(y, z) -> le(x, z)";
const ANTISYMMETRY: &str = "forall x, y. le(x, y) and le(y, x) -> x = y";
const STRICT: &str = "forall x. not lt(x, x); forall x, y, z. lt(x, y) and lt(y, z) -> lt(x, z)";
const MEET: &str = "forall x, y, z. le(z, meet(x, y)) <-> le(z, x) and le(z, y)";
const JOIN: &str = "forall x, y. le(x, join(x, y)) and le(y, join(x, y));
    forall x, y, z. le(x, z) and le(y, z) -> le(join(x, y), z)";
const EQUATIONS: &str = "forall x, y. meet(x, y) = meet(y, x) and join(x, y) = join(y, x);
    forall x, y, z. meet(x, meet(y, z)) = meet(meet(x, y), z) and join(x, join(y, z)) = join(join(x, y), z);
    forall x, y. meet(x, join(x, y)) = x and join(x, meet(x, y)) = x";
const RISING: &str = "forall x, y. le(x, y) -> le(f(x), f(y))";
const RISING_BY_MEETS: &str = "forall x, y. meet(x, y) = x -> meet(f(x), f(y)) = f(x)";

fn problem(axioms: &[&str], goal: &str) -> String {
    format!("{SYMBOLS} axiom {} goal {goal}", axioms.join(";").replace(';', " axiom "))
}

/// The structure is recognised, one goal has a checked model, and the other a ground proof.
#[track_caller]
fn structure(name: &str, axioms: &[&str], possible: &str, impossible: &str) {
    lore("explain -", &problem(axioms, possible))
        .says(&format!("class: {name}\n"))
        .says("every level is local");
    let check = |goal: &str| lore("check --engine local --certify -", &problem(axioms, goal));
    check(possible).answers("sat").says(name);
    check(impossible).answers("unsat").says("replayed without quantifiers");
}

#[test]
fn preorders_and_partial_orders() {
    let cycle = "le(a, b) and le(b, a) and f(a) != f(b)";
    structure("preorder", &[PREORDER, RISING], cycle, "le(a, b) and not le(f(f(a)), f(f(b)))");
    structure(
        "partial order",
        &[PREORDER, ANTISYMMETRY, RISING],
        "le(f(a), f(b)) and not le(a, b)",
        cycle,
    );
    let rising = "forall x, y. lt(x, y) -> lt(f(x), f(y)) or f(x) = f(y)";
    let defined = "forall x, y. le(x, y) <-> lt(x, y) or x = y";
    for axioms in [&[STRICT, defined, RISING][..], &[STRICT, rising]] {
        structure(
            "partial order",
            axioms,
            "lt(a, b) and f(a) = f(b)",
            "lt(a, b) and lt(f(b), f(a))",
        );
    }
}

#[test]
fn total_orders() {
    let (total, ends) =
        ("forall x, y. le(x, y) or le(y, x)", "forall x. le(zero, x) and le(x, one)");
    let reflected = "not le(f(a), f(b)) and not le(b, a)";
    structure(
        "total preorder",
        &[PREORDER, total, RISING],
        "le(a, b) and le(b, a) and f(a) != f(b)",
        reflected,
    );
    structure(
        "total order",
        &[PREORDER, ANTISYMMETRY, total, ends, RISING],
        "f(zero) = one and a != one",
        reflected,
    );
    let apart = "forall x, y. le(x, y) and x != y -> le(f(x), f(y)) and f(x) != f(y)";
    structure(
        "strictly monotone",
        &[PREORDER, ANTISYMMETRY, total, apart],
        "f(a) = b and f(b) != b",
        "a != b and f(a) = f(b)",
    );
    let linear = "forall x, y. lt(x, y) or x = y or lt(y, x)";
    let dense =
        "forall x, y. lt(x, y) -> exists z. lt(x, z) and lt(z, y); forall x. exists y. lt(x, y)";
    let strictly = "forall x, y. lt(x, y) -> lt(f(x), f(y))";
    structure(
        "total order",
        &[STRICT, linear, dense, strictly],
        "lt(a, f(a)) and lt(f(b), b)",
        "a != b and f(a) = f(b)",
    );
}

#[test]
fn trees() {
    let tree = "forall x, y, z. le(x, z) and le(y, z) -> le(x, y) or le(y, x)";
    let apart = "not le(f(a), f(b)) and not le(f(b), f(a))";
    structure(
        "tree order",
        &[PREORDER, ANTISYMMETRY, tree, RISING],
        apart,
        &format!("{apart} and le(a, c) and le(b, c)"),
    );
}

#[test]
fn semilattices() {
    let (possible, impossible) =
        ("f(meet(a, b)) != meet(f(a), f(b))", "meet(f(meet(a, b)), f(a)) != f(meet(b, a))");
    let equations = "forall x. meet(x, x) = x; forall x, y. meet(x, y) = meet(y, x);
        forall x, y, z. meet(x, meet(y, z)) = meet(meet(x, y), z)";
    structure("semilattice", &[PREORDER, ANTISYMMETRY, MEET, RISING], possible, impossible);
    structure("semilattice", &[equations, RISING_BY_MEETS], possible, impossible);
    let bottom = "forall x. join(x, zero) = x";
    let lost = "not le(join(f(a), f(zero)), f(join(a, b)))";
    structure(
        "semilattice",
        &[PREORDER, ANTISYMMETRY, JOIN, bottom, RISING],
        "not le(f(join(a, b)), join(f(a), f(b)))",
        lost,
    );
}

#[test]
fn lattices() {
    let spread = "meet(a, join(b, c)) != join(meet(a, b), meet(a, c))";
    let absorbed = "meet(f(a), f(join(a, b))) != f(a)";
    structure("lattice", &[PREORDER, ANTISYMMETRY, MEET, JOIN, RISING], spread, absorbed);
    structure("lattice", &[EQUATIONS, RISING_BY_MEETS], spread, absorbed);
    let laws = [
        "forall x, y, z. meet(x, join(y, z)) = join(meet(x, y), meet(x, z))",
        "forall x, y, z. join(x, meet(y, z)) = meet(join(x, y), join(x, z))",
    ];
    for law in laws {
        structure(
            "distributive lattice",
            &[EQUATIONS, law, RISING_BY_MEETS],
            "f(a) != f(b)",
            spread,
        );
    }
    let complement =
        "forall x. meet(x, neg(x)) = zero and join(x, neg(x)) = one; forall x. neg(neg(x)) = x";
    let de_morgan = "f(neg(meet(a, b))) != f(join(neg(a), neg(b)))";
    structure(
        "Boolean algebra",
        &[EQUATIONS, laws[0], complement, RISING_BY_MEETS],
        "f(neg(a)) != neg(f(a))",
        de_morgan,
    );
}

/// Each derived law is a premise of the next. If one kept all instances, they would multiply.
#[test]
fn laws_are_derived_from_few_instances_whichever_solver_answers() {
    let boolean = "forall x, y, z. meet(x, join(y, z)) = join(meet(x, y), meet(x, z));
        forall x. meet(x, neg(x)) = zero and join(x, neg(x)) = one";
    let text = problem(&[EQUATIONS, boolean, RISING_BY_MEETS], "f(neg(neg(a))) != f(a)");
    for solver in ["yices", "z3"] {
        lore(&format!("check --engine local --certify --solver {solver} -"), &text)
            .answers("unsat")
            .says("replayed without quantifiers");
    }
}

#[test]
fn classes_over_a_semilattice() {
    let base = [PREORDER, ANTISYMMETRY, MEET, RISING];
    let with = |more: &'static str| [&base[..], &[more]].concat();
    structure(
        "monotone with bounds",
        &with("forall x. le(f(x), meet(x, c))"),
        "f(f(a)) != f(a)",
        "not le(f(f(a)), a)",
    );
    let transitive = with("forall x. le(f(f(x)), f(x))");
    structure(
        "role inclusions",
        &transitive,
        "le(a, f(b)) and not le(f(b), f(a))",
        "le(a, f(b)) and not le(f(a), f(b))",
    );
    let closure = with("forall x. le(x, f(x)) and f(f(x)) = f(x)");
    structure(
        "closure operator",
        &closure,
        "f(a) = f(b) and a != b",
        "le(a, f(b)) and not le(f(a), f(b))",
    );
    let half =
        with("forall x, y. le(x, y) -> le(g(x), g(y)); forall x, y. le(x, g(y)) -> le(f(x), y)");
    structure(
        "semi-Galois",
        &half,
        "le(f(a), b) and not le(a, g(b))",
        "le(a, g(b)) and not le(f(a), b)",
    );
    let bounded =
        [PREORDER, ANTISYMMETRY, MEET, "forall x. le(x, a) -> le(x, g(x)) and le(g(x), a)"];
    structure("guarded bounds", &bounded, "g(meet(a, b)) = a and not le(a, b)", "g(a) != a");
}

#[test]
fn several_arguments_may_move_one_at_a_time() {
    let text =
        "sort L is lattice(order: le, meet: meet, join: join)  fun h(L, L): L  const a, b, c, d: L
        axiom forall x, y, z. le(x, y) -> le(h(x, z), h(y, z)) and le(h(z, y), h(z, x))
        assume le(a, b) and le(c, d)";
    let check =
        |claim: &str| lore("check --engine local --certify -", &format!("{text} prove {claim}"));
    check("le(h(a, d), h(b, c))").answers("unsat").says("without quantifiers");
    check("le(h(a, c), h(b, d))").answers("sat").says("lattice, monotone");
}

#[test]
fn other_sorts_may_have_labels_in_a_lattice() {
    let text = "sort L is lattice(order: le, meet: meet, join: join)  sort P  const p, q, r: P
        fun label(P): L  fun sends(P, P): Bool  fun lower(L): L
        axiom forall x, y. le(x, y) -> le(lower(x), lower(y))
        axiom forall x, y. sends(x, y) -> le(label(x), label(y))
        axiom forall x, y, z. sends(x, y) and sends(y, z) -> sends(x, z)
        assume sends(p, q) and sends(q, r)";
    let check =
        |claim: &str| lore("check --engine local --certify -", &format!("{text} prove {claim}"));
    check("le(lower(label(p)), lower(label(r)))").answers("unsat");
    check("le(label(r), label(p))").answers("sat").says("every level is local");
}

#[test]
fn what_is_nearly_an_order_is_not_taken_for_one() {
    let reflexive = "forall x. le(x, x)";
    let lower_bound = "forall x, y. le(meet(x, y), x) and le(meet(x, y), y)";
    let modular = "forall x, y, z. le(x, z) -> join(x, meet(y, z)) = meet(join(x, y), z)";
    let (tree, binary) = (
        "forall x, y, z. le(x, z) and le(y, z) -> le(x, y) or le(y, x)",
        "forall x, y, u, v. le(x, u) and le(y, v) -> le(meet(x, y), meet(u, v))",
    );
    // Each goal would be refuted if the axioms were what they nearly are.
    let cases: [(&[&str], &str, &str); 5] = [
        (
            &[reflexive, ANTISYMMETRY, RISING],
            "le(a, b) and le(b, c) and not le(a, c)",
            "no axiom makes it transitive",
        ),
        (
            &[PREORDER, ANTISYMMETRY, lower_bound, RISING],
            "meet(a, a) != a",
            "no axiom makes it the greatest",
        ),
        (
            &[
                "forall x, y, z. lt(x, y) and lt(y, z) -> lt(x, z)",
                "forall x, y. lt(x, y) -> lt(f(x), f(y))",
            ],
            "lt(a, a)",
            "neither reflexive nor irreflexive",
        ),
        (&[PREORDER, ANTISYMMETRY, tree, binary], "a != b", "lacks the joins"),
        (&[PREORDER, ANTISYMMETRY, MEET, JOIN, modular], "a != b", "is no law of a lattice"),
    ];
    for (axioms, goal, lack) in cases {
        lore("explain -", &problem(axioms, goal)).says(lack);
        lore("check --certify -", &problem(axioms, goal)).answers("sat");
    }
    // Two elements have no join in this fixed poset, so `h` has no value above both.
    let fixed = "enum V { left, right }  sort E is partial order(order: le)  const a, b: E  fun h(E): V
        axiom forall x, y. le(x, y) -> h(x) = h(y)  axiom forall x, y. exists z. le(x, z) and le(y, z)
        goal h(a) = left and h(b) = right";
    assert!(!lore("explain -", fixed).out.contains("every level is local"));
    lore("check --engine local -", fixed).answers("unsat");
}

#[test]
fn a_model_is_shown_by_its_covering_pairs() {
    let text = "sort L is lattice(order: le, meet: meet, join: join)  const a, b: L
        goal meet(a, b) != a and join(a, b) != a";
    lore("check --engine local --model -", text)
        .says("L is a lattice")
        .says("meet(a, b)  < a, b\n")
        .says("a           < join(a, b)\n");
    let drawing = lore("check --engine local --model-dot - -", text);
    assert_eq!(drawing.says("rankdir=BT").out.matches(" -> ").count(), 4, "{}", drawing.out);
}

#[test]
fn an_ordered_sort_needs_the_parts_of_its_kind() {
    let cases = [
        ("lattice(order: le, meet: m)", "a lattice needs a `meet` and a `join`"),
        ("semilattice(meet: m)", "a semilattice needs an `order`"),
        ("partial order(order: le, join: j)", "has no `meet` and no `join`"),
        ("boolean algebra(order: le, meet: m, join: j)", "needs a `complement`"),
        ("group(order: le)", "`group` is no kind of order"),
        ("preorder(order: le, least: z)", "`least` is no part of an order"),
        ("preorder(order: le, order: ge)", "`order` is given twice"),
    ];
    for (kind, error) in cases {
        lore("check -", &format!("sort E is {kind}")).exits(2).says(error);
    }
    let dense =
        "sort E is dense order(order: le)  const a, b: E  goal a != b and forall x. x = a or x = b";
    lore("check -", dense).answers("unsat");
}

#[test]
fn special_relations_get_checked_models() {
    let script = |name: &str, facts: &str| {
        format!(
            "(declare-sort T 0) (declare-const a T) (declare-const b T) (declare-const c T) (declare-fun f (T) T)
             (define-fun le ((x T) (y T)) Bool ((_ {name} 0) x y))
             (assert (forall ((x T) (y T)) (=> (le x y) (le (f x) (f y)))))
             (assert (not (or (le (f a) (f b)) (le (f b) (f a))))) {facts}"
        )
    };
    let joined = "(assert (and (le a c) (le b c)))";
    let cases = [
        ("partial-order", joined, "sat"),
        ("tree-order", "", "sat"),
        ("tree-order", joined, "unsat"),
        ("linear-order", "", "unsat"),
    ];
    for (name, facts, verdict) in cases {
        lore("check --engine local --certify -", &script(name, facts)).answers(verdict);
    }
}

/// A structure for random goals: its declaration and its operations.
struct Setting {
    text: String,
    operations: &'static [&'static str],
}

fn setting(rng: &mut Rng) -> Setting {
    let declared =
        |kind: &str, operations| Setting { text: format!("sort E is {kind}"), operations };
    match rng.u8(..8) {
        0 => declared("preorder(order: le, top: d)", &[]),
        1 => declared("partial order(order: le, bottom: d)", &[]),
        2 => declared("total order(order: le, meet: meet, top: d)", &["meet"]),
        3 => declared("semilattice(order: le, meet: meet, bottom: d)", &["meet"]),
        4 => declared("semilattice(order: le, join: join, top: d)", &["join"]),
        5 => declared("lattice(order: le, meet: meet, join: join, top: d)", &["meet", "join"]),
        6 => declared(
            "distributive lattice(order: le, meet: meet, join: join, bottom: d)",
            &["meet", "join"],
        ),
        _ => declared(
            "boolean algebra(order: le, meet: meet, join: join, complement: neg, top: d)",
            &["meet", "join", "neg"],
        ),
    }
}

fn term(rng: &mut Rng, operations: &[&str], depth: u8) -> String {
    let heads = [&["", "f", "g"], operations].concat();
    match if depth == 0 { "" } else { pick(rng, &heads) } {
        "" => pick(rng, &["a", "b", "c", "a", "b", "d"]).to_owned(),
        head @ ("meet" | "join") => format!(
            "{head}({}, {})",
            term(rng, operations, depth - 1),
            term(rng, operations, depth - 1)
        ),
        head => format!("{head}({})", term(rng, operations, depth - 1)),
    }
}

fn literal(rng: &mut Rng, operations: &[&str]) -> String {
    let [left, right] = [(); 2].map(|()| term(rng, operations, 2));
    match rng.u8(..8) {
        0 => format!("{left} = {right}"),
        1 => format!("{left} != {right}"),
        2 | 3 => format!("not le({left}, {right})"),
        _ => format!("le({left}, {right})"),
    }
}

/// The lazy search and the encoding share no decision, and the kernel checks each answer of the first.
#[test]
fn the_search_agrees_with_z3_on_the_encoding() {
    let verdicts = for_seeds(60, |rng| {
        let Setting { text, operations } = setting(rng);
        let further =
            pick(rng, &["true", "true", "forall x. le(f(x), x)", "forall x. le(c, g(x))"]);
        let goal = (0..rng.u8(3..9)).map(|_| match rng.u8(..5) {
            0 => format!("({} or {})", literal(rng, operations), literal(rng, operations)),
            _ => literal(rng, operations),
        });
        let text = format!(
            "{text} const a, b, c: E  fun f(E), g(E): E
             axiom forall x, y. le(x, y) -> le(f(x), f(y)) and le(g(y), g(x))
             axiom {further} goal {}",
            goal.collect_vec().join(" and ")
        );
        let run = lore("check --engine local --certify -", &text);
        assert_eq!(run.verdict(), z3(&lore("reduce --to z3 -", &text).out), "{text}\n{run:#?}");
        run.verdict().to_owned()
    });
    assert_varied(&verdicts, &["sat", "unsat"]);
}

/// A term of sets, as one of arrays and as one of masks with a bit for each of six indices.
fn set(rng: &mut Rng, depth: u8) -> [String; 2] {
    let choice = if depth == 0 { 0 } else { rng.u8(..7) };
    if choice < 2 {
        return [pick(rng, &["a", "b", "c"]); 2].map(str::to_owned);
    }
    let [[s, m], [t, n]] = [(); 2].map(|()| set(rng, depth - 1));
    match choice {
        2 => [format!("(union {s} {t})"), format!("(bvor {m} {n})")],
        3 => [
            format!("(lambda ((e Int)) (and (select {s} e) (select {t} e)))"),
            format!("(bvand {m} {n})"),
        ],
        4 => [format!("(store {s} 0 true)"), format!("(bvor {m} #b000001)")],
        _ => [format!("(f {s})"), format!("(f {m})")],
    }
}

/// With at most five denials, five indices beside 0 are enough to show each.
#[test]
fn sets_as_arrays_agree_with_sets_as_masks() {
    let verdicts = for_seeds(24, |rng| {
        let facts =
            (0..rng.u8(2..6)).map(|_| ([(); 2].map(|()| set(rng, 2)), rng.bool())).collect_vec();
        let spellings = [
            ("(Array Int Bool)", "(forall ((e Int)) (=> (select x e) (select y e)))"),
            ("(_ BitVec 6)", "(= (bvor x y) y)"),
        ];
        let [arrays, masks] = [0, 1].map(|index| {
            let (sort, inclusion) = spellings[index];
            let facts = facts.iter().map(|([low, high], holds)| format!("(assert (= {holds} (le {} {})))", low[index], high[index]));
            let script = format!(
                "(define-sort S () {sort}) (declare-const a S) (declare-const b S) (declare-const c S) (declare-fun f (S) S)
                 (define-fun le ((x S) (y S)) Bool {inclusion})
                 (assert (forall ((x S) (y S)) (=> (le x y) (le (f x) (f y))))) {}",
                facts.format(" ")
            );
            (lore("check --engine local --certify -", &script), script)
        });
        assert_eq!(arrays.0.verdict(), masks.0.verdict(), "{arrays:#?}");
        arrays.0.verdict().to_owned()
    });
    assert_varied(&verdicts, &["sat", "unsat"]);
}

#[test]
fn arrays_are_ordered_element_by_element() {
    let text = "const s, t: Array(Int, Int)  fun tick(Array(Int, Int)): Array(Int, Int)
        def le(x: Array(Int, Int), y: Array(Int, Int)) = forall p. x[p] <= y[p]
        axiom forall x, y. le(x, y) -> le(tick(x), tick(y))
        axiom forall x. le(x, tick(x))";
    let check =
        |claim: &str| lore("check --engine local --certify -", &format!("{text} prove {claim}"));
    check("le(s, t) -> le(s, tick(tick(t)))").answers("unsat");
    check("le(tick(s), tick(t)) -> le(s, t)").answers("sat");
}

#[test]
fn a_reduction_has_bit_vectors_or_only_the_needed_instances() {
    let file = "examples/orders/ontology.lore";
    let whole = lore(&format!("reduce --to yices {file}"), "");
    whole.says("(set-logic QF_BV)").says("Satisfiable exactly if");
    assert_eq!(
        finish(&mut assert_cmd::Command::new(solver_path("Yices")), whole.out.clone()).verdict(),
        "unsat"
    );
    let needed = lore(&format!("reduce --needed --to z3 {file}"), "");
    assert_eq!(z3(&needed.out), "unsat");
    assert!(needed.out.len() < whole.out.len() / 2, "{}", needed.out);
    lore("reduce --needed examples/orders/security-labels.lore", "")
        .says("no instances refute the problem");
}

#[test]
fn a_condition_that_joins_the_axioms_of_an_order_is_instantiated() {
    let text =
        "sort S is total order(order: le, top: last)  fun g(S): S  axiom forall x. not le(g(x), x)";
    lore("check --engine local --certify -", text).answers("unsat");
}

#[test]
fn sets_are_more_than_any_lattice() {
    let with = |facts: &str| {
        format!(
            "(define-sort S () (Array Int Bool)) (declare-const a S) (declare-const b S) (declare-fun f (S) S)
             (assert (forall ((x S) (y S)) (=> (subset x y) (subset (f x) (f y))))) (assert {facts})"
        )
    };
    for trivial in
        ["(= (f a) (complement (f a)))", "(forall ((x S)) (and (subset x a) (subset a x)))"]
    {
        assert_eq!(z3(&lore("reduce --to z3 -", &with(trivial)).out), "unsat");
    }
    let total = "(forall ((x S) (y S)) (or (subset x y) (subset y x)))";
    lore("reduce -", &with(total)).says("The converse may fail");
    let closure = "(and (forall ((x S)) (and (subset x (f x)) (= (f (f x)) (f x))))
        (not (= (f a) a)) (not (subset (f b) (f a))) (subset a (f b)))";
    lore("check --engine local --certify -", &with(closure)).answers("sat");
}

#[test]
fn an_axiom_may_speak_of_arrays_and_of_other_things() {
    let text = "fun len(Array(Int, Int)): Int  fun g(Int): Int  const a: Array(Int, Int)
        axiom forall b, i. len(b) >= 0 and g(i) > 7
        goal len(a) = g(0) and forall i. i >= len(a) -> a[i] = 0";
    lore("check --engine local --certify -", text).answers("sat");
}
