//! `minimize`, `maximize` and `assert-soft`, one objective after another.
//!
//! An optimum that a model attains is found by ordinary checks, so it holds under quantifiers too:
//! one has a model with that value, and one refutes any better value. A solver's optimiser only
//! suggests where to look. That there is no best value rests on its word.
//!
//! Each round asks for any better value, and then tries a target. Without a suggestion, the targets
//! lie ever further out until one is refuted, and then they bisect. For an `x` of at most 10:
//!
//! ```text
//! any better value         target
//! x > 0    sat, x = 1      x >= 5     sat, x = 5
//! x > 5    sat, x = 6      x >= 22    unsat
//! x > 6    sat, x = 10     x >= 16    unsat
//! x > 10   unsat, so 10 is the optimum
//! ```

use itertools::Itertools;
use num_traits::One;

use super::checks::words_for;
use super::conversation::Conversation;
use super::reply::Refused;
use crate::backend::optimum::supremum;
use crate::backend::solver::trust::Tactic;
use crate::backend::{Context, Slice, SolverSession};
use crate::kernel::Verdict;
use crate::logic::{Features, Map, Number, Op, Optimum, Pool, Sort, Term, integer, recurse};
use crate::text::read::smtlib::{Aim, Objective};

/// After this many better models the search gives up, since an objective may have no best value.
const MOST_IMPROVEMENTS: usize = 300;
/// The search gives up at a step of 2 to this power, or at a gap of 2 to minus a quarter of it. The
/// objective is then probably unbounded, or only approaches its bound.
const MOST_STEP_BITS: u64 = 256;

impl Conversation {
    /// Checks again until the last model is optimal. The last check must have a model of the
    /// assumptions `fixed`.
    pub(super) fn optimise(&mut self, mut fixed: Vec<Term>, context: &Context) -> Refused<Verdict> {
        let pool = self.problem().pool.clone();
        let (mut entries, mut is_open, mut is_lost) = (vec![], false, false);
        for Objective { name, term, aim } in merged(&pool, &self.script.objectives) {
            let signed =
                |term: Term| if aim == Aim::Maximize { term } else { pool.fold(Op::Neg, &[term]) };
            // After an objective without a best value, the later ones have nothing to choose from.
            let optimum = match is_open || is_lost {
                true => None,
                false => self.maximise(signed(term), &fixed, context)?,
            };
            is_lost |= optimum.is_none() && !is_open;
            is_open |= !matches!(optimum, Some(Optimum::Attained(_)));
            let text = match (optimum, aim == Aim::Maximize) {
                (Some(Optimum::Attained(value)), _) => {
                    fixed.push(pool.eq(signed(term), value));
                    self.term_text(signed(value))
                }
                (Some(Optimum::Approached(value)), true) => {
                    format!("(+ {} (* (- 1.0) epsilon))", self.term_text(value))
                }
                (Some(Optimum::Approached(value)), false) => {
                    format!("(+ {} epsilon)", self.term_text(signed(value)))
                }
                (Some(Optimum::Unbounded), true) => "oo".into(),
                (Some(Optimum::Unbounded), false) => "(* (- 1) oo)".into(),
                (None, _) => "(interval (* (- 1) oo) oo)".into(),
            };
            entries.push(format!("({name} {text})"));
            if self.decide(&fixed, context)? != Verdict::Sat {
                is_lost = true;
            }
        }
        self.last.iter_mut().for_each(|last| last.optima = entries.clone());
        if !is_lost {
            return Ok(Verdict::Sat);
        }
        let verdict = self.give_up("there is a model, but no best one was found".into());
        if let Err(limit) = context.budget.check() {
            self.reason_unknown = words_for(limit);
        }
        Ok(verdict)
    }

    /// The greatest value of `objective` under `fixed`, if it is found. The last check must have a
    /// model of `fixed`.
    fn maximise(
        &mut self,
        objective: Term,
        fixed: &[Term],
        context: &Context,
    ) -> Refused<Option<Optimum<Term>>> {
        let pool = self.problem().pool.clone();
        let mut search = OptimumSearch { step: integer(2), ceiling: None };
        let mut best = self.number(objective, context)?;
        let ask =
            |this: &mut Self, demand: Term| this.decide(&[fixed, &[demand]].concat(), context);
        for round in 0..MOST_IMPROVEMENTS {
            match ask(self, pool.lt(best, objective))? {
                Verdict::Unsat => return Ok(Some(Optimum::Attained(best))),
                Verdict::Unknown => break,
                Verdict::Sat => best = self.number(objective, context)?,
            }
            let hint = if round == 0 { self.hint(objective, fixed, context) } else { None };
            let targets = match hint {
                Some(Optimum::Unbounded) => return Ok(hint),
                Some(Optimum::Attained(value) | Optimum::Approached(value)) => vec![value],
                None => match search.targets(&pool, best) {
                    Some(targets) => targets,
                    None => break,
                },
            };
            for target in targets.into_iter().map(|t| pool.coerce(t, pool.sort(objective))) {
                if pool.sort(target) != pool.sort(objective) || pool.le(target, best) == Term::TRUE
                {
                    continue;
                }
                match ask(self, pool.le(target, objective))? {
                    Verdict::Sat => best = self.number(objective, context)?,
                    Verdict::Unsat if matches!(hint, Some(Optimum::Approached(_))) => {
                        return Ok(Some(Optimum::Approached(target)));
                    }
                    Verdict::Unsat => search.refute(pool.as_number(target)),
                    Verdict::Unknown => return Ok(None),
                }
            }
        }
        Ok(None)
    }

