//! The ways in which the [method](super::separation) is run on one pair of sides, in their order.
//!
//! | Attempt | It is for |
//! | --- | --- |
//! | the sides as they are | local axioms |
//! | with the axioms and the instances of a refutation | many axioms or terms, and axioms that are not local |
//! | with the equations between shared arrays set apart | an interpolant that must compare whole arrays |
//! | with quantifiers | sides that have no ground interpolant |

use itertools::Itertools;

use super::separation::{Failure, Quantifiers, Separation};
use super::sides::{Side, Sides};
use crate::backend::shrink::shrink;
use crate::backend::{Context, Limit, Run, Slice, Stop};
use crate::engines::portfolio::{self, Settings, grounded};
use crate::kernel::{Answer, Demands, Verdict, facts_of};
use crate::logic::rewrite::Arrays;
use crate::logic::{Op, Premise, Problem, Rule, Set, SortKind, Term};

/// With more axioms than this, only those that a refutation uses are instantiated.
const MOST_AXIOMS: usize = 24;

/// With more ground applications than this, the instances of a refutation come first. Finding it
/// costs less than trying the instances at all pairs of terms.
const MOST_TERMS: usize = 60;

/// An interpolant without quantifiers, which has not been checked.
pub fn ground_interpolant(sides: &Sides, context: &Context) -> Run<Result<Term, Failure>> {
    let found = reduced(sides, Quantifiers::Never, context)?;
    match found {
        Err(Failure::Separation) => {
            Ok(with_array_equations(sides, context)?.ok_or(Failure::Separation))
        }
        _ => Ok(found),
    }
}

/// An interpolant, which has quantifiers only if none without them was found.
pub fn any_interpolant(sides: &Sides, context: &Context) -> Run<Result<Term, Failure>> {
    match context.attempt(Slice::Most, |context| ground_interpolant(sides, context))? {
        Some(Err(Failure::Separation)) => reduced(sides, Quantifiers::IfNeeded, context),
        Some(found) => Ok(found),
        None => Ok(Err(Failure::Time)),
    }
}

/// Runs the method with functions in the place of arrays.
fn reduced(
    sides: &Sides,
    quantifiers: Quantifiers,
    context: &Context,
) -> Run<Result<Term, Failure>> {
    let (pool, mut arrays) = (sides.pool, Arrays::all(sides.pool));
    let flat = sides.flattened(&mut arrays);
    let axioms =
        flat.together().into_iter().filter(|&formula| pool.has_quantifier(formula)).count();
    let run = |sides: Sides, hints: &[Term]| match Separation::new(sides, hints, context)
        .run(quantifiers)
    {
        Err(Stop::Limit(Limit::Instances(_))) => Ok(Err(Failure::Instances)),
        result => result,
    };
    let mut found = Err(Failure::Instances);
    let is_application = |&term: &Term| pool.function_head(term).is_some() && pool.is_ground(term);
    let terms = pool.subterms(flat.together()).into_iter().filter(is_application).count();
    if axioms == 0 || axioms <= MOST_AXIOMS && terms <= MOST_TERMS {
        found = run(flat.clone(), &[])?;
    }
    if found == Err(Failure::Instances) {
        let (guided, hints) = guided(flat, axioms > MOST_AXIOMS, context)?;
        found = run(guided, &hints)?;
    }
    Ok(found.map(|formula| pool.with_arrays(formula, &arrays.functions())))
}

fn refutation(
    sides: &Sides,
    formulas: &[Term],
    demands: Demands,
    context: &Context,
) -> Run<Answer> {
    let (problem, settings) =
        (sides.problem(formulas), Settings { demands, ..Settings::default() });
    let (answer, _) = portfolio::check(&problem.fork(), &settings, context)?;
    Ok(grounded(&problem, answer, demands, context)?)
}

