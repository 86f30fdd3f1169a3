//! A symbolic structure for people: a line for each sort, and a drawing of the nodes.

use itertools::Itertools;

use super::order::linear_orders;
use super::structure::ModelBuilder;
use crate::engines::shared::Normaliser;
use crate::logic::{
    Drawing, Edge, Model, Node, Op, Problem, Shape, Sketch, Sort, Symbol, Term, integer,
};
use crate::text::write::{counted, show, show_name};

/// A node, by its sort and its number.
type NodeId = (Sort, usize);

/// Describes the nodes of a model by evaluating its symbols at a few of their elements.
struct Sketcher<'a> {
    structure: &'a ModelBuilder<'a>,
    problem: &'a Problem,
    model: &'a Model,
    places: Vec<NodeId>,
    /// The relations that are known to be linear orders.
    orders: Vec<Symbol>,
}

impl ModelBuilder<'_> {
    pub(super) fn sketch(&self, problem: &Problem, model: &Model) -> Sketch {
        let counts =
            self.nodes.iter().map(|(&sort, nodes)| (sort, nodes.len())).chain(self.sizes.clone());
        let places =
            counts.flat_map(|(sort, count)| (0..count).map(move |node| (sort, node))).collect();
        let clauses = Normaliser::new(self.pool).clauses(problem).collect_vec();
        let orders = linear_orders(self.pool, &clauses).iter().map(|order| order.symbol).collect();
        let sketcher = Sketcher { structure: self, problem, model, places, orders };
        let finite = self.sizes.iter().map(|(&sort, &size)| {
            format!("{}: {}", self.pool.sort_name(sort), counted(size, "element"))
        });
        let lines = self.nodes.keys().map(|&sort| sketcher.line(sort)).chain(finite).collect();
        Sketch { lines, drawing: sketcher.drawing() }
    }
}

