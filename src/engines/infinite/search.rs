//! Fills in a template so that all sentences hold, by counterexample-guided inductive synthesis.
//!
//! One solver, the *synthesiser*, chooses a structure that satisfies the sentences at the points
//! seen so far. Another, the *verifier*, looks for a point at which that structure fails. Neither
//! gets a quantifier.
//!
//! For `forall x. next(x) != x`, the synthesiser starts with the instances at the coordinates -1, 0
//! and 1 of each node. A structure that is right there has, say, `next(i) = i + 1` on all integers,
//! and the verifier finds no counterexample. Soft constraints then make the structure simpler, as
//! far as it stays a model.

use std::sync::Arc;
use std::time::Instant;

use itertools::Itertools;

use super::template::{Encoded, Template};
use super::translate::{Bindings, Quantifiers, Translator};
use crate::backend::{Context, Limit, Outcome, Run, Slice, SolverSession, Stop};
use crate::logic::{Map, Op, Pool, Set, Sort, Symbol, Term};

/// How far from the other coordinates the samples of an inner quantifier may lie, before the search
/// gives up on a template. The instances grow with a power of this.
const SAMPLE_RADIUS: i64 = 6;
/// How many structures are proposed for one soft constraint, before that constraint is dropped.
const SIMPLIFYING_ROUNDS: usize = 24;
/// A requirement starts with all its points around zero if they are no more than this. They save
/// many rounds, but each makes the first query larger.
const MOST_INITIAL_POINTS: usize = 800;
/// The limit on initial points if no bound of a node is a choice. Every such point is then an
/// element, so fewer instances are wasted.
const MOST_CERTAIN_POINTS: usize = 12_000;
/// A counterexample is learned in all combinations of nodes if that gives at most this many points.
const MOST_VARIANTS: usize = 32;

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

/// Something that must hold for all values of some variables.
struct Requirement {
    variables: Vec<Term>,
    condition: Condition,
    /// How far the samples of its inner `forall`s reach.
    radius: i64,
}

/// The index of a requirement, and values at which it does not hold.
type Failure = (usize, Vec<Encoded>);

#[derive(Clone, Copy)]
enum Condition {
    /// This formula is true.
    Holds(Term),
    /// This application stays within its sort.
    IsElement(Term),
}

impl Requirement {
    /// That each function into a declared sort yields an element, and that each of `sentences`
    /// holds.
    fn all_of(template: &Template, sentences: &[Term]) -> Vec<Requirement> {
        let pool = template.pool;
        let is_declared =
            |&symbol: &Symbol| template.shapes.contains_key(&pool.symbol(symbol).result);
        let closed = template.symbols().filter(is_declared).map(|symbol| {
            let variables = pool.parameters_of(symbol);
            let condition = Condition::IsElement(pool.apply(symbol, &variables));
            Requirement { variables, condition, radius: 1 }
        });
        let asserted = sentences.iter().map(|&sentence| {
            let (mut variables, mut body) = (vec![], sentence);
            while let (Op::Forall, [bound @ .., inner]) = pool.view(body) {
                variables.extend(bound);
                body = *inner;
            }
            Requirement { variables, condition: Condition::Holds(body), radius: 1 }
        });
        closed.chain(asserted).collect()
    }

