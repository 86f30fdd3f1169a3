//! Reads a problem as a sentence of ESMT, or says which rule of the fragment it breaks.
//!
//! Such a sentence has existential constants, relations and functions, then universal ones, and
//! then a *matrix* without quantifiers. The existential relations and functions take only elements
//! of one declared sort, the *foreground*, and yield none.
//!
//! In `forall x: Node. weight(x) > 0`, the foreground is `Node`. The declared function `weight` is
//! existential, `x` becomes a universal constant, and the matrix is `weight(x) > 0`.

use itertools::Itertools;

use crate::engines::shared::{Derivation, Introductions, Normaliser, Premises, conjuncts};
use crate::logic::{
    Domain, Domains, Existentials, Map, Op, Pool, Problem, Set, Sort, SortKind, Symbol, Term,
    Visit, Witnesses,
};
use crate::text::write::{show, show_name};

/// A sentence of ESMT in prenex form. The variables of both its blocks of quantifiers are symbols
/// here, so that the matrix is ground.
#[derive(Clone)]
pub struct Prenex {
    pub foreground: Option<Sort>,
    /// The universal symbols. All other symbols of the matrix are existential.
    pub universal: Set<Symbol>,
    pub matrix: Term,
    /// The symbols that stand for the outer existential variables.
    pub witnesses: Witnesses,
    /// Each conjunct of the matrix as it was read, and what implies it for all values of its universals.
    pub premises: Map<Term, Premises>,
    pub introductions: Introductions,
}

pub fn read(problem: &Problem) -> Result<Prenex, String> {
    let pool = &*problem.pool;
    let (mut universal, mut normaliser) = (Set::default(), Normaliser::new(pool));
    let mut origins: Map<Term, Premises> = Map::default();
    for (index, formula) in problem.formulas().enumerate() {
        // No solver reads an arrow sort, so the kernel must be able to check each lemma by itself.
        // That is why the normal form is a step of its own.
        let (normal, given) = (pool.quantifier_nnf(formula), Derivation::assertion(index));
        let restated = [Derivation::lemma(normal, given.clone())].into();
        let (formula, premises) = normaliser.skolemise(Existentials::Outermost, normal, &restated);
        let derivation = match premises.len() {
            1 => given[0].clone(),
            _ => Derivation::lemma(formula, premises),
        };
        let premises: Premises = [derivation].into();
        for conjunct in conjuncts(pool, pairwise(pool, open(pool, formula, &mut universal)?)) {
            origins.entry(conjunct).or_insert_with(|| premises.clone());
        }
    }
    let conjuncts = origins.keys().copied().collect_vec();
    // `Pool::and` would fold two conjuncts that contradict each other, and so lose their symbols.
    let matrix = match conjuncts.len() {
        0 | 1 => pool.and(conjuncts),
        _ => pool.make(Op::And, &conjuncts),
    };
    let foreground = foreground(problem, matrix, &universal)?;
    pool.subterms([matrix]).into_iter().try_for_each(|term| check_purity(pool, term))?;
    let (witnesses, introductions) = (normaliser.witnesses(), normaliser.introductions);
    Ok(Prenex { foreground, universal, matrix, witnesses, premises: origins, introductions })
}

/// The foreground sort, or the existential function or relation that does not fit it.
fn foreground(
    problem: &Problem,
    matrix: Term,
    universal: &Set<Symbol>,
) -> Result<Option<Sort>, String> {
    let pool = &problem.pool;
    let existentials = &pool.symbols_in([matrix]) - universal;
    let functions = existentials.iter().map(|&symbol| pool.symbol(symbol));
    let functions = functions.filter(|info| !info.parameters.is_empty()).collect_vec();
    let domains = functions.iter().flat_map(|info| info.parameters.iter().copied());
    let mut sorts = domains.chain(pool.sorts_of(&pool.subterms([matrix])));
    let foreground = problem.foreground.or_else(|| sorts.find(|&sort| pool.is_declared(sort)));
    for info in functions {
        let name = show_name(&info.name);
        let kind = if info.result == Sort::BOOL { "relation" } else { "function" };
        if let Some(&sort) = info.parameters.iter().find(|&&sort| Some(sort) != foreground) {
            let sort = pool.sort_name(sort);
            return Err(format!(
                "`{name}` is an existential {kind} over the background sort {sort}"
            ));
        }
        if Some(info.result) == foreground {
            return Err(format!("`{name}` is an existential function into the foreground"));
        }
    }
    Ok(foreground)
}

