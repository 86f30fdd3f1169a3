//! A trace as a table with a column for each state, or with a paragraph for each step.

use std::fmt;

use itertools::Itertools;

use super::values::Trace;
use crate::logic::{Map, Model, Op, Term};
use crate::text::write::{columns, show, show_model};

/// A table with more rows than this leaves out those that are false throughout.
const MOST_ROWS: usize = 24;

/// Writes the parts of one trace. An element that some constant equals is called by that name.
pub struct Writer<'t> {
    trace: &'t crate::tasks::verify::Trace,
    names: Map<Term, Term>,
}

impl Trace {
    /// The trace as it displays, if its table fits into `width` characters. Otherwise each step gets
    /// a line with its arguments and with what it has changed.
    pub fn to_text(&self, width: usize) -> String {
        let writer = Writer::of(self);
        let table = writer.table();
        let fits = table.lines().all(|line| line.chars().count() <= width);
        let parts =
            [writer.background(), if fits { table } else { writer.steps(width) }, writer.failure()];
        parts.iter().filter(|part| !part.is_empty()).join("\n")
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.to_text(usize::MAX))
    }
}

impl<'t> Writer<'t> {
    pub fn of(Trace(trace): &'t Trace) -> Self {
        let pool = &trace.model.pool;
        let is_name = |&&(constant, value): &&(Term, Term)| {
            let is_rigid = pool
                .head(constant)
                .is_some_and(|symbol| trace.background.symbols.contains(&symbol));
            is_rigid && matches!(pool.op(value), Op::Element(..))
        };
        let names = trace
            .constants
            .iter()
            .filter(is_name)
            .rev()
            .map(|&(constant, value)| (value, constant));
        Writer { trace, names: names.collect() }
    }

    pub fn show(&self, term: Term) -> String {
        let pool = &self.trace.model.pool;
        let named = |part: Term, args: &[Term]| {
            self.names.get(&part).copied().unwrap_or_else(|| pool.rebuild(part, args))
        };
        show(pool, pool.transform(term, named))
    }

    fn equation(&self, &(name, value): &(Term, Term)) -> String {
        format!("{} = {}", self.show(name), self.show(value))
    }

    pub fn equations(&self, pairs: &[(Term, Term)]) -> String {
        pairs.iter().map(|pair| self.equation(pair)).join(", ")
    }

    pub fn rows(&self) -> impl Iterator<Item = &'t (Term, Vec<Term>)> + use<'t> {
        let rows = &self.trace.rows;
        let is_always_false = |values: &[Term]| values.iter().all(|&value| value == Term::FALSE);
        rows.iter().filter(move |row| rows.len() <= MOST_ROWS || !is_always_false(&row.1))
    }

    /// A value, with a star if the step has changed it.
    pub fn cell(&self, values: &[Term], time: usize) -> String {
        let has_changed = time > 0 && values[time] != values[time - 1];
        self.show(values[time]) + if has_changed { " *" } else { "" }
    }

    /// The sorts, and the symbols that have no row in the table. The functions by which a model gives
    /// values to `x / 0` and the like are not the user's, and are left out.
    pub fn background(&self) -> String {
        let mut model: Model = self.trace.model.clone();
        model.fallbacks.clear();
        show_model(&model, &self.trace.background)
    }

    fn table(&self) -> String {
        let row = |head: String, cells: Vec<String>| [vec![head], cells].concat();
        let named = |inputs: &Vec<(Term, Term)>| -> Map<String, String> {
            inputs.iter().map(|&(input, value)| (self.show(input), self.show(value))).collect()
        };
        let steps = self.trace.inputs.iter().map(named).collect_vec();
        let inputs = steps.iter().flat_map(Map::keys).unique().map(|name| {
            let cells = steps.iter().map(|inputs| inputs.get(name).cloned().unwrap_or_default());
            row(format!("input {name}"), cells.collect())
        });
        let points = self.rows().map(|(point, values)| {
            row(self.show(*point), (0..values.len()).map(|time| self.cell(values, time)).collect())
        });
        let rows = inputs.chain(points).collect_vec();
        if rows.is_empty() {
            return String::new();
        }
        let is_cut = self.rows().count() < self.trace.rows.len();
        columns(&[vec![row(" ".into(), self.trace.titles.clone())], rows].concat())
            + if is_cut { "(all other relations are false throughout)\n" } else { "" }
    }

    /// The first state, and then what each step changes. A line that is too long goes on, indented.
    fn steps(&self, width: usize) -> String {
        let mut text = String::new();
        for (time, (title, inputs)) in self.trace.titles.iter().zip(&self.trace.inputs).enumerate()
        {
            let is_shown = |values: &[Term]| {
                time.checked_sub(1).is_none_or(|before| values[before] != values[time])
            };
            let changes = self.rows().filter(|row| is_shown(&row.1));
            let changes =
                changes.map(|(point, values)| self.equation(&(*point, values[time]))).collect_vec();
            let arguments = if inputs.is_empty() {
                String::new()
            } else {
                format!("({})", self.equations(inputs))
            };
            let mut line = format!("{title}{arguments}");
            for (position, change) in changes.iter().enumerate() {
                line += if position == 0 { ":" } else { "," };
                if line.chars().count() + change.chars().count() + 2 > width {
                    text += &(std::mem::replace(&mut line, "   ".into()) + "\n");
                }
                line += &format!(" {change}");
            }
            text += &(line + "\n");
        }
        text
    }

    /// The line that says for which values the invariant fails, if it has variables.
    pub fn failure(&self) -> String {
        match &self.trace.culprits[..] {
            [] => String::new(),
            culprits => {
                format!("{} fails for {}\n", self.trace.invariant, self.equations(culprits))
            }
        }
    }
}
