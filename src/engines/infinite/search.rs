//! Fills in a template so that all sentences hold.

use std::sync::Arc;
use std::time::Instant;

use itertools::Itertools;

use super::template::{Template, Value};
use super::translate::{Extent, Point, Translator};
use crate::backend::budget::Limit;
use crate::backend::context::{Context, Run, Stop};
use crate::backend::slice::Slice;
use crate::backend::solver::{Outcome, SolverSession};
use crate::logic::{Map, Op, Pool, Set, Sort, Term};

/// How far from their neighbours the samples of an inner quantifier may lie.
const SAMPLE_RADIUS: i64 = 6;
/// Proposals for each way to make a symbolic structure simpler.
const SIMPLIFYING_ROUNDS: usize = 24;
/// A requirement starts with all its points around zero if they are no more than this.
const MOST_SEEDS: usize = 800;
/// The same where the nodes leave no doubt about their coordinates, so that all points are real.
const MOST_CERTAIN_SEEDS: usize = 12_000;
const MOST_LESSONS: usize = 32;

/// How the infinite engine fills in a template.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Method {
    /// Propose a structure, and learn from the points where it fails
    #[default]
    Counterexamples,
    /// One quantified query per template, as in the paper; for comparison
    Quantified,
}

/// What came of a template.
pub enum Filling<'p> {
    /// It has no choices left.
    Structure(Box<Template<'p>>),
    Impossible,
    Undecided,
}

/// Something that must hold for all values of some variables.
struct Requirement {
    variables: Vec<Term>,
    claim: Claim,
    /// How far the samples of its inner `forall`s reach.
    radius: i64,
}

/// The index of a requirement, and values at which it does not hold.
type Failure = (usize, Vec<Value>);

#[derive(Clone, Copy)]
enum Claim {
    Holds(Term),
    /// This application stays within its sort.
    IsElement(Term),
}

impl Requirement {
    fn all_of(template: &Template, sentences: &[Term]) -> Vec<Requirement> {
        let pool = template.pool;
        let functions = template
            .symbols()
            .filter(|&symbol| template.shapes.contains_key(&pool.symbol(symbol).result));
        let closed = functions.map(|symbol| {
            let variables = pool.parameters_of(symbol);
            Requirement {
                claim: Claim::IsElement(pool.apply(symbol, &variables)),
                variables,
                radius: 1,
            }
        });
        let asserted = sentences.iter().map(|&sentence| {
            let (mut variables, mut body) = (vec![], sentence);
            while let (Op::Forall, [bound @ .., inner]) = pool.view(body) {
                variables.extend(bound);
                body = *inner;
            }
            Requirement { variables, claim: Claim::Holds(body), radius: 1 }
        });
        closed.chain(asserted).collect()
    }

    fn at(
        &self,
        template: &Template,
        translator: &mut Translator,
        values: Vec<Value>,
    ) -> Result<Term, Limit> {
        let pool = template.pool;
        let mut point: Point = self.variables.iter().copied().zip(values).collect();
        let exists =
            pool.and(point.iter().map(|(x, value)| template.contains(pool.sort(*x), value)));
        let holds = match self.claim {
            Claim::Holds(formula) => translator.formula(formula, &mut point)?,
            Claim::IsElement(term) => {
                template.contains(pool.sort(term), &translator.value(term, &mut point)?)
            }
        };
        Ok(pool.implies(exists, holds))
    }

    /// For each variable, its places in all nodes at the `coordinates` that it has in each dimension.
    fn places(
        &self,
        template: &Template,
        coordinates: impl Fn(usize, usize) -> Vec<Term>,
    ) -> Vec<Vec<Value>> {
        let places = |(position, sort): (usize, Sort)| {
            let (count, dimensions) = template.layout(sort);
            let own =
                (0..dimensions).map(|dimension| coordinates(position, dimension)).collect_vec();
            (0..count).flat_map(|node| template.places(sort, node, &own)).collect()
        };
        template.pool.sorts_of(&self.variables).into_iter().enumerate().map(places).collect()
    }

