//! Arrays as a declared sort, with McCarthy's axioms for `read` and `write`, and perhaps a
//! dimension that a write leaves as it is.
//!
//! Each write is instantiated at each index in use. The completion gives a known array the default
//! value at all other indices. Any other array is a node with its contents, and the number of the
//! known array that it was written from.
//!
//! ```text
//! goal:       read(write(a, i, e), j) != read(a, j)
//! instances:  read(write(a, i, e), i) = e,  i = j or read(write(a, i, e), j) = read(a, j)
//! ```

use std::rc::Rc;

use itertools::Itertools;

use crate::engines::local::axiom::Axiom;
use crate::engines::local::classes::class::{Class, Completion, Partial, Triggered};
use crate::engines::local::classes::completions::generated::{Generated, decoded, encoded, stored};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::engines::local::classes::one_point::{bounds, choice};
use crate::logic::{Clause, Definition, Map, Op, Pool, Sort, SortKind, Substitution, Symbol, Term};
use crate::text::write::show;

/// The symbols of the theory, and the datatype that carries its arrays.
struct ArrayTheory {
    read: Symbol,
    write: Symbol,
    generated: Generated,
    /// The functions that a write leaves as they are, each with the completion of its own axioms.
    dimensions: Map<Symbol, Option<Completion>>,
}

/// Whether each axiom applies something like a write, or speaks of a single value.
pub fn admits(part: &Group) -> bool {
    let pool = part.pool;
    let is_write = |&term: &Term| pool.args(term).len() == 3 && pool.is_declared(pool.sort(term));
    let mut terms = part.axioms.iter().map(|axiom| axiom.clause.open_applications(pool));
    terms.all(|terms| terms.len() == 1 || terms.iter().any(is_write))
}

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let (read, write) = read_and_write(group).or_unlike()?;
    let written = pool.parameters_of(write);
    let [array, index, value] = written.iter().copied().collect_array().or_unlike()?;
    let (sort, other, after) = (pool.sort(array), pool.rename(index), pool.apply(write, &written));
    let at = |array: Term, index: Term| pool.apply(read, &[array, index]);
    let by_write = |rule: Rc<Axiom>| Triggered { rule, triggers: vec![after] };

    let mut rest = group.axioms.clone();
    let stores = take(pool, &mut rest, sort, &[pool.eq(at(after, index), value)]);
    let frame = [pool.eq(index, other), pool.eq(at(after, other), at(array, other))];
    let frames = take(pool, &mut rest, sort, &frame);
    (!stores.is_empty() && !frames.is_empty()).or_unlike()?;
    let triggers = vec![after, at(pool.rename(array), other)];
    let by_any_read = |rule: Rc<Axiom>| Triggered { rule, triggers: triggers.clone() };
    let mut triggered = stores.into_iter().map(by_write).collect_vec();
    triggered.extend(frames.into_iter().map(by_any_read));

    let (mut rules, mut conditions, mut dimensions) = (vec![], vec![], Map::default());
    for &symbol in group.symbols.iter().filter(|symbol| ![read, write].contains(symbol)) {
        let info = pool.symbol(symbol);
        (info.parameters == [sort] && info.result != sort).or_unlike()?;
        let is_kept = pool.eq(pool.apply(symbol, &[after]), pool.apply(symbol, &[array]));
        triggered.extend(take(pool, &mut rest, sort, &[is_kept]).into_iter().map(by_write));
        let own = rest.extract_if(.., |axiom| limits_value(pool, axiom, symbol)).collect_vec();
        if own.is_empty() {
            dimensions.insert(symbol, None);
            continue;
        }
        let own = group.with(symbol, own);
        let class = bounds::recognise(&own).or_else(|_| choice::recognise(&own))?;
        rules.extend(class.rules);
        conditions.extend(class.conditions);
        dimensions.insert(symbol, class.completion);
    }
    if let Some(axiom) = rest.first() {
        let body = show(pool, axiom.clause.body(pool));
        return Err(Mismatch::NearMiss(format!(
            "`{body}` goes beyond reading, writing, and a dimension that writes keep"
        )));
    }

    let (indices, values) =
        stored(pool, pool.sort(index)).zip(stored(pool, pool.sort(value))).or_unlike()?;
    let node = (&pool.symbol(write).name[..], vec![Sort::INT, pool.array_sort(indices, values)]);
    let generated = Generated::new(pool, sort, &[node]).or_unlike()?;
    let (sorts, arrays) =
        (generated.sort_use(), ArrayTheory { read, write, generated, dimensions });
    let class = Class::new("read and write", rules, move |partial| arrays.complete(partial));
    Ok(Class { triggered, conditions, sorts, ..class })
}

