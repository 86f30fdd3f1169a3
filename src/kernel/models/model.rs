//! Checks a model: by evaluation where that decides a formula, and otherwise with a solver.
//!
//! With every symbol replaced by its definition, an assertion is a sentence of the base theory.
//! Take the model `f(i) = max(i, 0)`. The assertion `f(2) = 2` evaluates to `true`. For `forall i.
//! f(i) > i`, a solver is asked to satisfy `not max(c, 0) > c` for a new constant `c`. It finds a
//! value such as `c = 0`, so the model fails at that point.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::members::{inexpressible, is_restricted, membership, relativise};
use super::termination::endless_function;
use crate::backend::{Budget, Context, Run};
use crate::kernel::oracle::{Oracle, OracleReply};
use crate::logic::{
    Definition, Domain, Evaluator, Interpretation, Map, Model, Op, Problem, Sort, SortKind, Symbol,
    Term, Visit, pointwise, spell_out_integers,
};
use crate::text::write::{show, show_name};

/// How many values of bounded integer variables are tried before a solver is asked instead.
const INTEGER_POINTS: usize = 100_000;
/// How many cases the quantifiers of one formula over a symbolic structure may have.
const NODE_CASES: usize = 1_000_000;
/// How deep the calls of recursive functions are unfolded for a solver.
const UNFOLDINGS: usize = 2;

/// Why a model or a proof did not pass its check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// The evidence is wrong. The text says what fails, and where.
    Fails(String),
    /// The check did not finish. The text says what could not be decided.
    Undecided(String),
}

/// The truth value of one formula in a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Truth {
    Holds,
    /// The formula is false. If it starts with `forall`, this has values of the variables at which
    /// it fails, as far as the solver could give them.
    Fails(Vec<(Term, Term)>),
    Undecided,
}

/// Checks that `model` satisfies `problem`, with its scopes and its finite integers. On success it
/// returns the [settled](Model::settled) model, which is the one that was checked.
pub fn check_model(
    problem: &Problem,
    model: &Model,
    context: &Context,
) -> Run<Result<Model, Rejection>> {
    let model = match well_formed(problem, model) {
        Ok(model) => model,
        Err(flaw) => return Ok(Err(Rejection::Fails(flaw))),
    };
    if let Some(symbol) = endless_function(&model, context)? {
        let name = show_name(&model.pool.symbol(symbol).name);
        return Ok(Err(Rejection::Undecided(format!("`{name}` is not shown to terminate"))));
    }
    let finding = Checker::new(&model, None, context).check_problem(problem)?;
    Ok(finding.map_or(Ok(model), Err))
}

/// Like [`check_model`], for a model that was read from a solver. A solver does not tell all the
/// values that it chose where the logic leaves them open, as for a division by zero. So its model
/// fails only if no choice of those values would mend it.
pub fn check_solvers_model(
    problem: &Problem,
    model: &Model,
    context: &Context,
) -> Run<Result<Model, Rejection>> {
    let checked = check_model(problem, model, context)?;
    let terms = problem.formulas().chain(model.functions.values().copied());
    if !matches!(checked, Err(Rejection::Fails(_))) || !problem.pool.may_use_unspecified(terms) {
        return Ok(checked);
    }
    let Ok(mut open) = well_formed(problem, model) else { return Ok(checked) };
    open.fallbacks.clear();
    if Checker::new(&open, None, context).refutes(problem.pool.and(problem.formulas()))? {
        return Ok(checked);
    }
    Ok(Err(Rejection::Undecided("it depends on values that the solver does not tell".into())))
}

