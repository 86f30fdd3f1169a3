//! Templates: symbolic structures whose bounds, terms and formulas are still choices (Section 5 of
//! the paper).
//!
//! The family contains that of the paper's Figure 6. Bounds are half-lines or the whole line, and a
//! function term is a sum of coordinates of the arguments plus a small number. A relation is not
//! picked from a list of formulas. It is given region by region, where a *region* fixes how the
//! coordinates of the arguments compare.
//!
//! A binary relation on one node has the five regions `i + 1 = j`, `i + 1 < j`, `j + 1 = i`,
//! `j + 1 < i` and `i = j`, and one proposition for each. Making just the first two true chooses
//! `i < j`.
//!
//! The paper has only integer coordinates. Here those of a dense sort are real.

use itertools::Itertools;

use super::choices::Choices;
use super::coordinate::{Coordinate, Summand};
use super::grid::Grid;
use super::shape::{NodeKind, Shapes};
use crate::logic::{Map, Pool, Sort, Symbol, Term, integer};

/// A template with more choices than this is skipped, since a solver could hardly fill it in.
const MOST_CHOICES: usize = 20_000;

/// A term of any sort, encoded in arithmetic: which node it is in, and at which coordinates. A
/// formula has the two nodes false and true, and a number has one node with one coordinate.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Encoded {
    /// One formula per node, of which exactly one holds.
    pub nodes: Vec<Term>,
    pub coordinates: Vec<Term>,
}

/// Whether a node is there, and how far its coordinates reach. Each field is a choice or a truth
/// value.
#[derive(Clone)]
pub struct NodeBound {
    pub is_present: Term,
    /// For each dimension: whether it reaches below zero, and above.
    pub reaches: Vec<[Term; 2]>,
    /// Whether it reaches only as far as the coordinates lie strictly between -1 and 1.
    pub is_short: Term,
}

/// What a symbol yields on one tuple of nodes.
#[derive(Clone)]
enum Cell {
    /// One proposition per region.
    Relation(Vec<Term>),
    Function {
        nodes: Vec<Term>,
        coordinates: Vec<Coordinate>,
        /// At most one node whose coordinate 0 is the result for the coordinate 0 instead. Without
        /// that, no function could lead towards the end of a chain.
        at_origin: Vec<Term>,
    },
}

/// A family of symbolic structures: each assignment to its choices that meets its constraints is
/// one.
#[derive(Clone)]
pub struct Template<'p> {
    pub pool: &'p Pool,
    pub shapes: Shapes,
    pub nodes: Map<Sort, Vec<NodeBound>>,
    tables: Map<Symbol, Vec<Cell>>,
    pub choices: Choices<'p>,
    grid: Grid,
}

impl Encoded {
    /// The element of the `node`-th of `count` nodes at `coordinates`.
    pub fn at(node: usize, count: usize, coordinates: Vec<Term>) -> Encoded {
        Encoded { nodes: (0..count).map(|other| Term::from(other == node)).collect(), coordinates }
    }

    pub fn of_formula(pool: &Pool, formula: Term) -> Encoded {
        Encoded { nodes: vec![pool.not(formula), formula], coordinates: vec![] }
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn select(pool: &Pool, condition: Term, then: &Encoded, otherwise: &Encoded) -> Encoded {
        let merge = |a: &[Term], b: &[Term]| {
            a.iter().zip(b).map(|(&a, &b)| pool.ite(condition, a, b)).collect()
        };
        Encoded {
            nodes: merge(&then.nodes, &otherwise.nodes),
            coordinates: merge(&then.coordinates, &otherwise.coordinates),
        }
    }

    pub fn equals(&self, pool: &Pool, other: &Encoded) -> Term {
        let same_node =
            pool.or(self.nodes.iter().zip(&other.nodes).map(|(&a, &b)| pool.and([a, b])));
        pool.and([same_node, pool.all_equal(&self.coordinates, &other.coordinates)])
    }
}

impl<'p> Template<'p> {
    /// The template for the symbols of `formulas`, unless it is too large.
    pub fn new(pool: &'p Pool, shapes: Shapes, formulas: &[Term]) -> Option<Self> {
        let terms = pool.subterms(formulas.iter().copied());
        let is_real = |sort| sort == Sort::REAL || shapes.get(&sort).is_some_and(|it| it.is_dense);
        let is_constant = |term| pool.head(term).is_some() && pool.is_ground(term);
        let reals = terms.iter().filter(|&&term| is_constant(term) && is_real(pool.sort(term)));
        let (grid, choices) = (Grid::of(pool, &terms, reals.count()), Choices::new(pool));
        let (nodes, tables) = Default::default();
        let mut template = Template { pool, shapes, nodes, tables, choices, grid };
        for sort in template.shapes.keys().copied().collect_vec() {
            template.add_nodes(sort);
        }
        for symbol in terms.iter().filter_map(|&term| pool.head(term)).sorted().dedup() {
            let sorts = &pool.symbol(symbol).parameters;
            let mut counts = sorts.iter().map(|&sort| template.layout(sort).0);
            let cells = counts.try_fold(1, usize::checked_mul)?;
            let args = sorts.iter().map(|&sort| template.unknown(sort)).collect_vec();
            let regions = template.regions(symbol, &args);
            let cell = |_| {
                (template.choices.all.len() < MOST_CHOICES)
                    .then(|| template.cell(symbol, regions.len()))
            };
            let table = (0..cells).map(cell).collect::<Option<_>>()?;
            template.tables.insert(symbol, table);
        }
        Some(template)
    }