    /// The formula over the choices that says that the requirement holds at `values`, if those are
    /// elements.
    fn at(
        &self,
        template: &Template,
        translator: &mut Translator,
        values: Vec<Encoded>,
    ) -> Result<Term, Limit> {
        let pool = template.pool;
        let mut point: Bindings = self.variables.iter().copied().zip(values).collect();
        let exists =
            pool.and(point.iter().map(|(x, value)| template.contains(pool.sort(*x), value)));
        let holds = match self.condition {
            Condition::Holds(formula) => translator.formula(formula, &mut point)?,
            Condition::IsElement(term) => {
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
    ) -> Vec<Vec<Encoded>> {
        let places = |(position, sort): (usize, Sort)| {
            let (count, dimensions) = template.layout(sort);
            let own =
                (0..dimensions).map(|dimension| coordinates(position, dimension)).collect_vec();
            (0..count).flat_map(|node| template.places(sort, node, &own)).collect()
        };
        template.pool.sorts_of(&self.variables).into_iter().enumerate().map(places).collect()
    }

    /// The points around zero, if those are few.
    fn initial_points(&self, template: &Template) -> Vec<Vec<Encoded>> {
        let mut reaches = template.nodes.values().flatten().flat_map(|node| node.reaches.concat());
        let (most, windows) = match reaches.all(|reach| reach.as_bool().is_some()) {
            true => {
                (MOST_CERTAIN_POINTS, &[&[-1, 0, 1, 2, 3][..], &[-1, 0, 1, 2], &[0, 1], &[0]][..])
            }
            false => (MOST_INITIAL_POINTS, &[&[-1, 0, 1][..], &[0, 1]][..]),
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

    /// The coordinates of `point` in all combinations of nodes, if those are few. Without them the
    /// next structure would often just swap two nodes.
    fn variants(&self, template: &Template, point: Vec<Encoded>) -> Vec<Vec<Encoded>> {
        let places = self
            .places(template, |position, dimension| vec![point[position].coordinates[dimension]]);
        match count(&places) <= MOST_VARIANTS {
            true => places.into_iter().multi_cartesian_product().collect(),
            false => vec![point],
        }
    }
}

fn count(places: &[Vec<Encoded>]) -> usize {
    places.iter().fold(1, |count, own| own.len().saturating_mul(count))
}

/// A structure of `template` that satisfies `sentences`, as a template without choices. The result
/// is `None` if there is none, and also if a solver gives up.
pub fn fill<'p>(
    pool: &'p Arc<Pool>,
    template: &Template<'p>,
    sentences: &[Term],
    method: Method,
    context: &Context,
) -> Run<Option<Template<'p>>> {
    let mut synthesiser = SolverSession::new(pool, context);
    synthesiser.widen_logic(template.choices.all.iter().copied());
    synthesiser.assert_all(template.choices.constraints.iter().copied());
    let mut search = Synthesis {
        template,
        context,
        requirements: Requirement::all_of(template, sentences),
        samplers: Map::default(),
        instances: Set::default(),
        proposed_with: 0,
        verifier: SolverSession::new(pool, context),
    };
    if method == Method::Quantified {
        return search.at_once(&mut synthesiser);
    }
    for index in 0..search.requirements.len() {
        search.add_instances(
            index,
            search.requirements[index].initial_points(template),
            &mut synthesiser,
        )?;
    }
    let structure = search.solve(&mut synthesiser, usize::MAX)?;
    structure.map(|structure| search.simplify(structure, &mut synthesiser)).transpose()
}

/// The state of the search in one template.
struct Synthesis<'t, 'p> {
    template: &'t Template<'p>,
    context: &'t Context,
    requirements: Vec<Requirement>,
    /// The translator for each radius of samples.
    samplers: Map<i64, Translator<'t>>,
    /// The instances that the synthesiser has.
    instances: Set<Term>,
    /// How many instances the synthesiser had when it proposed the last structure.
    proposed_with: usize,
    verifier: SolverSession<'p>,
}

impl<'p> Synthesis<'_, 'p> {
    /// The paper's method: a single query, with quantifiers.
    fn at_once(&mut self, synthesiser: &mut SolverSession) -> Run<Option<Template<'p>>> {
        let pool = self.template.pool;
        let mut translator =
            Translator::new(self.template, Quantifiers::Exact, &self.context.budget);
        for requirement in &self.requirements {
            let (point, violation) = violation(requirement, self.template, &mut translator)?;
            synthesiser.assert(pool.not(pool.exists_constants(&constants(&point), violation)));
        }
        self.propose(synthesiser)
    }

