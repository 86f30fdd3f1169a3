//! Writes the reduction that an engine makes of a problem, as input for a solver.

use super::error::{Error, refuse};
use super::synth;
use crate::backend::Warning;
use crate::backend::{Context, Quality};
use crate::engines::portfolio::{Engine, Settings};
use crate::engines::schema::Schema;
use crate::engines::{esmt, finite, local};
use crate::logic::{Problem, Question};
use crate::text::write::{Control, Dialect, Guarantee, Query, dimacs, stab};

/// How to write a reduction. The default is SMT-LIB, with no trace.
#[derive(Clone, Debug)]
pub struct Reduce {
    dialect: Dialect,
    wants_trace: bool,
    is_lazy: bool,
    size: Option<u32>,
    depth: usize,
}

impl Default for Reduce {
    fn default() -> Reduce {
        let dialect = Dialect::SmtLib;
        Reduce { dialect, wants_trace: false, is_lazy: false, size: None, depth: 2 }
    }
}

impl Reduce {
    /// Writes for this solver.
    pub fn dialect(self, dialect: Dialect) -> Reduce {
        Reduce { dialect, ..self }
    }

    /// Also describes each step.
    pub fn with_trace(self) -> Reduce {
        Reduce { wants_trace: true, ..self }
    }

    /// Writes only the instances that the local engine needs to refute the problem.
    pub fn only_needed(self) -> Reduce {
        Reduce { is_lazy: true, ..self }
    }

    /// Expands a schema for this value of its parameter.
    pub fn size(self, size: u32) -> Reduce {
        Reduce { size: Some(size), ..self }
    }

    /// For a synthesis problem: the depth of the program tree, at most 8.
    pub fn depth(self, depth: usize) -> Reduce {
        Reduce { depth, ..self }
    }
}

/// A reduction as it is written.
#[derive(Clone, Debug, Default)]
pub struct Written {
    pub text: String,
    pub trace: Option<String>,
    /// How the answer to the text bears on the problem. It is `None` if the text asks another
    /// question than the problem does.
    pub guarantee: Option<Guarantee>,
}

/// The deepest program tree that is written. The text grows exponentially with the depth.
const DEEPEST_TREE: usize = 8;

/// Writes the reduction of the engine in `settings`, or of the one that suits the problem.
pub fn reduce(
    problem: &Problem,
    request: &Reduce,
    settings: &Settings,
    context: &Context,
) -> Result<Written, Error> {
    if problem.question == Question::Reach {
        let check = Control::Check;
        return refuse(format!("a reduction would turn the sense of `query` round; use {check}"));
    }
    if problem.system.is_some() {
        context.monitor.warn(Warning::IgnoredSystem);
    }
    let engine = match settings.engine {
        Engine::Auto | Engine::Local if request.is_lazy => Engine::Local,
        _ if request.is_lazy => {
            return refuse("only the local engine can tell the needed instances");
        }
        engine => engine,
    };
    if let Some(schema) =
        Schema::of(problem).filter(|_| matches!(engine, Engine::Auto | Engine::Schema))
    {
        let text = of_schema(problem, schema, request, context)?;
        return Ok(Written { text, ..Written::default() });
    }
    let (is_finite, is_second_order) = (problem.is_finite(), problem.is_second_order());
    let (query, trace) = match engine {
        _ if request.depth > DEEPEST_TREE => {
            return refuse(format!("a tree is at most {DEEPEST_TREE} deep"));
        }
        _ if !problem.targets.is_empty() => {
            let query = synth::encoding(problem, request.depth, &context.budget);
            (query.map_err(|why| Error::Undecided(why.to_string()))?, None)
        }
        _ if engine == Engine::Finite || engine == Engine::Auto && is_finite => {
            let query = finite::reduce(problem, &settings.finite, context);
            (query.map_err(|why| Error::Undecided(why.to_string()))?, None)
        }
        _ if is_finite => {
            return refuse(format!("scopes and closures need {} finite", Control::Engine));
        }
        _ if engine == Engine::Esmt || engine == Engine::Auto && is_second_order => {
            let outside = |why| Error::Undecided(format!("the sentence is not in ESMT: {why}"));
            let query = esmt::reduce(problem).map_err(outside)?;
            (query, request.wants_trace.then(|| esmt::trace(problem, context)).transpose()?)
        }
        Engine::Infinite
        | Engine::Recursion
        | Engine::Induction
        | Engine::Arithmetic
        | Engine::Bounded
        | Engine::Relevance
        | Engine::Parts => {
            return refuse(format!("the {engine} engine searches, and has no reduction to write"));
        }
        Engine::Schema => return refuse("the problem is not a propositional schema"),
        _ if is_second_order => {
            return refuse("the local reduction takes no quantified functions or relations");
        }
        Engine::Direct => (Query::of("the original problem", problem.formulas().collect()), None),
        _ => context.persist(|context| of_chain(problem, request, context), Quality::of)?,
    };
    Ok(Written { text: write(problem, &query, request)?, trace, guarantee: query.guarantee })
}

fn write(problem: &Problem, query: &Query, request: &Reduce) -> Result<String, Error> {
    if request.dialect == Dialect::Dimacs {
        return refuse(format!("DIMACS is for a schema, with {}", Control::SchemaSize));
    }
    query.write(&problem.pool, request.dialect).or_else(|lack| refuse(lack.to_string()))
}

/// The instance of `schema` at the requested size or, without a size, its regular form.
fn of_schema(
    problem: &Problem,
    schema: Schema,
    request: &Reduce,
    context: &Context,
) -> Result<String, Error> {
    let pool = &problem.pool;
    let Some(size) = request.size else {
        if request.dialect != Dialect::SmtLib {
            let size = Control::SchemaSize;
            return refuse(format!("a solver needs one size of the schema; give {size}"));
        }
        let outside = |why| Error::Undecided(format!("the schema is not bound-linear: {why}"));
        let cases = pool.disjuncts(schema.to_regular(&context.budget)?.map_err(outside)?);
        let cases: Vec<String> = cases.into_iter().map(|case| stab::write(pool, case)).collect();
        return Ok(if cases.is_empty() { "false".into() } else { cases.join("\n\\/ ") } + "\n");
    };
    let formula = schema.at_size(size.into(), &context.budget)?;
    match request.dialect {
        Dialect::Dimacs => Ok(dimacs::write(pool, formula, |atom| stab::write(pool, atom))),
        _ => write(problem, &Query::of(&format!("size {size}"), vec![formula]), request),
    }
}

/// The hierarchical reduction of the local engine, and its trace if that was asked for.
fn of_chain(
    problem: &Problem,
    request: &Reduce,
    context: &Context,
) -> Result<(Query, Option<String>), Error> {
    if request.is_lazy {
        let unrefuted = |why| Error::Undecided(format!("no instances refute the problem: {why}"));
        return Ok((local::needed_instances(problem, context)?.map_err(unrefuted)?, None));
    }
    let reduction = local::reduce(problem, context)?;
    for step in &reduction.steps {
        // These are the names in the literature on local theory extensions: K has the axioms of a
        // level, K[G] their instances, and N0 the instances of congruence.
        let counts = [
            ("|K|", step.clauses),
            ("|K[G]|", step.instances.len()),
            ("|N0|", step.congruence.len()),
        ];
        for (what, count) in counts {
            context.monitor.count(&format!("{what} of {}", step.title), count);
        }
    }
    let trace = request.wants_trace.then(|| reduction.trace(&problem.pool));
    Ok((reduction.query, trace))
}
