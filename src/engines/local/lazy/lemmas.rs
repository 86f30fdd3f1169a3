//! Carries a law such as sortedness up a chain of updates.
//!
//! That twelve writes keep an array sorted is hard for a solver, which has to consider every order
//! of the indices. That one write does is easy. So a law about two points of `f` is conjectured for
//! each update of `f`, proved from the level below, and then instantiated like an axiom.
//!
//! ```text
//! law:     i <= j -> a(i) <= a(j)
//! update:  b(i) = a(i) + 1
//! lemma:   i <= j -> b(i) <= b(j), which then serves as the law for an update of b
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::refine::{Refiner, refute};
use crate::backend::{Context, Run, Slice};
use crate::engines::local::axiom::{Axiom, Provenance};
use crate::engines::local::chain::Chain;
use crate::engines::local::classes::{Class, Instances, SortUse};
use crate::engines::local::refutation;
use crate::engines::local::theory::Theory;
use crate::engines::shared::Derivation;
use crate::logic::{Clause, Map, Op, Pool, Problem, Symbol, Term};

/// A shorter chain is solved faster than its lemmas are proved.
const FEWEST_UPDATES: usize = 4;

/// Proves lemmas for a long chain of updates, and tells whether they reach its top.
pub fn prove_for(refiner: &mut Refiner, wants_proof: bool) -> Run<bool> {
    let problem = refiner.problem;
    refiner.lemmas = inherit(problem, &mut refiner.theory, wants_proof, &refiner.context)?;
    let top = refiner.theory.axioms.iter().flat_map(|axiom| axiom.symbols(&problem.pool)).max();
    Ok(top.is_some_and(|top| refiner.lemmas.contains_key(&top)))
}

/// The laws that were proved for updated functions.
fn inherit<'p>(
    problem: &'p Problem,
    theory: &mut Theory<'p>,
    wants_proof: bool,
    context: &Context,
) -> Run<Map<Symbol, Class>> {
    let pool = &problem.pool;
    let mut unconditional = theory.axioms.clone();
    unconditional.retain(|axiom| axiom.provenance.guard == Term::TRUE);
    let mut lemmas = Map::default();
    if unconditional.len() <= FEWEST_UPDATES {
        return Ok(lemmas);
    }
    let chain = Chain::infer(theory, unconditional, &context.budget)?;
    let levels = chain.levels.iter().rev();
    let classes =
        levels.filter_map(|one| Some((*one.symbols.first()?, one.class()?))).collect_vec();
    let updates = classes.iter().filter(|(_, class)| class.sorts == SortUse::Updates).collect_vec();
    if updates.len() < FEWEST_UPDATES {
        return Ok(lemmas);
    }
    let has_law =
        |(_, class): &&(Symbol, &Class)| matches!(class.instances, Instances::Neighbours(_));
    let mut laws: Map<Symbol, Class> =
        classes.iter().filter(has_law).map(|&(symbol, class)| (symbol, class.clone())).collect();
    for &(new, update) in updates {
        let has_same_sorts =
            |old: &Symbol| pool.signature(Op::Apply(*old)) == pool.signature(Op::Apply(new));
        let mut read =
            update.rules.iter().flat_map(|rule| rule.symbols(pool)).filter(has_same_sorts);
        let Some((old, law)) = read.find_map(|old| Some((old, laws.get(&old)?))) else { continue };
        let premises = || law.rules.iter().chain(&update.rules);
        let clauses =
            law.rules.iter().filter_map(|rule| renamed(pool, rule, old, new)).collect_vec();
        let conjecture = pool.and(clauses.iter().map(|clause| clause.formula(pool)));
        let setting = theory.part(theory.goal(), premises());
        if let Some(proof) = prove(problem, setting, conjecture, wants_proof, context)? {
            let provenance = Provenance::joint(pool, premises().map(Rc::as_ref)).through([proof]);
            let rule = |clause| Axiom::new(pool, clause, provenance.clone());
            let lemma = Class { rules: clauses.into_iter().map(rule).collect(), ..law.clone() };
            laws.insert(new, lemma.clone());
            lemmas.insert(new, lemma);
        }
    }
    context.monitor.count("lemmas", lemmas.len());
    Ok(lemmas)
}

/// A derivation of `conjecture` from `setting`, if lazy instantiation soon refutes its negation.
fn prove<'p>(
    problem: &'p Problem,
    mut setting: Theory<'p>,
    conjecture: Term,
    wants_proof: bool,
    context: &Context,
) -> Run<Option<Derivation>> {
    let (pool, start) = (&problem.pool, setting.facts.len());
    setting.add(pool.not(conjecture), &Provenance::none());
    let denial = start..setting.facts.len();
    let Some(refuted) = refute(problem, setting, Slice::Glance, &context.optional())? else {
        return Ok(None);
    };

    let used = refutation::used_facts(problem, &refuted, wants_proof, context);
    let others = used.into_iter().filter(|index| !denial.contains(index));
    let others = others.map(|index| refuted.derivation(&refuted.facts[index])).collect_vec();
    let denial = &refuted.facts[denial];
    let ground =
        Derivation::lemma(pool.not(pool.and(denial.iter().map(|fact| fact.formula))), others);
    let witnesses = denial.iter().flat_map(|fact| fact.provenance.premises.iter().cloned());
    Ok(Some(Derivation::lemma(conjecture, witnesses.chain([ground]).collect_vec())))
}

/// The clause of `axiom`, with `new` wherever it applies `old` to a variable.
fn renamed(pool: &Pool, axiom: &Axiom, old: Symbol, new: Symbol) -> Option<Clause> {
    let (clause, terms) = (&axiom.clause, axiom.applications_of(pool, &[old]).into_iter());
    let body =
        pool.replace(clause.body(pool), terms.map(|term| (term, pool.apply(new, pool.args(term)))));
    Clause::new(pool, pool.disjuncts(body))
}