    /// The one structure that has `values` for the choices.
    pub fn fixed(&self, values: &Map<Term, Term>) -> Template<'p> {
        let mut fixed = Template { choices: Choices::new(self.pool), ..self.clone() };
        let fix = |term: &mut Term| *term = values.get(term).copied().unwrap_or(*term);
        for NodeBound { is_present, reaches, is_short } in fixed.nodes.values_mut().flatten() {
            reaches.iter_mut().flatten().chain([is_present, is_short]).for_each(fix);
        }
        for cell in fixed.tables.values_mut().flatten() {
            match cell {
                Cell::Relation(truths) => truths.iter_mut().for_each(fix),
                Cell::Function { nodes, coordinates, at_origin } => {
                    nodes.iter_mut().chain(at_origin).for_each(fix);
                    coordinates.iter_mut().flat_map(Coordinate::choices_mut).for_each(fix);
                }
            }
        }
        fixed
    }

    /// Conditions on the choices under which a structure is easier to read, the most wanted first:
    /// it has fewer nodes, less of it is infinite, and its numbers are round.
    pub fn soft_constraints(&self) -> Vec<Term> {
        let nodes = self.nodes.values().flat_map(|nodes| nodes.iter().rev());
        let extents =
            nodes.flat_map(|it| [vec![it.is_present], it.reaches.concat(), vec![it.is_short]]);
        let coordinates = self.tables.values().flatten().flat_map(|cell| match cell {
            Cell::Function { coordinates, .. } => &coordinates[..],
            Cell::Relation(_) => &[],
        });
        let numbers = coordinates.flat_map(|coordinate| coordinate.soft_constraints(self.pool));
        extents.flatten().map(|extent| self.pool.not(extent)).chain(numbers).collect()
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.tables.keys().copied()
    }

    /// The numbers of nodes and of coordinates of a sort.
    pub fn layout(&self, sort: Sort) -> (usize, usize) {
        match self.shapes.get(&sort) {
            Some(shape) => (shape.nodes(), shape.dimensions),
            None => self.pool.enumerate(sort).map_or((1, 1), |values| (values.len(), 0)),
        }
    }

    /// The sort of the coordinates of `sort`.
    pub fn axis(&self, sort: Sort) -> Sort {
        let is_dense = self.shapes.get(&sort).is_some_and(|shape| shape.is_dense);
        if is_dense || sort == Sort::REAL { Sort::REAL } else { Sort::INT }
    }

    /// The coordinate 0 of `sort`.
    pub fn origin(&self, sort: Sort) -> Term {
        self.pool.whole(0, self.axis(sort))
    }

    fn add_nodes(&mut self, sort: Sort) {
        let (pool, shape, mut nodes) = (self.pool, self.shapes[&sort], Vec::<NodeBound>::new());
        for kind in shape.kinds() {
            let is_present =
                if nodes.len() < shape.required { Term::TRUE } else { self.choices.flag() };
            let follows = nodes.last().map(|last| pool.implies(is_present, last.is_present));
            self.choices.constraints.extend(follows);
            let reach = |_| match kind {
                NodeKind::Regular => [Term::FALSE; 2],
                NodeKind::Ray => [Term::FALSE, Term::TRUE],
                NodeKind::Summary | NodeKind::Open => [(); 2].map(|()| self.choices.flag()),
            };
            let reaches = (0..shape.dimensions).map(reach).collect_vec();
            let is_infinite = (kind == NodeKind::Summary).then(|| pool.or(reaches.concat()));
            self.choices.constraints.extend(is_infinite);
            let may_be_short = shape.is_dense && kind != NodeKind::Regular;
            let is_short = if may_be_short { self.choices.flag() } else { Term::FALSE };
            nodes.push(NodeBound { is_present, reaches, is_short });
        }
        self.nodes.insert(sort, nodes);
    }