    /// The points around zero, if those are few.
    fn seeds(&self, template: &Template) -> Vec<Vec<Value>> {
        let mut reaches = template.nodes.values().flatten().flat_map(|node| node.reaches.concat());
        let (most, windows) = match reaches.all(|reach| reach.as_bool().is_some()) {
            true => {
                (MOST_CERTAIN_SEEDS, &[&[-1, 0, 1, 2, 3][..], &[-1, 0, 1, 2], &[0, 1], &[0]][..])
            }
            false => (MOST_SEEDS, &[&[-1, 0, 1][..], &[0, 1]][..]),
        };
        let within = |window: &&[i64]| {
            let places = self.places(template, |position, _| {
                let axis = template.axis(template.pool.sort(self.variables[position]));
                window.iter().map(|&x| template.pool.whole(x, axis)).collect()
            });
            (count(&places) <= most).then(|| places.into_iter().multi_cartesian_product().collect())
        };
        windows.iter().find_map(within).unwrap_or_default()
    }

    /// The points to learn from a failure at `point`. The next structure would often just swap nodes.
    fn lessons(&self, template: &Template, point: Vec<Value>) -> Vec<Vec<Value>> {
        let places = self
            .places(template, |position, dimension| vec![point[position].coordinates[dimension]]);
        match count(&places) <= MOST_LESSONS {
            true => places.into_iter().multi_cartesian_product().collect(),
            false => vec![point],
        }
    }
}

fn count(places: &[Vec<Value>]) -> usize {
    places.iter().fold(1, |count, own| own.len().saturating_mul(count))
}

pub fn fill<'p>(
    pool: &'p Arc<Pool>,
    template: &Template<'p>,
    sentences: &[Term],
    method: Method,
    context: &Context,
) -> Run<Filling<'p>> {
    let mut proposer = SolverSession::new(pool, context);
    proposer.widen_logic(template.choices.all.iter().copied());
    proposer.assert_all(template.choices.constraints.iter().copied());
    let mut search = Search {
        template,
        context,
        requirements: Requirement::all_of(template, sentences),
        samplers: Map::default(),
        told: Set::default(),
        proposed_with: 0,
        critic: SolverSession::new(pool, context),
    };
    if method == Method::Quantified {
        return search.at_once(&mut proposer);
    }
    for index in 0..search.requirements.len() {
        search.teach(index, search.requirements[index].seeds(template), &mut proposer)?;
    }
    match search.solve(&mut proposer, usize::MAX)? {
        Filling::Structure(structure) => {
            Ok(Filling::Structure(search.shrink(structure, &mut proposer)?))
        }
        other => Ok(other),
    }
}

struct Search<'t, 'p> {
    template: &'t Template<'p>,
    context: &'t Context,
    requirements: Vec<Requirement>,
    /// By their radii.
    samplers: Map<i64, Translator<'t>>,
    /// The instances that the proposer has.
    told: Set<Term>,
    /// How many of those it had when it proposed the last structure.
    proposed_with: usize,
    critic: SolverSession<'p>,
}

