//! Reads a problem as `∃x ∃R ∃F ∀y ∀P ∀G. ψ`, or says which rule of the fragment it breaks.

use itertools::Itertools;

use super::origins::Origins;
use crate::engines::shared::{Derivation, Normaliser};
use crate::logic::{
    Domain, Domains, Existentials, Op, Pool, Problem, Set, Sort, SortKind, Symbol, Term, Visit,
    Witnesses,
};
use crate::text::write::{show, show_name};

/// Both blocks of quantifiers are symbols here, so that the matrix is ground.
#[derive(Clone)]
pub struct Sentence {
    pub foreground: Option<Sort>,
    /// All other symbols of the matrix are existential.
    pub universal: Set<Symbol>,
    pub matrix: Term,
    /// The symbols that stand for the outer existential variables.
    pub witnesses: Witnesses,
    /// Those of the conjuncts of the matrix as it was read.
    pub origins: Origins,
}

pub fn read(problem: &Problem) -> Result<Sentence, String> {
    let pool = &*problem.pool;
    let (mut universal, mut normaliser) = (Set::default(), Normaliser::new(pool));
    let introductions = normaliser.introductions.clone();
    let mut origins = Origins { introductions, ..Origins::default() };
    for (index, formula) in problem.formulas().enumerate() {
        // No solver reads an arrow sort, so each lemma is one that the kernel can see through.
        let (normal, given) = (pool.quantifier_nnf(formula), Derivation::assertion(index));
        let restated = [Derivation::lemma(normal, given.clone())].into();
        let (formula, premises) = normaliser.skolemise(Existentials::Outermost, normal, &restated);
        let derivation = match premises.len() {
            1 => given[0].clone(),
            _ => Derivation::lemma(formula, premises),
        };
        origins.add(pool, pairwise(pool, open(pool, formula, &mut universal)?), derivation);
    }
    let conjuncts = origins.premises.keys().copied().collect_vec();
    // Two conjuncts that contradict each other must stay, since the search starts from them.
    let matrix = match conjuncts.len() {
        0 | 1 => pool.and(conjuncts),
        _ => pool.make(Op::And, &conjuncts),
    };
    let terms = pool.subterms([matrix]);
    let functions = pool
        .symbols_in([matrix])
        .into_iter()
        .filter(|s| !universal.contains(s) && !pool.symbol(*s).parameters.is_empty())
        .collect_vec();
    let domains =
        functions.iter().flat_map(|&symbol| pool.symbol(symbol).parameters.iter().copied());
    let foreground = problem.foreground.or_else(|| {
        domains
            .chain(terms.iter().map(|&term| pool.sort(term)))
            .find(|&sort| pool.is_declared(sort))
    });
    for info in functions.iter().map(|&symbol| pool.symbol(symbol)) {
        let (name, kind) = (
            show_name(&info.name),
            if info.result == Sort::BOOL { "relation" } else { "function" },
        );
        if let Some(&sort) = info.parameters.iter().find(|&&sort| Some(sort) != foreground) {
            return Err(format!(
                "`{name}` is an existential {kind} over the background sort {}",
                pool.sort_name(sort)
            ));
        }
        if Some(info.result) == foreground {
            return Err(format!("`{name}` is an existential function into the foreground"));
        }
    }
    terms.into_iter().try_for_each(|term| is_pure(pool, term))?;
    Ok(Sentence { foreground, universal, matrix, witnesses: normaliser.witnesses(), origins })
}

/// The root of `term` must belong to one theory.
fn is_pure(pool: &Pool, term: Term) -> Result<(), String> {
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
    if sort.is_bool_or_numeric()
        || is_word(&sort)
        || pool.is_declared(sort)
        || pool.is_enumeration(sort)
    {
        return Ok(());
    }
    Err(format!(
        "`{}` has the sort {}, which is not a background theory",
        show(pool, term),
        pool.sort_name(sort)
    ))
}

/// Spells out `distinct` on formulas, which could mix theories in one atom.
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
    let mut stand_in = |&variable: &Term| {
        let term = pool.fresh_witness(variable, &[]);
        universal.extend(pool.symbols_in([term]));
        term
    };
    let matrix = pool.map_quantifiers(formula, |part| match pool.view(part) {
        (Op::Forall, [variables @ .., _]) => {
            let symbols = variables.iter().map(&mut stand_in).collect_vec();
            Visit::Replace(pool.quantifier_nnf(pool.instantiate(part, &symbols)))
        }
        _ => Visit::Keep,
    });
    let left = pool.subterms([matrix]).into_iter().rfind(|&part| pool.op(part).is_quantifier());
    left.map_or(Ok(matrix), |part| {
        Err(format!("`{}` is a further alternation of quantifiers", show(pool, part)))
    })
}

impl Sentence {
    /// A declared sort other than the foreground is a background theory with infinitely many elements.
    pub fn is_infinite(&self, pool: &Pool, sort: Sort) -> bool {
        pool.is_declared(sort) && Some(sort) != self.foreground
    }

    /// The infinite sorts, as the integers.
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
        pool.symbols_in([self.matrix])
            .into_iter()
            .filter(|symbol| !self.universal.contains(symbol))
            .sorted()
            .collect()
    }

    /// A part of a first-order matrix, under its universal quantifiers.
    pub fn close(&self, pool: &Pool, part: Term) -> Term {
        pool.generalise(part, |symbol| self.universal.contains(symbol))
    }

    pub fn show(&self, pool: &Pool) -> String {
        let names = |symbols: Vec<Symbol>| {
            symbols.into_iter().map(|symbol| show_name(&pool.symbol(symbol).name)).join(", ")
        };
        let universal =
            pool.symbols_in([self.matrix]).intersection(&self.universal).copied().collect();
        format!(
            "  exists {}\n  forall {}\n  {}\n",
            names(self.existentials(pool)),
            names(universal),
            show(pool, self.matrix)
        )
    }
}