    /// New choices for what `symbol` yields on one tuple of nodes.
    fn cell(&mut self, symbol: Symbol, regions: usize) -> Cell {
        let (pool, info) = (self.pool, self.pool.symbol(symbol));
        if info.result == Sort::BOOL {
            return Cell::Relation((0..regions).map(|_| self.choices.flag()).collect());
        }
        let (nodes, dimensions) = self.layout(info.result);
        let is_step = info.parameters == [info.result] && pool.is_declared(info.result);
        let at_origin =
            self.choices.at_most_one(if is_step && dimensions == 1 { nodes } else { 0 });
        let nodes = if nodes == 1 { vec![Term::TRUE] } else { self.choices.at_most_one(nodes) };
        self.choices.constraints.push(pool.or(nodes.iter().copied()));

        let coordinates = (0..dimensions).map(|_| self.coordinate(symbol)).collect();
        Cell::Function { nodes, coordinates, at_origin }
    }

    /// New choices for one coordinate of the result of `symbol`.
    fn coordinate(&mut self, symbol: Symbol) -> Coordinate {
        let info = self.pool.symbol(symbol);
        let (parameters, result) = (&info.parameters, &info.result);
        let axes = |&sort: &Sort| vec![self.axis(sort); self.layout(sort).1];
        let (inputs, axis) = (parameters.iter().flat_map(axes).collect_vec(), self.axis(*result));
        if axis == Sort::REAL || inputs.contains(&Sort::REAL) {
            let is_dense = axis == Sort::REAL && *result != Sort::REAL;
            let factors = if is_dense { &self.grid.ratios } else { &self.grid.rates };
            return Coordinate::scaled(axis, &inputs, factors, &self.grid, &mut self.choices);
        }
        let mut sources = (0..inputs.len()).map(Summand::Plus).collect_vec();
        if parameters[..] == [*result; 2] && self.layout(*result).1 == 1 {
            sources.push(Summand::Sum(0, 1));
        }
        // An integer result may also fall with a coordinate, and have any offset.
        sources.extend((0..inputs.len()).filter(|_| *result == Sort::INT).map(Summand::Minus));
        let step = self.shapes.get(result).map(|shape| integer(shape.step));
        let largest = step.unwrap_or_else(|| self.grid.largest.clone());
        Coordinate::step(sources, largest, &mut self.choices)
    }

    /// Whether a relation compares arguments of these sorts with each other.
    fn are_comparable(&self, first: Sort, second: Sort) -> bool {
        let are_real = self.axis(first) == Sort::REAL && self.axis(second) == Sort::REAL;
        first == second || are_real && [first, second].contains(&Sort::REAL)
    }

    /// Formulas that partition the tuples of coordinates of `args`, for the relation `symbol`.
    fn regions(&self, symbol: Symbol, args: &[Encoded]) -> Vec<Term> {
        let (pool, sorts) = (self.pool, &self.pool.symbol(symbol).parameters);
        let placed = (0..args.len()).filter(|&position| !args[position].coordinates.is_empty());
        let pairs = placed.clone().tuple_combinations::<(usize, usize)>();
        let pairs = pairs.filter(|&(a, b)| self.are_comparable(sorts[a], sorts[b]));
        // Each further comparison would multiply the number of regions, so only the first few count.
        let pairs = pairs.take(3).collect_vec();
        let compare = |(a, b): &(usize, usize)| {
            let has_steps = pairs.len() == 1 && self.axis(sorts[*a]) == Sort::INT;
            lexicographic(pool, &args[*a].coordinates, &args[*b].coordinates, has_steps)
        };
        let sign = |position: usize| {
            let coordinates = &args[position].coordinates;
            let origin = vec![self.origin(sorts[position]); coordinates.len()];
            lexicographic(pool, coordinates, &origin, false)
        };
        let partitions: Vec<Vec<Term>> = if pairs.is_empty() {
            placed.take(2).map(sign).collect()
        } else {
            pairs.iter().map(compare).collect()
        };
        partitions.into_iter().multi_cartesian_product().map(|parts| pool.and(parts)).collect()
    }

    /// An arbitrary value of `sort`, made of new constants.
    pub fn unknown(&self, sort: Sort) -> Encoded {
        let (nodes, dimensions) = self.layout(sort);
        let fresh = |count: usize, sort: Sort| {
            (0..count).map(|_| self.pool.fresh_constant("point", sort)).collect_vec()
        };
        Encoded { nodes: fresh(nodes, Sort::BOOL), coordinates: fresh(dimensions, self.axis(sort)) }
    }

