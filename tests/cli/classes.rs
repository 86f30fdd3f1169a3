//! Each locality class is recognised in three spellings, and refuses a near miss.

use crate::random::{Rng, assert_varied, for_seeds, pick};
use crate::support::*;

const DECLARATIONS: &str = "sort P  const null, c: P  const n, m: Int  const r: Real
    fun g(Int): Int  fun f(Real), f2(Real, Real), s(Int): Real  fun z(Int): Int  const a: Array(Int, Int)
    fun next(P): P  fun key(P): Int  fun lt(P, P): Bool  fun h(Real): Real  fun z2(Int, Int): Int
    fun cons(Int, P): P  fun btwn(P, P, P): Bool  fun rd(P, Int): Int  fun wr(P, Int, Int): P";

#[track_caller]
fn class(name: &str, goal: &str, spellings: [&str; 3], near_miss: &str) {
    let problem = |axioms: &str| {
        format!("{DECLARATIONS} axiom {} goal {goal}", axioms.replace(';', " axiom "))
    };
    for axioms in spellings {
        lore("explain -", &problem(axioms))
            .says(&format!("class: {name}\n"))
            .says("every level is local");
        lore("check --engine local --model -", &problem(axioms))
            .answers("sat")
            .says(name)
            .says("the model passed a check");
    }
    let run = lore("explain -", &problem(near_miss));
    assert!(!run.exits(0).out.contains("every level is local"), "{near_miss}\n{}", run.out);
}

#[test]
fn monotone() {
    let spellings = [
        "forall x, y. x <= y -> f(x) <= f(y)",
        "forall y, x. f(x) > f(y) -> x > y",
        "forall x, y. let d = f(y) - f(x) in d >= 0 or y - x <= 0",
    ];
    class("monotone", "f(r) > f(1) + 2", spellings, "forall x. f(x) <= f(x + 1)");
}

#[test]
fn mixed_monotone() {
    let spellings = [
        "forall x, y, u, v. x <= u and y >= v -> f2(x, y) <= f2(u, v)",
        "forall x, y, u, v. f2(u, v) < f2(x, y) -> u < x or y < v",
        "forall x, y, u. x <= u -> f2(x, y) <= f2(u, y); forall x, y, v. y < v -> f2(x, y) >= f2(x, v)",
    ];
    class(
        "monotone",
        "f2(r, 0) > f2(1, r)",
        spellings,
        "forall x, y. x <= y -> f2(x, y) <= f2(y, x)",
    );
}

#[test]
fn strictly_monotone() {
    let spellings = [
        "forall i, j. 0 <= i < j < n -> z(i) < z(j)",
        "forall i, j. i < 0 or j <= i or n <= j or z(j) - z(i) >= j - i",
        "forall i, j, k. 0 <= j < i < n and i - j = k -> s(j) - s(i) >= k*r",
    ];
    class(
        "strictly monotone",
        "n > 9 and z(9) = z(1) + 11 and s(2) = s(7)",
        spellings,
        "forall i, j. i < j and g(i) = 0 and g(j) = 0 -> z(i) < z(j)",
    );
}

#[test]
fn lipschitz() {
    let spellings = [
        "forall x, y. abs(f(x) - f(y)) <= 2*abs(x - y)",
        "forall x, y. x <= y -> -2*(y - x) <= f(y) - f(x) <= 2*(y - x)",
        "forall i, j. i < j -> 0 <= z(j) - z(i) <= 3*(j - i)",
    ];
    class(
        "Lipschitz",
        "f(r) = f(0) + 4 and z(5) = z(0) + 7",
        spellings,
        "forall x, y. x < y -> 3*(y - x) <= f(y) - f(x) <= r*(y - x)",
    );
}

#[test]
fn injective() {
    let spellings = [
        "forall i, j. i != j -> z(i) != z(j)",
        "forall i, j. a[i] = a[j] -> i = j",
        "forall i, j. 0 <= i < j <= n -> not s(j) - s(i) = 0",
    ];
    class(
        "injective",
        "z(n) = m and a[0] = 1 and s(m) = 2",
        spellings,
        "forall i, j. i != j -> z(i) != z(j); forall i. 0 <= z(i) <= 2",
    );
}

