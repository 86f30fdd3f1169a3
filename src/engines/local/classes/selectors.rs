//! Constructors with selectors, `first(pair(x, y)) = x`, and functions with a left inverse.
//!
//! The axioms are instantiated at the terms of the constructors. Each other point of a constructor
//! gets a new value: a node of a datatype, or for numbers one beyond all that are known.

use std::rc::Rc;

use itertools::Itertools;

use super::class::{Class, Partial, Triggered};
use super::curves::span;
use super::generated::{Generated, decoded, encoded};
use super::group::{Group, OrUnlike, Refusal};
use super::injective;
use crate::engines::local::axiom::Axiom;
use crate::logic::{Clause, Definition, Map, Model, Op, Pool, Set, Sort, Symbol, Term};

/// `selector(built) = x`, where `built` applies a constructor to distinct variables.
pub struct Selection {
    pub selector: Symbol,
    pub built: Term,
    /// Where `x` stands among those.
    pub position: usize,
    /// The other literals of the axiom, which apply no function of the level.
    pub escapes: Vec<Term>,
    pub rule: Rc<Axiom>,
}

impl Selection {
    pub fn read(group: &Group, axiom: &Rc<Axiom>) -> Option<Selection> {
        let pool = group.pool;
        let rule = without_named_terms(pool, axiom)?;
        let (built, selected) = group.own_terms(&rule).into_iter().collect_tuple()?;
        let args = pool.args(built);
        let is_flat =
            args.iter().sorted().eq(&rule.clause.variables) && pool.args(selected) == [built];
        let (own, escapes): (Vec<Term>, Vec<Term>) = rule
            .clause
            .literals
            .iter()
            .partition(|&&literal| pool.contains(literal, |part| part == built));
        let x = pool.solve(*own.iter().exactly_one().ok().filter(|_| is_flat)?, selected)?;
        let position = args.iter().position(|&arg| arg == x)?;
        Some(Selection { selector: pool.head(selected)?, built, position, escapes, rule })
    }

    pub fn triggered(&self) -> Triggered {
        Triggered { rule: self.rule.clone(), triggers: vec![self.built] }
    }
}

/// The axiom with `t` for `z`, if it has a premise `z = t`.
fn without_named_terms(pool: &Pool, axiom: &Rc<Axiom>) -> Option<Rc<Axiom>> {
    let Clause { variables, literals } = &axiom.clause;
    let named = literals.iter().cartesian_product(variables).find_map(|(&literal, &z)| {
        Some((
            z,
            pool.solve(pool.not(literal), z).filter(|&term| pool.function_head(term).is_some())?,
        ))
    });
    let Some((z, term)) = named else { return Some(axiom.clone()) };
    let clause =
        Clause::new(pool, literals.iter().map(|&literal| pool.assign(literal, &[z], &[term])))?;
    Some(axiom.restated(pool, clause, Map::from_iter([(z, term)])))
}

pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let pool = group.pool;
    // Each selector, with its constructor and the argument that it gives.
    let mut selectors: Map<Symbol, (Symbol, usize)> = Map::default();
    let (mut triggered, mut others) = (vec![], vec![]);
    for axiom in &group.axioms {
        let Some(selection) = Selection::read(group, axiom) else {
            others.push(axiom);
            continue;
        };
        let role = (pool.head(selection.built).or_unlike()?, selection.position);
        (*selectors.entry(selection.selector).or_insert(role) == role).or_unlike()?;
        triggered.push(selection.triggered());
    }
    let constructors: Set<Symbol> =
        group.symbols.iter().copied().filter(|one| !selectors.contains_key(one)).collect();
    selectors.values().all(|(own, _)| constructors.contains(own)).or_unlike()?;
    let sort = constructors
        .iter()
        .map(|&one| pool.symbol(one).result)
        .all_equal_value()
        .ok()
        .or_unlike()?;
    let mut rules = vec![];
    for axiom in others {
        let terms = group.own_terms(axiom);
        terms
            .iter()
            .all(|&term| pool.head(term).is_some_and(|head| constructors.contains(&head)))
            .or_unlike()?;
        let separates = || {
            injective::separates(&group.with(pool.head(*terms.first()?)?, vec![axiom.clone()]))
                .then_some(())
        };
        (pool.is_declared(sort) && tells_apart(pool, axiom, &terms) || separates().is_some())
            .or_unlike()?;
        rules.push(axiom.clone());
    }
    let name = if selectors.is_empty() { "injective" } else { "selectors" };
    if pool.is_declared(sort) && !group.is_ordered(sort) {
        let nodes = constructors
            .iter()
            .map(|&one| (&pool.symbol(one).name[..], pool.symbol(one).parameters.clone()));
        let generated = Generated::new(pool, sort, &nodes.collect_vec()).or_unlike()?;
        let sorts = generated.sort_use();
        let class = Class::new(name, rules, move |model, symbol, partial| {
            let (constructor, position) =
                selectors.get(&symbol).map_or((symbol, None), |&(own, at)| (own, Some(at)));
            by_nodes(
                model,
                &generated,
                constructors.get_index_of(&constructor)?,
                position,
                symbol,
                partial,
            )
        });
        return Ok(Class { triggered, sorts, ..class });
    }
    let constructor =
        *constructors.iter().exactly_one().ok().filter(|_| !selectors.is_empty()).or_unlike()?;
    let parameters = &pool.symbol(constructor).parameters;
    (sort.is_numeric() && parameters.iter().all(|&own| own == Sort::INT || own == sort))
        .or_unlike()?;
    let class = match parameters.len() {
        1 => Class::new(name, rules, move |model, symbol, partial| {
            by_shifting(model, symbol == constructor, symbol, partial, sort)
        }),
        // Pairs of numbers can be numbered, but linear arithmetic cannot say how.
        _ => Class::without_completion(name, rules),
    };
    Ok(Class { triggered, ..class })
}

/// Whether `axiom` only says that a constructor gives no value of another, or not some ground term.
fn tells_apart(pool: &Pool, axiom: &Axiom, terms: &[Term]) -> bool {
    let [literal] = axiom.clause.literals[..] else { return false };
    let (Op::Eq, sides) = pool.view(pool.not(literal)) else { return false };
    let args = terms.iter().flat_map(|&term| pool.args(term));
    sides.iter().all(|side| terms.contains(side) || pool.is_ground(*side))
        && terms.iter().map(|&term| pool.head(term)).all_unique()
        && args.sorted().eq(&axiom.clause.variables)
}

/// The constructor with this index, or with a `position` its selector.
fn by_nodes(
    model: &Model,
    generated: &Generated,
    index: usize,
    position: Option<usize>,
    symbol: Symbol,
    partial: &Partial,
) -> Option<Definition> {
    let (pool, node) = (&model.pool, generated.nodes[index]);
    let (parameters, result) = (pool.parameters_of(symbol), pool.symbol(symbol).result);
    let rule = match position {
        None => {
            let fields = parameters.iter().zip(&pool.constructor(node).fields);
            let fields: Vec<Term> =
                fields.map(|(&x, field)| encoded(model, x, field.1)).collect::<Option<_>>()?;
            generated.build(pool, node, &fields)
        }
        Some(position) => {
            let part =
                decoded(model, generated.field(pool, node, position, parameters[0]), result)?;
            pool.ite(generated.is(pool, node, parameters[0]), part, pool.default_value(result))
        }
    };
    partial.with_rule(&parameters, rule)
}

/// The function moves each number outwards, past all known ones, and its inverse moves it back.
fn by_shifting(
    model: &Model,
    is_outwards: bool,
    symbol: Symbol,
    partial: &Partial,
    sort: Sort,
) -> Option<Definition> {
    let pool = &model.pool;
    let (parameters, result) = (pool.parameters_of(symbol), pool.symbol(symbol).result);
    let distance = span(pool, partial.known(), sort)?;
    let distance = if is_outwards { distance } else { pool.fold(Op::Neg, &[distance]) };
    let moved = injective::outwards(pool, pool.coerce(parameters[0], sort), distance);
    partial
        .with_rule(&parameters, if result == sort { moved } else { pool.fold(Op::ToInt, &[moved]) })
}
