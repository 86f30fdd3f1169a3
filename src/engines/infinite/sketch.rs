//! A symbolic structure for people: a line for each sort, and a drawing of the nodes.

use itertools::Itertools;

use super::fragment;
use super::structure::Structure;
use crate::logic::{
    Drawing, Edge, Model, Node, Op, Problem, Shape, Sketch, Sort, Symbol, Term, integer,
};
use crate::text::write::{counted, show, show_name};

/// A node, by its sort and its number.
type Place = (Sort, usize);

struct Sketcher<'a> {
    structure: &'a Structure<'a>,
    problem: &'a Problem,
    model: &'a Model,
    places: Vec<Place>,
    /// The relations that are known to be linear orders.
    orders: Vec<Symbol>,
}

impl Structure<'_> {
    pub(super) fn sketch(&self, problem: &Problem, model: &Model) -> Sketch {
        let counts =
            self.nodes.iter().map(|(&sort, nodes)| (sort, nodes.len())).chain(self.sizes.clone());
        let places =
            counts.flat_map(|(sort, count)| (0..count).map(move |node| (sort, node))).collect();
        let orders = fragment::linear_orders(self.pool, &fragment::Clauses::of(problem).all);
        let orders = orders.into_iter().map(|order| order.symbol).collect();
        let sketcher = Sketcher { structure: self, problem, model, places, orders };
        let finite = self.sizes.iter().map(|(&sort, &size)| {
            format!("{}: {}", self.pool.sort_name(sort), counted(size, "element"))
        });
        let lines = self.nodes.keys().map(|&sort| sketcher.line(sort)).chain(finite).collect();
        Sketch { lines, drawing: sketcher.drawing() }
    }
}

impl Sketcher<'_> {
    fn reach(&self, (sort, node): Place) -> &[[bool; 2]] {
        self.structure.nodes.get(&sort).map_or(&[], |nodes| &nodes[node].1)
    }

    fn is_dense(&self, (sort, _): Place) -> bool {
        self.structure.template.axis(sort) == Sort::REAL
    }

    /// The element of a node that is `step` away from its origin. A dense node has steps of a tenth.
    fn sample(&self, place: Place, step: i64) -> Term {
        let distance = integer(step) / integer(if self.is_dense(place) { 10 } else { 1 });
        let coordinate = |&[_, up]: &[bool; 2]| {
            let value = if up { distance.clone() } else { -&distance };
            self.structure.pool.numeral(value, self.structure.template.axis(place.0))
        };
        self.structure.element(
            place.0,
            place.1,
            &self.reach(place).iter().map(coordinate).collect_vec(),
        )
    }

    fn value(&self, symbol: Symbol, args: &[Term]) -> Term {
        self.model.evaluate(self.structure.pool.apply(symbol, args))
    }

    /// The position of the node in which `element` lies.
    fn home(&self, element: Term) -> Option<usize> {
        let pool = self.structure.pool;
        let head = |element: Term| pool.op(pool.args(element).first().copied().unwrap_or(element));
        let is_placed = matches!(pool.op(element), Op::Cast(_) | Op::Element(..));
        self.places
            .iter()
            .position(|&place| is_placed && head(self.sample(place, 0)) == head(element))
    }

    /// Whether the two samples are in that order, if their sort has one.
    fn is_below(&self, low: (Place, i64), high: (Place, i64)) -> Option<bool> {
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
                && self.home(self.value(symbol, &[])) == Some(position)
        });
        [own]
            .into_iter()
            .chain(constants.map(|&symbol| show_name(&pool.symbol(symbol).name)))
            .join(", ")
    }

    fn describe(&self, place: Place) -> (&'static str, Shape) {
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

    /// The nodes of `sort`, from the bottom up.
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
        let (pool, mut drawing) = (self.structure.pool, Drawing::default());
        for (position, &place) in self.places.iter().enumerate() {
            let (what, shape) = self.describe(place);
            drawing.nodes.push(Node { lines: vec![self.names(position), what.into()], shape });
        }
        for (&symbol, (from, &place)) in
            self.problem.symbols.iter().cartesian_product(self.places.iter().enumerate())
        {
            let (info, here) = (pool.symbol(symbol), self.sample(place, 0));
            match info.parameters[..] {
                [sort] if sort == place.0 => {
                    let image = self.value(symbol, &[here]);
                    match self.home(image) {
                        Some(to) => {
                            let label = format!(
                                "{}: {} to {}",
                                info.name,
                                show(pool, here),
                                show(pool, image)
                            );
                            drawing.edges.push(Edge { from, to, label, is_relation: false });
                        }
                        None if pool.is_value(image) => {
                            let line = format!(
                                "{} = {}",
                                show(pool, pool.apply(symbol, &[here])),
                                show(pool, image)
                            );
                            drawing.nodes[from].lines.push(line);
                        }
                        None => {}
                    }
                }
                [first, second] if first == place.0 && info.result == Sort::BOOL => {
                    let holds = |other, step| {
                        self.value(symbol, &[here, self.sample(other, step)]) == Term::TRUE
                    };
                    let related = self.places.iter().positions(|&other| {
                        other.0 == second && (holds(other, 0) || holds(other, 1))
                    });
                    drawing.edges.extend(related.map(|to| Edge {
                        from,
                        to,
                        label: info.name.clone(),
                        is_relation: true,
                    }));
                }
                _ => {}
            }
        }
        drawing
    }
}
