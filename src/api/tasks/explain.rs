//! Why a problem is decidable, or not.

use std::sync::Arc;

use crate::api::options::Options;
use crate::api::problem::Problem;
use crate::api::term::Term;
use crate::engines::infinite::ModelBound;
use crate::engines::local::{LevelReport, Status};
use crate::engines::portfolio::Engine;
use crate::engines::schema::Class;
use crate::logic::Pool;
use crate::tasks::error::Error;
use crate::tasks::explain::{Analysis, explain};

/// What is known about a problem before any search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Explanation {
    /// It is a chain of extensions.
    Chain(Chain),
    /// It is a propositional schema.
    Schema(Class),
    /// It has no chain, and is a problem for this engine.
    Elsewhere(Engine),
}

/// The axioms of a problem, sorted into levels.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chain {
    /// The levels from the bottom up. The axioms of each may use the symbols of those before it.
    pub levels: Vec<Level>,
    /// Why the levels might not be local together.
    pub conflict: Option<String>,
    /// What keeps some axioms from being those of an order or a lattice.
    pub near_misses: Vec<String>,
    /// Whether all levels are local, each by itself and together.
    pub is_local: bool,
    /// Why the reduction may not decide the problem even then, as the end of a sentence about it.
    pub undecidable: Option<String>,
    /// Whether the problem is in the infinite engine's fragment, if it has declared sorts.
    pub fragment: Option<Fragment>,
}

/// One extension in a chain: some function symbols, and the axioms that constrain them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Level {
    /// The symbols, and the extension that declares them.
    pub title: String,
    /// The labels of the axioms.
    pub axioms: String,
    /// Whether they are local.
    pub locality: Locality,
    /// The side conditions under which the class of the level is local.
    pub conditions: Vec<Condition>,
}

/// Whether a level is local, which means that the instances of its axioms at the terms of the goal
/// are enough to decide it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Locality {
    /// It is in the class of this name.
    Class(String),
    /// The input claims that it is local. The text says why it is in no class.
    Claimed(String),
    /// It is in no class, for this reason.
    Unknown(String),
}

/// A side condition of a class.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Condition {
    /// What the class needs it for.
    pub purpose: String,
    /// A sentence over the lower levels.
    pub formula: Term,
    /// Whether it was proved.
    pub status: Status,
}

/// Whether a problem is in the Ordered Self Cycle fragment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fragment {
    /// It is, and a model needs no more nodes than these.
    Inside {
        /// The one sort that may be infinite.
        sort: String,
        /// The number of nodes that stand for one element each.
        regular_nodes: usize,
        /// The number of nodes that stand for infinitely many elements, in decimal. It is `None` if
        /// it has thousands of digits.
        summary_nodes: Option<String>,
    },
    /// It breaks this condition.
    Outside(String),
}

impl Problem {
    /// Finds the chain of extensions, and tries the side conditions of its classes.
    ///
    /// ```
    /// use lore::{Explanation, Format, Locality, Options, Problem};
    ///
    /// let text = "fun f(Int): Int  axiom forall x, y. x <= y -> f(x) <= f(y)";
    /// let explanation = Problem::parse(text, Format::Lore)?.explain(&Options::default())?;
    /// let Explanation::Chain(chain) = explanation else { panic!("it has a chain") };
    /// assert_eq!(chain.levels[0].locality, Locality::Class("monotone".into()));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn explain(&self, options: &Options) -> Result<Explanation, Error> {
        let problem = self.inner().fork();
        let pool = problem.pool.clone();
        Ok(match options.run_in_time(move |context| Ok(explain(&problem, context)?))? {
            Analysis::Schema(class) => Explanation::Schema(class),
            Analysis::Elsewhere(engine) => Explanation::Elsewhere(engine),
            Analysis::Chain { chain, fragment } => Explanation::Chain(Chain {
                is_local: chain.is_complete(),
                levels: chain.levels.into_iter().map(|report| level(&pool, report)).collect(),
                conflict: chain.conflict,
                undecidable: chain.undecidable.map(str::to_owned),
                near_misses: chain.near_misses,
                fragment: fragment.map(|found| {
                    found.map_or_else(Fragment::Outside, |bound| inside(&pool, bound))
                }),
            }),
        })
    }
}

fn level(pool: &Arc<Pool>, report: LevelReport) -> Level {
    let locality = match report.class {
        Ok(name) => Locality::Class(name.to_owned()),
        Err(why) if report.is_claimed => Locality::Claimed(why),
        Err(why) => Locality::Unknown(why),
    };
    let conditions = report.conditions.into_iter().map(|(purpose, formula, status)| Condition {
        purpose: purpose.to_owned(),
        formula: Term::new(pool, formula),
        status,
    });
    Level { title: report.title, axioms: report.axioms, locality, conditions: conditions.collect() }
}

fn inside(
    pool: &Pool,
    ModelBound { sort, regular_nodes, summary_nodes, .. }: ModelBound,
) -> Fragment {
    let summary_nodes = summary_nodes.map(|count| count.to_string());
    Fragment::Inside { sort: pool.sort_name(sort), regular_nodes, summary_nodes }
}