#[test]
fn metric() {
    let spellings = [
        "forall x, y. f2(x, y) = f2(y, x) and (f2(x, y) = 0 <-> x = y);
         forall x, y, u. f2(x, y) <= f2(x, u) + f2(u, y)",
        "forall x, y. f2(x, y) >= 0; forall x, y, u. not 2*(f2(u, y) + f2(x, u)) < f2(x, y)",
        "forall x, y. x != y -> f2(x, y) >= 1/2; forall x, y, u. f2(x, y) - f2(y, u) <= 3*f2(x, u)",
    ];
    let near_miss = "forall x, y. f2(x, y) >= 0; forall x, y, u. 2*f2(x, y) <= f2(x, u) + f2(u, y)";
    class("metric", "f2(r, 1) = 5 and f2(1, 2) = 1", spellings, near_miss);
}

/// The oracle is Z3 on a space that has no points but the four named ones.
#[test]
fn distances_between_named_points_are_decided() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..10 {
        let symmetry = if rng.bool() { "(= (d x y) (d y x))" } else { "(>= (d x y) 0)" };
        let mut axioms = format!(
            "(declare-fun d (P P) Real) (assert (forall ((x P) (y P)) {symmetry}))
             (assert (forall ((x P) (y P)) (= (= x y) (= (d x y) 0))))
             (assert (forall ((x P) (y P) (z P)) (<= (d x y) (* {} (+ (d x z) (d z y))))))
             (assert (distinct p0 p1 p2 p3))",
            rng.u8(1..3)
        );
        for (from, to) in [(0, 1), (1, 2), (0, 2), (3, 2), (0, 3)] {
            axioms += &format!("(assert (= (d p{from} p{to}) {}))", 1 << rng.u8(..4));
        }
        let expected =
            z3(&format!("(declare-datatype P ((p0) (p1) (p2) (p3))) {axioms} (check-sat)"));
        let points = [0, 1, 2, 3].map(|index| format!("(declare-const p{index} P)")).concat();
        let problem = format!("(define-sort P () Int) {points} {axioms}");
        lore("check --engine local --certify -", &problem).answers(expected.trim());
    }
}

#[test]
fn guarded_definitions() {
    let spellings = [
        "forall i. i < n -> z(i) = g(i); forall i. i >= n -> z(i) = 0",
        "forall i. z(i) = (if i < n then g(i) else 0)",
        "forall i. z(i + 1) - 1 = i or i > 5; forall i. i < 6 or z(i) = i",
    ];
    class(
        "guarded definitions",
        "z(m) = 3",
        spellings,
        "forall i. i <= 10 -> z(i) = 0; forall i. i >= 10 -> z(i) = 1",
    );
}

#[test]
fn guarded_bounds() {
    let spellings = [
        "forall x. x > 0 -> 0 < f(x) < x",
        "forall x. f(x) <= 0 or f(x) >= x -> x <= 0",
        "forall i. i > 0 -> i <= 2*z(i) <= 3*i",
    ];
    class(
        "guarded bounds",
        "f(r) = 1 and z(3) = 2",
        spellings,
        "forall i. i > 100 -> i < z(i) < i + 1",
    );
}

#[test]
fn guarded_choices() {
    let spellings = [
        "forall i. z(i) = i or z(i) = 7",
        "forall i. z(i) != i -> z(i) = 7",
        "forall x. f(x) != x",
    ];
    class(
        "guarded choices",
        "z(1) = 7",
        spellings,
        "forall i. z(i) = 0 or z(i) = 1; forall i. z(i) != i; forall i. z(i) != g(i)",
    );
}

#[test]
fn monotone_with_bounds() {
    let spellings = [
        "forall x, y. x <= y -> f(x) <= f(y); forall x. f(x) <= 2*x + 1",
        "forall x. not f(x) < x; forall x, y. f(y) < f(x) -> y < x",
        "forall x, y. 0 <= x <= y -> f(x) <= f(y); forall x. x >= 0 -> x <= f(x) <= 3*x",
    ];
    class(
        "monotone with bounds",
        "f(r) > r and f(2) = 4",
        spellings,
        "forall x, y. x <= y -> f(x) <= f(y); forall x. f(x) <= -x",
    );
}

