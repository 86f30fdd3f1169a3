//! Checks without a solver that a lemma only restates one fact, with the help of witnesses.
//!
//! The lemma may be a conjunct or a clause of the fact, with universal quantifiers moved to the
//! front, and with [equivalent](super::equivalence) formulas in the place of quantified ones. Given
//! a witness `f` for `exists y. r(x, y)`, the fact `forall x. p(x) -> q(x) and (exists y. r(x, y))`
//! is restated by `forall z. not p(z) or r(z, f(z))`.
//!
//! The check is a small sequent calculus. The lemma's universal variables become new constants, and
//! the fact's become unknowns, which are bound as the two formulas are matched. No other terms are
//! ever tried. If the check fails, the lemma may still be true.

use itertools::Itertools;

use super::equivalence::{Equivalences, Matcher};
use crate::logic::{Op, Pool, Sort, SortKind, Symbol, Term};

/// The symbols and the formula of a witness step that has passed its check.
pub type WitnessStep<'a> = (&'a [Symbol], Term);

/// Whether `lemma` is shown to follow from `fact`, or from one of the `witnesses` if there is none.
pub fn restates(pool: &Pool, fact: Option<Term>, witnesses: &[WitnessStep], lemma: Term) -> bool {
    let mut equivalences = Equivalences::default();
    witnesses.iter().for_each(|&(symbols, formula)| equivalences.add(pool, symbols, formula));
    let facts = match fact {
        Some(fact) => vec![fact],
        None => witnesses.iter().map(|&witness| meaning(pool, witness)).collect(),
    };
    // Most lemmas are found as they stand. To take a large one apart in vain would cost much.
    [Goal::Whole, Goal::InParts]
        .into_iter()
        .cartesian_product(facts)
        .any(|(goal, fact)| implies(&mut Matcher::new(pool, &equivalences), goal, fact, lemma))
}

/// The most useful form of what a witness step says.
fn meaning(pool: &Pool, (symbols, formula): WitnessStep) -> Term {
    let (outer, existential) = pool.split_witness(formula);
    let terms = symbols.iter().map(|&symbol| pool.partly_apply(symbol, outer)).collect_vec();
    let chosen = pool.instantiate(existential, &terms);
    let body = match (pool.named_formula(existential), compared_arrays(pool, existential)) {
        (Some(_), _) => chosen,
        // Two arrays that differ do so at some index, and then at the witness.
        (_, Some([left, right])) => pool.make(Op::Or, &[chosen, pool.make(Op::Eq, &[left, right])]),
        _ => pool.make(Op::Implies, &[existential, chosen]),
    };
    pool.quantify_all(Op::Forall, outer, body)
}

/// The arrays `a` and `b`, if `existential` is `exists i. a[i] != b[i]`.
fn compared_arrays(pool: &Pool, existential: Term) -> Option<[Term; 2]> {
    let (&[index], body) = pool.binder(existential) else { return None };
    let (equation, false) = pool.unsigned(body) else { return None };
    let (Op::Eq, &[left, right]) = pool.view(equation) else { return None };
    let array = |element: Term| match pool.view(element) {
        (Op::Select, &[array, at]) if at == index && !pool.depends_on(array, index) => Some(array),
        _ => None,
    };
    let arrays = [array(left)?, array(right)?];
    let [sort, other] = arrays.map(|array| pool.sort(array));
    (sort == other && matches!(pool.kind(sort), SortKind::Array(..))).then_some(arrays)
}

/// How far the formula that is to be shown may be taken apart.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    /// Below its universal quantifiers, it must match as a whole, or one of its disjuncts must.
    Whole,
    InParts,
}

/// The outermost connective of a formula, with negations moved inwards.
enum Shape {
    All(Vec<Term>),
    Any(Vec<Term>),
    /// Its variables and its body.
    Universal(Vec<Term>, Term),
    Other,
}