/// The settled form of `model`, if that gives each sort of `problem` some elements and each symbol
/// a definition of the right sorts. Otherwise the text says what is missing.
fn well_formed(problem: &Problem, model: &Model) -> Result<Model, String> {
    let pool = &problem.pool;
    if !Arc::ptr_eq(pool, &model.pool) {
        return Err("the terms belong to another problem".into());
    }
    let name = |symbol: Symbol| show_name(&pool.symbol(symbol).name);
    let sorts = pool.subterms(problem.formulas()).into_iter().map(|term| pool.sort(term)).unique();
    let sorts = sorts.flat_map(|sort| pool.component_sorts(sort)).chain(problem.sorts.clone());
    for sort in sorts.filter(|&sort| pool.is_declared(sort)) {
        if matches!(model.domains.get(&sort), None | Some(Domain::Finite(0))) {
            return Err(format!("{} has no elements", pool.sort_name(sort)));
        }
    }
    if let Some(&symbol) = problem.symbols.iter().find(|&s| !model.definitions.contains_key(s)) {
        return Err(format!("`{}` is not defined", name(symbol)));
    }
    if let Some((&symbol, _)) = model.definitions.iter().find(|(s, d)| !fits(model, **s, d)) {
        return Err(format!("the definition of `{}` does not fit its declaration", name(symbol)));
    }
    // Z3's closure names its relation without applying it, so a circle through it would not show.
    // The same goes for a special relation, which the model itself may define.
    let is_opaque = |term| match pool.op(term) {
        op @ Op::Builtin(id) => {
            pool.builtin(id).relation.is_some() || model.fallbacks.contains_key(&op)
        }
        _ => false,
    };
    let hides =
        |definition: &Definition| pool.subterms(definition.terms()).into_iter().any(is_opaque);
    if let Some((&symbol, _)) = model.definitions.iter().find(|(_, definition)| hides(definition)) {
        return Err(format!(
            "the definition of `{}` uses a closure or an order of Z3's",
            name(symbol)
        ));
    }
    let model =
        model.settled().map_err(|symbol| format!("`{}` has no finite definition", name(symbol)))?;

    let terms = model.definitions.values().flat_map(Definition::terms).chain(problem.formulas());
    let terms = terms.chain(model.witnesses.values().flatten().copied());
    match pool.subterms(terms).into_iter().find(|&term| is_stray(&model, term)) {
        Some(element) => Err(format!("{} is not an element", show(pool, element))),
        None => Ok(model),
    }
}

/// Whether a definition has the sorts with which `symbol` is declared, and no free variable but its
/// parameters.
fn fits(
    model: &Model,
    symbol: Symbol,
    Definition { parameters, table, rule }: &Definition,
) -> bool {
    let (pool, info) = (&model.pool, model.pool.symbol(symbol));
    let is_entry = |(point, &value): (&Vec<Term>, &Term)| {
        pool.sorts_of(point) == info.parameters
            && pool.sort(value) == info.result
            && point.iter().chain([&value]).all(|&term| pool.is_ground(term))
    };
    pool.sorts_of(parameters) == info.parameters
        && parameters.iter().all_unique()
        && parameters.iter().all(|&parameter| pool.is_variable(parameter))
        && pool.sort(*rule) == info.result
        && pool.free_variables(*rule).iter().all(|variable| parameters.contains(variable))
        && table.iter().all(is_entry)
}

/// Whether `term` names an element that the domain of its sort does not have.
fn is_stray(model: &Model, term: Term) -> bool {
    let pool = &model.pool;
    match pool.view(term) {
        (Op::Element(index, sort), _) => model.size(sort).is_none_or(|size| index as usize >= size),
        (Op::Cast(sort), &[inner]) => model.carrier(sort) != model.carrier(pool.sort(inner)),
        _ => false,
    }
}

/// Decides formulas in one model. Engines use it too, to find where a guess breaks.
pub struct Checker<'m> {
    model: &'m Model,
    evaluator: Evaluator<'m, Model>,
    oracle: Oracle<'m>,
    budget: Budget,
}

impl<'m> Checker<'m> {
    /// A formula that takes a solver longer than `limit` is undecided.
    pub fn new(model: &'m Model, limit: Option<Duration>, context: &Context) -> Self {
        let budget = context.budget.clone();
        Checker {
            model,
            evaluator: model
                .evaluator()
                .with_integers(INTEGER_POINTS)
                .until(move || budget.check().is_err()),
            oracle: Oracle::new(&model.pool, &model.domains, limit, context),
            budget: context.budget.clone(),
        }
    }

