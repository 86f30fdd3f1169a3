//! The facts of a problem that define functions, recursively or not.
//!
//! An axiom such as `len(cons(x, xs)) = 1 + len(xs)` is one *case* of a definition. Where no case
//! applies, the function is whatever a model says.
//!
//! The arguments are matched against parameters. For `n >= 0 -> f(n + 1) = f(n) + n` and the
//! parameter `x`, that binds `n` to `x - 1`. So the case has the guard `x - 1 >= 0` and the value
//! `f(x - 1) + x - 1`.

use itertools::Itertools;

use super::derivation::{Derivation, Introductions, Premises};
use super::facts::{Fact, Facts};
use crate::backend::{Context, Run};
use crate::kernel::endless_function;
use crate::logic::rewrite::Distributor;
use crate::logic::{
    Assertion, Call, Definition, Map, Model, Op, Origin, Pool, Problem, Role, Set, Sort,
    Substitution, Symbol, Term, Visit, Witnesses, recurse, simplify,
};

/// One case of a definition: `guard -> f(parameters) = value`, as a consequence of an axiom.
struct Equation {
    /// The clause of the axiom, over its own variables.
    body: Term,
    premises: Premises,
    /// The variables of the clause in terms of the parameters.
    binding: Vec<(Term, Term)>,
    guard: Term,
    value: Term,
}

/// The definition of one function. Where several of its cases apply, a model takes the first.
struct Recurrence {
    parameters: Vec<Term>,
    cases: Vec<Equation>,
    /// Whether the input defines it by `define-fun-rec`.
    is_declared: bool,
}

/// A problem without outer existential quantifiers, split into definitions and other facts.
pub struct Recurrences<'p> {
    problem: &'p Problem,
    functions: Map<Symbol, Recurrence>,
    /// The axioms that the definitions come from.
    pub equations: Vec<Fact>,
    pub facts: Vec<Fact>,
    pub introductions: Introductions,
    pub witnesses: Witnesses,
}

/// An axiom of this size is not taken apart, since each way to read it costs a test of termination.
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
        let equations = problem.assertions.iter().filter(|fact| is_equation(fact));
        let declared: Set<Term> = equations.map(|fact| fact.formula).collect();
        let (definitions, others): (Vec<Fact>, Vec<Fact>) =
            all.into_iter().partition(|fact| declared.contains(&fact.formula));
        definitions.into_iter().for_each(|fact| found.add_definition(fact));
        for fact in others {
            context.budget.check()?;
            found.add(fact, context)?;
        }
        Ok(found)
    }

    /// Adds the equation of a `define-fun-rec`, which is the only case of its function.
    fn add_definition(&mut self, fact: Fact) {
        let pool = &self.problem.pool;
        let Some((symbol, parameters, value)) = pool.as_equation(fact.formula) else {
            return self.facts.push(fact);
        };
        let (body, premises) = (pool.binder(fact.formula).1, [fact.derivation.clone()].into());
        let binding = parameters.iter().map(|&x| (x, x)).collect();
        let cases = vec![Equation { body, premises, binding, guard: Term::TRUE, value }];
        let function = Recurrence { parameters: parameters.to_vec(), cases, is_declared: true };
        self.functions.insert(symbol, function);
        self.equations.push(fact);
    }

    /// Adds `fact` to the definitions if each of its clauses is a case, and otherwise to the other
    /// facts.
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
            let new =
                Recurrence { parameters: parameters.clone(), cases: vec![], is_declared: false };
            let function = self.functions.entry(symbol).or_insert(new);
            let own = |term: Term| pool.assign(term, &parameters, &function.parameters);
            let binding = case.binding.iter().map(|&(x, term)| (x, own(term))).collect();
            let case = Equation { binding, guard: own(case.guard), value: own(case.value), ..case };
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
    ) -> Run<Option<(Symbol, Vec<Term>, Equation)>> {
        let pool = &*self.problem.pool;
        let body = pool.or(literals.iter().copied());
        for (position, call, value) in readings(pool, literals) {
            let Some(symbol) = pool.head(call) else { continue };
            if self.functions.get(&symbol).is_some_and(|function| function.is_declared) {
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
                let case = Equation { body, premises, binding, guard, value };
                return Ok(Some((symbol, parameters, case)));
            }
        }
        Ok(None)
    }

    /// Whether the kernel shows that the recursion of this one case terminates.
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

    /// Gives `model` the definitions. Where no case applies, a function keeps the values that it
    /// had there.
    pub fn install(&self, model: &mut Model) {
        let pool = &self.problem.pool;
        for (&symbol, Recurrence { parameters, cases, is_declared }) in &self.functions {
            if *is_declared {
                let function = pool.lambda(parameters, cases[0].value);
                model.define_recursive(symbol, function, Origin::User);
                continue;
            }
            let info = pool.symbol(symbol);
            let name = format!("{}_base", info.name);
            let base = pool.declare(&name, info.parameters.clone(), info.result, Origin::Fresh);
            let given = model.definitions.get(&symbol).cloned();
            let default = || Definition::tabled(pool, base, Default::default());
            model.define(base, given.unwrap_or_else(default));
            let branch =
                |rest, case: &Equation| pool.make(Op::Ite, &[case.guard, case.value, rest]);
            let rule = cases.iter().rfold(pool.apply(base, parameters), branch);
            let function = pool.lambda(parameters, rule);
            match pool.symbols_in([rule]).is_disjoint(&self.symbols()) {
                true => model.define(symbol, Definition::of(pool, function)),
                false => model.define_recursive(symbol, function, Origin::Fresh),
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

/// Each way in which one of `literals` gives an application a value: the position of the literal,
/// the application, and the value. The later literals come first, since a conclusion is mostly
/// written last.
fn readings(pool: &Pool, literals: &[Term]) -> Vec<(usize, Term, Term)> {
    let mut found = vec![];
    for (position, &literal) in literals.iter().enumerate().rev() {
        match (pool.view(literal), pool.unsigned(literal)) {
            ((Op::Eq, sides), _) => {
                let inner = pool.open_subterms([literal]).into_iter().rev();
                let calls = sides.iter().copied().chain(inner).unique();
                let calls =
                    calls.filter(|&call| pool.head(call).is_some() && !pool.is_ground(call));
                let solved = |call| Some((position, call, pool.solve(literal, call)?));
                found.extend(calls.filter_map(solved));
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
