//! Functions into records or arrays, whose axioms each speak of one field or of one element at any
//! index, as in a product of orders.
//!
//! Each such coordinate of the result is then a function of its own, which is in some other class.
//!
//! ```text
//! axioms:  x <= y -> low(f(x)) <= low(f(y)),  high(f(x)) = 2*x
//! parts:   the field low is a monotone function, and the field high is a definition
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::{bounded_monotone, monotone};
use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{Class, Completion, Condition, Partial};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::one_point::{bounds, choice, definitions};
use crate::logic::{
    Constructor, Definition, Map, Op, Origin, Pool, Sort, SortKind, Symbol, Table, Term,
};

/// How a value is made of its coordinates.
#[derive(Clone, Copy)]
enum ResultShape {
    Record(Constructor),
    /// All elements obey the same axioms, so only the one at a new `constant` is examined. In the
    /// results, `variable` takes the place of that constant.
    Array {
        constant: Term,
        variable: Term,
    },
}

impl ResultShape {
    fn of(pool: &Pool, sort: Sort) -> Option<ResultShape> {
        match (pool.kind(sort), pool.constructors(sort)) {
            (_, &[record]) => Some(ResultShape::Record(record)),
            (&SortKind::Array(index, _), _) => Some(ResultShape::Array {
                constant: pool.fresh_constant("index", index),
                variable: pool.variable("i", index),
            }),
            _ => None,
        }
    }

    fn coordinates(self, pool: &Pool, value: Term) -> Vec<Term> {
        match self {
            ResultShape::Record(record) => {
                let field = |at: usize| pool.fold(Op::Field(record, at as u32), &[value]);
                (0..pool.constructor(record).fields.len()).map(field).collect()
            }
            ResultShape::Array { constant, .. } => vec![pool.fold(Op::Select, &[value, constant])],
        }
    }

    /// `term` for any index.
    fn generalised(self, pool: &Pool, term: Term) -> Term {
        match self {
            ResultShape::Record(_) => term,
            ResultShape::Array { constant, variable } => pool.replace(term, [(constant, variable)]),
        }
    }

    fn assembled(self, pool: &Pool, coordinates: &[Term]) -> Term {
        match self {
            ResultShape::Record(record) => pool.make(Op::Construct(record), coordinates),
            ResultShape::Array { variable, .. } => {
                pool.bind(Op::Comprehension, &[variable], self.generalised(pool, coordinates[0]))
            }
        }
    }

    /// `axiom` at the one index, where it reads the arrays `values` at a variable of its own.
    fn narrowed(self, pool: &Pool, axiom: &Rc<Axiom>, values: &[Term]) -> Option<Rc<Axiom>> {
        let ResultShape::Array { constant, .. } = self else { return Some(axiom.clone()) };
        let reads = pool.open_subterms([axiom.clause.body(pool)]).into_iter();
        let index = reads
            .filter(|&term| pool.op(term) == Op::Select && values.contains(&pool.args(term)[0]));
        let index = index.map(|read| pool.args(read)[1]).all_equal_value().ok()?;
        let is_own = axiom.clause.variables.contains(&index)
            && !values.iter().any(|&value| pool.depends_on(value, index));
        is_own.then(|| axiom.rewritten(pool, |term| pool.assign(term, &[index], &[constant])))?
    }
}

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let (pool, symbol) = (group.pool, group.symbol());
    let (info, parameters) = (pool.symbol(symbol), pool.parameters_of(symbol));
    let shape = ResultShape::of(pool, info.result).or_unlike()?;
    let coordinates = shape.coordinates(pool, pool.apply(symbol, &parameters));
    let declare = |&one: &Term| {
        pool.declare(&info.name, info.parameters.clone(), pool.sort(one), Origin::Fresh)
    };
    let fields = coordinates.iter().map(declare).collect_vec();
    let lambdas = coordinates.iter().map(|&one| pool.lambda(&parameters, one));
    let meanings: Map<Symbol, Term> = fields.iter().copied().zip(lambdas).collect();
    let joined = |term: Term| {
        shape.generalised(pool, pool.inline(term, |field| meanings.get(&field).copied()))
    };

    let mut axioms: Map<Symbol, Vec<Rc<Axiom>>> = Map::default();
    for axiom in &group.axioms {
        let axiom = shape.narrowed(pool, axiom, &group.own_terms(axiom)).or_unlike()?;
        let reads = group.own_terms(&axiom).into_iter().flat_map(|term| {
            let split = fields.iter().map(move |&field| pool.apply(field, pool.args(term)));
            shape.coordinates(pool, term).into_iter().zip(split)
        });
        let reads = reads.collect_vec();
        let split =
            axiom.rewritten(pool, |term| pool.replace(term, reads.iter().copied())).or_unlike()?;
        let used =
            split.symbols(pool).into_iter().filter(|used| *used == symbol || fields.contains(used));
        let field = used.exactly_one().ok().filter(|&field| field != symbol).or_unlike()?;
        axioms.entry(field).or_default().push(split);
    }
    let (mut rules, mut conditions, mut names) = (vec![], vec![], vec![]);
    let mut completions: Map<Symbol, Completion> = Map::default();
    for (field, axioms) in axioms {
        let class = of_one_field(&group.with(field, axioms))?;
        rules.extend(class.rules.iter().filter_map(|rule| rule.rewritten(pool, joined)));
        conditions.extend(class.conditions.into_iter().map(|condition| {
            let formula = joined(condition.formula);
            Condition { formula: pool.forall(pool.free_variables(formula), formula), ..condition }
        }));
        completions.insert(field, class.completion.or_unlike()?);
        names.push(class.name);
    }
    let name = names.into_iter().max_by_key(|name| name.len()).or_unlike()?;
    let class = Class::new(name, rules, move |partial| {
        let pool = partial.pool;
        let rule = |(position, &field): (usize, &Symbol)| {
            let part = |value: Term| shape.coordinates(pool, value)[position];
            let table: Table =
                partial.table.iter().map(|(point, &value)| (point.clone(), part(value))).collect();
            let Definition { parameters: own, rule, .. } = match completions.get(&field) {
                Some(complete) => complete(&Partial::new(partial.model, field, table))?,
                None => Definition::tabled(pool, field, table),
            };
            Some(pool.assign(rule, &own, &parameters))
        };
        let rules: Vec<Term> = fields.iter().enumerate().map(rule).collect::<Option<_>>()?;
        partial.with_rule(&parameters, shape.assembled(pool, &rules))
    });
    Ok(Class { conditions, ..class })
}

/// The class of one field, among those whose rules need nothing but instances of the axioms.
fn of_one_field(group: &Group) -> Result<Class, Mismatch> {
    let recognisers = [
        definitions::recognise,
        bounds::recognise,
        monotone::recognise_with_conditions,
        bounded_monotone::recognise,
        choice::recognise,
        recognise,
    ];
    recognisers.iter().find_map(|recognise| recognise(group).ok()).or_unlike()
}
