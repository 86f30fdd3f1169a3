//! The part of a proof's check that needs no solver: each step must be well formed, and gives a fact.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::rules;
use crate::logic::{Op, Premise, Problem, Rule, Set, Sort, Symbol, Term};
use crate::text::write::show_name;

/// The facts that the steps of a proof have given so far.
pub struct Facts<'a> {
    pub problem: &'a Problem,
    pub facts: Vec<Term>,
    /// The symbols of the problem, and those that a witness has introduced.
    symbols: Set<Symbol>,
    /// The terms that have been found to use no other symbols.
    admitted: FxHashSet<Term>,
}

impl<'a> Facts<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        Facts {
            problem,
            facts: vec![],
            symbols: problem.all_symbols(),
            admitted: Default::default(),
        }
    }

    /// Adds the fact of a step. For a lemma it returns the conjunction of the premises and the
    /// negated fact, which the caller must still refute.
    pub fn step(&mut self, rule: &Rule) -> Result<Option<Term>, String> {
        let pool = &*self.problem.pool;
        self.admit(rule)?;
        let premises: Vec<Term> =
            rule.premises().iter().map(|&premise| self.fact(premise)).try_collect()?;
        self.facts.push(match rule {
            Rule::Instance { terms, .. } => rules::instance(pool, premises[0], terms)?,
            Rule::Induction { formula, measure } => rules::induction(pool, *formula, *measure)?,
            Rule::Witness { symbols, formula } => {
                if let Some(&old) = symbols.iter().find(|&&symbol| !self.symbols.insert(symbol)) {
                    return Err(format!("{} is not fresh", show_name(&pool.symbol(old).name)));
                }
                rules::witness(pool, symbols, *formula)?
            }
            Rule::Lemma { formula, .. } if pool.sort(*formula) == Sort::BOOL => *formula,
            Rule::Lemma { .. } => return Err("it is not a formula".into()),
        });
        let fact = self.facts[self.facts.len() - 1];
        if !pool.is_ground(fact) {
            return Err("it has a free variable".into());
        }
        let is_lemma = matches!(rule, Rule::Lemma { .. });
        // Folding could hide a quantifier, and with it that the lemma is not ground.
        let parts = premises.into_iter().chain([pool.not(fact), Term::TRUE]);
        Ok(is_lemma.then(|| pool.make(Op::And, &parts.collect_vec())))
    }

    /// Checks that a step uses only symbols that the problem or an earlier witness step has
    /// declared.
    fn admit(&mut self, rule: &Rule) -> Result<(), String> {
        let pool = &self.problem.pool;
        for term in pool.subterms_where(rule.terms(), |term| self.admitted.insert(term)) {
            match pool.op(term) {
                Op::Apply(symbol) if !self.symbols.contains(&symbol) => {
                    return Err(format!(
                        "{} is not declared",
                        show_name(&pool.symbol(symbol).name)
                    ));
                }
                Op::Cast(_) => return Err("it uses a value of a model".into()),
                _ => {}
            }
        }
        Ok(())
    }

    pub fn fact(&self, premise: Premise) -> Result<Term, String> {
        let problem = self.problem;
        let fact = match premise {
            Premise::Assertion(index) => problem.assertions.get(index).map(|fact| fact.formula),
            Premise::Step(index) => self.facts.get(index).copied(),
            Premise::Scope(sort) => {
                let scope = problem.sort_scopes().find(|scope| scope.0 == sort);
                scope.map(|(_, size)| size.sentence(&problem.pool, sort))
            }
        };
        fact.ok_or_else(|| "it names a fact that is not there yet".into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::proof_file;
    use crate::text::read::{self, Format, Source};
    use crate::text::write::show;

    const PROBLEM: &str = "(declare-fun f (Int) Int) (declare-fun r (Int Int) Bool)
        (declare-datatype L ((nil) (cons (head Int) (tail L)))) (declare-fun p (L) Bool)
        (assert (forall ((x Int) (z Real)) (> (f x) z))) (assert (exists ((x Int)) (> x 0)))";

    type Change = fn(&Problem, &mut Rule);

    /// The fact of the last of `steps`, after `change` has altered that step, or why it has none.
    fn outcome(steps: &str, change: Change) -> String {
        let problem = &read::problems(&Source::new("", PROBLEM), Format::SmtLib).unwrap()[0];
        let mut steps = proof_file::read(problem, &Source::new("", steps)).unwrap().steps;
        change(problem, &mut steps.last_mut().unwrap().rule);
        let mut known = Facts::of(problem);
        match steps.iter().try_for_each(|step| known.step(&step.rule).map(drop)) {
            Ok(()) => show(&problem.pool, *known.facts.last().unwrap()),
            Err(cause) => cause,
        }
    }

    #[test]
    fn each_rule_gives_its_fact_and_refuses_its_near_misses() {
        let bad_measure = "the measure is neither an integer nor a variable of a datatype";
        for (step, expected) in [
            ("(instance i @1 (3 0))", "f(3) > 0"),
            ("(instance i @1 (3))", "it needs 2 terms, and has 1"),
            ("(instance i @1 (0.5 0))", "`1/2` is not of the sort Int"),
            ("(instance i @2 (1))", "`exists x: Int. x > 0` does not start with `forall`"),
            ("(witness w (c) (exists ((y Int)) (r 0 y)))", "(exists y: Int. r(0, y)) -> r(0, c)"),
            (
                "(witness w (g) (forall ((x Int)) (exists ((y Int)) (r x y))))",
                "forall x: Int. (exists y: Int. r(x, y)) -> r(x, g(x))",
            ),
            (
                "(induction n (forall ((k Int)) (r k 0)) k)",
                "(forall k: Int. (forall k2: Int. k2 >= 0 and k2 < k -> r(k2, 0)) -> r(k, 0)) \
                 -> (forall k: Int. r(k, 0))",
            ),
            (
                "(induction n (forall ((l L)) (p l)) l)",
                "(forall l: L. (forall l2: L. l is cons and l2 = tail(l) -> p(l2)) -> p(l)) \
                 -> (forall l: L. p(l))",
            ),
            ("(induction n (forall ((l L)) (p l)) (tail l))", bad_measure),
            ("(induction n (forall ((x Real)) (> x 0)) x)", bad_measure),
            (
                "(induction n (exists ((k Int)) (r k 0)) k)",
                "`exists k: Int. r(k, 0)` does not start with `forall`",
            ),
            ("(lemma l (r 0 1) (@1))", "r(0, 1)"),
        ] {
            assert_eq!(outcome(step, |_, _| {}), expected, "{step}");
        }
    }

    /// The reader of proof files refuses these, but an engine's proof does not pass through it.
    #[test]
    fn a_step_that_no_file_can_spell_is_refused() {
        let witness = "(witness w (g) (forall ((x Int)) (exists ((y Int)) (r x y))))";
        let old_symbol = |problem: &Problem, rule: &mut Rule| {
            *rule = Rule::Witness { symbols: vec![problem.symbols[0]], formula: rule.terms()[0] }
        };
        assert_eq!(outcome(witness, old_symbol), "f is not fresh");
        let no_symbol = |_: &Problem, rule: &mut Rule| {
            *rule = Rule::Witness { symbols: vec![], formula: rule.terms()[0] }
        };
        assert_eq!(
            outcome(witness, no_symbol),
            "it needs one new symbol for each existential variable"
        );

        let cases: [(Change, &str); 5] = [
            (
                |it, rule| *rule = lemma(it.pool.variable("b", Sort::BOOL), None),
                "it has a free variable",
            ),
            (
                |it, rule| *rule = lemma(it.pool.fresh_constant("b", Sort::BOOL), None),
                "b is not declared",
            ),
            (|it, rule| *rule = lemma(it.pool.int(1), None), "it is not a formula"),
            (|_, rule| *rule = lemma(Term::FALSE, Some(Premise::Step(0))), NOT_THERE),
            (|_, rule| *rule = lemma(Term::FALSE, Some(Premise::Scope(Sort::INT))), NOT_THERE),
        ];
        for (change, expected) in cases {
            assert_eq!(outcome("(lemma l true ())", change), expected);
        }
    }

    const NOT_THERE: &str = "it names a fact that is not there yet";

    fn lemma(formula: Term, premise: Option<Premise>) -> Rule {
        Rule::Lemma { formula, premises: Vec::from_iter(premise) }
    }
}
