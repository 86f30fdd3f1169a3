//! Problems whose variables range over enumerations, or over integers between two numerals.
//!
//! All instances go to a solver at once. One variable is bound at a time, so a guard that fails
//! early spares all the instances below it.

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::shared::{Derivation, Fact, Facts, Premises, conjuncts, cut};
use crate::backend::budget::{Budget, Limit};
use crate::backend::context::{Context, Run};
use crate::backend::solver::{Outcome, SolverSession};
use crate::kernel::{Evidence, Report, Warrant};
use crate::logic::{
    Bound, Evaluator, Features, Map, Model, Op, Polynomial, Pool, Problem, Side, Sort, Term, Visit,
    recurse,
};
use crate::text::write::counted;

/// A variable with more values than this counts as unbounded.
const WIDEST_RANGE: i64 = 10_000;
/// Through how many other variables a bound is followed, as in `0 <= i < j <= 9`.
const LONGEST_CHAIN: usize = 3;

pub fn check(problem: &Problem, context: &Context) -> Run<Report> {
    let pool = &problem.pool;
    let features = Features::of(pool, problem.formulas());
    if features.declared_sorts || features.higher_order {
        return Ok(Report::nothing("the problem has declared sorts or quantified functions"));
    }
    let Facts { all, introductions, witnesses } = Facts::of(problem, context)?;
    let nothing = Model::new(pool, Default::default());
    let mut expander =
        Expander { pool, evaluator: nothing.evaluator(), budget: &context.budget, count: 0 };
    let mut instances = vec![];
    for fact in &all {
        match expander.fact(fact) {
            Ok(facts) => instances.extend(facts),
            Err(Obstacle::Limit(limit)) => return Err(limit.into()),
            Err(Obstacle::Unbounded) => return Ok(Report::nothing("a variable has no bounds")),
        }
    }
    context.monitor.count("instances", instances.len());

    let formulas = instances.iter().map(|fact| fact.formula).collect_vec();
    let (mut session, all) =
        (SolverSession::new(pool, context), counted(formulas.len(), "instance"));
    session.assert_all(formulas.iter().copied());
    Ok(match session.check()? {
        Outcome::Unknown => Report::nothing(format!("the solver could not decide {all}")),
        Outcome::Unsat => {
            let used = cut(problem, &formulas, context).into_iter();
            let premises = used.map(|index| instances[index].derivation.clone()).collect_vec();
            let proof = introductions.prove(problem, &premises, &Map::default());
            Report::new(Evidence::Proof(proof), format!("a solver refuted {all}"))
        }
        Outcome::Sat => match session.tabled_model(problem)? {
            Some(mut model) => {
                model.witnesses = witnesses;
                Report::model(model, Warrant::Guess, format!("{all} hold together"))
            }
            None => Report::nothing("the solver's values are not exact"),
        },
    })
}

enum Obstacle {
    Unbounded,
    Limit(Limit),
}

/// The values of some variables, and what a formula comes to there.
type Case = (Vec<(Term, Term)>, Term);

struct Expander<'a> {
    pool: &'a Pool,
    /// It knows no symbol.
    evaluator: Evaluator<'a, Model>,
    budget: &'a Budget,
    count: usize,
}