fn shape(pool: &Pool, formula: Term) -> Shape {
    let (atom, is_positive) = pool.unsigned(formula);
    let signed = |part: &Term| pool.signed(*part, is_positive);
    let junction = |is_conjunction: bool, parts: &[Term]| match is_conjunction == is_positive {
        true => Shape::All(parts.iter().map(signed).collect()),
        false => Shape::Any(parts.iter().map(signed).collect()),
    };
    let cases = |condition: Term, then: Term, otherwise: Term| {
        let case = |escape: Term, value: Term| pool.make(Op::Or, &[escape, signed(&value)]);
        Shape::All(vec![case(pool.not(condition), then), case(condition, otherwise)])
    };
    match (pool.view(atom), is_positive) {
        ((Op::Not, &[inner]), _) => Shape::All(vec![inner]),
        ((Op::And, parts), _) => junction(true, parts),
        ((Op::Or, parts), _) => junction(false, parts),
        ((Op::Implies, &[premise, conclusion]), _) => {
            junction(false, &[pool.not(premise), conclusion])
        }
        ((Op::Ite, &[condition, then, otherwise]), _) => cases(condition, then, otherwise),
        ((Op::Eq, &[left, right]), _) if pool.sort(left) == Sort::BOOL => {
            cases(left, right, pool.not(right))
        }
        ((Op::Forall, [variables @ .., body]), true)
        | ((Op::Exists, [variables @ .., body]), false) => {
            Shape::Universal(variables.to_vec(), signed(body))
        }
        _ => Shape::Other,
    }
}

/// Whether `fact` implies `claim`, under the bindings that `matcher` has or adds.
fn implies(matcher: &mut Matcher, goal: Goal, fact: Term, claim: Term) -> bool {
    let pool = matcher.pool;
    let follows = |matcher: &mut Matcher, fact, claim| {
        matcher.attempt(|matcher| implies(matcher, goal, fact, claim))
    };
    if claim == Term::TRUE || fact == Term::FALSE || matcher.same(fact, claim) {
        return true;
    }
    // With a witness for it, a universal claim may be shown at that witness instead.
    let rewritings = |formula: Term| {
        let (atom, is_positive) = pool.unsigned(formula);
        let all = matcher.equivalences.rewritings(pool, atom).into_iter();
        all.map(|new| pool.signed(new, is_positive)).collect_vec()
    };
    let (facts, claims) = (rewritings(fact), rewritings(claim));
    let disjuncts = match shape(pool, claim) {
        Shape::Universal(variables, body) if claims.is_empty() => {
            let constants = variables.iter().map(|&variable| pool.fresh_witness(variable, &[]));
            return follows(matcher, fact, pool.assign(body, &variables, &constants.collect_vec()));
        }
        Shape::All(parts) if goal == Goal::InParts => {
            return parts.into_iter().all(|part| follows(matcher, fact, part));
        }
        Shape::Any(parts) => parts,
        _ => vec![],
    };
    let by_fact = |matcher: &mut Matcher| match shape(pool, fact) {
        Shape::All(parts) => parts.into_iter().any(|part| follows(matcher, part, claim)),
        Shape::Any(parts) => parts.into_iter().all(|part| follows(matcher, part, claim)),
        Shape::Universal(variables, body) => {
            let unknowns = variables.iter().map(|&variable| pool.rename(variable)).collect_vec();
            matcher.unknowns.extend(&unknowns);
            follows(matcher, pool.assign(body, &variables, &unknowns), claim)
        }
        Shape::Other => false,
    };
    disjuncts.iter().any(|&part| matcher.same(fact, part))
        || matcher.attempt(by_fact)
        || facts.into_iter().any(|new| follows(matcher, new, claim))
        || claims.into_iter().any(|new| follows(matcher, fact, new))
        || goal == Goal::InParts && disjuncts.into_iter().any(|part| follows(matcher, fact, part))
}
