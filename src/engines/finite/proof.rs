//! A refutation within scopes as a proof: the elements are witnesses, and the expansion instances.
//!
//! No rule covers closures, named elements, finite integers or the breaking of symmetries.

use itertools::Itertools;

use crate::backend::context::{Context, Run};
use crate::engines::shared::{Derivation, Normaliser, Premises, cut};
use crate::logic::{Features, Map, Op, Premise, Problem, Proof, Sort, Term};

/// Beyond this, a proof that nobody asked for is not worth its time.
const MOST_UNASKED_INSTANCES: usize = 5000;

/// The proof for a problem whose expansion was refuted, if the rules allow one.
pub fn by_expansion(problem: &Problem, is_wanted: bool, context: &Context) -> Run<Option<Proof>> {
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
    let mut elements: Map<Sort, Vec<Term>> = Map::default();
    let mut covers: Map<Sort, (Term, Premises)> = Map::default();
    for (sort, size) in problem.sort_scopes() {
        let constants = (1..=size.limit())
            .map(|n| pool.fresh_constant(&format!("{}_{n}", pool.sort_name(sort)), sort));
        let constants = constants.collect_vec();
        let sentence = size.sentence(pool, sort);
        let witness = introductions.introduce(pool, sentence, &constants);
        let premises: Premises = [Derivation::given(Premise::Scope(sort)), witness].into();
        for part in pool.conjuncts(pool.instantiate(sentence, &constants)) {
            match pool.op(part) {
                Op::Forall => drop(covers.insert(sort, (part, premises.clone()))),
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
            if !is_wanted && facts.len() > MOST_UNASKED_INSTANCES {
                return Ok(None);
            }
            let instance = pool.forall(
                &clause.variables,
                pool.substitute(body, &binding.iter().copied().collect()),
            );
            facts.push((instance, Derivation::instance(body, binding, premises.clone())));
        }
    }

    let features = Features::of(pool, facts.iter().map(|fact| fact.0));
    let terms = pool.subterms(facts.iter().map(|fact| fact.0));
    for (sort, (cover, premises)) in covers {
        let (any, body) = pool.binder(cover);
        let is_loose = |&&term: &&Term| {
            pool.sort(term) == sort && pool.is_ground(term) && !elements[&sort].contains(&term)
        };
        for &term in terms.iter().filter(is_loose) {
            let instance = Derivation::instance(body, vec![(any[0], term)], premises.clone());
            facts.push((pool.instantiate(cover, &[term]), instance));
        }
        if features.quantifiers || features.arrays || features.datatypes {
            facts.push((cover, Derivation::lemma(cover, premises)));
        }
    }

    let (formulas, mut premises): (Vec<Term>, Vec<Derivation>) = facts.into_iter().unzip();
    if is_wanted {
        premises = cut(problem, &formulas, context)
            .into_iter()
            .map(|index| premises[index].clone())
            .collect();
    }
    Ok(Some(introductions.prove(problem, &premises, &Map::default())))
}
