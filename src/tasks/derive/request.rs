//! The entry point of `derive`. It resolves the names and texts of a request, derives the
//! constraint, and adds the optimum and the plot if they were asked for.

use std::slice::from_ref;

use itertools::Itertools;

use super::alternation;
use super::constraint::{self, DerivedConstraint};
use super::notation::Notation;
use super::optimise::{Direction, optimise};
use super::plot::plot;
use super::region::Shortfall;

use crate::backend::{Context, Quality};
use crate::kernel::Demands;
use crate::logic::{
    Assertion, Features, Map, Op, Optimum, Pool, Problem, Role, Set, Symbol, Term, recurse,
};
use crate::tasks::constants::{assignment, symbol_named};
use crate::tasks::error::{Error, refuse};

use crate::text::read::{self, Source};
use crate::text::write::Control;

/// What to derive. The default is the constraint on all that the input declares with `param`.
#[derive(Clone, Debug, Default)]
pub struct Derive {
    parameters: Vec<String>,
    fixed: Vec<(String, String)>,
    notation: Notation,
    objective: Option<(Direction, String)>,
    wants_plot: bool,
    wants_inference: bool,
}

impl Derive {
    /// Makes the symbol `name` a parameter. If any is named, the declared ones do not count.
    pub fn parameter(mut self, name: &str) -> Derive {
        self.parameters.push(name.to_owned());
        self
    }

    /// Fixes the constant `name` to a value, which is written as in a `.lore` file.
    pub fn fix(mut self, name: &str, value: &str) -> Derive {
        self.fixed.push((name.to_owned(), value.to_owned()));
        self
    }

    /// Writes the constraint in this language. It is that text which is checked.
    pub fn notation(self, notation: Notation) -> Derive {
        Derive { notation, ..self }
    }

    /// Also finds the best safe value of a term, which is written as in a `.lore` file.
    pub fn optimise(self, direction: Direction, term: &str) -> Derive {
        Derive { objective: Some((direction, term.to_owned())), ..self }
    }

    /// Asks that the invariants of the system hold, rather than that they are inductive, and infers
    /// those that the proof needs.
    pub fn with_inference(self) -> Derive {
        Derive { wants_inference: true, ..self }
    }

    /// Also draws the safe region of the two parameters that are not fixed.
    pub fn with_plot(self) -> Derive {
        Derive { wants_plot: true, ..self }
    }
}

/// The constraint, and what else was asked for.
#[derive(Clone, Debug)]
pub struct Derived {
    pub derivation: DerivedConstraint,
    pub optimum: Option<Optimum<Term>>,
    /// An SVG picture.
    pub plot: Option<String>,
}

/// `demands` apply to the proof that the constraint suffices.
pub fn derive(
    problem: &Problem,
    request: &Derive,
    demands: Demands,
    context: &Context,
) -> Result<Derived, Error> {
    if problem.is_finite() || problem.is_second_order() {
        return refuse("a derivation takes no scopes, closures or quantified functions");
    }
    if Features::of(&problem.pool, problem.formulas()).theories {
        return refuse(
            "a derivation takes no bit-vectors, floats, sequences or Z3's own operators",
        );
    }
    let pool = &problem.pool;
    let values: Map<Symbol, Term> =
        request.fixed.iter().map(|(name, value)| assignment(problem, name, value)).try_collect()?;
    let fix = |term: Term| pool.inline(term, |symbol| values.get(&symbol).copied());
    let mut parameters = match (&request.parameters[..], &problem.parameters[..]) {
        ([], []) => {
            let advice = format!("declare some with `param`, or use {}", Control::Parameters);
            return refuse(format!("there are no parameters; {advice}"));
        }
        ([], declared) => declared.to_vec(),
        (names, _) => names.iter().map(|name| symbol_named(problem, name)).try_collect()?,
    };
    parameters.retain(|symbol| !values.contains_key(symbol));
    let mut objective = None;
    if let Some((direction, text)) = &request.objective {
        let term = fix(read::term(problem, &Source::new("the objective", text))?);
        let is_closed = pool.symbols_in([term]).iter().all(|symbol| parameters.contains(symbol));
        if !is_closed || !pool.sort(term).is_numeric() {
            return refuse(format!(
                "`{text}` is not a number that depends on the parameters alone"
            ));
        }
        objective = Some((*direction, term));
    }
    let axes = request.wants_plot.then(|| axes(problem, &parameters)).transpose()?;

    let fixed = with_separate_assumptions(problem.map_formulas(fix), &parameters);
    let derivation =
        context.persist(|context| find(&fixed, &parameters, request, demands, context), rate)?;
    let is_empty = derivation.stated.formula == Term::FALSE;
    if is_empty && let Some(shortfall) = &derivation.shortfall {
        let why = format!("no safe parameters were found, but there may be some: {shortfall}");
        return Err(Error::Undecided(why));
    }
    let optimum = objective
        .filter(|_| !is_empty)
        .map(|(direction, term)| optimise(pool, &derivation.stated, term, direction, context));
    Ok(Derived {
        optimum: optimum.transpose()?,
        plot: axes.map(|axes| plot(pool, &derivation.stated, axes, &context.budget)).transpose()?,
        derivation,
    })
}