    /// The value of `term` in the last model, as a term of the script.
    fn number(&mut self, term: Term, context: &Context) -> Refused<Term> {
        let (pool, values) = self.values(&[term], context)?;
        Ok(self.problem().pool.import(&pool, values[0]))
    }

    /// The optimum that Z3's optimiser or quantifier elimination suggests, where one of them
    /// applies.
    fn hint(&self, objective: Term, fixed: &[Term], context: &Context) -> Option<Optimum<Term>> {
        let (problem, pool) = (self.problem(), &self.problem().pool);
        let region = pool.and(problem.formulas().chain(fixed.iter().copied()));
        let features = Features::of(pool, [region, objective]);
        if features.theories || problem.is_finite() || problem.is_second_order() {
            return None;
        }
        let hint = context.attempt(Slice::Most, |context| {
            if !features.quantifiers && !features.nonlinear {
                let mut session = SolverSession::new(pool, context);
                session.assert(region);
                return session.maximum(objective);
            }
            match Tactic::eliminating(features) {
                Some(_) => supremum(pool, region, objective, |a, b| pool.lt(b, a), context),
                None => Ok(None),
            }
        });
        hint.ok().flatten().flatten()
    }
}

/// The objectives in order, with one sum for each group of soft assertions.
fn merged(pool: &Pool, objectives: &[Objective]) -> Vec<Objective> {
    let mut groups: Map<(Option<usize>, &str), Vec<&Objective>> = Map::default();
    for (index, objective) in objectives.iter().enumerate() {
        let own = (objective.aim != Aim::Soft).then_some(index);
        groups.entry((own, &objective.name)).or_default().push(objective);
    }
    let sum = |group: Vec<&Objective>| {
        let terms = group.iter().map(|objective| objective.term).collect_vec();
        Objective { term: pool.try_make(Op::Add, &terms).unwrap_or(terms[0]), ..group[0].clone() }
    };
    groups.into_values().map(sum).collect()
}

/// Where to look for a better value: ever further out, and then between the best and the refuted.
struct OptimumSearch {
    step: Number,
    /// The least value that has been shown to be out of reach.
    ceiling: Option<Number>,
}

impl OptimumSearch {
    fn refute(&mut self, value: Option<&Number>) {
        self.ceiling = self.ceiling.take().into_iter().chain(value.cloned()).min();
    }

    /// The values to try next, unless the search should end.
    fn targets(&mut self, pool: &Pool, best: Term) -> Option<Vec<Term>> {
        let (sort, Some(low)) = (pool.sort(best), pool.as_number(best)) else {
            return Some(vec![]);
        };
        let values = match &self.ceiling {
            None if self.step.numer().bits() > MOST_STEP_BITS => return None,
            None => {
                self.step = &self.step * &self.step;
                vec![low + &self.step]
            }
            Some(high) if high <= low => vec![],
            Some(high) if sort == Sort::INT => vec![((low + high) / integer(2)).floor()],
            Some(high) if (high - low).recip().to_integer().bits() > MOST_STEP_BITS / 4 => {
                return None;
            }
            // An optimum is mostly a simple fraction, which halving alone would never hit.
            Some(high) => vec![simplest_between(low, high), (low + high) / integer(2)],
        };
        Some(values.into_iter().map(|value| pool.numeral(value, sort)).collect())
    }
}

/// A fraction with the least denominator that lies strictly between `low` and the greater `high`.
fn simplest_between(low: &Number, high: &Number) -> Number {
    let whole = low.floor();
    let (low, high) = (low - &whole, high - &whole);
    if high > Number::one() {
        whole + Number::one()
    } else if low.is_integer() {
        whole + (high.recip().floor() + Number::one()).recip()
    } else {
        whole + recurse(|| simplest_between(&high.recip(), &low.recip())).recip()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_smaller_denominator_fits() {
        let fraction = |(top, bottom): (i32, i32)| Number::new(top.into(), bottom.into());
        let fractions = || itertools::iproduct!(1..8, -9..10).map(|(b, top)| fraction((top, b)));
        for (low, high) in itertools::iproduct!(fractions(), fractions()).filter(|(l, h)| l < h) {
            let simplest = simplest_between(&low, &high);
            assert!(low < simplest && simplest < high);
            let first = fractions().find(|one| low < *one && *one < high);
            assert!(first.is_none_or(|first| simplest.denom() <= first.denom()));
        }
    }
}
