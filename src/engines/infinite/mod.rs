//! Infinite models with a finite description: the symbolic structures of FEST.
//!
//! After Elad, Padon and Shoham, "An infinite needle in a finite haystack". An element is a node
//! with integer or real coordinates, so a first-order formula about a structure is one of linear
//! arithmetic ([`translate`]). A [`template`] of some [`shape`] leaves the details of a structure
//! open, and [`search`] fills them in. In the decidable [`fragment`], an [`elimination`] refutes
//! the problem, or finds a template that is large enough.

mod choices;
mod coordinate;
mod elimination;
mod fragment;
mod grid;
mod grounding;
mod search;
mod sentences;
mod shape;
mod sketch;
mod structure;
mod template;
mod translate;

use std::rc::Rc;
use std::time::{Duration, Instant};

use itertools::Itertools;

pub use fragment::{ModelBound, ordered_self_cycle};
pub use search::Method;
pub use shape::Shape;

use crate::backend::budget::Limit;
use crate::backend::context::{Context, Run, Stop};
use crate::backend::slice::Slice;
use crate::backend::solver::{Outcome, SolverSession};
use crate::kernel::{Evidence, Report, Warrant};
use crate::logic::{Problem, Proof};
use crate::text::write::counted;
use elimination::Decision;
use fragment::Fragment;
use search::Filling;
use sentences::{Elements, Sentences};
use shape::Shapes;
use template::Template;

/// Which templates the infinite engine tries, and how it fills them in.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The user's template. Sorts that it leaves out grow as usual.
    pub shapes: Shapes,
    pub method: Method,
}

/// What came of one template within its time.
enum Attempt {
    Model(Report),
    Impossible,
    CutShort,
    Undecided,
}

pub fn check(problem: &Problem, options: &Options, context: &Context) -> Run<Report> {
    let is_dense = options.shapes.values().any(|shape| shape.is_dense);
    let elements = if is_dense { Elements::Dense } else { Elements::Discrete };
    let (pool, sentences) = (&problem.pool, Rc::new(Sentences::of(problem, elements, context)?));
    if let Some(why) = sentences.obstacle(pool) {
        return Ok(Report::nothing(why));
    }
    let mut undecided = fragment::recognise(problem).ok();
    let free = problem
        .sorts
        .iter()
        .copied()
        .filter(|sort| !options.shapes.contains_key(sort))
        .collect_vec();
    let unbounded = sentences.unbounded(pool, &free);
    let dense = sentences.dense(pool, &free);
    let dense_sentences = match dense.is_empty() {
        true => Rc::clone(&sentences),
        false => Rc::new(Sentences::of(problem, Elements::Dense, context)?),
    };
    let first_turn = context.budget.time_for(Slice::Long);
    let (mut rounds, mut unfinished) = (shape::rounds(&free, &unbounded).peekable(), vec![]);

    let mut time_on_templates = Duration::ZERO;

    for round in 0.. {
        let start = Instant::now();
        let discrete = rounds.next().unwrap_or_default();
        let variants = discrete.iter().flat_map(|shapes| shape::dense_variants(shapes, &dense));
        let new = discrete.iter().map(|shapes| (shapes.clone(), &sentences));
        let new = new.chain(variants.map(|shapes| (shapes, &dense_sentences)));
        let new = new.map(|(shapes, sentences)| (shapes, Rc::clone(sentences), first_turn));
        // Showing that a template is too small can take longer than filling in the next.
        for (mut shapes, sentences, time) in new.chain(unfinished.drain(..)).collect_vec() {
            shapes.extend(options.shapes.clone());
            let limit = Some(time).filter(|_| !free.is_empty());
            match attempt(problem, &sentences, &shapes, options.method, limit, context)? {
                Attempt::Model(report) => return Ok(report),
                Attempt::CutShort if limit.is_some() => {
                    unfinished.push((shapes, sentences, time.saturating_mul(2)))
                }
                _ => {}
            }
        }
        time_on_templates += start.elapsed();

        let are_templates_left = rounds.peek().is_some() || !unfinished.is_empty();
        if let Some(fragment) = undecided.as_ref().filter(|_| round > 0) {
            let share = time_on_templates.max(context.budget.time_for(Slice::Glance));
            match decide(problem, fragment, share, are_templates_left, context)? {
                Some(Finding::Refutation(report)) => return Ok(report),
                Some(Finding::Template(shapes)) => {
                    unfinished.push((shapes, Rc::new(fragment.sentences(pool)), first_turn));
                    undecided = None;
                    continue;
                }
                None => {}
            }
        }
        if !are_templates_left {
            break;
        }
    }
    Ok(Report::nothing("no symbolic structure fits the templates that were tried"))
}

