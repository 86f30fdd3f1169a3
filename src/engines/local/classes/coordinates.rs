//! Functions into records, whose axioms each speak of one field, as in a product of orders.
//!
//! Each field of the result is then a function of its own, which is in some other class.

use std::rc::Rc;

use itertools::Itertools;

use super::class::{Class, Completion, Condition, Partial};
use super::group::{Group, OrUnlike, Refusal};
use super::{bounded_monotone, bounds, choice, definitions, monotone};
use crate::engines::local::axiom::Axiom;
use crate::logic::{Definition, Map, Op, Origin, Symbol, Table, Term};

pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let (pool, symbol) = (group.pool, group.symbol());
    let info = pool.symbol(symbol);
    let &[record] = pool.constructors(info.result) else { return Err(Refusal::Unlike) };
    let parameters = pool.parameters_of(symbol);
    let declare = |(name, sort): &(String, _)| {
        pool.declare(
            &format!("{name}.{}", info.name),
            info.parameters.clone(),
            *sort,
            Origin::Fresh,
        )
    };
    let fields = pool.constructor(record).fields.iter().map(declare).collect_vec();
    let of_field =
        |position: usize, value: Term| pool.fold(Op::Field(record, position as u32), &[value]);
    let whole = pool.apply(symbol, &parameters);
    let meanings: Map<Symbol, Term> = (0..fields.len())
        .map(|at| (fields[at], pool.lambda(&parameters, of_field(at, whole))))
        .collect();
    let joined = |term: Term| pool.inline(term, |field| meanings.get(&field).copied());

    let mut axioms: Map<Symbol, Vec<Rc<Axiom>>> = Map::default();
    for axiom in &group.axioms {
        let own = group.own_terms(axiom);
        let reads = own.iter().flat_map(|&term| {
            let fields = fields.iter().enumerate();
            fields.map(move |(at, &field)| (of_field(at, term), pool.apply(field, pool.args(term))))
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
        let whole =
            |condition: Condition| Condition { formula: joined(condition.formula), ..condition };
        conditions.extend(class.conditions.into_iter().map(whole));
        completions.insert(field, class.completion.or_unlike()?);
        names.push(class.name);
    }
    let name = names.into_iter().max_by_key(|name| name.len()).or_unlike()?;
    let class = Class::new(name, rules, move |model, _, partial| {
        let pool = &model.pool;
        let rule = |(position, &field): (usize, &Symbol)| {
            let part = |value: Term| pool.fold(Op::Field(record, position as u32), &[value]);
            let table: Table =
                partial.table.iter().map(|(point, &value)| (point.clone(), part(value))).collect();
            let Definition { parameters: own, rule, .. } = match completions.get(&field) {
                Some(complete) => complete(model, field, &Partial { table, ..Partial::default() })?,
                None => Definition::tabled(pool, field, table),
            };
            Some(pool.assign(rule, &own, &parameters))
        };
        let rules: Vec<Term> = fields.iter().enumerate().map(rule).collect::<Option<_>>()?;
        partial.with_rule(&parameters, pool.make(Op::Construct(record), &rules))
    });
    Ok(Class { conditions, ..class })
}

/// The class of one field, among those whose rules need nothing but instances of the axioms.
fn of_one_field(group: &Group) -> Result<Class, Refusal> {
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
