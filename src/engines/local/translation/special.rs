//! Translates Z3's special relations to declared ones, with their laws as axioms.

use super::translated::Translation;
use crate::logic::{Map, Op, Problem, Symbol, Term};

pub fn translate(problem: &Problem) -> Option<Translation> {
    let pool = &*problem.pool;
    let declare = |op: Op| (op, pool.declare_fallback(op));
    let relations: Map<Op, Symbol> =
        pool.special_relations(problem.formulas()).into_iter().map(declare).collect();
    relations.first()?;
    let mut done = Default::default();
    let declared = |formula: Term| {
        pool.rewrite(formula, &mut done, |term, args| match relations.get(&pool.op(term)) {
            Some(&relation) => pool.apply(relation, args),
            None => pool.rebuild(term, args),
        })
    };
    let mut translation = Translation::new(problem, problem.formulas().map(declared).collect());
    for (&op, &relation) in &relations {
        let point = pool.parameters_of(relation);
        translation.meanings.insert(relation, pool.lambda(&point, pool.make(op, &point)));
        translation.inner.symbols.insert(0, relation);
        for law in pool.special_laws(op, Op::Apply(relation)) {
            translation.assert(law, &format!("the laws of {}", pool.fallback_name(op)), vec![]);
        }
    }
    translation.extensions = vec![Box::new(move |mut model| {
        model.fallbacks.extend(&relations);
        Some(model)
    })];
    Some(translation)
}