    /// The first requirement of `problem` that fails, or else one that is undecided.
    pub fn check_problem(&mut self, problem: &Problem) -> Run<Option<Rejection>> {
        let pool = &problem.pool;
        let assertions = match spell_out_integers(problem) {
            Ok(assertions) => assertions.into_iter().map(|fact| (fact.formula, fact.label)),
            Err(why) => return Ok(Some(Rejection::Undecided(why.into()))),
        };
        if let Some(sort) = inexpressible(self.model, problem) {
            let why = format!("the members of {} cannot be told", pool.sort_name(sort));
            return Ok(Some(Rejection::Undecided(why)));
        }
        if let Some(term) = self.hidden_division(problem) {
            let why = format!("`{:.80}` may hide a division by zero", show(pool, term));
            return Ok(Some(Rejection::Undecided(why)));
        }
        let mut finding = self.check_roots()?;
        if matches!(finding, Some(Rejection::Fails(_))) {
            return Ok(finding);
        }
        for (formula, label) in self.domain_requirements(problem).into_iter().chain(assertions) {
            for conjunct in pool.conjuncts(formula) {
                match self.check(conjunct)? {
                    Truth::Holds => {}
                    Truth::Undecided => {
                        finding = Some(Rejection::Undecided(format!(
                            "the solver could not decide `{label}`"
                        )))
                    }
                    Truth::Fails(point) => {
                        let mut values = point.iter().map(|&(x, value)| {
                            format!("{} = {}", show(pool, x), show(pool, value))
                        });
                        let place = if point.is_empty() {
                            String::new()
                        } else {
                            format!(" at {}", values.join(", "))
                        };
                        return Ok(Some(Rejection::Fails(format!("`{label}` fails{place}"))));
                    }
                }
            }
        }
        Ok(finding)
    }

    /// A term in which a solver would divide by zero without the model's own choice for that.
    fn hidden_division(&self, problem: &Problem) -> Option<Term> {
        let (pool, fallbacks) = (&problem.pool, &self.model.fallbacks);
        fallbacks.keys().find(|op| matches!(op, Op::Div | Op::IntDiv | Op::Mod))?;
        pool.subterms(problem.formulas()).into_iter().find(|&term| pool.hides_division(term))
    }

    /// Checks that each algebraic number in the model exists: its polynomial is not zero, and has
    /// as many roots as its index demands.
    fn check_roots(&mut self) -> Run<Option<Rejection>> {
        let pool = &self.model.pool;
        for root in pool.subterms(self.model.functions.values().copied()) {
            let Op::Root(count) = pool.op(root) else { continue };
            // The size of a polynomial bounds its degree.
            let is_plain = pool.is_ground(root)
                && pool.symbols_in([root]).is_empty()
                && (1..=pool.size(root)).contains(&count);
            let points = (0..=if is_plain { count } else { 0 })
                .map(|_| pool.fresh_constant("root", Sort::REAL))
                .collect_vec();
            let is_zero = |&point: &Term| {
                pool.eq(pool.instantiate(root, &[point]), pool.whole(0, Sort::REAL))
            };
            let rising = points[1..].iter().tuple_windows().map(|(&low, &high)| pool.lt(low, high));
            let facts = [is_plain.into(), pool.not(is_zero(&points[0]))]
                .into_iter()
                .chain(points[1..].iter().map(is_zero));
            let doubt = format!("there is a {}", show(pool, root));
            match self.oracle.ask(pool.and(facts.chain(rising)), &[])? {
                OracleReply::Satisfied(_) => {}
                OracleReply::Refuted => {
                    return Ok(Some(Rejection::Fails(format!("`{doubt}` fails"))));
                }
                OracleReply::Undecided => {
                    return Ok(Some(Rejection::Undecided(format!(
                        "the solver could not decide `{doubt}`"
                    ))));
                }
            }
        }
        Ok(None)
    }

