//! How many nodes a template gives each sort, and in which order templates are tried.
//!
//! A single sort gets one node in the first round, and two in the second. In the third it gets one
//! node with two dimensions, and then three nodes with one.

use std::str::FromStr;

use itertools::Itertools;

use crate::logic::{Map, Sort};

/// The most nodes that a symbolic structure has beyond one for each sort.
const EXTRA_NODES: usize = 12;
/// With more than two sorts, this many rounds try only the templates in which one sort is infinite.
const ROUNDS_WITH_ONE_RAY: usize = 2;
/// In the order of templates, a second dimension counts as this many nodes.
const COST_OF_DIMENSION: usize = 2;
/// At most this many ways to share out the nodes are tried for each number of nodes and dimensions.
const MOST_PER_COST: usize = 64;

/// The nodes of one sort.
///
/// It is parsed from a text such as `1+2`, `0+2x2` or `1+1r`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The nodes, as two runs that each have one kind and a length.
    runs: [(NodeKind, usize); 2],
    /// How many of the first nodes a structure must have. It may end after any of the others.
    pub(super) required: usize,
    pub(super) dimensions: usize,
    /// The greatest number that a function adds to a coordinate.
    pub(super) step: usize,
    /// Whether the coordinates are reals, and not integers.
    pub(super) is_dense: bool,
}

/// How many elements a node has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    /// One element.
    Regular,
    /// Infinitely many elements.
    Summary,
    /// A summary node over the natural numbers.
    Ray,
    /// The search chooses between a regular and a summary node.
    Open,
}

/// The nodes of each declared sort.
pub type Shapes = Map<Sort, Shape>;

impl Shape {
    fn of(runs: [(NodeKind, usize); 2], dimensions: usize) -> Shape {
        let is_finite = runs.iter().all(|&(kind, count)| kind == NodeKind::Regular || count == 0);
        let dimensions = if is_finite { 0 } else { dimensions };
        Shape { runs, required: runs[0].1 + runs[1].1, dimensions, step: 1, is_dense: false }
    }

    /// The shape with one node of this `kind`, and possibly more, up to `count`.
    pub(super) fn at_most(count: usize, kind: NodeKind) -> Shape {
        Shape { required: 1, ..Shape::of([(kind, count), (kind, 0)], 1) }
    }

    pub(super) fn with_step(self, step: usize) -> Shape {
        Shape { step, ..self }
    }

    /// The same nodes with real coordinates. A ray may then be any interval.
    fn dense(self) -> Shape {
        let runs = self.runs.map(|(kind, count)| {
            (if kind == NodeKind::Ray { NodeKind::Open } else { kind }, count)
        });
        Shape { runs, is_dense: true, ..self }
    }

    pub(super) fn kinds(&self) -> impl Iterator<Item = NodeKind> + use<> {
        self.runs.into_iter().flat_map(|(kind, count)| std::iter::repeat_n(kind, count))
    }

    pub(super) fn nodes(&self) -> usize {
        self.kinds().count()
    }
}

impl FromStr for Shape {
    type Err = &'static str;

    /// Reads `1+2`, which is one regular and two summary nodes, or `0+2x2` for two dimensions.
    /// A final `r` makes the coordinates real.
    fn from_str(text: &str) -> Result<Shape, Self::Err> {
        let (text, is_dense) = text.strip_suffix('r').map_or((text, false), |rest| (rest, true));
        let read = || {
            let (nodes, dimensions) = text.split_once('x').unwrap_or((text, "1"));
            let (regular, summary) = nodes.split_once('+')?;
            let [regular, summary, dimensions] = [regular, summary, dimensions]
                .map(|count| count.parse::<u8>().ok().map(usize::from));
            let runs = [(NodeKind::Regular, regular?), (NodeKind::Summary, summary?)];
            dimensions.filter(|count| (1..=4).contains(count)).map(|count| Shape::of(runs, count))
        };
        read()
            .filter(|shape| shape.nodes() > 0)
            .map(|shape| Shape { is_dense, ..shape })
            .ok_or("expected REGULAR+SUMMARY[xDIMENSIONS][r], such as 1+1")
    }
}

/// The templates for `sorts`, in rounds of rising cost. Only those in `unbounded` can need to be
/// infinite, and the likeliest of them comes first.
pub fn rounds<'s>(
    sorts: &'s [Sort],
    unbounded: &'s [Sort],
) -> impl Iterator<Item = Vec<Shapes>> + 's {
    (0..=if sorts.is_empty() { 0 } else { EXTRA_NODES }).map(move |extra| {
        // With many sorts, sharing out nodes in every way reaches no useful size.
        let cost =
            if sorts.len() > 2 { extra.checked_sub(ROUNDS_WITH_ONE_RAY) } else { Some(extra) };
        let rays = unbounded.iter().filter(|_| sorts.len() > 1).enumerate();
        let rays = rays.filter_map(|(rank, &sort)| {
            Some(with_one_ray(sorts, sort, extra.checked_sub(2 * rank)?))
        });
        rays.chain(cost.into_iter().flat_map(|cost| all_open(sorts, cost))).collect()
    })
}

/// The templates that `shapes` becomes if all of `sorts` are dense, or just one of them.
pub fn dense_variants(shapes: &Shapes, sorts: &[Sort]) -> Vec<Shapes> {
    let is_line = |sort: &Sort| shapes.get(sort).is_some_and(|shape| shape.dimensions == 1);
    let lines = sorts.iter().copied().filter(is_line).collect_vec();
    let groups = std::iter::once(&lines[..]).chain(lines.chunks(1)).unique();
    let variant = |group: &[Sort]| {
        let mut variant = shapes.clone();
        variant.extend(group.iter().map(|sort| (*sort, shapes[sort].dense())));
        variant
    };
    groups.filter(|group| !group.is_empty()).map(variant).collect()
}

/// The template in which the sort `infinite` has an endless chain and some single elements, and the
/// others are finite. Their sizes grow with `extra`.
fn with_one_ray(sorts: &[Sort], infinite: Sort, extra: usize) -> Shapes {
    let shape = |sort| match sort == infinite {
        true => Shape {
            required: 1,
            ..Shape::of([(NodeKind::Ray, 1), (NodeKind::Regular, 1 + extra.div_ceil(2))], 1)
        },
        false => Shape::at_most(2 + extra / 2, NodeKind::Regular),
    };
    sorts.iter().map(|&sort| (sort, shape(sort))).collect()
}

/// The templates that cost `extra` more than one node per sort, the most even ones first.
///
/// Two dimensions go before one. They have fewer nodes, and so fewer symmetric copies to rule out.
fn all_open(sorts: &[Sort], extra: usize) -> Vec<Shapes> {
    let with = |(dimensions, spare): (usize, Option<usize>)| {
        let growths =
            spare.into_iter().flat_map(|spare| sorts.iter().combinations_with_replacement(spare));
        let shapes = growths.take(100_000).map(move |grown| {
            let count = |sort: &Sort| 1 + grown.iter().filter(|&&other| other == sort).count();
            let shape = |sort: &Sort| {
                Shape::of([(NodeKind::Open, count(sort)), (NodeKind::Open, 0)], dimensions)
            };
            sorts.iter().map(|sort| (*sort, shape(sort))).collect::<Shapes>()
        });
        shapes.sorted_by_key(|shapes| shapes.values().map(Shape::nodes).max()).take(MOST_PER_COST)
    };
    [(2, extra.checked_sub(COST_OF_DIMENSION)), (1, Some(extra))]
        .into_iter()
        .flat_map(with)
        .collect()
}
