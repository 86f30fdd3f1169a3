//! Turns a refutation within scopes into a proof that the kernel can replay.
//!
//! A scope is a sentence: for at most two elements, `exists a, b. forall x. x = a or x = b`. Its
//! witnesses are the elements, and each clause is instantiated at them. The universal part, the
//! *domain closure axiom*, is instantiated at each other ground term `t`, which gives the range
//! formula `t = a or t = b`.
//!
//! No rule closure_axioms closures, named elements, finite integers or the breaking of symmetries.

use itertools::Itertools;

use super::request::Options;
use super::universe::{Elements, fresh_elements};
use crate::backend::{Context, Run};
use crate::engines::shared::{Derivation, Normaliser, Premises, cut};
use crate::logic::{Features, Map, Op, Pool, Premise, Problem, Proof, Sort, Term};

/// A proof that nobody has asked for is not worth its time if it has more instances than this.
const MOST_UNASKED_INSTANCES: usize = 5000;

/// The proof for a problem whose expansion was refuted, if the rules allow one.
pub fn by_expansion(problem: &Problem, options: &Options, context: &Context) -> Run<Option<Proof>> {
    let pool = &problem.pool;
    let has_no_rule = |term: Term| pool.op(term).needs_scope();
    if problem.finite_integers().is_some()
        || pool.subterms(problem.formulas()).into_iter().any(has_no_rule)
    {
        return Ok(None);
    }
    let mut normaliser = Normaliser::new(pool);
    let introductions = normaliser.introductions.clone();
    let mut facts: Vec<(Term, Derivation)> = vec![];
    let mut elements = Elements::default();
    let mut closure_axioms: Map<Sort, (Term, Premises)> = Map::default();
    for (sort, size) in problem.sort_scopes() {
        let constants = fresh_elements(pool, sort, size.limit());
        let sentence = size.sentence(pool, sort);
        let witness = introductions.introduce(pool, sentence, &constants);
        let premises: Premises = [Derivation::given(Premise::Scope(sort)), witness].into();
        for part in pool.conjuncts(pool.instantiate(sentence, &constants)) {
            match pool.op(part) {
                Op::Forall => drop(closure_axioms.insert(sort, (part, premises.clone()))),
                _ => facts.push((part, Derivation::lemma(part, premises.clone()))),
            }
        }
        elements.insert(sort, constants);
    }

    for (clause, premises) in normaliser.clauses(problem) {
        let range = |&x: &Term| {
            let values =
                elements.get(&pool.sort(x)).cloned().or_else(|| pool.enumerate(pool.sort(x)))?;
            Some(values.into_iter().map(move |value| (x, value)))
        };
        let body = clause.body(pool);
        for binding in clause.variables.iter().filter_map(range).multi_cartesian_product() {
            context.budget.admit(facts.len())?;
            if !options.wants_proof && facts.len() > MOST_UNASKED_INSTANCES {
                return Ok(None);
            }
            let instance = pool.substitute(body, &binding.iter().copied().collect());
            let instance = pool.forall(&clause.variables, instance);
            facts.push((instance, Derivation::instance(body, binding, premises.clone())));
        }
    }

    add_range_formulas(pool, closure_axioms, &elements, &mut facts);
    let (formulas, mut premises): (Vec<Term>, Vec<Derivation>) = facts.into_iter().unzip();
    if options.wants_proof {
        let used = cut(problem, &formulas, context);
        premises = used.into_iter().map(|index| premises[index].clone()).collect();
    }
    Ok(Some(introductions.prove(problem, &premises, &Map::default())))
}

/// Adds the instances of the domain closure axioms at the ground terms of `facts`. If those facts
/// can speak of elements that no ground term names, the axioms are added whole too.
fn add_range_formulas(
    pool: &Pool,
    closure_axioms: Map<Sort, (Term, Premises)>,
    elements: &Elements,
    facts: &mut Vec<(Term, Derivation)>,
) {
    let features = Features::of(pool, facts.iter().map(|fact| fact.0));
    let terms = pool.subterms(facts.iter().map(|fact| fact.0));
    for (sort, (axiom, premises)) in closure_axioms {
        let (any, body) = pool.binder(axiom);
        let is_other = |&&term: &&Term| {
            pool.sort(term) == sort && pool.is_ground(term) && !elements[&sort].contains(&term)
        };
        for &term in terms.iter().filter(is_other) {
            let instance = Derivation::instance(body, vec![(any[0], term)], premises.clone());
            facts.push((pool.instantiate(axiom, &[term]), instance));
        }
        if features.quantifiers || features.arrays || features.datatypes {
            facts.push((axiom, Derivation::lemma(axiom, premises)));
        }
    }
}
