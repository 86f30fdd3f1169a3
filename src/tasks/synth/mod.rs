//! Program synthesis. A synthesis problem's models are the counterexamples to a solution, so a
//! solution makes it unsatisfiable; every declared symbol is universal.
//!
//! The general method is the ESMT encoding of [`tree`], solved by [`search`]. Two shapes have
//! better ones: [`cases`] for a single invocation, and [`horn`] for invariants.

mod cases;
mod confirm;
mod express;
mod horn;
mod program;
mod search;
mod tree;

use itertools::Itertools;

pub use tree::encoding;

use crate::backend::context::{Context, Run};
use crate::backend::limits;
use crate::backend::race::racing;
use crate::backend::solver::{Outcome, Session};
use crate::kernel::EvidenceKind;
use crate::logic::{
    Definition, Domain, Domains, Features, Map, Model, Problem, Production, Question, Sort, Symbol,
    Term,
};
use crate::tasks::failure::{Failure, refuse};
use crate::text::write::Entity;
use crate::text::write::smtlib::Writer;
use program::Program;
use search::Part;

pub enum Synthesis {
    /// One `define-fun` per function.
    Solved(Vec<String>),
    Infeasible(Infeasibility),
    /// There is no program up to this depth; why the search ended there.
    Open {
        depth: Option<usize>,
        reason: String,
    },
}

/// Why there is no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Infeasibility {
    /// The kernel has refuted the constraints at one value of the universal variables.
    #[error("at one input, no results meet the constraints")]
    AtPoint,
    /// A solver has refuted them as Horn clauses, and no program can read a universal symbol.
    #[error("the constraints are Horn clauses without a solution")]
    Horn,
    /// Every program has been tried.
    #[error("the grammar is finite, and each of its programs has a counterexample")]
    Exhausted,
}

impl Infeasibility {
    /// What the result rests on.
    pub fn evidence(self) -> EvidenceKind {
        if self == Infeasibility::AtPoint { EvidenceKind::Proof } else { EvidenceKind::Procedure }
    }
}

/// What a method that ignores the grammar found.
enum Functions {
    /// A body for each target.
    Found(Vec<Term>),
    Impossible(Infeasibility),
}

/// The result of the search and, for a solution, the function that each printed program is.
pub fn synthesise(
    problem: &Problem,
    most_depth: usize,
    context: &Context,
) -> Result<(Synthesis, Vec<Term>), Failure> {
    if problem.targets.is_empty() {
        return refuse(
            "the file has no function to synthesise; declare one with `synth` or `synth-fun`",
        );
    }
    if problem.question != Question::Prove {
        return refuse("the file has no specification; state it with `prove`");
    }
    if problem.finite_integers().is_some()
        || Features::of(&problem.pool, problem.formulas()).higher_order
    {
        return refuse("`synth` takes no finite integers, closures or quantified functions");
    }
    let open = |reason: String| (Synthesis::Open { depth: None, reason }, vec![]);
    Ok(match find(problem, most_depth, context)? {
        Synthesis::Solved(definitions) => match confirm::printed(problem, &definitions, context)? {
            Ok(functions) => (Synthesis::Solved(definitions), functions),
            Err(why) => open(why),
        },
        // The counterexamples may have any size.
        Synthesis::Infeasible(_) if problem.is_finite() => {
            open("no program is right for all sizes of the sorts".into())
        }
        other => (other, vec![]),
    })
}

fn find(problem: &Problem, most_depth: usize, context: &Context) -> Run<Synthesis> {
    let mut problem = problem.clone();
    problem.assertions.iter_mut().for_each(|assertion| {
        assertion.formula = problem.pool.skolemise_outermost(assertion.formula)
    });
    let problem = &problem;
    if let Some(Some(synthesis)) =
        context.attempt(limits::SYNTHESIS_SHORTCUTS, |context| shortcut(problem, context))?
    {
        return Ok(synthesis);
    }
    racing(context, |race| {
        for part in [Part::Whole, Part::Comparisons] {
            race.start(move |context| {
                (part, search::deepen(&problem.fork(), part, most_depth, context))
            });
        }
        // Only the search of the whole grammar can tell how deep there is no program.
        let mut open = Ok(Synthesis::Open { depth: None, reason: String::new() });
        for (part, result) in race {
            match result {
                Ok(Synthesis::Open { .. }) if part == Part::Whole => open = result,
                Ok(Synthesis::Open { .. }) => {}
                decided => return decided,
            }
        }
        open
    })
}

fn shortcut(problem: &Problem, context: &Context) -> Run<Option<Synthesis>> {
    let functions = match cases::solve(problem, context)? {
        None => horn::solve(problem, context)?,
        found => found,
    };
    let bodies = match functions {
        None => return Ok(None),
        Some(Functions::Impossible(why)) => return Ok(Some(Synthesis::Infeasible(why))),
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
        let mut writer = Writer::beside(pool, problem, Domains::default());
        let used = pool.symbols_in([program.meaning]);
        let hides = |parameter: Term| {
            used.iter().any(|&symbol| pool.symbol(symbol).name == pool.variable_name(parameter))
        };
        target
            .parameters
            .iter()
            .filter(|&&parameter| !hides(parameter))
            .for_each(|&parameter| writer.names.keep(parameter));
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

/// The meanings of all productions.
fn productions(problem: &Problem) -> impl Iterator<Item = Term> {
    let nonterminals = problem.targets.iter().flat_map(|target| &target.grammar);
    nonterminals.flat_map(|nonterminal| &nonterminal.productions).filter_map(|production| {
        match production {
            Production::Pattern(pattern) => Some(pattern.meaning),
            Production::Constant => None,
        }
    })
}

/// Whether a quantifier or an array could tell how many elements a declared sort has.
fn sees_sizes(problem: &Problem) -> bool {
    let features = Features::of(&problem.pool, problem.formulas().chain(productions(problem)));
    features.declared_sorts && (features.quantifiers || features.arrays)
}

/// Where nothing [sees their sizes](sees_sizes), the integers can stand in for every declared sort.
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
        let domains = if sees_sizes(problem) { Domains::default() } else { carriers(problem) };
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
            if sees_sizes(problem) {
                let universal = Problem { assertions: vec![], ..problem.clone() };
                return Ok(session
                    .total_model(&universal)?
                    .map_or(Verdict::Undecided, |model| Verdict::Wrong(Box::new(model))));
            }
            let Some(tables) = session.tables(&applications)? else {
                return Ok(Verdict::Undecided);
            };
            let mut model = Model::new(pool, carriers(problem));
            tables.into_iter().for_each(|(symbol, table)| {
                model.define(symbol, Definition::tabled(pool, symbol, table))
            });
            Ok(Verdict::Wrong(Box::new(model)))
        })
    }
}