#[test]
fn array_property() {
    let spellings = [
        "forall i, j. 0 <= i <= j < n -> a[m := 7][i] <= a[m := 7][j]",
        "forall i, j. i <= j -> z(i) <= g(j); forall i, j. i <= j -> z(i) <= z(j); forall i, j. i <= j and j != m -> g(i) <= g(j)",
        "forall i, j. i > n or j <= n or a[j] > a[i]",
    ];
    class(
        "array property",
        "n > 5 and m = 2 and a[1] = z(1)",
        spellings,
        "forall i, j. i < j -> z(i) + z(j) > 0",
    );
}

#[test]
fn stratified() {
    let spellings = [
        "forall x. not lt(x, x); forall x, y, w. lt(x, y) and lt(y, w) -> lt(x, w)",
        "forall x, y, w. lt(x, w) or not lt(y, w) or not lt(x, y)",
        "forall x, y. lt(x, y) -> key(x) < key(y)",
    ];
    class(
        "stratified",
        "lt(c, null) and lt(null, next(c))",
        spellings,
        "forall x. exists y. lt(x, y); forall x, y. lt(x, y) -> key(x) < key(y)",
    );
}

#[test]
fn pointers() {
    let spellings = [
        "forall p. p != null and next(p) != null -> key(p) < key(next(p))",
        "forall p. key(next(p)) <= key(p) -> null = p or null = next(p)",
        "forall p. let q = next(p) in q = null or key(q) - key(p) > 0",
    ];
    class(
        "pointer structure",
        "distinct(null, c, next(c), next(next(c)))",
        spellings,
        "forall p. key(p) < key(next(p))",
    );
}

#[test]
fn a_shrunken_sort_does_not_combine_with_other_axioms() {
    let problem = "sort U  const a, b: U  fun f(Int): U
        axiom forall u. u = a or u = b
        axiom forall i, j. i != j -> f(i) != f(j)";
    lore("explain -", problem).says("which is also used elsewhere");
    lore("check --engine local -", problem).answers("unsat");
}

#[test]
fn monotone_by_any_transitive_premise() {
    let spellings = [
        "forall i, j, u, v. i < u or i = u and j <= v -> z2(i, j) <= z2(u, v)",
        "forall i, j. i div 10 < j div 10 -> z(i) <= z(j)",
        "forall i, j. g(i) <= g(j) -> z(i) <= z(j)",
    ];
    let near = "forall i, j. i < j < i + 5 -> z(i) <= z(j)";
    class("monotone", "z(n) > z(25) and z2(1, n) > z2(m, 3)", spellings, near);
}

#[test]
fn piecewise_monotone() {
    let spellings = [
        "forall i, j. 0 <= i < j <= m -> z(i) < z(j); forall i, j. m <= i < j <= n -> z(i) > z(j)",
        "forall x, y. x <= y <= r -> f(x) <= f(y); forall x, y. r <= x <= y -> f(y) <= f(x)",
        "forall x, y. x < y < 1 -> f(x) < f(y); forall x, y. 1 <= x < y -> f(y) - f(x) <= x - y",
    ];
    let overlap =
        "forall i, j. 0 <= i < j <= 9 -> z(i) < z(j); forall i, j. 5 <= i < j -> z(i) > z(j)";
    class(
        "piecewise monotone",
        "n > m + 900 and m > 900 and z(7) = 20 and f(0) = f(2)",
        spellings,
        overlap,
    );
}

#[test]
fn strictly_monotone_with_bounds() {
    let spellings = [
        "forall i, j. i < j -> s(i) < s(j); forall i. 0 < s(i) < 1",
        "forall x, y. x < y -> f(x) > f(y); forall x. f(x) >= r",
        "forall i, j. 0 <= i < j <= n -> z(i) < z(j); forall i. 0 <= i <= n -> 0 <= z(i) <= m",
    ];
    let no_room = "forall i, j. i < j -> z(i) < z(j); forall i. z(i) <= m";
    class(
        "strictly monotone with bounds",
        "n > 900 and m > 0 and s(n) > s(0) + 0.9 and f(1) < r + 1",
        spellings,
        no_room,
    );
}