fn attempt(
    problem: &Problem,
    sentences: &Sentences,
    shapes: &Shapes,
    method: Method,
    time: Option<Duration>,
    context: &Context,
) -> Run<Attempt> {
    let pool = &problem.pool;
    context.budget.check()?;
    context.monitor.count("templates", 1);
    context
        .monitor
        .report(format!("infinite: {} nodes", shapes.values().map(Shape::nodes).join(" + ")));
    let Some(template) = Template::new(pool, shapes.clone(), &sentences.all) else {
        return Ok(Attempt::Undecided);
    };
    Ok(match search::fill(pool, &template, &sentences.all, method, &context.share(time)) {
        Ok(Filling::Structure(structure)) => {
            let model = structure::model(problem, sentences, &structure);
            // The structure does not say what the solver made of a division by zero.
            let is_partial = pool.may_use_unspecified(sentences.all.iter().copied());
            Attempt::Model(Report::model(
                model,
                if is_partial { Warrant::Guess } else { Warrant::Procedure },
                "a symbolic structure satisfies the assertions",
            ))
        }
        Ok(Filling::Impossible) => Attempt::Impossible,
        Ok(Filling::Undecided) | Err(Stop::Limit(Limit::Instances(_))) => Attempt::Undecided,
        Err(Stop::Limit(_)) => context.budget.check().map(|()| Attempt::CutShort)?,
        Err(failure) => return Err(failure),
    })
}

/// What is known of a problem in the decidable fragment.
enum Finding {
    Refutation(Report),
    /// One that holds a model.
    Template(Shapes),
}

/// Gives the elimination `time`, or all that it needs if it has no rival, and then a solver.
fn decide(
    problem: &Problem,
    fragment: &Fragment,
    time: Duration,
    has_rival: bool,
    context: &Context,
) -> Run<Option<Finding>> {
    let refutation = |proof: Proof, how: &str| {
        let reason = format!("the problem is in the Ordered Self Cycle fragment, and {how}");
        Ok(Some(Finding::Refutation(Report::new(Evidence::Proof(proof), reason))))
    };
    match elimination::decide(problem, fragment, &context.share(has_rival.then_some(time))) {
        Ok(Some(Decision::Satisfiable(shapes))) => return Ok(Some(Finding::Template(shapes))),
        Ok(Some(Decision::Refuted(proof, lemmas))) => {
            let lemmas = counted(lemmas, "lemma");
            return refutation(proof, &format!("{lemmas} left no structure within its bound"));
        }
        Ok(None) | Err(Stop::Limit(_)) => context.budget.check()?,
        Err(failure) => return Err(failure),
    }
    // The elimination takes all ground instances at once, where a solver may need only a few.
    let mut session = SolverSession::new(&problem.pool, context).with_time_limit(time);
    session.assert_all(problem.formulas());
    if session.check()? != Outcome::Unsat {
        return Ok(None);
    }
    let proof = Proof::in_one_step(&problem.pool, 0..problem.assertions.len());
    refutation(proof, "a solver refuted it")
}
