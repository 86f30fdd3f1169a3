//! Counterexamples of a system, as values, as a table and as a drawing.

use std::fmt;

use itertools::Itertools;

use crate::api::term::Term;
use crate::logic::{self, Drawing, Edge, Node, Shape};
use crate::tasks::verify;
use crate::text::write::{columns, draw, show, show_model, show_name};

/// A table with more rows than this leaves out those that are false throughout.
const MOST_ROWS: usize = 24;

/// A sequence of states that ends in one where an invariant fails. It displays as the symbols that
/// do not change, followed by a table with a column for each state.
#[derive(Clone, Debug)]
pub struct Trace(pub(super) Box<verify::Trace>);

impl Trace {
    /// A heading for each state, such as the transition that led there.
    pub fn titles(&self) -> &[String] {
        &self.0.titles
    }

    /// The parameters and inputs that are constants, with their values.
    pub fn constants(&self) -> Vec<(Term, Term)> {
        self.pairs(&self.0.constants)
    }

    /// For each state, the constant inputs of the transition that led there, with their values.
    pub fn inputs(&self) -> Vec<Vec<(Term, Term)>> {
        self.0.inputs.iter().map(|inputs| self.pairs(inputs)).collect()
    }

    /// Each point of the state that matters, such as `pos(1)`, with its value in each state.
    ///
    /// There are none if a sort is infinite; the display then has the definitions.
    pub fn rows(&self) -> Vec<(Term, Vec<Term>)> {
        let rows = self.0.rows.iter();
        rows.map(|(point, values)| {
            (self.wrap(point), values.iter().map(|v| self.wrap(v)).collect())
        })
        .collect()
    }

    /// Values of the leading variables of the invariant at which it fails in the last state.
    pub fn culprits(&self) -> Vec<(Term, Term)> {
        self.pairs(&self.0.culprits)
    }

    /// A drawing for Graphviz, with a box for each state.
    pub fn to_dot(&self) -> String {
        let note = |text: String| Node {
            lines: text.lines().map(str::to_owned).collect(),
            shape: Shape::Note,
        };
        let (mut drawing, last) = (Drawing::default(), self.titles().len() - 1);
        for (time, title) in self.titles().iter().enumerate() {
            let rows = self.shown_rows().map(|(point, values)| {
                vec![self.show(*point), format!("= {}", self.cell(values, time))]
            });
            let failure = if time == last { self.failure() } else { String::new() };
            drawing.nodes.push(note(format!("{title}\n{}{failure}", columns(&rows.collect_vec()))));
            drawing.edges.extend(time.checked_sub(1).map(|from| Edge {
                from,
                to: time,
                label: self.equations(&self.0.inputs[time]),
                is_relation: false,
            }));
        }
        drawing.nodes.extend(Some(self.background()).filter(|text| !text.is_empty()).map(note));
        draw(&drawing)
    }

    fn wrap(&self, term: &logic::Term) -> Term {
        Term::new(&self.0.model.pool, *term)
    }

    fn pairs(&self, pairs: &[(logic::Term, logic::Term)]) -> Vec<(Term, Term)> {
        pairs.iter().map(|(name, value)| (self.wrap(name), self.wrap(value))).collect()
    }

    fn show(&self, term: logic::Term) -> String {
        show(&self.0.model.pool, term)
    }

    fn equations(&self, pairs: &[(logic::Term, logic::Term)]) -> String {
        let equation = |&(name, value): &_| format!("{} = {}", self.show(name), self.show(value));
        pairs.iter().map(equation).join(", ")
    }

    fn shown_rows(&self) -> impl Iterator<Item = &(logic::Term, Vec<logic::Term>)> {
        let is_always_false =
            |values: &[logic::Term]| values.iter().all(|&value| value == logic::Term::FALSE);
        self.0
            .rows
            .iter()
            .filter(move |row| self.0.rows.len() <= MOST_ROWS || !is_always_false(&row.1))
    }

    /// A value, with a star if the step has changed it.
    fn cell(&self, values: &[logic::Term], time: usize) -> String {
        let has_changed = time > 0 && values[time] != values[time - 1];
        self.show(values[time]) + if has_changed { " *" } else { "" }
    }

    /// The sorts, and the symbols that have no row in the table.
    fn background(&self) -> String {
        show_model(&self.0.model, &self.0.background)
    }

    fn table(&self) -> String {
        let row = |head: String, cells: Vec<String>| [vec![head], cells].concat();
        let pool = &self.0.model.pool;
        let name = |&(input, _): &(logic::Term, _)| pool.head(input).map(|s| &pool.symbol(s).name);
        let inputs = self.0.inputs.iter().flatten().filter_map(name).unique().map(|wanted| {
            let cells = self.0.inputs.iter().map(|inputs| {
                let input = inputs.iter().find(|input| name(input) == Some(wanted));
                input.map_or(String::new(), |input| self.show(input.1))
            });
            row(format!("input {}", show_name(wanted)), cells.collect())
        });
        let points = self.shown_rows().map(|(point, values)| {
            row(self.show(*point), (0..values.len()).map(|time| self.cell(values, time)).collect())
        });
        let rows = inputs.chain(points).collect_vec();
        if rows.is_empty() {
            return String::new();
        }
        let is_cut = self.shown_rows().count() < self.0.rows.len();
        columns(&[vec![row(" ".into(), self.titles().to_vec())], rows].concat())
            + if is_cut { "(all other relations are false throughout)\n" } else { "" }
    }

    /// The line that says for which values the invariant fails, if it has variables.
    fn failure(&self) -> String {
        match &self.0.culprits[..] {
            [] => String::new(),
            culprits => format!("{} fails for {}\n", self.0.invariant, self.equations(culprits)),
        }
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let parts = [self.background(), self.table(), self.failure()];
        f.write_str(&parts.iter().filter(|part| !part.is_empty()).join("\n"))
    }
}
