//! Each pass over terms keeps the values that [`sample`](super::sample) computes by itself.

use proptest::prelude::*;

use super::sample::{NAMES, Point, comparison, constants, formula, point, seeded, sentence, sum};
use crate::logic::arithmetic::{Comparison, Polynomial, simplify};
use crate::logic::rewrite::clausify;
use crate::logic::terms::{Op, Origin, Pool, Sort, Term, nnf};

fn is_compound(pool: &Pool, term: Term) -> bool {
    matches!(pool.op(term), Op::And | Op::Or | Op::Not | Op::Implies)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn evaluation_agrees_with_rust(sum in sum(), formula in formula(), point in point()) {
        let pool = Pool::default();
        let names = constants(&pool);
        prop_assert_eq!(point.evaluate(&pool, sum.term(&pool, &names)), pool.int(sum.value(point)));
        prop_assert_eq!(point.satisfies(&pool, formula.term(&pool, &names)), formula.holds(point));
    }

    #[test]
    fn substitution_is_simultaneous(
        formula in formula(),
        images in prop::array::uniform3(sum()),
        point in point(),
    ) {
        let pool = Pool::default();
        let variables = NAMES.map(|name| pool.variable(name, Sort::INT));
        let terms = images.each_ref().map(|image| image.term(&pool, &variables));
        let open = pool.assign(formula.term(&pool, &variables), &variables, &terms);
        let closed = pool.assign(open, &variables, &constants(&pool));
        let moved = Point(images.map(|image| image.value(point)));
        prop_assert_eq!(point.satisfies(&pool, closed), formula.holds(moved));
    }

    #[test]
    fn substitution_captures_no_variable(formula in formula(), image in sum(), point in point()) {
        let pool = Pool::default();
        let variables = NAMES.map(|name| pool.variable(name, Sort::INT));
        let function = pool.lambda(&variables[..1], formula.term(&pool, &variables));
        let open = pool.assign(function, &variables[1..2], &[image.term(&pool, &variables)]);
        let applied = pool.instantiate(open, &[pool.int(7)]);
        let closed = pool.assign(applied, &variables, &constants(&pool));
        let moved = Point([7, image.value(point), point.0[2]]);
        prop_assert_eq!(point.satisfies(&pool, closed), formula.holds(moved));
    }

    #[test]
    fn simplification_keeps_the_value(formula in formula(), point in point()) {
        let pool = Pool::default();
        let simple = simplify(&pool, formula.term(&pool, &constants(&pool)));
        prop_assert_eq!(point.satisfies(&pool, simple), formula.holds(point));
    }

    #[test]
    fn negation_normal_form_negates_only_atoms(formula in formula(), point in point()) {
        let pool = Pool::default();
        let normal = nnf(&pool, formula.term(&pool, &constants(&pool)), |_| false);
        prop_assert_eq!(point.satisfies(&pool, normal), formula.holds(point));
        let is_misplaced = |term| match pool.view(term) {
            (Op::Not, &[inner]) => is_compound(&pool, inner),
            (op, _) => op == Op::Implies,
        };
        prop_assert!(!pool.contains(normal, is_misplaced));
    }

    #[test]
    fn quantifiers_keep_their_meaning(sentence in sentence(), point in point()) {
        let pool = Pool::default();
        let term = sentence.term(&pool, &constants(&pool));
        for version in [term, pool.quantifier_nnf(term), simplify(&pool, term)] {
            prop_assert_eq!(point.satisfies(&pool, version), sentence.holds(point));
        }
    }

    #[test]
    fn clauses_say_what_their_formula_says(formula in formula(), point in point()) {
        let pool = Pool::default();
        // A ground formula would count as one literal.
        let any = [pool.variable("any", Sort::INT)];
        let declare = |name| pool.declare(name, vec![Sort::INT], Sort::INT, Origin::User);
        let names = NAMES.map(|name| pool.apply(declare(name), &any));
        let clauses = clausify(&pool, pool.forall(&any, formula.term(&pool, &names)));
        let all_hold = clauses.iter().all(|clause| {
            let zeros = vec![pool.int(0); clause.variables.len()];
            point.satisfies(&pool, pool.assign(clause.body(&pool), &clause.variables, &zeros))
        });
        prop_assert_eq!(all_hold, formula.holds(point));
    }

    #[test]
    fn polynomials_compute_as_numbers_do(a in sum(), b in sum(), point in point()) {
        let pool = Pool::default();
        let names = constants(&pool);
        let [left, right] = [&a, &b].map(|sum| Polynomial::of(&pool, sum.term(&pool, &names)));
        let value = |result: Polynomial| point.evaluate(&pool, result.to_term(&pool, Sort::INT));
        let (a, b) = (a.value(point), b.value(point));
        prop_assert_eq!(value(left.times(&right)), pool.int(a * b));
        prop_assert_eq!(value(left.clone().plus(&right)), pool.int(a + b));
        prop_assert_eq!(value(left.minus(&right)), pool.int(a - b));
    }

    #[test]
    fn comparisons_keep_their_value(a in comparison(), b in comparison(), point in point()) {
        let pool = Pool::default();
        let names = constants(&pool);
        let [first, second] = [&a, &b].map(|it| Comparison::of(&pool, it.term(&pool, &names)).unwrap());
        prop_assert!(!(first.excludes(&second) && a.holds(point) && b.holds(point)));
        prop_assert_eq!(point.satisfies(&pool, first.to_term(&pool)), a.holds(point));
        prop_assert_eq!(point.satisfies(&pool, first.negated().to_term(&pool)), !a.holds(point));
    }
}
