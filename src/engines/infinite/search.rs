//! Fills in a template so that all clauses hold.

use std::sync::Arc;

use itertools::Itertools;

use super::template::{Template, Value};
use crate::backend::context::{Context, Run};
use crate::backend::limits;
use crate::backend::solver::{Outcome, Session};
use crate::logic::{Clause, Map, Pool, Sort, Term};

/// A requirement starts with all its points around zero if they are no more than this.
const MOST_SEEDS: usize = 800;
const MOST_LESSONS: usize = 32;

/// How the infinite engine fills in a template.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// Propose a structure, and learn from the points where it fails
    #[default]
    Counterexamples,
    /// One quantified query per template, as in the paper; for comparison
    Quantified,
}

/// A value for each open choice of a template.
pub type Choices = Map<Term, Term>;

/// A formula over the choices that must hold at every point.
struct Requirement {
    formula: Term,
    point: Vec<Value>,
    /// The constants that the point is made of, and that each value is in exactly one node.
    constants: Vec<Term>,
    is_point: Term,
}

impl Requirement {
    fn new(
        pool: &Pool,
        template: &Template,
        sorts: &[Sort],
        claim: impl FnOnce(&[Value]) -> Term,
    ) -> Requirement {
        let (point, constants): (Vec<Value>, Vec<Vec<Term>>) =
            sorts.iter().map(|&sort| template.unknown(sort)).unzip();
        let exists =
            pool.and(sorts.iter().zip(&point).map(|(&sort, value)| template.contains(sort, value)));
        let is_point = pool.and(point.iter().flat_map(|value| {
            [pool.or(value.nodes.iter().copied()), pool.at_most_one(&value.nodes)]
        }));
        Requirement {
            formula: pool.implies(exists, claim(&point)),
            point,
            constants: constants.concat(),
            is_point,
        }
    }

    fn at(&self, pool: &Pool, values: impl IntoIterator<Item = Term>) -> Term {
        pool.replace(self.formula, self.constants.iter().copied().zip(values))
    }

    /// The formula at the given coordinates, in every tuple of nodes.
    fn in_all_nodes(&self, pool: &Pool, mut coordinates: &[Term]) -> Vec<Term> {
        let places = self.point.iter().map(|value| {
            let own = coordinates.split_off(..value.coordinates.len()).unwrap_or_default();
            let place = |node: usize| {
                (0..value.nodes.len())
                    .map(|other| Term::from(other == node))
                    .chain(own.iter().copied())
                    .collect_vec()
            };
            (0..value.nodes.len()).map(place).collect_vec()
        });
        places
            .collect_vec()
            .into_iter()
            .multi_cartesian_product()
            .map(|point| self.at(pool, point.concat()))
            .collect()
    }

    fn node_tuples(&self) -> usize {
        self.point.iter().fold(1, |count, value| value.nodes.len().saturating_mul(count))
    }

    /// The formula at the points around zero, if those are few.
    fn seeds(&self, pool: &Pool) -> Vec<Term> {
        let dimensions = self.point.iter().map(|value| value.coordinates.len()).sum();
        let is_few = |steps: &&[i32]| {
            steps.len().saturating_pow(dimensions as u32).saturating_mul(self.node_tuples())
                <= MOST_SEEDS
        };
        let Some(steps) = [&[-1, 0, 1][..], &[0, 1]].into_iter().find(is_few) else {
            return vec![];
        };
        let points = std::iter::repeat_n(steps.iter().map(|&x| pool.int(x)), dimensions)
            .multi_cartesian_product();
        points.flat_map(|coordinates| self.in_all_nodes(pool, &coordinates)).collect()
    }

    /// What a failure at `point` teaches. The next structure would often just swap the nodes.
    fn lessons(&self, pool: &Pool, point: Vec<Term>) -> Vec<Term> {
        let coordinates =
            point.iter().copied().filter(|&value| pool.sort(value) == Sort::INT).collect_vec();
        if self.node_tuples() <= MOST_LESSONS {
            self.in_all_nodes(pool, &coordinates)
        } else {
            vec![self.at(pool, point)]
        }
    }
}