impl Sketcher<'_> {
    /// For each dimension of a node, whether it reaches below zero, and whether above.
    fn reach(&self, (sort, node): NodeId) -> &[[bool; 2]] {
        self.structure.nodes.get(&sort).map_or(&[], |nodes| &nodes[node].1)
    }

    fn is_dense(&self, (sort, _): NodeId) -> bool {
        self.structure.template.axis(sort) == Sort::REAL
    }

    /// The element of a node that is `step` away from its origin. A dense node has steps of a tenth.
    fn sample(&self, place: NodeId, step: i64) -> Term {
        let distance = integer(step) / integer(if self.is_dense(place) { 10 } else { 1 });
        let coordinate = |&[_, up]: &[bool; 2]| {
            let value = if up { distance.clone() } else { -&distance };
            self.structure.pool.numeral(value, self.structure.template.axis(place.0))
        };
        let coordinates = self.reach(place).iter().map(coordinate).collect_vec();
        self.structure.element(place.0, place.1, &coordinates)
    }

    fn value(&self, symbol: Symbol, args: &[Term]) -> Term {
        self.model.evaluate(self.structure.pool.apply(symbol, args))
    }

    /// The position of the node in which `element` lies.
    fn node_of(&self, element: Term) -> Option<usize> {
        let pool = self.structure.pool;
        let head = |element: Term| pool.op(pool.args(element).first().copied().unwrap_or(element));
        let is_placed = matches!(pool.op(element), Op::Cast(_) | Op::Element(..));
        self.places
            .iter()
            .position(|&place| is_placed && head(self.sample(place, 0)) == head(element))
    }

    /// Whether the two samples are in that order, if their sort has one.
    fn is_below(&self, low: (NodeId, i64), high: (NodeId, i64)) -> Option<bool> {
        let is_own = |order: &&Symbol| self.structure.pool.symbol(**order).parameters[0] == low.0.0;
        let samples = [low, high].map(|(place, step)| self.sample(place, step));
        Some(self.value(*self.orders.iter().find(is_own)?, &samples) == Term::TRUE)
    }

    /// The name of a node, and those of the constants in it.
    fn names(&self, position: usize) -> String {
        let (pool, (sort, node)) = (self.structure.pool, self.places[position]);
        let own = match self.structure.nodes.get(&sort) {
            Some(nodes) => pool.constructor(nodes[node].0).name.clone(),
            None => show(pool, pool.element(sort, node)),
        };
        let constants = self.problem.symbols.iter().filter(|&&symbol| {
            pool.symbol(symbol).parameters.is_empty()
                && self.node_of(self.value(symbol, &[])) == Some(position)
        });
        let constants = constants.map(|&symbol| show_name(&pool.symbol(symbol).name));
        [own].into_iter().chain(constants).join(", ")
    }

    fn describe(&self, place: NodeId) -> (&'static str, Shape) {
        let infinite = self.reach(place).iter().filter(|sides| sides.contains(&true)).collect_vec();
        let text = match (&infinite[..], self.is_below((place, 0), (place, 1))) {
            ([], _) => return ("one element", Shape::Element),
            ([_], Some(_)) if self.is_dense(place) => "a dense chain",
            ([_], None) if self.is_dense(place) => "an interval of the reals",
            ([[true, true]], _) => "a chain that is infinite in both directions",
            ([_], Some(true)) => "an infinite ascending chain",
            ([_], Some(false)) => "an infinite descending chain",
            ([_], None) => "an infinite sequence",
            _ => "infinitely many infinite chains",
        };
        (text, Shape::Summary)
    }

    /// The line that describes the nodes of `sort`, from the bottom up.
    fn line(&self, sort: Sort) -> String {
        let precedes = |low: usize, high: usize| {
            let is_so = |[first, second]: [i64; 2]| {
                self.is_below((self.places[low], first), (self.places[high], second))
            };
            low != high
                && [[0, 0], [9, 0], [0, 9]].into_iter().all(|steps| is_so(steps) == Some(true))
        };
        let own = self.places.iter().positions(|place| place.0 == sort).collect_vec();
        let below = |&high: &usize| own.iter().filter(|&&low| precedes(low, high)).count();
        let own = own.iter().copied().sorted_by_key(below).collect_vec();
        let joint =
            |(&low, &high)| if precedes(low, high) { "; above it, " } else { "; also " }.to_owned();
        let text = |&position: &usize| {
            format!("{} ({})", self.describe(self.places[position]).0, self.names(position))
        };
        let parts = own.iter().map(text).interleave(own.iter().tuple_windows().map(joint));
        format!("{}: {}", self.structure.pool.sort_name(sort), parts.collect::<String>())
    }

    fn drawing(&self) -> Drawing {
        let mut drawing = Drawing::default();
        for (position, &place) in self.places.iter().enumerate() {
            let (what, shape) = self.describe(place);
            drawing.nodes.push(Node { lines: vec![self.names(position), what.into()], shape });
        }
        for (&symbol, from) in self.problem.symbols.iter().cartesian_product(0..self.places.len()) {
            self.draw(symbol, from, &mut drawing);
        }
        drawing
    }

    /// Draws what a unary function or a binary relation does at one element of the node `from`.
    fn draw(&self, symbol: Symbol, from: usize, drawing: &mut Drawing) {
        let (pool, place) = (self.structure.pool, self.places[from]);
        let (info, here) = (pool.symbol(symbol), self.sample(place, 0));
        match info.parameters[..] {
            [sort] if sort == place.0 => {
                let image = self.value(symbol, &[here]);
                let shown = show(pool, image);
                if let Some(to) = self.node_of(image) {
                    let label = format!("{}: {} to {shown}", info.name, show(pool, here));
                    drawing.edges.push(Edge { from, to, label, is_relation: false });
                } else if pool.is_value(image) {
                    let call = show(pool, pool.apply(symbol, &[here]));
                    drawing.nodes[from].lines.push(format!("{call} = {shown}"));
                }
            }
            [first, second] if first == place.0 && info.result == Sort::BOOL => {
                let holds = |other, step| {
                    self.value(symbol, &[here, self.sample(other, step)]) == Term::TRUE
                };
                let is_related = |&it: &NodeId| it.0 == second && (holds(it, 0) || holds(it, 1));
                let edge = |to| Edge { from, to, label: info.name.clone(), is_relation: true };
                drawing.edges.extend(self.places.iter().positions(is_related).map(edge));
            }
            _ => {}
        }
    }
}
