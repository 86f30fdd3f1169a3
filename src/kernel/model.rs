//! Checks formulas in a model: by evaluation where that decides them, and else by a solver.
//!
//! With every symbol replaced by its definition, what is left is a sentence of the base theory.

use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::backend::context::{Context, Run};
use crate::backend::solver::{Outcome, Session};
use crate::logic::{Domain, Evaluator, Model, Op, Pool, Problem, Simplifier, Sort, SortKind, Term};
use crate::text::write::{show, show_name};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    Holds,
    /// False, with values for those leading universal variables that the solver could give.
    Fails(Vec<(Term, Term)>),
    Undecided,
}

pub struct Checker<'m> {
    model: &'m Model,
    evaluator: Evaluator<'m, Model>,
    simplifier: Simplifier<'m>,
    session: Session<'m>,
}

impl<'m> Checker<'m> {
    pub fn new(model: &'m Model, context: &Context) -> Self {
        let session = Session::new(&model.pool, context).with_domains(model.domains.clone());
        Checker {
            model,
            evaluator: model.evaluator(),
            simplifier: Simplifier::new(&model.pool),
            session,
        }
    }

    /// A formula that takes longer than `limit` is undecided.
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Checker { session: self.session.with_time_limit(limit), ..self }
    }

    /// The first assertion of `problem` that fails, or else one that is undecided, with its label.
    pub fn check_problem(&mut self, problem: &Problem) -> Run<(Finding, String)> {
        let assertions =
            problem.assertions.iter().map(|assertion| (assertion.formula, assertion.label.clone()));
        let mut verdict = (Finding::Holds, String::new());
        for (formula, label) in self.model.well_formedness(problem).into_iter().chain(assertions) {
            for conjunct in problem.pool.conjuncts(formula) {
                match self.check(conjunct)? {
                    Finding::Holds => {}
                    Finding::Undecided => verdict = (Finding::Undecided, label.clone()),
                    failure => return Ok((failure, label)),
                }
            }
        }
        Ok(verdict)
    }

    pub fn check(&mut self, formula: Term) -> Run<Finding> {
        let pool = &self.model.pool;
        let formula = self.model.relativise(pointwise(pool, formula));
        let residue = self.evaluator.evaluate(formula);
        if residue == Term::TRUE {
            return Ok(Finding::Holds);
        }
        let (mut variables, mut body) = (vec![], formula);
        while let (Op::Forall, [bound @ .., inner]) = pool.view(body) {
            variables.extend(bound);
            body = *inner;
        }
        let functions: Vec<Term> = variables
            .extract_if(.., |v| matches!(pool.kind(pool.sort(*v)), SortKind::Arrow(..)))
            .collect();
        let body = pool.forall(&functions, body);
        let constant = |&variable: &Term| {
            pool.fresh_constant(pool.variable_name(variable), pool.sort(variable))
        };
        let constants: Vec<Term> = variables.iter().map(constant).collect();
        let violation =
            self.evaluator.evaluate(pool.not(pool.assign(body, &variables, &constants)));
        let violation = pool.skolemise_outermost(self.simplifier.simplify(violation));
        match violation.as_bool() {
            Some(false) => return Ok(Finding::Holds),
            Some(true) if variables.is_empty() => return Ok(Finding::Fails(vec![])),
            // No solver knows closures, so evaluation has the last word.
            _ if pool.contains(violation, |part| matches!(pool.op(part), Op::Closure { .. })) => {
                return Ok(if residue == Term::FALSE {
                    Finding::Fails(vec![])
                } else {
                    Finding::Undecided
                });
            }
            _ => {}
        }
        self.session.foresee(constants.iter().copied());
        self.session.assuming(violation, |session| {
            Ok(match session.check()? {
                Outcome::Unsat => Finding::Holds,
                Outcome::Unknown if residue == Term::FALSE => Finding::Fails(vec![]),
                Outcome::Unknown => Finding::Undecided,
                Outcome::Sat => {
                    let point = variables.into_iter().zip(session.values(&constants)?);
                    Finding::Fails(
                        point.filter_map(|(variable, value)| Some((variable, value?))).collect(),
                    )
                }
            })
        })
    }
}

