//! A filled-in template as an ordinary model, with a sketch for people.
//!
//! Each sort is carried by a datatype with one constructor per node, whose fields are the
//! coordinates in which the node is infinite.

use itertools::Itertools;

use super::search::Choices;
use super::template::{Template, Value};
use crate::logic::{
    Constructor, Definition, Domain, Drawing, Edge, Map, Model, Node, Op, Pool, Problem, Shape,
    Sketch, Sort, Symbol, Term, simplify,
};
use crate::text::write::{show, show_name};

struct Structure<'a> {
    pool: &'a Pool,
    template: &'a Template<'a>,
    choices: &'a Choices,
    nodes: Map<Sort, Vec<NodeForm>>,
}

/// The constructor of a node, and for each dimension whether it reaches down and up.
type NodeForm = (Constructor, Vec<[bool; 2]>);

/// `orders` are the relations that are known to be strict linear orders.
pub fn model(
    problem: &Problem,
    template: &Template,
    choices: &Choices,
    orders: Vec<Symbol>,
) -> Model {
    let pool = &problem.pool;
    let mut structure = Structure { pool, template, choices, nodes: Map::default() };
    let domains = template.shapes.keys().map(|&sort| (sort, structure.domain(sort))).collect();
    let mut model = Model::new(pool, domains);
    for symbol in template.symbols() {
        let parameters = pool.parameters_of(symbol);
        let rule = structure.rule(symbol, &parameters, &mut vec![]);
        model.define(symbol, Definition { parameters, table: Default::default(), rule });
    }
    for &symbol in problem.symbols.iter().filter(|symbol| !template.symbols().contains(symbol)) {
        let definition = Definition::tabled(pool, symbol, Default::default());
        let rule = pool.rewrite(definition.rule, &mut Default::default(), |term, args| match pool
            .op(term)
        {
            Op::Element(_, sort) => structure.element(sort, 0, &[pool.int(0); 4]),
            _ => pool.rebuild(term, args),
        });
        model.define(symbol, Definition { rule, ..definition });
    }
    model.sketch = Some(structure.sketch(problem, &model, &orders));
    model
}