/// Two symbols with the sorts of a read and a write, on a plain declared sort.
fn read_and_write(group: &Group) -> Option<(Symbol, Symbol)> {
    let pool = group.pool;
    let writes =
        group.symbols.iter().copied().filter(|&one| pool.symbol(one).parameters.len() == 3);
    group.symbols.iter().copied().cartesian_product(writes.collect_vec()).find(|&(read, write)| {
        let (read, write) = (pool.symbol(read), pool.symbol(write));
        let (sort, value) = (write.result, read.result);
        let fits = |index: Sort| write.parameters == [sort, index, value] && index != sort;
        matches!(read.parameters[..], [array, index] if array == sort && fits(index))
            && value != sort
            && group.is_unordered(sort)
    })
}

/// Removes the axioms that say `literals`, perhaps under further premises that mention no array.
/// They are returned over the variables of those literals.
fn take(
    pool: &Pool,
    axioms: &mut Vec<Rc<Axiom>>,
    arrays: Sort,
    literals: &[Term],
) -> Vec<Rc<Axiom>> {
    let Some(law) = Clause::new(pool, literals.iter().copied()) else { return vec![] };
    let is_guard = |literal: &Term| {
        law.literals.contains(literal) || !pool.contains(*literal, |part| pool.sort(part) == arrays)
    };
    let restated = |axiom: &Axiom| {
        let shift = law.subsumes(pool, &axiom.clause)?;
        shift.values().sorted().eq(&axiom.clause.variables).then_some(())?;
        let back: Substitution = shift.into_iter().map(|(x, y)| (y, x)).collect();
        let literals = axiom.clause.literals.iter().map(|&literal| pool.substitute(literal, &back));
        let clause = Clause::new(pool, literals)?;
        clause.literals.iter().all(is_guard).then(|| axiom.restated(pool, clause, back))
    };
    let mut taken = vec![];
    axioms.retain(|axiom| restated(axiom).map(|rule| taken.push(rule)).is_none());
    taken
}

/// Whether `axiom` says the same of the value of `symbol` at each array.
fn limits_value(pool: &Pool, axiom: &Axiom, symbol: Symbol) -> bool {
    let [term] = axiom.clause.open_applications(pool)[..] else { return false };
    let value = pool.fresh_constant("value", pool.sort(term));
    pool.head(term) == Some(symbol)
        && pool.args(term) == axiom.clause.variables
        && pool.is_ground(pool.replace(axiom.clause.body(pool), [(term, value)]))
}

impl ArrayTheory {
    fn complete(&self, partial: &Partial) -> Option<Definition> {
        let &Partial { pool, model, symbol, .. } = partial;
        let Generated { leaf, nodes, .. } = &self.generated;
        let (parameters, result) = (pool.parameters_of(symbol), pool.symbol(symbol).result);
        let (array, node) = (parameters[0], nodes[0]);
        let is_leaf = self.generated.is(pool, *leaf, array);
        let field = |own, position| self.generated.field(pool, own, position, array);
        let origin = pool.ite(is_leaf, field(*leaf, 0), field(node, 0));
        if let Some(completion) = self.dimensions.get(&symbol) {
            let default = match completion {
                Some(complete) => complete(partial)?.rule,
                None => pool.default_value(result),
            };
            let known = self.generated.build(pool, *leaf, &[origin]);
            let cases =
                partial.table.iter().map(|(point, &value)| (pool.eq(known, point[0]), value));
            return partial.with_rule(&parameters, pool.cases(&cases.collect_vec(), default));
        }
        let sort = pool.constructor(node).fields[1].1;
        let &SortKind::Array(indices, values) = pool.kind(sort) else { return None };
        let contents =
            pool.ite(is_leaf, self.known_contents(partial, array, sort)?, field(node, 1));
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
    fn known_contents(&self, partial: &Partial, array: Term, sort: Sort) -> Option<Term> {
        let &Partial { pool, model, .. } = partial;
        let &SortKind::Array(indices, values) = pool.kind(sort) else { return None };
        let empty = pool.default_value(sort);
        let mut contents: Map<Term, Term> = Map::default();
        for (point, &value) in &partial.tables[&self.read] {
            let own = contents.entry(pool.eq(array, point[0])).or_insert(empty);
            let (index, value) =
                (encoded(model, point[1], indices)?, encoded(model, value, values)?);
            *own = pool.make(Op::Store, &[*own, index, value]);
        }
        Some(pool.cases(&Vec::from_iter(contents), empty))
    }
}