#[test]
fn strictly_monotone_by_blocks() {
    let spellings = [
        "forall i, j. i div 10 < j div 10 -> z(i) < z(j)",
        "forall i, j. 0 <= i and 0 <= j and (i + 3) div 7 > (j + 3) div 7 -> z(i) < z(j)",
        "forall i, j. i mod 7 < j mod 7 -> s(i) < s(j)",
    ];
    let no_room = "forall i, j. i + g(i) < j + g(j) -> z(i) < z(j)";
    class(
        "strictly monotone by blocks",
        "z(n) = z(n + 1) + 4 and z(500) = 0 and s(1) > s(m)",
        spellings,
        no_room,
    );
}

#[test]
fn lipschitz_in_several_arguments() {
    let spellings = [
        "forall x, y, u, v. let d = f2(x, y) - f2(u, v) in (if d < 0 then -d else d) <= abs(x - u) + 2*abs(y - v)",
        "forall x, y, u, v. x >= 0 and u >= 0 -> f2(x, y) - f2(u, v) <= abs(x - u) + abs(y - v)",
        "forall x, y, u, v. f2(x, y) - f2(u, v) <= abs(x - u) + abs(y - v);
         forall x, y, u, v. x <= u and y <= v -> f2(x, y) <= f2(u, v)",
    ];
    let no_triangle = "forall x, y, u, v. abs(x - u) <= 1 -> f2(x, y) - f2(u, v) <= abs(y - v)";
    class("Lipschitz", "f2(0, 0) = 0 and f2(1, 1) = 2 and f2(r, 0) = 7", spellings, no_triangle);
}

#[test]
fn injective_with_bounds() {
    let spellings = [
        "forall i, j. i != j -> s(i) != s(j); forall i. 0 <= s(i) <= 1",
        "forall i, j. z(i) = z(j) -> i = j; forall i. z(i) > m",
        "forall x, y. 0 < x < y -> f(x) != f(y); forall x. x > 5 -> f(x) < r",
    ];
    let too_few = "forall i, j. z(i) = z(j) -> i = j; forall i. 0 <= z(i) <= 1000";
    class(
        "injective with bounds",
        "s(n) = 0 and s(m) = 1 and z(3) = m + 1 and f(9) = 0",
        spellings,
        too_few,
    );
}

#[test]
fn injective_in_several_arguments() {
    let spellings = [
        "forall i, j, u, v. 0 <= j < 8 and 0 <= v < 8 and z2(i, j) = z2(u, v) -> i = u and j = v",
        "forall i, p, j, q. cons(i, p) = cons(j, q) -> i = j and p = q",
        "forall i, p, j, q. i != j or p != q -> cons(i, p) != cons(j, q); forall i, p. cons(i, p) != null",
    ];
    let too_few = "forall x, y, u, v. f2(x, y) = f2(u, v) -> x = u and y = v";
    class("injective", "z2(n, 1) = z2(m, 2) + 1 and cons(1, c) = c", spellings, too_few);
}

#[test]
fn selectors() {
    let spellings = [
        "forall i, p. key(cons(i, p)) = i and next(cons(i, p)) = p",
        "forall i, p, q. q = cons(i, p) -> p = next(q)",
        "forall i. g(z(i)) = i",
    ];
    let clash = "forall i, j. g(z2(i, j)) = i and g(z2(i, j)) = j";
    class("selectors", "next(c) = cons(n, c) and z(0) = 5 and g(4) = 0", spellings, clash);
}

#[test]
fn permutations() {
    let spellings = [
        "forall i. g(z(i)) = i and z(g(i)) = i",
        "forall i. 0 <= i < n -> 0 <= z(i) < n and 0 <= g(i) < n and g(z(i)) = i and z(g(i)) = i",
        "forall i. z(z(i)) = i",
    ];
    let leaves = "forall i. 0 <= i < n -> g(z(i)) = i and z(g(i)) = i";
    class("permutation", "n > 900 and z(1) = 7 and z(2) = m and m > 7", spellings, leaves);
}

