//! Models as Graphviz drawings: elements are nodes, and fields and relations are edges.

use itertools::Itertools;

use super::model::show_model;
use crate::logic::{
    Direction, Drawing, Edge, Interpretation, Map, Model, Node, Problem, Set, Shape, Sort, Symbol,
    Term,
};
use crate::text::write::terms::lore::show;
use crate::text::write::terms::words::one_line;

pub fn draw(drawing: &Drawing) -> String {
    let escape = |text: &str| {
        one_line(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    let direction = match drawing.direction {
        Direction::Rightwards => "LR",
        Direction::Upwards => "BT",
    };
    let mut out = format!("digraph model {{\n  rankdir={direction};\n");
    for (index, node) in drawing.nodes.iter().enumerate() {
        let (shape, line_end) = match node.shape {
            Shape::Element => ("shape=ellipse", "\\n"),
            Shape::Summary => ("shape=ellipse, peripheries=2", "\\n"),
            Shape::Note => ("shape=note, fontname=monospace", "\\l"),
        };
        let label: String = node.lines.iter().map(|line| escape(line) + line_end).collect();
        out += &format!("  n{index} [{shape}, label=\"{label}\"];\n");
    }
    for Edge { from, to, label, is_relation } in &drawing.edges {
        let style = if *is_relation { "dashed" } else { "solid" };
        out += &format!("  n{from} -> n{to} [style={style}, label=\"{}\"];\n", escape(label));
    }
    out + "}\n"
}

pub fn draw_model(model: &Model, problem: &Problem) -> String {
    if let Some(sketch) = model.sketch.as_ref().filter(|sketch| !sketch.drawing.nodes.is_empty()) {
        return draw(&sketch.drawing);
    }
    let pool = &model.pool;
    let elements =
        |sort: Sort| (0..model.size(sort).unwrap_or(0)).map(move |index| pool.element(sort, index));
    let mut labels: Map<Term, Vec<String>> = problem
        .sorts
        .iter()
        .flat_map(|&sort| elements(sort))
        .map(|e| (e, vec![show(pool, e)]))
        .collect();
    let mut drawing = Drawing::default();
    let mut undrawn: Vec<Symbol> = vec![];
    let mut evaluator = model.evaluator();
    for &symbol in &problem.symbols {
        let info = pool.symbol(symbol);
        let mut value = |args: &[Term]| evaluator.evaluate(pool.apply(symbol, args));
        let is_drawn = |sort: Sort| model.size(sort).is_some();
        let mut arrows = vec![];
        match (&info.parameters[..], info.result) {
            ([], sort) if is_drawn(sort) => {
                labels.entry(value(&[])).or_default().push(info.name.clone())
            }
            (&[from], to) if is_drawn(from) && is_drawn(to) => {
                arrows.extend(elements(from).map(|e| (e, value(&[e]))))
            }
            (&[sort], _) if is_drawn(sort) => {
                for element in elements(sort) {
                    labels[&element].extend(match value(&[element]) {
                        Term::FALSE => None,
                        Term::TRUE => Some(info.name.clone()),
                        other => Some(format!("{} = {}", info.name, show(pool, other))),
                    });
                }
            }
            (&[from, to], Sort::BOOL) if is_drawn(from) && is_drawn(to) => {
                let pairs = elements(from).cartesian_product(elements(to));
                arrows = without_shortcuts(
                    pairs.filter(|&(a, b)| value(&[a, b]) == Term::TRUE).collect(),
                );
            }
            _ => undrawn.push(symbol),
        }
        drawing.edges.extend(arrows.into_iter().filter_map(|(from, to)| {
            let (from, to) = (labels.get_index_of(&from)?, labels.get_index_of(&to)?);
            Some(Edge {
                from,
                to,
                label: info.name.clone(),
                is_relation: info.result == Sort::BOOL,
            })
        }));
    }
    drawing.nodes.extend(labels.into_values().map(|lines| Node { lines, shape: Shape::Element }));
    if !undrawn.is_empty() {
        let text =
            show_model(model, &Problem { sorts: vec![], symbols: undrawn, ..problem.clone() });
        drawing
            .nodes
            .push(Node { lines: text.lines().map(str::to_owned).collect(), shape: Shape::Note });
    }
    draw(&drawing)
}

/// An order is drawn by its steps alone; any other relation is drawn whole.
fn without_shortcuts(pairs: Set<(Term, Term)>) -> Vec<(Term, Term)> {
    let successors = pairs.iter().copied().filter(|(a, b)| a != b).into_group_map();
    let next = |element: Term| successors.get(&element).into_iter().flatten().copied();
    let shortcuts: Set<(Term, Term)> = pairs
        .iter()
        .filter(|(a, b)| a != b)
        .flat_map(|&(a, b)| next(b).map(move |c| (a, c)))
        .collect();
    let is_order = shortcuts.iter().all(|pair| pair.0 != pair.1 && pairs.contains(pair));
    pairs.iter().copied().filter(|pair| !is_order || !shortcuts.contains(pair)).collect()
}