impl Expander<'_> {
    /// The instances of `fact` that say anything, without quantifiers.
    fn fact(&mut self, Fact { formula, derivation }: &Fact) -> Result<Vec<Fact>, Obstacle> {
        let (pool, mut body) = (self.pool, *formula);
        while pool.op(body) == Op::Forall {
            body = pool.binder(body).1;
        }
        let (mut cases, premises) = (vec![], Premises::from([derivation.clone()]));
        self.cases(Op::Forall, &mut vec![], body, &mut cases)?;
        let instance = |(mut binding, instance): Case| {
            // The variables that have dropped out may have any value.
            let unbound =
                pool.free_variables(body).iter().filter(|x| binding.iter().all(|e| e.0 != **x));
            binding.extend(unbound.map(|&x| (x, pool.default_value(pool.sort(x)))).collect_vec());
            let derivation = Derivation::instance(body, binding, premises.clone());
            let formula = self.without_quantifiers(instance)?;
            let derivation = if formula == instance {
                derivation
            } else {
                Derivation::lemma(formula, [derivation])
            };
            Ok(Fact { formula, derivation })
        };
        cases.into_iter().map(instance).collect()
    }

    fn without_quantifiers(&mut self, sentence: Term) -> Result<Term, Obstacle> {
        let (pool, mut obstacle) = (self.pool, None);
        let expanded = pool.map_quantifiers(pool.quantifier_nnf(sentence), |part| {
            let (op, mut cases) = (pool.op(part), vec![]);
            if obstacle.is_none() {
                obstacle = self.cases(op, &mut vec![], pool.binder(part).1, &mut cases).err();
            }
            let cases = cases.into_iter().map(|case| case.1);
            Visit::Replace(if op == Op::Forall { pool.and(cases) } else { pool.or(cases) })
        });
        match obstacle {
            None if !pool.has_quantifier(expanded) => Ok(expanded),
            obstacle => Err(obstacle.unwrap_or(Obstacle::Unbounded)),
        }
    }

    /// Adds to `found` the cases of the free variables of `body` that matter to the quantifier `op`.
    fn cases(
        &mut self,
        op: Op,
        binding: &mut Vec<(Term, Term)>,
        body: Term,
        found: &mut Vec<Case>,
    ) -> Result<(), Obstacle> {
        let pool = self.pool;
        self.count += 1;
        self.budget.admit(self.count).map_err(Obstacle::Limit)?;
        if pool.is_ground(body) {
            found.extend((body != Term::from(op == Op::Forall)).then(|| (binding.clone(), body)));
            return Ok(());
        }
        let guards = conjuncts(pool, pool.signed(body, op == Op::Exists));
        let range = |&x: &Term| {
            Some((x, pool.enumerate(pool.sort(x)).or_else(|| range(pool, &guards, x))?))
        };
        let (variable, values) =
            pool.free_variables(body).iter().find_map(range).ok_or(Obstacle::Unbounded)?;
        for value in values {
            binding.push((variable, value));
            let rest =
                self.evaluator.value_in(body, &mut vec![(variable, value)]).unwrap_or_else(|| {
                    let copy = pool.assign(body, &[variable], &[value]);
                    if pool.has_quantifier(copy) { copy } else { self.evaluator.evaluate(copy) }
                });
            recurse(|| self.cases(op, binding, rest, found))?;
            binding.pop();
        }
        Ok(())
    }
}

/// The integers outside of which `x` fails one of `guards`.
fn range(pool: &Pool, guards: &[Term], x: Term) -> Option<Vec<Term>> {
    let [low, high] = [Side::Lower, Side::Upper]
        .map(|side| end(pool, guards, (x, LONGEST_CHAIN), side, &mut Map::default()));
    let (low, high) = (low?, high?);
    (high.checked_sub(low)? < WIDEST_RANGE)
        .then(|| (low..=high).map(|value| pool.int(value)).collect())
}

fn end(
    pool: &Pool,
    guards: &[Term],
    (x, chain): (Term, usize),
    side: Side,
    known: &mut Map<(Term, usize), Option<i64>>,
) -> Option<i64> {
    if let Some(&end) = known.get(&(x, chain)) {
        return end;
    }
    let is_relevant = |guard: &&Term| {
        pool.sort(x) == Sort::INT
            && pool.depends_on(**guard, x)
            && pool.head(pool.unsigned(**guard).0).is_none()
    };
    let bounds = guards.iter().filter(is_relevant).filter_map(|&guard| Bound::of(pool, guard, x));
    let value = |bound: Bound| {
        let term = match *pool.free_variables(bound.term) {
            // Only a bound that rises with the other variable is at its extreme where that is.
            [other]
                if Polynomial::of(pool, pool.sub(bound.term, other)).as_constant().is_some() =>
            {
                let extreme = end(pool, guards, (other, chain.checked_sub(1)?), side, known)?;
                pool.assign(bound.term, &[other], &[pool.int(extreme)])
            }
            _ => bound.term,
        };
        Polynomial::of(pool, term).as_constant()?.to_i64()
    };
    let ends =
        bounds.filter(|bound| bound.side == side || bound.side == Side::Exactly).filter_map(value);
    let end = if side == Side::Lower { ends.max() } else { ends.min() };
    known.insert((x, chain), end);
    end
}