/// `problem` with an assertion of its own for each conjunct that mentions parameters only. So
/// `assume a > 0 and x > a` makes `a > 0` an assumption, as two statements would.
///
/// A problem with neither a goal nor a system stays as it is, as an SMT-LIB script does. Its
/// assertions are no premises: together they describe the counterexample.
fn with_separate_assumptions(mut problem: Problem, parameters: &[Symbol]) -> Problem {
    let (pool, parameters) = (problem.pool.clone(), Set::from_iter(parameters.iter().copied()));
    let is_assumption = |part: &Term| pool.symbols_in([*part]).is_subset(&parameters);
    if problem.system.is_none() && problem.assertions.iter().all(|fact| fact.role != Role::Goal) {
        return problem;
    }
    let mut separated = vec![];
    for fact in problem.assertions.iter_mut().filter(|fact| fact.role != Role::Goal) {
        let (assumed, rest): (Vec<Term>, Vec<Term>) =
            conjuncts(&pool, fact.formula).into_iter().partition(is_assumption);
        if !assumed.is_empty() && !rest.is_empty() {
            separated.push(Assertion { formula: pool.and(assumed), ..fact.clone() });
            fact.formula = pool.and(rest);
        }
    }
    problem.assertions.extend(separated);
    problem
}

/// The conjuncts of `formula`, also those below universal quantifiers.
fn conjuncts(pool: &Pool, formula: Term) -> Vec<Term> {
    let split = |part: Term| match pool.view(part) {
        (Op::Forall, [variables @ .., body]) => {
            let inner = recurse(|| conjuncts(pool, *body)).into_iter();
            inner.map(|one| pool.forall(variables, one)).collect()
        }
        _ => vec![part],
    };
    pool.conjuncts(formula).into_iter().flat_map(split).collect()
}

/// Tells [`Context::persist`] whether a round with longer time slices could improve on `result`.
fn rate(result: &Result<DerivedConstraint, Error>) -> Quality {
    match result {
        Ok(DerivedConstraint { shortfall: None, .. }) => Quality::Final,
        Ok(derived) if derived.stated.formula == Term::FALSE => Quality::Nothing,
        Err(Error::Undecided(_)) => Quality::Nothing,
        _ => Quality::of(result),
    }
}

/// Derives the constraint by the method that fits the problem and the request.
fn find(
    problem: &Problem,
    parameters: &[Symbol],
    request: &Derive,
    demands: Demands,
    context: &Context,
) -> Result<DerivedConstraint, Error> {
    let notation = request.notation;
    let mut derivation = match (&problem.system, request.wants_inference) {
        (None, true) => {
            refuse(format!("{} needs a `system` block, and the file has none", Control::Infer))
        }
        (None, false) => {
            constraint::derive(from_ref(problem), parameters, notation, demands, context)
        }
        (Some(system), true) => {
            alternation::derive(problem, system, parameters, notation, demands, context)
        }
        (Some(system), false) => {
            constraint::for_system(problem, system, parameters, notation, demands, context)
        }
    }?;
    if derivation.shortfall == Some(Shortfall::Elimination) && context.budget.has_overrun() {
        derivation.shortfall = Some(Shortfall::Time);
    }
    Ok(derivation)
}

/// The two parameters of a plot.
fn axes(problem: &Problem, parameters: &[Symbol]) -> Result<[Term; 2], Error> {
    let pool = &problem.pool;
    let is_number = |&symbol: &Symbol| {
        pool.symbol(symbol).parameters.is_empty() && pool.symbol(symbol).result.is_numeric()
    };
    if parameters.len() != 2 || !parameters.iter().all(is_number) {
        let advice = format!("fix the others with {}", Control::FixedValue);
        return refuse(format!("a plot needs exactly two numeric parameters; {advice}"));
    }
    Ok([0, 1].map(|axis| pool.apply(parameters[axis], &[])))
}
