//! The schema engine, against expansion.

use crate::random::{Rng, assert_varied, for_seeds, pick};
use crate::support::*;

fn stab(arguments: &str, schema: &str) -> Run {
    lore(&format!("{arguments} --input-format stab -"), schema)
}

/// A schema as text, and as a function from n and the counters to an SMT-LIB formula.
struct Random {
    text: String,
    expand: Expansion,
}

type Expansion = Box<dyn Fn(&[i64]) -> String>;

/// Over n, which is the first variable, and at most one counter.
fn linear(
    rng: &mut Rng,
    slopes: &[i64],
    counters: usize,
) -> (String, impl Fn(&[i64]) -> i64 + use<>) {
    let (slope, offset) = (slopes[rng.usize(..slopes.len())], rng.i64(-1..=1));
    let counter = if counters > 0 && rng.u8(..6) > 0 { rng.usize(1..=counters) } else { 0 };
    let direction = if counter == 0 {
        0
    } else if slope > 0 && rng.bool() {
        -1
    } else {
        1
    };
    let text = format!("{slope}n{direction:+}{}{offset:+}", ["n", "i", "j"][counter]);
    (text, move |values: &[i64]| slope * values[0] + direction * values[counter] + offset)
}

fn random(rng: &mut Rng, depth: u32, counters: usize) -> Random {
    let formula = match if depth == 0 { 0 } else { rng.u8(..6) } {
        0 => {
            let (name, (text, index)) =
                (pick(rng, &["P", "P", "Q"]), linear(rng, &[0, 0, 0, 1], counters));
            Random {
                text: format!("{name}_{text}"),
                expand: Box::new(move |values| format!("({name} {})", index(values))),
            }
        }
        1..=3 if counters == 0 || counters == 1 && rng.u8(..3) == 0 => {
            let ((low, from), (high, to)) = (
                linear(rng, &[0, 0, 0, 1], 0),
                linear(rng, [&[1, 1, 2][..], &[0]][counters], counters),
            );
            let ((sign, op), body) = (
                [("/\\", "and true"), ("/\\", "and true"), ("\\/", "or false")][rng.usize(..3)],
                random(rng, depth - 1, counters + 1),
            );
            let text = format!("{sign}{}={low}..{high} {}", ["i", "j"][counters], body.text);
            let expand = move |values: &[i64]| {
                let parts: Vec<String> = (from(values)..=to(values))
                    .map(|index| (body.expand)(&[values, &[index]].concat()))
                    .collect();
                format!("({op} {})", parts.join(" "))
            };
            Random { text, expand: Box::new(expand) }
        }
        _ => {
            let (sign, op) =
                [("/\\", "and"), ("\\/", "or"), ("(+)", "xor"), ("->", "=>")][rng.usize(..4)];
            let [left, right] = [(); 2].map(|()| random(rng, depth - 1, counters));
            let text = format!("({} {sign} {})", left.text, right.text);
            Random {
                text,
                expand: Box::new(move |values| {
                    format!("({op} {} {})", (left.expand)(values), (right.expand)(values))
                }),
            }
        }
    };
    let Random { text, expand } = formula;
    match rng.u8(..4) {
        0 => Random {
            text: format!("~{text}"),
            expand: Box::new(move |values| format!("(not {})", expand(values))),
        },
        _ => Random { text, expand },
    }
}

fn least_size(run: &Run) -> Option<usize> {
    run.out.split_once("has n = ")?.1.split(',').next()?.parse().ok()
}

#[test]
fn the_procedures_the_transformation_and_expansion_agree() {
    let results = for_seeds(60, |rng| {
        // A lower limit on n makes the procedures, rather than the small sizes, find the model.
        let (parts, floor) = ([(); 4].map(|()| random(rng, 2, 0)), [0, 3, 12][rng.usize(..3)]);
        let schema = format!(
            "{} | n >= {floor}",
            parts.each_ref().map(|part| part.text.as_str()).join(" /\\ ")
        );
        let query = |n: i64| {
            format!(
                "(push)(assert (and {} {}))(check-sat)(pop)",
                n >= floor,
                parts.each_ref().map(|part| (part.expand)(&[n])).join(" ")
            )
        };
        let answers = z3(&format!(
            "(declare-fun P (Int) Bool)(declare-fun Q (Int) Bool){}",
            (0..16).map(query).collect::<String>()
        ));
        let expected = answers.lines().position(|answer| answer == "sat");
        let run = stab("check", &schema);
        assert_eq!(least_size(run.exits(0)).filter(|&size| size < 16), expected, "{schema}");
        let tableau = stab("check --procedure tableau --timeout 0.5", &schema);
        assert!(tableau.out == run.out || tableau.out.contains("limit"), "{schema}");
        let regular = stab("reduce", &schema).out;
        stab("explain", &regular).answers("the schema is regular");
        let again = stab("check --timeout 2", &regular);
        assert!(again.verdict() == run.verdict() || again.out.contains("limit"), "{schema}");
        tableau.verdict().to_owned()
    });
    assert_varied(&results, &["sat", "unsat"]);
}

