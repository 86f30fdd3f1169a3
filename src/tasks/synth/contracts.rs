//! States "some program tree of depth d is right" as an ESMT sentence, which that engine decides.
//!
//! As in Sections 2 and 6 of the ESMT paper, the labels of the nodes are the foreground, and the
//! constants belong to the background. The paper names the value of each node by a universal
//! variable that its label defines. Here those definitions are inlined.
//!
//! ```text
//! grammar    S = x | constant
//! sentence   exists node, c. forall x. specification(ite(node = label1, x, c))
//! ```

use itertools::Itertools;

use super::grammar::grammar_of;
use super::outcome::DepthResult;
use super::specification::{universal_symbols, violation};
use super::tree::{Builder, Node};
use crate::backend::{Budget, Context, Limit, Run};
use crate::engines::esmt;
use crate::kernel::Evidence;
use crate::logic::{Map, Nonterminal, Op, Problem, Role, Term};
use crate::text::write::Query;

/// The sentence for one depth, as a query.
pub fn encoding(problem: &Problem, depth: usize, budget: &Budget) -> Result<Query, Limit> {
    let pool = &*problem.pool;
    let mut builder = Builder::with_labels(pool, pool.declare_sort("Label"), budget);
    let grammars = problem.targets.iter().map(|target| grammar_of(pool, target)).collect_vec();
    let specification =
        builder.trees(&grammars, depth)?.map_or(Term::FALSE, |trees| is_right(problem, &trees));
    let note =
        format!("An ESMT sentence: some program tree of depth {depth} meets the specification.");
    let sections = vec![
        ("the tree".into(), builder.constraints),
        ("the specification".into(), vec![specification]),
    ];
    Ok(Query { notes: vec![note], sections, ..Query::default() })
}

/// Decides the sentence for `depth`, and reads the programs from its model.
pub fn at_depth(
    problem: &Problem,
    grammars: &[Vec<Nonterminal>],
    depth: usize,
    context: &Context,
) -> Run<DepthResult> {
    let (pool, label) = (&problem.pool, problem.pool.declare_sort("Label"));
    let mut builder = Builder::with_labels(pool, label, &context.budget);
    let Some(trees) = builder.trees(grammars, depth)? else {
        return Ok(DepthResult::TooShallow);
    };

    let sorts = problem.sorts.iter().copied().chain([label]).collect();
    let mut sentence =
        Problem { pool: pool.clone(), sorts, foreground: Some(label), ..Problem::default() };
    sentence.assert(pool.and(builder.constraints.clone()), "the tree", Role::Fact);
    sentence.assert(is_right(problem, &trees), "the specification", Role::Fact);
    let report = esmt::check_lazily(&sentence, esmt::Refutation::Stated, context)?;
    Ok(match report.evidence {
        // A program must be right for sorts of every size, so also for infinite ones.
        Evidence::Unsatisfiable { .. } => builder.refuted(),
        Evidence::Model(mut model, _) => {
            let unknowns = trees.iter().flat_map(Node::unknowns).collect_vec();
            model.complete_with(pool.symbols_in(unknowns.iter().copied()));
            let values =
                unknowns.into_iter().map(|term| (term, Some(model.evaluate(term)))).collect();
            let programs = Node::programs(&trees, pool, &values);
            let no_tree = DepthResult::Undecided("the model describes no tree".into());
            programs.map_or(no_tree, DepthResult::Solved)
        }
        _ => DepthResult::Undecided(report.reason),
    })
}

/// The specification of `trees`, for all values of the universal constants and functions.
fn is_right(problem: &Problem, trees: &[Node]) -> Term {
    let pool = &problem.pool;
    let specification = pool.not(violation(problem, trees.iter().map(|tree| tree.value)));
    let (mut variables, mut meanings) = (vec![], Map::default());
    for symbol in universal_symbols(problem) {
        let (info, point) = (pool.symbol(symbol), pool.parameters_of(symbol));
        let is_constant = point.is_empty();
        let arrow = || pool.arrow_sort(info.parameters.clone(), info.result);
        let variable = pool.variable(&info.name, if is_constant { info.result } else { arrow() });
        let call = || pool.lambda(&point, pool.make(Op::Call, &[&[variable], &point[..]].concat()));
        meanings.insert(symbol, if is_constant { variable } else { call() });
        variables.push(variable);
    }
    pool.forall(&variables, pool.inline(specification, |symbol| meanings.get(&symbol).copied()))
}
