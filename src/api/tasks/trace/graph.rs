//! A trace as a drawing for Graphviz.

use itertools::Itertools;

use super::text::Writer;
use super::values::Trace;
use crate::logic::{Drawing, Edge, Interpretation, Node, Shape, Symbol};
use crate::text::write::{columns, draw, draw_series, graph_of};

impl Trace {
    /// A drawing for Graphviz. If the system has elements, each state is a graph with those as its
    /// nodes, and with pointers and relations as arrows. Otherwise each state is a box of values.
    pub fn to_dot(&self) -> String {
        let (writer, trace) = (Writer::of(self), &self.0);
        let background = Some(writer.background()).filter(|text| !text.is_empty()).map(note);
        let times = 0..trace.titles.len();
        if trace.background.sorts.iter().any(|&sort| trace.model.size(sort).is_some()) {
            let states = times.map(|time| self.graph(&writer, time));
            let legend = background
                .map(|node| (String::new(), Drawing { nodes: vec![node], ..Drawing::default() }));
            return draw_series(&legend.into_iter().chain(states).collect_vec());
        }
        let state = |time: usize| {
            note(format!("{}\n{}", trace.titles[time], self.values(&writer, time, |_| true)))
        };
        let step = |to: usize| Edge {
            from: to - 1,
            to,
            label: writer.equations(&trace.inputs[to]),
            is_relation: false,
        };
        let (nodes, edges) = (
            times.clone().map(state).chain(background).collect(),
            times.skip(1).map(step).collect(),
        );
        draw(&Drawing { nodes, edges, ..Drawing::default() })
    }

    /// The state at `time` as a graph, and its title.
    fn graph(&self, writer: &Writer, time: usize) -> (String, Drawing) {
        let (trace, pool) = (&self.0, &self.0.model.pool);
        let is_constant = |&&symbol: &&Symbol| {
            let info = pool.symbol(symbol);
            info.parameters.is_empty() && pool.is_declared(info.result)
        };
        let rigid =
            trace.background.symbols.iter().filter(is_constant).map(|&symbol| (symbol, symbol));
        let state = trace.versions.iter().map(|(symbol, versions)| (*symbol, versions[time]));
        let (mut drawing, undrawn) =
            graph_of(&trace.model, &trace.background.sorts, rigid.chain(state));
        let rest = self.values(writer, time, |symbol| undrawn.contains(&symbol));
        drawing.nodes.extend((!rest.is_empty()).then(|| note(rest)));
        let title = match &trace.inputs[time][..] {
            [] => trace.titles[time].clone(),
            inputs => format!("{}({})", trace.titles[time], writer.equations(inputs)),
        };
        (title, drawing)
    }

    /// A line for each value at `time` of the symbols that pass `is_wanted`. The last state also has the
    /// line that says where the invariant fails.
    fn values(&self, writer: &Writer, time: usize, is_wanted: impl Fn(Symbol) -> bool) -> String {
        let pool = &self.0.model.pool;
        let rows = writer.rows().filter(|row| pool.symbols_in([row.0]).into_iter().any(&is_wanted));
        let rows = rows.map(|(point, values)| {
            vec![writer.show(*point), format!("= {}", writer.cell(values, time))]
        });
        let failure =
            if time + 1 == self.0.titles.len() { writer.failure() } else { String::new() };
        columns(&rows.collect_vec()) + &failure
    }
}

fn note(text: String) -> Node {
    Node { lines: text.lines().map(str::to_owned).collect(), shape: Shape::Note }
}
