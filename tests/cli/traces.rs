//! How traces are written and drawn.

use crate::support::*;

const LIST: &str = "sort Cell  const null: Cell  system list {
    state next(Cell), top: Cell  state size: Int
    init top = null and size = 0 and forall c. next(c) = null
    transition push(c: Cell) { assume c != null  next(c) := top  top := c  size := size + 1 }
    invariant acyclic: forall c. c != null -> next(c) != c }";

fn verify(options: &str, width: usize, text: &str) -> Run {
    finish(
        command(&format!("verify --input-format lore {options} -"))
            .env("COLUMNS", width.to_string()),
        text,
    )
}

#[test]
fn a_trace_that_is_too_wide_has_a_line_for_each_step() {
    verify("--depth 2", 200, LIST).says("input c");
    let narrow = verify("--depth 2", 38, LIST);
    narrow.says("  1: push(c = Cell#").says("size = 1\n");
    assert!(narrow.out.lines().all(|line| line.chars().count() <= 38), "{}", narrow.out);
    assert_eq!(narrow.out.matches("next(null)").count(), 1, "{}", narrow.out);
}

#[test]
fn a_trace_has_the_cells_that_the_invariant_reads() {
    let text = "system s { state a(Int): Int  state b: Array(Int, Int)
        init forall i. a(i) = 0 and b[i] = 1
        transition bump { forall i. a(i) := a(i) + 1 }
        invariant forall i. i = 2 -> a(i) < b[i + 70] }";
    verify("--depth 1", 200, text).says("a(2)").says("b[72]");
}

#[test]
fn an_input_that_is_a_function_is_shown_by_its_values() {
    let text = "system s { state x(Int): Int  init forall i. x(i) = 0
        transition move { fun w(Int): Int  forall i. x(i) := x(i) + w(i) }
        invariant forall i. i = 1 -> x(i) <= x(i - 1) }";
    verify("", 200, text).says("input w(0)").says("input w(1)");
}

#[test]
fn quiet_prints_only_what_has_failed_and_the_verdict() {
    let run = verify("--quiet", 200, LIST);
    assert!(
        run.exits(1).verdict().starts_with("push preserves acyclic: counterexample"),
        "{run:?}"
    );
    assert!(!run.says("not inductive: 1 of 2").out.contains("proved"), "{run:?}");
}

#[test]
fn states_are_drawn_as_graphs_and_numbers_as_lines() {
    let folder = tempfile::tempdir().unwrap();
    let [dot, svg] = ["trace.dot", "trace.svg"].map(|name| folder.path().join(name));
    let options = format!("--depth 2 --trace-dot {} --trace-plot {}", dot.display(), svg.display());
    verify(&options, 200, &LIST.replace("size", "`<size>`")).exits(1);
    let [drawing, plot] = [&dot, &svg].map(|path| std::fs::read_to_string(path).unwrap());
    assert_eq!(drawing.matches("subgraph cluster").count(), 4, "{drawing}");
    assert_eq!(drawing.matches("label=\"next\"").count(), 6, "{drawing}");
    assert!(plot.matches("<polyline").count() == 1 && plot.contains("&lt;size&gt;"), "{plot}");
    let flag = "system s { state on: Bool  init on  invariant not on }";
    verify(&options, 200, flag).says("the state has no numbers");
}

#[test]
fn a_trace_has_the_cells_that_a_step_writes_even_if_they_stay_the_same() {
    let text =
        "system s { state a(Int), b(Int), at: Int  init at = 50 and forall i. a(i) = 0 and b(i) = 0
        transition put { a(at + 40) := b(at)  at := at + 1 }  invariant at = 50 }";
    verify("--depth 1", 200, text).says("a(90)").says("b(50)");
}
