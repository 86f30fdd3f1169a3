//! Turns a filled-in template into an ordinary model.
//!
//! A sort with a summary node is carried by a datatype with one constructor for each node, whose
//! fields are the coordinates in which the node is infinite. If `S` has a regular node and one over
//! the integers from 0 up, its carrier has the values `S_0` and `S_1(i)`, and its elements are
//! those without a negative `i`.

use itertools::Itertools;

use super::sentences::Sentences;
use super::template::{Encoded, Template};
use crate::logic::{
    Constructor, Definition, Domain, Map, Model, Op, Pool, Problem, Sort, Symbol, Term, integer,
    simplify,
};

/// Each region of a relation has a point this near to zero, so such points tell two relations
/// apart. Among the reals it counts fractions that stay below 1, so that the points lie within a
/// short node.
const WINDOW: i64 = 3;
/// A relation over more coordinates than this is not shortened, since the window has exponentially
/// many points.
const MOST_COMPARED: usize = 3;

/// A template without choices, and the values of the model that stand for its nodes.
pub(super) struct ModelBuilder<'a> {
    pub pool: &'a Pool,
    pub template: &'a Template<'a>,
    /// The nodes of each infinite sort.
    pub nodes: Map<Sort, Vec<NodeForm>>,
    /// The number of elements of each finite sort.
    pub sizes: Map<Sort, usize>,
}

/// The constructor of a node, and for each dimension whether it reaches down and up.
pub(super) type NodeForm = (Constructor, Vec<[bool; 2]>);

/// The model of `problem` that `template` describes, which must have no choices left.
pub fn model(problem: &Problem, sentences: &Sentences, template: &Template) -> Model {
    let pool = &problem.pool;
    let mut structure =
        ModelBuilder { pool, template, nodes: Map::default(), sizes: Map::default() };
    let domains = template.shapes.keys().map(|&sort| (sort, structure.domain(sort))).collect();
    let mut model = Model::new(pool, domains);
    for symbol in template.symbols() {
        model.define(symbol, structure.definition(symbol));
    }
    let meanings = sentences.definitions.iter().map(|definition| definition.1);
    for symbol in problem.symbols.iter().copied().chain(pool.symbols_in(meanings)) {
        if !model.definitions.contains_key(&symbol) {
            let rule = structure.any(pool.symbol(symbol).result);
            let parameters = pool.parameters_of(symbol);
            model.define(symbol, Definition { parameters, rule, table: Default::default() });
        }
    }
    for &(symbol, meaning) in &sentences.definitions {
        model.define(symbol, Definition::of(pool, meaning));
    }
    model.witnesses = sentences.witnesses.clone();
    model.sketch = Some(structure.sketch(problem, &model));
    model
}

