//! The model of the last check, and the values of terms in it.
//!
//! A value comes from the first of these that has an exact one: the live solver, if it gave the
//! answer; evaluation in the model; and a new solver, for what evaluation leaves open.

use std::sync::Arc;

use super::checks::whole;
use super::conversation::{Conversation, Last, Source};
use super::reply::{Refusal, Refused};
use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::engines::portfolio::{Direct, Settings};
use crate::kernel::{Checker, Demands, Truth, Verdict};
use crate::logic::{
    Domains, Features, Model, Op, Origin, Pool, Problem, Role, Sort, SortKind, Table, Term,
    recurse, simplify,
};
use crate::tasks::check;

impl Conversation {
    /// The model of the last check. After `unknown` it is the solver's candidate, if that has one,
    /// and need not satisfy the assertions.
    pub(super) fn model(&mut self, context: &Context) -> Refused<&mut Model> {
        if self.satisfied()?.model.is_none() {
            let model = self.find_model(context)?;
            self.satisfied()?.model = model;
        }
        let last = self.satisfied()?;
        let lacking = match last.answer.verdict() {
            Verdict::Unknown => "model is not available: the check ended without a candidate",
            _ => "model is not available: none with exact values was found",
        };
        last.model.as_mut().ok_or_else(|| Refusal::new(lacking))
    }

    fn find_model(&mut self, context: &Context) -> Refused<Option<Model>> {
        let last = self.satisfied()?;
        if let Some(model) = last.answer.model() {
            return Ok(Some(model.clone()));
        }
        let (is_live, verdict) = (matches!(last.source, Source::Solver), last.answer.verdict());
        let (assumptions, told) = (last.assumptions.clone(), last.told.clone());
        let problem = whole(self.problem(), &assumptions);
        if is_live {
            let model = self.solver(|live| live.inspect(context, |solver| solver.model(&problem)));
            if let Ok(Some(model)) = model {
                return Ok(Some(model));
            }
        }

        // After `unknown`, a model that is not the solver's own candidate would mislead the client,
        // which takes it for a counterexample.
        if verdict == Verdict::Unknown {
            return Ok(None);
        }

        let problem = whole(&problem, &told).fork();
        self.satisfied()?.source = Source::Problem(problem.clone().into());
        let demands = Demands { model: true, ..self.settings.demands };
        let settings = Settings { demands, direct: Direct::Guided, ..self.settings.clone() };
        Ok(check::solve(&problem, &settings, context)?.0.model().cloned())
    }

    /// The value of each of the script's `terms`, and the pool that has the values.
    pub(super) fn values(
        &mut self,
        terms: &[Term],
        context: &Context,
    ) -> Refused<(Arc<Pool>, Vec<Term>)> {
        let pool = self.problem().pool.clone();
        let mut told = vec![None; terms.len()];
        if matches!(self.satisfied()?.source, Source::Solver) && !terms.is_empty() {
            let values = self.solver(|live| live.inspect(context, |solver| solver.values(terms)));
            told = values.unwrap_or(told);
            told.iter_mut().for_each(|value| *value = value.filter(|&v| is_final(&pool, v)));
            // An element of a declared sort means nothing outside its model.
            let is_element = |part: Term| matches!(pool.op(part), Op::Element(..));
            let equation = |(&term, value): (&Term, &Option<Term>)| {
                Some(pool.eq(term, value.filter(|&value| !pool.contains(value, is_element))?))
            };
            self.satisfied()?.told.extend(terms.iter().zip(&told).filter_map(equation));
        }
        if let Some(values) = told.iter().copied().collect::<Option<Vec<Term>>>() {
            return Ok((pool, values));
        }

        let own = self.model(context)?.pool.clone();
        let mut values = vec![];
        for (&term, told) in terms.iter().zip(told) {
            values.push(match told.filter(|_| Arc::ptr_eq(&own, &pool)) {
                Some(value) => value,
                None => self.evaluate(term, context)?,
            });
        }
        Ok((own, values))
    }

    /// The script's `term` as a term of the model's pool, which may be another one.
    pub(super) fn in_model(&mut self, term: Term, context: &Context) -> Refused<Term> {
        let pool = self.problem().pool.clone();
        let own = self.model(context)?.pool.clone();
        let Some(Source::Problem(checked)) = self.last.as_ref().map(|last| &last.source) else {
            return Ok(term);
        };
        // What was declared since the check may have any value.
        let term = pool.inline(term, |symbol| {
            let default = || pool.default_value(pool.symbol(symbol).result);
            let is_new = !checked.symbols.contains(&symbol);
            is_new.then(|| pool.lambda(&pool.parameters_of(symbol), default()))
        });
        let sorts = pool.sorts_of(&pool.subterms([term])).into_iter();
        let is_new = |sort: &Sort| {
            matches!(pool.kind(*sort), SortKind::Declared(_) | SortKind::Datatype(..))
                && !checked.sorts.contains(sort)
                && !checked.datatypes.contains(sort)
        };
        match sorts.flat_map(|sort| pool.component_sorts(sort)).find(is_new) {
            Some(sort) => {
                Err(Refusal::new(format!("{} is newer than the model", pool.sort_name(sort))))
            }
            None if Arc::ptr_eq(&own, &pool) => Ok(term),
            None => Ok(own.import(&pool, term)),
        }
    }