#[test]
fn galois_conditions() {
    let rising = "forall x, y. x <= y -> f(x) <= f(y) and h(x) <= h(y)";
    let halves =
        ["forall x, y. x <= h(y) -> f(x) <= y", "forall y. f(h(y)) <= y", "forall x. h(f(x)) >= x"];
    let halves = halves.map(|half| format!("{rising}; {half}"));
    let goal = "f(r) > r + 1 and h(0) = 5 and z(n) > g(n)";
    class(
        "semi-Galois",
        goal,
        [&halves[0], &halves[1], &halves[2]],
        "forall y. f(h(y)) <= y; forall y. h(f(y)) < y",
    );
    let spellings = [
        "forall x, y. f(x) <= y <-> x <= h(y)",
        "forall i, j. g(j) < i <-> j < z(i)",
        &format!("{rising}; forall x, y. h(y) >= x <-> y >= f(x)"),
    ];
    class("Galois connection", goal, spellings, "forall x, y. f(x) <= y <-> x < h(y)");
}

#[test]
fn read_and_write() {
    let written = "forall p, i, e. rd(wr(p, i, e), i) = e";
    let frame = "forall p, i, j, e. i != j -> rd(wr(p, i, e), j) = rd(p, j)";
    let spellings = [
        &format!("{written}; {frame}")[..],
        "forall p, i, j, e. rd(wr(p, i, e), j) = if i = j then e else rd(p, j)",
        &format!(
            "{frame}; {written}; forall p. key(p) >= 0; forall p, i, e. key(wr(p, i, e)) = key(p)"
        ),
    ];
    let bounded = format!("{written}; {frame}; forall p, i. rd(p, i) > 0");
    let goal = "wr(c, n, 1) = wr(null, m, 2) and rd(c, 5) = 9 and key(c) > 3 and wr(c, 5, 9) != c";
    class("read and write", goal, spellings, &bounded);
}

#[test]
fn betweenness() {
    let laws = "forall x. btwn(x, x, x); forall x. btwn(x, next(x), next(x));
        forall x, y. next(x) = x and btwn(x, y, y) -> x = y;
        forall x, y. btwn(x, y, y) -> x = y or btwn(x, next(x), y);
        forall x, y. btwn(x, y, x) -> x = y;
        forall x, y, w. btwn(x, y, y) and btwn(x, w, w) -> btwn(x, y, w) or btwn(x, w, y);
        forall x, y, w. btwn(x, y, w) -> btwn(x, y, y) and btwn(y, w, w);
        forall x, y, w, u. btwn(x, y, w) and btwn(y, u, w) -> btwn(x, u, w) and btwn(x, y, u);
        forall x, y, w, u. btwn(x, y, w) and btwn(x, u, y) -> btwn(x, u, w) and btwn(u, y, w)";
    let all = format!("{laws}; forall x, y, w. btwn(x, y, y) and btwn(y, w, w) -> btwn(x, w, w)");
    let sorted = format!("{all}; forall x, y. btwn(c, x, y) and y != null -> key(x) <= key(y)");
    let acyclic = format!("forall x. btwn(x, null, null); {all}");
    let goal = "next(null) = null and btwn(c, next(next(c)), null) and next(next(c)) != null";
    class("betweenness", goal, [&all, &sorted, &acyclic], laws);
    // Only instances bring the heads, and the laws of `next` must reach them too.
    let heads = format!(
        "{DECLARATIONS} sort T  const s1, s2: T  fun head(T): P  axiom {}
         axiom forall u, v. head(u) = head(v) -> u = v  axiom forall u. btwn(c, head(u), head(u))
         goal s1 != s2 and next(c) = c",
        all.replace(';', " axiom ")
    );
    assert_eq!(z3(&lore("reduce --to z3 -", &heads).out), "unsat");
}