    /// What must hold of the domains, as formulas with their labels. No domain is empty, no
    /// function leads out of one, each has the size of its scope, and each special relation obeys
    /// its laws.
    fn domain_requirements(&self, problem: &Problem) -> Vec<(Term, String)> {
        let (model, pool) = (self.model, &self.model.pool);
        let mut requirements = vec![];
        for &sort in model.domains.keys().filter(|&&sort| is_restricted(model, sort)) {
            let element = pool.variable("x", sort);
            let label = format!("{} is not empty", pool.sort_name(sort));
            requirements.push((pool.exists(&[element], membership(model, element)), label));
        }
        for symbol in problem.all_symbols() {
            let (info, point) = (pool.symbol(symbol), pool.parameters_of(symbol));
            let label =
                format!("{} stays within {}", show_name(&info.name), pool.sort_name(info.result));
            requirements
                .push((pool.forall(&point, membership(model, pool.apply(symbol, &point))), label));
        }
        for &op in model.fallbacks.keys().filter(|&&op| pool.is_special_relation(op)) {
            let label = format!("the laws of {}", pool.fallback_name(op));
            requirements.push((pool.and(pool.special_laws(op, op)), label));
        }
        for (sort, size) in problem.sort_scopes() {
            let fits = model
                .size(sort)
                .map_or_else(|| size.sentence(pool, sort), |count| size.admits(count).into());
            requirements.push((fits, format!("the scope of {}", pool.sort_name(sort))));
        }
        requirements
    }

    /// The truth value of the sentence `formula` in the model.
    pub fn check(&mut self, formula: Term) -> Run<Truth> {
        // Witnesses make a formula stronger, so only a success with them says anything.
        if let Some(witnessed) = self.witnessed(formula)
            && self.decide(witnessed)? == Truth::Holds
        {
            return Ok(Truth::Holds);
        }
        self.decide(formula)
    }

    /// Like [`Checker::check`], but each existential variable that has a witness in the model must
    /// take that witness. So this can fail on a formula that is true.
    pub fn check_witnesses(&mut self, formula: Term) -> Run<Truth> {
        self.decide(self.witnessed(formula).unwrap_or(formula))
    }

    /// Whether `formula` is false in the model, whatever the unspecified values are.
    fn refutes(&mut self, formula: Term) -> Run<bool> {
        let formula = relativise(self.model, pointwise(&self.model.pool, formula));
        Ok(matches!(self.oracle.ask(self.evaluator.evaluate(formula), &[])?, OracleReply::Refuted))
    }

    /// `formula` with the model's witnesses for its existential variables, if it has any.
    fn witnessed(&self, formula: Term) -> Option<Term> {
        let (model, pool) = (self.model, &self.model.pool);
        let mut is_changed = false;
        let result = pool.map_quantifiers(pool.quantifier_nnf(formula), |part| {
            let fit = |terms: &Vec<Term>| {
                let mut free = terms.iter().flat_map(|&term| pool.free_variables(term));
                pool.op(part) == Op::Exists
                    && pool.sorts_of(terms) == pool.sorts_of(pool.binder(part).0)
                    && free.all(|&variable| pool.depends_on(part, variable))
                    && pool
                        .symbols_in(terms.to_vec())
                        .iter()
                        .all(|s| model.definitions.contains_key(s))
            };
            let choices = match model.witnesses.get(&part) {
                Some(terms) => vec![terms.clone()],
                None => pool.roundings(part).into_iter().map(|term| vec![term]).collect(),
            };
            let at = |terms: Vec<Term>| {
                let inside = terms.iter().map(|&term| membership(model, term));
                pool.and(inside.chain([pool.instantiate(part, &terms)]))
            };
            let cases = choices.into_iter().filter(fit).map(at).collect_vec();
            is_changed |= !cases.is_empty();
            if cases.is_empty() { Visit::Enter } else { Visit::Replace(pool.or(cases)) }
        });
        is_changed.then_some(result)
    }