impl ModelBuilder<'_> {
    /// The domain of `sort`. If it is infinite, this declares the datatype that carries it.
    fn domain(&mut self, sort: Sort) -> Domain {
        let (pool, name) = (self.pool, self.pool.sort_name(sort));
        let present =
            self.template.nodes[&sort].iter().filter(|node| node.is_present == Term::TRUE);
        let reach = |sides: &[Term; 2]| sides.map(|side| side == Term::TRUE);
        let reaches =
            present.map(|node| node.reaches.iter().map(reach).collect_vec()).collect_vec();
        if !reaches.iter().flatten().flatten().contains(&true) {
            self.sizes.insert(sort, reaches.len());
            return Domain::Finite(reaches.len());
        }
        let carrier = pool.declare_datatype(&format!("{name}_nodes"));
        let variant = |(node, reach): (usize, &Vec<[bool; 2]>)| {
            let dimensions = reach.iter().positions(|sides| sides.contains(&true));
            let field = |dimension: usize| {
                let letter = ["i", "j", "k", "l"][dimension];
                (format!("{name}_{node}_{letter}"), self.template.axis(sort))
            };
            (format!("{name}_{node}"), dimensions.map(field).collect())
        };
        pool.define_datatype(carrier, reaches.iter().enumerate().map(variant).collect());
        self.nodes.insert(sort, pool.constructors(carrier).iter().copied().zip(reaches).collect());

        let x = pool.variable("x", carrier);
        let within = |(node, (constructor, _)): (usize, &NodeForm)| {
            let bounds = self.template.contains(sort, &self.in_node(sort, node, x));
            pool.implies(pool.make(Op::Is(*constructor), &[x]), simplify(pool, bounds))
        };
        let member = pool.and(self.nodes[&sort].iter().enumerate().map(within));
        let member = (member != Term::TRUE).then(|| pool.lambda(&[x], member));
        Domain::Carried { carrier, member }
    }

    /// The value of `carried`, which is known to lie in `node`.
    fn in_node(&self, sort: Sort, node: usize, carried: Term) -> Encoded {
        let (pool, (constructor, reach)) = (self.pool, &self.nodes[&sort][node]);
        let mut fields = (0..).map(|field| pool.fold(Op::Field(*constructor, field), &[carried]));
        let coordinate = |sides: &[bool; 2]| {
            let field = if sides.contains(&true) { fields.next() } else { None };
            field.unwrap_or(self.template.origin(sort))
        };
        Encoded::at(node, self.template.layout(sort).0, reach.iter().map(coordinate).collect())
    }

    pub fn element(&self, sort: Sort, node: usize, coordinates: &[Term]) -> Term {
        let Some((constructor, reach)) = self.nodes.get(&sort).map(|nodes| &nodes[node]) else {
            return self.pool.element(sort, node);
        };
        let fields = reach.iter().zip(coordinates).filter(|(sides, _)| sides.contains(&true));
        let fields = fields.map(|(_, &x)| x).collect_vec();
        self.pool.make(Op::Cast(sort), &[self.pool.make(Op::Construct(*constructor), &fields)])
    }

    /// Some value of `sort`.
    fn any(&self, sort: Sort) -> Term {
        let pool = self.pool;
        pool.rewrite(pool.default_value(sort), &mut Default::default(), |term, args| {
            match pool.op(term) {
                Op::Element(_, sort) => self.element(sort, 0, &[self.template.origin(sort); 4]),
                _ => pool.rebuild(term, args),
            }
        })
    }

    fn definition(&self, symbol: Symbol) -> Definition {
        let parameters = self.pool.parameters_of(symbol);
        let rule = self.rule(symbol, &parameters, &mut vec![]);
        Definition { parameters, rule, table: Default::default() }
    }

    /// Splits on the node of each parameter after those in `args`. Nodes that agree share a case.
    fn rule(&self, symbol: Symbol, parameters: &[Term], args: &mut Vec<Encoded>) -> Term {
        let Some(&parameter) = parameters.get(args.len()) else { return self.result(symbol, args) };
        let mut cases: Map<Term, Vec<Term>> = Map::default();
        for (applies, value) in self.cases(parameter) {
            args.push(value);
            cases.entry(self.rule(symbol, parameters, args)).or_default().push(applies);
            args.pop();
        }
        let cases = cases
            .into_iter()
            .sorted_by_key(|(result, tests)| (*result == Term::FALSE, tests.len()));
        let cases = cases.map(|(result, tests)| (self.pool.or(tests), result)).collect_vec();
        self.pool.cases(&cases[..cases.len() - 1], cases[cases.len() - 1].1)
    }

    /// For each node, the test that `parameter` lies in it, and its value there.
    fn cases(&self, parameter: Term) -> Vec<(Term, Encoded)> {
        let (pool, sort) = (self.pool, self.pool.sort(parameter));
        let (count, dimensions) = self.template.layout(sort);
        if let Some(nodes) = self.nodes.get(&sort) {
            let carried = pool.make(Op::Cast(pool.constructor(nodes[0].0).sort), &[parameter]);
            let case = |node: usize| {
                (pool.make(Op::Is(nodes[node].0), &[carried]), self.in_node(sort, node, carried))
            };
            return (0..nodes.len()).map(case).collect();
        }
        let all = |&size: &usize| (0..size).map(|node| pool.element(sort, node)).collect();
        let elements = self.sizes.get(&sort).map(all);
        let Some(values) = elements.or_else(|| pool.enumerate(sort)) else {
            return vec![(Term::TRUE, Encoded::at(0, 1, vec![parameter]))];
        };
        let origin = vec![self.template.origin(sort); dimensions];
        let case =
            |(node, own)| (pool.eq(parameter, own), Encoded::at(node, count, origin.clone()));
        values.into_iter().enumerate().map(case).collect()
    }

    /// The element that `value` is, with a case of its own where the first argument is at zero.
    fn piecewise(&self, sort: Sort, value: &Encoded, args: &[Encoded]) -> Term {
        let pool = self.pool;
        let first = args.iter().flat_map(|arg| &arg.coordinates).next();
        let is_origin = first.map_or(Term::FALSE, |&x| pool.eq(x, pool.whole(0, pool.sort(x))));
        let element = |truth: Term| {
            let given = |&term: &Term| match is_origin.as_bool() {
                Some(_) => simplify(pool, term),
                None => simplify(pool, pool.replace(term, [(is_origin, truth)])),
            };
            let node = value.nodes.iter().map(given).position(|node| node == Term::TRUE);
            let coordinates = value.coordinates.iter().map(given).collect_vec();
            self.element(sort, node.unwrap_or(0), &coordinates)
        };
        pool.ite(is_origin, element(Term::TRUE), element(Term::FALSE))
    }

    /// The term for the value of `symbol` at `args`, each of which lies in a known node.
    fn result(&self, symbol: Symbol, args: &[Encoded]) -> Term {
        let (pool, info, value) =
            (self.pool, self.pool.symbol(symbol), self.template.apply(symbol, args));
        let coordinates = value.coordinates.iter().map(|&x| simplify(pool, x)).collect_vec();
        let node = value.nodes.iter().position(|&node| node == Term::TRUE).unwrap_or(0);
        match (info.result, pool.enumerate(info.result)) {
            (Sort::BOOL, _) => {
                let sorted = info.parameters.iter().zip(args);
                let bounds = sorted.map(|(&sort, arg)| self.template.contains(sort, arg));
                shortest(pool, simplify(pool, value.nodes[1]), pool.and(bounds), args)
            }
            (Sort::INT | Sort::REAL, _) => coordinates[0],
            (_, Some(values)) => values[node],
            (sort, _) => self.piecewise(sort, &value, args),
        }
    }
}

