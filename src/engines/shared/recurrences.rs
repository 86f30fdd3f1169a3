//! The facts of a problem that define functions, recursively or not.
//!
//! An axiom such as `n >= 0 -> f(n + 1) = f(n) + n` or `len(cons(x, xs)) = 1 + len(xs)` is one
//! *case* of a definition. Where no case applies, the function is whatever a model says.

use itertools::Itertools;

use super::derivation::{Derivation, Introductions, Premises};
use super::facts::{Fact, Facts};
use crate::backend::context::{Context, Run};
use crate::kernel::endless_function;
use crate::logic::rewrite::Distributor;
use crate::logic::{
    Assertion, Call, Definition, Map, Model, Op, Origin, Pool, Problem, Role, Set, Sort,
    Substitution, Symbol, Term, Visit, Witnesses, recurse, simplify,
};

/// `guard -> f(parameters) = value`, as a consequence of an axiom.
struct Case {
    /// The axiom's own words, over its own variables.
    body: Term,
    premises: Premises,
    /// Those variables in terms of the parameters.
    binding: Vec<(Term, Term)>,
    guard: Term,
    value: Term,
}

struct Function {
    parameters: Vec<Term>,
    cases: Vec<Case>,
    /// Whether the input defines it by `define-fun-rec`.
    is_declared_so: bool,
}

/// A problem without outer existential quantifiers, split into definitions and other facts.
pub struct Recurrences<'p> {
    problem: &'p Problem,
    functions: Map<Symbol, Function>,
    /// The axioms that the definitions come from.
    pub equations: Vec<Fact>,
    pub facts: Vec<Fact>,
    pub introductions: Introductions,
    pub witnesses: Witnesses,
}

/// Larger axioms are not taken apart.
const LARGEST_AXIOM: u32 = 2000;
/// A disjunction is not multiplied out into more cases of a definition than this.
const MOST_CASES: usize = 1000;

impl<'p> Recurrences<'p> {
    pub fn of(problem: &'p Problem, context: &Context) -> Run<Self> {
        let Facts { all, introductions, witnesses } = Facts::of(problem, context)?;
        let (functions, equations, facts) = Default::default();
        let mut found =
            Recurrences { problem, functions, equations, facts, introductions, witnesses };
        let is_equation = |fact: &Assertion| matches!(fact.role, Role::Recursion(_));
        let declared: Set<Term> = problem
            .assertions
            .iter()
            .filter(|fact| is_equation(fact))
            .map(|fact| fact.formula)
            .collect();
        let (definitions, others): (Vec<Fact>, Vec<Fact>) =
            all.into_iter().partition(|fact| declared.contains(&fact.formula));
        definitions.into_iter().for_each(|fact| found.add_definition(fact));
        for fact in others {
            context.budget.check()?;
            found.add(fact, context)?;
        }
        Ok(found)
    }

    fn add_definition(&mut self, fact: Fact) {
        let pool = &self.problem.pool;
        let Some((symbol, parameters, value)) = pool.as_equation(fact.formula) else {
            return self.facts.push(fact);
        };
        let (body, premises) = (pool.binder(fact.formula).1, [fact.derivation.clone()].into());
        let binding = parameters.iter().map(|&x| (x, x)).collect();
        let cases = vec![Case { body, premises, binding, guard: Term::TRUE, value }];
        let function = Function { parameters: parameters.to_vec(), cases, is_declared_so: true };
        self.functions.insert(symbol, function);
        self.equations.push(fact);
    }

    fn add(&mut self, fact: Fact, context: &Context) -> Run<()> {
        let pool = &*self.problem.pool;
        let is_axiom =
            pool.op(fact.formula) == Op::Forall && pool.size(fact.formula) < LARGEST_AXIOM;
        let clauses = if is_axiom { clauses(pool, fact.formula) } else { vec![] };
        let mut cases = vec![];
        for literals in &clauses {
            cases.extend(self.case(literals, &fact.derivation, context)?);
        }
        if cases.is_empty() || cases.len() < clauses.len() {
            self.facts.push(fact);
            return Ok(());
        }
        for (symbol, parameters, case) in cases {
            let new = || Function {
                parameters: parameters.clone(),
                cases: vec![],
                is_declared_so: false,
            };
            let function = self.functions.entry(symbol).or_insert_with(new);
            let own = |term: Term| pool.assign(term, &parameters, &function.parameters);
            let binding = case.binding.iter().map(|&(x, term)| (x, own(term))).collect();
            let case = Case { binding, guard: own(case.guard), value: own(case.value), ..case };
            function.cases.push(case);
        }
        self.equations.push(fact);
        Ok(())
    }

