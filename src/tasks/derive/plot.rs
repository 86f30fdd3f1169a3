//! The safe region of two parameters as an SVG picture, from exact samples on a grid.

use std::sync::Arc;

use itertools::Itertools;
use num_traits::{Signed, ToPrimitive};

use super::constraint::Derivation;
use crate::logic::{Domains, Model, Number, Pool, Sort, Term, integer, simplify};
use crate::text::write::{one_line, show};

const CELLS: i64 = 160;
const CELL_PIXELS: i64 = 3;
const MARGIN: i64 = 70;
const TICKS: i64 = 4;

/// What is known of a point of the plane.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Region {
    Safe,
    NotShownSafe,
    Excluded,
}

impl Region {
    const ALL: [Region; 3] = [Region::Safe, Region::NotShownSafe, Region::Excluded];

    fn colour(self) -> &'static str {
        match self {
            Region::Safe => "#7fc8a9",
            Region::NotShownSafe => "#e8998d",
            Region::Excluded => "#eeeeee",
        }
    }

    fn meaning(self) -> &'static str {
        match self {
            Region::Safe => "safe",
            Region::NotShownSafe => "not shown safe",
            Region::Excluded => "outside the assumptions",
        }
    }
}

struct Axis {
    parameter: Term,
    low: Number,
    high: Number,
}

impl Axis {
    fn at(&self, fraction: Number) -> Number {
        &self.low + (&self.high - &self.low) * fraction
    }

    fn sample(&self, pool: &Pool, cell: i64) -> Term {
        let (value, sort) =
            (self.at(integer(2 * cell + 1) / integer(2 * CELLS)), pool.sort(self.parameter));
        pool.numeral(if sort == Sort::INT { value.round() } else { value }, sort)
    }
}

/// The constraint and the assumptions may mention no other symbols than the two parameters.
pub fn plot(pool: &Arc<Pool>, derivation: &Derivation, parameters: [Term; 2]) -> String {
    let variables = pool.variables_for(&pool.sorts_of(&parameters));
    let open = |formula: Term| {
        pool.replace(formula, parameters.into_iter().zip(variables.iter().copied()))
    };
    let (assumptions, constraint) = (open(derivation.assumptions), open(derivation.constraint));
    let nothing = Model::new(pool, Domains::default());
    let mut evaluator = nothing.evaluator();
    let mut grid = |axes: &[Axis; 2]| -> Vec<Vec<Region>> {
        let mut region = |x: i64, y: i64| {
            let mut point = vec![
                (variables[0], axes[0].sample(pool, x)),
                (variables[1], axes[1].sample(pool, y)),
            ];
            let mut holds =
                |formula: Term| evaluator.value_in(formula, &mut point) == Some(Term::TRUE);
            match holds(assumptions) {
                true if holds(constraint) => Region::Safe,
                true => Region::NotShownSafe,
                false => Region::Excluded,
            }
        };
        (0..CELLS).rev().map(|y| (0..CELLS).map(|x| region(x, y)).collect()).collect()
    };
    let reach = reach(pool, derivation);
    let mut axes =
        parameters.map(|parameter| Axis { parameter, low: -&reach, high: reach.clone() });
    // Most parameters are assumed to be positive, and then the other half is not worth showing.
    let (whole, half) = (grid(&axes), CELLS as usize / 2);
    let negative_halves = [
        whole.iter().flat_map(|row| &row[..half]).collect_vec(),
        whole[half..].iter().flatten().collect(),
    ];
    for (axis, _) in axes
        .iter_mut()
        .zip(negative_halves)
        .filter(|(_, cells)| cells.iter().all(|&&region| region == Region::Excluded))
    {
        axis.low = integer(0);
    }
    draw(pool, &axes, &grid(&axes), &show(pool, derivation.constraint))
}

/// A round number that is at least twice each numeral in the formulas.
fn reach(pool: &Pool, derivation: &Derivation) -> Number {
    let terms = pool.subterms(
        [derivation.assumptions, derivation.constraint].map(|formula| simplify(pool, formula)),
    );
    let needed = terms
        .iter()
        .filter_map(|&term| pool.as_number(term))
        .map(|number| number.abs() * integer(2))
        .max()
        .unwrap_or_default();
    let mut reach = integer(4);
    for factor in [2, 5, 4]
        .map(integer)
        .into_iter()
        .cycle()
        .zip([1, 2, 2].map(integer).into_iter().cycle())
        .map(|(a, b)| a / b)
    {
        if reach >= needed {
            break;
        }
        reach *= factor;
    }
    reach
}

fn draw(pool: &Pool, axes: &[Axis; 2], grid: &[Vec<Region>], title: &str) -> String {
    let side = CELLS * CELL_PIXELS;
    let (size, far, middle) = (side + 2 * MARGIN, MARGIN + side, MARGIN + side / 2);
    let text = |x: i64, y: i64, anchor: &str, content: &str| {
        let content =
            one_line(content).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        format!(r#"<text x="{x}" y="{y}" text-anchor="{anchor}">{content}</text>"#)
    };
    let rectangle = |x: i64, y: i64, width: i64, height: i64, fill: &str| {
        format!(
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{fill}" shape-rendering="crispEdges"/>"#
        )
    };
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size} {size}" font-family="sans-serif" font-size="13">"#
        ),
        rectangle(0, 0, size, size, "white"),
        text(middle, 22, "middle", title),
        text(middle, far + 44, "middle", &show(pool, axes[0].parameter)),
        text(8, MARGIN - 16, "start", &show(pool, axes[1].parameter)),
    ];
    for (y, row) in (0..).zip(grid) {
        let mut x = MARGIN;
        for (count, region) in row.iter().dedup_with_count() {
            let width = count as i64 * CELL_PIXELS;
            lines.push(rectangle(x, MARGIN + y * CELL_PIXELS, width, CELL_PIXELS, region.colour()));
            x += width;
        }
    }
    for tick in 0..=TICKS {
        let [x, y] = axes.each_ref().map(|axis| {
            axis.at(integer(tick) / integer(TICKS)).to_f64().unwrap_or_default().to_string()
        });
        lines.push(text(MARGIN + tick * side / TICKS, far + 20, "middle", &x));
        lines.push(text(MARGIN - 8, far + 4 - tick * side / TICKS, "end", &y));
    }
    for (x, region) in [130, 210, 350].into_iter().zip(Region::ALL) {
        lines.push(rectangle(x, 40, 12, 12, region.colour()));
        lines.push(text(x + 18, 51, "start", region.meaning()));
    }
    lines.join("\n") + "\n</svg>\n"
}