fn requirements(pool: &Pool, template: &Template, clauses: &[Clause]) -> Vec<Requirement> {
    let closed = template
        .symbols()
        .filter(|&symbol| template.shapes.contains_key(&pool.symbol(symbol).result))
        .map(|symbol| {
            let info = pool.symbol(symbol);
            Requirement::new(pool, template, &info.parameters, |point| {
                template.contains(info.result, &template.apply(symbol, point))
            })
        });
    let true_clauses = clauses.iter().map(|clause| {
        Requirement::new(pool, template, &pool.sorts_of(&clause.variables), |point| {
            template
                .translate(
                    clause.body(pool),
                    &mut clause.variables.iter().copied().zip(point.iter().cloned()).collect(),
                )
                .nodes[1]
        })
    });
    closed.chain(true_clauses).collect()
}

pub fn instantiate(
    pool: &Arc<Pool>,
    template: &Template,
    clauses: &[Clause],
    method: Method,
    context: &Context,
) -> Run<Option<Choices>> {
    let requirements = requirements(pool, template, clauses);
    let mut proposer = Session::new(pool, context);
    proposer.foresee(template.choices.iter().copied());
    proposer.assert_all(template.constraints.iter().copied());
    for requirement in &requirements {
        context.budget.check()?;
        match method {
            Method::Counterexamples => proposer.assert_all(requirement.seeds(pool)),
            Method::Quantified => {
                let violation = pool.and([requirement.is_point, pool.not(requirement.formula)]);
                proposer.assert(pool.not(pool.exists_constants(&requirement.constants, violation)));
            }
        }
    }
    let mut search = Search {
        pool,
        template,
        requirements,
        critic: Session::new(pool, context),
        rounds_left: usize::MAX,
    };
    let Some(mut best) = search.solve(&mut proposer)? else { return Ok(None) };
    // A structure is easier to read the less of it is infinite.
    let mut finite = Term::TRUE;
    search.rounds_left = limits::SIMPLIFYING_ROUNDS;
    for &reach in template
        .reaches
        .values()
        .flatten()
        .flatten()
        .flatten()
        .filter(|_| method == Method::Counterexamples)
    {
        let wish = pool.and([finite, pool.not(reach)]);
        if best.get(&reach) == Some(&Term::TRUE) {
            let Some(simpler) = proposer.assuming(wish, |proposer| search.solve(proposer))? else {
                continue;
            };
            best = simpler;
        }
        finite = wish;
    }
    Ok(Some(best))
}

struct Search<'a> {
    pool: &'a Pool,
    template: &'a Template<'a>,
    requirements: Vec<Requirement>,
    critic: Session<'a>,
    rounds_left: usize,
}

impl Search<'_> {
    fn solve(&mut self, proposer: &mut Session) -> Run<Option<Choices>> {
        let pool = self.pool;
        while self.rounds_left > 0 && proposer.check()? == Outcome::Sat {
            self.rounds_left -= 1;
            let values = self.template.choices.iter().zip(proposer.values(&self.template.choices)?);
            let Some(choices) =
                values.map(|(&choice, value)| Some((choice, value?))).collect::<Option<Choices>>()
            else {
                break;
            };
            let mut folded = choices.clone().into_iter().collect();
            let mut is_right = true;
            for requirement in &self.requirements {
                let holds = pool.rewrite(requirement.formula, &mut folded, |term, args| {
                    pool.refold(term, args)
                });
                let point = self.critic.counterexample(
                    pool.implies(requirement.is_point, holds),
                    &requirement.constants,
                )?;
                match point {
                    Ok(point) => proposer.assert_all(requirement.lessons(pool, point)),
                    Err(Outcome::Unsat) => continue,
                    Err(_) => return Ok(None),
                }
                is_right = false;
            }
            if is_right {
                return Ok(Some(choices));
            }
        }
        Ok(None)
    }
}