    fn decide(&mut self, formula: Term) -> Run<Truth> {
        let (model, pool) = (self.model, &self.model.pool);
        let formula = relativise(model, pointwise(pool, model.totalise(formula)));
        if self.holds_node_by_node(formula)? {
            return Ok(Truth::Holds);
        }
        let residue = self.evaluator.evaluate(formula);
        if residue == Term::TRUE {
            return Ok(Truth::Holds);
        }
        let (mut variables, mut body) = (vec![], formula);
        while let (Op::Forall, [bound @ .., inner]) = pool.view(body) {
            variables.extend(bound);
            body = *inner;
        }
        let is_function =
            |variable: &mut Term| matches!(pool.kind(pool.sort(*variable)), SortKind::Arrow(..));
        let body = pool.forall(&variables.extract_if(.., is_function).collect_vec(), body);
        if residue == Term::FALSE && variables.is_empty() {
            return Ok(Truth::Fails(vec![]));
        }
        let constant = |&x: &Term| pool.fresh_constant(pool.variable_name(x), pool.sort(x));
        let constants = variables.iter().map(constant).collect_vec();
        let violation =
            self.evaluator.evaluate(pool.not(pool.assign(body, &variables, &constants)));
        let violation = pool.skolemise_outermost(violation);
        let equations = self.unfoldings(violation);
        Ok(match self.oracle.ask(pool.and([violation, equations]), &constants)? {
            // The solver knows only a little of the recursive functions.
            OracleReply::Satisfied(_) if equations != Term::TRUE && residue != Term::FALSE => {
                Truth::Undecided
            }
            OracleReply::Satisfied(values) => {
                let point = variables.into_iter().zip(values);
                Truth::Fails(point.filter_map(|(x, value)| Some((x, value?))).collect())
            }
            _ if residue == Term::FALSE => Truth::Fails(vec![]),
            OracleReply::Refuted => Truth::Holds,
            OracleReply::Undecided => Truth::Undecided,
        })
    }

    /// Whether `formula` is shown to hold by a case for each constructor of the datatypes that
    /// carry its sorts.
    ///
    /// The infinite engine's models have such carriers. The cases leave only arithmetic, in which
    /// solvers can eliminate alternating quantifiers. Over datatypes they cannot, and there Z3 also
    /// loops on integers that are compared as reals.
    fn holds_node_by_node(&mut self, formula: Term) -> Run<bool> {
        let (model, pool, budget) = (self.model, &self.model.pool, self.budget.clone());
        let has_nodes =
            model.domains.keys().any(|&sort| !pool.constructors(model.carrier(sort)).is_empty());
        let alternates = || {
            pool.contains(pool.quantifier_nnf(formula), |part| pool.op(part) == Op::Exists)
                || model.functions.values().any(|&function| pool.has_quantifier(function))
        };
        let mixes =
            || model.functions.values().any(|&it| pool.contains(it, |t| pool.op(t) == Op::ToReal));
        if !has_nodes || !model.recursive.is_empty() || !(alternates() || mixes()) {
            return Ok(false);
        }
        let mut evaluator =
            model.evaluator().by_constructors(NODE_CASES).until(move || budget.check().is_err());
        for part in pool.conjuncts(evaluator.evaluate(formula)) {
            if !matches!(
                self.oracle.ask(pool.skolemise_outermost(pool.not(part)), &[])?,
                OracleReply::Refuted
            ) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The equations that the definitions give for the recursive calls in `formula`, to a small
    /// depth. The result is `true` only if there is no such call.
    fn unfoldings(&mut self, formula: Term) -> Term {
        let (model, pool) = (self.model, &self.model.pool);
        let (mut equations, mut newest) = (Map::default(), vec![formula]);
        for _ in (0..UNFOLDINGS).filter(|_| !model.recursive.is_empty()) {
            for term in pool.subterms(std::mem::take(&mut newest)) {
                let Some(symbol) = pool.head(term).filter(|&head| model.is_recursive(head)) else {
                    continue;
                };
                let Definition { parameters, rule, .. } = &model.definitions[&symbol];
                let call = if pool.is_ground(term) { term } else { pool.apply(symbol, parameters) };
                let value =
                    self.evaluator.evaluate(pool.assign(*rule, parameters, pool.args(call)));
                let equation = pool.make(Op::Eq, &[call, value]);
                equations.insert(call, pool.forall(parameters, equation));
                newest.push(value);
            }
        }
        pool.and(equations.into_values())
    }
}