/// Every claim of locality must end in a certified answer, whatever the goal.
#[test]
fn random_goals_are_decided_in_each_class() {
    let axioms = [
        "forall i, j. 0 <= i < j <= m -> z(i) < z(j); forall i, j. m <= i < j -> z(i) >= z(j)",
        "forall i, j. 0 <= i < j <= 9 -> z(i) > z(j); forall i. 0 <= i <= 9 -> 0 <= z(i) <= m",
        "forall i, j. i < j -> s(i) < s(j); forall i. s(i) <= n",
        "forall i, j. i != j -> z(i) != z(j); forall i. i > 0 -> z(i) < m",
        "forall i, j. i div 3 < j div 3 -> z(i) < z(j)",
        "forall i. g(z(i)) = i",
        "forall i. g(z(i)) = i and z(g(i)) = i",
        "forall i. 0 <= i < m -> 0 <= z(i) < m and z(z(i)) = i",
        "forall i, j. z(i) <= j <-> i <= g(j)",
        "forall i, j. i <= j -> z(i) <= z(j) and g(i) <= g(j); forall i. z(g(i)) <= z(i) and g(g(i)) <= i",
        "forall i, j. i <= j -> z(i) <= z(j); forall i. z(i) <= i and z(z(i)) = z(i)",
        "forall p, i, j, e. rd(wr(p, i, e), j) = if i = j then e else rd(p, j)",
    ];
    fn term(rng: &mut Rng, depth: u8) -> String {
        let inner = |rng: &mut Rng| term(rng, depth - 1);
        match if depth == 0 { 0 } else { rng.u8(..6) } {
            0 | 1 => pick(rng, &["0", "1", "2", "7", "n", "m", "(n + 1)"]).to_owned(),
            2 => format!("g({})", inner(rng)),
            3 => format!("rd(wr({}, {}, 1), n)", pick(rng, &["c", "wr(c, m, 2)"]), inner(rng)),
            _ => format!("z({})", inner(rng)),
        }
    }
    let verdicts = for_seeds(96, |rng| {
        let axioms = pick(rng, &axioms).replace(';', " axiom ");
        let atom = |_| {
            let ([left, right], relation) =
                ([(); 2].map(|()| term(rng, 2)), pick(rng, &["<", "=", "<=", "!="]));
            if rng.u8(..5) == 0 {
                format!("s({left}) {relation} s({right}) + 1")
            } else {
                format!("{left} {relation} {right}")
            }
        };
        let goal: Vec<String> = (0..4).map(atom).collect();
        let text = format!("{DECLARATIONS} axiom {axioms} goal {}", goal.join(" and "));
        let run = lore("check --engine local --certify -", &text);
        assert_ne!(run.verdict(), "unknown", "{text}\n{run:#?}");
        run.verdict().to_owned()
    });
    assert_varied(&verdicts, &["sat", "unsat"]);
}

#[test]
fn explain_names_the_nearest_class_and_what_a_reduction_keeps() {
    let explain = |text: &str| lore("explain -", &format!("{DECLARATIONS} {text}"));
    explain("axiom forall p, q. lt(p, q) -> lt(next(p), next(q))").says("nearly stratified");
    explain("axiom forall p. p != null -> key(p) < key(next(p))").says("`next(p) != null`");
    explain("axiom forall i. z(i) > i goal z(n) * m = 7").says("keeps nonlinear arithmetic");
    explain("fun sum(Array(Int, Int)): Int goal sum(a) < 0 and forall i. a[i] > 0")
        .says("keeps quantifiers over arrays");
}

#[test]
fn a_short_refutation_needs_no_class() {
    // No finite model is in sight, and the last axiom has more instances than all others.
    let axioms = "axiom forall p. lt(p, next(p))  axiom forall p. not lt(p, p)
        axiom forall p, q, w. lt(p, q) and lt(q, w) -> lt(p, w)
        fun pair(P, P): P  axiom forall p, q. lt(p, pair(p, q)) and lt(pair(q, p), pair(q, next(p)))";
    let goal = "goal lt(pair(pair(c, next(next(null))), c), pair(c, null))";
    lore("check --engine local --certify -", &format!("{DECLARATIONS} {axioms} {goal}"))
        .answers("unsat");
}

#[test]
fn a_guard_may_not_apply_another_function_of_the_level() {
    let text = "sort S  const c: S  const a, b, root: Real  fun f(Real), g(Real): S
        axiom forall x, y. f(x) = f(y) -> x = y or g(x) = c or g(y) = c
        axiom forall x. g(x) != c
        goal a != b and f(a) = f(b) and root*root = 2";
    lore("check --engine local -", text).answers("unsat");
    lore("reduce -", text).says("The converse may fail");
}
