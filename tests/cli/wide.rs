//! Random problems with arrays as values and indices, lambdas, enumerations, nested quantifiers,
//! irrational values and premises on laws. The kernel must catch no fault, and Z3 must not disagree.

use crate::random::{Rng, assert_varied, for_seeds, pick};
use crate::support::*;

const DECLARATIONS: &str = "(declare-sort U 0) (declare-datatype E ((red) (green) (blue)))
    (declare-datatype O ((none) (some (value Int))))
    (declare-const a Int) (declare-const b Int) (declare-const u U) (declare-const v U)
    (declare-const e E) (declare-const o O) (declare-const s Real) (declare-const t Real)
    (declare-const A (Array Int Int)) (declare-const B (Array Int Int))
    (declare-const M (Array (Array Int Int) (Array Int Int))) (declare-const N (Array U Int))
    (declare-fun f (Int) Int) (declare-fun g (Int Int) Int) (declare-fun h (Real) Real)
    (declare-fun sum ((Array Int Int)) Int) (declare-fun colour (U) E) (declare-fun rank (E) Int)
    (declare-fun p (U) Bool) (declare-fun r (U U) Bool)";

/// Builds terms from templates, in which a capital in brackets is a term of that sort, and a
/// small letter binds a new variable of it.
struct Generator<'r> {
    rng: &'r mut Rng,
    /// The options for each sort. The first few have no holes.
    grammar: &'static [(char, usize, &'static [&'static str])],
    bound: Vec<(char, String)>,
}

impl Generator<'_> {
    fn term(&mut self, sort: char, depth: usize) -> String {
        let visible: Vec<&String> =
            self.bound.iter().filter(|v| v.0 == sort).map(|v| &v.1).collect();
        if !visible.is_empty() && self.rng.u8(..3) < if depth == 0 { 3 } else { 1 } {
            return visible[self.rng.usize(..visible.len())].clone();
        }
        let &(_, leaves, options) = self.grammar.iter().find(|rule| rule.0 == sort).unwrap();
        let template = pick(
            self.rng,
            if depth == 0 {
                &options[..leaves]
            } else if sort == 'F' {
                &options[leaves..]
            } else {
                options
            },
        );
        let outer = self.bound.len();
        let mut pieces = template.split(['[', ']']);
        let mut text = pieces.next().unwrap().to_owned();
        while let (Some(hole), Some(rest)) = (pieces.next(), pieces.next()) {
            let sort = hole.chars().next().unwrap();
            if sort.is_lowercase() {
                self.bound.push((sort.to_ascii_uppercase(), format!("x{}", self.bound.len())));
                text += &self.bound[self.bound.len() - 1].1;
            } else {
                text += &self.term(sort, depth.saturating_sub(1));
            }
            text += rest;
        }
        self.bound.truncate(outer);
        text
    }
}

const ARRAYS: &[(char, usize, &[&str])] = &[
    (
        'F',
        2,
        &[
            "(< a b)",
            "(= A B)",
            "(= [A] [A])",
            "(distinct [A] [A])",
            "(< [I] [I])",
            "(= [I] [I])",
            "(forall (([i] Int)) (<= [I] [I]))",
            "(or [F] [F])",
            "(= (store M [A] [A]) M)",
        ],
    ),
    (
        'I',
        4,
        &[
            "a",
            "b",
            "0",
            "1",
            "(f [I])",
            "(select [A] [I])",
            "(select [A] [I])",
            "(sum [A])",
            "(div [I] [I])",
            "(value o)",
        ],
    ),
    (
        'A',
        2,
        &[
            "A",
            "B",
            "A",
            "(store [A] [I] [I])",
            "(lambda (([i] Int)) [I])",
            "(select M [A])",
            "((as const (Array Int Int)) 1)",
        ],
    ),
];