/// The flat `sides` with the instances of a refutation that each may use, and all its instances. If
/// `is_narrowed`, the axioms that it does not use are dropped.
fn guided<'p>(
    mut sides: Sides<'p>,
    is_narrowed: bool,
    context: &Context,
) -> Run<(Sides<'p>, Vec<Term>)> {
    let (pool, formulas) = (sides.pool, sides.together());
    let answer =
        refutation(&sides, &formulas, Demands { proof: true, ..Demands::default() }, context)?;
    let Some(proof) = answer.proof() else { return Ok((sides, vec![])) };
    let problem = Problem { pool: proof.pool.clone(), ..sides.problem(&formulas) };
    let (known, mut hints) = (pool.symbols_in(formulas.iter().copied()), vec![]);

    // These are the formulas of the sides from which each step is derived.
    let mut sources: Vec<Set<Term>> = vec![];
    for (step, fact) in proof.steps.iter().zip(facts_of(&problem, proof).unwrap_or_default()) {
        let of_premise = |premise: &Premise| match *premise {
            Premise::Assertion(index) => Set::from_iter([formulas[index]]),
            Premise::Step(index) => sources[index].clone(),
            Premise::Scope(_) => Set::default(),
        };
        let used: Set<Term> = step.rule.premises().iter().flat_map(of_premise).collect();
        let symbols = proof.pool.symbols_in([fact]);
        let is_instance =
            matches!(step.rule, Rule::Instance { .. }) && !proof.pool.has_quantifier(fact);
        if is_instance && symbols.is_subset(&known) {
            let instance = pool.import(&proof.pool, fact);
            for own in &mut sides.formulas {
                let vocabulary = &pool.symbols_in(own.iter().copied()) | &sides.shared;
                if symbols.is_subset(&vocabulary) && used.iter().all(|source| own.contains(source))
                {
                    own.push(instance);
                }
            }
            hints.push(instance);
        }
        sources.push(used);
    }
    if let Some(used) = sources.last().filter(|_| is_narrowed) {
        let is_kept = |formula: &Term| !pool.has_quantifier(*formula) || used.contains(formula);
        sides.formulas.iter_mut().for_each(|own| own.retain(is_kept));
    }
    Ok((sides, hints))
}

/// An interpolant that repeats some equations between shared arrays. Those of A are its conjuncts and
/// those of B its premises, so in the search for the rest of it both sides may use them.
fn with_array_equations(sides: &Sides, context: &Context) -> Run<Option<Term>> {
    let pool = sides.pool;
    let compares_arrays = |term: Term| {
        pool.op(term) == Op::Eq
            && matches!(pool.kind(pool.sort(pool.args(term)[0])), SortKind::Array(..))
    };
    let formulas = Side::BOTH.map(|side| without_local_aliases(sides, side));
    let mut equations = vec![];
    for side in Side::BOTH {
        let is_apart = |&&formula: &&Term| {
            let is_own =
                !sides.of(side.other()).contains(&formula) && !pool.has_quantifier(formula);
            is_own && sides.is_shared(formula) && pool.contains(formula, compares_arrays)
        };
        equations.extend(formulas[side as usize].iter().filter(is_apart).map(|&one| (side, one)));
    }
    if equations.is_empty() {
        return Ok(None);
    }
    let formulas =
        formulas.map(|own| own.into_iter().chain(equations.iter().map(|one| one.1)).collect());
    let Ok(rest) = reduced(&Sides { formulas, ..sides.clone() }, Quantifiers::Never, context)?
    else {
        return Ok(None);
    };

    let whole = |equations: &[(Side, Term)]| {
        let of = |side| pool.and(equations.iter().filter(|one| one.0 == side).map(|one| one.1));
        pool.and([of(Side::A), pool.implies(of(Side::B), rest)])
    };
    let refutes = |side: Side, formula: Term| {
        let (formulas, context) =
            ([sides.of(side), &[formula]].concat(), context.slice(Slice::Short));
        Run::Ok(
            refutation(sides, &formulas, Demands::default(), &context)?.verdict() == Verdict::Unsat,
        )
    };
    let needed = shrink(equations, |kept| {
        Run::Ok(refutes(Side::B, whole(kept))? && refutes(Side::A, pool.not(whole(kept)))?)
    })?;
    Ok(Some(whole(&needed)))
}

/// The conjuncts of `side`, without the local constants that one of them defines.
fn without_local_aliases(sides: &Sides, side: Side) -> Vec<Term> {
    let pool = sides.pool;
    let is_local = |term: Term| pool.args(term).is_empty() && !sides.is_shared(term);
    let alias = |&equation: &Term| {
        let (Op::Eq, ends) = pool.view(equation) else { return None };
        ends.iter()
            .filter(|&&end| is_local(end))
            .find_map(|&end| Some((end, pool.solve(equation, end)?)))
    };
    let mut formula = pool.and(sides.of(side).iter().copied());
    while let Some(alias) = pool.conjuncts(formula).iter().find_map(alias) {
        formula = pool.replace(formula, [alias]);
    }
    pool.conjuncts(formula).into_iter().unique().collect()
}