    /// The first way to read the clause as a case that, by itself, terminates.
    fn case(
        &self,
        literals: &[Term],
        axiom: &Derivation,
        context: &Context,
    ) -> Run<Option<(Symbol, Vec<Term>, Case)>> {
        let pool = &*self.problem.pool;
        let body = pool.or(literals.iter().copied());
        for (position, call, value) in readings(pool, literals) {
            let Some(symbol) = pool.head(call) else { continue };
            if self.functions.get(&symbol).is_some_and(|function| function.is_declared_so) {
                continue;
            }
            let (parameters, mut binding) = (pool.parameters_of(symbol), Substitution::default());
            let patterns = pool.args(call).iter().zip(&parameters);
            let tests = patterns.map(|(&pattern, &x)| matching(pool, pattern, x, &mut binding));
            let Some(tests) = tests.collect::<Option<Vec<Term>>>() else { continue };
            if !pool.free_variables(body).iter().all(|x| binding.contains_key(x)) {
                continue;
            }
            let others = literals.iter().enumerate().filter(|(other, _)| *other != position);
            let applies = others.map(|(_, &literal)| pool.substitute(pool.not(literal), &binding));
            let guard = pool.and(tests.into_iter().chain(applies));
            let value = pool.substitute(value, &binding);
            if self.terminates(symbol, &parameters, guard, value, context)? {
                let (premises, binding) = ([axiom.clone()].into(), binding.into_iter().collect());
                return Ok(Some((
                    symbol,
                    parameters,
                    Case { body, premises, binding, guard, value },
                )));
            }
        }
        Ok(None)
    }

    fn terminates(
        &self,
        symbol: Symbol,
        parameters: &[Term],
        guard: Term,
        value: Term,
        context: &Context,
    ) -> Run<bool> {
        let pool = &self.problem.pool;
        if !pool.symbols_in([guard, value]).contains(&symbol) {
            return Ok(true);
        }
        let otherwise = pool.fresh_constant("otherwise", pool.sort(value));
        let rule = pool.make(Op::Ite, &[guard, value, otherwise]);
        let mut model = Model::new(pool, Default::default());
        model.define_recursive(symbol, pool.lambda(parameters, rule), Origin::Fresh);
        Ok(endless_function(&model, context)?.is_none())
    }

    pub fn symbols(&self) -> Set<Symbol> {
        self.functions.keys().copied().collect()
    }

    /// The defined functions that the other facts depend on.
    pub fn relevant_symbols(&self) -> Set<Symbol> {
        let pool = &self.problem.pool;
        let (mut found, mut next) =
            (pool.symbols_in(self.facts.iter().map(|fact| fact.formula)), 0);
        while let Some(symbol) = found.get_index(next) {
            let cases = self.functions.get(symbol).into_iter().flat_map(|function| &function.cases);
            found.extend(pool.symbols_in(cases.flat_map(|case| [case.guard, case.value])));
            next += 1;
        }
        &self.symbols() & &found
    }

    /// The ground calls of defined functions in `term`.
    pub fn calls_in(&self, term: Term) -> Vec<Call> {
        let pool = &self.problem.pool;
        let mut calls = pool.calls(term, &self.symbols()).unwrap_or_default();
        calls.retain(|call| pool.is_ground(call.term));
        for call in calls.iter_mut().filter(|call| !pool.is_ground(call.guard)) {
            call.guard = Term::TRUE;
        }
        calls
    }

    /// What the definition says of the ground `call`, and the calls that this brings.
    pub fn unfold(&self, call: Term) -> (Vec<Fact>, Vec<Call>) {
        let pool = &self.problem.pool;
        let (mut facts, mut calls) = (vec![], vec![]);
        let Some(function) = pool.head(call).and_then(|head| self.functions.get(&head)) else {
            return (facts, calls);
        };
        let here =
            |term: Term| simplify(pool, pool.assign(term, &function.parameters, pool.args(call)));
        for case in &function.cases {
            let (guard, value) = (here(case.guard), here(case.value));
            if guard == Term::FALSE {
                continue;
            }
            let binding = case.binding.iter().map(|&(x, term)| (x, here(term))).collect();
            let instance = Derivation::instance(case.body, binding, case.premises.clone());
            let formula = pool.implies(guard, pool.eq(call, value));
            facts.push(Fact { formula, derivation: instance });
            calls.extend(self.calls_in(formula).into_iter().filter(|new| new.term != call));
        }
        (facts, calls)
    }

