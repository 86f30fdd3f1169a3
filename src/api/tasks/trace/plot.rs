//! The numbers of a trace as an SVG picture, with a panel for each symbol and a line for each cell.

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::text::Writer;
use super::values::Trace;
use crate::logic::{Map, Term};
use crate::text::write::svg;

/// The pixels from one state to the next. A long run gets fewer, and labels only for some steps.
const STEP: i64 = 60;
const WIDEST: i64 = 1200;
/// The pixels of a panel from its least value to its greatest, and those between two panels.
const HEIGHT: i64 = 110;
const GAP: i64 = 40;
/// The pixels to the left of the panels for values, to the right for names, and below for titles.
const MARGIN: i64 = 150;
/// The height of a line of text.
const LINE: i64 = 16;

/// The colours of Okabe and Ito, which people with a colour deficiency can tell apart. A panel shows
/// no more cells than there are colours, and prefers those that change.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// A cell, with its value in each state.
struct Series {
    name: String,
    values: Vec<f64>,
}

impl Trace {
    /// A picture in SVG of each number of the state over the steps, unless the state has none.
    pub fn to_svg(&self) -> Option<String> {
        let (writer, pool) = (Writer::of(self), &self.0.model.pool);
        let mut panels: Map<_, Vec<Series>> = Map::default();
        for (point, values) in writer.rows() {
            let number =
                |&value: &Term| pool.as_number(value)?.to_f64().filter(|number| number.is_finite());
            if let Some(values) = values.iter().map(number).collect() {
                let symbol = pool.symbols_in([*point]).first().copied();
                panels
                    .entry(symbol)
                    .or_default()
                    .push(Series { name: writer.show(*point), values });
            }
        }
        let steps = (self.titles().len() as i64 - 1).max(1);
        let width = WIDEST.min(steps * STEP);
        let x = |time: usize| MARGIN + time as i64 * width / steps;
        let bottom = panels.len() as i64 * (HEIGHT + GAP);
        let mut parts = vec![];
        for (time, title) in
            self.titles().iter().enumerate().step_by(1 + (steps * LINE * 2 / width) as usize)
        {
            let (x, y) = (x(time), bottom + LINE + LINE / 2);
            parts.push(svg::rectangle(x, GAP / 2, 1, bottom - GAP / 4, "#dddddd"));
            parts.push(format!(
                r#"<g transform="rotate(40 {x} {y})">{}</g>"#,
                svg::text(x, y, "start", title)
            ));
        }
        for (position, series) in (0..).zip(panels.values()) {
            parts.extend(panel(series, GAP + position * (HEIGHT + GAP), x, MARGIN + width));
        }
        (!panels.is_empty())
            .then(|| svg::document(width + 2 * MARGIN + GAP, bottom + MARGIN, parts))
    }
}

/// The lines, the ends of the scale and the names of one symbol, from `top` down.
fn panel(all: &[Series], top: i64, x: impl Fn(usize) -> i64, right: i64) -> Vec<String> {
    let series = all.iter().sorted_by_key(|series| series.values.iter().all_equal()).zip(COLOURS);
    let values = series.clone().flat_map(|(series, _)| series.values.iter().copied());
    let (low, high) = values.minmax().into_option().unwrap_or_default();
    let y = |value: f64| match high > low {
        true => top + (HEIGHT as f64 * (high - value) / (high - low)) as i64,
        false => top + HEIGHT / 2,
    };
    let label =
        |value: &f64| svg::text(MARGIN - 10, y(*value) + 4, "end", &(*value as f32).to_string());
    let mut parts = [low, high].iter().dedup().map(label).collect_vec();
    for (position, (Series { name, values }, colour)) in (0..).zip(series) {
        // Each line is shifted a little, so that equal values do not hide each other.
        let point =
            |(time, &value): (usize, &f64)| format!("{},{}", x(time), y(value) + 2 * position);
        let points = values.iter().enumerate().map(point).join(" ");
        parts.push(format!(
            r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>"#
        ));
        parts.push(svg::rectangle(right + 14, top + position * LINE, 10, 10, colour));
        parts.push(svg::text(right + 30, top + position * LINE + 10, "start", name));
    }
    if let others @ 1.. = all.len().saturating_sub(COLOURS.len()) {
        parts.push(svg::text(
            right + 30,
            top + HEIGHT + LINE,
            "start",
            &format!("and {others} not drawn"),
        ));
    }
    parts
}