impl Structure<'_> {
    fn chosen(&self, term: Term) -> Term {
        simplify(self.pool, self.pool.replace(term, self.choices.clone()))
    }

    fn domain(&mut self, sort: Sort) -> Domain {
        let (pool, name) = (self.pool, self.pool.sort_name(sort));
        let reach = |node: &Vec<[Term; 2]>| {
            node.iter().map(|sides| sides.map(|side| self.chosen(side) == Term::TRUE)).collect_vec()
        };
        let reaches = self.template.reaches[&sort].iter().map(reach).collect_vec();
        let carrier = pool.declare_datatype(&format!("{name}_nodes"));
        let variant = |(node, reach): (usize, &Vec<[bool; 2]>)| {
            let fields = reach.iter().positions(|sides| sides.contains(&true)).map(|dimension| {
                (format!("{name}_{node}_{}", ["i", "j", "k", "l"][dimension]), Sort::INT)
            });
            (format!("{name}_{node}"), fields.collect())
        };
        pool.define_datatype(carrier, reaches.iter().enumerate().map(variant).collect());
        self.nodes.insert(sort, pool.constructors(carrier).iter().copied().zip(reaches).collect());
        let x = pool.variable("x", carrier);
        let within = |(node, (constructor, _)): (usize, &(Constructor, _))| {
            pool.implies(
                pool.make(Op::Is(*constructor), &[x]),
                self.chosen(self.template.contains(sort, &self.in_node(sort, node, x))),
            )
        };
        let member = pool.and(self.nodes[&sort].iter().enumerate().map(within));
        Domain::Carried {
            carrier,
            member: (member != Term::TRUE).then(|| pool.lambda(&[x], member)),
        }
    }

    /// The value of `carried`, which is known to lie in `node`.
    fn in_node(&self, sort: Sort, node: usize, carried: Term) -> Value {
        let (pool, (constructor, reach)) = (self.pool, &self.nodes[&sort][node]);
        let mut fields = (0..).map(|field| pool.fold(Op::Field(*constructor, field), &[carried]));
        let coordinate = |sides: &[bool; 2]| {
            sides.contains(&true).then(|| fields.next()).flatten().unwrap_or(pool.int(0))
        };
        Value {
            nodes: (0..self.nodes[&sort].len()).map(|other| Term::from(other == node)).collect(),
            coordinates: reach.iter().map(coordinate).collect(),
        }
    }

    fn element(&self, sort: Sort, node: usize, coordinates: &[Term]) -> Term {
        let (constructor, reach) = &self.nodes[&sort][node];
        let fields = reach
            .iter()
            .zip(coordinates)
            .filter(|(sides, _)| sides.contains(&true))
            .map(|(_, &x)| x)
            .collect_vec();
        self.pool.make(Op::Cast(sort), &[self.pool.make(Op::Construct(*constructor), &fields)])
    }

    /// Splits on the node of each parameter after those in `args`.
    fn rule(&self, symbol: Symbol, parameters: &[Term], args: &mut Vec<Value>) -> Term {
        let pool = self.pool;
        let Some(&parameter) = parameters.get(args.len()) else {
            return self.term(pool.symbol(symbol).result, &self.template.apply(symbol, args));
        };
        let sort = pool.sort(parameter);
        let options: Vec<(Term, Value)> = match (self.nodes.get(&sort), pool.enumerate(sort)) {
            (Some(nodes), _) => {
                let carried = pool.make(Op::Cast(pool.constructor(nodes[0].0).sort), &[parameter]);
                (0..nodes.len())
                    .map(|node| {
                        (
                            pool.make(Op::Is(nodes[node].0), &[carried]),
                            self.in_node(sort, node, carried),
                        )
                    })
                    .collect()
            }
            (_, Some(values)) => {
                let value = |&own: &Term| Value {
                    nodes: values.iter().map(|&other| Term::from(other == own)).collect(),
                    coordinates: vec![],
                };
                values.iter().map(|own| (pool.eq(parameter, *own), value(own))).collect()
            }
            _ => {
                vec![(Term::TRUE, Value { nodes: vec![Term::TRUE], coordinates: vec![parameter] })]
            }
        };
        let mut cases = vec![];
        for (applies, value) in options {
            args.push(value);
            cases.push((applies, self.rule(symbol, parameters, args)));
            args.pop();
        }
        pool.cases(&cases[..cases.len() - 1], cases[cases.len() - 1].1)
    }

    fn term(&self, sort: Sort, value: &Value) -> Term {
        let coordinates = value.coordinates.iter().map(|&x| self.chosen(x)).collect_vec();
        let node =
            value.nodes.iter().position(|&node| self.chosen(node) == Term::TRUE).unwrap_or(0);
        match (sort, self.pool.enumerate(sort)) {
            (Sort::BOOL, _) => self.chosen(value.nodes[1]),
            (Sort::INT, _) => coordinates[0],
            (_, Some(values)) => values[node],
            _ => self.element(sort, node, &coordinates),
        }
    }

    fn sketch(&self, problem: &Problem, model: &Model, orders: &[Symbol]) -> Sketch {
        let pool = self.pool;
        let all = self
            .nodes
            .iter()
            .flat_map(|(&sort, nodes)| (0..nodes.len()).map(move |node| (sort, node)))
            .collect_vec();
        let sample = |(sort, node): (Sort, usize), step: i64| {
            let coordinates = self.nodes[&sort][node]
                .1
                .iter()
                .map(|&[_, up]| pool.int(if up { step } else { -step }))
                .collect_vec();
            self.element(sort, node, &coordinates)
        };
        let value = |symbol: Symbol, args: &[Term]| model.evaluate(pool.apply(symbol, args));
        let home = |element: Term| {
            all.iter().position(|&(sort, node)| {
                pool.args(element).first().map(|&inner| pool.op(inner))
                    == Some(Op::Construct(self.nodes[&sort][node].0))
            })
        };
        let (mut drawing, mut descriptions) = (Drawing::default(), vec![]);
        for (index, &place) in all.iter().enumerate() {
            let (constructor, reach) = &self.nodes[&place.0][place.1];
            let order =
                orders.iter().copied().find(|&order| pool.symbol(order).parameters[0] == place.0);
            let is_rising = order
                .map(|order| value(order, &[sample(place, 0), sample(place, 1)]) == Term::TRUE);
            let constants = problem.symbols.iter().filter(|&&symbol| {
                pool.symbol(symbol).parameters.is_empty() && home(value(symbol, &[])) == Some(index)
            });
            let names = [pool.constructor(*constructor).name.clone()]
                .into_iter()
                .chain(constants.map(|&symbol| show_name(&pool.symbol(symbol).name)))
                .join(", ");
            let (what, shape) = describe(reach, is_rising);
            descriptions.push((format!("{what} ({names})"), order));
            drawing.nodes.push(Node { lines: vec![names, what.into()], shape });
        }
        for (&symbol, (from, &place)) in
            problem.symbols.iter().cartesian_product(all.iter().enumerate())
        {
            let (info, here) = (pool.symbol(symbol), sample(place, 0));
            match info.parameters[..] {
                [sort] if sort == place.0 => {
                    match (value(symbol, &[here]), home(value(symbol, &[here]))) {
                        (image, Some(to)) => drawing.edges.push(Edge {
                            from,
                            to,
                            label: format!(
                                "{}: {} to {}",
                                info.name,
                                show(pool, here),
                                show(pool, image)
                            ),
                            is_relation: false,
                        }),
                        (image, _) => drawing.nodes[from].lines.push(format!(
                            "{} = {}",
                            show(pool, pool.apply(symbol, &[here])),
                            show(pool, image)
                        )),
                    }
                }
                [first, second] if first == place.0 && info.result == Sort::BOOL => {
                    let related = all.iter().positions(|&other| {
                        other.0 == second
                            && (0..2).any(|step| {
                                value(symbol, &[here, sample(other, step)]) == Term::TRUE
                            })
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
        let line = |&sort: &Sort| {
            let is_below = |order: Symbol, a: usize, b: usize, steps: [i64; 2]| {
                value(order, &[sample(all[a], steps[0]), sample(all[b], steps[1])]) == Term::TRUE
            };
            let mut own = all.iter().positions(|place| place.0 == sort).collect_vec();
            let (order, others) = (descriptions[own[0]].1, own.clone());
            let precedes = |a: usize, b: usize| {
                order.is_some_and(|order| {
                    [[0, 0], [9, 0], [0, 9]].into_iter().all(|steps| is_below(order, a, b, steps))
                })
            };
            own.sort_by_key(|&b| others.iter().filter(|&&a| precedes(a, b)).count());
            let joints = own
                .iter()
                .tuple_windows()
                .map(|(&a, &b)| if precedes(a, b) { "; above it, " } else { "; also " });
            format!(
                "{}: {}",
                pool.sort_name(sort),
                itertools::interleave(
                    own.iter().map(|&index| descriptions[index].0.as_str()),
                    joints
                )
                .join("")
            )
        };
        Sketch { lines: self.nodes.keys().map(line).collect(), drawing, is_whole: false }
    }
}

/// `is_rising` tells whether the order grows away from the origin, if there is an order.
fn describe(reach: &[[bool; 2]], is_rising: Option<bool>) -> (&'static str, Shape) {
    let infinite = reach.iter().filter(|sides| sides.contains(&true)).collect_vec();
    let text = match (&infinite[..], is_rising) {
        ([], _) => return ("one element", Shape::Element),
        ([[true, true]], _) => "a chain that is infinite in both directions",
        ([_], Some(true)) => "an infinite ascending chain",
        ([_], Some(false)) => "an infinite descending chain",
        ([_], None) => "an infinite sequence",
        _ => "infinitely many infinite chains",
    };
    (text, Shape::Summary)
}