/// Fails unless the root of `term` belongs to one theory.
fn check_purity(pool: &Pool, term: Term) -> Result<(), String> {
    let sort = pool.sort(term);
    let is_word = |sort: &Sort| matches!(pool.kind(*sort), SortKind::BitVec(_));
    if matches!(pool.op(term), Op::ToReal | Op::ToInt) {
        return Err(format!("`{}` makes an atom mix the sorts Int and Real", show(pool, term)));
    }
    if let Op::Builtin(id) = pool.op(term) {
        let builtin = pool.builtin(id);
        let takes_words = !builtin.parameters.is_empty() && builtin.parameters.iter().all(is_word);
        if !(takes_words && (is_word(&sort) || sort == Sort::BOOL)) {
            return Err(format!("`{}` belongs to no background theory", builtin.name));
        }
    }
    let is_basic = sort.is_bool_or_numeric() || is_word(&sort);
    if is_basic || pool.is_declared(sort) || pool.is_enumeration(sort) {
        return Ok(());
    }
    let (term, sort) = (show(pool, term), pool.sort_name(sort));
    Err(format!("`{term}` has the sort {sort}, which is not a background theory"))
}

/// Writes `distinct` as inequations if it has two arguments or compares formulas. Those formulas
/// could belong to different theories, which one atom must not mix.
fn pairwise(pool: &Pool, formula: Term) -> Term {
    pool.rewrite(formula, &mut Default::default(), |term, args| match pool.op(term) {
        Op::Distinct if args.len() == 2 || pool.sort(args[0]) == Sort::BOOL => {
            pool.and(args.iter().tuple_combinations().map(|(&a, &b)| pool.ne(a, b)))
        }
        _ => pool.rebuild(term, args),
    })
}

/// Replaces the universal variables of a formula in NNF by new symbols.
fn open(pool: &Pool, formula: Term, universal: &mut Set<Symbol>) -> Result<Term, String> {
    let mut new_symbol = |&variable: &Term| {
        let term = pool.fresh_witness(variable, &[]);
        universal.extend(pool.symbols_in([term]));
        term
    };
    let matrix = pool.map_quantifiers(formula, |part| match pool.view(part) {
        (Op::Forall, [variables @ .., _]) => {
            let symbols = variables.iter().map(&mut new_symbol).collect_vec();
            Visit::Replace(pool.quantifier_nnf(pool.instantiate(part, &symbols)))
        }
        _ => Visit::Keep,
    });
    let left = pool.subterms([matrix]).into_iter().rfind(|&part| pool.op(part).is_quantifier());
    left.map_or(Ok(matrix), |part| {
        Err(format!("`{}` is a further alternation of quantifiers", show(pool, part)))
    })
}

impl Prenex {
    /// A declared sort other than the foreground is a background theory with infinitely many elements.
    pub fn is_infinite(&self, pool: &Pool, sort: Sort) -> bool {
        pool.is_declared(sort) && Some(sort) != self.foreground
    }

    /// The domains in which the integers stand for the elements of each infinite sort.
    pub fn carriers(&self, pool: &Pool) -> Domains {
        let sorts = pool.subterms([self.matrix]).into_iter().map(|term| pool.sort(term));
        Domain::integers_for(pool, sorts.filter(|&sort| self.is_infinite(pool, sort)))
    }

    /// An infinite sort in which some universal has its values.
    pub fn infinite_universal(&self, pool: &Pool) -> Option<Sort> {
        let mut sorts = self.universal.iter().map(|&symbol| pool.symbol(symbol).result);
        sorts.find(|&sort| self.is_infinite(pool, sort))
    }

    pub fn existentials(&self, pool: &Pool) -> Vec<Symbol> {
        (&pool.symbols_in([self.matrix]) - &self.universal).into_iter().sorted().collect()
    }

    /// A part of a first-order matrix, under its universal quantifiers.
    pub fn close(&self, pool: &Pool, part: Term) -> Term {
        pool.generalise(part, |symbol| self.universal.contains(symbol))
    }

    pub fn show(&self, pool: &Pool) -> String {
        let names = |symbols: Vec<Symbol>| {
            symbols.into_iter().map(|symbol| show_name(&pool.symbol(symbol).name)).join(", ")
        };
        let universal = Vec::from_iter(&pool.symbols_in([self.matrix]) & &self.universal);
        let (exists, forall) = (names(self.existentials(pool)), names(universal));
        format!("  exists {exists}\n  forall {forall}\n  {}\n", show(pool, self.matrix))
    }
}