impl<'p> Search<'_, 'p> {
    fn at_once(&mut self, proposer: &mut SolverSession) -> Run<Filling<'p>> {
        let pool = self.template.pool;
        let mut translator = Translator::new(self.template, Extent::Exact, &self.context.budget);
        for requirement in &self.requirements {
            let (point, violation) = violation(requirement, self.template, &mut translator)?;
            proposer.assert(pool.not(pool.exists_constants(&constants(&point), violation)));
        }
        self.propose(proposer)
    }

    fn propose(&self, proposer: &mut SolverSession) -> Run<Filling<'p>> {
        match proposer.check()? {
            Outcome::Sat => self.context.monitor.count("structures", 1),
            Outcome::Unsat => return Ok(Filling::Impossible),
            Outcome::Unknown => return Ok(Filling::Undecided),
        }
        let values = proposer.exact_values(self.template.choices.all.iter().copied())?;
        Ok(values.map_or(Filling::Undecided, |values| {
            Filling::Structure(self.template.fixed(&values).into())
        }))
    }

    /// Asserts a requirement at `points`, and tells whether the last proposal did not know that.
    fn teach(
        &mut self,
        index: usize,
        points: Vec<Vec<Value>>,
        proposer: &mut SolverSession,
    ) -> Result<bool, Limit> {
        let (requirement, mut is_news) = (&self.requirements[index], false);
        let sampler = self.samplers.entry(requirement.radius).or_insert_with(|| {
            Translator::new(
                self.template,
                Extent::Samples(requirement.radius),
                &self.context.budget,
            )
        });
        for point in points {
            let instance = requirement.at(self.template, sampler, point)?;
            let (position, is_new) = self.told.insert_full(instance);
            proposer.assert_all(is_new.then_some(instance));
            is_news |= position >= self.proposed_with;
        }
        Ok(is_news)
    }

    fn solve(&mut self, proposer: &mut SolverSession, rounds: usize) -> Run<Filling<'p>> {
        for _ in 0..rounds {
            self.proposed_with = self.told.len();
            let structure = match self.propose(proposer)? {
                Filling::Structure(structure) => structure,
                other => return Ok(other),
            };
            let Some(failures) = self.failures(&structure)? else { break };
            if failures.is_empty() {
                return Ok(Filling::Structure(structure));
            }
            for (index, point) in failures {
                let lessons = self.requirements[index].lessons(self.template, point);
                // If the point was known, its samples were too few.
                while !self.teach(index, lessons.clone(), proposer)? {
                    self.requirements[index].radius += 1;
                    if self.requirements[index].radius > SAMPLE_RADIUS {
                        return Ok(Filling::Undecided);
                    }
                }
            }
        }
        Ok(Filling::Undecided)
    }

    /// Where `structure` fails, unless a requirement is undecided.
    fn failures(&mut self, structure: &Template) -> Run<Option<Vec<Failure>>> {
        let (pool, mut failures) = (structure.pool, vec![]);
        let mut translator =
            Translator::new(structure, Extent::NearWitnesses, &self.context.budget);
        for (index, requirement) in self.requirements.iter().enumerate() {
            let (mut point, violation) = violation(requirement, structure, &mut translator)?;
            let holds = pool.not(pool.skolemise_outermost(violation));
            let values = match self.critic.counterexample(holds, &constants(&point))? {
                Ok(values) => values,
                Err(Outcome::Unsat) => continue,
                Err(_) => return Ok(None),
            };
            let places = point
                .iter_mut()
                .flat_map(|value| value.nodes.iter_mut().chain(&mut value.coordinates));
            places.zip(values).for_each(|(place, value)| *place = value);
            failures.push((index, point));
        }
        Ok(Some(failures))
    }

    /// Grants as many of the template's wishes as a short time allows.
    fn shrink(
        &mut self,
        mut best: Box<Template<'p>>,
        proposer: &mut SolverSession,
    ) -> Run<Box<Template<'p>>> {
        let (pool, budget) = (self.template.pool, &self.context.budget);
        let (mut kept, time) = (Term::TRUE, budget.time_for(Slice::Glance));
        let (start, wishes) = (Instant::now(), self.template.wishes().into_iter().enumerate());
        let mut granted = best.wishes();
        for (position, wish) in wishes.filter(|(_, wish)| wish.as_bool().is_none()) {
            let wish = pool.and([kept, wish]);
            if wish == Term::FALSE {
                continue;
            }
            if granted[position] != Term::TRUE {
                let Some(left) = time.checked_sub(start.elapsed()) else { break };
                proposer.set_time_limit(left);
                let told = self.told.clone();
                let simpler =
                    proposer.assuming(wish, |proposer| self.solve(proposer, SIMPLIFYING_ROUNDS));
                self.told = told;
                match simpler {
                    Ok(Filling::Structure(simpler)) => {
                        (granted, best) = (simpler.wishes(), simpler)
                    }
                    Ok(_) => continue,
                    Err(Stop::Limit(_)) => break,
                    Err(failure) => return Err(failure),
                }
            }
            kept = wish;
        }
        Ok(best)
    }
}

/// An unknown point, and the formula that says that `requirement` fails there.
fn violation(
    requirement: &Requirement,
    template: &Template,
    translator: &mut Translator,
) -> Result<(Vec<Value>, Term), Limit> {
    let pool = template.pool;
    let point = requirement.variables.iter().map(|&x| template.unknown(pool.sort(x))).collect_vec();
    let in_one_node =
        |value: &Value| [pool.or(value.nodes.iter().copied()), pool.at_most_one(&value.nodes)];
    let fails = pool.not(requirement.at(template, translator, point.clone())?);
    Ok((point.clone(), pool.and(point.iter().flat_map(in_one_node).chain([fails]))))
}

fn constants(point: &[Value]) -> Vec<Term> {
    point.iter().flat_map(|value| value.nodes.iter().chain(&value.coordinates)).copied().collect()
}