const ELEMENTS: &[(char, usize, &[&str])] = &[
    (
        'F',
        3,
        &[
            "(p [U])",
            "(r [U] [U])",
            "(= [U] [U])",
            "(not [F])",
            "(and [F] [F])",
            "(or [F] [F])",
            "(= [F] [F])",
            "(forall (([u] U)) [F])",
            "(forall (([u] U)) [F])",
            "(exists (([u] U)) [F])",
            "(forall (([e] E)) [F])",
            "(distinct [E] [E])",
            "(< (rank [E]) (select N [U]))",
        ],
    ),
    ('U', 2, &["u", "v"]),
    ('E', 2, &["e", "red", "(colour [U])"]),
];

const IRRATIONALS: &[(char, usize, &[&str])] = &[
    (
        'F',
        1,
        &[
            "(= s t)",
            "(= (* s s) 2.0)",
            "(= (* (h t) (h t)) 2.0)",
            "(= [R] [R])",
            "(< [R] [R])",
            "(forall (([r] Real)) (<= (h x0) [R]))",
            "(forall ((x Real) (y Real)) (=> (< x y) (< (h x) (h y))))",
        ],
    ),
    ('R', 3, &["s", "t", "1.0", "(h [R])", "(h s)", "(+ [R] 1.0)"]),
];

fn law(rng: &mut Rng) -> String {
    let first = pick(rng, &["(< x y)", "(<= x y)", "(distinct x y)", "(= x y)"]);
    let second = pick(
        rng,
        &[
            "(= z w)",
            "(<= z w) (<= w z)",
            "(<= z w)",
            "(= z w) (< 0 z)",
            "(= z w) (< a b)",
            "(= z w) (<= 0 x) (< y 3)",
            "true",
        ],
    );
    let (relation, gap) = (pick(rng, &["<", "<=", ">"]), pick(rng, &["0", "0", "1", "a"]));
    let law = format!(
        "(forall ((x Int) (y Int) (z Int) (w Int)) (=> (and {first} {second}) ({relation} (+ (g x z) {gap}) (g y w))))"
    );
    if rng.u8(..4) == 0 { format!("(or (= a b) {law})") } else { law }
}

fn problem(rng: &mut Rng) -> Script {
    let mut script = Script::new(DECLARATIONS, &[]);
    let Some(&(grammar, depth)) =
        [(ARRAYS, 3), (ELEMENTS, 4), (IRRATIONALS, 2)].get(rng.usize(..4))
    else {
        script.assertions.extend((0..rng.u8(1..3)).map(|_| law(rng)));
        for _ in 0..rng.u8(1..4) {
            let [x, z, y, w] = [(); 4].map(|()| pick(rng, &["0", "1", "4", "a"]));
            script.assertions.push(format!("({} (g {x} {z}) (g {y} {w}))", pick(rng, &["<", "="])));
        }
        return script;
    };
    let count = rng.u8(2..6);
    let mut generator = Generator { rng, grammar, bound: vec![] };
    script.assertions.extend((0..count).map(|_| generator.term('F', depth)));
    script
}

#[test]
fn no_fault_is_caught_and_no_answer_contradicts_z3() {
    let results = for_seeds(240, |rng| {
        let text = problem(rng).text();
        let has_elements = text.contains("(p ") || text.contains("(r ");
        let engine = if has_elements {
            pick(rng, &["local", "local", "finite", "infinite", "finite --scope 2"])
        } else {
            "local"
        };
        let run = lore(&format!("check --engine {engine} --timeout 0.5 -"), &text);
        assert!(matches!(run.status, 0 | 3), "{text}\n{run:#?}");
        let peer = z3_within(200, &text);
        let is_contradicted = match run.verdict() {
            "sat" => peer == "unsat",
            // Z3's own sat is not to be trusted with lambdas.
            "unsat" => peer == "sat" && !run.out.contains("bound:") && !text.contains("lambda"),
            _ => false,
        };
        assert!(!is_contradicted, "{text}\n{run:#?}");
        run.verdict().to_owned()
    });
    assert_varied(&results, &["sat", "unsat"]);
}
