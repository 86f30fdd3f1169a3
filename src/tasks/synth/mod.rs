//! Program synthesis. A synthesis problem's models are the counterexamples to a solution, so a
//! solution makes it unsatisfiable; every declared symbol is universal.
//!
//! The general method is the ESMT encoding of [`tree`], solved by [`search`]. Two shapes have
//! better ones: [`cases`] for a single invocation, and [`horn`] for invariants.

mod cases;
mod express;
mod horn;
mod program;
mod search;
mod tree;

use std::time::Duration;

use itertools::Itertools;

pub use tree::encoding;

use crate::backend::context::{Context, Run};
use crate::backend::parallel;
use crate::backend::solver::{Outcome, Session};
use crate::logic::{Definition, Domain, Domains, Map, Model, Problem, Sort, Symbol, Table, Term};
use crate::text::write::smtlib::Writer;
use crate::text::write::{Entity, Style};
use program::Program;

const TIME_FOR_SHORTCUTS: Duration = Duration::from_secs(4);

pub enum Synthesis {
    /// One verified `define-fun` per function.
    Solved(Vec<String>),
    /// No functions at all meet the constraints, or none in a finite grammar.
    Infeasible,
    /// There is no program up to this depth; why the search ended there.
    Open { depth: Option<usize>, reason: String },
}

/// What a method that ignores the grammar found.
enum Functions {
    /// A body for each target.
    Found(Vec<Term>),
    Impossible,
}

pub fn synthesise(problem: &Problem, most_depth: usize, context: &Context) -> Run<Synthesis> {
    let mut problem = problem.clone();
    problem.assertions.iter_mut().for_each(|assertion| {
        assertion.formula = problem.pool.skolemise_outermost(assertion.formula)
    });
    let problem = &problem;
    if let Some(Some(synthesis)) =
        context.attempt(TIME_FOR_SHORTCUTS, |context| shortcut(problem, context))?
    {
        return Ok(synthesis);
    }
    let search = |&part: &search::Part, context: &Context| {
        search::deepen(&problem.fork(), part, most_depth, context)
    };
    let is_final = |result: &Run<Synthesis>| !matches!(result, Ok(Synthesis::Open { .. }));
    parallel::race(&[search::Part::Whole, search::Part::Comparisons], context, search, is_final)
}

fn shortcut(problem: &Problem, context: &Context) -> Run<Option<Synthesis>> {
    let functions = match cases::solve(problem, context)? {
        None => horn::solve(problem, context)?,
        found => found,
    };
    let bodies = match functions {
        None => return Ok(None),
        Some(Functions::Impossible) => return Ok(Some(Synthesis::Infeasible)),
        Some(Functions::Found(bodies)) => bodies,
    };
    let programs = problem
        .targets
        .iter()
        .zip(bodies)
        .map(|(target, body)| express::in_grammar(&problem.pool, target, body));
    let Some(programs) = programs.collect::<Option<Vec<Program>>>() else { return Ok(None) };
    let is_right = matches!(Verifier::new(problem, context).check(&programs)?, Verdict::Right);
    Ok(is_right.then(|| solved(problem, &programs)))
}

fn solved(problem: &Problem, programs: &[Program]) -> Synthesis {
    let pool = &problem.pool;
    let definitions = problem.targets.iter().zip(programs).map(|(target, program)| {
        let mut writer = Writer::new(pool, Style::Exact);
        target.parameters.iter().for_each(|&parameter| writer.names.keep(parameter));
        let name = writer.names.get(Entity::Symbol(target.symbol)).to_owned();
        let (parameters, sort) =
            (writer.variables(&target.parameters), writer.sort(pool.symbol(target.symbol).result));
        format!("(define-fun {name} {parameters} {sort} {})", program.write(&mut writer))
    });
    Synthesis::Solved(definitions.collect())
}

/// The negated specification, with `bodies` for the targets.
fn violation(problem: &Problem, bodies: impl IntoIterator<Item = Term>) -> Term {
    let pool = &problem.pool;
    let functions: Map<Symbol, Term> = problem
        .targets
        .iter()
        .zip(bodies)
        .map(|(t, body)| (t.symbol, pool.lambda(&t.parameters, body)))
        .collect();
    pool.inline(pool.and(problem.formulas()), |symbol| functions.get(&symbol).copied())
}

/// Without quantifiers, the integers can stand in for every declared sort.
fn carriers(problem: &Problem) -> Domains {
    problem
        .sorts
        .iter()
        .map(|&sort| (sort, Domain::Carried { carrier: Sort::INT, member: None }))
        .collect()
}

enum Verdict {
    Right,
    /// Values for all universal symbols.
    Wrong(Box<Model>),
    Undecided,
}

struct Verifier<'p> {
    problem: &'p Problem,
    session: Session<'p>,
}

impl<'p> Verifier<'p> {
    fn new(problem: &'p Problem, context: &Context) -> Self {
        let is_quantified = problem.formulas().any(|formula| problem.pool.has_quantifier(formula));
        let domains = if is_quantified { Domains::default() } else { carriers(problem) };
        Verifier { problem, session: Session::new(&problem.pool, context).with_domains(domains) }
    }

    fn check(&mut self, programs: &[Program]) -> Run<Verdict> {
        let (problem, pool) = (self.problem, &self.problem.pool);
        let violation = violation(problem, programs.iter().map(|program| program.meaning));
        let applications = pool
            .subterms([violation])
            .into_iter()
            .filter(|&term| pool.head(term).is_some() && pool.is_ground(term))
            .collect_vec();
        self.session.assuming(violation, |session| {
            match session.check()? {
                Outcome::Unsat => return Ok(Verdict::Right),
                Outcome::Unknown => return Ok(Verdict::Undecided),
                Outcome::Sat => {}
            }
            let wanted = applications
                .iter()
                .flat_map(|&term| pool.args(term).iter().copied().chain([term]))
                .collect_vec();
            let Some(values) = session.values(&wanted)?.into_iter().collect::<Option<Vec<_>>>()
            else {
                return Ok(Verdict::Undecided);
            };
            let values: Map<Term, Term> = wanted.into_iter().zip(values).collect();
            let mut tables: Map<Symbol, Table> = Map::default();
            for (symbol, &term) in
                applications.iter().filter_map(|term| Some((pool.head(*term)?, term)))
            {
                tables
                    .entry(symbol)
                    .or_default()
                    .insert(pool.args(term).iter().map(|arg| values[arg]).collect(), values[&term]);
            }
            let mut model = Model::new(pool, carriers(problem));
            tables.into_iter().for_each(|(symbol, table)| {
                model.define(symbol, Definition::tabled(pool, symbol, table))
            });
            model.complete(problem);
            Ok(Verdict::Wrong(Box::new(model)))
        })
    }
}
