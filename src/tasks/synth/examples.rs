//! Counterexample-guided inductive synthesis (CEGIS) on the program tree of one depth.
//!
//! One solver proposes a tree that is right on the examples so far. A second one either verifies it
//! or adds an example.
//!
//! ```text
//! specification   f(x) > x
//! examples        none      proposal 0        fails at x = 0
//! examples        0         proposal 1        fails at x = 1
//! examples        0, 1      proposal x + 1    is right
//! ```

use itertools::Itertools;
use num_traits::Signed;

use super::outcome::DepthResult;
use super::specification::{carriers, universal_symbols, violation};
use super::tree::{Builder, Node};
use super::verifier::{Correctness, Verifier};
use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::logic::{
    Definition, Interpretation, Map, Model, Nonterminal, Op, Pool, Problem, Set, Sort, SortKind,
    Term, Visit, integer, pointwise, simplify,
};

const SOLVER_GAVE_UP: &str = "a solver could not decide a query";

/// Values of the universal symbols on which earlier trees have failed.
pub struct Examples<'p> {
    problem: &'p Problem,
    context: &'p Context,
    examples: Vec<Model>,
}

impl<'p> Examples<'p> {
    pub fn new(problem: &'p Problem, context: &'p Context) -> Self {
        Examples { problem, context, examples: boundary_examples(problem) }
    }

    /// Searches the trees of `depth`. The examples that come up are kept for greater depths.
    pub fn at_depth(
        &mut self,
        grammars: &[Vec<Nonterminal>],
        depth: usize,
        verifier: &mut Verifier,
    ) -> Run<DepthResult> {
        let (problem, pool) = (self.problem, &self.problem.pool);
        let mut builder = Builder::new(pool, &self.context.budget);
        let Some(trees) = builder.trees(grammars, depth)? else {
            return Ok(DepthResult::TooShallow);
        };
        let specification = pool.not(violation(problem, trees.iter().map(|tree| tree.value)));
        let Some(specification) = with_visible_sizes(pool, specification) else {
            return undecided("an array over a declared sort is used as a whole");
        };
        let unknowns = trees.iter().flat_map(Node::unknowns).collect_vec();
        let mut proposer = SolverSession::new(pool, self.context).with_domains(carriers(problem));
        proposer.assert_all(builder.constraints.drain(..));
        proposer.widen_logic(unknowns.iter().copied());
        let (mut told, numbered) = (0, Model::new(pool, carriers(problem)));
        let mut proposed = Set::default();
        loop {
            for example in &mut self.examples[told..] {
                // Symbols that an example leaves open get any value, so that they stay universal.
                let symbols = Vec::from_iter(universal_symbols(problem));
                example.complete(&Problem { symbols, assertions: vec![], ..problem.clone() });
                let instance = for_any_size(example, example.evaluate(specification));
                // The elements of a finite example become numbers, as the proposer's sorts are.
                let instance = numbered.carry_elements(instance);
                proposer.assert(simplify(pool, pool.multiply_out_choices(instance)));
            }
            told = self.examples.len();
            match proposer.check()? {
                Outcome::Unsat => return Ok(builder.refuted()),
                Outcome::Unknown => return undecided(SOLVER_GAVE_UP),
                Outcome::Sat => self.context.monitor.count("candidates", 1),
            }
            let values: Map<Term, Option<Term>> =
                unknowns.iter().copied().zip(proposer.values(&unknowns)?).collect();
            let Some(programs) = Node::programs(&trees, pool, &values) else {
                return undecided(SOLVER_GAVE_UP);
            };
            if !proposed.insert(programs.iter().map(|program| program.meaning).collect_vec()) {
                return undecided("a counterexample does not rule its program out");
            }
            match verifier.check(&programs)? {
                Correctness::Right => return Ok(DepthResult::Solved(programs)),
                Correctness::Wrong(example) => self.examples.push(*example),
                Correctness::Undecided => return undecided(SOLVER_GAVE_UP),
            }
        }
    }
}

/// A consequence of `instance` that means the same however many elements the sorts have.
///
/// Evaluation can leave a quantifier over a finite sort of `example`, or over containers of its
/// elements. The proposer's sorts are infinite, so it would misread that quantifier, which is
/// therefore dropped.
fn for_any_size(example: &Model, instance: Term) -> Term {
    let pool = &example.pool;
    let is_sized = |&variable: &Term| {
        let parts = pool.component_sorts(pool.sort(variable));
        parts.into_iter().any(|sort| example.size(sort).is_some())
    };
    let sees_size =
        |term: Term| pool.op(term).is_quantifier() && pool.binder(term).0.iter().any(is_sized);
    if !pool.contains(instance, sees_size) {
        return instance;
    }
    let weaker = pool.map_quantifiers(pool.quantifier_nnf(instance), |quantifier| {
        if sees_size(quantifier) { Visit::Replace(Term::TRUE) } else { Visit::Enter }
    });
    // The normal form does not reach the quantifiers inside a lambda.
    pool.and(pool.conjuncts(weaker).into_iter().filter(|&part| !pool.contains(part, sees_size)))
}

/// Rewrites equations between arrays over declared sorts to compare them element by element. Their
/// meaning depends on the size of the sort, and [`for_any_size`] can see that only in a quantifier.
/// There is no result if such an array is used as a whole in any other way.
fn with_visible_sizes(pool: &Pool, formula: Term) -> Option<Term> {
    let is_declared =
        |sort| pool.component_sorts(sort).into_iter().any(|part| pool.is_declared(part));
    let is_sized =
        |sort| matches!(*pool.kind(sort), SortKind::Array(index, _) if is_declared(index));
    let hides_size = |term| {
        let compared = match pool.view(term) {
            (Op::Eq | Op::Distinct | Op::Apply(_) | Op::Builtin(_), args) => args,
            (Op::Select | Op::Store, args) => &args[1..2],
            _ => &[],
        };
        compared.iter().flat_map(|&arg| pool.component_sorts(pool.sort(arg))).any(is_sized)
    };
    if !pool.contains(formula, hides_size) {
        return Some(formula);
    }
    Some(pointwise(pool, formula)).filter(|&formula| !pool.contains(formula, hides_size))
}

fn undecided(reason: &str) -> Run<DepthResult> {
    Ok(DepthResult::Undecided(reason.into()))
}

/// Examples at and next to the large numerals of the specification, where its cases change.
/// Counterexamples alone would creep towards such a boundary one step at a time.
fn boundary_examples(problem: &Problem) -> Vec<Model> {
    // Each numeral gives three examples, and each example is a copy of the whole tree.
    const MOST_NUMERALS: usize = 6;
    let pool = &problem.pool;
    let terms = pool.subterms(problem.formulas());
    let is_comparison = |&&term: &&Term| matches!(pool.op(term), Op::Le | Op::Lt | Op::Eq);
    let compared = terms.iter().filter(is_comparison).flat_map(|&term| pool.args(term));
    let numerals = compared.copied().filter(|&term| {
        pool.sort(term) == Sort::INT && pool.as_number(term).is_some_and(|n| n.abs() > integer(3))
    });
    let example = |(numeral, step): (Term, i32)| {
        let (mut model, value) =
            (Model::new(pool, carriers(problem)), pool.add(numeral, pool.int(step)));
        for &symbol in &problem.symbols {
            if pool.signature(Op::Apply(symbol)) == Some((vec![], Sort::INT)) {
                model.define(symbol, Definition::constant(value));
            }
        }
        model
    };
    numerals.unique().take(MOST_NUMERALS).cartesian_product(-1..=1).map(example).collect()
}
