//! Lifts a stable candidate to a total model, from the bottom level up.
//!
//! Each function starts as its table. The completion of its class then gives a rule for all other
//! points, which may use the functions of lower levels.
//!
//! ```text
//! level 1:  f is monotone, with f(1) = 2 and f(4) = 7   f(x) = if x < 4 then 2 else 7
//! level 2:  g(x) = f(x) + 1, with g(4) = 8              g(x) = f(x) + 1
//! ```

use itertools::Itertools;

use crate::backend::Budget;
use crate::engines::local::chain::Level;
use crate::engines::local::classes::{self, Class, Group, Partial, SortUse};
use crate::engines::local::lazy::refine::StableCandidate;
use crate::engines::local::lazy::search::LevelResult;
use crate::engines::local::order::{Representation, sketch};
use crate::engines::local::theory::Theory;
use crate::logic::{
    Definition, Domain, Domains, Map, Model, Op, Pool, Problem, Symbol, Table, Term, recurse,
};

/// A total model made from a candidate. The kernel has yet to check it.
pub struct Lifted {
    pub model: Model,
    /// For each element of the model, the candidate's value that it came from.
    pub origins: Map<Term, Term>,
    /// Some level was completed by a guess, and not by its class.
    pub has_guess: bool,
}

/// Builds the total model, unless some value is inexact or some function cannot be written down.
/// `attempt` varies the guesses for the levels in no class.
pub fn lift(
    problem: &Problem,
    theory: &Theory,
    stable: &StableCandidate,
    attempt: usize,
    budget: &Budget,
) -> Option<Lifted> {
    let pool = &problem.pool;
    // Only the classes about one point can do without comparing the points.
    let is_pointwise =
        |level: &Level| level.class().is_some_and(|class| class.sorts == SortUse::Updates);
    let StableCandidate { candidate, chain, .. } = stable;
    if candidate.is_partial || candidate.is_inexact && !chain.levels.iter().all(is_pointwise) {
        return None;
    }
    let is_unwritable = |class: &Class| class.completion.is_none() && !class.triggered.is_empty();
    if chain.levels.iter().filter_map(Level::class).any(is_unwritable) {
        return None;
    }
    let posets = stable.posets();
    let representations: Vec<Representation> =
        posets.iter().map(|poset| Representation::of(pool, poset)).collect::<Option<_>>()?;
    let (mut domains, mut names) = number_elements(problem, stable);
    for (poset, representation) in posets.iter().zip(&representations) {
        domains.insert(poset.ordered.sort, representation.domain);
        names.retain(|&element, _| pool.sort(element) != poset.ordered.sort);
        names.extend(poset.elements.iter().copied().zip(representation.names.iter().copied()));
    }
    let mut model = Model::new(pool, domains);
    let names: Map<Term, Term> =
        names.into_iter().map(|(old, new)| (old, model.carry_elements(new))).collect();
    let renamer = Renamer { pool, names: &names };
    let tables: Map<Symbol, Table> =
        stable.tables.iter().map(|(&symbol, table)| (symbol, renamer.table(table))).collect();
    for (&op, table) in &candidate.fallbacks {
        model.define_fallback(op, renamer.table(table));
    }
    define_by_tables(&mut model, theory, &tables);
    model.complete(problem);
    representations.iter().for_each(|representation| representation.define(&mut model, &tables));
    model.sketch = (!posets.is_empty()).then(|| sketch(pool, posets, candidate, &stable.tables));
    let mut has_guess = false;
    for (position, level) in chain.levels.iter().enumerate().rev().skip(posets.len()) {
        let result = stable.results.get(position).unwrap_or(&LevelResult::Checked);
        let mut open = level.symbols.clone();
        if let LevelResult::Modelled(structure) = result {
            for (symbol, Definition { parameters, table, rule }) in &structure.definitions {
                let (table, rule) = (renamer.table(table), renamer.value(*rule));
                model.define(*symbol, Definition { parameters: parameters.clone(), table, rule });
                open.retain(|own| own != symbol);
            }
        }
        let table = |symbol: Symbol| tables.get(&symbol).cloned().unwrap_or_default();
        for symbol in open {
            let indices =
                if let LevelResult::Indexed(indices) = result { indices.clone() } else { vec![] };
            let tables = level.symbols.iter().map(|&symbol| (symbol, table(symbol))).collect();
            let partial =
                Partial { tables, indices, ..Partial::new(&model, symbol, table(symbol)) };
            let own = level.class().and_then(|class| class.completion.as_ref()?(&partial));
            has_guess |= own.is_none();
            let mut definition =
                own.or_else(|| guess(&level.group(theory, budget), &partial, attempt))?;
            definition.rule = without_ground_applications(&model, definition.rule);
            model.define(symbol, definition);
        }
    }
    for (&array, &function) in &theory.declarations.arrays {
        model.define(array, Definition::of(pool, pool.array_of(array, function)));
    }
    model.witnesses = theory.normaliser.witnesses();
    let origins = names.into_iter().map(|(old, new)| (new, old)).collect();
    Some(Lifted { model, origins, has_guess })
}

