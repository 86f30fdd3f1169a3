//! Functions that take whole arrays, such as a length, or a merge of vector clocks.
//!
//! An array that is an argument cannot become a function. So these functions are reduced first, as
//! the paper does it: their axioms are instantiated, and their terms become constants, with the
//! clauses of congruence. After that all arrays can go.
//!
//! ```text
//! problem:     len(a) >= 0 for all arrays a, and len(b) < len(c)
//! translation: len_b >= 0,  len_c >= 0,  len_b < len_c,  b = c -> len_b = len_c
//! ```

use itertools::Itertools;

use super::translated::Translation;
use crate::backend::{Context, Run};
use crate::engines::local::chain::{Chain, Level};
use crate::engines::local::classes::{Completion, Partial};
use crate::engines::local::theory::{BaseQuantifiers, Theory};
use crate::logic::rewrite::{Purified, Purifier, clausify};
use crate::logic::{
    Definition, Map, Model, Pool, Problem, Set, Sort, SortKind, Symbol, Table, Term, pointwise,
};

/// With more instances and clauses than these, the problem is better left as it is.
const MOST_CLAUSES: usize = 2000;

pub fn translate(problem: &Problem, context: &Context) -> Run<Option<Translation>> {
    let pool = &*problem.pool;
    let mut functions = pool.symbols_in(problem.formulas());
    functions
        .retain(|&symbol| pool.symbol(symbol).parameters.iter().any(|&sort| is_array(pool, sort)));
    if functions.is_empty() || !problem.formulas().any(|formula| pool.has_quantifier(formula)) {
        return Ok(None);
    }
    let mut theory = Theory::new(problem, BaseQuantifiers::Solver);
    let mut axioms = theory.axioms.clone();
    axioms.retain(|axiom| !axiom.symbols(pool).is_disjoint(&functions));
    let chain = Chain::infer(&mut theory, axioms, &context.budget)?;
    Ok(chain.is_recognised().then(|| purified(problem, &functions, &chain)).flatten())
}

fn is_array(pool: &Pool, sort: Sort) -> bool {
    matches!(pool.kind(sort), SortKind::Array(..))
}

/// The instances of the rules of `levels`, each with the assertions that it follows from.
fn instances(problem: &Problem, levels: &[Level]) -> Option<Map<Term, Vec<usize>>> {
    let (pool, known) = (&*problem.pool, problem.all_symbols());
    let mut instances: Map<Term, Vec<usize>> = Map::default();
    for level in levels {
        let is_term =
            |term: &Term| pool.head(*term).is_some_and(|head| level.symbols.contains(&head));
        let terms = pool.subterms(problem.formulas().chain(instances.keys().copied()));
        let points =
            terms.into_iter().filter(|term| is_term(term) && pool.is_ground(*term)).collect_vec();
        for rule in &level.class()?.rules {
            let (body, variables) = (rule.clause.body(pool), &rule.clause.variables);
            let triggers = rule.applications_of(pool, &level.symbols);
            let bound = triggers.iter().flat_map(|&term| pool.args(term)).copied().collect_vec();
            let is_plain = rule.provenance.guard == Term::TRUE
                && pool.symbols_in([body]).is_subset(&known)
                && bound.iter().all(|&x| pool.is_variable(x));
            (is_plain && points.len().saturating_pow(triggers.len() as u32) <= MOST_CLAUSES)
                .then_some(())?;
            for tuple in triggers.iter().map(|_| &points).multi_cartesian_product() {
                let values =
                    tuple.into_iter().flat_map(|&point| pool.args(point)).copied().collect_vec();
                let instance = pool.forall(variables, pool.assign(body, &bound, &values));
                instances.insert(instance, rule.provenance.sources.to_vec());
            }
        }
    }
    Some(instances)
}

fn purified(problem: &Problem, functions: &Set<Symbol>, chain: &Chain) -> Option<Translation> {
    let levels = &chain.levels;
    let pool = &*problem.pool;
    let completion = |level: &Level| {
        let symbol =
            *level.symbols.iter().exactly_one().ok().filter(|one| functions.contains(*one))?;
        Some((symbol, level.class()?.completion.clone()?))
    };
    let completions: Map<Symbol, Completion> =
        levels.iter().map(completion).collect::<Option<_>>()?;
    let instances = instances(problem, levels)?;
    let is_own = |&term: &Term| pool.head(term).is_some_and(|symbol| functions.contains(&symbol));
    let is_fact = |&formula: &Term| !pool.open_subterms([formula]).iter().any(is_own);
    let rest = |conjunct: Term| match is_fact(&conjunct) {
        true => conjunct,
        false => {
            pool.and(clausify(pool, conjunct).iter().map(|one| one.formula(pool)).filter(is_fact))
        }
    };
    let facts = problem.formulas().map(|one| pool.and(pool.conjuncts(one).into_iter().map(rest)));

    let mut purifier = Purifier::new(pool);
    let mut purify = |formula: Term| purifier.purify(formula, |symbol| functions.contains(&symbol));
    let mut translation = Translation::new(problem, facts.map(&mut purify).collect());
    for (instance, sources) in instances {
        translation.assert(purify(instance), &problem.assertions[*sources.first()?].label, sources);
    }
    let definitions = purifier.definitions().collect_vec();
    let pairs = definitions.iter().tuple_combinations();
    for (&first, &second) in pairs.filter(|(a, b)| a.symbol == b.symbol) {
        translation.assert(purifier.congruence(first, second), "congruence", vec![]);
        (translation.inner.assertions.len() <= problem.assertions.len() + MOST_CLAUSES)
            .then_some(())?;
    }
    pool.symbols_in(translation.inner.formulas()).is_disjoint(functions).then_some(())?;
    for &Purified { application, constant, .. } in &definitions {
        translation.meanings.insert(pool.head(constant)?, application);
    }
    let free = functions.iter().filter(|one| !completions.contains_key(*one));
    let order: Set<Symbol> = free.chain(completions.keys().rev()).copied().collect();
    translation.extensions = vec![Box::new(move |mut model| {
        let pool = model.pool.clone();
        let terms = definitions.iter().flat_map(|one| [one.application, one.constant]);
        model.complete_with(pool.symbols_in(terms));
        for &symbol in &order {
            define(&mut model, symbol, &definitions, completions.get(&symbol))?;
        }
        Some(model)
    })];
    Some(translation)
}

/// Defines `symbol` in `model` from the values of its constants. Its arguments are arrays, so the
/// definition compares them element by element.
fn define(
    model: &mut Model,
    symbol: Symbol,
    definitions: &[Purified],
    completion: Option<&Completion>,
) -> Option<()> {
    let pool = model.pool.clone();
    let entry = |one: &Purified| {
        let point = pool.args(one.application).iter().map(|&arg| model.evaluate(arg));
        (point.collect(), model.evaluate(one.constant))
    };
    let table: Table = definitions.iter().filter(|one| one.symbol == symbol).map(entry).collect();
    let Definition { parameters, table, rule } = match completion {
        Some(complete) => complete(&Partial::new(model, symbol, table))?,
        None => Definition::tabled(&pool, symbol, table),
    };
    let case = |(point, &value): (&Vec<Term>, &Term)| {
        (pointwise(&pool, pool.all_equal(&parameters, point)), value)
    };
    let rule = pool.cases(&table.iter().map(case).collect_vec(), rule);
    model.define(symbol, Definition { parameters, table: Table::default(), rule });
    Some(())
}
