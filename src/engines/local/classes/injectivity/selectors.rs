//! Constructors with selectors, `first(pair(x, y)) = x`, and functions with a left inverse.
//!
//! The axioms are instantiated at the terms of the constructors. Each other point of a constructor
//! gets a new value: a node of a datatype, or for numbers one beyond all that are known.
//!
//! ```text
//! axiom:  g(f(x)) = x on the integers
//! table:  f(0) = 3, g(3) = 0
//! rules:  f moves any other number 7 away from zero, and g moves it back
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::injective;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{Class, Partial, Triggered};
use crate::engines::local::classes::completions::curves::span;
use crate::engines::local::classes::completions::generated::{Generated, decoded, encoded};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::logic::{Clause, Definition, Map, Op, Pool, Set, Sort, Symbol, Term};

/// `selector(built) = x`, where `built` applies a constructor to distinct variables.
pub struct SelectorAxiom {
    pub selector: Symbol,
    pub built: Term,
    /// Where `x` stands among those.
    pub position: usize,
    /// The other literals of the axiom, which apply no function of the level.
    pub guard_literals: Vec<Term>,
    pub rule: Rc<Axiom>,
}

impl SelectorAxiom {
    pub fn read(group: &Group, axiom: &Rc<Axiom>) -> Option<SelectorAxiom> {
        let pool = group.pool;
        let rule = without_named_terms(pool, axiom)?;
        let (built, selected) = group.own_terms(&rule).into_iter().collect_tuple()?;
        let args = pool.args(built);
        let is_flat =
            args.iter().sorted().eq(&rule.clause.variables) && pool.args(selected) == [built];
        let (own, guard_literals) = rule.split_literals(pool, &[built]);
        let x = pool.solve(*own.iter().exactly_one().ok().filter(|_| is_flat)?, selected)?;
        let position = args.iter().position(|&arg| arg == x)?;
        let selector = pool.head(selected)?;
        Some(SelectorAxiom { selector, built, position, guard_literals, rule })
    }

    pub fn triggered(&self) -> Triggered {
        Triggered { rule: self.rule.clone(), triggers: vec![self.built] }
    }
}

/// The axiom with `t` for `z`, if it has a premise `z = t`.
fn without_named_terms(pool: &Pool, axiom: &Rc<Axiom>) -> Option<Rc<Axiom>> {
    let Clause { variables, literals } = &axiom.clause;
    let named = literals.iter().cartesian_product(variables).find_map(|(&literal, &z)| {
        let term = pool.solve(pool.not(literal), z)?;
        pool.function_head(term).map(|_| (z, term))
    });
    let Some((z, term)) = named else { return Some(axiom.clone()) };
    let clause =
        Clause::new(pool, literals.iter().map(|&literal| pool.assign(literal, &[z], &[term])))?;
    Some(axiom.restated(pool, clause, Map::from_iter([(z, term)])))
}

/// Whether each axiom defines a selector, or says that some values differ.
pub fn admits(part: &Group) -> bool {
    part.axioms.iter().all(|axiom| {
        SelectorAxiom::read(part, axiom).is_some()
            || tells_apart(part.pool, axiom, &part.own_terms(axiom))
            || injective::separates(part, axiom)
    })
}

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    // Each selector, with its constructor and the argument that it gives.
    let mut selectors: Map<Symbol, (Symbol, usize)> = Map::default();
    let (mut triggered, mut others) = (vec![], vec![]);
    for axiom in &group.axioms {
        let Some(selection) = SelectorAxiom::read(group, axiom) else {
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
    let sort = constructors.iter().map(|&one| pool.symbol(one).result).all_equal_value();
    let sort = sort.ok().or_unlike()?;
    let is_freeness = |axiom: &&Rc<Axiom>| {
        let terms = group.own_terms(axiom);
        let is_built =
            |&term: &Term| pool.head(term).is_some_and(|one| constructors.contains(&one));
        let is_apart = pool.is_declared(sort) && tells_apart(pool, axiom, &terms);
        terms.iter().all(is_built) && (is_apart || injective::separates(group, axiom))
    };
    others.iter().all(is_freeness).or_unlike()?;
    let rules = others.into_iter().cloned().collect();
    let class = match group.is_unordered(sort) {
        true => of_datatype(pool, sort, constructors, selectors, rules),
        false if selectors.is_empty() => None,
        false => of_numbers(pool, *constructors.iter().exactly_one().ok().or_unlike()?, rules),
    };
    Ok(Class { triggered, ..class.or_unlike()? })
}

fn of_datatype(
    pool: &Pool,
    sort: Sort,
    constructors: Set<Symbol>,
    selectors: Map<Symbol, (Symbol, usize)>,
    rules: Vec<Rc<Axiom>>,
) -> Option<Class> {
    let node = |&one: &Symbol| (&pool.symbol(one).name[..], pool.symbol(one).parameters.clone());
    let generated = Generated::new(pool, sort, &constructors.iter().map(node).collect_vec())?;
    let (sorts, name) =
        (generated.sort_use(), if selectors.is_empty() { "injective" } else { "selectors" });
    let class = Class::new(name, rules, move |partial| {
        let role = selectors.get(&partial.symbol).copied();
        let index = constructors.get_index_of(&role.map_or(partial.symbol, |role| role.0))?;
        by_nodes(partial, &generated, index, role.map(|role| role.1))
    });
    Some(Class { sorts, ..class })
}

fn of_numbers(pool: &Pool, constructor: Symbol, rules: Vec<Rc<Axiom>>) -> Option<Class> {
    let (parameters, sort) =
        (&pool.symbol(constructor).parameters, pool.symbol(constructor).result);
    let has_room =
        sort.is_numeric() && parameters.iter().all(|&own| own == Sort::INT || own == sort);
    has_room.then(|| match parameters.len() {
        1 => Class::new("selectors", rules, move |partial| by_shifting(partial, constructor)),
        // Pairs of numbers can be numbered, but linear arithmetic cannot say how.
        _ => Class::without_completion("selectors", rules),
    })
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
    partial: &Partial,
    generated: &Generated,
    index: usize,
    position: Option<usize>,
) -> Option<Definition> {
    let (&Partial { pool, model, symbol, .. }, node) = (partial, generated.nodes[index]);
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
fn by_shifting(partial: &Partial, constructor: Symbol) -> Option<Definition> {
    let &Partial { pool, symbol, .. } = partial;
    let sort = pool.symbol(constructor).result;
    let (parameters, result) = (pool.parameters_of(symbol), pool.symbol(symbol).result);
    let distance = span(pool, partial.known(), sort)?;
    let distance = if symbol == constructor { distance } else { pool.fold(Op::Neg, &[distance]) };
    let moved = injective::outwards(pool, pool.coerce(parameters[0], sort), distance);
    let rule = if result == sort { moved } else { pool.fold(Op::ToInt, &[moved]) };
    partial.with_rule(&parameters, rule)
}