/// Compares arrays element by element. Z3 can take two different lambdas to be equal.
fn pointwise(pool: &Pool, formula: Term) -> Term {
    fn equal(pool: &Pool, left: Term, right: Term) -> Term {
        let SortKind::Array(index, _) = *pool.kind(pool.sort(left)) else {
            return pool.eq(left, right);
        };
        let index = pool.variable("index", index);
        pool.forall(
            &[index],
            equal(
                pool,
                pool.make(Op::Select, &[left, index]),
                pool.make(Op::Select, &[right, index]),
            ),
        )
    }
    pool.rewrite(formula, &mut FxHashMap::default(), |term, args| match (pool.op(term), args) {
        (Op::Eq, &[left, right]) => equal(pool, left, right),
        (Op::Distinct, _) if matches!(pool.kind(pool.sort(args[0])), SortKind::Array(..)) => pool
            .and(
                args.iter()
                    .tuple_combinations()
                    .map(|(&left, &right)| pool.not(equal(pool, left, right))),
            ),
        _ => pool.rebuild(term, args),
    })
}

impl Model {
    /// The formula that says that `term` lies in the domain of its sort.
    fn membership(&self, term: Term) -> Term {
        match self.domains.get(&self.pool.sort(term)) {
            Some(&Domain::Carried { carrier, member: Some(member) }) => {
                self.pool.instantiate(member, &[self.pool.fold(Op::Cast(carrier), &[term])])
            }
            _ => Term::TRUE,
        }
    }

    fn is_partial(&self, sort: Sort) -> bool {
        matches!(self.domains.get(&sort), Some(Domain::Carried { member: Some(_), .. }))
    }

    /// Restricts each quantifier to the members of its sort.
    fn relativise(&self, formula: Term) -> Term {
        let pool = &self.pool;
        if !self.domains.keys().any(|&sort| self.is_partial(sort)) {
            return formula;
        }
        pool.rewrite(formula, &mut FxHashMap::default(), |term, args| match (pool.op(term), args) {
            (op @ (Op::Forall | Op::Exists), &[ref variables @ .., body]) => {
                let members = pool.and(variables.iter().map(|&variable| self.membership(variable)));
                let body = if op == Op::Forall {
                    pool.implies(members, body)
                } else {
                    pool.and([members, body])
                };
                pool.quantify(op, variables, body)
            }
            _ => pool.rebuild(term, args),
        })
    }

    /// No domain is empty, and no function leads out of one.
    fn well_formedness(&self, problem: &Problem) -> Vec<(Term, String)> {
        let pool = &self.pool;
        let inhabited = problem.sorts.iter().filter(|&&sort| self.is_partial(sort)).map(|&sort| {
            let element = pool.variable("x", sort);
            (
                pool.exists(&[element], self.membership(element)),
                format!("{} is not empty", pool.sort_name(sort)),
            )
        });
        let closed = problem
            .symbols
            .iter()
            .filter(|&&s| self.is_partial(pool.symbol(s).result))
            .map(|&symbol| {
                let (parameters, info) = (pool.parameters_of(symbol), pool.symbol(symbol));
                let label = format!(
                    "{} stays within {}",
                    show_name(&info.name),
                    pool.sort_name(info.result)
                );
                (pool.forall(&parameters, self.membership(pool.apply(symbol, &parameters))), label)
            });
        inhabited.chain(closed).collect()
    }

    /// `i = 1, j = 2`.
    pub fn show_point(&self, point: &[(Term, Term)]) -> String {
        let entries = point.iter().map(|&(variable, value)| {
            format!("{} = {}", show(&self.pool, variable), show(&self.pool, value))
        });
        entries.collect::<Vec<_>>().join(", ")
    }
}