fn define_by_tables(model: &mut Model, theory: &Theory, tables: &Map<Symbol, Table>) {
    let pool = &model.pool.clone();
    let (constants, functions): (Vec<_>, Vec<_>) =
        tables.iter().partition(|(_, table)| table.contains_key([].as_slice()));
    for (&symbol, table) in constants {
        model.define(symbol, Definition::constant(table[0]));
    }
    // Axioms may hold ground terms of any level, so every function starts out as its table.
    for (&symbol, table) in functions {
        model.define(symbol, Definition::tabled(pool, symbol, table.clone()));
    }
    let functions = theory.declarations.arrays.values();
    for &function in functions.filter(|&function| !tables.contains_key(function)) {
        model.define(function, Definition::tabled(pool, function, Table::default()));
    }
}

/// Replaces the ground applications in `rule` by their values. One of them may apply the function
/// that is being defined, which would make the definition circular.
fn without_ground_applications(model: &Model, rule: Term) -> Term {
    let (pool, mut ground) = (&model.pool, model.pool.subterms([rule]));
    ground.retain(|&term| pool.is_ground(term) && pool.function_head(term).is_some());
    pool.replace(rule, ground.into_iter().map(|term| (term, model.evaluate(term))).collect_vec())
}

/// The first guess that applies. Each further `attempt` starts from the next one.
fn guess(group: &Group, partial: &Partial, attempt: usize) -> Option<Definition> {
    let guesses = classes::guesses(group);
    guesses.iter().cycle().skip(attempt).take(guesses.len()).find_map(|guess| guess(partial))
}

/// The domain of each sort, and the new name of each element of the candidate that is kept.
fn number_elements(problem: &Problem, stable: &StableCandidate) -> (Domains, Map<Term, Term>) {
    let pool = &problem.pool;
    let (mut domains, mut names) = (Domains::default(), Map::default());
    let entries = stable.tables.values().chain(stable.candidate.fallbacks.values()).flatten();
    let mut used =
        pool.subterms(entries.flat_map(|(point, value)| point.iter().chain([value])).copied());
    used.retain(|&part| matches!(pool.op(part), Op::Element(..)));
    for &sort in &problem.sorts {
        let shrunk = stable.results.iter().find_map(|result| match result {
            LevelResult::Modelled(structure) => structure.domains.get(&sort).cloned(),
            _ => None,
        });
        let mut uses = stable.chain.levels.iter().filter_map(Level::class).map(|class| class.sorts);
        let change = uses.find(|&one| {
            matches!(one, SortUse::Enlarges(own) | SortUse::Generates(own, _) if own == sort)
        });
        let change = change.filter(|_| shrunk.is_none());
        let elements = shrunk.unwrap_or_else(|| {
            used.iter().copied().filter(|&element| pool.sort(element) == sort).collect()
        });
        let name = |index: usize| match change {
            Some(SortUse::Generates(_, leaf)) => {
                pool.make(Op::Cast(sort), &[pool.make(Op::Construct(leaf), &[pool.int(index)])])
            }
            _ => pool.element(sort, index),
        };
        names.extend(elements.iter().enumerate().map(|(index, &element)| (element, name(index))));
        let domain = match change {
            None => Domain::Finite(elements.len().max(1)),
            Some(SortUse::Generates(_, leaf)) => {
                Domain::Carried { carrier: pool.constructor(leaf).sort, member: None }
            }
            Some(_) => Domain::INTEGERS,
        };
        domains.insert(sort, domain);
    }
    (domains, names)
}

/// Gives the elements of a candidate their names in the model.
struct Renamer<'a> {
    pool: &'a Pool,
    names: &'a Map<Term, Term>,
}

impl Renamer<'_> {
    /// An element that was not kept becomes the first of its sort.
    fn value(&self, value: Term) -> Term {
        let pool = self.pool;
        match pool.view(value) {
            (Op::Element(_, sort), _) => {
                self.names.get(&value).copied().unwrap_or_else(|| pool.element(sort, 0))
            }
            (_, []) => value,
            (_, args) => recurse(|| {
                pool.rebuild(value, &args.iter().map(|&arg| self.value(arg)).collect_vec())
            }),
        }
    }

    fn table(&self, table: &Table) -> Table {
        let point = |point: &[Term]| point.iter().map(|&arg| self.value(arg)).collect();
        table.iter().map(|(args, &value)| (point(args), self.value(value))).collect()
    }
}
