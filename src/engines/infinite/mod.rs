//! Infinite models with a finite description, which are called *symbolic structures*.
//!
//! This follows Elad, Padon and Shoham, "An infinite needle in a finite haystack", which the files
//! here call the paper. An element is a *node* with integer or real coordinates, so a first-order
//! formula about a structure is one of linear arithmetic ([`translate`]). A [`template`] of some
//! [`shape`] leaves the details of a structure open, and [`search`] fills them in. In the decidable
//! [`fragment`], an [`elimination`] of types refutes the problem, or finds a template that is large
//! enough.
//!
//! An injective function `next` that never yields the constant `zero` has no finite model. It has
//! one with a single node, whose coordinates are the integers from 0 up, in which `next` adds 1.

mod bound;
mod choices;
mod coordinate;
mod elimination;
mod fragment;
mod grid;
mod grounding;
mod order;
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

pub use bound::ModelBound;
pub use fragment::ordered_self_cycle;
pub use search::Method;
pub use shape::Shape;

use crate::backend::{Context, Limit, Outcome, Run, Slice, SolverSession, Stop};
use crate::kernel::{Evidence, Report, Warrant};
use crate::logic::{Problem, Proof};
use elimination::FragmentVerdict;
use fragment::SelfCycleProblem;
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

/// Tries ever larger templates. A problem in the fragment also gets its decision procedure in turns.
pub fn check(problem: &Problem, options: &Options, context: &Context) -> Run<Report> {
    let is_dense = options.shapes.values().any(|shape| shape.is_dense);
    let elements = if is_dense { Elements::Dense } else { Elements::Discrete };
    let (pool, sentences) = (&problem.pool, Rc::new(Sentences::of(problem, elements, context)?));
    if let Some(why) = sentences.obstacle(pool) {
        return Ok(Report::nothing(why));
    }
    let mut undecided = fragment::recognise(problem).ok();
    let mut free = problem.sorts.clone();
    free.retain(|sort| !options.shapes.contains_key(sort));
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
        // Showing that a template is too small can take longer than filling in the next. So each
        // has a time limit, and is tried again with twice as much if that runs out.
        for (mut shapes, sentences, time) in new.chain(unfinished.drain(..)).collect_vec() {
            shapes.extend(options.shapes.clone());
            let limit = Some(time).filter(|_| !free.is_empty());
            match attempt(problem, &sentences, &shapes, options.method, &context.share(limit)) {
                Ok(Some(report)) => return Ok(report),
                Ok(None) | Err(Stop::Limit(Limit::Instances(_))) => {}
                Err(Stop::Limit(_)) => {
                    context.budget.check()?;
                    unfinished
                        .extend(limit.map(|time| (shapes, sentences, time.saturating_mul(2))));
                }
                Err(failure) => return Err(failure),
            }
        }
        time_on_templates += start.elapsed();

        let are_templates_left = rounds.peek().is_some() || !unfinished.is_empty();
        if let Some(fragment) = undecided.as_ref().filter(|_| round > 0) {
            let time = time_on_templates.max(context.budget.time_for(Slice::Glance));
            let share = context.share(are_templates_left.then_some(time));
            match decide(problem, fragment, &share, time, context)? {
                Some(FragmentVerdict::Refuted(proof, how)) => {
                    let reason =
                        format!("the problem is in the Ordered Self Cycle fragment, and {how}");
                    return Ok(Report::new(Evidence::Proof(proof), reason));
                }
                Some(FragmentVerdict::Satisfiable(shapes)) => {
                    unfinished.push((shapes, Rc::clone(&fragment.sentences), first_turn));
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

/// The report on a model in the template of `shapes`, if the search finds one.
fn attempt(
    problem: &Problem,
    sentences: &Sentences,
    shapes: &Shapes,
    method: Method,
    context: &Context,
) -> Run<Option<Report>> {
    let (pool, nodes) = (&problem.pool, shapes.values().map(Shape::nodes).join(" + "));
    context.budget.check()?;
    context.monitor.count("templates", 1);
    context.monitor.report(format!("infinite: {nodes} nodes"));
    let Some(template) = Template::new(pool, shapes.clone(), &sentences.all) else {
        return Ok(None);
    };
    Ok(search::fill(pool, &template, &sentences.all, method, context)?.map(|structure| {
        let model = structure::model(problem, sentences, &structure);
        // The structure does not say what the solver made of a division by zero.
        let is_partial = pool.may_use_unspecified(sentences.all.iter().copied());
        let warrant = if is_partial { Warrant::Guess } else { Warrant::Procedure };
        Report::model(model, warrant, "a symbolic structure satisfies the assertions")
    }))
}

/// Runs the elimination within `share`. If that does not decide the problem, a solver gets `time`.
fn decide(
    problem: &Problem,
    fragment: &SelfCycleProblem,
    share: &Context,
    time: Duration,
    context: &Context,
) -> Run<Option<FragmentVerdict>> {
    match elimination::decide(problem, fragment, share) {
        Ok(None) | Err(Stop::Limit(_)) => context.budget.check()?,
        result => return result,
    }
    // The elimination takes all ground instances at once, where a solver may need only a few.
    let mut session = SolverSession::new(&problem.pool, context).with_time_limit(time);
    session.assert_all(problem.formulas());
    Ok((session.check()? == Outcome::Unsat).then(|| {
        let proof = Proof::in_one_step(&problem.pool, 0..problem.assertions.len());
        FragmentVerdict::Refuted(proof, "a solver refuted it".into())
    }))
}