#[test]
fn the_least_size_may_lie_far_beyond_the_small_ones() {
    // Two counters, modulo 7 and modulo 5, are both back at the start only after 35 steps.
    let cycle = |name: &str, length: usize| {
        let start: String = (1..length).map(|index| format!("~{name}_{index} /\\ ")).collect();
        format!("{name}_0 /\\ {start}/\\i=0..n ({name}_i <-> {name}_i+{length}) /\\ {name}_n")
    };
    for procedure in ["reach", "tableau"] {
        let schema = format!("{} /\\ {} | n > 0", cycle("P", 7), cycle("Q", 5));
        assert_eq!(least_size(&stab(&format!("check --procedure {procedure}"), &schema)), Some(35));
        let mirrored =
            format!("{} /\\ /\\i=0..n (Q_i <-> Q_n-i) /\\ Q_0 /\\ ~Q_1 | n > 14", cycle("P", 7));
        assert_eq!(
            least_size(&stab(&format!("check --procedure {procedure}"), &mirrored)),
            Some(21)
        );
    }
}

#[test]
fn classes_name_their_cause() {
    stab("explain", "/\\i=1..n (P_i -> P_i+1)").answers("the schema is regular");
    stab("explain", "/\\i=0..2n (P_i (+) P_2n-i)").says("not regular: the index of `P_2n-i`");
    let doubling = "P_1 /\\ /\\i=1..n (P_i -> P_2i) /\\ /\\i=1..n (P_i -> P_i+1) /\\ ~P_n | n > 0";
    stab("explain", doubling).says("not bound-linear: the index of `P_2i`");
    stab("check", doubling).exits(3).says("undecidable");
    stab("check", "/\\i=1..n P_i /\\ Q_i").exits(2).says("second parameter");
}

#[test]
fn models_are_bit_rows_and_the_tableau_counts() {
    stab("check --model", "~P_0 /\\ /\\i=1..n (P_i (+) P_i-1) /\\ P_n | n >= 2")
        .says("n = 3, indices 0 to 3\nP  0101\n");
    let run = lore("check --procedure tableau --stats examples/schemata/adder-zero.stab", "");
    assert!(
        ["rules", "closed leaves", "looping leaves", "lemmas"]
            .iter()
            .all(|what| run.answers("unsat").count(what) > 0)
    );
}

#[test]
fn a_size_is_expanded_up_to_the_limit_on_instances() {
    let (wide, nested) = ("/\\i=1..n P_i", "/\\i=1..n \\/j=1..i (P_i /\\ Q_j)");
    stab("reduce --to dimacs --size 12000", wide).exits(0).says(" P_12000\n");
    for (schema, size) in [(wide, 1_000_000_000), (nested, 100)] {
        stab(&format!("reduce --max-instances 1000 --size {size}"), schema)
            .says("limit of 1000 instances");
    }
    // A constraint that rules the size out does so before anything is expanded.
    stab("reduce --size 1000000000", &format!("{wide} | n < 5")).exits(0).says("(assert false)");
}

#[test]
fn outside_the_decidable_class_only_small_sizes_are_tried() {
    assert_eq!(least_size(&stab("check", "/\\i=1..n P_2i | n >= 31")), Some(31));
    stab("check", "/\\i=1..n P_2i | n >= 32").answers("unknown").says("no model below size 32");
}

#[test]
fn z3_reads_the_dimacs_output() {
    for (size, answer) in [(2, "UNSATISFIABLE"), (3, "SATISFIABLE")] {
        let clauses = lore(
            &format!("reduce --to dimacs --size {size} examples/schemata/adder-broken.stab"),
            "",
        );
        let mut z3 = assert_cmd::Command::new(solver_path("Z3"));
        finish(z3.args(["-in", "-dimacs"]), clauses.says(" C_2\n").out.clone())
            .answers(&format!("s {answer}"));
    }
}