    /// The formula that says that `value` lies within the bound of its node.
    pub fn contains(&self, sort: Sort, value: &Encoded) -> Term {
        let (pool, zero) = (self.pool, self.origin(sort));
        let [least, most] = [-1, 1].map(|end| pool.whole(end, self.axis(sort)));
        let is_near = || {
            pool.and(value.coordinates.iter().flat_map(|&x| [pool.lt(least, x), pool.lt(x, most)]))
        };
        let within = |(&[down, up], &x): (&[Term; 2], &Term)| {
            [pool.or([down, pool.le(zero, x)]), pool.or([up, pool.le(x, zero)])]
        };
        let nodes = value.nodes.iter().zip(self.nodes.get(&sort).into_iter().flatten());
        pool.and(nodes.filter(|(is_here, _)| **is_here != Term::FALSE).map(|(&is_here, node)| {
            let bounds = node.reaches.iter().zip(&value.coordinates).flat_map(within);
            let ends =
                (node.is_short != Term::FALSE).then(|| pool.implies(node.is_short, is_near()));
            pool.implies(is_here, pool.and(bounds.chain(ends).chain([node.is_present])))
        }))
    }

    /// The value of `symbol` at `args`, in terms of the choices.
    pub fn apply(&self, symbol: Symbol, args: &[Encoded]) -> Encoded {
        let pool = self.pool;
        // The cells that the arguments may be in, by their places in the table.
        let cells = args.iter().fold(vec![(0, Term::TRUE)], |cells, arg| {
            let nodes =
                arg.nodes.iter().enumerate().filter(|(_, is_here)| **is_here != Term::FALSE);
            let narrow = |((place, so_far), (node, &is_here))| {
                (place * arg.nodes.len() + node, pool.and([so_far, is_here]))
            };
            cells.into_iter().cartesian_product(nodes).map(narrow).collect()
        });
        let inputs = args.iter().flat_map(|arg| &arg.coordinates).copied().collect_vec();
        let is_relation = pool.symbol(symbol).result == Sort::BOOL;
        let regions = if is_relation { self.regions(symbol, args) } else { vec![] };
        let value = |cell: &Cell| match cell {
            Cell::Relation(truths) if truths.iter().all_equal() => {
                Encoded::of_formula(pool, truths[0])
            }
            Cell::Relation(truths) => {
                let cases =
                    regions.iter().zip(truths).map(|(&region, &truth)| pool.and([region, truth]));
                Encoded::of_formula(pool, pool.or(cases))
            }
            Cell::Function { nodes, coordinates, at_origin } => {
                let coordinates = coordinates.iter().map(|coordinate| coordinate.at(pool, &inputs));
                let usual = Encoded { nodes: nodes.clone(), coordinates: coordinates.collect() };
                if at_origin.is_empty() {
                    return usual;
                }
                let zero = self.origin(pool.symbol(symbol).result);
                let applies = pool.and([pool.or(at_origin.clone()), pool.eq(inputs[0], zero)]);
                let origin = Encoded { nodes: at_origin.clone(), coordinates: vec![zero] };
                Encoded::select(pool, applies, &origin, &usual)
            }
        };
        let table = &self.tables[&symbol];
        let cases = cells.into_iter().map(|(place, is_here)| (is_here, value(&table[place])));
        let merged = cases.reduce(|(_, rest), (is_here, value)| {
            (is_here, Encoded::select(pool, is_here, &value, &rest))
        });
        merged.map_or_else(|| value(&table[0]), |case| case.1)
    }
}

/// The ways in which two tuples compare. With `has_steps`, neighbours are told apart too.
fn lexicographic(pool: &Pool, left: &[Term], right: &[Term], has_steps: bool) -> Vec<Term> {
    let (mut regions, mut same) = (vec![], Term::TRUE);
    for (dimension, (&x, &y)) in left.iter().zip(right).enumerate() {
        for (low, high) in [(x, y), (y, x)] {
            let next = pool.add(low, pool.whole(1, pool.sort(low)));
            let parts = match has_steps && dimension + 1 == left.len() {
                true => vec![pool.eq(next, high), pool.lt(next, high)],
                false => vec![pool.lt(low, high)],
            };
            regions.extend(parts.into_iter().map(|part| pool.and([same, part])));
        }
        same = pool.and([same, pool.eq(x, y)]);
    }
    regions.push(same);
    regions
}
