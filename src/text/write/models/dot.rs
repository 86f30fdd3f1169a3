//! Models as Graphviz drawings: elements are nodes, and fields and relations are edges.
//!
//! Take the elements `A#0`, `A#1` and `A#2`, with `first = A#0` and the strict order `less` among them.
//! The drawing has three nodes, and that of `A#0` is also labelled `first`. There are dashed edges
//! `less` from `A#0` to `A#1` and from `A#1` to `A#2`. The edge from `A#0` to `A#2` follows from those
//! two, and is left out. Symbols that fit neither a node nor an edge are listed in a note.

use itertools::Itertools;

use super::model::show_model;
use crate::logic::{
    Direction, Drawing, Edge, Interpretation, Map, Model, Node, Problem, Set, Shape, Sort, Symbol,
    Term,
};
use crate::text::write::terms::lore::show;
use crate::text::write::terms::words::one_line;

/// The drawing in the DOT language.
pub fn draw(drawing: &Drawing) -> String {
    let direction = match drawing.direction {
        Direction::Rightwards => "LR",
        Direction::Upwards => "BT",
    };
    format!("digraph model {{\n  rankdir={direction};\n{}}}\n", statements(drawing, "n"))
}

/// Drawings in frames with titles, one below the other.
pub fn draw_series(drawings: &[(String, Drawing)]) -> String {
    let mut out = "digraph series {\n  rankdir=LR;\n".to_owned();
    // Graphviz stacks frames from the bottom up.
    for (index, (title, drawing)) in drawings.iter().enumerate().rev() {
        out +=
            &format!("subgraph cluster{index} {{\n  label=\"{}\"; labeljust=l;\n", escape(title));
        out += &(statements(drawing, &format!("s{index}n")) + "}\n");
    }
    out + "}\n"
}

fn escape(text: &str) -> String {
    one_line(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// The nodes and edges of `drawing`. The name of each node starts with `prefix`.
fn statements(drawing: &Drawing, prefix: &str) -> String {
    let mut out = String::new();
    for (index, node) in drawing.nodes.iter().enumerate() {
        let (shape, line_end) = match node.shape {
            Shape::Element => ("shape=ellipse", "\\n"),
            Shape::Summary => ("shape=ellipse, peripheries=2", "\\n"),
            Shape::Note => ("shape=note, fontname=monospace", "\\l"),
        };
        let label: String = node.lines.iter().map(|line| escape(line) + line_end).collect();
        out += &format!("  {prefix}{index} [{shape}, label=\"{label}\"];\n");
    }
    for Edge { from, to, label, is_relation } in &drawing.edges {
        let style = if *is_relation { "dashed" } else { "solid" };
        out += &format!(
            "  {prefix}{from} -> {prefix}{to} [style={style}, label=\"{}\"];\n",
            escape(label)
        );
    }
    out
}

pub fn draw_model(model: &Model, problem: &Problem) -> String {
    if let Some(sketch) = model.sketch.as_ref().filter(|sketch| !sketch.drawing.nodes.is_empty()) {
        return draw(&sketch.drawing);
    }
    let (mut drawing, undrawn) =
        graph_of(model, &problem.sorts, problem.symbols.iter().map(|&one| (one, one)));
    if !undrawn.is_empty() {
        let text =
            show_model(model, &Problem { sorts: vec![], symbols: undrawn, ..problem.clone() });
        let lines = text.lines().map(str::to_owned).collect();
        drawing.nodes.push(Node { lines, shape: Shape::Note });
    }
    draw(&drawing)
}

/// The graph of the elements of `sorts`, and the symbols that do not fit into it. Each of `symbols`
/// is a pair of the one whose name is shown, and the one that has the value.
pub fn graph_of(
    model: &Model,
    sorts: &[Sort],
    symbols: impl Iterator<Item = (Symbol, Symbol)>,
) -> (Drawing, Vec<Symbol>) {
    let elements = sorts.iter().flat_map(|&sort| elements(model, sort));
    let mut labels: Labels = elements.map(|one| (one, vec![show(&model.pool, one)])).collect();
    let (mut drawing, mut undrawn, mut evaluator) = (Drawing::default(), vec![], model.evaluator());
    for (symbol, version) in symbols {
        let info = model.pool.symbol(symbol);
        let value = |args: &[Term]| evaluator.evaluate(model.pool.apply(version, args));
        let Some(arrows) = draw_symbol(model, symbol, value, &mut labels) else {
            undrawn.push(symbol);
            continue;
        };
        drawing.edges.extend(arrows.into_iter().filter_map(|(from, to)| {
            let (from, to) = (labels.get_index_of(&from)?, labels.get_index_of(&to)?);
            let is_relation = info.result == Sort::BOOL;
            Some(Edge { from, to, label: info.name.clone(), is_relation })
        }));
    }
    drawing.nodes.extend(labels.into_values().map(|lines| Node { lines, shape: Shape::Element }));
    (drawing, undrawn)
}

/// The lines of text in the node of each element.
type Labels = Map<Term, Vec<String>>;

fn elements(model: &Model, sort: Sort) -> impl Iterator<Item = Term> + Clone {
    (0..model.size(sort).unwrap_or(0)).map(move |index| model.pool.element(sort, index))
}

/// Adds what `symbol` says of single elements to their labels, and returns its arrows between
/// elements. It returns `None` if the symbol can be drawn in neither way.
fn draw_symbol(
    model: &Model,
    symbol: Symbol,
    mut value: impl FnMut(&[Term]) -> Term,
    labels: &mut Labels,
) -> Option<Vec<(Term, Term)>> {
    let (info, is_finite) = (model.pool.symbol(symbol), |sort: Sort| model.size(sort).is_some());
    match (&info.parameters[..], info.result) {
        ([], sort) if is_finite(sort) => {
            labels.entry(value(&[])).or_default().push(info.name.clone())
        }
        (&[from], to) if is_finite(from) && is_finite(to) => {
            return Some(elements(model, from).map(|one| (one, value(&[one]))).collect());
        }
        (&[sort], _) if is_finite(sort) => {
            for element in elements(model, sort) {
                labels[&element].extend(match value(&[element]) {
                    Term::FALSE => None,
                    Term::TRUE => Some(info.name.clone()),
                    other => Some(format!("{} = {}", info.name, show(&model.pool, other))),
                });
            }
        }
        (&[from, to], Sort::BOOL) if is_finite(from) && is_finite(to) => {
            let pairs = elements(model, from).cartesian_product(elements(model, to));
            let related = pairs.filter(|&(a, b)| value(&[a, b]) == Term::TRUE);
            return Some(without_shortcuts(related.collect()));
        }
        _ => return None,
    }
    Some(vec![])
}

/// The pairs to draw. Those of a transitive relation without cycles are left out if they follow from
/// two others, as in a Hasse diagram. Any other relation is drawn whole.
fn without_shortcuts(pairs: Set<(Term, Term)>) -> Vec<(Term, Term)> {
    let steps = || pairs.iter().copied().filter(|(a, b)| a != b);
    let successors = steps().into_group_map();
    let next = |element: Term| successors.get(&element).into_iter().flatten().copied();
    let shortcuts = Set::from_iter(steps().flat_map(|(a, b)| next(b).map(move |c| (a, c))));
    let is_order = shortcuts.iter().all(|pair| pair.0 != pair.1 && pairs.contains(pair));
    pairs.iter().copied().filter(|pair| !is_order || !shortcuts.contains(pair)).collect()
}
