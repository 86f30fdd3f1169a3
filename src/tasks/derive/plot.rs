//! The safe region of two parameters as an SVG picture, from exact samples on a grid.

use std::sync::Arc;

use itertools::Itertools;
use num_traits::{Signed, ToPrimitive};

use super::statement::StatedConstraint;
use crate::backend::{Budget, Limit};
use crate::logic::{
    Comparison, Domains, Model, Number, Polynomial, Pool, Sort, Term, integer, simplify,
};
use crate::text::write::show;
use crate::text::write::svg::{document, rectangle, text};

/// The samples along each axis. Each is evaluated exactly, so their square must stay moderate.
const CELLS: i64 = 160;
/// The side of a sample in pixels, which makes the plot 480 pixels wide.
const CELL_PIXELS: i64 = 3;
/// The pixels around the plot, which hold the title, the legend and the labels.
const MARGIN: i64 = 70;
/// The intervals between the labels of an axis. Quarters of a round number are short to write.
const TICKS: i64 = 4;

/// What is known of a point of the plane.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Safety {
    Safe,
    NotShownSafe,
    Excluded,
}

impl Safety {
    /// The colour and the meaning of each kind of point, in the order of the variants.
    const LEGEND: [(&str, &str); 3] = [
        ("#7fc8a9", "safe"),
        ("#e8998d", "not shown safe"),
        ("#eeeeee", "outside the assumptions"),
    ];
}

/// A parameter, and the range of its values that is shown.
struct Axis {
    parameter: Term,
    low: Number,
    high: Number,
}

impl Axis {
    fn at(&self, fraction: Number) -> Number {
        &self.low + (&self.high - &self.low) * fraction
    }

    /// The value of the parameter in the middle of `cell`, rounded if it is an integer.
    fn sample(&self, pool: &Pool, cell: i64) -> Term {
        let (value, sort) =
            (self.at(integer(2 * cell + 1) / integer(2 * CELLS)), pool.sort(self.parameter));
        pool.numeral(if sort == Sort::INT { value.round() } else { value }, sort)
    }
}

/// Draws the picture. The constraint and the assumptions may mention no other symbols than the two
/// parameters.
pub fn plot(
    pool: &Arc<Pool>,
    stated: &StatedConstraint,
    parameters: [Term; 2],
    budget: &Budget,
) -> Result<String, Limit> {
    let variables = pool.variables_for(&pool.sorts_of(&parameters));
    let open = |formula: Term| {
        pool.replace(formula, parameters.into_iter().zip(variables.iter().copied()))
    };
    let (assumptions, constraint) = (open(stated.assumptions), open(stated.checked));
    let nothing = Model::new(pool, Domains::default());
    let mut evaluator = nothing.evaluator();
    let mut grid = |axes: &[Axis; 2]| -> Result<Vec<Vec<Safety>>, Limit> {
        let mut safety = |x: i64, y: i64| {
            budget.check()?;
            let values = [axes[0].sample(pool, x), axes[1].sample(pool, y)];
            let mut point = variables.iter().copied().zip(values).collect_vec();
            let mut holds =
                |formula: Term| evaluator.value_in(formula, &mut point) == Some(Term::TRUE);
            Ok(match holds(assumptions) {
                true if holds(constraint) => Safety::Safe,
                true => Safety::NotShownSafe,
                false => Safety::Excluded,
            })
        };
        (0..CELLS).rev().map(|y| (0..CELLS).map(|x| safety(x, y)).collect()).collect()
    };
    let mut axes =
        parameters.map(|parameter| Axis { parameter, low: integer(-2), high: integer(2) });
    // The range of each axis depends on that of the other, so the first is adjusted twice.
    for (own, other) in [(0, 1), (1, 0), (0, 1)] {
        let high = reach(pool, stated, parameters[own], &axes[other]);
        (axes[own].low, axes[own].high) = (-&high, high);
    }
    // Most parameters are assumed to be positive, and then the other half is not worth showing.
    let (whole, half) = (grid(&axes)?, CELLS as usize / 2);
    let negative_halves = [
        whole.iter().flat_map(|row| &row[..half]).collect_vec(),
        whole[half..].iter().flatten().collect(),
    ];
    for (axis, cells) in axes.iter_mut().zip(negative_halves) {
        if cells.iter().all(|&&safety| safety == Safety::Excluded) {
            axis.low = integer(0);
        }
    }
    Ok(draw(pool, &axes, &grid(&axes)?, &show(pool, stated.formula)))
}

/// A round upper end for the axis of `parameter`. It is at least twice the estimated distance of
/// each boundary from zero, with the `other` parameter at half of its upper end.
fn reach(pool: &Pool, stated: &StatedConstraint, parameter: Term, other: &Axis) -> Number {
    let middle = &other.high / integer(2);
    let formula = simplify(pool, pool.and([stated.assumptions, stated.checked]));
    let comparisons = pool.atoms(formula).into_iter().filter_map(|atom| Comparison::of(pool, atom));
    let mut needed = 0.0_f64;
    for Comparison { polynomial, .. } in comparisons {
        let size = |part: &Polynomial| {
            let terms = part.terms().map(|(atoms, c)| c.abs() * middle.pow(atoms.len() as i32));
            terms.max().and_then(|size| size.to_f64()).unwrap_or(0.0)
        };
        let sizes = polynomial.coefficients(parameter).iter().map(size).collect_vec();
        // A root lies roughly where a lower power of the parameter is as large as the highest one.
        let balance =
            |(gap, size): (i32, &f64)| (size / sizes[sizes.len() - 1]).powf(1.0 / f64::from(gap));
        needed = (0..).zip(sizes.iter().rev()).skip(1).map(balance).fold(needed, f64::max);
    }
    let mut reach = integer(4);
    for (times, over) in [(2, 1), (5, 2), (2, 1)].into_iter().cycle() {
        if reach.to_f64().is_none_or(|reach| reach >= 2.0 * needed) {
            break;
        }
        reach = reach * integer(times) / integer(over);
    }
    reach
}

fn draw(pool: &Pool, axes: &[Axis; 2], grid: &[Vec<Safety>], title: &str) -> String {
    let side = CELLS * CELL_PIXELS;
    let (size, far, middle) = (side + 2 * MARGIN, MARGIN + side, MARGIN + side / 2);
    let mut lines = vec![
        text(middle, 22, "middle", title),
        text(middle, far + 44, "middle", &show(pool, axes[0].parameter)),
        text(8, MARGIN - 16, "start", &show(pool, axes[1].parameter)),
    ];
    for (y, row) in (0..).zip(grid) {
        let mut x = MARGIN;
        for (count, safety) in row.iter().dedup_with_count() {
            let (width, colour) = (count as i64 * CELL_PIXELS, Safety::LEGEND[*safety as usize].0);
            lines.push(rectangle(x, MARGIN + y * CELL_PIXELS, width, CELL_PIXELS, colour));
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
    for (x, (colour, meaning)) in [130, 210, 350].into_iter().zip(Safety::LEGEND) {
        lines.push(rectangle(x, 40, 12, 12, colour));
        lines.push(text(x + 18, 51, "start", meaning));
    }
    document(size, size, lines)
}
