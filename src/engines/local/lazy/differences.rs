//! The bounds `x <= y + c` that the ground facts force, whichever case of a clause holds.

use itertools::Itertools;
use num_traits::{One, ToPrimitive, Zero};

use super::propagation::{Propagator, Supported};
use crate::backend::budget::{Budget, Limit};
use crate::engines::local::theory::{FactKind, Theory};
use crate::logic::{Comparison, Op, Pool, Relation, Term};

/// With fewer bounds, a solver is quick enough.
pub const FEWEST_BOUNDS: usize = 500;
const MOST_CASES: usize = 4;
const INSTANCES_PER_SPLIT: usize = 8;

/// A whole number, less an infinitesimal for each strict bound.
pub type Weight = (i128, i64);

/// `to <= from + weight`, and the indices of the facts that show it.
pub struct Edge {
    pub from: Term,
    pub to: Term,
    pub weight: Weight,
    pub support: Vec<usize>,
    /// If it was shown by cases, what holds in one that allows it to be tight.
    pub weakest_case: Vec<Term>,
}

/// How far to look for bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// To those that are all that is left of a clause.
    Units,
    /// Also to those that follow in each case of a clause of the goal.
    Cases,
}

/// How many facts of a growing theory have a bound among their cases. It reads each fact once.
#[derive(Default)]
pub struct Census {
    seen: usize,
    with_bound: usize,
}

impl Census {
    /// Whether [`Reach::Units`] might find a long chain. Looking for one reads all facts again.
    pub fn allows_chain(&mut self, pool: &Pool, theory: &Theory) -> bool {
        if self.with_bound < FEWEST_BOUNDS && theory.facts.len() >= FEWEST_BOUNDS {
            let news = &theory.facts[self.seen..];
            let clauses = news.iter().map(|fact| pool.disjuncts(theory.guarded(fact)));
            let is_bound = |&case: &Term| as_edge(pool, case).is_some();
            self.with_bound += clauses.filter(|cases| cases.iter().any(is_bound)).count();
            self.seen = theory.facts.len();
        }
        self.with_bound >= FEWEST_BOUNDS
    }
}

/// Whether each of a few `cases` is a bound, or an equation between elements that might lead to one.
fn is_split(pool: &Pool, cases: &[Term]) -> bool {
    let is_promising = |&case: &Term| match pool.view(case) {
        (Op::Eq, &[left, _]) => pool.is_declared(pool.sort(left)),
        _ => as_edge(pool, case).is_some(),
    };
    (1..=MOST_CASES).contains(&cases.len()) && cases.iter().all(is_promising)
}

/// `theory` with its axioms about one element at the constants and arguments of the goal, if that
/// has splits enough for a long chain, and those instances are few beside it.
pub fn with_instances<'p>(
    pool: &Pool,
    theory: &Theory<'p>,
    budget: &Budget,
) -> Result<Option<Theory<'p>>, Limit> {
    let goal = theory.goal().map(|fact| fact.formula).collect_vec();
    let splits = goal.iter().filter(|&&fact| is_split(pool, &pool.disjuncts(fact))).count();
    if splits < FEWEST_BOUNDS {
        return Ok(None);
    }
    let terms = pool.subterms(goal).into_iter();
    let applications = terms.filter(|&term| pool.head(term).is_some() && pool.is_ground(term));
    let cells = applications.flat_map(|term| match pool.args(term) {
        [] => vec![term],
        arguments => arguments.to_vec(),
    });
    let cells = cells.unique().into_group_map_by(|&cell| pool.sort(cell));

    let mut due = vec![];
    for axiom in &theory.axioms {
        if let [x] = axiom.clause.variables[..]
            && pool.is_declared(pool.sort(x))
        {
            due.extend(cells.get(&pool.sort(x)).map(|cells| (axiom, x, cells)));
        }
    }
    let count: usize = due.iter().map(|(_, _, cells)| cells.len()).sum();
    let is_affordable = (1..=INSTANCES_PER_SPLIT * splits).contains(&count)
        && budget.admit(theory.instance_count() + count).is_ok();
    if !is_affordable {
        return Ok(None);
    }
    let mut richer = theory.clone();
    for (axiom, x, cells) in due {
        for &cell in cells {
            budget.check()?;
            richer.instantiate(axiom, &[(x, cell)]);
        }
    }
    Ok(Some(richer))
}

