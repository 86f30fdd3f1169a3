//! What a synthesis problem demands of a solution.

use crate::logic::{Domain, Domains, Features, Map, Problem, Production, Set, Symbol, Term};

/// All symbols of `problem` other than the functions to synthesise.
pub fn universal_symbols(problem: &Problem) -> Set<Symbol> {
    let mut symbols = problem.pool.symbols_in(problem.formulas());
    symbols.extend(&problem.symbols);
    symbols.retain(|&symbol| problem.targets.iter().all(|target| target.symbol != symbol));
    symbols
}

/// What a solution must make true for all values of the universal symbols.
pub fn specification(problem: &Problem) -> Term {
    problem.pool.not(problem.pool.and(problem.formulas()))
}

/// The negated specification, with `bodies` for the targets.
pub fn violation(problem: &Problem, bodies: impl IntoIterator<Item = Term>) -> Term {
    let pool = &problem.pool;
    let mut functions: Map<Symbol, Term> = Map::default();
    for (target, body) in problem.targets.iter().zip(bodies) {
        // A grammar may call the targets before its own.
        let body = pool.inline(body, |symbol| functions.get(&symbol).copied());
        functions.insert(target.symbol, pool.lambda(&target.parameters, body));
    }
    pool.inline(pool.and(problem.formulas()), |symbol| functions.get(&symbol).copied())
}

/// The meanings of all productions.
pub fn productions(problem: &Problem) -> impl Iterator<Item = Term> {
    let nonterminals = problem.targets.iter().flat_map(|target| &target.grammar);
    nonterminals.flat_map(|nonterminal| &nonterminal.productions).filter_map(|production| {
        match production {
            Production::Pattern(pattern) => Some(pattern.meaning),
            Production::Constant => None,
        }
    })
}

/// Whether a quantifier or an array could tell how many elements a declared sort has.
pub fn sees_sizes(problem: &Problem) -> bool {
    let features = Features::of(&problem.pool, problem.formulas().chain(productions(problem)));
    features.declared_sorts && (features.quantifiers || features.arrays)
}

/// Interprets every declared sort by the integers. That loses nothing unless the problem [sees
/// their sizes](sees_sizes).
pub fn carriers(problem: &Problem) -> Domains {
    Domain::integers_for(&problem.pool, problem.sorts.iter().copied())
}
