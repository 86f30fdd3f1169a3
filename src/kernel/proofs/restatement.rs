//! Checks without a solver that a lemma only restates one fact, with the help of witnesses.
//!
//! The lemma may be a conjunct or a clause of the fact, with universal quantifiers moved to the
//! front, and with [equivalent](super::equivalence) formulas in the place of quantified ones. Given
//! a witness `f` for `exists y. r(x, y)`, the fact `forall x. p(x) -> q(x) and (exists y. r(x, y))`
//! is restated by `forall z. not p(z) or r(z, f(z))`.
//!
//! The check is a small sequent calculus. The lemma's universal variables stand for arbitrary values, and
//! the fact's become unknowns, which are bound as the two formulas are matched. No other terms are
//! ever tried. If the check fails, the lemma may still be true.

use std::cell::Cell;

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
    let steps = Cell::new(0);
    // Most lemmas are found as they stand. To take a large one apart in vain would cost much.
    [Goal::Whole, Goal::InParts].into_iter().cartesian_product(facts).any(|(goal, fact)| {
        implies(&mut Matcher::new(pool, &equivalences, &steps), goal, fact, lemma)
    })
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
    Existential(Vec<Term>, Term),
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
        ((op @ (Op::Forall | Op::Exists), [variables @ .., body]), _) => {
            match (op == Op::Forall) == is_positive {
                true => Shape::Universal(variables.to_vec(), signed(body)),
                false => Shape::Existential(variables.to_vec(), signed(body)),
            }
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
    // New variables that are no unknowns stand for arbitrary values, also of functions.
    let arbitrary = |variables: &[Term]| variables.iter().map(|&it| pool.rename(it)).collect_vec();
    if claim == Term::TRUE || fact == Term::FALSE || matcher.same(fact, claim) {
        return true;
    }
    // With a witness for it, a universal claim may be shown at that witness instead.
    let rewritings = |formula: Term| {
        let (atom, is_positive) = pool.unsigned(formula);
        let all = matcher.rewritings(atom).into_iter();
        all.map(|new| pool.signed(new, is_positive)).collect_vec()
    };
    let (facts, claims) = (rewritings(fact), rewritings(claim));
    let disjuncts = match shape(pool, claim) {
        Shape::Universal(variables, body) if claims.is_empty() => {
            return follows(matcher, fact, pool.assign(body, &variables, &arbitrary(&variables)));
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
        // An unknown of the fact could come to depend on the value that is chosen for it here.
        Shape::Existential(variables, body) => match shape(pool, claim) {
            Shape::Existential(others, claimed)
                if pool.sorts_of(&variables) == pool.sorts_of(&others)
                    && !pool
                        .free_variables(fact)
                        .iter()
                        .any(|it| matcher.unknowns.contains(it)) =>
            {
                let values = arbitrary(&variables);
                let body = pool.assign(body, &variables, &values);
                follows(matcher, body, pool.assign(claimed, &others, &values))
            }
            _ => false,
        },
        Shape::Other => false,
    };
    disjuncts.iter().any(|&part| matcher.same(fact, part))
        || matcher.attempt(by_fact)
        || facts.into_iter().any(|new| follows(matcher, new, claim))
        || claims.into_iter().any(|new| follows(matcher, fact, new))
        || goal == Goal::InParts && disjuncts.into_iter().any(|part| follows(matcher, fact, part))
}

#[cfg(test)]
mod tests {
    use crate::kernel::proofs::is_ground;
    use crate::text::proof_file;
    use crate::text::read::{self, Format, Source};

    const DECLARATIONS: &str = "(declare-sort U 0) (declare-const a U) (declare-const q Bool)
        (declare-fun p (U) Bool) (declare-fun r (U U) Bool) (declare-fun g (U) U)
        (declare-const m (Array U U)) (declare-const n (Array U U))";
    const SOME: &str = "(witness w (c) (exists ((y U)) (p y)))";
    const SUCCESSOR: &str = "(witness w (f) (forall ((x U)) (exists ((y U)) (r x y))))";
    const COUNTEREXAMPLE: &str = "(witness w (c) (exists ((y U)) (not (p y))))";
    const NAME: &str =
        "(witness w (all) (forall ((x U)) (exists ((b Bool)) (= b (forall ((y U)) (r x y))))))";
    const INDEX: &str = "(witness w (i) (exists ((j U)) (not (= (select m j) (select n j)))))";

    /// Whether the kernel takes `lemma` for a restatement of `fact`, with the step `witness`.
    fn is_accepted(fact: &str, witness: &str, lemma: &str) -> bool {
        let text = format!("{DECLARATIONS} (assert {fact})");
        let problem = &read::problems(&Source::new("", text), Format::SmtLib).unwrap()[0];
        let named = [("@1", fact != "true"), ("w", !witness.is_empty())];
        let premises: Vec<_> = named.iter().filter(|one| one.1).map(|one| one.0).collect();
        let premises = premises.join(" ");
        let steps = format!("{witness} (lemma l {lemma} ({premises})) (lemma end false ())");
        let proof = proof_file::read(problem, &Source::new("", steps)).unwrap();
        is_ground(problem, &proof, &Default::default())
    }

    #[track_caller]
    fn table(fact: &str, witness: &str, right: &str, near_misses: &[&str]) {
        assert!(is_accepted(fact, witness, right), "{right}");
        for lemma in near_misses {
            assert!(!is_accepted(fact, witness, lemma), "{lemma}");
        }
    }

    #[test]
    fn no_variable_is_captured() {
        let fact = "(forall ((x U)) (exists ((y U)) (r x y)))";
        let swapped = "(exists ((y U)) (forall ((x U)) (r x y)))";
        let misses =
            [swapped, "(forall ((x U)) (r x (f a)))", "(forall ((x U) (z U)) (r x (f z)))"];
        table(fact, SUCCESSOR, "(forall ((z U)) (r z (f z)))", &misses);
        table(fact, "", "(exists ((z U)) (r a z))", &["(exists ((y U)) (r y y))"]);
        let diagonal = "(forall ((x U)) (r x x))";
        table(diagonal, "", "(r a a)", &["(forall ((x U) (y U)) (r x y))", "(r a (g a))"]);
        let either = "(forall ((x U)) (or (p x) (r x x)))";
        let apart = "(or (forall ((x U)) (p x)) (forall ((x U)) (r x x)))";
        table(either, "", "(or (r a a) (p a))", &[apart, "(or (p a) (r (g a) (g a)))"]);
    }

    #[test]
    fn a_negation_may_move_through_quantifiers() {
        let fact = "(not (forall ((x U)) (exists ((y U)) (r x y))))";
        let misses =
            ["(exists ((x U)) (forall ((y U)) (not (r y x))))", "(forall ((x U)) (not (r x a)))"];
        table(fact, "", "(exists ((z U)) (forall ((y U)) (not (r z y))))", &misses);
        let fact = "(forall ((x U)) (exists ((y U)) (r x y)))";
        let misses =
            ["(exists ((y U)) (forall ((x U)) (r x y)))", "(exists ((y U)) (and (r y y) true))"];
        table(fact, "", "(forall ((z U)) (exists ((y U)) (r z y)))", &misses);
    }

    #[test]
    fn polarity_is_respected() {
        let fact = "(=> (forall ((y U)) (p y)) q)";
        table(fact, COUNTEREXAMPLE, "(=> (p c) q)", &["(=> (p a) q)", "(=> q (p c))"]);
        table("(not (exists ((y U)) (p y)))", SOME, "(not (p a))", &["(p c)"]);
        table("(not (forall ((y U)) (p y)))", COUNTEREXAMPLE, "(not (p c))", &["(not (p a))"]);
        table("(or q (exists ((y U)) (p y)))", SOME, "(or q (p c))", &["(p c)", "(or q (p a))"]);
    }

    #[test]
    fn a_condition_has_both_polarities() {
        let fact = "(ite (forall ((y U)) (p y)) q (r a a))";
        let misses = ["(=> (p a) q)", "(ite (p a) q (r a a))", "(or (p c) q)"];
        table(fact, COUNTEREXAMPLE, "(ite (p c) q (r a a))", &misses);
        table(fact, "", "(or (p a) (r a a))", &["(or (not (p a)) q)"]);
        let fact = "(p (ite (exists ((y U)) (p y)) a (g a)))";
        table(fact, SOME, "(p (ite (p c) a (g a)))", &["(p (ite (p a) a (g a)))"]);
    }

    #[test]
    fn an_equivalence_has_both_polarities() {
        let fact = "(= q (forall ((y U)) (p y)))";
        let misses = ["(forall ((y U)) (= q (p y)))", "(=> (p a) q)", "(= q (p a))"];
        table(fact, "", "(forall ((y U)) (=> q (p y)))", &misses);
        table(fact, COUNTEREXAMPLE, "(= q (p c))", &["(= q (not (p c)))"]);
    }

    #[test]
    fn a_witness_serves_only_its_own_formula() {
        let two = "(and (exists ((y U)) (p y)) (exists ((y U)) (r y y)))";
        table(two, SOME, "(p c)", &["(r c c)", "(and (p c) (r c c))"]);
        let two = "(and (exists ((y U)) (r a y)) (exists ((y U)) (r (g a) y)))";
        table(two, SUCCESSOR, "(r (g a) (f (g a)))", &["(r (g a) (f a))"]);
        table("(exists ((y U)) (r a y))", SUCCESSOR, "(r a (f a))", &["(r (g a) (f (g a)))"]);
        table(
            "(exists ((y U)) (or (r a y) (r y y)))",
            "",
            "(exists ((z U)) (or (r a z) (r z z)))",
            &[],
        );
        assert!(!is_accepted("(exists ((y U)) (r y y))", SUCCESSOR, "(r a (f a))"));
    }

    #[test]
    fn a_name_means_its_formula_and_nothing_more() {
        let meaning = "(forall ((x U) (y U)) (=> (all x) (r x y)))";
        let misses =
            ["(forall ((x U) (y U)) (=> (r x y) (all x)))", "(all a)", "(=> (all a) (r (g a) a))"];
        table("true", NAME, meaning, &misses);
        table("(or q (forall ((z U)) (r a z)))", NAME, "(or q (all a))", &["(or q (all (g a)))"]);
        let differ = "(or (not (= (select m i) (select n i))) (= m n))";
        table("true", INDEX, differ, &["(or (not (= (select m a) (select n a))) (= m n))"]);
    }
}