/// The forced bounds, or none if they are few.
pub fn forced(
    pool: &Pool,
    theory: &Theory,
    reach: Reach,
    budget: &Budget,
) -> Result<Vec<Edge>, Limit> {
    if theory.facts.len() < FEWEST_BOUNDS {
        return Ok(vec![]);
    }
    let mut propagator = Propagator::new(pool, theory);
    let (mut edges, mut splits) = (vec![], vec![]);
    for (index, fact) in theory.facts.iter().enumerate() {
        let cases = propagator.cases(index);
        let literals = cases.literals.iter().copied().collect_vec();
        if let [only] = literals[..]
            && let Some(edge) = as_edge(pool, only)
        {
            edges.push(Edge { support: cases.support.into_iter().collect(), ..edge });
        } else if reach == Reach::Cases && fact.kind == FactKind::Goal && is_split(pool, &literals)
        {
            splits.push(cases);
        }
    }
    if edges.len() + splits.len() < FEWEST_BOUNDS {
        return Ok(vec![]);
    }
    if !splits.is_empty() {
        propagator.index_applications();
    }
    for cases in &splits {
        budget.check()?;
        edges.extend(in_every_case(pool, &propagator, cases));
    }
    Ok(edges)
}

/// For each difference that all cases bound, the weakest of those bounds.
fn in_every_case(pool: &Pool, propagator: &Propagator, split: &Supported) -> Vec<Edge> {
    let cases = split.literals.iter().map(|&case| propagator.consequences(case)).collect_vec();
    let bounds_in = |case: &Supported| {
        case.literals.iter().filter_map(|&literal| as_edge(pool, literal)).collect_vec()
    };
    let bounds = cases.iter().map(bounds_in).collect_vec();
    let weakest = |&Edge { from, to, .. }: &Edge| {
        let tightest = |edges: &Vec<Edge>| {
            let parallel = edges.iter().filter(|edge| (edge.from, edge.to) == (from, to));
            parallel.map(|edge| edge.weight).min()
        };
        let weights: Vec<Weight> = bounds.iter().map(tightest).collect::<Option<_>>()?;
        let (&weight, case) = weights.iter().zip(&cases).max_by_key(|pair| pair.0)?;
        let support = cases.iter().chain([split]).flat_map(|part| &part.support);
        Some(Edge {
            from,
            to,
            weight,
            support: support.copied().unique().collect(),
            weakest_case: case.literals.iter().copied().collect(),
        })
    };
    bounds.first().into_iter().flatten().filter_map(weakest).collect()
}

fn as_edge(pool: &Pool, literal: Term) -> Option<Edge> {
    let Comparison { polynomial, relation } = Comparison::of(pool, literal)?;
    let monomials = polynomial.monomials().sorted_by_key(|monomial| monomial.1);
    let ((&[from], low), (&[to], high)) = monomials.collect_tuple()? else { return None };
    let constant = Some(-polynomial.constant_part()).filter(|constant| constant.is_integer());
    let number = i128::from(constant?.to_i64()?);
    let weight = match relation {
        Relation::Le => (number, 0),
        Relation::Lt if polynomial.is_integral(pool) => (number - 1, 0),
        Relation::Lt => (number, -1),
        Relation::Eq | Relation::Ne => return None,
    };
    let is_difference = high.is_one() && (low + high).is_zero() && pool.sort(from) == pool.sort(to);
    is_difference.then_some(Edge { from, to, weight, support: vec![], weakest_case: vec![] })
}
