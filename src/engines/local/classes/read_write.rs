//! Arrays as a declared sort, with McCarthy's axioms for `read` and `write`, and perhaps a
//! dimension that a write leaves as it is.
//!
//! Each write is instantiated at each index in use. The completion gives a known array the default
//! value at all other indices. Any other array is a node with its contents, and the number of the
//! known array that it was written from.

use std::rc::Rc;

use itertools::Itertools;

use super::class::{Class, Completion, Partial, Triggered};
use super::generated::{Generated, decoded, encoded, stored};
use super::group::{Group, OrUnlike, Refusal};
use super::{bounds, choice};
use crate::engines::local::axiom::Axiom;
use crate::logic::{Clause, Definition, Map, Model, Op, Sort, SortKind, Symbol, Term};
use crate::text::write::show;

/// The symbols of the theory, and the datatype that carries its arrays.
struct Arrays {
    read: Symbol,
    write: Symbol,
    generated: Generated,
    /// The functions that a write leaves as they are, each with the completion of its own axioms.
    dimensions: Map<Symbol, Option<Completion>>,
}

pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let pool = group.pool;
    let fits = |&(&read, &write): &(&Symbol, &Symbol)| {
        let (read, write) = (pool.symbol(read), pool.symbol(write));
        read.parameters.first() == Some(&write.result)
            && read.parameters.len() == 2
            && write.parameters == [&read.parameters[..], &[read.result]].concat()
    };
    let (&read, &write) =
        group.symbols.iter().cartesian_product(&group.symbols).find(fits).or_unlike()?;
    let written = pool.parameters_of(write);
    let [array, index, value] = written.iter().copied().collect_array().or_unlike()?;
    let (sort, other, any) = (pool.sort(array), pool.rename(index), pool.rename(array));
    (pool.is_declared(sort)
        && !group.is_ordered(sort)
        && pool.sort(index) != sort
        && pool.sort(value) != sort)
        .or_unlike()?;
    let after = pool.apply(write, &written);
    let at = |array: Term, index: Term| pool.apply(read, &[array, index]);

    let mut rest = group.axioms.clone();
    // The axioms that say `literals`, perhaps under further premises about the write.
    let mut take = |literals: Vec<Term>| -> Vec<Rc<Axiom>> {
        let law = Clause::new(pool, literals);
        let restated = |axiom: &Rc<Axiom>| {
            let (law, own) = (law.as_ref()?, &axiom.clause);
            let shift = law
                .subsumes(pool, own)
                .filter(|shift| shift.values().sorted().eq(&own.variables))?;
            let back: Map<Term, Term> = shift.into_iter().map(|(x, y)| (y, x)).collect();
            let clause = Clause::new(
                pool,
                own.literals.iter().map(|&literal| pool.substitute(literal, &back)),
            )?;
            let is_guard = |literal: &Term| {
                law.literals.contains(literal)
                    || !pool.contains(*literal, |part| pool.sort(part) == sort)
            };
            clause.literals.iter().all(is_guard).then(|| axiom.restated(pool, clause, back))
        };
        let mut found = vec![];
        rest.retain(|axiom| restated(axiom).map(|rule| found.push(rule)).is_none());
        found
    };
    let by_write = |rule: Rc<Axiom>| Triggered { rule, triggers: vec![after] };
    let mut triggered =
        take(vec![pool.eq(at(after, index), value)]).into_iter().map(by_write).collect_vec();
    let frames = take(vec![pool.eq(index, other), pool.eq(at(after, other), at(array, other))]);
    (!triggered.is_empty() && !frames.is_empty()).or_unlike()?;
    triggered.extend(
        frames.into_iter().map(|rule| Triggered { rule, triggers: vec![after, at(any, other)] }),
    );
    let others = group
        .symbols
        .iter()
        .copied()
        .filter(|symbol| ![read, write].contains(symbol))
        .collect_vec();
    for &symbol in others.iter().filter(|&&symbol| pool.symbol(symbol).parameters == [sort]) {
        let kept = take(vec![pool.eq(pool.apply(symbol, &[after]), pool.apply(symbol, &[array]))]);
        triggered.extend(kept.into_iter().map(by_write));
    }
    let (mut rules, mut conditions, mut dimensions) = (vec![], vec![], Map::default());
    for symbol in others {
        let is_own = |axiom: &mut Rc<Axiom>| {
            let terms = axiom.clause.open_applications(pool);
            let is_alone = |literal: &Term| {
                pool.is_ground(
                    pool.replace(*literal, [(terms[0], pool.default_value(pool.sort(terms[0])))]),
                )
            };
            matches!(terms[..], [term] if pool.head(term) == Some(symbol) && pool.args(term) == axiom.clause.variables)
                && axiom.clause.literals.iter().all(is_alone)
        };
        let own = group.with(symbol, rest.extract_if(.., is_own).collect());
        (pool.symbol(symbol).parameters == [sort] && pool.symbol(symbol).result != sort)
            .or_unlike()?;
        let class = (!own.axioms.is_empty())
            .then(|| bounds::recognise(&own).or_else(|_| choice::recognise(&own)))
            .transpose()?;
        rules.extend(class.iter().flat_map(|class| class.rules.clone()));
        conditions.extend(class.iter().flat_map(|class| class.conditions.clone()));
        dimensions.insert(symbol, class.and_then(|class| class.completion));
    }
    if let Some(axiom) = rest.first() {
        let body = show(pool, axiom.clause.body(pool));
        return Err(Refusal::NearMiss(format!(
            "`{body}` goes beyond reading, writing, and a dimension that writes keep"
        )));
    }
    let (indices, values) =
        stored(pool, pool.sort(index)).zip(stored(pool, pool.sort(value))).or_unlike()?;
    let node = (&pool.symbol(write).name[..], vec![Sort::INT, pool.array_sort(indices, values)]);
    let generated = Generated::new(pool, sort, &[node]).or_unlike()?;
    let (sorts, arrays) = (generated.sort_use(), Arrays { read, write, generated, dimensions });
    let class = Class::new("read and write", rules, move |model, symbol, partial| {
        arrays.complete(model, symbol, partial)
    });
    Ok(Class { triggered, conditions, sorts, ..class })
}