    /// Makes the definitions those of `model`. Its own functions stay where no case applies.
    pub fn install(&self, model: &mut Model) {
        let pool = &self.problem.pool;
        for (&symbol, Function { parameters, cases, is_declared_so }) in &self.functions {
            if *is_declared_so {
                model.define_recursive(
                    symbol,
                    pool.lambda(parameters, cases[0].value),
                    Origin::User,
                );
                continue;
            }
            let info = pool.symbol(symbol);
            let name = format!("{}_base", info.name);
            let base = pool.declare(&name, info.parameters.clone(), info.result, Origin::Fresh);
            let given = model.definitions.get(&symbol).cloned();
            let default = || Definition::tabled(pool, base, Default::default());
            model.define(base, given.unwrap_or_else(default));
            let branch = |rest, case: &Case| pool.make(Op::Ite, &[case.guard, case.value, rest]);
            let rule = cases.iter().rfold(pool.apply(base, parameters), branch);
            match pool.symbols_in([rule]).is_disjoint(&self.symbols()) {
                true => model.define(symbol, Definition::of(pool, pool.lambda(parameters, rule))),
                false => {
                    model.define_recursive(symbol, pool.lambda(parameters, rule), Origin::Fresh)
                }
            }
        }
    }
}

/// The disjunctions that a universal formula joins. Unlike in clause form, atoms stay as written.
fn clauses(pool: &Pool, formula: Term) -> Vec<Vec<Term>> {
    let either = |a: Term, b: Term| pool.make(Op::Or, &[a, b]);
    let visit = |part: Term, _| match pool.view(part) {
        (Op::Implies, &[premise, conclusion]) => {
            Visit::Replace(either(pool.not(premise), conclusion))
        }
        (Op::Ite, &[condition, then, otherwise]) => Visit::Replace(
            pool.and([either(pool.not(condition), then), either(condition, otherwise)]),
        ),
        _ => Visit::Enter,
    };
    Distributor { pool, visit: &visit, admits: &|count| count <= MOST_CASES }.cnf(formula)
}

/// Each literal that gives an application a value: by its position, with those two.
fn readings(pool: &Pool, literals: &[Term]) -> Vec<(usize, Term, Term)> {
    let mut found = vec![];
    for (position, &literal) in literals.iter().enumerate().rev() {
        match (pool.view(literal), pool.unsigned(literal)) {
            ((Op::Eq, sides), _) => {
                let inner = pool.open_subterms([literal]).into_iter().rev();
                let calls = sides.iter().copied().chain(inner).unique();
                let calls =
                    calls.filter(|&call| pool.head(call).is_some() && !pool.is_ground(call));
                found.extend(
                    calls.filter_map(|call| Some((position, call, pool.solve(literal, call)?))),
                );
            }
            (_, (atom, value)) if literals.len() == 1 && pool.head(atom).is_some() => {
                found.push((position, atom, value.into()))
            }
            _ => {}
        }
    }
    found
}

/// The condition that `subject` has the form `pattern`, whose variables get their values.
fn matching(pool: &Pool, pattern: Term, subject: Term, binding: &mut Substitution) -> Option<Term> {
    let new = pool.free_variables(pattern).iter().filter(|x| !binding.contains_key(*x));
    match (pool.view(pattern), &new.copied().collect_vec()[..]) {
        (_, []) if pool.is_ground(pattern) || pool.is_variable(pattern) => {
            Some(pool.eq(subject, pool.substitute(pattern, binding)))
        }
        ((Op::Construct(constructor), fields), _) => {
            let mut tests = vec![pool.make(Op::Is(constructor), &[subject])];
            for (position, &field) in (0..).zip(fields) {
                let part = pool.make(Op::Field(constructor, position), &[subject]);
                tests.push(recurse(|| matching(pool, field, part, binding))?);
            }
            Some(pool.and(tests))
        }
        (_, &[x])
            if x == pattern || pool.sort(x) == Sort::INT && pool.free_variables(pattern) == [x] =>
        {
            let is_plain =
                pool.open_subterms([pattern]).iter().all(|&part| pool.head(part).is_none());
            binding.insert(x, pool.solve(pool.eq(subject, pattern), x).filter(|_| is_plain)?);
            Some(Term::TRUE)
        }
        _ => None,
    }
}