    /// `term` in normal form, with the value of each part that has no symbol. A part stays as it is
    /// if its theory leaves its value open.
    pub(super) fn simplified(&self, term: Term, context: &Context) -> Run<Term> {
        let (pool, mut values) = (&self.problem().pool, vec![]);
        let term = self.with_calls_evaluated(simplify(pool, term));
        let mut session = SolverSession::new(pool, context);
        let is_closed = |part: Term| {
            let is_plain = pool.is_ground(part) && !pool.has_quantifier(part);
            is_plain && !pool.contains(part, |inner| pool.root_symbol(inner).is_some())
        };
        for part in pool.outermost([term], is_closed) {
            if is_final(pool, part) || !session.reads(part) {
                continue;
            }
            let result = pool.fresh_constant("value", pool.sort(part));
            if let Ok(found) = session.counterexample(pool.ne(result, part), &[result])?
                && is_final(pool, found[0])
                && session.proves(pool.eq(part, found[0]))?
            {
                values.push((part, found[0]));
            }
        }
        Ok(simplify(pool, pool.replace(term, values)))
    }

    /// `term` with the value of each call of a recursive function whose unfolding soon ends.
    fn with_calls_evaluated(&self, term: Term) -> Term {
        let Problem { pool, assertions, .. } = self.problem();
        let mut definitions = Model::new(pool, Domains::default());
        let equations = assertions.iter().filter(|one| matches!(one.role, Role::Recursion(_)));
        for (symbol, variables, body) in equations.filter_map(|one| pool.as_equation(one.formula)) {
            definitions.define_recursive(symbol, pool.lambda(variables, body), Origin::User);
        }
        let is_call = |&part: &Term| {
            pool.is_ground(part)
                && pool.head(part).is_some_and(|head| definitions.recursive.contains_key(&head))
        };
        let calls = pool.subterms([term]).into_iter().filter(is_call);
        let values = calls.map(|call| (call, definitions.evaluate(call)));
        pool.replace(term, values.filter(|&(_, value)| pool.is_value(value)).collect::<Vec<_>>())
    }

    fn evaluate(&mut self, term: Term, context: &Context) -> Refused<Term> {
        let term = self.in_model(term, context)?;
        let Some(Last { model: Some(model), source, settled, .. }) = &mut self.last else {
            return Err(Refusal::new("model is not available"));
        };
        let checked = source.problem().unwrap_or(&self.script.problem);
        let value = value_in(model, term, checked, settled, context);
        value?.ok_or_else(|| Refusal::new("no exact value of a term could be found"))
    }
}

/// Whether `term` is written as a value is: there is nothing left to compute in it.
fn is_final(pool: &Pool, term: Term) -> bool {
    let has_no_literals = |sort: &Sort| {
        matches!(pool.kind(*sort), SortKind::Array(..) | SortKind::Regex(_) | SortKind::Real)
    };
    match pool.view(term) {
        _ if pool.is_value(term) => true,
        _ if !pool.component_sorts(pool.sort(term)).iter().any(has_no_literals) => false,
        (Op::Construct(_) | Op::Sequence(_) | Op::Store | Op::ConstArray(_), parts) => {
            parts.iter().all(|&part| recurse(|| is_final(pool, part)))
        }
        (Op::Builtin(_), _) if !matches!(pool.kind(pool.sort(term)), SortKind::Regex(_)) => false,
        (Op::Root(_) | Op::Comprehension | Op::Builtin(_), _) => pool.symbols_in([term]).is_empty(),
        _ => false,
    }
}

/// Evaluates `term`, and leaves to a solver what that does not decide.
fn value_in(
    model: &mut Model,
    term: Term,
    checked: &Problem,
    settled: &mut Vec<Term>,
    context: &Context,
) -> Run<Option<Term>> {
    let pool = model.pool.clone();
    model.complete_with(pool.symbols_in([term]));
    // Where the model leaves open a division by zero or a field of another constructor, the
    // assertions hold for any value. So the default value will do.
    for part in pool.subterms([model.evaluate(term)]) {
        let op = pool.op(part);
        if pool.is_unspecified(part) != Term::FALSE && !model.fallbacks.contains_key(&op) {
            model.define_fallback(op, Table::default());
        }
    }
    let residue = model.evaluate(model.evaluate(term));
    if is_final(&pool, residue) {
        return Ok(Some(residue));
    }
    if pool.sort(term) == Sort::BOOL && !Features::of(&pool, [residue]).theories {
        return Ok(match Checker::new(model, None, context).check(term)? {
            Truth::Holds => Some(Term::TRUE),
            Truth::Fails(_) => Some(Term::FALSE),
            Truth::Undecided => None,
        });
    }

    let mut session = SolverSession::new(&pool, context).with_domains(model.domains.clone());
    let result = pool.fresh_constant("value", pool.sort(term));
    session.assert_all(settled.iter().copied().chain([pool.eq(result, residue)]));
    // The assertions may fix what a theory leaves open, such as `seq.nth` out of range.
    let ground = checked.formulas().filter(|&formula| !pool.has_quantifier(formula));
    let rests = ground.map(|formula| model.evaluate(formula));
    session.assert_all(rests.filter(|&rest| Features::of(&pool, [rest]).theories));
    if session.check()? != Outcome::Sat {
        return Ok(None);
    }
    let value = session.values(&[result])?[0].filter(|&value| is_final(&pool, value));
    settled.extend(value.map(|value| pool.eq(residue, value)));
    Ok(value)
}