    fn propose(&self, synthesiser: &mut SolverSession) -> Run<Option<Template<'p>>> {
        if synthesiser.check()? != Outcome::Sat {
            return Ok(None);
        }
        self.context.monitor.count("structures", 1);
        let values = synthesiser.exact_values(self.template.choices.all.iter().copied())?;
        Ok(values.map(|values| self.template.fixed(&values)))
    }

    /// Asserts the requirement with this `index` at `points`, and tells whether one of these
    /// instances was unknown when the last structure was proposed.
    fn add_instances(
        &mut self,
        index: usize,
        points: Vec<Vec<Encoded>>,
        synthesiser: &mut SolverSession,
    ) -> Result<bool, Limit> {
        let (requirement, mut is_any_new) = (&self.requirements[index], false);
        let sampler = self.samplers.entry(requirement.radius).or_insert_with(|| {
            let samples = Quantifiers::Samples(requirement.radius);
            Translator::new(self.template, samples, &self.context.budget)
        });
        for point in points {
            let instance = requirement.at(self.template, sampler, point)?;
            let (position, is_new) = self.instances.insert_full(instance);
            synthesiser.assert_all(is_new.then_some(instance));
            is_any_new |= position >= self.proposed_with;
        }
        Ok(is_any_new)
    }

    /// Proposes and verifies up to `rounds` structures, until one meets all requirements.
    fn solve(
        &mut self,
        synthesiser: &mut SolverSession,
        rounds: usize,
    ) -> Run<Option<Template<'p>>> {
        for _ in 0..rounds {
            self.proposed_with = self.instances.len();
            let Some(structure) = self.propose(synthesiser)? else { break };
            let Some(failures) = self.failures(&structure)? else { break };
            if failures.is_empty() {
                return Ok(Some(structure));
            }
            for (index, point) in failures {
                let variants = self.requirements[index].variants(self.template, point);
                // If the synthesiser had these instances already, their inner quantifiers had too
                // few samples.
                while !self.add_instances(index, variants.clone(), synthesiser)? {
                    self.requirements[index].radius += 1;
                    if self.requirements[index].radius > SAMPLE_RADIUS {
                        return Ok(None);
                    }
                }
            }
        }
        Ok(None)
    }

    /// A point for each requirement that `structure` fails, or `None` if the verifier gives up on
    /// one.
    fn failures(&mut self, structure: &Template) -> Run<Option<Vec<Failure>>> {
        let (pool, mut failures) = (structure.pool, vec![]);
        let mut translator =
            Translator::new(structure, Quantifiers::NearWitnesses, &self.context.budget);
        for (index, requirement) in self.requirements.iter().enumerate() {
            let (mut point, violation) = violation(requirement, structure, &mut translator)?;
            let holds = pool.not(pool.skolemise_outermost(violation));
            let values = match self.verifier.counterexample(holds, &constants(&point))? {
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

    /// Meets as many soft constraints of the template as a short time allows, greedily and in their
    /// order.
    fn simplify(
        &mut self,
        mut best: Template<'p>,
        synthesiser: &mut SolverSession,
    ) -> Run<Template<'p>> {
        let (pool, budget) = (self.template.pool, &self.context.budget);
        let (mut kept, time) = (Term::TRUE, budget.time_for(Slice::Glance));
        let (start, soft_constraints) =
            (Instant::now(), self.template.soft_constraints().into_iter().enumerate());
        let mut truths = best.soft_constraints();
        for (position, soft) in soft_constraints.filter(|(_, soft)| soft.as_bool().is_none()) {
            let soft = pool.and([kept, soft]);
            if soft == Term::FALSE {
                continue;
            }
            if truths[position] != Term::TRUE {
                let Some(left) = time.checked_sub(start.elapsed()) else { break };
                synthesiser.set_time_limit(left);
                let instances = self.instances.clone();
                let simpler = synthesiser
                    .assuming(soft, |synthesiser| self.solve(synthesiser, SIMPLIFYING_ROUNDS));
                self.instances = instances;
                match simpler {
                    Ok(Some(simpler)) => (truths, best) = (simpler.soft_constraints(), simpler),
                    Ok(_) => continue,
                    Err(Stop::Limit(_)) => break,
                    Err(failure) => return Err(failure),
                }
            }
            kept = soft;
        }
        Ok(best)
    }
}

/// An unknown point, and the formula that says that `requirement` fails there.
fn violation(
    requirement: &Requirement,
    template: &Template,
    translator: &mut Translator,
) -> Result<(Vec<Encoded>, Term), Limit> {
    let pool = template.pool;
    let point = requirement.variables.iter().map(|&x| template.unknown(pool.sort(x))).collect_vec();
    let in_one_node =
        |value: &Encoded| [pool.or(value.nodes.iter().copied()), pool.at_most_one(&value.nodes)];
    let fails = pool.not(requirement.at(template, translator, point.clone())?);
    Ok((point.clone(), pool.and(point.iter().flat_map(in_one_node).chain([fails]))))
}

fn constants(point: &[Encoded]) -> Vec<Term> {
    point.iter().flat_map(|value| value.nodes.iter().chain(&value.coordinates)).copied().collect()
}