/// One comparison of the coordinates of `args` that says what `regions` do within `bounds`, or
/// else those of the regions that are not empty.
fn shortest(pool: &Pool, regions: Term, bounds: Term, args: &[Encoded]) -> Term {
    let coordinates = args.iter().flat_map(|arg| &arg.coordinates).copied();
    let coordinates = coordinates.filter(|&x| !pool.is_value(x)).collect_vec();
    let Ok(axis) = pool.sorts_of(&coordinates).into_iter().all_equal_value() else {
        return regions;
    };
    if regions.as_bool().is_some() || coordinates.len() > MOST_COMPARED {
        return regions;
    }
    let (divisions, steps) = if axis == Sort::INT { (1, 0..=1) } else { (WINDOW + 1, 0..=0) };
    let near = |count: i64| pool.numeral(integer(count) / integer(divisions), axis);
    let points = coordinates.iter().map(|&x| (-WINDOW..=WINDOW).map(move |count| (x, near(count))));
    let holds = |formula: Term, point: &Vec<(Term, Term)>| {
        pool.replace(formula, point.clone()) == Term::TRUE
    };
    let points =
        points.multi_cartesian_product().filter(|point| holds(bounds, point)).collect_vec();
    let truths = |formula: Term| points.iter().map(|point| holds(formula, point)).collect_vec();

    let sides = coordinates.iter().copied().chain([near(0)]).permutations(2);
    let comparisons = sides.cartesian_product(steps).flat_map(|(sides, step)| {
        let (low, high) = (pool.add(sides[0], near(step)), sides[1]);
        [pool.eq(low, high), pool.lt(low, high), pool.ne(low, high), pool.le(high, low)]
    });
    let comparisons = comparisons.map(|it| simplify(pool, it)).sorted_by_key(|&it| pool.size(it));
    let wanted = truths(regions);
    let mut candidates = [Term::FALSE, Term::TRUE].into_iter().chain(comparisons);
    candidates.find(|&one| truths(one) == wanted).unwrap_or_else(|| {
        pool.or(pool.disjuncts(regions).into_iter().filter(|&it| truths(it).contains(&true)))
    })
}