impl Arrays {
    fn complete(&self, model: &Model, symbol: Symbol, partial: &Partial) -> Option<Definition> {
        let (pool, Generated { leaf, nodes, .. }) = (&*model.pool, &self.generated);
        let (parameters, result) = (pool.parameters_of(symbol), pool.symbol(symbol).result);
        let (array, node) = (parameters[0], nodes[0]);
        let is_leaf = self.generated.is(pool, *leaf, array);
        let field = |own, position| self.generated.field(pool, own, position, array);
        let origin = pool.ite(is_leaf, field(*leaf, 0), field(node, 0));
        if let Some(completion) = self.dimensions.get(&symbol) {
            let default = match completion {
                Some(complete) => complete(model, symbol, partial)?.rule,
                None => pool.default_value(result),
            };
            let known = self.generated.build(pool, *leaf, &[origin]);
            let cases =
                partial.table.iter().map(|(point, &value)| (pool.eq(known, point[0]), value));
            return partial.with_rule(&parameters, pool.cases(&cases.collect_vec(), default));
        }
        let sort = pool.constructor(node).fields[1].1;
        let &SortKind::Array(indices, values) = pool.kind(sort) else { return None };
        let contents = pool.ite(
            is_leaf,
            self.known_contents(model, partial, array, sort, [indices, values])?,
            field(node, 1),
        );
        let index = encoded(model, parameters[1], indices)?;
        let rule = if symbol == self.write {
            let written =
                pool.make(Op::Store, &[contents, index, encoded(model, parameters[2], values)?]);
            self.generated.build(pool, node, &[origin, written])
        } else {
            decoded(model, pool.make(Op::Select, &[contents, index]), result)?
        };
        partial.with_rule(&parameters, rule)
    }

    /// What the known reads say of `array`, with the default value elsewhere.
    fn known_contents(
        &self,
        model: &Model,
        partial: &Partial,
        array: Term,
        sort: Sort,
        [indices, values]: [Sort; 2],
    ) -> Option<Term> {
        let pool = &model.pool;
        let empty = pool.default_value(sort);
        let mut contents: Map<Term, Term> = Map::default();
        for (point, &value) in &partial.tables[&self.read] {
            let own = contents.entry(pool.eq(array, point[0])).or_insert(empty);
            *own = pool.make(
                Op::Store,
                &[*own, encoded(model, point[1], indices)?, encoded(model, value, values)?],
            );
        }
        Some(pool.cases(&Vec::from_iter(contents), empty))
    }
}
